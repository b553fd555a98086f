import random
from itertools import count

import networkx
import pytest

import viadom
from tests import instances
from tests.definitions import literal_closure
from tests.random_networks import small_network, tight_network
from viadom import Variable, generators, levels
from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.run import Pruning, Run
from viadom.oracles import create_oracle
from viadom.oracles.mac import MacOracle

NAMES = [
    "ac",
    "pic",
    "kic:2",
    "kic:4",
    "nic",
    "knic:3",
    "lnic:2",
    "nic-ac",
    "sac",
    "snic",
    "gic-nic-ac",
    "gic",
]
FILES = ["clique", "groetzsch", "odd-cycle", "wheel", *(f"net{number}" for number in range(1, 9))]


def values_kept(network, level, **options):
    return {(x, a) for x, values in viadom.enforce(network, level, **options).domains.items() for a in values}


@pytest.mark.parametrize("oracle", ["auto", "mac", "mac:lex", "sat", "cpsat"])
@pytest.mark.parametrize("file", FILES)
def test_the_expected_closures(file, oracle):
    network = instances.network(f"levels/{file}.xml")
    for level, expected in instances.expected("levels/expected.json")[f"{file}.xml"].items():
        closure = viadom.enforce(network, level, oracle=oracle)
        assert (None if closure.status == "inconsistent" else closure.as_dict()["domains"]) == expected, level


@pytest.mark.parametrize("level", NAMES)
def test_each_level_equals_its_definition(level):
    for seed in range(12 if level == "gic-nic-ac" else 30):
        network = small_network(seed, variables=(3, 5), largest_domain=3) if seed % 2 else tight_network(seed)
        expected = literal_closure(network, level)
        for oracle in ["mac", "mac:lex", "sat", "cpsat"][: 4 if seed < 8 else 3]:
            closure = viadom.enforce(
                network, level, oracle=oracle, algorithm="generic", effort=[None, 0, 2][seed % 3]
            )
            assert closure.domains == expected, (seed, oracle)
            assert closure.status != "incomplete"


@pytest.mark.parametrize("name", ["ac", "pic", "nic", "nic-ac"])
def test_the_order_of_the_pairs_does_not_matter(name):
    for seed in range(40):
        network = tight_network(seed)
        pairs = list(levels.by_name(name)(network))
        random.Random(seed).shuffle(pairs)
        assert values_kept(network, lambda _, pairs=pairs: pairs) == values_kept(network, name)


ORDERINGS = [
    ("lnic:1", "lnic:2"),
    ("nic-ac", "nic"),
    ("sac", "snic"),
    ("ac", "sac"),
    ("ac", "nic-ac"),
    ("ac", "pic"),
]


@pytest.mark.parametrize(
    ("weak", "strong"), [*ORDERINGS, *((name, "gic") for name in ("nic", "lnic:2", "sac", "snic"))]
)
def test_the_known_orderings_hold_and_are_strict(weak, strong):
    cycle, groetzsch = networkx.cycle_graph(7), networkx.mycielski_graph(5)
    colourings = [(cycle, 2), (networkx.cycle_graph(5), 2), (networkx.complete_graph(4), 3), (groetzsch, 4)]
    networks = [*map(tight_network, range(40)), *(generators.graph_colouring(*each) for each in colourings)]
    closures = [(values_kept(network, weak), values_kept(network, strong)) for network in networks]
    assert all(weaker >= stronger for weaker, stronger in closures)
    assert any(weaker > stronger for weaker, stronger in closures)


def test_lnic_1_is_nic():
    assert all(
        values_kept(each, "lnic:1") == values_kept(each, "nic") for each in map(tight_network, range(40))
    )


def test_a_removal_names_the_subinstance_that_refuted_it():
    refuted = 0
    for seed in range(60):
        network = tight_network(seed)
        for level in ("ac", "nic"):
            closure = viadom.enforce(network, level)
            for x, a in [
                (x, a) for x, values in closure.removed.items() for a in values if closure.domains[x]
            ]:
                part = closure.refuted_by(x, a)
                assert len(part.constraints) == 1 if level == "ac" else x in part
                assign = {y: closure.domains[y] for y in part.variables} | {x: a}
                assert viadom.solve(part, assign=assign).status == "unsatisfiable"
                refuted += 1
    assert refuted > 30


def test_a_pair_with_no_variables_is_watched_after_later_removals():
    a, b, c = (Variable(name, range(3)) for name in "abc")
    network = viadom.Network([a, b, c], [a != b, b != c, a != c, a < 2, b < 2, c < 2])

    def triangle(network):
        yield network.subinstance(network.constraints[:3]), []

    def then_unary(network):
        yield from triangle(network)
        yield from ((network.subinstance([each]), each.scope) for each in network.constraints[3:])

    assert viadom.enforce(network, triangle, oracle="sat").status == "consistent"
    assert viadom.enforce(network, then_unary, oracle="sat").status == "inconsistent"


def test_derived_levels():
    for network in map(tight_network, range(12)):
        binary = viadom.Network(network.domains, [each for each in network.constraints if each.arity == 2])
        tight = viadom.Network(
            network.domains, [c for c in network.constraints if levels.tightness(network, c) >= 0.3]
        )
        assert values_kept(network, levels.restricted(levels.nic, max_arity=2)) == values_kept(binary, "nic")
        assert values_kept(network, levels.restricted(levels.nic, min_tightness=0.3)) == values_kept(
            tight, "nic"
        )
        assert values_kept(network, levels.restricted(levels.nic, max_variables=4)) == values_kept(
            network, "knic:4"
        )
        by_degree = levels.best_neighbours(99, key=lambda network, _, other: network.graph.degree[other])
        assert values_kept(network, by_degree) == values_kept(network, "nic")
        assert values_kept(network, levels.best_neighbours(1, key=lambda *names: names[2])) >= values_kept(
            network, "nic"
        )
        assert values_kept(network, levels.union(levels.pic, levels.nic)) <= values_kept(
            network, "pic"
        ) & values_kept(network, "nic")
        left_nested = levels.judged_by(levels.snic, levels.ac)
        assert values_kept(network, left_nested) == values_kept(network, "gic-nic-ac")
        bare = viadom.enforce(network, levels.consistency_only(levels.gic))
        assert bare.status == viadom.enforce(network).status
        assert bare.status == "inconsistent" or not bare.removed


def test_tightness_is_the_share_forbidden():
    x, y = Variable("x", range(4)), Variable("y", range(4))
    network = viadom.Network([x, y], [x != y, viadom.table([x, y], [(0, 0), (0, 0), (1, 2), (9, 9)])])
    assert [levels.tightness(network, each) for each in network.constraints] == [4 / 16, 14 / 16]


def outside(network):
    yield network.induced(["x0"]), ["x1"]


def wrong_shape(network):
    yield network.induced(["x0"])


def bare_name(network):
    yield network.induced(["x0"]), "x0"


def raising(network):
    yield network.induced(["x0", "y"]), []


def foreign(network):
    yield viadom.Network({"x0": [7]}), ["x0"]


@pytest.mark.parametrize(
    ("level", "cause"),
    [
        (outside, "'x1' is not in its sub-instance"),
        (wrong_shape, "pair belongs"),
        (bare_name, "list of names"),
        (raising, "Unknown variable 'y'"),
        (foreign, "not the network's own"),
    ],
)
def test_a_faulty_level_is_pointed_at(level, cause):
    place = rf"{level.__name__}, at .*test_levels.py, line {level.__code__.co_firstlineno + 1}: .*{cause}"
    for wrapped in (level, levels.union(levels.ac, level)):
        with pytest.raises(viadom.LevelError, match=place):
            viadom.enforce(viadom.Network({"x0": [0, 1], "x1": [0, 1]}), wrapped)


def test_an_endless_level_obeys_the_time_limit_and_shows_progress():
    def endless(network):
        for _ in count():
            yield network, network.variables

    network, reports = generators.queens(3), []
    assert viadom.enforce(network, endless).status == "inconsistent"
    closure = viadom.enforce(generators.queens(4), endless, timeout=1, progress=reports.append)
    assert (closure.status, closure.stopped_by) == ("incomplete", "time limit")
    assert reports


def test_a_huge_level_obeys_the_memory_limit():
    network = generators.random_tables(100, 3, 2000, 2, 0.01, seed=0)
    closure = viadom.enforce(network, "kic:5", memory_limit=2)
    assert (closure.status, closure.stopped_by) == ("incomplete", "memory limit")
    assert viadom.enforce(network).domains == closure.domains == network.domains


def test_a_later_restriction_costs_only_what_it_disturbs():
    network = generators.graph_colouring(networkx.path_graph(200), 4)
    enforcer, first, second = (
        create_algorithm(create_oracle(network), levels.nic),
        Run(),
        Run(),
    )
    enforcer.enforce(pruning := Pruning(network.index.mask()), first)
    pruning.remove(0)
    enforcer.enforce(pruning, second)
    assert second.stats().oracle_calls < 10 < 200 < first.stats().oracle_calls


class Searching(MacOracle):
    """Leaves no check to propagation, so that its calls count the enforcer's own work."""

    defers_to_propagation = False


@pytest.mark.parametrize("level", [levels.ac, levels.nic])
def test_supports_save_two_thirds_of_the_calls_on_renault_medium(level):
    network = instances.network("renault/medium.xml")
    decisions = dict(instances.expected("renault/medium.expected.json")["runs"][0]["decisions"][:3])
    index, oracle = network.index, Searching(network)
    domains, calls, size = index.mask({x: [a] for x, a in decisions.items()}), 0, None
    checks = [(oracle.view(part), variables) for part, variables in level(network)]
    while size != (size := domains.sum()):
        for view, variables in checks:
            for value in [index.of(x, a) for x in variables for a in index.values(x, domains)]:
                domains[value], calls = not view.ask(domains, value).is_refuted, calls + 1
    closure = viadom.enforce(network, level, oracle=Searching, assign=decisions)
    assert closure.domains == viadom.Domains(index, domains)
    assert 0 < 3 * closure.stats.oracle_calls <= calls, (closure.stats.oracle_calls, calls)
