import re
from decimal import Decimal
from itertools import product

import pytest

from tests.measured import measured_network, priced_products
from viadom import (
    Charge,
    Configurator,
    ModelError,
    Network,
    Part,
    UnknownNameError,
    Variable,
    all_different,
)
from viadom.diagrams import memory
from viadom.models.boxes import as_boxes, box_charges, in_boxes, overlaps
from viadom.models.charges import charge_in_units, places_needed
from viadom.models.constraints import ANY
from viadom.models.evaluation import number_of

x = Variable("x", range(-30, 31))
y = Variable("y", range(0, 4))


@pytest.mark.parametrize(
    ("amount", "cost"),
    [("0.005", "0.01"), ("0.0049", "0"), ("-0.005", "-0.01"), ("2.675", "2.68"), ("1.125", "1.13")],
)
def test_a_half_cent_is_rounded_away_from_zero(amount, cost):
    assert Charge("fee", Decimal(amount)).cost_of({}) == Decimal(cost)


@pytest.mark.parametrize("places", [0, 2, 3])
@pytest.mark.parametrize("divisor", [1, 2, 3, 8, 40, 200, -8, 2 * y - 3, 8 * y + 8], ids=str)
def test_the_expression_for_solvers_rounds_as_fractions_do(divisor, places):
    for amount in (x, Decimal("-1.005")):
        charge = Charge("fee", amount, divisor=divisor, places=places)
        units = charge_in_units(charge, places_needed(charge))
        for values in product(x.domain, y.domain):
            assignment = dict(zip("xy", values))
            assert number_of(units, assignment) == charge.cost_of(assignment) * 10 ** places_needed(charge)


@pytest.mark.parametrize(
    ("charge", "words"),
    [
        (Charge("Share", 10, divisor=y), "'Share' divides by 0"),
        (Charge("Share", x // y, x > 0), "'Share' divides by 0"),
        (Charge("Depth", Variable("z") * 2), "Unknown variable 'z'"),
        (Charge("Vast", x**40), "could pass 2**52"),
        (Charge("Odd", 5, all_different([x, y])), "global constraint"),
    ],
    ids=repr,
)
def test_a_charge_that_has_no_amount_for_some_product_is_refused(charge, words):
    with pytest.raises((ModelError, UnknownNameError), match=re.escape(words)):
        Network([x, y]).with_prices([charge])


def test_a_condition_can_guard_a_division():
    shared = Network([y]).with_prices([Charge("Share", 10, y > 0, divisor=y)])
    assert [each.cheapest for each in Configurator(shared).price_ranges()["y"].values()] == [
        0,
        10,
        5,
        Decimal("3.33"),
    ]


@pytest.mark.parametrize(("oracle", "seed"), [("mac", 0), ("mac", 1), ("mac", 2), ("mac", 4), ("cpsat", 3)])
def test_a_budget_as_a_constraint_leaves_the_affordable_values(oracle, seed):
    network = measured_network(seed)
    products = priced_products(network)
    budget = sorted(price for _, price in products)[len(products) // 5]
    domains = Configurator(network.with_budget(budget), oracle=oracle).domains
    for name in network.variables:
        assert set(domains[name]) == {each[name] for each, price in products if price <= budget}


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_search_finds_the_price_range_where_there_is_no_diagram(monkeypatch, seed):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    network = measured_network(seed)
    prices = [price for _, price in priced_products(network)]
    assert Configurator(network).price_range() == (min(prices), max(prices))


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_add_up_to_the_price(seed):
    network = measured_network(seed)
    for each, price in priced_products(network)[::17]:
        assert sum(part.amount for part in network.parts_list(each)) == price
        assert sum(part.amount for part in network.prices.parts_of(each)) == price


def test_a_parts_list_needs_a_whole_product():
    network = Network([x, y]).with_prices([Charge("Cut", x * y, sku="C-1")], base=5)
    assert network.parts_list({"x": 2, "y": 3}) == (
        Part("", "Base price", 1, 5),
        Part("C-1", "Cut", 1, 6, ("x", "y")),
    )
    with pytest.raises(ModelError, match="no value to 'y'"):
        network.parts_list({"x": 2})


def test_boxes_that_overlap_cost_their_amount_once():
    domains = Network([x, y]).domains
    boxes = [(range(0, 20), (ANY,)), (range(10, 31), (1, 3)), (range(-30, 0), (0,)), ((25,), (ANY,))]
    assert list(overlaps(boxes, [7, 7, 9, 8])) == [(1, 3)]
    (charge,) = box_charges("Sizes", domains, "xy", [(box, 7) for box in boxes[:2]])
    assert [charge.cost_of({"x": each, "y": 1}) for each in (-1, 5, 15, 25)] == [0, 7, 7, 7]
    assert as_boxes(in_boxes(domains, "xy", boxes[:1])) == (("x", "y"), [(range(20), range(4))])
    assert as_boxes((x < 2) | (y < 2)) is None
