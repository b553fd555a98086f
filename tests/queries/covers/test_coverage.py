"""`coverage` against brute force."""

import random

import pytest

import viadom
from tests.brute_force import all_solutions
from tests.covering import Countdown, as_tuples, free, tuples_in
from tests.random_networks import small_network, tight_network
from viadom import generators


def some_orders(network, solutions, rng):
    """Whole products, parts of products, and assignments that are mostly neither."""
    orders = rng.sample(solutions, min(len(solutions), 4))
    orders += [{name: rng.choice(values) for name, values in network.domains.items()} for _ in range(2)]
    return [dict(rng.sample(sorted(each.items()), rng.choice([1, 2, len(each)]))) for each in orders]


def forced_by(order, solutions):
    """What all its completions share, or `None` if it has none."""
    completions = [set(each.items()) for each in solutions if order.items() <= each.items()]
    return dict(set.intersection(*completions)) if completions else None


@pytest.mark.parametrize("oracle", ["auto", "sat"])
def test_it_counts_and_lists_as_brute_force_does(oracle):
    for seed in range(18) if oracle == "auto" else range(18, 28):
        rng = random.Random(seed)
        network = tight_network(seed) if seed % 2 else small_network(seed, variables=(4, 5))
        solutions = all_solutions(network)
        strength = rng.choice([2, 3])
        over = rng.choice([None, rng.sample(network.variables, 3)])
        orders = some_orders(network, solutions, rng)
        forced = [forced_by(order, solutions) for order in orders]
        valid = tuples_in(solutions, strength, over)
        held = tuples_in(filter(None, forced), strength, over)
        measured = viadom.coverage(network, orders, strength, over=over, oracle=oracle)
        assert (measured.covered, measured.valid, measured.is_exact) == (len(held), len(valid), True), seed
        assert as_tuples(measured.missing) == valid - held
        assert list(measured.infeasible) == [at for at, each in enumerate(forced) if each is None]
        assert measured.is_complete == (held == valid)


def test_a_cover_has_full_coverage_and_no_products_have_none():
    network = generators.feature_model(30)
    cover = viadom.cover(network)
    assert viadom.coverage(network, cover).is_complete
    nothing = viadom.coverage(network, [])
    assert (nothing.covered, nothing.valid, nothing.share) == (0, cover.valid, 0)


def test_a_product_outside_the_decisions_or_the_domains_holds_nothing():
    products = [{"x0": 0, "x1": 0}, {"x0": 1, "x1": 0}, {"x0": 0, "x1": 9}]
    measured = viadom.coverage(free(2, 2), products, assign={"x0": 0})
    assert (measured.covered, measured.valid, list(measured.infeasible)) == (1, 2, [1, 2])
    assert list(measured.missing) == [{"x0": 0, "x1": 1}]


def test_its_bounds_hold_wherever_it_is_stopped():
    network = generators.random_tables(6, 3, 3, 3, 0.3, seed=2)
    solutions = all_solutions(network)
    products = solutions[::40]
    valid = tuples_in(solutions, 2)
    held = tuples_in(products, 2)
    statuses = set()
    for looks in range(0, 240, 6):
        measured = viadom.coverage(network, products, timeout=Countdown(looks), oracle="mac")
        assert measured.covered <= len(held) and measured.valid >= len(valid)
        assert as_tuples(measured.missing) <= valid - held
        assert not measured.is_exact or (measured.covered, measured.valid) == (len(held), len(valid))
        statuses.add(measured.status)
    assert statuses == {"incomplete", "consistent"}
