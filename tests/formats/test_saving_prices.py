import random
from decimal import Decimal
from itertools import product

import pytest

import viadom
from tests.formats.priced import price_list
from tests.formats.reading import read, solutions, written
from viadom import ANY, CostTable, FormatError, Network, ViadomWarning

pytestmark = pytest.mark.filterwarnings("error::viadom.ViadomWarning")
DOMAINS = [
    {"paint colour": ["red", 'it\'s <blue> & "dark"', "1"], "size": [3, 1, 2], "x[0]": ["none", 1]},
    {"a": ["on", "off"], "b": ["on", "not", "dim light"]},
    {"a": [0, 1], "b": [-1, 5]},
]
TREE = "features\n\tBox {weight 3}\n\t\toptional\n\t\t\tLid {price 2}\n\t\t\tLock\n"


def randomly_priced(network, chance, arities):
    def amount():
        return Decimal(chance.randint(-999, 999)) / chance.choice([1, 100, 1000])

    tables = []
    for arity in arities:
        scope = chance.sample(network.variables, arity)
        rows = product(*([ANY] if chance.random() < 0.2 else network.domains[name] for name in scope))
        tables.append(CostTable(scope, {row: amount() for row in rows if chance.random() < 0.7}, amount()))
    return network.with_prices(tables, base=amount(), currency="€")


@pytest.mark.parametrize("seed", range(15))
def test_xcsp3_keeps_prices_and_a_budget_exactly(seed):
    network = randomly_priced(Network(DOMAINS[seed % 3]), random.Random(seed), [1, 2, 2])
    prices, copy = price_list(network), read(written(network, "xcsp3"))
    assert (price_list(copy), copy.prices.currency) == (prices, "€")
    budget = sorted(prices.values())[len(prices) // 2]
    affordable = {each: price for each, price in prices.items() if price <= budget}
    assert price_list(read(written(network.with_budget(budget), "xcsp3"))) == affordable


def test_only_a_file_with_prices_needs_the_later_version():
    network = Network({"a": [0, 1]})
    assert '"version": 1' in written(network, "xcsp3")
    assert '"version": 2' in written(network.with_prices({"a": {1: 5}}), "xcsp3")


def test_a_tightened_model_keeps_the_prices_of_what_is_left():
    a = viadom.Variable("a", range(3))
    network = Network([a], [a > 0]).with_prices({"a": {0: 1, 2: 5}})
    assert price_list(read(written(viadom.tighten(network).network, "xcsp3"))) == {(1,): 0, (2,): 5}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"5"', "5.5", "damaged"),
        ('[1, "5"]', "[]", "damaged"),
        ('[1, "5"]', '[[1], "5"]', "damaged"),
        ('"prices"', '"costs"', "damaged"),
        ('[1, "5"]', '[7, "5"]', "Unknown value 7"),
    ],
)
def test_damaged_prices_are_refused(old, new, message):
    text = written(Network({"a": [0, 1]}).with_prices({"a": {1: 5}}), "xcsp3")
    with pytest.raises(FormatError, match=message):
        read(text.replace(old, new))


@pytest.mark.parametrize("seed", range(10))
def test_uvl_keeps_the_prices_of_single_features_and_a_budget(seed):
    network = randomly_priced(read(TREE.replace("price", "depth")), random.Random(seed), [1] * 4)
    prices = price_list(network)
    assert price_list(read(written(network, "uvl"), price_attribute="price")) == prices
    budget = sorted(prices.values())[1]
    copy = read(written(network.with_budget(budget), "uvl"), price_attribute="price")
    assert price_list(copy) == {each: price for each, price in prices.items() if price <= budget}


def test_uvl_adds_nothing_where_an_attribute_holds_the_prices():
    assert written(read(TREE, price_attribute="weight"), "uvl") == written(read(TREE), "uvl")


def test_uvl_overwrites_no_attribute():
    network = read(TREE).with_prices({"Lock": {1: 7}})
    with pytest.warns(ViadomWarning, match=r"the prices are in 'price \(2\)'"):
        text = written(network, "uvl")
    assert price_list(read(text, price_attribute="price (2)")) == price_list(network)
    assert price_list(read(text, price_attribute="price")) == price_list(read(TREE, price_attribute="price"))


@pytest.mark.parametrize("format", ["uvl", "dimacs"])
def test_prices_that_have_no_place_are_left_out_with_a_warning(format):
    network = read(TREE).with_prices({"Lid": {1: 9}, ("Lid", "Lock"): {(1, 1): -1}})
    with pytest.warns(ViadomWarning, match="The prices are left out.*XCSP3"):
        text = written(network, format)
    assert text == written(read(TREE), format)
    assert solutions(read(text)) == solutions(network)
