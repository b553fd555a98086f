"""In a forest of exact constraints, a click is one propagation."""

import random

import pytest

import viadom
from tests import instances
from tests.shortcuts.crowds import BruteForce, Crowd, PlainClosure
from viadom import Configurator, Deadline, Decision, Network, Variable
from viadom.consistency.trees import is_forest
from viadom.oracles import create_oracle


def random_tree(seed, extra_ties):
    rng = random.Random(seed)
    variables = [Variable(f"x{number}", range(3)) for number in range(8)]
    # The last two stay free, so that a cycle does not show in the mere number of ties.
    pairs = [(rng.choice(variables[:number]), variables[number]) for number in range(1, 6)]
    pairs += [rng.sample(variables[:6], 2) for _ in range(extra_ties)]
    rows = [(a, b) for a in range(3) for b in range(3)]
    return Network(variables, [viadom.table(pair, rng.sample(rows, 5)) for pair in pairs])


@pytest.mark.parametrize("extra_ties", [0, 2])
def test_clicks_are_exact_with_and_without_a_cycle(extra_ties, taken):
    for seed in range(25):
        network = random_tree(seed, extra_ties)
        truth = BruteForce(network)
        if truth.solutions:
            crowd = Crowd(Configurator(network), truth, random.Random(seed))
            for _ in range(8):
                crowd.check(crowd.click())
    assert taken["forest"] == 0 if extra_ties else taken["forest"] >= 50


def test_clicks_on_a_real_chain_equal_a_closure_with_no_shortcut(taken):
    network = instances.network("xcsp3/Hanoi-05.xml.lzma")
    original = Configurator(network)
    truth = PlainClosure(network)
    for seed in range(3):
        crowd = Crowd(original, truth, random.Random(seed))
        for _ in range(4):
            crowd.check(crowd.click())
    assert taken["forest"]


def test_a_post_that_closes_a_cycle_ends_the_shortcut(taken):
    a, b, c, d = variables = [Variable(name, range(3)) for name in "abcd"]
    car = Configurator(Network(variables, [a != b, b != c]))
    car.decide(Decision.post(a != c))
    car.exclude("a", 2)
    car.exclude("b", 2)
    assert car.domains["c"] == (2,)
    assert not taken["forest"] and d.name in car.domains


def test_a_tree_whose_constraint_is_propagated_on_its_bounds_is_no_forest(taken):
    x = [Variable(f"x{number}", range(12)) for number in range(6)]
    car = Configurator(Network(x, [viadom.sum_of(x, [2, 2, 2, 2, 3, 3]) == 60]))
    car.assign("x4", 0)
    assert car.domains["x5"] == (0, 2, 4, 6, 8, 10)


def test_the_look_for_a_forest_gives_up_at_its_deadline():
    network = random_tree(0, 0)
    engine = create_oracle(network, "mac").shared_propagator()
    assert is_forest(engine, network.index, Deadline())
    assert not is_forest(engine, network.index, Deadline(0))
