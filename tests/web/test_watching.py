"""A watched model is read again when it is saved."""

from contextlib import contextmanager
from queue import Queue

import pytest
import xlsxwriter
from playwright.sync_api import expect

import viadom
from tests.web.serving import ask, client_of, served
from viadom.web import Watcher, create_app, watching

SIZES = [("size", "small", 10), ("", "large", 20)]
COLOURS = [("colour", "red", 0), ("", "blue", 5)]


@pytest.fixture(autouse=True)
def hurry(monkeypatch):
    monkeypatch.setattr(watching, "_INTERVAL", 0.05)
    monkeypatch.setattr(watching, "_GRACE", 0.1)


def save(path, options, rule="size = small requires colour = red"):
    """As a spreadsheet does: under another name first."""
    with xlsxwriter.Workbook(draft := path.with_name("~draft.tmp")) as workbook:
        for rows in [("option", "value", "price"), *options], [("rule",), (rule,)]:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    draft.replace(path)


def test_an_open_page_follows_the_workbook(user, tmp_path):
    save(path := tmp_path / "shop.xlsx", SIZES + COLOURS)
    watcher, app = Watcher(lambda: viadom.load(path), [path]), create_app(viadom.load(path))
    with watcher.updating(app), served(app) as address:
        user.open(address)
        user.pick("size", "large")
        user.pick("colour", "blue")

        save(path, [SIZES[0], ("", "large", 30), *COLOURS])
        expect(user.page.locator("#headline")).to_have_text("35")

        save(path, SIZES + COLOURS, "size = small requires colour = <b>rde</b>")
        problems = user.page.get_by_role("region", name="The last save has faults")
        expect(problems).to_contain_text("Sheet2")
        user.pick("colour", "red")
        assert user.lines()["Total"] == "30"
        assert user.violations() == []

        save(path, SIZES + COLOURS, "size = large excludes colour = red")
        expect(user.page.get_by_role("alert")).to_contain_text("colour: red")
        assert user.choices() == ["size: large"]
        expect(problems).to_be_hidden()


@contextmanager
def watched(folder):
    """Yields a client, and a function that waits for the next line of news."""
    watcher, client, news = (
        Watcher(lambda: viadom.load(folder), [folder]),
        client_of(viadom.load(folder)),
        Queue(),
    )
    with watcher.updating(client.app, news.put):
        yield client, lambda: news.get(timeout=30)


def test_a_new_file_counts_and_rules_that_leave_nothing_are_named(tmp_path):
    (tmp_path / "options.csv").write_text("option,value\nsize,small\n,large\n")
    with watched(tmp_path) as (client, news):
        (tmp_path / "rules.csv").write_text("rule,message\nsize = small,Only small.\n")
        assert news().startswith("Reloaded")
        (tmp_path / "rules.csv").write_text(
            "rule,message\nsize = small,Only small.\nsize = large,Only large.\n"
        )
        assert "last good model" in news()
        assert client.get("status").json()["problems"][-2:] == ["Only small.", "Only large."]
        assert ask(client, "domains")["domains"] == {"size": ["small"]}
    assert not client.get("status").json()["is_watched"]


def test_standard_input_cannot_be_watched():
    with pytest.raises(viadom.InputError, match="Name a file"):
        Watcher(lambda: viadom.load("-"), ["-"])
