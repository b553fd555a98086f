"""A priced catalogue in the browser, as its customers meet it."""

import csv

import pytest
from playwright.sync_api import expect

import viadom
from tests.web.browsing import euros
from tests.web.serving import bicycles, served
from viadom.web import create_app

#: A budget of 1,500 and model = touring, completed with the cheapest. Links of this version must open for ever.
LINK = (
    "#v2.eyJkZWNpc2lvbnMiOltbImJ1ZGdldCIsIjE1MDAiXSxbImFzc2lnbiIsIm1vZGVsIiwidG91cmluZyJdXSwi"
    "Y29tcGxldGUiOiJjaGVhcGVzdCJ9"
)
HEIGHT = "Your height in cm"


@pytest.fixture(scope="module")
def url():
    with served(create_app(bicycles())) as address:
        yield address


@pytest.fixture(scope="module")
def touring_prices():
    """With the paint fixed, and so a fifth of the search. Two paints are free, and three cost 45."""
    found = viadom.solutions(bicycles(), assign={"model": "touring", "paint": "slate"})
    return [price + paint for price in map(bicycles().prices.price_of, found) for paint in (0, 0, 45, 45, 45)]


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (375, "dark")])
def test_a_bicycle_is_configured_to_a_budget_by_keyboard_alone(user, url, touring_prices, width, scheme):
    page = user.page
    page.set_viewport_size({"width": width, "height": 720})
    page.emulate_media(color_scheme=scheme)
    user.open(url)
    user.type("Tab", "Enter", "Tab", *"1,500", "Enter")
    assert user.violations() == []
    user.tab_to(user.value("Model", "City"), "Shift+Tab")
    user.type("ArrowRight", "Space")
    within = sum(price <= 1500 for price in touring_prices)
    assert user.bar() == f"From {euros(min(touring_prices))} to your €1,500 {within:,} possible products"
    assert user.notes("Model") == {
        "City": "\N{MINUS SIGN}€410",
        "Touring": "Chosen",
        "Gravel": "+€80",
        "Cargo": "+€1,880, over budget",
    }

    user.tab_to(page.get_by_role("slider"))
    user.type("ArrowRight")
    user.tab_to(user.value("Drive", "Belt"))
    user.type("Enter")
    expect(page.locator("#headline")).to_be_in_viewport()
    user.tab_to(user.value("Gears", "11-speed derailleur"), "Shift+Tab")
    user.type("Enter")
    expect(page.get_by_role("button", name="Choose it anyway")).to_be_focused()
    assert page.locator("dialog li").all_inner_texts() == [
        "Drive: Belt",
        "A belt cannot move between sprockets.",
        "Drive changes from “Belt” to “Chain”",
        "The price starts at €1,150",
    ]
    assert user.violations() == []
    user.type("Enter")

    if width == 375:
        user.tab_to(page.get_by_role("button", name="Summary and budget"))
        user.type("Enter")
    user.tab_to(page.get_by_role("button", name="Complete with the cheapest"))
    user.type("Enter")
    lines = user.lines()
    assert (lines[HEIGHT], lines["Gears"], lines["Total"]) == ("180", "11-speed derailleur €210", "€1,150")
    assert user.violations() == []


def test_the_page_has_the_catalogues_order_pictures_and_defaults(user, url, touring_prices):
    user.open(url)
    assert user.page.locator("#options h2").all_inner_texts() == ["The bicycle", "The ride", "Equipment"]
    assert user.shown()[:3] == ["Model", "Frame", HEIGHT]
    picture = user.value("Model", "City").locator("img")
    assert picture.evaluate("(image) => image.decode().then(() => image.naturalWidth)") == 160
    user.pick("Model", "Touring")
    assert user.bar().startswith(f"From {euros(min(touring_prices))} to {euros(max(touring_prices))}")
    assert not user.page.url.startswith(f"{url}#v2")
    # A wired light costs 59, and needs a battery of 890.
    assert user.notes("Lights") == {"Clip-on": "No extra cost", "Hub dynamo": "+€119", "Wired in": "+€949"}
    user.pick("Luggage", "Basket")
    assert (user.lines()["Luggage"], user.lines()["Price so far"]) == ("Basket €39.50", "€979.50")
    user.press("Complete with the defaults")
    assert (user.lines()[HEIGHT], user.lines()["Total"]) == ("175", "€1,139.50")
    user.page.get_by_role("searchbox").fill("electric")
    assert user.shown() == ["Electric assistance"]


def test_a_link_with_a_budget_opens_and_prints_as_a_quote(user, url):
    user.page.set_viewport_size({"width": 375, "height": 720})
    user.open(url + LINK)
    printed = user.paper()
    assert printed.startswith("Bicycles Quote of ")
    assert "Model Touring Frame Diamond" in printed and "8-speed hub 1 €160" in printed
    revision = user.page.request.get(f"{url}api/v1/model").json()["revision"]
    assert printed.endswith(f"Total €1,100 Within a budget of €1,500. Revision {revision}. {url}{LINK}")

    user.pick("Paint", "Moss")
    assert user.page.url.startswith(f"{url}#v2.")


def test_a_budget_gives_way_or_makes_choices_give_way(user, url):
    page, field = user.page, user.page.get_by_role("textbox", name="Budget")
    user.open(url)
    for typed, understood in ("€1 200,5", "1,200.50"), ("1.300,50", "1,300.50"), ("1000", "1,000"):
        user.enter("Budget", typed)
        expect(field).to_have_value(understood)
    for typed, fault in ("1.500", "two ways"), ("lots", "in figures"):
        user.enter("Budget", typed)
        expect(page.locator("#budget-fault")).to_contain_text(fault)

    user.pick("Model", "Gravel")
    expect(page.get_by_role("dialog")).to_contain_text("The budget of €1,000 rises to €1,180")
    user.press("Choose it anyway")
    expect(field).to_have_value("1,180")
    user.press("Remove the budget")
    user.pick("Paint", "Moss")

    user.enter("Budget", "800")
    expect(page.get_by_role("dialog")).to_contain_text("The cheapest product with your choices costs €1,180.")
    user.press("Keep to this budget anyway")
    assert (user.choices(), user.states("Model")["City"]) == (["Paint: Moss"], "forced")
    user.enter("Budget", "5")
    user.press("Set the budget to €690")
    user.press("Undo")
    expect(field).to_have_value("800")


def write(folder, **sheets):
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return served(create_app(viadom.load(folder)))


def test_a_range_snaps_to_what_is_possible(user, tmp_path):
    options = [("option", "value"), ("width", "600..2400 step 50"), ("top", "oak"), ("", "glass")]
    rules = [("rule", "message"), ("top = glass requires (width <= 1000 or width >= 2000)", "It would sag.")]
    with write(tmp_path, options=options, rules=rules) as address:
        user.open(address)
        field, slider = user.page.get_by_role("textbox", name="width"), user.page.get_by_role("slider")
        user.pick("top", "glass")
        for typed, snapped in ("2,210", 2200), ("9999", 2400), ("1200", 1000):
            field.fill(typed)
            user.type("Enter")
            expect(field).to_have_value(str(snapped))
            assert user.choices()[0] == f"width: {snapped}"
        user.press("Why not 1200?")
        expect(user.page.get_by_role("dialog")).to_contain_text("It would sag.")
        user.type("Escape")
        assert user.choices()[0] == "width: 2400"

        user.enter("width", "1000")
        slider.focus()
        user.type("ArrowRight")
        assert user.choices()[0] == "width: 2000"
        box = slider.bounding_box()
        slider.click(position={"x": box["width"] * 0.4, "y": box["height"] / 2})
        user.wait()
        assert user.choices()[0] == "width: 1000"
        user.press("Clear width")
        assert user.choices() == ["top: glass"]
        expect(field).to_have_value("")


def test_markup_in_a_catalogue_shows_as_text(user, tmp_path):
    group, title, label, about, message = (f"<i>{n}</i><img src=x onerror=alert({n})>." for n in range(5))
    options = [
        ("group", "option", "value", "label", "description", "price"),
        (group, "a", "", title, about, ""),
        ("", "", "x", label, about, "5"),
        ("", "", "y", "", "", ""),
        ("", "b", "28", "", "", ""),
        ("", "", "27.5", "", "", ""),
        ("", "", "9", "", "", ""),
    ]
    user.page.set_viewport_size({"width": 375, "height": 720})
    with write(
        tmp_path, options=options, rules=[("rule", "message"), ("a = x excludes b = 9", message)]
    ) as address:
        user.open(address)
        assert list(user.states("b")) == ["9", "27.5", "28"]
        user.pick(title, label)
        user.pick("b", "9")
        expect(user.page.get_by_role("dialog")).to_contain_text(f"{title} changes from “{label}”")
        seen = user.page.locator("body").inner_text()
        assert all(text in seen for text in (group, title, label, about, message))
        assert user.page.locator("i, img").count() == 0
        assert user.violations() == []


def test_prices_that_are_not_proved_show_as_bounds(user, url, monkeypatch):
    asked, bounds = [], viadom.PriceRange(600, 5000, is_exact=False)

    def price_ranges(configurator, alternatives):
        asked.append(configurator.decisions)
        return {name: dict.fromkeys(values, bounds) for name, values in configurator.domains.items()}

    monkeypatch.setattr(viadom.Configurator, "price_range", lambda _: bounds)
    monkeypatch.setattr(viadom.Configurator, "price_ranges", price_ranges)
    user.open(url)
    for paint in "Moss", "Ocean":
        user.pick("Paint", paint)
    assert user.bar().startswith("At least €600 and at most €5,000")
    assert set(user.notes("Model").values()) == {""}
    assert len(asked) <= 2


def test_the_track_of_a_long_range_has_few_stops_since_many_crash_firefox(user):
    size = viadom.Variable("size", range(2000))
    with served(create_app(viadom.Network([size], [size % 20 < 10]))) as address:
        user.open(address)
        track = user.page.get_by_role("slider").evaluate("(it) => getComputedStyle(it).backgroundImage")
        assert 0 < track.count("%") <= 32
