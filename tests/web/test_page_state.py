"""What leaves the page is what is on it: typed numbers and completion, over slow and failing lines."""

import json

import pytest
from playwright.sync_api import expect

import viadom
from tests.web.browsing import contents_of, euros
from tests.web.serving import assign, bicycles, budget
from tests.web.shops import cart_of, edited_bicycles, shop_of

HEIGHT = "Your height in cm"
DEFAULTS = "Complete with the defaults"
#: Model = touring. Links of this version must open for ever.
TOURING = "#v1.eyJkZWNpc2lvbnMiOltbImFzc2lnbiIsIm1vZGVsIiwidG91cmluZyJdXSwiY29tcGxldGUiOmZhbHNlfQ"


@pytest.fixture(scope="module")
def shop():
    with shop_of(bicycles()) as shop:
        yield shop


@pytest.fixture
def customer(user, shop):
    user.open(shop.url)
    user.record()
    return user


@pytest.fixture
def change(shop, tmp_path):
    """Serves the catalogue with one edit, or with none."""
    yield lambda *edit: shop.serve(edited_bicycles(tmp_path / "bicycles", *edit) if edit else bicycles())
    shop.serve(bicycles())


# Completion


def test_a_completed_product_is_the_same_after_saving_or_downloading(customer):
    customer.enter("Budget", "1500")
    customer.pick("Paint", "Ocean")
    customer.press(DEFAULTS)
    lines = customer.lines()
    assert lines["Total"] == "€895"
    for path in customer.download("Save"), customer.download("Download the whole product"):
        customer.press("Start again")
        customer.load(path)
        assert (customer.notice(), customer.lines()) == ("", lines)
        assert customer.bar().startswith("€895")


def test_the_dialog_announces_the_completed_product(customer):
    customer.pick("Gears", "11-speed derailleur")
    customer.press(DEFAULTS)
    customer.pick("Drive", "Belt")
    expect(customer.page.locator("dialog .changes li")).to_have_text(
        ["Gears changes from “11-speed derailleur” to “8-speed hub”", "The price becomes €989.50"]
    )
    customer.press("Choose it anyway")
    assert (customer.lines()["Gears"], customer.lines()["Total"]) == ("8-speed hub €160.00", "€989.50")


def test_a_price_is_what_a_click_does_to_the_total_shown(customer):
    customer.press(DEFAULTS)
    assert customer.lines()["Total"] == "€850"
    assert customer.notes("Model")["Touring"] == "+€250"
    assert customer.notes("Gears")["Single speed"] == "\N{MINUS SIGN}€160"
    customer.pick("Model", "Touring")
    assert customer.lines()["Total"] == "€1,100"
    customer.enter("Budget", "1200")
    assert customer.notes("Model")["Cargo"] == "+€1,880, over budget"
    customer.pick("Model", "Cargo")
    customer.press("Choose it anyway")
    assert customer.lines()["Total"] == euros(1100 + 1880)


# Typed numbers


def test_a_typed_number_is_in_whatever_leaves_at_once(customer):
    def leave(name, field, text):
        with customer.slow_line():
            customer.field(field).fill(text)
            customer.button(name).click()
            assert customer.page.evaluate("printed") == 0
        customer.wait()

    customer.press(DEFAULTS)
    leave("Share", "Budget", "1500")
    assert contents_of(*customer.page.evaluate("copied")) == {
        "decisions": [["budget", "1500"]],
        "complete": True,
    }
    with customer.page.expect_download() as saving:
        leave("Save", HEIGHT, "160")
    assert json.loads(saving.value.path().read_text())["decisions"] == [budget(1500), assign("height", 160)]
    with customer.page.expect_download() as saving:
        leave("Download the whole product", HEIGHT, "165")
    assert json.loads(saving.value.path().read_text())["height"] == 165

    customer.page.evaluate("() => { print = () => (printed = document.querySelector('#lines').innerText) }")
    leave("Print a quote", "Budget", "700")
    assert "Single speed" in customer.page.evaluate("printed")


def test_the_browsers_own_print_gives_no_price_that_is_behind(customer):
    customer.press(DEFAULTS)
    customer.field("Budget").fill("700")
    customer.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "This is no quote" in customer.paper() and "€850" not in customer.paper()
    customer.page.evaluate("dispatchEvent(new Event('afterprint'))")
    customer.field("Budget").focus()
    customer.type("Control+p")
    assert customer.page.evaluate("printed") == 1 and "Total €690" in customer.paper()


def test_nothing_leaves_without_a_number_that_could_not_be_taken(customer):
    customer.field(HEIGHT).fill("tall")
    customer.press("Share")
    assert customer.notice() == f"No link was copied. {HEIGHT}: Write a number from 150 to 200."

    customer.fail("domains")
    customer.field(HEIGHT).fill("160")
    customer.press("Share")
    assert "cannot be reached" in customer.notice() and customer.page.evaluate("copied") == []
    expect(customer.field(HEIGHT)).to_have_value("160")
    customer.press("Share")
    assert contents_of(*customer.page.evaluate("copied"))["decisions"] == [["assign", "height", 160]]


def test_nothing_moves_under_a_press_that_follows_typing(customer):
    cheapest = customer.button("Complete with the cheapest")
    customer.field("Budget").fill("700")
    box = cheapest.bounding_box()
    customer.page.mouse.move(box["x"] + 20, box["y"] + 3)
    customer.page.mouse.down()
    customer.wait()
    assert cheapest.bounding_box() == box
    customer.page.mouse.up()
    customer.wait()
    assert contents_of(customer.page.url) == {"decisions": [["budget", "700"]], "complete": "cheapest"}


def test_an_answer_leaves_the_digits_that_are_being_typed(customer):
    with customer.slow_line():
        customer.value("Paint", "Moss").click()
        customer.field(HEIGHT).press_sequentially("18")
    customer.wait()
    customer.type("0", "Enter")
    assert customer.choices() == [f"{HEIGHT}: 180", "Paint: Moss"]


def test_a_number_that_was_changed_says_so_for_as_long_as_it_stands(customer):
    words = "190 is the nearest to 200 that is possible."
    with customer.slow_line():
        customer.value("Frame", "Step-through").click()
        customer.field(HEIGHT).fill("200")
        customer.value("Paint", "Moss").click()
    customer.wait()
    assert customer.choices() == ["Frame: Step-through", f"{HEIGHT}: 190", "Paint: Moss"]
    assert customer.notice() == f"{HEIGHT}: {words}"
    customer.pick("Paint", "Ocean")
    assert words in customer.group(HEIGHT).inner_text()
    assert customer.violations() == []

    customer.pick("Frame", "Diamond")
    customer.press("Take 200")
    assert f"{HEIGHT}: 200" in customer.choices() and "typed" not in customer.group(HEIGHT).inner_text()


def test_asking_why_not_takes_the_nearest_number_back(customer):
    customer.pick("Frame", "Step-through")
    customer.enter(HEIGHT, "170")
    for presses in ["Close"], ["Choose it anyway", "Undo"]:
        customer.enter(HEIGHT, "200")
        customer.press("Why not 200?")
        for name in presses:
            customer.press(name)
        assert customer.choices() == ["Frame: Step-through", f"{HEIGHT}: 170"]
        assert customer.field(HEIGHT).input_value() == "170"
    customer.press("Undo")
    assert customer.choices() == ["Frame: Step-through"]


# Failed requests


def test_prices_that_fail_are_asked_for_again_or_missed_aloud(customer):
    customer.fail("prices", 503)
    customer.pick("Model", "Touring")
    assert customer.bar().startswith("From €1,100") and customer.notice() == ""

    customer.fail("prices", 500, times=2)
    customer.pick("Paint", "Ocean")
    assert customer.notice().startswith("Some prices are missing.")
    customer.press("Print a quote")
    assert customer.notice().startswith("Some prices are missing.") and customer.page.evaluate("printed") == 0
    customer.press("Try again")
    assert customer.notice() == "" and "From €1,145" in customer.paper()


def test_a_failure_is_not_wiped_by_the_answer_to_a_later_click(customer):
    with customer.slow_line("completion"):
        customer.button(DEFAULTS).click()
        customer.value("Paint", "Moss").click()
        customer.value("Model", "Touring").click()
        customer.page.route(
            "**/domains",
            lambda route: route.abort() if "moss" in route.request.post_data else route.continue_(),
        )
    customer.wait()
    assert customer.choices() == ["Model: Touring"] and "did not go through" in customer.notice()


def test_trying_again_repeats_every_click_that_failed(customer):
    with customer.slow_line("completion"):
        customer.button(DEFAULTS).click()
        customer.value("Paint", "Moss").click()
        customer.value("Model", "Touring").click()
        customer.fail("domains", times=2)
    customer.wait()
    assert customer.choices() == []
    customer.press("Try again")
    assert customer.choices() == ["Model: Touring", "Paint: Moss"]


def test_a_link_that_fails_to_load_is_kept_and_tried_again(user, shop):
    user.fail("load", times=2)
    user.open(shop.url + TOURING)
    assert "The choices of your link are safe" in user.notice()
    user.pick("Paint", "Moss")
    assert user.page.url == shop.url + TOURING
    user.pick("Paint", "Moss")
    assert user.choices() == ["Model: Touring", "Paint: Moss"]


def test_a_link_that_fails_to_load_can_be_given_up(user, shop):
    user.fail("load")
    user.open(shop.url + TOURING)
    user.press("Start again")
    assert user.page.url == shop.url and user.button("Start again").is_hidden()


def test_the_start_the_count_and_the_dialog_can_be_tried_again(user, shop):
    user.fail("model*")
    user.fail("counts")
    user.page.goto(shop.url + TOURING)
    user.press("Try again")
    assert user.notice().startswith("The products were not counted.")
    user.press("Try again")
    assert user.bar().endswith("possible products")
    user.fail("repairs")
    user.pick("Gears", "Single speed")
    assert "cannot be reached" in user.dialog()
    user.press("Try again")
    assert "Choose it anyway" in user.dialog()


# The shop, and a model that changes


def test_the_cart_gets_only_the_whole_product_that_is_on_the_screen(user, shop):
    user.open(shop.url)
    expect(user.button("Add to cart")).to_be_hidden()
    framed = shop.visit(user)
    framed.pick("Frame", "Step-through")
    framed.press("Add to cart")
    assert framed.notice().startswith(f"Still to choose: Model, {HEIGHT}, Paint")

    framed.press(DEFAULTS)
    framed.field(HEIGHT).fill("200")
    framed.press("Add to cart")
    assert "Nothing was added to the cart" in framed.notice()
    with framed.slow_line():
        framed.field(HEIGHT).fill("160")
        framed.button("Add to cart").click()
        framed.button("Add to cart").click()
    framed.wait()
    [message] = cart_of(framed, 1)
    assert message.keys() == {"type", "product", "parts_list", "price", "currency", "revision"}
    assert (message["type"], message["product"]["height"]) == ("viadom:add-to-cart", 160)
    assert euros(message["price"]) == euros(bicycles().prices.price_of(message["product"])) == "€890"
    assert f"Revision {message['revision']}." in framed.paper()


def test_trying_again_and_then_pressing_again_buys_one_product(user, shop):
    framed = shop.visit(user)
    framed.press(DEFAULTS)
    framed.fail("quote")
    framed.press("Add to cart")
    with framed.slow_line("quote"):
        framed.button("Try again").click()
        framed.button("Add to cart").click()
    framed.wait()
    # Messages arrive in order, so a second one would come before this.
    framed.page.evaluate("parent.postMessage('end', '*')")
    message, end = cart_of(framed, 2)
    assert (euros(message["price"]), end) == ("€850", "end")


def test_a_price_that_moves_is_shown_before_it_is_sold_and_when_a_file_is_loaded(user, shop, change):
    framed = shop.visit(user)
    framed.press(DEFAULTS)
    saved = framed.download("Save")
    change("options", "€690", "€710")
    framed.press("Add to cart")
    assert "Nothing was added to the cart" in framed.notice() and "have just changed" in framed.notice()
    assert framed.lines()["Total"] == "€870"
    framed.press("Add to cart")
    assert [euros(message["price"]) for message in cart_of(framed, 1)] == ["€870"]
    framed.load(saved)
    assert framed.notice() == "The price was €850 when this was saved, and is now €870."


def test_choices_that_a_changed_model_drops_are_kept_until_the_customer_acts(customer, change):
    def follow(*edit):
        change(*edit)
        customer.press("Save")

    slip = "options", ",,moss,", ",,mos,"
    customer.pick("Paint", "Moss")
    follow(*slip)
    assert customer.choices() == [] and "no longer offered" in customer.notice()
    follow()
    assert customer.choices() == ["Paint: Moss"]

    follow(*slip)
    customer.pick("Model", "Touring")
    follow()
    assert customer.choices() == ["Model: Touring"]


def test_the_address_has_a_choice_of_a_file_that_comes_back(customer, change):
    customer.pick("Paint", "Moss")
    link = customer.page.url
    saved = customer.download("Save")
    change("options", ",,moss,", ",,mos,")
    customer.load(saved)
    assert customer.choices() == []
    change()
    customer.press("Save")
    assert customer.choices() == ["Paint: Moss"] and customer.page.url == link


def test_a_click_on_a_value_that_has_just_gone_says_so_in_plain_words(customer, change):
    change("options", ",,moss,Moss", ",,fern,Fern")
    customer.pick("Paint", "Moss")
    assert customer.notice().startswith("That is no longer offered. The options or their prices have just")


def test_a_wrong_file_or_amount_is_refused_in_plain_words(customer, tmp_path):
    path = tmp_path / "other.json"
    for text in '{"name": "left-pad"}', "null":
        path.write_text(text)
        customer.load(path)
        assert (
            customer.notice() == "other.json is not a saved configuration, or a product that is offered here."
        )
    path.write_text('{"paint": "gold"}')
    customer.load(path)
    assert customer.notice() == "1 choice had to be left out. Paint: gold — It is no longer offered."
    customer.enter("Budget", "9" * 40)
    assert customer.page.locator("#budget-fault").inner_text() == "That amount has too many figures."


def test_a_file_of_another_product_leaves_the_choices_alone(customer, tmp_path):
    customer.pick("Paint", "Moss")
    saved = json.loads(customer.download("Save").read_text())
    customer.pick("Paint", "Ocean")
    path = tmp_path / "saved.json"
    path.write_text(json.dumps(saved | {"model": "blinds"}).replace('"paint"', '"fabric"'))
    customer.load(path)
    assert customer.notice() == "saved.json was saved for “blinds”, and none of its choices is offered here."
    assert customer.choices() == ["Paint: Ocean"]
    path.write_text(json.dumps(saved | {"model": "bikes"}))
    customer.load(path)
    assert customer.choices() == ["Paint: Moss"]


def test_a_saved_completion_opens_in_the_library(customer):
    customer.press(DEFAULTS)
    configurator = viadom.Configurator(bicycles())
    configurator.load(customer.download("Save"))
    assert euros(bicycles().prices.price_of(configurator.complete())) == customer.lines()["Total"]
