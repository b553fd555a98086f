from decimal import Decimal

import pytest

import viadom
from tests.brute_force import all_solutions
from tests.pricing import Truth, with_random_prices
from tests.random_networks import small_network
from viadom import ANY, Configurator, CostTable, ModelError, Network, UnknownNameError

SHOP = Network({"size": [26, 28], "colour": ["red", "blue"]})


def test_prices_add_up_exactly():
    priced = SHOP.with_prices({"size": {28: "0.10"}}, base=Decimal("0.2"), currency="€")
    priced = priced.with_prices([CostTable(["size", "colour"], {(28, ANY): -1, (ANY, "red"): -1}, default=4)])
    assert [str(priced.prices.price_of(each)) for each in all_solutions(priced)] == [
        "-0.80",
        "4.20",
        "-0.70",
        "-0.70",
    ]
    assert (SHOP.prices, priced.prices.currency) == (None, "€")
    assert [type(end) for end in Configurator(SHOP.with_prices({"size": {28: 3}})).price_range()] == [
        int,
        int,
    ]


@pytest.mark.parametrize(
    ("prices", "error", "cause"),
    [
        ({"size": {28: 1.5}}, ModelError, "is a float"),
        ({"size": {28: True}}, ModelError, "not an amount"),
        ({"size": {28: Decimal("NaN")}}, ModelError, "not an amount"),
        ({"size": {28: 2**50}}, ModelError, "could add up to more"),
        ({"size": [1, 2]}, ModelError, "as a mapping"),
        ({"sise": {28: 1}}, UnknownNameError, "size"),
        ({"colour": {"rde": 1}}, UnknownNameError, "rde"),
        ({("size", "colour"): {28: 1}}, ModelError, "needs 2 values"),
        ({("size", "colour"): {(28, ANY): 1, (ANY, "red"): 2}}, ModelError, "overlap and disagree"),
    ],
)
def test_bad_prices_are_refused(prices, error, cause):
    with pytest.raises(error, match=cause):
        SHOP.with_prices(prices)


def test_currencies_do_not_mix():
    with pytest.raises(ModelError, match="cannot be added"):
        SHOP.with_prices({}, currency="€").with_prices({}, currency="$")


def test_the_constraint_of_a_budget_keeps_just_the_affordable_products():
    for seed in range(30):
        truth = Truth(network := with_random_prices(small_network(seed), seed))
        for _, budget in truth.products[:2]:
            limited = network.with_budget(-1000).with_budget(budget)
            assert all_solutions(limited) == [product for product, price in truth.products if price <= budget]
            assert limited.with_budget(None).constraints == network.constraints


def test_a_tightened_network_keeps_its_prices():
    priced = SHOP.with_constraints([SHOP["size"] == 28]).with_prices({"size": {26: 1, 28: 5}})
    assert Configurator(viadom.tighten(priced).network).price_range() == (5, 5)
