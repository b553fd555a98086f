import dataclasses
import pickle
import random
from collections import Counter
from itertools import product

import pytest

import viadom
from viadom import CostTable, Network, check_orders, generators
from viadom.oracles import Deadline

DOMAINS = {"a": [0, 1, 2], "b": ["x", "y", "z"], "c": [1, "2.5", 4], "d": [0, 1]}


def random_shop(chance):
    """The network, and each of its products with its price, worked out from the same draws."""
    banned = {
        names: [row for row in product(*map(DOMAINS.get, names)) if chance.random() < 0.35]
        for names in ("ab", "bc", "cd", "ad")
    }
    costs = {name: {value: chance.randrange(10) for value in values} for name, values in DOMAINS.items()}
    tables = [viadom.table(list(names), rows, forbidden=True) for names, rows in banned.items() if rows]
    network = Network(DOMAINS, tables).with_prices([CostTable(name, each) for name, each in costs.items()])
    products = []
    for values in product(*DOMAINS.values()):
        candidate = dict(zip(DOMAINS, values))
        if all(tuple(map(candidate.get, names)) not in rows for names, rows in banned.items()):
            products.append((candidate, sum(costs[name][value] for name, value in candidate.items())))
    return network, products


def prices_with(cells, products):
    return [price for candidate, price in products if cells.items() <= candidate.items()]


def expected_verdict(order, products, budget):
    prices = prices_with(order, products)
    if not prices:
        return "conflict"
    return "over budget" if budget is not None and min(prices) > budget else "feasible"


@pytest.mark.parametrize("oracle", ["mac", "sat"])
def test_verdicts_and_reasons_match_brute_force(oracle):
    chance = random.Random(oracle)
    seen = Counter()
    for _ in range(20):
        network, products = random_shop(chance)
        budget = chance.choice([None, 8, 15, 20])
        orders = [
            {name: chance.choice(values) for name, values in DOMAINS.items() if chance.random() < 0.5}
            for _ in range(15)
        ]
        checked = check_orders(network, orders, budget=budget, oracle=oracle)
        of_the_model = expected_verdict({}, products, budget)
        assert checked.status == ("consistent" if of_the_model == "feasible" else "inconsistent")
        seen[checked.status] += 1
        for given, order in zip(orders, checked, strict=True):
            expected = (
                expected_verdict(given, products, budget) if of_the_model == "feasible" else of_the_model
            )
            assert (order.values, order.verdict) == (given, expected)
            seen[order.verdict] += 1
            if expected == "feasible":
                continue
            assert order.cells.items() <= given.items()
            assert expected_verdict(order.cells, products, budget) == expected
            assert order.cheapest == min(prices_with(order.cells, products), default=None)
            for dropped in order.cells:
                rest = {name: value for name, value in order.cells.items() if name != dropped}
                assert expected_verdict(rest, products, budget) != expected
    assert min(seen[each] for each in ("feasible", "conflict", "over budget", "inconsistent")) > 0


@pytest.mark.parametrize("timeout", [0, Deadline(0)])
def test_with_no_time_every_order_is_undecided(timeout):
    checked = check_orders(generators.pigeonhole(4), [{"x[0][0]": 1}, {}], timeout=timeout)
    assert (checked.status, len(checked.undecided)) == ("incomplete", 2)
    assert checked.feasible == checked.infeasible == ()


def test_ctrl_c_keeps_the_verdicts_so_far():
    def interrupt(progress):
        if progress == ("rows", 2, 3):
            raise KeyboardInterrupt

    checked = check_orders(Network(DOMAINS), [{"a": 1}, {"a": 9}, {"a": 2}], progress=interrupt)
    assert [order.verdict for order in checked] == ["feasible", "unknown value", "undecided"]
    assert checked.status == "incomplete"


def test_a_model_that_is_false_outright_has_no_feasible_order():
    checked = check_orders(Network(DOMAINS, [viadom.any_of([])]), [{"a": 1}])
    assert (checked.status, checked[0].verdict, checked[0].cells) == ("inconsistent", "conflict", {})


def test_a_budget_needs_prices():
    with pytest.raises(viadom.InputError, match="price"):
        check_orders(Network(DOMAINS), [], budget=10)


def test_the_result_is_immutable_and_can_be_pickled():
    checked = check_orders(Network(DOMAINS), [{"a": 1, "b": "w"}])
    with pytest.raises(dataclasses.FrozenInstanceError):
        checked[0].verdict = "feasible"
    with pytest.raises(TypeError):
        checked[0].cells["b"] = "x"
    assert {pickle.loads(pickle.dumps(checked))} == {checked}
