"""Forcing and explaining under a budget, against brute force."""

import random
from collections import Counter

import pytest

import viadom
from tests import instances
from tests.pricing import Truth, random_decision, with_random_prices
from tests.random_networks import KINDS, small_network
from tests.spying import results_of
from viadom import Configurator, Decision, ImpossibleDecision, Network
from viadom.diagrams import memory, penalties
from viadom.interactive import budget_conflicts
from viadom.interactive.budget_conflicts import BudgetConflicts
from viadom.interactive.explanations import Question


def shopper(truth, rng, **settings):
    """A configurator with many decisions that a dear product meets."""
    car = Configurator(truth.network, **settings)
    guide = max(rng.choices(truth.products, k=3), key=lambda pair: pair[1])
    for _ in range(25):
        if guide in truth.under([decision := random_decision(truth, rng)]):
            car.decide(decision)
    return car


def check_minimal(truth, conflict, given):
    assert not truth.under([*conflict, *given])
    for left_out in conflict:
        assert truth.under([*(each for each in conflict if each != left_out), *given])


def force(car, truth, choice, found):
    """Returns the decisions that were dropped. `found` receives the results of `fewest_to_give_up`."""
    replaced = (choice.kind, choice.variable)
    others = [each for each in car.decisions if (each.kind, each.variable) != replaced]
    allowed = [truth.under([each]) for each in others]
    costs = [sum(pair not in each for each in allowed) for pair in truth.under([choice])]
    if costs and min(costs) == 0:
        return []
    with pytest.raises(ImpossibleDecision) as refusal:
        car.decide(choice)
    check_minimal(truth, refusal.value.explanation.decisions, [choice])

    def insist():
        if choice.kind == "budget":
            return car.set_budget(choice.amount, force=True)
        return car.assign(choice.variable, choice.value, force=True)

    if not costs:
        with pytest.raises(ImpossibleDecision, match="the model itself"):
            insist()
        return []
    step = insist()
    dropped = [each.decision for each in step.dropped]
    assert len(dropped) == min(costs)
    assert list(car.decisions) == [*(each for each in others if each not in dropped), choice]
    assert truth.under(car.decisions)
    for each, allies in zip(step.dropped, found[-1].values()):
        check_minimal(truth, allies, [each.decision, choice])
        assert all(ally in car.decisions and str(ally) in each.reason for ally in allies)
    return dropped


def force_at_random(seeds, monkeypatch, has_own_budget=False):
    found = results_of(monkeypatch, Question, "fewest_to_give_up")
    seen = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        truth = Truth(with_random_prices(small_network(seed, constraints=(1, 2)), seed))
        if not truth.products:
            continue
        if has_own_budget:
            prices = sorted(price for _, price in truth.products)
            truth = Truth(truth.network.with_budget(prices[len(prices) * 2 // 3]))
        car = shopper(truth, rng)
        name = rng.choice(truth.network.variables)
        assignment = Decision.assign(name, rng.choice(truth.network.domains[name]))
        budget = Decision.budget(
            min(price for _, price in rng.choices(truth.products, k=4)) - (seed % 9 == 0)
        )
        for choice in (budget, assignment):
            dropped = force(car.copy(), truth, choice, found)
            seen.update([len(dropped), *(each.kind for each in dropped)])
    return seen


@pytest.mark.parametrize("has_own_budget", [False, True])
def test_the_fewest_decisions_give_way_and_each_reason_is_minimal(monkeypatch, has_own_budget):
    monkeypatch.setattr(penalties, "_FIRST_LENGTH", 1)
    by_passes = results_of(monkeypatch, BudgetConflicts, "most_that_stay")
    seen = force_at_random(range(20), monkeypatch, has_own_budget)
    assert seen.keys() >= {1, 2, 3, "assign", "exclude", "restrict", "post"}
    assert len(by_passes) > 10


def test_without_a_diagram_they_are_found_by_search(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    assert force_at_random(range(6), monkeypatch).keys() >= {1, 2}


def test_any_posted_constraint_can_give_way(monkeypatch):
    found = results_of(monkeypatch, Question, "fewest_to_give_up")
    switched = results_of(monkeypatch, budget_conflicts, "_with_switches")
    for seed, kind in enumerate(KINDS):
        rules = small_network(seed, kinds=[kind], constraints=(1, 1))
        truth = Truth(with_random_prices(Network(rules.domains), seed))
        posts = list(map(Decision.post, rules.constraints))
        if allowed := truth.under(posts):
            car = Configurator(truth.network)
            guide, _ = max(allowed, key=lambda pair: pair[1])
            car.set_decisions([*posts, *(Decision.assign(*pair) for pair in guide.items())])
            force(car, truth, Decision.budget(min(price for _, price in truth.products)), found)
    assert sum(map(bool, switched)) > len(KINDS)


def test_of_many_independent_options_the_dearest_go():
    network = Network({f"x{price}": (0, 1) for price in range(1, 101)})
    car = Configurator(network.with_prices({f"x{price}": {1: price} for price in range(1, 101)}))
    car.set_decisions(Decision.assign(name, 1) for name in network.variables)
    dropped = car.set_budget(sum(range(1, 41)), force=True).dropped
    assert [each.decision.variable for each in dropped] == list(network.variables[40:])


def test_on_a_tie_the_budget_stays():
    car = Configurator(Network({"a": (0, 1), "b": (0, 1)}).with_prices({"a": {1: 5}, "b": {1: 5}}))
    car.set_budget(5)
    car.assign("a", 1)
    [dropped] = car.assign("b", 1, force=True).dropped
    assert dropped.decision == Decision.assign("a", 1)
    assert dropped.reason == "It rules out b = 1, together with a budget of 5."


def test_the_budget_gives_way_where_that_saves_decisions():
    network = Network(dict.fromkeys("abc", (0, 1)))
    car = Configurator(network.with_prices({"a": {1: 5}, "b": {1: 5}, "c": {1: 10}}))
    car.set_decisions([Decision.assign("a", 1), Decision.assign("b", 1), Decision.budget(10)])
    [dropped] = car.assign("c", 1, force=True).dropped
    assert dropped.decision == Decision.budget(10)
    assert dropped.reason == "It rules out c = 1, together with b = 1."


def test_a_post_that_gives_way_may_be_undefined():
    network = Network({"a": (1, 2), "b": (0, 1)}).with_prices({"b": {1: 5}})
    car = Configurator(network)
    car.post(network["a"] // network["b"])
    assert len(car.set_budget(0, force=True).dropped) == 1


def test_a_complete_pc_loses_as_few_choices_as_cpsat_finds():
    from ortools.sat.python import cp_model

    network = viadom.load(instances.path("feature-models/pc-richmond.xml"), price_attribute="Price")
    car = Configurator(network)
    [pc] = car.sample(seed=0)
    car.set_decisions(Decision.assign(*pair) for pair in pc.items())
    dropped = car.set_budget(1500, force=True).dropped

    model = cp_model.CpModel()
    flags = {name: model.new_bool_var(name) for name in pc}
    for clause in instances.network("feature-models/pc-richmond.dimacs").constraints:
        literals = clause.literals
        model.add_bool_or(flags[x] if (a == 1) == is_taken else ~flags[x] for x, a, is_taken in literals)
    cents = {name: int(100 * sum(part.amount for part in network.prices.parts_of({name: 1}))) for name in pc}
    model.add(sum(cents[name] * flags[name] for name in pc) <= 150_000)
    model.minimize(sum(1 - flags[name] if value else flags[name] for name, value in pc.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    assert len(dropped) == solver.objective_value > 10
