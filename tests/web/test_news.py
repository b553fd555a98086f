"""What a save has changed: its words, and the thread that works it out."""

from queue import Queue
from threading import Event

import pytest

import viadom
from tests.web.serving import bicycles, edited_bicycles, hard_after_a_click
from viadom.web import changes
from viadom.web.changes import Changes


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy machine must not cut the counts short."""
    monkeypatch.setattr(changes, "_TIME_LIMIT", 60)
    monkeypatch.setattr(changes, "_TIME_TO_COUNT", 60)


def told(old, new):
    news = Queue()
    found = Changes(old, new, None)
    found.start(news.put)
    assert news.get(timeout=60) == "What the save changed:"
    assert not found.is_under_way
    return found.lines


def sizes(values=("s", "m", "l"), name="size"):
    return viadom.Network([viadom.Variable(name, values), viadom.Variable("lid", ("no", "yes"))], [])


def test_lost_products_and_moved_prices_are_told_with_labels_and_the_currency():
    old = bicycles()
    rule = (old["model"] == "cargo").implies(old["drive"] != "belt").named("No belt on a cargo bike.")
    new = old.with_constraints([rule]).with_prices({"paint": {"honey": 15}})
    lost = viadom.count_solutions(old) - viadom.count_solutions(new)
    products, price, rise = told(old, new)
    assert products.startswith(
        f"Lost: {lost:,} of {viadom.count_solutions(old):,} products, for example with "
    )
    assert "Drive: Belt" in products and products.endswith("Now ruled out by “No belt on a cargo bike.”")
    assert price.startswith("Price moved – Paint: Honey") and "from €" in price
    assert rise.startswith("Largest rise: €15, ")


def test_a_change_of_case_changes_no_product():
    assert told(sizes(), sizes(("S", "m", "l"), "Size")) == ["The products are the same."]


def test_a_changed_default_is_told(tmp_path):
    edits = [("€160,x", "€160,"), (",175,", ",180,"), (",,slate,", ",,SLATE,")]
    new = edited_bicycles(tmp_path, *(("options.csv", *edit) for edit in edits))
    moves = "Your height in cm, from 175 to 180; Gears, from 8-speed hub to no default"
    assert f"Defaults changed – {moves}." in told(bicycles(), new)


def test_a_shorter_range_is_one_line():
    assert "Values removed – size: 50 to 99." in told(sizes(range(100)), sizes(range(50)))


def test_models_that_cannot_be_compared_say_so():
    [line] = told(sizes(), viadom.Network([viadom.Variable("other", (1, 2))], []))
    assert line.startswith(
        "It could not be compared with the version before. The two versions have no variable"
    )


def test_what_time_leaves_open_is_said(monkeypatch):
    monkeypatch.setattr(changes, "_TIME_LIMIT", 0.3)
    monkeypatch.setattr(changes, "_GRACE", 60)
    old = hard_after_a_click()
    lines = told(old, old.with_constraints([(old["a"] == 0) | (old["b"] == 0)]))
    assert lines[-1].startswith("Time ran out")
    assert not any("the same" in line for line in lines)


@pytest.fixture
def stuck(monkeypatch):
    """The first comparison heeds no deadline, until it is set free. Yields two events: it has begun, and it is free."""
    begun = Event()
    free = Event()
    diff = viadom.diff

    def slow_diff(*networks, **options):
        begun.set()
        free.wait(60)
        return diff(*networks, **options)

    monkeypatch.setattr(viadom, "diff", slow_diff)
    yield begun, free
    free.set()


def test_a_comparison_that_does_not_stop_is_not_waited_for(stuck, monkeypatch):
    monkeypatch.setattr(changes, "_TIME_LIMIT", 0.1)
    monkeypatch.setattr(changes, "_GRACE", 0)
    [line] = told(sizes(), sizes(("s",)))
    assert line.startswith("Time ran out, so it is not known what has changed.")


def test_an_overtaken_save_is_told_with_the_next(stuck):
    begun, free = stuck
    news = Queue()
    first = Changes(sizes(), sizes(("s", "m")), None)
    first.start(news.put)
    assert begun.wait(60)
    second = Changes(sizes(("s", "m")), sizes(("s",)), first)
    second.start(news.put)
    free.set()
    news.get(timeout=60)
    assert first.lines == []
    assert second.lines[0] == "This is for the last 2 saves together."
    assert second.lines[1].startswith("Lost: 4 of 6 products")
