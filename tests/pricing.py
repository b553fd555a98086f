"""Random prices, and random sessions whose every figure is checked against brute force."""

import random
from collections import Counter
from decimal import Decimal

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from viadom import ANY, Configurator, CostTable, Decision, ImpossibleDecision


def with_random_prices(network, seed):
    """Of one to three variables, with negative entries, defaults, stars, and now and then cents."""
    rng, tables = random.Random(seed), []
    unit = rng.choice([1, 1, Decimal("0.25")])
    for _ in range(rng.randint(1, 6)):
        scope = rng.sample(network.variables, min(rng.choice([1, 1, 2, 2, 3]), len(network.variables)))
        columns = [network.domains[name] for name in scope]
        # Rows with the same first value agree, so stars may overlap.
        by_first = {value: unit * rng.randint(-6, 20) for value in columns[0]}
        rows = [tuple(map(rng.choice, columns)) for _ in range(rng.randint(1, 5))]
        if rng.random() < 0.3:
            costs = {(a, *(rng.choice([b, ANY]) for b in rest)): by_first[a] for a, *rest in rows}
        else:
            costs = {row: unit * rng.randint(-6, 20) for row in rows}
        tables.append(CostTable(scope, costs, rng.choice([0, 0, 3])))
    return network.with_prices(tables, base=rng.choice([0, 100]))


class Truth:
    """Each solution with its price."""

    def __init__(self, network):
        self.network = network
        self.products = [(each, network.prices.price_of(each)) for each in all_solutions(network)]
        self._allowed = {}

    def under(self, decisions):
        return [pair for pair in self.products if all(self._allows(each, *pair) for each in decisions)]

    def _allows(self, decision, product, price):
        if decision.kind == "budget":
            return price <= decision.amount
        if decision.kind != "post":
            return (product[decision.variable] in decision.values) != (decision.kind == "exclude")
        if decision not in self._allowed:
            alone = viadom.Network(self.network.domains, [decision.constraint])
            self._allowed[decision] = {tuple(each.values()) for each in all_solutions(alone)}
        return tuple(product.values()) in self._allowed[decision]

    def ranges(self, decisions):
        """Of each value that the budget allows. The dearest takes no account of the budget."""
        kept = {item for product, _ in self.under(decisions) for item in product.items()}
        prices = {name: {} for name in self.network.variables}
        for product, price in self.under([each for each in decisions if each.kind != "budget"]):
            for name, value in kept & product.items():
                prices[name].setdefault(value, []).append(price)
        return {name: {value: (min(p), max(p)) for value, p in rows.items()} for name, rows in prices.items()}


def random_decision(truth, rng):
    network = truth.network
    name, other = rng.choice(network.variables), rng.choice(network.variables)
    value, kind = rng.choice(network.domains[name]), rng.choice("aaaerpbbb")
    if kind == "b":
        return Decision.budget(rng.choice(truth.products)[1] + rng.choice([0, 0, -1, Decimal("0.1")]))
    if kind == "p":
        return Decision.post(
            (network[name] != value) | (network[other] == rng.choice(network.domains[other]))
        )
    if kind == "r":
        return Decision.restrict(name, [value, rng.choice(network.domains[name])])
    return (Decision.assign if kind == "a" else Decision.exclude)(name, value)


def shop_at_random(network, seed, clicks=6, counts=True, **settings):
    """Returns how many states were checked."""
    truth, rng = Truth(network), random.Random(seed)
    if not truth.products:
        assert viadom.count_solutions(network) == 0
        return 0
    car = Configurator(network, **settings)
    for _ in range(clicks):
        check_prices(car, truth)
        if counts:
            check_counts(car, truth)
        if car.decisions and rng.random() < 0.25:
            car.retract(rng.choice(car.decisions))
            continue
        decision = random_decision(truth, rng)
        replaced = (decision.kind, decision.variable) if decision.kind in ("assign", "budget") else None
        if truth.under(
            [*(each for each in car.decisions if (each.kind, each.variable) != replaced), decision]
        ):
            car.decide(decision)
        elif "level" not in settings:
            with pytest.raises(ImpossibleDecision):
                car.decide(decision)
    return clicks


def check_counts(car, truth):
    products = [product for product, _ in truth.under(car.decisions)]
    assert car.count() == len(products), car.decisions
    assert car.counts() == {name: Counter(each[name] for each in products) for name in car.network.variables}
    assert all(each in products for each in car.sample(3, seed=1))


def check_prices(car, truth):
    decisions, ranges = car.decisions, truth.ranges(car.decisions)
    prices = [price for _, price in truth.under([each for each in decisions if each.kind != "budget"])]
    assert car.price_range() == (min(prices), max(prices)) and car.price_range().is_exact, decisions
    assert (found := car.price_ranges()) == ranges, decisions
    assert all(each.is_exact for row in found.values() for each in row.values())
    assert (car.cheapest(), min(prices)) in truth.under(decisions)
    for decision in (each for each in decisions if each.kind == "assign"):
        others = [each for each in decisions if each != decision]
        ranges[decision.variable] = truth.ranges(others)[decision.variable]
    assert car.price_ranges(alternatives=True) == ranges, decisions
    if car.budget is not None:
        assert dict(car.domains) == values_in([each for each, _ in truth.under(decisions)], car.network)
        assert all(set(values) == ranges[name].keys() for name, values in car.alternatives().items())
        assert car.complete() in [product for product, _ in truth.under(decisions)]
        assert not car.undecided
