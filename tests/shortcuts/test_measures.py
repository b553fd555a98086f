"""Classes of values, runs of sizes and bundles, against listing every product."""

from collections import Counter
from decimal import Decimal
from functools import cache
from random import Random

import numpy as np
import pytest

from tests.measured import FEW_VALUES, measured_network, priced_products, random_decision
from tests.spying import results_of
from viadom import Charge, Configurator, Network, Variable, count_solutions, enforce
from viadom.diagrams.measures import bundles, cutting, distinctions, runs
from viadom.diagrams.passes import IMPOSSIBLE
from viadom.diagrams.prices import CHEAPEST, DEAREST
from viadom.diagrams.store import Diagrams
from viadom.models.decisions import narrowed
from viadom.models.money import in_units
from viadom.oracles import auto
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

SEEDS = range(24)


@pytest.fixture
def small_sizes(monkeypatch):
    monkeypatch.setattr(distinctions, "FEW_VALUES", FEW_VALUES)
    monkeypatch.setattr(runs, "BATCH", 16)
    monkeypatch.setattr(cutting, "BATCH", 16)


@cache
def listed(seed):
    """The network, a row of value indices for each product, and its price in units."""
    network = measured_network(seed)
    products = priced_products(network)
    rows = [[network.index.of(*pair) for pair in each.items()] for each, _ in products]
    prices = [in_units(price, network.prices.places) for _, price in products]
    return network, np.array(rows, int).reshape(-1, len(network.variables)), np.array(prices, int)


def check_against_listing(seed):
    """Returns the shortcuts that were taken."""
    network, rows, prices = listed(seed)
    random = Random(seed)
    index = network.index
    diagrams = Diagrams(network)
    compiled = diagrams.covering((), diagrams.root, NEVER)
    for decision_count in range(3):
        decisions = [random_decision(random, network) for _ in range(decision_count)]
        within = narrowed(index, index.mask(), decisions)
        is_within = within[rows].all(axis=1)
        check_extremes(compiled, within, rows, prices)
        budgets = random.choices(prices[is_within].tolist() or [0], k=2)
        for budget in [None, budgets[0], budgets[1] - 1]:
            fits = is_within if budget is None else is_within & (prices <= budget)
            check_tally(compiled.tally(within, budget, NEVER), rows[fits], len(index))
        penalties = np.array(random.choices(range(3), k=len(index)))
        fits = is_within & (prices <= budgets[0])
        best = compiled.least_penalised(within, penalties, budgets[0], NEVER)
        if fits.any():
            assert best.tolist() in rows[fits].tolist()
            assert penalties[best].sum() == penalties[rows[fits]].sum(axis=1).min()
        else:
            assert best is None
    return compiled.shortcuts


def check_extremes(compiled, within, rows, prices):
    """A value outside the domains is priced as if it alone were allowed again."""
    outsiders = (~within[rows]).sum(axis=1)
    for sign in (CHEAPEST, DEAREST):
        expected = np.full(len(within), IMPOSSIBLE)
        for column in rows.T:
            counts = outsiders - ~within[column] == 0
            np.minimum.at(expected, column[counts], sign * prices[counts])
        extreme = compiled.extreme(within, sign)
        assert extreme.by_value(lenient=True).tolist() == expected.tolist()
        if extreme.least != IMPOSSIBLE:
            place = rows.tolist().index(extreme.solution().tolist())
            assert sign * prices[place] == extreme.least and outsiders[place] == 0


def check_tally(tally, rows, value_count):
    assert tally.total == len(rows)
    assert tally.by_value(NEVER) == np.bincount(rows.ravel(), minlength=value_count).tolist()
    if len(rows):
        assert next(tally.draws(Random(0), NEVER)).tolist() in rows.tolist()


def test_prices_counts_samples_and_repairs_equal_those_of_the_listed_products(small_sizes):
    taken = Counter(shortcut for seed in SEEDS for shortcut in check_against_listing(seed))
    assert taken["runs"] > len(SEEDS) / 2
    assert taken["value classes"] > len(SEEDS) / 2


def ignore_falling_prices(monkeypatch):
    monkeypatch.setattr(cutting.Cutter, "falls", lambda *_: np.zeros(0, int))


def ignore_the_rows_of_tables(monkeypatch):
    monkeypatch.setattr(distinctions, "_by_rows", lambda cells, column, size: np.zeros(size, int))


def round_to_coarser_steps(monkeypatch):
    ladders = bundles._ladders

    def coarser(*arguments):
        top, depth, step = ladders(*arguments)
        return bundles._Ladders(top, depth // 2, 2 * step)

    monkeypatch.setattr(bundles, "_ladders", coarser)


@pytest.mark.parametrize("damage", [ignore_falling_prices, ignore_the_rows_of_tables, round_to_coarser_steps])
def test_the_check_fails_when_a_condition_of_a_shortcut_is_broken(small_sizes, monkeypatch, damage):
    damage(monkeypatch)
    with pytest.raises(AssertionError):
        for seed in SEEDS:
            check_against_listing(seed)


@pytest.fixture
def long_domains(small_sizes, monkeypatch):
    monkeypatch.setattr(auto, "_LONG_DOMAIN", FEW_VALUES)


def check_closures(seed):
    """With no budget, and with one that half of the products meet."""
    network, rows, prices = listed(seed)
    if not len(rows):
        return
    units = int(np.median(prices))
    budget = Decimal(units).scaleb(-network.prices.places)
    for model, kept in (network, rows), (network.with_budget(budget), rows[prices <= units]):
        domains = enforce(model).domains
        left = {network.index.of(name, value) for name in domains for value in domains[name]}
        assert left == set(kept.ravel().tolist())


def test_the_diagrams_pass_keeps_just_the_values_of_the_listed_products(long_domains, taken):
    for seed in SEEDS:
        check_closures(seed)
    assert taken["diagram's pass"] > len(SEEDS) / 4


def leave_out_a_rule(monkeypatch):
    monkeypatch.setattr(
        auto, "without_prices", lambda network: Network(network.domains, network.constraints[1:])
    )


def pass_over_the_budget(monkeypatch):
    monkeypatch.setattr(auto.AutoOracle, "_pricer", None)


@pytest.mark.parametrize("damage", [leave_out_a_rule, pass_over_the_budget])
def test_the_diagrams_pass_needs_every_rule_and_no_budget(long_domains, monkeypatch, damage):
    damage(monkeypatch)
    with pytest.raises(AssertionError):
        for seed in SEEDS:
            check_closures(seed)


@pytest.mark.parametrize("seed", range(8))
def test_counts_over_some_variables_count_each_product_once(small_sizes, seed):
    network, rows, prices = listed(seed)
    random = Random(seed)
    places = random.sample(range(len(network.variables)), len(network.variables) - 1)
    over = [network.variables[place] for place in places]
    assert count_solutions(network, over=over) == len(np.unique(rows[:, places], axis=0))
    if len(rows):
        budget = random.choice(priced_products(network))[1]
        fits = prices <= in_units(budget, network.prices.places)
        assert count_solutions(network.with_budget(budget), over=over) == len(
            np.unique(rows[fits][:, places], axis=0)
        )


def test_samples_within_a_budget_are_uniform(small_sizes):
    width = Variable("width", range(1, 7))
    height = Variable("height", range(1, 7))
    network = Network([width, height, Variable("lock", [0, 1])], [width <= 2 * height])
    network = network.with_prices({"lock": {1: 4}}).with_prices([Charge("area", width * height)])
    shop = Configurator(network)
    shop.set_budget(12)
    affordable = [tuple(each.values()) for each, price in priced_products(network) if price <= 12]
    drawn = Counter(tuple(each.values()) for each in shop.sample(40 * len(affordable), seed=1))
    assert set(drawn) == set(affordable)
    # With so many degrees of freedom, one in 10,000 fair draws passes this.
    assert sum((count - 40) ** 2 / 40 for count in drawn.values()) < 2.4 * len(affordable)


def test_a_million_sizes_agree_with_plain_arithmetic(taken):
    width = Variable("width", range(300, 1300))
    height = Variable("height", range(300, 1400))
    glazed = Variable("glazed", [0, 1])
    network = Network(
        [width, height, glazed], [width <= 2 * height, glazed.implies(width * height <= 900_000)]
    )
    charges = [
        Charge("Panel", 45 * width * height, divisor=10**6),
        Charge("Bead", width + height, glazed, divisor=80),
    ]
    shop = Configurator(network.with_prices(charges))

    widths, heights, is_glazed = np.ix_(width.domain, height.domain, glazed.domain)
    cents = (45 * widths * heights + 5000) // 10_000 + is_glazed * ((5 * (widths + heights) + 2) // 4)
    is_made = (widths <= 2 * heights) & (is_glazed * widths * heights <= 900_000)
    assert shop.count() == is_made.sum()
    ranges = np.array(list(shop.price_ranges()["height"].values())) * 100
    assert ranges[:, 0].tolist() == np.where(is_made, cents, 10**9).min(axis=(0, 2)).tolist()
    assert ranges[:, 1].tolist() == np.where(is_made, cents, 0).max(axis=(0, 2)).tolist()
    shop.set_budget(40)
    counts = (is_made & (cents <= 4000)).sum(axis=(1, 2))
    assert shop.counts()["width"] == dict(zip(width.domain, counts.tolist()))
    assert taken["diagram's pass"] and taken["runs"] and taken["value classes"]


def test_the_cutting_of_runs_goes_on_where_the_time_limit_stopped_it(small_sizes, monkeypatch):
    class Brief(Deadline):
        def check(self):
            if len(found) > found_before:
                raise OutOfTime

    network, rows, _ = listed(0)
    found = results_of(monkeypatch, cutting.Cutter, "_changes_of")
    diagrams = Diagrams(network)
    compiled = None
    for _ in range(100):
        found_before = len(found)
        compiled = diagrams.if_quick((), diagrams.root, Brief())
    assert len(found) > 3
    assert compiled.tally(diagrams.root, None, NEVER).total == len(rows)
