import itertools
import math
import random
from collections import Counter
from itertools import pairwise

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.clicking import clause_components, mixed_components
from tests.pricing import Truth, shop_at_random, with_random_prices
from tests.random_networks import KINDS, small_network, tight_network
from viadom import Configurator, Network, Variable, generators


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_is_counted_exactly(kind):
    totals = set()
    for seed in range(25):
        network = small_network(seed, kinds=[kind], constraints=(1, 2))
        totals.add(total := len(all_solutions(network)))
        assert viadom.count_solutions(network) == total, seed
    assert len(totals) > 2


@pytest.mark.parametrize("draw", [small_network, tight_network, mixed_components, clause_components])
@pytest.mark.parametrize("level", [{}, {"level": "ac"}, {"level": "fc"}], ids=["gic", "ac", "fc"])
def test_every_figure_through_random_sessions(draw, level):
    seeds = range((40 if draw is small_network else 8) // (1 + 3 * bool(level)))
    assert sum(shop_at_random(with_random_prices(draw(seed), seed), seed, **level) for seed in seeds) >= 6


def test_a_network_with_a_budget_of_its_own():
    for seed in range(25):
        truth = Truth(network := with_random_prices(small_network(seed), seed))
        budget = (
            sorted(price for _, price in truth.products)[len(truth.products) // 3] if truth.products else 0
        )
        products = [product for product, price in truth.products if price <= budget]
        limited = network.with_budget(budget)
        assert viadom.count_solutions(limited) == len(products)
        assert sorted(map(repr, viadom.solutions(limited))) == sorted(map(repr, products))
        for oracle in ("auto", "sat"):
            assert dict(viadom.enforce(limited, oracle=oracle).domains) == values_in(products, network)
        if products:
            (car := Configurator(limited)).set_budget(budget + 5)
            assert (car.count(), dict(car.domains)) == (len(products), values_in(products, network))
            assert car.price_range() == Configurator(network).price_range()


def test_a_word_with_several_runs_counts_once():
    items = [Variable(f"x{place}", ["a", "b"]) for place in range(7)]
    anywhere = [(state, letter, state) for state in (0, 2) for letter in "ab"]
    has_ab = viadom.regular(items, [*anywhere, (0, "a", 1), (1, "b", 2)], 0, [2])
    assert viadom.count_solutions(Network(items, [has_ab])) == 2**7 - 8
    assert viadom.count_solutions(Network(items, [has_ab & (items[0] == "b")])) == 2**6 - 7


def test_counts_that_are_known_from_mathematics():
    assert viadom.count_solutions(generators.queens(8)) == 92
    assert viadom.count_solutions(generators.pigeonhole(5)) == 0
    assert viadom.count_solutions(Network({})) == 1
    chain = [Variable(f"x{place}", range(4)) for place in range(1500)]
    car = Configurator(Network(chain, [a != b for a, b in pairwise(chain)]))
    assert car.count() == 4 * 3**1499 and car.counts()["x700"] == dict.fromkeys(range(4), 3**1499)
    flags = [Variable(f"f{place}", (0, 1)) for place in range(120)]
    assert viadom.count_solutions(Network(flags, [sum(flags) == 60])) == math.comb(120, 60)
    priced = Network(flags).with_prices({flag.name: {1: 7} for flag in flags})
    assert viadom.count_solutions(priced.with_budget(7 * 40 + 6)) == sum(math.comb(120, k) for k in range(41))


@pytest.mark.parametrize("gaps", [[1], [10**7], [1, 1, 1, 10**7]], ids=["close", "far apart", "both"])
def test_large_counts_within_a_budget_match_a_walk_along_the_chain(gaps):
    rng, chain = random.Random(0), [Variable(f"x{place}", range(4)) for place in range(50)]
    costs = [[rng.randint(-2, 5) * rng.choice(gaps) for _ in range(4)] for _ in chain]
    network = Network(chain, [a != b for a, b in pairwise(chain)])
    car = Configurator(network.with_prices({x.name: dict(enumerate(own)) for x, own in zip(chain, costs)}))
    car.set_budget(budget := sum(car.price_range()) // 2)
    ways = Counter({(None, 0): 1})
    for own in costs:
        before, ways = ways, Counter()
        for ((last, price), number), value in itertools.product(before.items(), range(4)):
            if value != last:
                ways[value, price + own[value]] += number
    expected = {a: sum(n for (b, price), n in ways.items() if a == b and price <= budget) for a in range(4)}
    assert car.counts()["x49"] == expected
    assert 2**64 < car.count() == sum(expected.values()) < 4 * 3**49
    assert all(car.network.prices.price_of(each) <= budget for each in car.sample(3, seed=0))


def chi_squared_is_plausible(drawn, products):
    """By the approximation of Wilson and Hilferty, within 3.3 standard deviations on either side."""
    seen, mean, freedom = Counter(map(repr, drawn)), len(drawn) / len(products), len(products) - 1
    assert seen.keys() <= set(map(repr, products))
    statistic = sum((seen[repr(product)] - mean) ** 2 / mean for product in products)
    return abs((statistic / freedom) ** (1 / 3) - 1 + 2 / (9 * freedom)) < 3.3 * math.sqrt(2 / (9 * freedom))


@pytest.mark.parametrize("share", [1, 0.4])
def test_samples_are_uniform(share):
    tested = 0
    for seed in range(30):
        truth = Truth(network := with_random_prices(small_network(seed), seed))
        if 20 <= len(truth.products) <= 120:
            car, prices = Configurator(network), sorted(price for _, price in truth.products)
            car.set_budget(None if share == 1 else prices[int(share * len(prices))])
            products = [product for product, _ in truth.under(car.decisions)]
            assert chi_squared_is_plausible(drawn := car.sample(20 * len(products), seed=seed), products)
            assert not chi_squared_is_plausible([*drawn, *products[:3] * 40], products)
            tested += 1
    assert tested >= 4


def test_a_seed_repeats_its_sample():
    network = generators.queens(7)
    first, again, other = (Configurator(network).sample(9, seed=seed) for seed in (1, 1, -1))
    assert first == again != other
