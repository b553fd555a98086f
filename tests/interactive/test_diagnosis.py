import random
from collections import Counter

import pytest

from tests.brute_force import all_solutions
from tests.pricing import with_random_prices
from tests.random_networks import small_network
from viadom import Decision, InputError, Network, UnknownNameError, Variable, generators
from viadom.interactive import diagnosis
from viadom.interactive.diagnosis import diagnose
from viadom.models.network import with_only

X, Y, Z = (Variable(name, range(3)) for name in "xyz")
CHAIN = Network([X, Y, Z], [X < Y, Y <= Z, X != Z])


def matching(products, pairs):
    return [each for each in products if all(each[name] == value for name, value in pairs)]


def without_each(items):
    return [[*items[:at], *items[at + 1 :]] for at in range(len(items))]


def check_diagnosis(network, products, budget, asked, given):
    """Returns the kind of answer."""
    found = diagnose(network.with_budget(budget), *(asked or ()), assign=given, oracle="mac")
    price_of, wanted = network.prices.price_of, [asked] if asked else []
    affordable = [each for each in products if budget is None or price_of(each) <= budget]
    if matching(affordable, [*given.items(), *wanted]):
        assert (found.status, found.explanation, found.is_about_value) == ("satisfiable", None, False)
        return "solution"
    reason = found.explanation
    assert found.status == "unsatisfiable" and reason.is_minimal
    blamed = [(each.variable, each.value) for each in reason.decisions if each.kind == "assign"]
    assert set(blamed) <= given.items()
    if asked and given.get(asked[0], asked[1]) != asked[1]:
        assert (blamed, reason.constraints) == ([(asked[0], given[asked[0]])], ()) and found.is_about_value
        return "rival"
    is_budget = bool(matching(products, [*given.items(), *wanted]))
    allowed = affordable if is_budget else products
    assert found.is_about_value == bool(matching(allowed, given.items()))
    fixed = wanted if found.is_about_value else []
    assert not matching(allowed, blamed + fixed)
    assert all(matching(allowed, rest + fixed) for rest in without_each(blamed))
    if is_budget:
        assert reason.decisions[len(blamed) :] == (Decision.budget(budget),) and reason.constraints is None
        assert reason.cheapest == min(map(price_of, matching(products, blamed + fixed)))
        return "budget", found.is_about_value
    assert len(reason.decisions) == len(blamed) and reason.cheapest is None
    domains = dict(network.domains) | {name: [value] for name, value in blamed + fixed}
    assert not all_solutions(with_only(network, reason.constraints), domains)
    assert all(all_solutions(with_only(network, rest), domains) for rest in without_each(reason.constraints))
    return "constraints", found.is_about_value


def test_a_diagnosis_is_true_and_minimal():
    kinds = Counter()
    for seed in range(40):
        rng, network = random.Random(seed), with_random_prices(small_network(seed), seed)
        products = all_solutions(network)
        prices = sorted(map(network.prices.price_of, products)) or [0]
        for _ in range(5):
            names = rng.sample(network.variables, rng.randint(0, min(2, len(network.variables))))
            given = {name: rng.choice(network.domains[name]) for name in names}
            name = rng.choice(network.variables)
            asked = (name, rng.choice(network.domains[name])) if rng.random() < 0.8 else None
            budget = rng.choice([None, prices[0] - 1, prices[0], prices[0], rng.choice(prices)])
            kinds[check_diagnosis(network, products, budget, asked, given)] += 1
    assert len(kinds) == 6 and min(kinds.values()) >= 3, kinds


def test_a_time_limit_leaves_the_status_unknown():
    found = diagnose(generators.pigeonhole(14), timeout=0)
    assert (found.status, found.explanation) == ("unknown", None)


def test_ctrl_c_keeps_a_true_explanation(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(diagnosis, "find_conflict", interrupt)
    found = diagnose(CHAIN, "y", 2, assign={"x": 0, "z": 1})
    assert found.status == "unsatisfiable" and found.is_about_value
    assert found.explanation.decisions == (Decision.assign("z", 1),)
    assert found.explanation.constraints == CHAIN.constraints and not found.explanation.is_minimal


def test_bad_questions_are_refused():
    with pytest.raises(InputError, match="Give both, or neither"):
        diagnose(CHAIN, "x")
    with pytest.raises(UnknownNameError, match="value 7"):
        diagnose(CHAIN, "x", 7, assign={"x": 0})
    with pytest.raises(UnknownNameError, match="variable 'w'"):
        diagnose(CHAIN, assign={"w": 0}, timeout=0)
    with pytest.raises(InputError):
        diagnose(CHAIN, assign={"x": [0, 1]})
