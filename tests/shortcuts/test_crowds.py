"""Every shortcut fires on these networks, and the answers are still those of brute force."""

import random

import pytest

import viadom
from tests import instances
from tests.shortcuts.crowds import BruteForce, Crowd, PlainClosure
from tests.shortcuts.loose_networks import loosely_tied
from tests.shortcuts.soak import soak, with_some_prices
from viadom import Configurator, Decision
from viadom.consistency import trees


def crowds(seeds, **settings):
    for seed in seeds:
        network, extras = loosely_tied(seed)
        truth = BruteForce(network)
        if truth.solutions:
            yield Crowd(Configurator(network, **settings), truth, random.Random(seed), extras)


def click(crowd, times):
    for _ in range(times):
        crowd.check(crowd.click())


@pytest.mark.parametrize(("oracle", "seeds"), [("auto", range(30)), ("sat", range(30, 40))])
def test_customers_on_copies_are_offered_exactly_what_is_possible(oracle, seeds, taken):
    for crowd in crowds(seeds, oracle=oracle):
        for _ in range(6):
            crowd.customers = [crowd.original.copy()]
            click(crowd, 10)
    expected = ["region", "empty region", "region with helpers", "known solutions", "budget's pass"]
    expected += ["one closure for many", "bounds after a retraction"]
    expected += ["sweep", "mended solutions"] if oracle == "auto" else []
    assert [name for name in expected if taken[name] < 10] == []


@pytest.mark.parametrize("restoration", ["last", "dichotomic"])
def test_restored_stages_and_alternatives_are_exact(restoration, taken):
    for crowd in crowds(range(40, 60), restoration=restoration):
        for _ in range(10):
            click(crowd, 2)
            crowd.check_history(crowd.click())
    assert taken["restored stages"] >= 10 and taken["sweep with held values"] >= 10


def test_the_stages_of_decisions_that_shared_one_closure_are_exact(taken):
    """Few solutions are known yet, so restoration has to search."""
    for crowd in crowds(range(100, 160), restoration="dichotomic"):
        rng, customer = crowd.rng, crowd.original
        product = rng.choice(crowd.truth.solutions)
        decisions = [Decision.assign(*pair) for pair in rng.sample(sorted(product.items()), 5)]
        decisions += [each for each in crowd.extras if each.kind == "post"]
        rng.shuffle(decisions)
        if crowd.truth(decisions):
            customer.set_decisions(decisions)
            crowd.check_history(customer)
    assert taken["witness for later stages"] >= 10


def test_values_outside_the_core_are_all_possible(monkeypatch, taken):
    monkeypatch.setattr(trees, "WIDE", 1)
    for crowd in crowds(range(60, 90)):
        assert dict(viadom.enforce(crowd.original.network).domains) == crowd.truth([])
        click(crowd, 20)
    assert taken["trees"] >= 30


@pytest.mark.parametrize(
    ("name", "runs"),
    [("berkeleydb.uvl", 40), ("busybox.uvl", 40), ("pc-richmond.xml", 20), ("automotive01.uvl", 3)],
)
def test_clicks_on_real_models_equal_a_closure_with_no_shortcut(name, runs, taken):
    customers = list(soak(instances.network(f"feature-models/{name}"), runs))
    assert len(customers) == runs
    assert taken["region"] + taken["empty region"] and taken["known solutions"] and taken["sweep"]
    assert taken["mended solutions"]


def test_the_other_shortcuts_fire_on_a_real_model_too(taken):
    network, budgets = with_some_prices(instances.network("feature-models/busybox.uvl"), random.Random(0))
    original, truth = Configurator(network), PlainClosure(network)
    for seed in range(8):
        crowd = Crowd(original, truth, random.Random(seed), budgets if seed % 2 else ())
        click(crowd, 12)
        crowd.check_history(crowd.click())
    expected = ["budget's pass", "one closure for many", "bounds after a retraction", "restored stages"]
    assert [name for name in expected if not taken[name]] == []


def test_trees_fire_on_a_compiled_minizinc_model(taken):
    closure = viadom.enforce(viadom.load(instances.path("../cases/projection/product.fzn")))
    assert taken["trees"] and closure.domains["net"] == tuple(range(94))
