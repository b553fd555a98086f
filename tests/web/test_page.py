"""End to end, in headless Chromium."""

import json

import pytest
from fastapi import FastAPI
from playwright.sync_api import expect

import viadom
from tests import instances
from tests.web.serving import assign, car, hard_after_a_click, served, solutions
from viadom.web import create_app

#: body = suv and seats = 7. Links of this version must open for ever.
LINK = (
    "#v1.eyJkZWNpc2lvbnMiOltbImFzc2lnbiIsImJvZHkiLCJzdXYiXSxb"
    "ImFzc2lnbiIsInNlYXRzIiw3XV0sImNvbXBsZXRlIjpmYWxzZX0"
)
PHONE = """\
features
  Phone
    mandatory
      Screen
        alternative
          Basic
          Sharp
    optional
      Camera
constraints
  Camera => Sharp
"""


@pytest.fixture(scope="module")
def url():
    """Mounted under a prefix, which is the harder case."""
    shop = FastAPI()
    shop.mount("/shop/car", create_app(car()))
    with served(shop) as address:
        yield f"{address}shop/car/"


def test_choose_swap_ask_why_repair_retract_complete_and_reload(user, url):
    user.open(url.removesuffix("/"))
    user.pick("body", "suv")
    user.pick("engine", "electric")
    assert user.states("gearbox") == {
        "manual": "ruled out",
        "automatic": "ruled out",
        "single-speed": "forced",
    }
    assert list(user.states("seats").items()) == [("4", "ruled out"), ("5", "possible"), ("7", "possible")]
    left = [each for each in solutions() if (each["body"], each["engine"]) == ("suv", "electric")]
    settled = sum(len({each[variable] for each in left}) == 1 for variable in car().variables)
    assert user.bar() == f"{settled} of 10 options settled {len(left)} possible products"
    assert list(user.states("engine").values()) == ["ruled out", "alternative", "chosen", "alternative"]
    expect(user.page.get_by_role("status")).to_contain_text("gearbox (single-speed)")

    user.pick("engine", "hybrid")
    user.pick("colour", "red")
    assert user.choices() == ["body: suv", "engine: hybrid", "colour: red"]

    user.pick("engine", "petrol")
    dialog = user.page.get_by_role("dialog")
    expect(dialog.get_by_role("listitem").first).to_have_text("body: suv")
    dialog.get_by_text("Which rules say so?").click()
    expect(dialog.locator("details li")).to_have_text(["bodies"])
    expect(dialog.get_by_text("body is no longer “suv”")).to_be_visible()
    user.press("Choose it anyway")
    assert user.choices() == ["engine: petrol", "colour: red"]

    user.press("Remove colour: red")
    assert user.states("trim")["luxury"] == "possible"
    user.press("Undo")
    assert user.states("trim")["sport"] == "forced"
    user.press("Redo")

    user.press("Complete")
    product = json.loads(user.download("Download the whole product").read_text())
    assert product["engine"] == "petrol" and not car().violated_by(product)
    assert user.states("body")[product["body"]] == "filled in"

    before = {variable: user.states(variable) for variable in car().variables}
    user.page.reload()
    user.wait()
    assert {variable: user.states(variable) for variable in car().variables} == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_go_both_ways_between_the_page_and_the_library(user, url, tmp_path, encoding):
    user.open(url + LINK)
    configurator = viadom.Configurator(car())
    configurator.load(user.download("Save"))
    assert list(map(str, configurator.decisions)) == ["body = suv", "seats = 7"]

    configurator.exclude("colour", "red")
    saved = configurator.as_dict()
    saved["decisions"].append(assign("roof", "fabric"))
    (tmp_path / "old.json").write_text(json.dumps(saved, indent=2), encoding, newline="\r\n")
    user.page.locator("#file").set_input_files(tmp_path / "old.json")
    expect(user.page.get_by_role("alert")).to_contain_text("roof: fabric — It does not go with")
    assert user.choices() == ["body: suv", "seats: 7", "colour: not red"]

    user.page.locator("#file").set_input_files(__file__)
    expect(user.page.get_by_role("alert")).to_contain_text("test_page.py is not a saved configuration")
    assert len(user.choices()) == 3


@pytest.mark.parametrize(("link", "message"), [(LINK[:40], "damaged"), ("#v3.e30", "later version")])
def test_a_link_that_cannot_be_read_says_so_and_the_page_still_works(user, url, link, message):
    user.open(url + link)
    expect(user.page.get_by_role("alert")).to_contain_text(message)
    user.pick("seats", "7")
    assert user.choices() == ["seats: 7"]


def test_an_open_page_outlives_an_outage_and_a_change_of_model(user):
    apps = [create_app(car())]

    async def current(scope, receive, send):
        await apps[-1](scope, receive, send)

    with served(current) as address:
        user.open(address + LINK)
        user.page.route("**/domains", lambda route: route.abort(), times=1)
        user.pick("colour", "red")
        expect(user.page.get_by_role("alert")).to_contain_text("cannot be reached")
        apps.append(create_app(viadom.Network({"body": ["suv"], "seats": [5], "colour": ["red"]})))
        user.press("Try again")
        assert "have just changed" in user.notice()
        assert "seats: 7 — It is no longer offered." in user.notice()
        assert user.choices() == ["body: suv", "colour: red"]


def test_names_stay_text_and_values_stay_exact(user):
    name, markup, long = "<b>x</b>", "<img src=x onerror=alert(1)> é😀", 2**53 + 1
    x, y = viadom.Variable(name, [markup, 1, "1"]), viadom.Variable("__proto__", [long, long + 1])
    rule = viadom.table([x, y], [(markup, long + 1)], forbidden=True, name="<i>rule</i>")
    with served(create_app(viadom.Network([x, y], [rule], name="<b>model</b>"))) as address:
        user.open(address)
        user.pick(name, '"1"')
        assert user.states(name) == {markup: "alternative", "1": "alternative", '"1"': "chosen"}
        user.pick(name, markup)
        user.pick("__proto__", str(long))
        user.page.reload()
        user.wait()
        assert user.choices() == [f"{name}: {markup}", f"__proto__: {long}"]
        user.pick("__proto__", str(long + 1))
        user.page.get_by_text("Which rules say so?").click()
        expect(user.page.locator("dialog ul:not(.changes) li")).to_have_text(
            [f"{name}: {markup}", "<i>rule</i>"]
        )
        assert user.page.title() == "<b>model</b>"
        assert user.page.locator("b, i, img[onerror]").count() == 0


def test_the_keyboard_is_enough(user, url):
    user.open(url)
    user.type("/", *"conv", "Enter", "Enter")
    assert (user.shown(), user.choices()) == (["body"], ["body: convertible"])
    user.type("/", "Backspace", "Enter", "ArrowDown", "ArrowRight", "Space")
    expect(user.page.get_by_role("button", name="Choose it anyway")).to_be_focused()
    user.type("Enter")
    assert user.choices() == ["engine: hybrid"]
    expect(user.value("engine", "hybrid")).to_be_focused()
    user.type("Control+z")
    assert user.choices() == ["body: convertible"]


def test_a_feature_model_is_a_tree_that_fits_a_phone(user, tmp_path):
    (tmp_path / "phone.uvl").write_text(PHONE)
    user.page.set_viewport_size({"width": 340, "height": 640})
    with served(create_app(viadom.load(tmp_path / "phone.uvl"))) as address:
        user.open(address)
        assert user.shown() == ["Phone", "Screen", "Basic", "Sharp", "Camera"]
        assert user.page.evaluate("document.documentElement.scrollWidth") <= 340
        user.pick("Camera", "yes")
        assert user.states("Basic") == {"yes": "ruled out", "no": "forced"}
        absent, included = user.value("Basic", "no"), user.value("Phone", "yes")
        for look in "getComputedStyle(it).backgroundColor", "getComputedStyle(it, '::before').clipPath":
            assert absent.evaluate(f"(it) => {look}") != included.evaluate(f"(it) => {look}")
        assert user.violations() == []
        user.page.get_by_role("button", name="Screen").click()
        assert user.shown() == ["Phone", "Screen", "Camera"]
        user.page.get_by_role("searchbox").fill("sharp")
        assert user.shown() == ["Phone", "Screen", "Sharp"]
        user.page.get_by_role("searchbox").clear()
        user.page.get_by_label("Show", exact=True).select_option("chosen")
        assert user.shown() == ["Phone", "Camera"]


def test_a_large_model_is_drawn_as_it_is_scrolled(user):
    with served(create_app(instances.network("feature-models/linux.uvl"), timeout=3)) as address:
        user.open(address)
        drawn = len(user.shown())
        assert drawn < 200
        user.page.locator(".feature").last.scroll_into_view_if_needed()
        expect(user.page.locator(".feature").nth(drawn)).to_be_attached()
        user.page.get_by_role("searchbox").fill("hz_250")
        user.pick("HZ_250", "yes")
        assert user.choices() == ["HZ_250: yes"]


def test_a_long_domain_is_folded_round_its_choice(user):
    with served(create_app(viadom.Network({"x": range(100)}))) as address:
        user.open(address)
        user.press("82 more")
        user.pick("x", "99")
        user.press("fewer")
        assert len(user.states("x")) == 18 and user.states("x")["99"] == "chosen"


def test_what_the_time_limit_left_unproved_is_marked(user):
    with served(create_app(hard_after_a_click(), oracle="sat", timeout=0.5)) as address:
        user.open(address)
        user.pick("a", "1")
        assert user.states("b")["1"] == "unproved"
        expect(user.page.get_by_role("button", name="Keep checking")).to_be_visible()


def test_a_count_that_cannot_be_had_is_left_out_and_not_asked_for_again(user, url, monkeypatch):
    asked = []

    def give_up(configurator):
        asked.append(configurator.decisions)
        raise viadom.Undecided

    monkeypatch.setattr(viadom.Configurator, "count", give_up)
    user.open(url)
    user.pick("colour", "white")
    assert (user.bar(), asked) == ("1 of 10 options settled", [()])


def test_a_huge_count_is_rounded(user):
    with served(create_app(viadom.Network({f"x{number}": range(3) for number in range(50)}))) as address:
        user.open(address)
        assert user.bar().endswith("about 7.2 × 10²³ possible products")
        expect(user.page.locator("#count")).to_have_attribute("title", f"{3**50:,}")
