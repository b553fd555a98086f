"""The page as a user sees it: by roles and names."""

import os
import re
from pathlib import Path

import pytest

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"


def lacking(tool):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
        f"{tool} is missing. .ci/run installs it."
    )


class Visitor:
    def __init__(self, page):
        self.page = page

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

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.wait()

    def type(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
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
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path()
