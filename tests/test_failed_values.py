"""The examples are those of Lecoutre and Roussel (2009)."""

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.random_networks import tight_network
from viadom import generators
from viadom.failed_values import afvc, conflict_set, fv, is_fv_consistent, max_fvc, pifvc, safvc


def forbidding(variables, values, conflicts):
    tables = [viadom.table(scope, rows, forbidden=True) for scope, rows in conflicts.items()]
    return viadom.Network(dict.fromkeys(variables, tuple(values)), tables)


def test_the_conflict_sets_of_figure_1():
    network = forbidding("wxyz", "abc", {("w", "x"): [("a", "b")], ("w", "y", "z"): [("a", "a", "a")]})
    assert conflict_set(network, ("w", "a")) == [{"x": "b"}, {"y": "a", "z": "a"}]


def test_proposition_5_a_value_goes_with_a_failed_value_that_can_substitute_for_it():
    # Figure 3: (w, a) conflicts with (x, a) and (y, c), and so do (w, b) and (z, a).
    conflicts = {("w", "x"): [("a", "a"), ("b", "a")], ("w", "y"): [("a", "c"), ("b", "c")]}
    network = forbidding("wxyz", "abc", conflicts | {("z", "x"): [("a", "a")], ("z", "y"): [("a", "c")]})
    assert afvc(network, [("w", "a")]) == {"w": ("c",), "x": tuple("abc"), "y": tuple("abc"), "z": ("b", "c")}


def test_proposition_6_afvc_is_incomparable_with_arc_consistency():
    holes = generators.pigeonhole(2)
    both = viadom.Network({"free": [0, 1], **holes.domains}, holes.constraints)
    assert not viadom.enforce(both, "ac").removed
    assert not is_fv_consistent(both, [("free", 0)], 1, 1)
    not_arc_consistent = forbidding("xy", [0, 1], {("x", "y"): [(0, 0), (0, 1)]})
    assert viadom.enforce(not_arc_consistent, "ac").removed
    assert is_fv_consistent(not_arc_consistent, [], 1, 1)


def test_proposition_7_pifvc_and_safvc_are_strictly_stronger_than_afvc():
    conflicts = {
        ("w", "y"): [("a", "b")],
        ("x", "y"): [("a", "a")],
        ("w", "z"): [("a", "b")],
        ("x", "z"): [("a", "b")],
    }
    network, failed = forbidding("wxyz", "ab", conflicts), [("w", "a"), ("x", "a")]
    assert is_fv_consistent(network, failed, 1, 1)
    assert not is_fv_consistent(network, failed, 1, 2)
    assert afvc(network, failed)["z"] == ("a", "b")
    assert (
        pifvc(network, failed)["z"] == safvc(network, failed)["z"] == max_fvc(network, failed)["z"] == ("b",)
    )


def test_the_closures_are_ordered_and_keep_every_solution():
    tested = 0
    for seed in range(30):
        network = tight_network(seed, arities=[2])
        viable = values_in(all_solutions(network), network)
        failed = [(x, a) for x in viable for a in network.domains[x] if a not in viable[x]][:3]
        if failed and all(viable.values()):
            tested += 1
            weak, path, strong, singleton = (each(network, failed) for each in (afvc, pifvc, max_fvc, safvc))
            for x in viable:
                assert set(viable[x]) <= set(strong[x]) <= set(path[x]) <= set(weak[x])
                assert set(viable[x]) <= set(singleton[x]) <= set(weak[x])
    assert tested > 5


def with_failed_values(seeds):
    for seed in seeds:
        network = tight_network(seed, arities=[2])
        solutions = all_solutions(network)
        viable = values_in(solutions, network)
        failed = [(x, a) for x in viable for a in network.domains[x] if a not in viable[x]][:2]
        if failed and solutions:
            yield network, failed, solutions


def test_fv_with_one_variable_is_afvc_and_pifvc():
    removed = 0
    for network, failed, _ in with_failed_values(range(16)):
        assert fv(network, failed, 1, 1) == (afvc(network, failed), [])
        assert fv(network, failed, 1, 2) == (pifvc(network, failed), [])
        removed += len(network.index) - len(failed) - sum(map(len, afvc(network, failed).values()))
    assert removed


def test_the_nogoods_of_fv_are_in_no_solution_and_make_the_network_consistent():
    ruled_out = 0
    for network, failed, solutions in with_failed_values(range(8)):
        domains, nogoods = fv(network, failed, 2, 1)
        assert all(domains.values())
        assert bool(nogoods) != is_fv_consistent(network, failed, 2, 1)
        tables = [viadom.table(list(each), [list(each.values())], forbidden=True) for each in nogoods]
        closed = network.with_constraints(tables)
        assert all_solutions(closed) == solutions
        assert is_fv_consistent(closed, failed, 2, 1)
        ruled_out += len(nogoods)
    assert ruled_out


@pytest.mark.parametrize("i", [0, 1, 2])
def test_a_failed_value_with_no_conflict_is_a_wipe_out(i):
    network = forbidding("xyz", "ab", {("x", "y"): [("a", "a")]})
    assert fv(network, [("z", "a")], i, 1).domains == {"x": (), "y": (), "z": ()}
    with pytest.raises(viadom.InputError, match="f from 1"):
        fv(network, [], i, 0)
