"""A customer clicks and types at random, on a line that is slow and loses requests.

At the end, the screen, the link, the saved file, the quote and the cart must all agree with the library.
`VIADOM_WALKS=100` takes that many walks on each catalogue.
"""

import json
import os
import random
from decimal import Decimal

import pytest

import viadom
from tests.web.browsing import contents_of, euros
from tests.web.serving import BICYCLES
from tests.web.shops import cart_of, shop_of

WALKS = int(os.environ.get("VIADOM_WALKS", 1))
STEPS = 16
#: Each request takes the next of the fates: a delay, and then "ok", "lost" or a status. With none left it is on time.
UNRELIABLE_LINE = """(fates) => {
  window.fates = fates;
  window.reliably ??= fetch.bind(window);
  window.fetch = async (...request) => {
    const [delay, fate] = window.fates.shift() ?? [0, "ok"];
    await new Promise((resolve) => setTimeout(resolve, delay));
    if (fate === "lost") throw new TypeError("Lost");
    return fate === "ok" ? reliably(...request) : new Response("", { status: fate });
  };
}"""
#: The middle of one of the controls, wherever it is at this moment. In an open dialog, that of one of its buttons.
AIM = """([selector, luck]) => {
  const wanted = document.querySelector("dialog[open]") ? "dialog button" : selector;
  const controls = [...document.querySelectorAll(wanted)].filter((each) => each.getClientRects().length);
  const control = controls[Math.floor(luck * controls.length)];
  control?.scrollIntoView({ block: "center" });
  const box = control?.getBoundingClientRect();
  return box && [box.x + box.width / 2, box.y + box.height / 2];
}"""
TARGETS = {
    "main .value": 8,
    ".track input": 1,
    ".range button:enabled, #choices button, #budget-remove, #notice .link": 2,
    "#complete, #cheapest": 2,
    "#undo, #redo": 1,
    "#share, #print, #cart, #reset": 1,
}


@pytest.fixture(scope="module", params=["bicycles", "blinds"])
def catalogue(request):
    network = viadom.load(BICYCLES.with_name(request.param))
    with shop_of(network) as shop:
        yield network, viadom.Configurator(network), shop


@pytest.mark.parametrize("seed", range(WALKS))
def test_all_that_leaves_the_page_agrees_with_the_library(user, catalogue, seed):
    network, configurator, shop = catalogue
    walk = Walk(shop.visit(user), network, configurator, random.Random(seed))
    walk.wander()
    walk.recover()
    walk.check()
    walk.type_and_buy()
    walk.check()


class Walk:
    def __init__(self, user, network, configurator, rng):
        self.user = user
        self.network = network
        self.unconfigured = configurator
        self.rng = rng
        self.ranges = [option for option in network.options if option.is_range]
        self.corner = user.page.frame_element().bounding_box()
        self.lowest = int(configurator.price_range().cheapest)
        user.record()

    def wander(self):
        """No step waits for the answer to the one before."""
        fates = self.rng.choices(["ok", "lost", 500, 503], [86, 7, 5, 2], k=200)
        self.user.page.evaluate(UNRELIABLE_LINE, [[self.rng.choice([0, 0, 20, 120]), each] for each in fates])
        for _ in range(STEPS):
            if self.rng.random() < 0.3:
                self.type_something()
            else:
                self.click(*self.rng.choices(list(TARGETS), list(TARGETS.values())))

    def click(self, selector):
        if point := self.user.page.evaluate(AIM, [selector, self.rng.random()]):
            self.user.tab.mouse.click(self.corner["x"] + point[0], self.corner["y"] + point[1])

    def type_something(self):
        if self.rng.random() < 0.4:
            selector = "#budget"
            number = self.rng.randint(self.lowest * 9 // 10, self.lowest * 4)
        else:
            selector = ".range > input"
            number = self.rng.choice(self.network.domains[self.rng.choice(self.ranges).name]) + 1
        self.click(selector)
        keyboard = self.user.tab.keyboard
        keyboard.press("Control+a")
        keyboard.insert_text(self.rng.choices([str(number), "many"], [9, 1])[0])
        if self.rng.random() < 0.5:
            keyboard.press("Enter")

    def recover(self):
        """The line is mended. The customer closes the dialog, and clears what was not understood."""
        page = self.user.page
        page.evaluate("fates = []")
        self.user.wait()
        while True:
            if page.get_by_role("dialog").is_visible():
                self.user.press("Close")
            elif (faulty := page.locator("[aria-invalid=true]")).count():
                faulty.first.press("Escape")
            elif self.user.button("Try again").count():
                self.user.button("Try again").first.click()
            elif not self.is_printed():
                continue
            else:
                return
            self.user.wait()

    def is_printed(self):
        before = self.user.page.evaluate("printed")
        self.user.press("Print a quote")
        return self.user.page.evaluate("printed") > before

    def type_and_buy(self):
        """With no pause between the last number and the press."""
        user = self.user
        if not contents_of(user.page.url)["complete"]:
            user.page.locator(self.rng.choice(["#complete", "#cheapest"])).click()
            user.wait()
        option = self.rng.choice(self.ranges)
        size = self.rng.choice(self.in_the_library()[0].domains[option.name])
        earlier = len(cart_of(user, 0))
        user.page.evaluate("fates = [[100, 'ok'], [50, 'ok']]")
        user.field(option.label).fill(str(size))
        user.press("Add to cart")
        messages = cart_of(user, earlier + 1)
        assert messages[-1]["product"] == self.in_the_library()[1]
        assert messages[-1]["product"][option.name] == size
        assert f"Revision {messages[-1]['revision']}." in user.paper()
        for message in messages:
            assert not self.network.violated_by(message["product"])
            amounts = [Decimal(part["amount"]) for part in message["parts_list"]]
            assert (
                sum(amounts) == Decimal(message["price"]) == self.network.prices.price_of(message["product"])
            )

    def in_the_library(self, *more):
        """A configurator with the choices of the page's address and `more`, and the whole product if there is one."""
        link = contents_of(self.user.page.url)
        configurator = self.unconfigured.copy()
        for kind, *rest in [*link["decisions"], *more]:
            (configurator.set_budget if kind == "budget" else configurator.assign)(*rest)
        defaults = {each.name: each.default for each in self.network.options if each.default is not None}
        if link["complete"] == "cheapest":
            return configurator, configurator.cheapest(defaults)
        is_whole = link["complete"] or all(len(left) == 1 for left in configurator.domains.values())
        return configurator, configurator.complete(defaults) if is_whole else None

    def price(self, configurator, product):
        return self.network.prices.price_of(product) if product else configurator.price_range().cheapest

    def check(self):
        configurator, product = self.in_the_library()
        price = self.price(configurator, product)
        self.check_options(configurator, product or {})
        self.check_a_tiles_price(configurator, price)
        self.check_summary(configurator, price)
        self.check_link_and_file(configurator, product, price)
        self.check_quote(product, price)

    def check_options(self, configurator, product):
        chosen = {each.variable for each in configurator.decisions}
        alternatives = configurator.alternatives()
        for option in self.network.options:
            left = configurator.domains[option.name]
            shown = left[0] if len(left) == 1 else product.get(option.name)
            if option in self.ranges:
                assert self.user.field(option.label).input_value() == ("" if shown is None else str(shown))
                continue
            expected = dict.fromkeys(self.network.domains[option.name], "ruled out")
            expected |= dict.fromkeys(alternatives.get(option.name, ()), "alternative")
            expected |= dict.fromkeys(left, "possible")
            if shown is not None:
                expected[shown] = (
                    "chosen" if option.name in chosen else "filled in" if len(left) > 1 else "forced"
                )
            assert self.user.states(option.label) == {
                label(option, each): expected[each] for each in expected
            }

    def check_a_tiles_price(self, configurator, price):
        tiles = [option for option in self.network.options if option not in self.ranges]
        open_options = [option for option in tiles if len(configurator.domains[option.name]) > 1]
        if not open_options:
            return
        option = self.rng.choice(open_options)
        value = self.rng.choice(configurator.domains[option.name])
        added = self.price(*self.in_the_library(["assign", option.name, value])) - price
        sign = "+" if added > 0 else "\N{MINUS SIGN}"
        expected = [sign + euros(abs(added))] if added else ["", "No extra cost", "Filled in"]
        assert self.user.notes(option.label)[label(option, value)] in expected

    def check_summary(self, configurator, price):
        page = self.user.page
        assert page.locator("#headline").inner_text().removeprefix("From ") == euros(price)
        assert f"{configurator.count():,}" in page.locator("#count").evaluate(
            "(it) => it.title || it.textContent"
        )
        limit = "" if configurator.budget is None else euros(configurator.budget).removeprefix("€")
        assert self.user.field("Budget").input_value() == limit

    def check_link_and_file(self, configurator, product, price):
        self.user.press("Share")
        assert self.user.page.evaluate("copied.at(-1)") == self.user.page.url
        path = self.user.download("Save")
        saved = json.loads(path.read_text())
        assert (saved["decisions"], Decimal(saved["price"])) == (configurator.as_dict()["decisions"], price)
        if product:
            loaded = self.unconfigured.copy()
            loaded.load(path)
            assert dict(loaded.domains) == {name: (value,) for name, value in product.items()}

    def check_quote(self, product, price):
        paper = self.user.paper()
        assert euros(price) in paper and paper.endswith(self.user.page.url)
        if not product:
            return
        printed = paper.partition("Parts list")[2].replace(".00", "")
        for part in self.network.parts_list(product):
            amount = euros(abs(part.amount)) if part.amount >= 0 else "\N{MINUS SIGN}" + euros(-part.amount)
            assert f"{part.sku} {part.label} {part.quantity} {amount}".strip() in printed
        assert f"Total {euros(price)}" in printed


def label(option, value):
    return next((each.label for each in option.choices if each.value == value and each.label), str(value))
