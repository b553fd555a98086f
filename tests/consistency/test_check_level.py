import time
from dataclasses import dataclass

import pytest

from tests.definitions import literal_closure, literal_probing
from tests.random_networks import telling_network, trial_network
from viadom import InputError, Network, Undecided, generators, levels, save, table
from viadom.testing import check_level


def test_a_users_level_is_placed_among_the_others_with_a_network_for_each_difference():
    def neighbours(network):
        for variable in network.variables:
            yield network.induced({variable, *network.graph[variable]}), [variable]

    small = map(telling_network, range(80))
    report = check_level(neighbours, against=["ac", "nsac", "nic", "sac", "gic"], networks=small)
    assert report.is_sound and "incomparable with sac" in str(report)
    kinds = [standing.kind for standing in report.standings.values()]
    assert kinds == ["stronger", "stronger", "equal", "incomparable", "weaker"]
    for other, standing in report.standings.items():
        for example, remover, keeper in [
            (standing.removes_more, "nic", other),
            (standing.removes_less, other, "nic"),
        ]:
            if example:
                assert example.value in literal_closure(example.network, keeper)[example.variable]
                assert example.value not in literal_closure(example.network, remover)[example.variable]
                assert len(example.network.constraints) <= 12 and example.variable in str(example)


def test_a_level_that_adds_a_constraint_is_not_sound():
    def breaks_symmetry(network):
        yield from levels.ac(network)
        if len(network.constraints) > 1:
            yield network.with_constraints([network[network.variables[0]] == 0]), network.variables

    report = check_level(breaks_symmetry)
    assert not report and "not the network's own" in report.fault and "is not sound" in str(report)
    assert len(report.counterexample.constraints) == 2


@dataclass
class Within:
    """A level with a setting. As a dataclass it has no hash."""

    distance: int

    def __call__(self, network):
        return levels.lnic(self.distance)(network)


def test_levels_need_no_hash_and_no_names_of_their_own():
    report = check_level(Within(1), against=[Within(1), Within(9)], networks=20)
    assert {name: each.kind for name, each in report.standings.items()} == {
        "Within": "equal",
        "Within (2)": "weaker",
    }
    assert check_level("nic", against=Within(1), networks=3).standings["Within"].kind == "equal"
    judged = levels.judged_by(levels.singleton(Within(1)), levels.ac)
    assert check_level(judged, against="gic-nic-ac", networks=5).standings["gic-nic-ac"].kind == "equal"


def test_no_networks_are_no_evidence():
    with pytest.raises(InputError, match="1 or more networks"):
        check_level("ac", networks=0)
    with pytest.raises(InputError, match="the list is empty"):
        check_level("ac", networks=[])


def bounds_sac(network, domains, probe):
    for x in network.variables:
        for bound in (min(domains[x]), max(domains[x])):
            if probe({x: bound}) is None:
                yield levels.Removal(x, bound)


def test_the_drawn_networks_tell_close_levels_apart():
    poac = check_level("poac", against="sac", networks=40).standings["sac"]
    assert poac.kind == "stronger"
    example = poac.removes_more
    assert example.value in literal_closure(example.network, "sac")[example.variable]
    assert example.value not in literal_probing(example.network, "poac")[example.variable]
    assert check_level(bounds_sac, against="ac", networks=40).standings["ac"].kind == "incomparable"


def test_the_drawn_networks_have_only_integers():
    networks = map(trial_network, range(200))
    assert {type(a) for network in networks for values in network.domains.values() for a in values} == {int}


def test_the_users_own_networks_are_the_evidence_and_the_verdict_says_how_much(tmp_path):
    hole = Network({"x": range(3), "y": range(3)}, [table(["x", "y"], [(0, 0), (2, 2)])])
    save(hole, file := tmp_path / "hole.xml")
    for networks in (hole, file, str(file), [file], {"hole": hole}):
        report = check_level(bounds_sac, against="ac", networks=networks)
        assert report.standings["ac"].removes_less.value == 1
        assert "removes less than ac on some network; the reverse was not found in 1 network" in str(report)
    report = check_level("poac", against="sac", networks=[hole, generators.queens(4)])
    assert "against sac, no difference found in 2 networks" in str(report)


def test_a_wrong_removal_is_shown_on_a_small_network():
    def assumes_no_holes(network, domains):
        for x in network.variables:
            if domains[x][-1] - domains[x][0] >= len(domains[x]) > 2:
                yield levels.Removal(x, domains[x][-1])

    report = check_level(assumes_no_holes, against=[])
    assert not report and "which is in a solution" in report.fault
    assert len(report.counterexample.constraints) <= 1


def test_a_closure_that_runs_out_of_time_is_no_evidence():
    def slow_on_five(network):
        while len(network.variables) == 5:
            time.sleep(0.01)
        return levels.ac(network)

    four, five = generators.queens(4), generators.queens(5)
    report = check_level(slow_on_five, against="ac", networks=[four, five], timeout=0.5)
    assert (report.networks, report.unfinished) == (1, 1)
    report = check_level("ac", against=slow_on_five, networks=[five], timeout=0.5)
    assert report.standings["slow_on_five"].kind == "unknown" and "not compared" in str(report)
    with pytest.raises(Undecided, match="on every network"):
        check_level(slow_on_five, networks=five, timeout=0.1)


def test_it_takes_a_folder_of_models_and_names_for_the_other_levels(tmp_path):
    for size in (4, 5):
        save(generators.queens(size), tmp_path / f"{size}.xml")
    report = check_level("sac", against={"MAC": "ac"}, networks=tmp_path)
    assert report.networks == 2 and report.standings["MAC"].kind == "stronger"
