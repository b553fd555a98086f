import random
from decimal import Decimal

import pytest

from tests.brute_force import values_in
from tests.pricing import Truth, random_decision, with_random_prices
from tests.random_networks import small_network
from viadom import Configurator, Decision, ImpossibleDecision, InputError, Network, Variable
from viadom.diagrams import memory


def cars():
    body, engine = Variable("body", ["hatch", "suv"]), Variable("engine", ["small", "large", "electric"])
    roof = Variable("roof", ["steel", "glass"])
    network = Network(
        [body, engine, roof], [(body == "suv").implies(engine != "small").named("An SUV is heavy")]
    )
    prices = {
        "body": {"suv": 1500},
        "engine": {"large": 620, "electric": 1900},
        ("body", "roof"): {("suv", "glass"): 300, ("hatch", "glass"): Decimal("199.50")},
    }
    return network.with_prices(prices, base=7000)


def test_a_budget_is_a_decision_like_any_other():
    car = Configurator(cars())
    assert dict(car.set_budget(9000).removed) == {"body": ("suv",)}
    assert dict(car.set_budget("7199.49").removed) == {"engine": ("large", "electric"), "roof": ("glass",)}
    assert (car.budget, len(car.decisions), car.count()) == (Decimal("7199.49"), 1, 1)
    assert car.removed_after("roof", "glass") == Decision.budget("7199.49")
    assert car.price_range() == (7000, 10700)
    car.undo()
    assert car.budget == 9000
    assert car.retract(Decision.budget(9000)).restored.size == 1
    car.set_budget(9000)
    assert dict(car.set_budget(None).restored) == {"body": ("suv",)} and not car.decisions


def test_an_explanation_names_the_cheapest_product():
    car = Configurator(cars())
    car.assign("body", "suv")
    car.set_budget(9200)
    reason = car.explain("roof", "glass")
    assert str(reason) == "body = suv and a budget of 9,200; the cheapest such product costs 9,420"
    assert reason.cheapest == 9420 and car.explain("engine", "small").cheapest is None
    assert list(map(str, car.explain("roof", "glass", constraints=True).constraints)) == ["An SUV is heavy"]
    with pytest.raises(
        ImpossibleDecision, match=r"9,000 is impossible, because of body = suv; .* costs 9,120\."
    ):
        car.set_budget(9000)
    assert car.budget == 9200
    for force in (False, True):
        with pytest.raises(ImpossibleDecision, match="the model itself; the cheapest product costs 7,000"):
            car.set_budget(10, force=force)


def test_a_budget_and_a_choice_can_each_be_forced():
    car = Configurator(cars())
    car.assign("body", "suv")
    car.assign("roof", "glass")
    assert [str(each.decision) for each in car.set_budget(9000, force=True).dropped] == ["body = suv"]
    assert car.repair("body", "suv") == [(Decision.budget(9000),)]
    assert [str(each.decision) for each in car.assign("body", "suv", force=True).dropped] == [
        "a budget of 9,000"
    ]


def test_only_a_configuration_with_a_budget_needs_version_2(tmp_path):
    car = Configurator(cars())
    car.assign("roof", "glass")
    assert car.as_dict()["version"] == 1
    car.set_budget(Decimal("8000.10"))
    assert (car.as_dict()["version"], car.as_dict()["decisions"][1]) == (
        2,
        {"kind": "budget", "amount": "8000.10"},
    )
    car.save(tmp_path / "car.json")
    assert not (again := Configurator(cars())).load(tmp_path / "car.json").dropped
    assert (again.decisions, again.domains) == (car.decisions, car.domains)
    [dropped] = Configurator(Network(cars().domains)).load(tmp_path / "car.json").dropped
    assert "has no prices" in dropped.reason
    [dropped] = Configurator(cars().with_prices({}, base=5000)).load(tmp_path / "car.json").dropped
    assert "costs 12,000" in dropped.reason


def test_questions_that_have_no_answer():
    car = Configurator(Network({"x": [0, 1]}))
    for question in (car.price_range, car.price_ranges, car.cheapest, lambda: car.set_budget(5)):
        with pytest.raises(InputError, match="has no prices"):
            question()
    with pytest.raises(InputError, match="is a float"):
        Configurator(cars()).set_budget(9000.0)
    for settings in ({"number": -1}, {"number": 1.5}, {"seed": "a"}):
        with pytest.raises(InputError, match="whole number"):
            car.sample(**settings)
    assert (car.decisions, car.sample(0)) == ((), [])


@pytest.mark.parametrize("most_bytes", [memory.MOST_BYTES, 0])
def test_a_dead_end_of_a_weak_level_is_reported(most_bytes, monkeypatch):
    a, b, c = (Variable(name, range(3)) for name in "abc")
    car = Configurator(Network([a, b, c], [a != b, b != c, a != c]).with_prices({"a": {0: 1}}), "ac")
    car.set_decisions(Decision.exclude(name, 2) for name in "abc")
    assert (car.count(), car.counts()["a"]) == (0, {})
    monkeypatch.setattr(memory, "MOST_BYTES", most_bytes)
    (fresh := Configurator(car.network, "ac")).set_decisions(car.decisions)
    for question in (car.sample, fresh.price_range, fresh.price_ranges, fresh.cheapest):
        with pytest.raises(ImpossibleDecision, match="No solution is left"):
            question()


@pytest.mark.parametrize("most_bytes", [memory.MOST_BYTES, 0])
def test_stages_and_explanations_agree_with_brute_force(most_bytes, monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", most_bytes)
    priced = 0
    for seed in range(30):
        truth, rng = Truth(network := with_random_prices(small_network(seed), seed)), random.Random(seed)
        if len(truth.products) < 4:
            continue
        car, decisions = Configurator(network, oracle="mac"), []
        for decision in (random_decision(truth, rng) for _ in range(6)):
            decisions += [decision] * bool(truth.under([*decisions, decision]))
        car.set_decisions(decisions)
        car.set_decisions(car.decisions[1:])
        for count, stage in enumerate(car.stages):
            assert dict(stage) == values_in([each for each, _ in truth.under(car.decisions[:count])], network)
        for name, domain in network.domains.items():
            for value in set(domain) - set(car.domains[name]):
                reason, wish = car.explain(name, value, constraints=True), Decision.assign(name, value)
                assert not truth.under([wish, *reason.decisions])
                for left_out in reason.decisions:
                    rest = truth.under([wish, *(each for each in reason.decisions if each != left_out)])
                    assert rest and (left_out.kind != "budget" or reason.cheapest == min(p for _, p in rest))
                priced += reason.cheapest is not None
                for left_out in (None, *reason.constraints):
                    kept = [each for each in reason.constraints if each is not left_out]
                    part = Truth(Network(network.domains, kept).with_prices(network.prices))
                    assert bool(part.under([wish, *reason.decisions])) == (left_out is not None)
    assert priced > 3
