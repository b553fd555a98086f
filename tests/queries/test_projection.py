"""Counts, samples and solutions over some of the variables, against brute force."""

import random
from collections import Counter

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.clicking import clause_components
from tests.pricing import Truth, random_decision, with_random_prices
from tests.random_networks import small_network
from tests.shortcuts.loose_networks import loosely_tied
from tests.spying import results_of
from viadom import Configurator, Network, Variable
from viadom.diagrams import definability, store
from viadom.models.features import features_in
from viadom.models.projection import Projection
from viadom.runtime.deadline import NEVER


def network_of(seed):
    return [small_network, clause_components, lambda seed: loosely_tied(seed)[0]][seed % 3](seed)


def some_variables(network, rng):
    return rng.sample(network.variables, rng.randint(0, min(6, len(network.variables))))


def projected(solutions, over):
    return {tuple(each[name] for name in over) for each in solutions}


@pytest.mark.parametrize("seed", range(120))
def test_a_projected_count_is_that_of_brute_force(seed):
    network, rng = network_of(seed), random.Random(seed)
    solutions = all_solutions(network)
    for _ in range(3):
        over = some_variables(network, rng)
        assert viadom.count_solutions(network, over=over) == len(projected(solutions, over)), over


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize(
    "options", [{}, {"heuristic": "lex"}, {"oracle": "sat"}, {"maintain": "fc"}, {"maintain": "nic"}], ids=str
)
def test_solutions_gives_each_product_once(seed, options):
    network = [small_network, clause_components][seed % 2](seed)
    over = some_variables(network, random.Random(seed))[:3]
    found = list(viadom.solutions(network, over=over, **options))
    assert all(list(each) == over for each in found)
    assert sorted(map(repr, (tuple(each.values()) for each in found))) == sorted(
        map(repr, projected(all_solutions(network), over))
    )


@pytest.mark.parametrize("seed", range(60))
def test_decisions_and_budgets_on_uncounted_variables_hold(seed):
    network, rng = with_random_prices(network_of(seed), seed), random.Random(seed)
    truth = Truth(network)
    if not truth.products:
        return
    car, over = Configurator(network), some_variables(network, rng)
    for _ in range(5):
        products = projected([each for each, _ in truth.under(car.decisions)], over)
        assert car.count(over=over) == len(products), car.decisions
        by_value = {name: Counter(each[place] for each in products) for place, name in enumerate(over)}
        assert car.counts(over=over) == by_value
        assert {tuple(each.values()) for each in car.sample(4, seed=seed, over=over)} <= products
        decision = random_decision(truth, rng)
        if truth.under([*car.decisions, decision]):
            car.decide(decision)
    assert car.count() == len(truth.under(car.decisions))


def test_samples_are_uniform_over_the_products_and_not_over_the_solutions():
    size, *extras = variables = [Variable("size", range(4)), *(Variable(f"e{n}", (0, 1)) for n in range(10))]
    network = Network(variables, [(each == 1).implies(size == 3) for each in extras])
    drawn = Counter(each["size"] for each in Configurator(network).sample(4000, seed=1, over="size"))
    # 16.3 is the 0.1% point of chi-squared with three degrees of freedom.
    assert sum((drawn[value] - 1000) ** 2 / 1000 for value in range(4)) < 16.3


def test_the_samples_of_a_minizinc_model_are_uniform_and_whole():
    network = viadom.load(instances.path("../cases/projection/subcircuit.fzn"))
    samples = Configurator(network).sample(4200, seed=1)
    assert not any(map(network.violated_by, samples[:50]))
    drawn = Counter(tuple(each[name] for name in network.concrete) for each in samples)
    # 45.3 is the 0.1% point with twenty degrees of freedom.
    assert len(drawn) == 21 and sum((count - 200) ** 2 / 200 for count in drawn.values()) < 45.3


def test_exactly_the_determined_variables_are_counted_too():
    added = 0
    for seed in range(90):
        network = network_of(seed)
        over, solutions = some_variables(network, random.Random(seed)), all_solutions(network)
        counted = Projection(network, over).counted
        wider = definability.with_determined(network, counted, NEVER)
        products = len(projected(solutions, over))
        for name, is_counted in zip(network.variables, wider):
            assert is_counted == (len(projected(solutions, [*over, name])) == products), (seed, name)
        added += int(wider.sum() - counted.sum()) * bool(solutions)
    assert added > 30


@pytest.mark.parametrize("seed", range(30))
def test_a_count_is_right_when_few_clauses_are_read(seed, monkeypatch):
    monkeypatch.setattr(definability, "_MOST_CLAUSES", seed)
    network = network_of(seed)
    over = some_variables(network, random.Random(seed))
    assert viadom.count_solutions(network, over=over) == len(projected(all_solutions(network), over))


def test_concrete_features_of_a_real_model(monkeypatch):
    network = instances.network("feature-models/busybox.uvl")
    abstract = {each.name for each in features_in(network.features) if each.abstract}
    assert abstract and set(network.concrete) == set(network.variables) - abstract
    widened = results_of(monkeypatch, store, "with_determined")
    count = viadom.count_solutions(network, over=network.concrete)
    assert widened[0].sum() > len(network.concrete)
    monkeypatch.setattr(store, "with_determined", lambda network, counted, deadline: counted)
    assert viadom.count_solutions(network, over=network.concrete) == count


def test_an_unknown_variable_is_named():
    with pytest.raises(viadom.UnknownNameError, match="sise"):
        viadom.count_solutions(Network({"size": (1, 2)}), over=["sise"])
