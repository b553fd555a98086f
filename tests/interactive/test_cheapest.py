"""The cheapest product near a wish, and the parts of a price."""

import random
from decimal import Decimal

import pytest

from tests.brute_force import values_in
from tests.pricing import Truth, random_decision, with_random_prices
from tests.random_networks import small_network
from viadom import ANY, Configurator, InputError, Network, UnknownNameError
from viadom.diagrams import memory
from viadom.interactive import completion
from viadom.models.prices import PricePart
from viadom.runtime.deadline import Deadline


def shoppers(seeds, level="gic"):
    """Configurators after a few random decisions, each with the priced products that are left."""
    for seed in seeds:
        rng, truth = random.Random(seed), Truth(with_random_prices(small_network(seed), seed))
        if truth.products:
            car = Configurator(truth.network, level, "mac")
            for _ in range(3):
                yield car, truth.under(car.decisions), rng
                decision = random_decision(truth, rng)
                if truth.under([*car.decisions, decision]):
                    car.decide(decision)


@pytest.mark.parametrize(
    ("level", "is_too_wide", "seeds"),
    [("gic", False, range(30)), ("ac", False, range(30, 45)), ("gic", True, range(45, 55))],
)
def test_the_cheapest_grants_each_wish_that_fits_at_the_lowest_price(level, is_too_wide, seeds, monkeypatch):
    if is_too_wide:
        monkeypatch.setattr(memory, "MOST_BYTES", 0)
    ties_broken = 0
    for car, priced, rng in shoppers(seeds, level):
        network, before = car.network, (car.decisions, dict(car.domains), car.can_undo)
        names = rng.sample(network.variables, rng.randint(1, len(network.variables)))
        near = {name: rng.choice(network.domains[name]) for name in names}
        first_values = [(name, value) for name, values in network.domains.items() for value in values]
        lowest = min(price for _, price in priced)
        best = [product for product, price in priced if price == lowest]
        for name, value in [*near.items(), *first_values]:
            best = [each for each in best if each[name] == value] or best
        assert [car.cheapest(near)] == best
        assert (car.decisions, dict(car.domains), car.can_undo) == before
        ties_broken += best != [car.cheapest()]
    assert ties_broken


def shirts():
    network = Network({"size": ["s", "l"], "colour": ["white", "red", "gold"]})
    return network.with_prices({"size": {"l": 2}, "colour": {"gold": Decimal("0.5")}}, base=10)


def test_a_time_limit_after_the_price_is_proved_loses_only_wishes(monkeypatch):
    shop, retrace = Configurator(shirts()), completion.retrace

    def too_late(workspace, trace, decisions, run):
        run.deadline = Deadline(0)
        return retrace(workspace, trace, decisions, run)

    monkeypatch.setattr(completion, "retrace", too_late)
    assert shop.network.prices.price_of(shop.cheapest({"size": "l", "colour": "gold"})) == 10


def test_the_cheapest_keeps_to_a_budget_of_the_network():
    shop = Configurator(shirts().with_budget(11))
    assert shop.cheapest({"size": "l", "colour": "red"}) == {"size": "s", "colour": "red"}
    with pytest.raises(UnknownNameError, match="'rde'"):
        shop.cheapest({"colour": "rde"})


def bill(prices, assignment):
    """Read from the rows of the tables."""
    lines = [((), prices.base)]
    for table in prices.tables:
        if set(table.variables) <= assignment.keys():
            taken = [assignment[name] for name in table.variables]
            costs = [cost for row, cost in table.rows if all(a is ANY or a == b for a, b in zip(row, taken))]
            lines.append((table.variables, costs[0] if costs else table.default))
    return tuple(PricePart(*line) for line in lines if line[1])


def test_the_settled_parts_are_those_of_the_values_that_all_products_share():
    partly_settled = 0
    for car, priced, rng in shoppers(range(30)):
        prices = car.network.prices
        product, price = rng.choice(priced)
        parts = prices.parts_of(product)
        assert parts == bill(prices, product) and sum(part.amount for part in parts) == price
        assert all(type(part.amount) is type(price) for part in parts)
        left = values_in([each for each, _ in priced], car.network)
        shared = {name: values[0] for name, values in left.items() if len(values) == 1}
        assert car.price_parts() == bill(prices, shared)
        partly_settled += bill(prices, {}) != car.price_parts() != parts
    assert partly_settled


def test_parts_need_prices():
    with pytest.raises(InputError, match="no prices"):
        Configurator(Network({"x": [0, 1]})).price_parts()
