"""The search by flips, alone and behind a configurator, against MiniSat."""

import random
from collections import Counter

import numpy as np
import pytest

import viadom
from tests import instances
from tests.definitions import literal_closure
from tests.shortcuts.circuits import Truth, as_network, circuit, pigeons, random_clauses
from tests.shortcuts.crowds import Crowd, PlainClosure
from tests.shortcuts.flipping import ask_at_random
from tests.shortcuts.soak import soak
from viadom import Configurator, Network, Variable
from viadom.engine.flips.flipper import flipper_for
from viadom.flat import flatten
from viadom.oracles import Deadline, create_oracle

FAMILIES = {
    "circuits": (circuit, range(60)),
    "large circuits": (lambda seed: circuit(seed, 30, 250), range(12)),
    "random clauses": (random_clauses, range(40)),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_answer_is_that_of_minisat(family):
    draw, seeds = FAMILIES[family]
    seen = Counter()
    for seed in seeds:
        seen += ask_at_random(*draw(seed), seed, 25)
    for event in ("mended", "refuted", "wiped out", "solved", "refuted under held values"):
        assert seen[event] >= 10, seen
    assert seen["left unproved"] < seen["sweeps"] / 5, seen


def test_a_search_that_is_cut_short_leaves_nothing_behind():
    count, clauses = pigeons(8)
    # The first pigeon need not sit anywhere unless the last variable is true.
    clauses[0].append(-(count + 1))
    # Many easy clauses raise its patience beyond one slice.
    clauses += [[count + 2, count + 3, count + 4]] * 30_000
    network = as_network(count + 4, clauses)
    flipper = flipper_for(flatten(network), Deadline())
    truth, within = Truth(count + 4, clauses), network.index.mask()
    assert flipper.search(within, 2 * count + 1, None, Deadline(0)) is None
    for value in range(16, 2 * count, 7):
        values = np.zeros_like(within)
        values[flipper.search(within, value, None, Deadline())] = True
        assert values[value] and truth.is_solution(values)


def test_a_network_that_is_too_hard_for_flips_is_left_to_mac():
    network = as_network(*pigeons(7))
    oracle = create_oracle(network, "mac")
    assert viadom.enforce(network, oracle=lambda _: oracle).status == "inconsistent"
    engine = oracle.shared_propagator()
    assert 0 < engine.counters[1] - engine.mac_conflicts < engine.mac_conflicts


@pytest.mark.parametrize("oracle", ["auto", "mac", "mac:no-flips"])
def test_customers_are_offered_exactly_what_is_possible(oracle, taken):
    for seed in range(12):
        network = as_network(*circuit(seed))
        truth = PlainClosure(network)
        if truth([]):
            crowd = Crowd(Configurator(network, oracle=oracle), truth, random.Random(seed))
            for _ in range(12):
                crowd.check(crowd.click())
            crowd.check_history(crowd.click())
    assert taken["mended solutions"] >= 30


@pytest.mark.parametrize(("name", "runs"), [("busybox", 20), ("pc-richmond", 10), ("automotive01", 2)])
def test_clicks_on_real_models_equal_a_closure_with_no_shortcut(name, runs, taken):
    assert len(list(soak(instances.network(f"feature-models/{name}.dimacs"), runs))) == runs
    assert taken["mended solutions"]


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
def test_the_linux_kernel_has_the_expected_domains(taken):
    network = viadom.load(instances.path("kconfig/linux-2013.zip"))
    expected = instances.expected("kconfig/linux-2013.expected.json")
    kernel = Configurator(network)
    fixed = Counter(values for values in kernel.domains.values() if len(values) == 1)
    assert fixed == {(1,): expected["always"], (0,): expected["never"]}
    for decision, size in zip(expected["run"]["decisions"], expected["run"]["gic_values_after_each"]):
        kernel.assign(*decision)
        assert kernel.domains.size == size
    assert taken["mended solutions"] > 100


def test_what_flips_have_learnt_does_not_strengthen_propagation():
    weaker = 0
    for seed in range(20):
        count, clauses = circuit(seed, 5, 10)
        network = as_network(count, clauses)
        oracle = create_oracle(network, "mac")
        expected = create_oracle(network, "mac:no-flips").propagate(network.index.mask())
        closure = viadom.enforce(network, oracle=lambda _, oracle=oracle: oracle)
        left = oracle.propagate(network.index.mask())
        assert np.array_equal(left, expected)
        weaker += left is not None and closure.domains.size < left.sum()
    assert weaker >= 3


def test_the_first_propagation_is_gac_and_can_be_blamed():
    a, b, c = variables = [Variable(name, (0, 1)) for name in "abc"]
    rules = [viadom.clause([a]), viadom.clause([~a, ~b]), viadom.clause([b, c, ~a])]
    network = Network(variables, rules)
    engine = create_oracle(network, "mac").shared_propagator()
    left = engine.propagate(network.index.mask())
    assert engine._runner is None
    assert viadom.Domains(network.index, left) == literal_closure(network, "ac")
    assert engine.blame(np.flatnonzero(~left)) == list(network.constraints)


@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], [[1, 1], [-1, -1]], [[2], [1, -2], [-1, -2]]])
def test_plain_contradictions(clauses):
    assert viadom.enforce(as_network(2, clauses)).status == "inconsistent"
    assert viadom.solve(as_network(2, clauses)).status == "unsatisfiable"
