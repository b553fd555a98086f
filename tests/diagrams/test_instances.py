from decimal import Decimal

import pytest

import viadom
from tests import instances
from viadom import Configurator


@pytest.mark.parametrize("name", ["small", "medium", "big"])
def test_renault(name):
    network = viadom.load(
        instances.path(f"renault/{name}.xml"), prices=instances.path(f"renault/{name}-prices.xml")
    )
    car = Configurator(network)
    for state in instances.expected(f"renault/{name}-prices.expected.json"):
        car.set_decisions(viadom.Decision.assign(*pair) for pair in state["decisions"])
        assert (car.count(), list(car.price_range())) == (state["count"], state["price_range"])
        counts, ranges = car.counts(), car.price_ranges()
        found = {x: [[value, counts[x][value], *ranges[x][value]] for value in counts[x]] for x in counts}
        assert found == state["values"]
        assert network.prices.price_of(car.cheapest()) == state["price_range"][0]
        car.set_budget(budget := (2 * state["price_range"][0] + state["price_range"][1]) // 3)
        kept = {x: tuple(row[0] for row in rows if row[2] <= budget) for x, rows in state["values"].items()}
        assert dict(car.domains) == kept
        assert all(network.prices.price_of(each) <= budget for each in [car.complete()])


@pytest.mark.parametrize(
    "file", ["berkeleydb.uvl", "pc-richmond.xml", "busybox.uvl", "automotive01.uvl", "automotive01.dimacs"]
)
def test_the_counts_of_feature_models(file):
    expected = instances.expected("feature-models/counts.expected.json")[file.partition(".")[0]]
    car = Configurator(instances.network(f"feature-models/{file}"))
    counts = car.counts()
    assert car.count() == expected["count"]
    assert {name: counts[name][1] for name in expected["with_feature"]} == expected["with_feature"]


def test_the_prices_of_a_feature_model():
    expected = instances.expected("feature-models/pc-richmond-prices.expected.json")
    car = Configurator(viadom.load(instances.path("feature-models/pc-richmond.xml"), price_attribute="Price"))
    ranges = car.price_ranges()
    assert car.price_range() == tuple(Decimal(cents) / 100 for cents in expected["cents"])
    found = {name: [100 * end for end in ranges[name][1]] for name in expected["cents_with_feature"]}
    assert found == expected["cents_with_feature"]
