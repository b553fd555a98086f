"""The page as a user sees it: by roles and names."""

import base64
import json
import os
import re
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pytest

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"

#: Keeps what is copied and printed, which a headless browser does not show.
_RECORDER = """() => {
  window.copied = [];
  window.printed = 0;
  navigator.clipboard.writeText = async (text) => copied.push(text);
  window.print = () => printed++;
}"""
#: The words that are on more than one line, but for those that break at a hyphen.
_BROKEN_WORDS = """() => {
  const broken = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    for (const word of walker.currentNode.data.matchAll(/\\p{L}+/gu)) {
      const range = new Range();
      range.setStart(walker.currentNode, word.index);
      range.setEnd(walker.currentNode, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""


def lacking(tool):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
        f"{tool} is missing. .ci/run installs it."
    )


def euros(amount):
    return f"€{Decimal(amount):,.2f}".removesuffix(".00")


def contents_of(link):
    """By the format that the manual gives."""
    if "#" not in link:
        return {"decisions": [], "complete": False}
    return json.loads(base64.urlsafe_b64decode(link.partition("#")[2].partition(".")[2] + "=="))


class Visitor:
    def __init__(self, page):
        """`page` may be a frame."""
        self.page = page
        self.tab = getattr(page, "page", page)

    def open(self, url):
        self.page.goto(url)
        self.wait()

    def wait(self):
        """Until the step is taken, and its count and prices have come."""
        self.page.wait_for_selector("body:not(.pricing, .counting) main[aria-busy=false]", timeout=60_000)

    def group(self, variable):
        return self.page.get_by_role("group", name=variable, exact=True)

    def value(self, variable, label):
        return self.group(variable).locator(".value", has=self.page.get_by_text(label, exact=True))

    def pick(self, variable, label):
        self.value(variable, label).click()
        self.wait()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        self.wait()

    def enter(self, name, text):
        self.field(name).fill(text)
        self.type("Enter")

    def type(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)
            self.wait()

    def tab_to(self, target, key="Tab"):
        for _ in range(80):
            if target.evaluate("(target) => target === document.activeElement"):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"{key} does not reach {target}.")

    def states(self, variable):
        """{label: state}, in the words that a screen reader hears."""
        return {label: name.rpartition(", ")[2] for label, name, _ in self._values(variable)}

    def notes(self, variable):
        """{label: the price or the word under it}."""
        return {label: note for label, _, note in self._values(variable)}

    def _values(self, variable):
        parts = "[each.querySelector('.label').textContent, each.ariaLabel, each.lastChild.textContent]"
        return self.group(variable).locator(".value").evaluate_all(f"all => all.map((each) => {parts})")

    def bar(self):
        return " ".join(self.page.locator("#bar [aria-live]").inner_text().split())

    def lines(self):
        """The summary's table, as it is seen: {name: the rest of its line}."""
        rows = (
            row.replace("×", "").split("\t", 1) for row in self.page.locator("#lines tr").all_inner_texts()
        )
        return {name: " ".join(rest.split()) for name, rest in rows}

    def violations(self):
        """What axe finds, and a page that is wider than its window."""
        if not AXE.exists():
            lacking("axe-core")
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(f"{AXE.read_text()};null")
        found = self.page.evaluate("axe.run({resultTypes: ['violations']}).then((all) => all.violations)")
        is_too_wide = self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
        return [(each["id"], each["nodes"][0]["html"]) for each in found] + ["too wide"] * is_too_wide

    def choices(self):
        names = self.page.locator("#choices button").evaluate_all("all => all.map((each) => each.ariaLabel)")
        return [re.sub("^Remove ", "", name) for name in names]

    def shown(self):
        return self.page.locator("main .values").evaluate_all("all => all.map((each) => each.ariaLabel)")

    def download(self, name):
        with self.tab.expect_download() as started:
            self.press(name)
        return started.value.path()

    def notice(self):
        return " ".join(self.page.locator("#notice").inner_text().replace("×", "").split())

    def dialog(self):
        """Its text, once every answer has come."""
        self.page.wait_for_selector("#why-body > [aria-busy=false]")
        return " ".join(self.page.get_by_role("dialog").inner_text().replace("×", "").split())

    def load(self, path):
        self.page.locator("#file").set_input_files(path)
        self.wait()

    def record(self):
        """From now on the page's `copied` has the links that were shared, and `printed` counts the quotes."""
        self.page.evaluate(_RECORDER)

    def paper(self):
        """The text that would be printed."""
        self.tab.emulate_media(media="print")
        text = " ".join(self.page.locator("body").inner_text().split())
        self.tab.emulate_media(media="screen")
        return text

    def broken_words(self):
        return self.page.evaluate(_BROKEN_WORDS)

    @contextmanager
    def slow_line(self, route="domains"):
        """No request for `route` is answered until the block ends."""
        held = []
        is_open = False
        self.tab.route(
            f"**/api/v1/{route}", lambda request: request.continue_() if is_open else held.append(request)
        )
        yield
        is_open = True
        for request in held:
            request.continue_()

    def fail(self, route, status=None, times=1):
        """The next requests for `route` get this `status`, or no answer."""
        self.tab.route(
            f"**/api/v1/{route}",
            lambda request: request.fulfill(status=status) if status else request.abort(),
            times=times,
        )
