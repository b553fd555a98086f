"""Marks for yes and no, and what a blank means beside them."""

import io

import pytest

import viadom
from tests.formats.orders.phone import checked, values_in
from tests.formats.spreadsheets import save
from viadom import Network, ViadomWarning, check_orders

NETWORK = Network({"a": [0, 1], "b": [0, 1], "bell": ["no", "yes"], "size": ["x", "-", "y"]})


def read(text, **options):
    return values_in(text, network=NETWORK, **options)


@pytest.mark.parametrize(
    ("yes", "no"),
    [("y", "n"), ("Y", "N"), ("+", "-"), ("'+", "\u2013"), ("x", "-"), ("✓", "✗"), ("yes", "no"), ("1", "0")],
)
def test_beside_a_mark_for_no_a_blank_is_open(yes, no):
    text = f"a,b,bell\n{yes},{no},{yes}\n,{yes},{no}\n"
    assert read(text) == [{"a": 1, "b": 0, "bell": "yes"}, {"b": 1, "bell": "no"}]
    assert "taken as open" in checked(text, network=NETWORK).notes[0]
    assert read(text, blank="unselected")[1] == {"a": 0, "b": 1, "bell": "no"}


@pytest.mark.parametrize("yes", ["1", "yes", "y", "+"])
def test_a_word_with_no_partner_leaves_a_blank_open(yes):
    assert read(f"a,b\n{yes},\n,{yes}\n") == [{"a": 1}, {"b": 1}]


@pytest.mark.parametrize("tick", ["x", "X", "✓", "✔\ufe0f"])
def test_among_ticks_a_blank_is_unselected_but_only_under_a_feature(tick):
    text = f"a,b,bell,size\n{tick},,,\n*,,{tick},x\n"
    assert read(text) == [{"a": 1, "b": 0, "bell": "no"}, {"b": 0, "bell": "yes", "size": "x"}]
    assert "taken as unselected" in checked(text, network=NETWORK).notes[0]
    assert read(text, blank="open") == [{"a": 1}, {"bell": "yes", "size": "x"}]


def test_a_column_of_words_keeps_its_meaning_beside_one_of_ticks():
    result = checked("a,b\nx,no\n,yes\nx,\n", network=NETWORK)
    assert [order.values for order in result] == [{"a": 1, "b": 0}, {"a": 0, "b": 1}, {"a": 1}]
    assert len(result.notes) == 2


def test_a_row_with_no_tick_is_an_order_but_a_total_or_a_footnote_is_not():
    text = "ref,a,b\nA,x,\nB,,\nC,x,\nD,,\nTotal,2,0\n\nPrinted on Monday,,\nby Ann,,\n"
    with pytest.warns(ViadomWarning, match="ignoring lines 6, 8, 9"):
        assert read(text, ignore=["ref"]) == [{"a": 1, "b": 0}, {"a": 0, "b": 0}] * 2


def test_a_workbook_a_frame_and_mappings_are_read_alike(tmp_path):
    rows = [{"a": "x", "b": None}, {"a": "", "b": "x"}]
    frame = pytest.importorskip("pandas").DataFrame(rows)
    for orders in (rows, frame, save({"orders": "a;b\nx;\n;x"}, tmp_path, "xlsx")):
        assert [order.values for order in check_orders(NETWORK, orders)] == [
            {"a": 1, "b": 0},
            {"a": 0, "b": 1},
        ]
    assert "bell" not in check_orders(NETWORK, frame, blank="unselected")[0].values
    (order,) = check_orders(NETWORK, [{"a": 1, "b": viadom.ANY}], blank="unselected")
    assert order.values == {"a": 1, "bell": "no"}


def test_a_sheet_with_no_blank_under_a_feature_gets_no_note():
    assert checked("a,size\nx,\n", network=NETWORK).notes == ()


def test_the_note_speaks_of_no_feature_where_a_catalogue_has_none():
    [note] = checked("bell,size\n,y\n", network=NETWORK).notes
    assert note.startswith("A blank in a yes/no column was taken as open.")


def test_x1_is_an_unnamed_variable_only_in_dimacs():
    named = Network({"x1": [0, 1], "y": [0, 1]})
    assert check_orders(named, [{"y": 1}], blank="unselected")[0].values == {"x1": 0, "y": 1}
    numbered = viadom.load(io.BytesIO(b"c 2 y\np cnf 2 0\n"))
    assert check_orders(numbered, [{"y": 1}], blank="unselected")[0].values == {"y": 1}
