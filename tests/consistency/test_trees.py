import random

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.clicking import click_at_random, mixed_components, satisfiable
from tests.random_networks import small_network
from tests.spying import results_of
from viadom import Network, Variable
from viadom.consistency import trees


@pytest.fixture
def deferred(monkeypatch):
    monkeypatch.setattr(trees, "WIDE", 1)
    return results_of(monkeypatch, trees, "values_outside_the_core")


def cycle_with_branches(seed):
    """Tables that hang from a triangle with dead ends. Now and then one more closes a second cycle."""
    rng = random.Random(seed)
    variables = [Variable(f"x{i}", range(rng.choice([2, 3, 3]))) for i in range(7)]
    a, b, c = variables[:3]
    scopes = [[rng.choice(variables[:place]), variables[place]] for place in range(3, 7)]
    scopes += [rng.sample(variables, 2) for _ in range(rng.randrange(2))]
    pairs = [(x, y) for x in range(3) for y in range(3)]
    branches = [viadom.table(scope, rng.sample(pairs, 6)) for scope in scopes]
    return Network(variables, [a != b, b != c, a != c, *branches])


@pytest.mark.parametrize("draw", [cycle_with_branches, mixed_components, small_network])
def test_values_that_get_no_witness_are_in_a_solution(draw, deferred):
    for seed in range(80):
        expected = values_in(all_solutions(network := draw(seed)), network)
        assert dict(viadom.enforce(network).domains) == expected, seed
    assert sum(mask.any() for mask in deferred) > 10


@pytest.mark.parametrize("draw", [cycle_with_branches, mixed_components, small_network])
def test_clicks_on_trees_match_brute_force(draw, deferred):
    for case in satisfiable(draw, range(30)):
        click_at_random(*case, "auto")
    assert sum(mask.any() for mask in deferred) > 10


def test_a_sum_that_is_propagated_by_bounds_stays_in_the_core(deferred):
    items = [Variable(f"x{i}", (0, 1)) for i in range(14)]
    total = Variable("total", range(20))
    network = Network([*items, total], [total == viadom.sum_of(items, [3] * 13 + [4])])
    assert viadom.enforce(network).domains["total"] == tuple(
        each for each in range(20) if each % 3 != 2 and each != 1
    )
    assert deferred


def test_a_long_all_different_needs_no_search_for_each_value():
    items = [Variable(f"x{i}", range(2 if i < 2 else 40)) for i in range(40)]
    closure = viadom.enforce(Network(items, [viadom.all_different(items)]))
    assert list(closure.domains.values()) == [(0, 1)] * 2 + [tuple(range(2, 40))] * 38
    assert closure.stats.oracle_calls <= 1
