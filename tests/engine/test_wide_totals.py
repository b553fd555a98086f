"""Equalities with one wide variable, which `subset_sum.py` propagates, as users state them."""

import operator
import random
from itertools import product

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.clicking import click_at_random, satisfiable
from tests.spying import results_of
from viadom import Configurator, Network, Variable
from viadom.engine.propagators import subset_sum
from viadom.engine.service import Engine
from viadom.runtime.deadline import NEVER


def priced(seed):
    """Coefficients of both signs, some a whole word of totals apart, and domains with holes."""
    rng = random.Random(seed)
    items = [Variable(f"x{i}", sorted(rng.sample(range(-3, 5), rng.randint(2, 3)))) for i in range(3)]
    unit, offset = rng.choice([1, 1, 3]), rng.randint(-9, 9)
    prices = [
        unit * rng.choice([-1, 1]) * rng.choice([1, 2, 63, 64, 65, 128, rng.randint(1, 200)]) for _ in items
    ]
    reached = sorted({sum(map(operator.mul, prices, row)) for row in product(*(x.domain for x in items))})
    factor = rng.choice([1, 1, -1, 2])
    hits = {(each + offset) // factor for each in rng.sample(reached, len(reached) // 2)}
    total = Variable("total", sorted(hits | set(rng.sample(range(-900, 900), 8))))
    return Network(rng.sample([*items, total], 4), [factor * total == viadom.sum_of(items, prices) + offset])


@pytest.fixture
def widest(monkeypatch):
    monkeypatch.setattr(subset_sum, "_NARROW", 2)
    return results_of(monkeypatch, subset_sum, "widest_term")


def test_propagation_alone_is_exact_on_an_equality_with_a_wide_total(widest):
    for seed in range(100):
        network, rng = priced(seed), random.Random(seed)
        solutions, propagator, index = all_solutions(network), Engine(network), network.index
        for share in (1, 0.9, 0.8, 0.7, 1):
            within = index.mask() & [rng.random() < share for _ in range(len(index))]
            left = [each for each in solutions if all(within[index.of(*pair)] for pair in each.items())]
            mask = propagator.propagate(within, None, NEVER)
            found = None if mask is None else {name: index.values(name, mask) for name in network.variables}
            assert found == (values_in(left, network) if left else None), seed
    assert sum(place is not None for place in widest) > 150


def test_clicks_on_a_total_in_a_cycle_match_brute_force(widest):
    def constrained(seed):
        network = priced(seed)
        extra = [network["x0"] != network["x1"], network["x2"] <= abs(network["total"]) % 5]
        return Network(network.domains, [*network.constraints, *extra])

    for case in satisfiable(constrained, range(40)):
        click_at_random(*case, "mac")
    assert sum(place is not None for place in widest) > 40


def test_three_options_leave_a_total_of_a_million_values_eight():
    a, b, c = (Variable(name, (0, 1)) for name in "abc")
    total = Variable("total", range(1_000_001))
    closure = viadom.enforce(
        Network([a, b, c, total], [total == 200000 * a + 250000 * b + 500000 * c]), timeout=60
    )
    totals = tuple(sorted(map(sum, product((0, 200000), (0, 250000), (0, 500000)))))
    assert dict(closure.domains) == {"a": (0, 1), "b": (0, 1), "c": (0, 1), "total": totals}
    assert closure.stats.oracle_calls <= 1


def totals_of(prices, base=0):
    reached = 1 << base
    for price in prices:
        reached |= reached << price
    return tuple(total for total, bit in enumerate(f"{reached:b}"[::-1]) if bit == "1")


def test_a_total_in_cents_keeps_the_sums_that_forty_options_reach():
    rng = random.Random(0)
    prices = [rng.randint(500, 90000) for _ in range(40)]
    options, total = [Variable(f"o{i}", (0, 1)) for i in range(40)], Variable("total", range(sum(prices) + 1))
    car = Configurator(Network([*options, total], [total == viadom.sum_of(options, prices)]), timeout=60)
    assert car.stats.oracle_calls <= 1
    assert car.domains["total"] == totals_of(prices)
    car.assign("o0", 1)
    assert car.domains["total"] == totals_of(prices[1:], prices[0])
    assert car.undecided.size == 0
