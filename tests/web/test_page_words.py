"""The page speaks the customer's words, and takes the customer's typing and clicking."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.web.serving import assign, served
from tests.web.shops import edited_bicycles
from viadom.web import create_app

HEIGHT = "Your height in cm"
PHONE = {"width": 375, "height": 667}
#: The buttons whose middle or corners are under a notice, even when they are scrolled to.
COVERED = """(buttons) => buttons.filter((button) => {
  button.scrollIntoView({ block: "nearest" });
  const { left, right, top, bottom } = button.getBoundingClientRect();
  const points = [[left + 2, top + 2], [(left + right) / 2, (top + bottom) / 2], [right - 2, bottom - 2]];
  return right > left && points.some((point) => document.elementFromPoint(...point)?.closest("#notice"));
}).map((button) => button.textContent)"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """The bicycles, but one paint is sold out."""
    folder = tmp_path_factory.mktemp("words") / "bicycles"
    network = edited_bicycles(folder, "rules", "message\n", "message\npaint != honey,Sold out\n")
    with served(create_app(network)) as address:
        yield address


@pytest.fixture
def customer(user, url):
    user.open(url)
    return user


def test_a_reason_has_labels_and_messages_and_nothing_of_the_sheets(customer):
    customer.pick("Model", "Touring")
    customer.pick("Gears", "Single speed")
    assert "It does not go with this choice: Model: Touring What would change" in customer.dialog()
    assert not re.search("row|not allowed|=|touring|single", customer.dialog())
    customer.press("Close")
    customer.pick("Paint", "Honey")
    assert "It is not available, whatever you choose. Sold out" in customer.dialog()
    assert "catalogue" not in customer.dialog()


def test_so_has_the_reason_for_a_choice_that_is_lost(customer, tmp_path):
    choices = [assign("paint", "honey"), assign("gears", "derailleur"), assign("drive", "belt")]
    decisions = [*choices, {"kind": "budget", "amount": "700"}]
    path = tmp_path / "old.json"
    path.write_text(json.dumps({"format": "viadom-configuration", "version": 2, "decisions": decisions}))
    customer.load(path)
    lost = customer.page.locator("#notice li").all_inner_texts()
    assert lost[0] == "Paint: Honey — Sold out."
    assert "Gears: 11-speed derailleur" in lost[1] and "A belt cannot move between sprockets." in lost[1]
    assert lost[2].startswith("Budget: €700") and "€900" in lost[2]


def test_a_dialog_gives_one_price_for_one_wish(customer):
    customer.enter("Budget", "1000")
    customer.pick("Paint", "Ocean")
    customer.pick("Model", "Gravel")
    assert set(re.findall(r"€[\d,]*\d", customer.dialog())) == {"€1,000", "€1,225"}


def test_a_number_may_come_with_its_unit(customer):
    for typed, height in ("180 cm", 180), ("1,65 m", 165), ("1,700mm", 170):
        customer.enter(HEIGHT, typed)
        assert customer.choices() == [f"{HEIGHT}: {height}"]
        assert "nearest" not in customer.group(HEIGHT).inner_text()
    customer.enter(HEIGHT, "18o")
    assert (
        customer.choices() == [f"{HEIGHT}: 170"] and "Write a number" in customer.group(HEIGHT).inner_text()
    )
    customer.type("Escape")
    assert customer.field(HEIGHT).input_value() == "170"


def test_a_double_click_counts_once(customer):
    def double_click(target):
        target.hover()
        for count in 1, 2:
            customer.page.mouse.down(click_count=count)
            customer.page.mouse.up(click_count=count)
            customer.wait()

    double_click(customer.value("Model", "Touring"))
    double_click(customer.button("Complete with the cheapest"))
    assert (customer.choices(), customer.lines()["Total"]) == (["Model: Touring"], "€1,100")
    double_click(customer.value("Gears", "Single speed"))
    expect(customer.page.get_by_role("dialog")).to_be_visible()


def test_the_focus_survives_starting_again_and_a_ranges_field(customer):
    customer.pick("Frame", "Step-through")
    customer.type("ArrowDown")
    expect(customer.field(HEIGHT)).to_be_focused()
    customer.type("ArrowDown")
    assert customer.value("Paint", "Slate").evaluate("(tile) => tile === document.activeElement")

    customer.enter(HEIGHT, "200")
    customer.tab_to(customer.button("Why not 200?"))
    customer.type("Enter")
    customer.dialog()
    customer.type("Escape")
    expect(customer.field(HEIGHT)).to_be_focused()

    customer.button("Start again").focus()
    customer.type("Enter")
    expect(customer.page.get_by_role("heading", name="Your choices")).to_be_focused()


def test_on_a_phone_no_notice_covers_a_button(user, url):
    user.page.set_viewport_size(PHONE)
    user.open(url)
    user.record()
    user.press("Summary and budget")
    user.press("Share")
    assert "copied" in user.notice()
    assert user.page.locator("#bar button, #details button").evaluate_all(COVERED) == []
    assert user.violations() == []

    user.press("Summary and budget")
    user.page.evaluate("scrollTo(0, document.body.scrollHeight)")
    assert user.page.locator("main button, #bar button").evaluate_all(COVERED) == []


def test_on_a_phone_no_word_breaks(user, tmp_path):
    network = edited_bicycles(tmp_path / "bicycles", "options", ",Moss,", ",Tannenwaldgrün,")
    user.page.set_viewport_size(PHONE)
    with served(create_app(network)) as address:
        user.open(address)
        user.pick("Paint", "Tannenwaldgrün")
        user.pick("Model", "Cargo")
        user.pick("Drive", "Belt")
        user.press("Summary and budget")
        assert user.broken_words() == []
        assert user.violations() == []
