import gzip
import random
from decimal import Decimal
from itertools import product

import pytest

import viadom
from tests.formats.priced import MODEL, price_list, wcsp, with_price_file
from tests.formats.reading import read
from viadom import FormatError, ViadomWarning

pytestmark = pytest.mark.filterwarnings("error::viadom.ViadomWarning")
PRODUCTS = [pair for pair in product(range(3), repeat=2) if pair != (0, 0)]


@pytest.mark.parametrize(
    ("prices", "cost"),
    [
        (wcsp(("x", 7, "1:2")), lambda x, y: 1 if x == 2 else 7),
        (wcsp(("x", 0, "5:1"), settings='initialCost="100"'), lambda x, y: 100 + 5 * (x == 1)),
        (wcsp(("x y", 0, "5:0 1|0 2 |\n9 : 1 1|2 2|")), lambda x, y: 5 if x == 0 else 9 * (x == y)),
        (wcsp(("y", -1, "-20:0"), ("y", 0, "3:0|1")), lambda x, y: (-17, 2, -1)[y]),
        (wcsp(("x", "0.10", "0.2:1"), ("y", "0.2", "")), lambda x, y: Decimal("0.4" if x == 1 else "0.3")),
        (wcsp(("x y", 4, "82:")), lambda x, y: 4),
        (wcsp(("x x", 0, "5:1 1|1 2")), lambda x, y: 5 * (x == 1)),
        (wcsp(("x", 0, "5:1|1")).replace('type="WCSP"', ""), lambda x, y: 5 * (x == 1)),
        (wcsp(("x", 0, "50:1|51:2"), settings='maximalCost="51"'), lambda x, y: (0, 50, None)[x]),
        (wcsp(("x", 99, "1:1|2:2"), settings='maximalCost="99"'), lambda x, y: x or None),
        (wcsp(("x", 0, "<infinity/>:1|infinity:2")), lambda x, y: None if x else 0),
        (gzip.compress(wcsp(("y", 0, "1:1")).encode("utf-16")), lambda x, y: int(y == 1)),
    ],
    ids=range(12),
)
def test_each_product_has_its_price_or_is_forbidden(prices, cost):
    expected = {pair: cost(*pair) for pair in PRODUCTS if cost(*pair) is not None}
    assert price_list(with_price_file(prices)) == expected


@pytest.mark.parametrize("seed", range(30))
def test_random_price_files_add_up(seed):
    chance, tables, costs = random.Random(seed), [], []
    for scope in chance.choices(["x", "y", "x y", "y x"], k=4):
        rows = list(product(range(3), repeat=len(scope.split())))
        listed = {row: chance.choice([-5, 0, 7, 7, 1000]) for row in chance.sample(rows, len(rows) // 2)}
        default, before = chance.randint(-3, 3), [None, *listed.values()]
        texts = (
            f"{cost}:" * (cost != last) + " ".join(map(str, row))
            for last, (row, cost) in zip(before, listed.items())
        )
        tables.append((scope, default, "|".join(texts)))
        costs.append((scope.split(), listed, default))
    expected = {}
    for pair in PRODUCTS:
        values = dict(zip("xy", pair))
        parts = [listed.get(tuple(map(values.get, scope)), default) for scope, listed, default in costs]
        if 1000 not in parts:
            expected[pair] = sum(parts) + 11
    assert (
        price_list(with_price_file(wcsp(*tables, settings='initialCost="11" maximalCost="1000"'))) == expected
    )


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (wcsp(("x", 0, "1|5:2")), "line 5: the first tuple has no cost"),
        (wcsp(("x", 0, "5:1|\n6:1")), "line 6: the tuple '1' is given two different costs"),
        (wcsp(("x y", 0, "5:1")), "has 1 values, not 2"),
        (wcsp(("x", 0, "5:1||2")), "has 0 values, not 1"),
        (wcsp(("x", 0, "1,5:1")), "expected a cost such as 1200"),
        (wcsp(("x", 0, "5:1")).replace(' defaultCost="0"', ""), "needs the attribute 'defaultCost'"),
        (wcsp(("xx", 0, "5:1")).replace('name="x"', 'name="xx"'), "Unknown variable 'xx'. Did you mean 'x'"),
        (wcsp(("x", 0, "5:7")).replace("0..2", "7..9"), "price file of another model"),
        (wcsp(("x", 0, "5:1")).replace("WCSP", "CSP"), "not supported"),
        (MODEL, "this is a model, not a price file"),
        ("x,price\n1,5\n", "not a price file"),
        (b"PK\x03\x04", "not a price file"),
    ],
    ids=range(12),
)
def test_a_bad_price_file_is_refused_by_name(prices, message):
    with pytest.raises(FormatError, match=f"^prices.*{message}"):
        with_price_file(prices)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (wcsp(("x", 0, "5:1|7")).replace("0..2", "0..7"), "the model has no x = 7"),
        (
            wcsp(("x", 0, "5:1")).replace("0..2", "0 1"),
            "the model has x = 2, which this file does not declare",
        ),
        (wcsp(("x", 0, "3:1"), ("x", 0, "2:1"), settings='maximalCost="5"'), "set a budget below it"),
    ],
    ids=range(3),
)
def test_a_doubtful_price_file_is_read_with_a_warning(prices, message):
    with pytest.warns(ViadomWarning, match=message):
        network = with_price_file(prices)
    assert price_list(network) == {(x, y): 5 * (x == 1) for x, y in PRODUCTS}


def test_a_variable_that_the_model_lacks_does_no_harm_unless_it_is_priced():
    prices = wcsp(("x", 1, "")).replace("</variables>", '<variable name="z" domain="D"/></variables>')
    assert price_list(with_price_file(prices)) == dict.fromkeys(PRODUCTS, 1)


def test_a_wcsp_can_be_the_model():
    network = read(wcsp(("x y", 0, "9:0 0|2:1 1"), settings='maximalCost="9"'))
    assert price_list(network) == {pair: 2 * (pair == (1, 1)) for pair in PRODUCTS}


def test_a_price_file_given_as_the_model_is_pointed_out():
    with pytest.warns(ViadomWarning, match="a price list with no rules.*--prices"):
        assert len(price_list(read(wcsp(("x", 0, "5:1"))))) == 9


def test_a_price_file_adds_to_the_model_s_own_prices(tmp_path):
    viadom.save(with_price_file(wcsp(("x", 1, ""))), tmp_path / "priced.xml")
    with pytest.warns(ViadomWarning, match="prices of its own"):
        network = with_price_file(wcsp(("y", 2, "")), (tmp_path / "priced.xml").read_text())
    assert set(price_list(network).values()) == {3}
