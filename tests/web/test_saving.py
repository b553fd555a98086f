"""Files and links, through the service and through the library's readers."""

import json

import pytest

import viadom
from tests.web.serving import ask, assign, bicycles, budget, client_of, edited_bicycles
from viadom import Configurator, Network
from viadom.web import saving

OCEAN = [budget(1500), assign("paint", "ocean")]


@pytest.fixture(scope="module")
def client():
    return client_of(bicycles())


@pytest.fixture(scope="module")
def saved(client):
    return ask(client, "save", OCEAN, complete="defaults")


@pytest.fixture(scope="module")
def product(client):
    return ask(client, "completion", OCEAN, defaults=True)["solution"]


def load(client, file, status=200):
    response = client.post("load", json=file)
    assert response.status_code == status, response.text
    return response.json()


def link(*decisions):
    return {"format": "viadom-configuration", "version": 2, "decisions": list(decisions)}


def opened(client, loaded):
    route = "cheapest" if loaded["complete"] == "cheapest" else "completion"
    return ask(client, route, loaded["decisions"], defaults=True)["solution"]


def whole(configurator):
    return {name: value for name, (value,) in configurator.domains.items()}


@pytest.mark.parametrize(("way", "price"), [("defaults", "895"), ("cheapest", "735")])
def test_a_completed_file_opens_as_the_same_product_in_every_reader(client, tmp_path, way, price):
    product = opened(client, {"decisions": OCEAN, "complete": way})
    saved = ask(client, "save", OCEAN, complete=way)
    assert (saved["version"], saved["price"], saved["currency"]) == (3, price, "€")
    assert saved["revision"] == client.get("model").json()["revision"]
    assert load(client, saved) == {"decisions": OCEAN, "dropped": [], "complete": way, "price_change": None}

    file = tmp_path / "mine.json"
    file.write_text(json.dumps(saved))
    [order] = viadom.check_orders(bicycles(), file)
    assert (order.verdict, order.values) == ("feasible", product)
    for source in file, saved | {"filled": {}}:
        configurator = Configurator(bicycles())
        assert configurator.load(source).dropped == ()
        assert whole(configurator) == product


def test_a_file_without_a_completion_keeps_its_version_and_has_the_lowest_price(client, tmp_path):
    saved = ask(client, "save", OCEAN)
    assert (saved["version"], saved["price"], "complete" in saved) == (2, "735", False)
    dearer = client_of(edited_bicycles(tmp_path, ("options.csv", "€690", "€700.50")))
    words = "The lowest price was €735 when this was saved, and is now €745.50."
    assert load(dearer, saved)["price_change"] == {"saved": "735", "now": "745.50", "words": words}


def test_new_defaults_and_prices_leave_the_product_and_say_that_its_price_moved(saved, product, tmp_path):
    network = edited_bicycles(
        tmp_path, ("options.csv", "€160,x", "€180,"), ("options.csv", "€210,", "€210,x")
    )
    client = client_of(network)
    loaded = load(client, saved)
    assert (loaded["decisions"], loaded["dropped"]) == ([*OCEAN, assign("gears", "hub")], [])
    assert opened(client, loaded) == product
    assert loaded["price_change"]["words"] == "The price was €895 when this was saved, and is now €915."

    configurator = Configurator(network)
    with pytest.warns(viadom.ViadomWarning, match="was 895 when this was saved, and is now 915"):
        configurator.load(saved)
    assert whole(configurator) == product


def test_a_filled_in_value_that_no_longer_holds_is_reported(saved, product, tmp_path):
    network = edited_bicycles(tmp_path, ("rules.csv", "message\n", "message\nlights != clip-on,Sold out\n"))
    client = client_of(network)
    loaded = load(client, saved | {"filled": saved["filled"] | {"bell": "brass"}})
    assert [(each["subject"], each["words"]) for each in loaded["dropped"]] == [
        ("bell: brass", "It is no longer offered."),
        ("Lights: Clip-on", "Sold out."),
    ]
    assert opened(client, loaded) == product | {"lights": "dynamo"}

    (tmp_path / "mine.json").write_text(json.dumps(saved))
    [order] = viadom.check_orders(network, tmp_path / "mine.json")
    assert (order.verdict, order.cells) == ("conflict", {"lights": "clip-on"})
    configurator = Configurator(network)
    [dropped] = configurator.load(saved | {"price": None}).dropped
    assert (str(dropped.decision), whole(configurator)) == ("lights = clip-on", opened(client, loaded))


def test_a_very_large_model_saves_only_the_way_to_fill_it_in(client, product, monkeypatch):
    monkeypatch.setattr(saving, "_MOST_FILLED", 3)
    saved = ask(client, "save", OCEAN, complete="defaults")
    assert saved["filled"] == {} and opened(client, load(client, saved)) == product


def test_a_decision_that_is_added_by_hand_wins_over_what_was_filled_in(client, saved, product):
    edited = saved | {"decisions": [*OCEAN, assign("height", 180)]}
    assert opened(client, load(client, edited)) == product | {"height": 180}
    configurator = Configurator(bicycles())
    assert configurator.load(edited).dropped == () and whole(configurator) == product | {"height": 180}


def test_a_dead_end_of_a_weaker_level_is_saved_without_a_price():
    switch, x, y, z = (viadom.Variable(name, (0, 1)) for name in ("switch", "x", "y", "z"))
    triangle = [(switch == 0) | (a != b) for a, b in [(x, y), (y, z), (x, z)]]
    client = client_of(Network([switch, x, y, z], triangle).with_prices({"x": {1: 5}}), level="ac")
    assert "price" not in ask(client, "save", [assign("switch", 1)])


def test_a_downloaded_product_opens(client, product):
    assert load(client, product)["decisions"] == [assign(*pair) for pair in product.items()]
    [dropped] = load(client, product | {"paint": "pink"})["dropped"]
    assert (dropped["subject"], dropped["words"]) == ("Paint: pink", "It is no longer offered.")
    odd = {"format": "A4", "revision": "b", "decisions": 1}
    assert (
        len(load(client_of(Network({key: [value, 0] for key, value in odd.items()})), odd)["decisions"]) == 3
    )


def test_a_product_of_more_values_than_a_request_may_decide_opens_as_a_completion(product):
    client = client_of(bicycles(), max_decisions=3)
    wanted = product | {"model": "gravel", "handlebar": "drop"}
    assert opened(client, load(client, wanted)) == wanted
    assert load(client, wanted | {"height": 150, "drive": "belt"}, 413)["error"] == "too-large"


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"complete": "dearest"}, "complete"), ({"filled": {"paint": []}}, "filled"), ({"price": 1.5}, "price")],
)
def test_a_damaged_record_is_refused_by_name(client, saved, change, cause):
    assert cause in load(client, saved | change, 422)["message"]
    with pytest.raises(viadom.FormatError, match=cause):
        Configurator(bicycles()).load(saved | change)


def test_further_keys_in_an_older_version_are_still_passed_over(client):
    file = link(*OCEAN) | {"complete": True, "price": 1.5, "revision": 7}
    assert load(client, file) == {"decisions": OCEAN, "dropped": [], "complete": None, "price_change": None}


@pytest.mark.parametrize("file", [{}, {"name": "left-pad"}, {"paint": ["ocean"]}, [], 7])
def test_any_other_json_is_refused(client, file):
    assert "not a saved configuration" in load(client, file, 422)["message"]


def test_a_change_of_letter_case_drops_nothing(client):
    old = link(assign("PAINT", "Ocean"), {"kind": "exclude", "variable": "Gears", "values": ["HUB", "hub"]})
    now = [assign("paint", "ocean"), {"kind": "exclude", "variable": "gears", "values": ["hub"]}]
    loaded = load(client, old)
    assert (loaded["decisions"], loaded["dropped"]) == (now, [])
    configurator = Configurator(bicycles())
    assert configurator.load(old).dropped == () and configurator.as_dict()["decisions"] == now


def test_letter_case_is_not_guessed_where_it_tells_names_apart():
    client = client_of(Network({"size": ["mm", "MM"], "usb": [0, 1]}))
    loaded = load(client, link(assign("size", "Mm"), assign("usb", 1), assign("USB", 0)))
    assert loaded["decisions"] == [assign("usb", 1)] and len(loaded["dropped"]) == 2
