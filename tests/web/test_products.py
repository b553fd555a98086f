"""Completions, totals and quotes, against brute force."""

import random
from decimal import Decimal

import pytest

import viadom
from tests.web.serving import ask, assign, budget, car, client_of, edited_bicycles, solutions
from viadom.models.charges import Charge
from viadom.runtime.deadline import Deadline
from viadom.web import products


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """With fewer heights and paints, for the sake of brute force."""
    fewer = [
        ("150..200 step 5", "155..195 step 20"),
        (",,moss,Moss,,,,\n", ""),
        (",,honey,Honey,,€45,,\n", ""),
    ]
    return edited_bicycles(tmp_path_factory.mktemp("shop"), *(("options.csv", *edit) for edit in fewer))


@pytest.fixture(scope="module")
def client(network):
    return client_of(network)


@pytest.fixture(scope="module")
def priced(network):
    """All products, in the order of a completion: by the defaults that they have, and then by their first values."""
    defaults = [(each.name, each.default) for each in network.options if each.default is not None]

    def rank(product):
        misses = [product[name] != default for name, default in defaults]
        return misses, [values.index(product[name]) for name, values in network.domains.items()]

    return [(each, network.prices.price_of(each)) for each in sorted(solutions(lambda: network), key=rank)]


def completed(priced, chosen, most, way):
    fitting = (pair for pair in priced if chosen.items() <= pair[0].items() and pair[1] <= most)
    return next(fitting, None) if way == "defaults" else min(fitting, key=lambda pair: pair[1], default=None)


@pytest.mark.parametrize(("way", "route"), [("defaults", "completion"), ("cheapest", "cheapest")])
@pytest.mark.parametrize("seed", range(3))
def test_a_values_total_is_the_price_of_the_completed_product_after_its_click(
    network, client, priced, way, route, seed
):
    rng = random.Random(seed)
    product, price = rng.choice(priced)
    chosen = dict(rng.sample(sorted(product.items()), 3))
    most = price + 200 if seed else 10_000
    decisions = [*[budget(most)][:seed], *(assign(*pair) for pair in chosen.items())]

    whole = ask(client, route, decisions, defaults=True)
    assert (whole["solution"], Decimal(whole["price"])) == completed(priced, chosen, most, way)
    totals = ask(client, "totals", decisions, complete=way)
    assert totals["is_complete"] and totals["price"] == whole["price"]
    for variable, values in network.domains.items():
        after = {value: completed(priced, chosen | {variable: value}, most, way) for value in values}
        found = {each["value"]: Decimal(each["price"]) for each in totals["values"][variable]}
        assert found == {value: pair[1] for value, pair in after.items() if pair}


def test_near_comes_before_the_defaults(client):
    solution = ask(client, "completion", near={"model": "cargo"}, defaults=True)["solution"]
    assert (solution["model"], solution["height"], solution["gears"]) == ("cargo", 175, "hub")
    assert ask(client, "completion")["solution"]["height"] == 155


def test_totals_leave_out_what_the_time_limit_cut_short(client, monkeypatch):
    after_click = products._after_click

    def slow_for_paint(configurator, variable, value):
        if variable == "paint":
            monkeypatch.setattr(Deadline, "expired", True)
        return after_click(configurator, variable, value)

    monkeypatch.setattr(products, "_after_click", slow_for_paint)
    totals = ask(client, "totals")
    assert not totals["is_complete"] and list(totals["values"]) == ["model", "frame", "height"]


@pytest.fixture(scope="module")
def panes():
    width = viadom.Variable("width", range(400, 2001))
    network = viadom.Network([width, viadom.Variable("glass", ["clear", "frosted"])])
    cutting = Charge("Cutting", width * 7, sku="CUT-1", divisor=300)
    return client_of(network.with_prices({"glass": {"frosted": 12}}, base=20).with_prices([cutting]))


def test_a_long_range_has_totals_only_if_it_is_named(panes):
    assert list(ask(panes, "totals")["values"]) == ["glass"]
    named = ask(panes, "totals", complete="cheapest", variables=["width"])["values"]["width"]
    assert named[-1] == {"value": 2000, "price": "66.67"}


def test_every_whole_product_has_a_parts_list_that_adds_up(panes):
    decisions = [assign("width", 1000), assign("glass", "frosted")]
    cutting = {"sku": "CUT-1", "label": "Cutting", "quantity": "1", "amount": "23.33", "variables": ["width"]}
    [drawn] = ask(panes, "samples", decisions)["samples"]
    for whole in drawn, ask(panes, "completion", decisions), ask(panes, "cheapest", decisions):
        assert cutting in whole["parts_list"]
        assert sum(Decimal(each["amount"]) for each in whole["parts_list"]) == Decimal(whole["price"])
        assert whole["price"] == "55.33"
    settled = ask(panes, "prices", decisions[:1], variables=[])["parts"]
    assert settled[-1] == {"variables": ["width"], "amount": "23.33", "label": "Cutting"}


def quote(client, product, status=200, **rest):
    revision = client.get("model").json()["revision"]
    response = client.post("quote", json={"product": product, "revision": revision, **rest})
    assert response.status_code == status, response.text
    return response.json()


def test_a_quote_is_given_for_just_the_products_of_brute_force(network, client, priced):
    rng = random.Random(0)
    verdicts = set()
    for _ in range(30):
        product = {name: rng.choice(values) for name, values in network.domains.items()}
        price = next((price for each, price in priced if each == product), None)
        answer = quote(client, product, 409 if price is None else 200)
        verdicts.add(answer.get("error"))
        if price is not None:
            assert (answer["product"], Decimal(answer["price"]), answer["currency"]) == (product, price, "€")
            assert sum(Decimal(each["amount"]) for each in answer["parts_list"]) == price
    assert verdicts == {None, "impossible"}


def test_a_quote_is_refused_if_incomplete_unknown_stale_or_at_another_price(client, priced):
    product, price = priced[0]
    assert quote(client, product, price=f"{price}.00")["price"] == "850"
    wrong = quote(client, product, 409, price="1")
    assert (wrong["error"], wrong["words"]) == ("wrong-price", "The price is €850, and not €1.")
    assert quote(client, product, 409, revision="0")["error"] == "model-changed"
    assert "revision" in quote(client, product, 422, revision=None)["message"]
    assert quote(client, product | {"bell": "brass"}, 422)["error"] == "unknown-name"
    assert quote(client, product | {"height": "175"}, 422)["error"] == "unknown-name"
    unpainted = {name: value for name, value in product.items() if name != "paint"}
    assert quote(client, unpainted, 422)["missing"] == ["paint"]


def test_a_model_without_prices_confirms_the_product_alone():
    client = client_of(car())
    product = ask(client, "completion")["solution"]
    answer = quote(client, product, price=None)
    assert (answer["price"], answer["parts_list"]) == (None, [])
    assert "no prices" in quote(client, product, 422, price="5")["message"]
