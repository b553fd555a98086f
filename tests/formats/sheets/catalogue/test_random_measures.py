"""Random catalogues with formulas, matrices and ranges, against a brute force on fractions."""

import random
from collections import Counter
from decimal import Decimal

import pytest

import viadom
from tests.formats.measured_shops import MeasuredShop
from tests.formats.spreadsheets import loaded, save
from tests.spying import results_of
from viadom.diagrams.measures.outline import Outline
from viadom.models import boxes


def counts_in(products):
    counts = {}
    for product, _ in products:
        for name, value in product.items():
            counts.setdefault(name, Counter())[value] += 1
    return counts


def ranges_in(products):
    prices = {}
    for product, price in products:
        for name, value in product.items():
            prices.setdefault(name, {}).setdefault(value, []).append(price)
    return {name: {value: (min(own), max(own)) for value, own in by.items()} for name, by in prices.items()}


def check_products(configurator, products):
    counts = counts_in(products)
    assert {name: set(values) for name, values in configurator.domains.items()} == {
        name: set(values) for name, values in counts.items()
    }
    assert configurator.count() == len(products)
    assert configurator.counts() == counts


def check_ranges(configurator, products):
    ranges = configurator.price_ranges()
    assert {
        name: {value: tuple(ends) for value, ends in by.items()} for name, by in ranges.items()
    } == ranges_in(products)


def check_parts(network, shop, product, price):
    parts = [(part.sku, part.quantity, part.amount) for part in network.parts_list(product)]
    assert Counter(parts) == Counter(shop.parts(product))
    assert network.prices.price_of(product) == price


def check(shop, folder):
    """Returns how many products there are."""
    network, _ = loaded(save(shop.sheets, folder))
    products = list(shop.products())
    if not products:
        assert viadom.count_solutions(network) == 0
        return 0
    configurator = viadom.Configurator(network)
    check_products(configurator, products)
    check_ranges(configurator, products)
    chance = random.Random(0)
    for product, price in chance.choices(products, k=10):
        check_parts(network, shop, product, price)

    # A budget that one product just meets.
    chosen, budget = chance.choice(products)
    configurator.set_budget(Decimal(int(budget * 100)) / 100)
    check_products(configurator, [each for each in products if each[1] <= budget])
    name = chance.choice(list(chosen))
    configurator.assign(name, chosen[name])
    left = [each for each in products if each[0][name] == chosen[name]]
    check_products(configurator, [each for each in left if each[1] <= budget])
    configurator.set_budget(None)
    check_ranges(configurator, left)
    return len(products)


@pytest.mark.parametrize("seed", range(24))
def test_small_catalogues(seed, tmp_path, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(boxes, "MOST_LISTED", 0)
        monkeypatch.setattr(boxes, "_MOST_FOR_A_ROW", 0)
    check(MeasuredShop(seed), tmp_path)


@pytest.mark.parametrize(("seed", "shortcut"), [(3, "runs"), (8, "runs"), (6, "value classes")])
def test_wide_ranges(seed, shortcut, tmp_path, monkeypatch):
    diagrams = results_of(monkeypatch, Outline, "compiled")
    assert check(MeasuredShop(seed, sizes=(70, 80), others=0), tmp_path)
    assert any(shortcut in diagram.shortcuts for diagram in diagrams)
