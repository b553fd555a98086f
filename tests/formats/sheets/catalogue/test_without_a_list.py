"""With no option list, tables read as they are written, and what is suspect gets a warning."""

import re

import pytest

from tests.formats.reading import digest
from tests.formats.spreadsheets import WORKBOOKS, loaded, save

TABLE = "trim;fuel\ndeluxe;diesel\nplain;petrol"


@pytest.mark.parametrize(
    ("name", "text", "message", "domains"),
    [
        ("b", "trim;Price (€)\nplain;5", r"column 'Price \(€\)' is read as a variable", {"Price (€)": (5,)}),
        ("b", "trim;notes\nplain;new", "column 'notes' is read as a variable.*Remove", {"notes": ("new",)}),
        (
            "forbidden",
            "trim;fuel\ndelux;diesel",
            "'delux'.*mean 'deluxe'",
            {"trim": ("deluxe", "plain", "delux")},
        ),
        (
            "forbidden",
            "trim;fuel\nsport;diesel",
            "'sport'.*only a ban names",
            {"trim": ("deluxe", "plain", "sport")},
        ),
        ("forbidden", "trim;feul\nplain;diesel", "column 'feul'.*mean 'fuel'", {"feul": ("diesel",)}),
        ("b", "size;fuel\n26;diesel\n26.0;petrol", "'26.0' and '26' are read as two", {"size": (26, "26.0")}),
        (
            "b",
            "size;fuel\n2,5;diesel\n2.5;petrol",
            "'2.5' and '2,5' are read as two",
            {"size": ("2,5", "2.5")},
        ),
        (
            "b",
            "x;fuel\n1;diesel.",
            "'diesel.' and 'diesel' in 'a'",
            {"fuel": ("diesel", "petrol", "diesel.")},
        ),
        ("b", "trim \\ size;S;M\nplain;yes;no", "looks like a matrix", {"S": ("yes",)}),
        ("b", "trim;S;M\nplain;x;-\ndeluxe;x;x", "looks like a matrix", {"M": ("-", "x")}),
        ("not allowed", "trim;x\nplain;1", "despite 'not allowed'.*\"forbidden\"", {"x": (1,)}),
        ("b", "Excluded\ntrim;x\nplain;1", "despite 'Excluded'", {"x": (1,)}),
        ("b", "trim;x\nplain;any", r"'any' is read as a value.*write \*", {"x": ("any",)}),
        ("b", "rule;message\nx = 1;no", "each rule is read as a value", {"rule": ("x = 1",)}),
        ("b", "options;values\nx;1", "If it is an option list", {"options": ("x",)}),
    ],
)
def test_a_suspect_pattern_is_read_as_written_with_one_warning(tmp_path, name, text, message, domains):
    network, (warning,) = loaded(save({"a": TABLE, name: text}, tmp_path))
    assert re.search(f"{name}.csv: .*{message}", warning)
    assert {each: network.domains[each] for each in domains} == domains


def test_a_table_in_a_subfolder_is_named(tmp_path):
    folder = save({"a": TABLE}, tmp_path)
    save({"b": "x;y\n1;2"}, folder)
    network, (warning,) = loaded(folder)
    assert "b.csv is not read, because it lies in a subfolder" in warning
    assert network.variables == ("trim", "fuel")


def test_sound_tables_get_no_warning(tmp_path):
    sheets = {
        "a": "grade;n;abs;esp\nA;1;yes;no\nA+;-1;no;no\nA-;15;yes;yes\nC++;1.5;no;yes",
        "b": "x10;grade\n1;*\n*;A",
        "forbidden": "x10;x11\n2;1",
    }
    assert loaded(save(sheets, tmp_path))[1] == []


@pytest.mark.parametrize("way", WORKBOOKS)
def test_a_workbook_reads_like_a_folder(tmp_path, way):
    sheets = {
        "a": [["trim", "size"], ["deluxe", 16], ["plain", "16"], ["plain", 17.5]],
        "b": [["Spring range"], [], ["size", "roof"], ["16|17.5", "steel"], ["*", "glass"]],
        "c forbidden": "trim;roof\nplain;glass",
    }
    network, warned = loaded(save({**sheets, "Read me": "Our cars"}, tmp_path, way))
    assert digest(network) == digest(loaded(save(sheets, tmp_path))[0])
    assert ([each.name for each in network.constraints], network.options, warned) == (list(sheets), (), [])
