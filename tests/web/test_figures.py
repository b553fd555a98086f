"""Counts, prices and budgets over HTTP, against brute force."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import cache

import pytest

from tests.web.serving import ask, assign, budget, car, client_of, solutions
from viadom import Configurator, InputError, Network, Undecided

COSTS = {
    "body": {"suv": 900, "convertible": 2000, "estate": 300},
    "engine": {"electric": Decimal("1500.50"), "diesel": -200},
    "colour": {"red": 75},
}
BASE, SUV_WITH_SEVEN = 5000, 410


@cache
def priced():
    return car().with_prices(
        {**COSTS, ("body", "seats"): {("suv", 7): SUV_WITH_SEVEN}}, base=BASE, currency="€"
    )


@pytest.fixture(scope="module")
def client():
    return client_of(priced())


def price(product):
    extra = SUV_WITH_SEVEN * ((product["body"], product["seats"]) == ("suv", 7))
    return BASE + extra + sum(costs.get(product[name], 0) for name, costs in COSTS.items())


def products(decisions):
    def holds(decision, product):
        if decision["kind"] == "budget":
            return price(product) <= Decimal(decision["amount"])
        return product[decision["variable"]] == decision["value"]

    return [product for product in solutions() if all(holds(each, product) for each in decisions)]


def by_value(found, name):
    groups = {value: [each for each in found if each[name] == value] for value in car().domains[name]}
    return {value: group for value, group in groups.items() if group}


def span(answer):
    assert answer["is_exact"]
    return Decimal(answer["cheapest"]), Decimal(answer["dearest"])


@pytest.mark.parametrize("seed", range(8))
def test_every_figure_is_that_of_brute_force(client, seed):
    rng = random.Random(seed)
    aim = rng.choice(solutions())
    choices = [assign(name, aim[name]) for name in rng.sample(car().variables, 2)]
    decisions = list(choices)
    if seed % 4:
        decisions.insert(rng.randint(0, 2), budget(price(aim)))
    found, unbudgeted = products(decisions), products(choices)

    domains, counts = ask(client, "domains", decisions)["domains"], ask(client, "counts", decisions)
    prices, beyond = ask(client, "prices", decisions), ask(client, "prices", decisions, over_budget=True)
    assert counts["count"] == str(len(found))
    assert span(prices) == span(beyond) == (min(map(price, found)), max(map(price, unbudgeted)))
    assert prices["parts"] == beyond["parts"]
    for name in car().variables:
        groups = by_value(found, name)
        assert domains.get(name, list(car().domains[name])) == list(groups)
        assert counts["values"][name] == [{"value": x, "count": str(len(each))} for x, each in groups.items()]
        spans = {
            x: (min(map(price, each)), max(map(price, each)))
            for x, each in by_value(unbudgeted, name).items()
        }
        assert {each["value"]: span(each) for each in beyond["values"][name]} == spans
        assert {each["value"]: span(each) for each in prices["values"][name]} == {x: spans[x] for x in groups}

    cheapest = ask(client, "cheapest", decisions)
    assert Decimal(cheapest["price"]) == min(map(price, found))
    for product in (
        cheapest,
        ask(client, "completion", decisions),
        *ask(client, "samples", decisions, number=5)["samples"],
    ):
        assert product["solution"] in found
        parts = sum(Decimal(part["amount"]) for part in product["parts"])
        assert parts == Decimal(product["price"]) == price(product["solution"])


def test_an_alternative_is_priced_as_if_it_were_swapped_in(client):
    answer = ask(
        client, "prices", [assign("seats", 7), assign("body", "suv")], alternatives=True, variables=["seats"]
    )
    swapped = by_value(products([assign("body", "suv")]), "seats")
    assert list(answer["values"]) == ["seats"]
    assert {each["value"]: span(each)[0] for each in answer["values"]["seats"]} == {
        seats: min(map(price, group)) for seats, group in swapped.items()
    }
    assert {"variables": ["body", "seats"], "amount": "410"} in answer["parts"]


def test_the_cheapest_takes_only_the_wishes_that_cost_nothing(client):
    product = ask(client, "cheapest", near={"body": "convertible", "colour": "blue"})["solution"]
    assert (price(product), product["colour"]) == (min(map(price, solutions())), "blue")


def test_a_seed_draws_the_same_samples_again(client):
    first, again, other = (ask(client, "samples", number=20, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_count_has_any_number_of_digits():
    client = client_of(Network({f"x{number}": range(100) for number in range(2200)}))
    assert ask(client, "counts", variables=[])["count"] == "1" + "0" * 4400


def test_a_forced_choice_names_what_goes(client):
    decisions = [assign("colour", "white"), assign("body", "suv")]
    forced = ask(client, "force", decisions, decision=assign("seats", 4))
    assert forced["decisions"] == [decisions[0], assign("seats", 4)]
    assert [each["decision"] for each in forced["dropped"]] == [decisions[1]]
    assert ask(client, "force", decisions, decision=budget(5100))["decisions"] == [decisions[0], budget(5100)]
    assert ask(client, "force", decisions, 409, decision=budget(1))["error"] == "impossible"


def test_a_budget_is_explained_and_saved(client):
    why = ask(client, "explanation", [budget(6000)], variable="body", value="convertible")
    assert why["decisions"] == [budget(6000)]
    assert Decimal(why["cheapest"]) == min(map(price, products([assign("body", "convertible")])))
    saved = ask(client, "save", [budget("6000.50")])
    assert (saved["version"], ask(client, "save")["version"]) == (2, 1)
    loaded = client.post("load", json=saved).json()
    assert (loaded["decisions"], loaded["dropped"]) == ([budget("6000.50")], [])
    [dropped] = client_of(car()).post("load", json=saved).json()["dropped"]
    assert (dropped["decision"], dropped["reason"]) == (budget("6000.50"), "The model has no prices.")


def test_the_usual_budget_holds_until_a_request_names_another():
    client, dear = client_of(priced(), budget=6000), assign("body", "convertible")
    assert client.get("model").json()["budget"] == "6000"
    assert ask(client, "counts")["count"] == str(len(products([budget(6000)])))
    assert ask(client, "counts", [budget(7000)])["count"] == str(len(products([budget(7000)])))
    ask(client, "domains", [dear], 409)
    raised = ask(client, "force", decision=dear)["decisions"]
    assert raised == [dear, budget(min(map(price, products([dear]))))]
    loaded = ask(client, "load", [dear], format="viadom-configuration", version=1)
    assert (loaded["decisions"], loaded["dropped"][0]["decision"]) == ([budget(6000)], dear)
    with pytest.raises(InputError, match="no prices"):
        client_of(car(), budget=6000)


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        ("domains", {"decisions": [{"kind": "budget", "amount": 9000.5}]}, "Money is exact"),
        ("domains", {"decisions": [budget("9,000")]}, "is not an amount"),
        ("counts", {"variables": ["bdy"]}, "Did you mean 'body'?"),
        ("samples", {"number": 101}, "less than or equal to 100"),
    ],
)
def test_a_bad_question_is_told_its_cause(client, route, body, cause):
    assert cause in ask(client, route, status=422, **body)["message"]


def test_a_model_without_prices_says_so():
    client = client_of(car())
    for route, decisions in ("prices", []), ("cheapest", []), ("domains", [budget(1)]):
        assert "has no prices" in ask(client, route, decisions, 422)["message"]


def test_a_click_does_not_wait_for_a_count(monkeypatch):
    started, released = threading.Event(), threading.Event()

    def count(configurator):
        started.set()
        released.wait(60)
        raise Undecided

    monkeypatch.setattr(Configurator, "count", count)
    client = client_of(car(), workers=1)
    with ThreadPoolExecutor() as pool:
        counting = pool.submit(ask, client, "counts", status=504)
        try:
            assert started.wait(30)
            assert ask(client, "domains", [assign("seats", 4)])["domains"]["body"] == ["convertible"]
        finally:
            released.set()
        assert counting.result()["error"] == "undecided"
