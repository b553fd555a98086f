"""A watched model is read again when it is saved."""

from contextlib import contextmanager
from queue import Queue
from threading import Event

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


@pytest.fixture
def user(user):
    """Its page asks for the status ten times as often."""
    user.page.add_init_script(
        "{const wait = setTimeout; setTimeout = (run, ms) => wait(run, ms === 700 ? 70 : ms)}"
    )
    return user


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
def opened(user, path, fragment=""):
    """As `serve --watch` does it. Yields the address."""
    watcher = Watcher(lambda: viadom.load(path), [path])
    app = create_app(None)
    watcher.read_into(app)
    with watcher.updating(app), served(app) as address:
        user.page.goto(address + fragment)
        yield address


def region(user, name):
    return user.page.get_by_role("region", name=name)


def write(path, text):
    draft = path.with_name("~draft.tmp")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


DESK = """\
option,value,label,price
top,,Desk top,
,oak,Solid oak,€200
,walnut,Walnut,€300
legs,,Legs,
,fixed,Fixed,€50
,crank,With a crank,€90
"""


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
def test_a_workbook_that_is_broken_at_the_start_is_waited_for(user, tmp_path):
    path = tmp_path / "shop.xlsx"
    path.write_bytes(b"PK half of a workbook")
    with opened(user, path) as address:
        expect(region(user, "This page opens as soon as it is saved")).to_contain_text("shop.xlsx")
        assert user.violations() == []
        assert user.page.request.get(f"{address}api/v1/model").json()["error"] == "no-model"
        save(path, SIZES + COLOURS)
        user.pick("size", "large")
        assert user.choices() == ["size: large"]
        expect(user.page.locator("#last-save")).to_be_hidden()


@pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")
def test_the_page_shows_the_warnings_and_what_a_save_has_changed(user, tmp_path):
    write(tmp_path / "options.csv", DESK.replace(",price", ",price,zzz").replace("€200", "€200,<b>"))
    with opened(user, tmp_path):
        expect(region(user, "Warnings")).to_contain_text("zzz")
        write(tmp_path / "options.csv", DESK.replace("€90", "€9").replace(",walnut,Walnut,€300\n", ""))
        news = region(user, "What the last save changed")
        expect(news).to_contain_text("Lost: 2 of 4 products, for example with Desk top: Walnut.")
        expect(news).to_contain_text("Legs: With a crank, from €90 to €9.")
        expect(region(user, "Warnings")).to_be_hidden()
        assert user.violations() == []
        user.press("Hide until the next save")
        expect(news).to_be_hidden()


def test_a_slip_that_is_mended_gives_the_choices_back_and_case_does_not_matter(user, tmp_path):
    path = tmp_path / "options.csv"
    write(path, DESK)
    with opened(user, tmp_path):
        user.pick("Desk top", "Walnut")
        user.pick("Legs", "With a crank")
        link = user.page.url
        chosen = user.page.locator("#choices button")

        write(path, DESK.replace("walnut", "wallnut").replace("legs", "lgs"))
        expect(chosen).to_have_count(0)
        write(path, DESK)
        expect(chosen).to_have_count(2)

        write(path, DESK.replace("walnut", "WALNUT").replace("legs", "LEGS").replace("€90", "€95"))
        expect(user.page.locator("#headline")).to_have_text("€395")
        user.page.goto("about:blank")
        user.open(link)
        assert user.choices() == ["Desk top: Walnut", "Legs: With a crank"]


def outline(first=()):
    """Too many features to start unfolded."""
    lines = ["features", "\tRoot", "\t\toptional", *(f"\t\t\t{name}" for name in first)]
    for group in range(8):
        lines += [f"\t\t\tG{group}", "\t\t\t\toptional", *(f"\t\t\t\t\tF{group}_{n}" for n in range(20))]
    return "\n".join(lines)


def test_a_save_keeps_the_scroll_position_the_focus_and_the_open_branches(user, tmp_path):
    path = tmp_path / "model.uvl"
    write(path, outline())
    with opened(user, path):
        for name in "G1", "G2", "G5":
            user.page.get_by_role("button", name=name).click()
        button = user.value("F2_15", "no")
        button.evaluate("(it) => it.scrollIntoView({block: 'center'})")
        button.focus()
        shown = user.shown()
        top = button.bounding_box()["y"]
        assert user.page.evaluate("scrollY") > 500

        write(path, outline(["New", "Newer"]))
        expect(user.group("Newer")).to_be_attached()
        expect(region(user, "What the last save changed")).to_contain_text("Options added: New, Newer.")
        assert user.shown() == ["Root", "New", "Newer", *shown[1:]]
        expect(button).to_be_focused()
        assert button.bounding_box()["y"] == pytest.approx(top, abs=4)


@contextmanager
def watched(folder):
    """Yields a client, and a function that waits for the next line of news that starts so."""
    watcher = Watcher(lambda: viadom.load(folder), [folder])
    client = client_of(viadom.load(folder))
    news = Queue()

    def told(start):
        while not news.get(timeout=30).startswith(start):
            pass

    with watcher.updating(client.app, news.put):
        yield client, told


def test_neither_the_new_model_nor_the_next_save_waits_for_the_comparison(tmp_path, monkeypatch):
    free = Event()
    diff = viadom.diff
    monkeypatch.setattr(viadom, "diff", lambda *both, **options: free.wait(60) and diff(*both, **options))
    write(tmp_path / "options.csv", DESK)
    with watched(tmp_path) as (client, told):
        for price in 70, 80:
            write(tmp_path / "options.csv", DESK.replace("€50", f"€{price}"))
            told("Reloaded")
            assert ask(client, "prices")["cheapest"] == str(200 + price)
            assert client.get("status").json()["is_comparing"]
        free.set()
        told("  Price moved – Legs: Fixed, from €50 to €80.")
        assert not client.get("status").json()["is_comparing"]


def test_a_warning_takes_its_usual_way_to_the_terminal_too(tmp_path):
    write(tmp_path / "options.csv", "option,value,zzz\nsize,small,x\n,large,y\n")
    client = client_of(None)
    with pytest.warns(viadom.ViadomWarning, match="zzz") as warned:
        Watcher(lambda: viadom.load(tmp_path), [tmp_path]).read_into(client.app)
    assert client.get("status").json()["warnings"] == [str(each.message) for each in warned]


def test_a_mistyped_path_is_not_waited_for(tmp_path):
    path = tmp_path / "shpo.xlsx"
    with pytest.raises(viadom.InputError, match="no such file"):
        Watcher(lambda: viadom.load(path), [path]).read_into(create_app(None))


def test_a_new_file_counts_and_rules_that_leave_nothing_are_named(tmp_path):
    (tmp_path / "options.csv").write_text("option,value\nsize,small\n,large\n")
    with watched(tmp_path) as (client, told):
        (tmp_path / "rules.csv").write_text("rule,message\nsize = small,Only small.\n")
        told("Reloaded")
        (tmp_path / "rules.csv").write_text(
            "rule,message\nsize = small,Only small.\nsize = large,Only large.\n"
        )
        told("The last good model")
        small, large = client.get("status").json()["problems"][-2:]
        assert (
            small.startswith("Only small. (") and large.startswith("Only large. (") and "rules.csv" in large
        )
        assert ask(client, "domains")["domains"] == {"size": ["small"]}
    assert not client.get("status").json()["is_watched"]


def test_standard_input_cannot_be_watched():
    with pytest.raises(viadom.InputError, match="Name a file"):
        Watcher(lambda: viadom.load("-"), ["-"])
