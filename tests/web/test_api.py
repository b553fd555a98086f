import json
import random

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

import viadom
from tests.web.serving import ask, assign, car, client_of, hard_after_a_click, solutions
from viadom import Configurator, Network
from viadom.interactive import steps
from viadom.web import create_app
from viadom.web.encoding import in_runs


@pytest.fixture(scope="module")
def client():
    return client_of(car(), cache_size=8)


def holds(decision, solution):
    listed = solution[decision["variable"]] in decision.get("values", [decision.get("value")])
    return listed != (decision["kind"] == "exclude")


def left(variable, decisions):
    """By brute force."""
    found = {each[variable] for each in solutions() if all(holds(decision, each) for decision in decisions)}
    return [value for value in car().domains[variable] if value in found]


def test_any_sequence_of_lists_gets_the_answers_of_brute_force(client):
    rng, decisions = random.Random(0), []
    for _ in range(30):
        variable = rng.choice(car().variables)
        decisions = [each for each in decisions if each["variable"] != variable and rng.random() < 0.9]
        values, kind = left(variable, decisions), rng.choice(["assign", "assign", "exclude", "restrict"])
        narrowing = {"kind": kind, "variable": variable, "values": values[1:]}
        decision = assign(variable, rng.choice(values)) if kind == "assign" or not values[1:] else narrowing
        decisions.insert(rng.randint(0, len(decisions)), decision)

        state = ask(client, "domains", decisions)
        domains = {name: left(name, decisions) for name in car().variables}
        assert state["domains"] == {
            x: values for x, values in domains.items() if tuple(values) != car().domains[x]
        }
        assert state["alternatives"] == {
            each["variable"]: left(each["variable"], [other for other in decisions if other is not each])
            for each in decisions
            if each["kind"] == "assign"
        }
        assert (state["decisions"], state["undecided"], state["is_exact"]) == (decisions, {}, True)


def test_a_click_a_retraction_and_a_swap_each_cost_one_step(monkeypatch):
    client, taken, take = client_of(car()), [], steps.take
    monkeypatch.setattr(steps, "take", lambda *given: taken.extend(map(str, given[2])) or take(*given))
    body, engine, trim = assign("body", "suv"), assign("engine", "hybrid"), assign("trim", "sport")
    for decisions in [body], [body, engine], [body, engine, trim], [engine, trim], [body, engine, trim]:
        ask(client, "domains", decisions)
    ask(client, "domains", [body, trim, assign("engine", "diesel")])
    assert taken == ["body = suv", "engine = hybrid", "trim = sport", "engine = diesel"]


def test_the_cache_forgets_the_oldest(monkeypatch):
    client, taken, take = client_of(car(), cache_size=2), [], steps.take
    monkeypatch.setattr(
        steps, "take", lambda *given: taken.extend(each.value for each in given[2]) or take(*given)
    )
    for colour in "red", "blue", "red", "white", "red", "blue":
        ask(client, "domains", [assign("colour", colour)])
    assert taken == ["red", "blue", "white", "blue"]


def test_explanation_repairs_and_completion(client):
    decisions = [assign("colour", "white"), assign("body", "suv"), assign("gearbox", "manual")]
    why = ask(client, "explanation", decisions, variable="seats", value=4, constraints=True)
    assert (why["decisions"], why["constraints"], why["is_minimal"]) == ([decisions[1]], ["bodies"], True)
    assert ask(client, "repairs", decisions, variable="engine", value="hybrid") == {
        "repairs": [[decisions[2]]]
    }
    solution = ask(client, "completion", decisions, near={"seats": 7, "engine": "petrol"})["solution"]
    assert solution in solutions()
    assert solution["seats"] == 7 and all(holds(each, solution) for each in decisions)


def test_a_conflict_comes_with_its_explanation(client):
    decisions = [assign("body", "suv"), assign("colour", "red"), assign("seats", 4)]
    refusal = ask(client, "domains", decisions, status=409)
    assert (refusal["decision"], refusal["explanation"]["decisions"]) == (decisions[2], decisions[:1])


def test_integers_and_strings_stay_apart():
    client = client_of(Network({"x": [1, "1", 2**70, "\ud800"]}))
    assert client.get("model").json()["variables"] == [{"name": "x", "values": [1, "1", 2**70, "\ud800"]}]
    for value in 1, "1", 2**70:
        assert ask(client, "domains", [assign("x", value)])["domains"] == {"x": [value]}


def spelt_out(members):
    runs = (range(x["from"], x["to"] + 1, x["step"]) if isinstance(x, dict) else [x] for x in members)
    return [value for run in runs for value in run]


def test_a_range_of_millimetres_is_sent_as_runs_on_request():
    width, height = viadom.Variable("width", range(400, 3001)), viadom.Variable("height", range(400, 3001))
    client = client_of(Network([width, height], [(width < 2000) | (height < 1000), width != 700]))
    model = client.get("model?runs=true")
    assert len(model.content) < 400
    assert model.json()["variables"][0]["values"] == [{"from": 400, "to": 3000, "step": 1}]
    assert client.get("model").json()["variables"][0]["values"] == list(range(400, 3001))

    short = ask(client, "domains", [assign("height", 1500)], runs=True)
    assert short["domains"]["width"] == [
        {"from": 400, "to": 699, "step": 1},
        {"from": 701, "to": 1999, "step": 1},
    ]
    plain = ask(client, "domains", [assign("height", 1500)])
    for key in "domains", "alternatives":
        assert {name: spelt_out(members) for name, members in short[key].items()} == plain[key]


def test_runs_spell_out_to_the_same_values_in_the_same_order():
    rng = random.Random(0)
    for _ in range(200):
        values = []
        for _ in range(rng.randint(1, 4)):
            step = rng.choice([-1, 1, 1, 5])
            start = rng.choice([rng.randint(-50, 50), *[each for each in values[-1:] if each != "7"]])
            values += rng.choice([["7"], range(start, start + step * rng.randint(1, 40), step)])
        assert spelt_out(in_runs(values)) == values
    assert in_runs(["none", *range(0, 80, 5)]) == ["none", {"from": 0, "to": 75, "step": 5}]


def test_saved_files_are_the_librarys(client):
    configurator = Configurator(car())
    configurator.assign("seats", 7)
    configurator.exclude("colour", ["red", "blue"])
    saved = configurator.as_dict()
    assert ask(client, "save", saved["decisions"]) == saved | {
        "revision": client.get("model").json()["revision"]
    }
    loaded = client.post("load", json=saved).json()
    assert (loaded["decisions"], loaded["dropped"]) == (saved["decisions"], [])


def test_loading_keeps_what_holds_and_says_why_not_the_rest(client):
    colours = {"kind": "restrict", "variable": "colour", "values": ["red", "pink"]}
    gone = [assign("radio", 1), assign("wheels", 15), {"kind": "post", "name": "mine", "clause": []}]
    decisions = [assign("body", "suv"), *gone, assign("seats", 4), colours]
    loaded = ask(client, "load", decisions, format="viadom-configuration", version=1)
    assert loaded["decisions"] == [decisions[0], {**colours, "values": ["red"]}]
    causes = ["no variable 'radio'", "no value 15", "no posted constraints", "because of body = suv"]
    for dropped, cause in zip(loaded["dropped"], causes, strict=True):
        assert cause in dropped["reason"]


@pytest.mark.parametrize(
    ("route", "body", "status", "cause"),
    [
        ("domains", {"decisions": [assign("bdy", "suv")]}, 422, "Did you mean 'body'?"),
        ("domains", {"decisions": [assign("seats", "5")]}, 422, "Unknown value '5' for 'seats'"),
        ("domains", {"decisions": [assign("seats", 5.0)]}, 422, "decisions[0].assign.value: A value is"),
        ("domains", {"decisions": [assign("seats", True)]}, 422, "an integer or a string"),
        ("domains", {"decisions": [assign("seats", "\ud800")]}, 422, "Unknown value"),
        ("domains", {"decisions": [{"kind": "post"}]}, 422, "no posted constraints"),
        (
            "domains",
            {"decisions": [{"kind": "exclude", "variable": "body", "values": []}]},
            422,
            "at least 1",
        ),
        ("domains", {"decision": []}, 422, "decision: Extra inputs"),
        ("domains", {"decisions": [assign("seats", 5)] * 2001}, 413, "limit of 2,000"),
        ("domains", b'{"decisions": [', 400, "at character 15"),
        ("domains", b'"\xff"', 400, "cannot be read as JSON"),
        pytest.param("domains", b"[" * 100_000, 400, "cannot be read as JSON", id="deep"),
        ("explanation", {"variable": "seats", "value": 5}, 422, "not ruled out"),
        ("repairs", {"variable": "seats"}, 422, "value: Field required"),
        ("completion", {"near": {"seats": 9}}, 422, "Unknown value 9"),
        ("load", {"format": "viadom-configuration", "version": 4}, 422, "Upgrade viadom"),
        ("load", "examples/car/bodies.csv", 422, "not a saved configuration"),
        ("model", {}, 405, "Method Not Allowed"),
        ("nothing", {}, 404, "openapi.json"),
    ],
)
def test_a_bad_request_is_told_its_cause(client, route, body, status, cause):
    content = body if isinstance(body, bytes) else json.dumps(body)
    response = client.post(route, content=content, headers={"Content-Type": "application/json"})
    assert response.status_code == status
    assert cause in response.json()["message"]


def test_at_the_time_limit_domains_are_a_superset_and_other_questions_are_refused():
    client = client_of(hard_after_a_click(), oracle="sat", timeout=0.3)
    state = ask(client, "domains", [assign("a", 1)])
    assert not state["is_exact"] and 1 in state["undecided"]["b"] and "b" not in state["domains"]
    assert ask(client, "completion", [assign("a", 1), assign("b", 1)], status=504)["error"] == "time-limit"
    assert ask(client, "domains", [assign("a", 0)])["is_exact"]


def test_it_can_be_mounted_under_a_prefix():
    shop = FastAPI()
    shop.mount("/cars/build", create_app(car()))
    client = TestClient(shop, base_url="http://localhost/cars/build")
    assert ask(client, "api/v1/domains", [assign("seats", 4)])["domains"]["body"] == ["convertible"]
    assert client.get("openapi.json").json()["servers"] == [{"url": "/cars/build"}]


@pytest.mark.parametrize("option", [{"timeout": 0}, {"timeout": float("nan")}, {"cache_size": -1}])
def test_a_senseless_limit_is_refused(option):
    with pytest.raises(viadom.InputError, match=next(iter(option))):
        create_app(car(), **option)
