"""Counts of many digits, and samples within a budget that need no count."""

import math
from collections import Counter
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from tests.pricing import Truth, with_random_prices
from tests.random_networks import small_network
from tests.spying import results_of
from viadom import Configurator, Network, Variable
from viadom.diagrams import counts, tilting
from viadom.diagrams.budgets import BudgetTally
from viadom.diagrams.tilting import TiltedSampler
from viadom.queries import counting


def chain(length):
    """No two neighbours are both taken."""
    options = [Variable(f"x{place}", (0, 1)) for place in range(length)]
    return Network(options, [one + other < 2 for one, other in pairwise(options)])


def is_uniform(tally, classes):
    """Pearson's test, at five standard deviations. `classes` has the number of products in each."""
    scale = tally.total() / sum(classes.values())
    statistic = sum((tally[key] - scale * size) ** 2 / (scale * size) for key, size in classes.items())
    return tally.keys() <= classes.keys() and statistic < len(classes) + 5 * math.sqrt(2 * len(classes))


def test_long_counts_are_exact_and_give_the_samples_that_residues_do(monkeypatch):
    fibonacci = [1, 2]
    while len(fibonacci) <= 600:
        fibonacci.append(sum(fibonacci[-2:]))
    monkeypatch.setattr(counts, "_LONG_ITEM_WORK", 1)
    residues = results_of(monkeypatch, counts.Tally, "_residues")
    car = Configurator(chain(600))
    assert car.count() == fibonacci[600]
    assert len(residues[0][0].each) < fibonacci[600].bit_length() // 31
    assert car.counts()["x300"][1] == fibonacci[299] * fibonacci[298]
    drawn = car.sample(3, seed=1)
    monkeypatch.setattr(counts, "_FEW_MODULI", 1000)
    assert Configurator(chain(600)).sample(3, seed=1) == drawn


@pytest.mark.parametrize("tilt", [None, 0.2])
def test_tilted_samples_are_uniform_whatever_the_tilt(monkeypatch, tilt):
    monkeypatch.setattr(counting, "_FEW_BITS", 0)
    if tilt is not None:
        monkeypatch.setattr(tilting._Weights, "best_tilt", lambda *_: tilt)
    accepted = results_of(monkeypatch, TiltedSampler, "_accepts")
    for seed in range(20):
        truth = Truth(with_random_prices(small_network(seed, constraints=(1, 2)), seed))
        if prices := sorted(price for _, price in truth.products):
            car = Configurator(truth.network)
            car.set_budget(prices[min(len(prices) // 2, 15)])
            products = Counter(tuple(product.values()) for product, _ in truth.under(car.decisions))
            assert is_uniform(Counter(tuple(each.values()) for each in car.sample(300, seed=seed)), products)
    assert accepted.count(True) > 2000 and accepted.count(False) > 100


def test_a_close_call_is_settled_as_any_other_is(monkeypatch):
    factors = np.array([3 << 50, 5 << 49, 7 << 50])
    roughly = [tilting._wins(factors, 1, Random(seed)) for seed in range(1000)]
    monkeypatch.setattr(tilting, "_CLOSE", 1)
    assert [tilting._wins(factors, 1, Random(seed)) for seed in range(1000)] == roughly
    assert sum(roughly) == pytest.approx(1000 / (2 * 3 / 4 * 5 / 8 * 7 / 4), abs=50)


def test_many_options_are_sampled_with_no_count_at_each_price(monkeypatch):
    counted = results_of(monkeypatch, BudgetTally, "_count_terms")
    network = Network({f"x{place}": (0, 1) for place in range(150)})
    car = Configurator(network.with_prices({name: {1: 1} for name in network.variables}))
    car.set_budget(60)
    taken = Counter(max(sum(each.values()), 54) for each in car.sample(1000, seed=1))
    classes = Counter()
    for number in range(61):
        classes[max(number, 54)] += math.comb(150, number)
    assert is_uniform(taken, classes) and not counted


def test_where_tilting_gives_up_the_counts_at_each_price_go_on():
    """Nearly all products cost just over the budget, and the others far less, so no tilt tells them apart."""
    pack = Variable("pack", (0, 1))
    extras = [Variable(f"x{place}", (0, 1)) for place in range(140)]
    car = Configurator(
        Network([pack, *extras], [each <= pack for each in extras]).with_prices({"pack": {1: 1000}})
    )
    car.set_budget(999)
    assert [sum(each.values()) for each in car.sample(2, seed=1)] == [0, 0]
