import csv
import gzip
import io
from pathlib import Path

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions, values_in
from tests.formats.reading import digest, read, solutions
from tests.formats.samples import CSV
from tests.models.arc_consistency import arc_consistent_domains
from viadom import FormatError, ViadomWarning
from viadom.formats import as_text_cell, read_sheet

SEMICOLONS = "engine;colour;code\npetrol;crème|red;007\ndiesel;*;12\n1,6 hybrid;red;-3\n"


def folder_of(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return viadom.load(folder)


def test_domains_are_in_order_of_appearance_and_codes_stay_as_typed():
    network = read(CSV)
    assert dict(network.domains) == {
        "engine": ("petrol", "diesel", "1,6 hybrid"),
        "colour": ("crème", "red"),
        "code": ("007", 12, -3),
    }
    either = [
        (engine, colour, code)
        for engine, code in [("petrol", "007"), ("diesel", 12)]
        for colour in ("crème", "red")
    ]
    assert set(solutions(network)) == {*either, ("1,6 hybrid", "red", -3)}


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", " ;\xa0"),
        "sep=;\n" + SEMICOLONS,
        "Engines, by colour\n" + SEMICOLONS,
        "Engines;;\n;;\n" + SEMICOLONS + ";;\n",
        "Engines\nExported,Monday\n\n" + CSV,
        CSV.replace("\n", "\n\n"),
        CSV.replace("\n", ",,\n"),
        "".join(f",{line}\n" for line in CSV.splitlines()),
        CSV.replace('"1,6 hybrid"', ' "1,6 hybrid"  '),
        CSV.replace("007", '="007"').replace("|", " | "),
        CSV.replace("è", "e\u0300"),
        CSV + CSV,
    ],
)
def test_a_table_saved_another_way_is_the_same(text):
    assert digest(read(text)) == digest(read(CSV))


def test_a_star_and_a_bar_can_be_values():
    assert read("a,b\n\\*,x\\|y\n").domains == {"a": ("*",), "b": ("x|y",)}


@pytest.mark.parametrize(
    ("name", "title"),
    [("b.forbidden.csv", ""), ("Forbidden pairs.tsv.gz", ""), ("b.csv", "Forbidden: not sold\n")],
)
def test_a_name_or_a_title_marks_forbidden_rows(tmp_path, name, title):
    files = {"a.csv": "x,y\n1|2,1|2\n", name: f"{title}x,y\n1,*\n2,2\n", "README.txt": "Ours", ".b.csv": ""}
    assert solutions(folder_of(tmp_path, files)) == [(2, 1)]


def test_names_that_differ_in_case_are_one_name(tmp_path):
    with pytest.warns(ViadomWarning, match="b.csv, line [12]: .*only in letter case") as caught:
        network = folder_of(tmp_path, {"a.csv": "Fuel,x\nDiesel,1\nPetrol,2\n", "b.csv": "FUEL\ndiesel\n"})
    assert (network.variables, solutions(network), len(caught)) == (("Fuel", "x"), [("Diesel", 1)], 2)


def test_other_tables_tell_the_title_of_a_single_column(tmp_path):
    with pytest.warns(ViadomWarning, match="'On sale' is read as a title"):
        assert solutions(folder_of(tmp_path, {"a.csv": "x,y\n1|2,1\n", "b.csv": "On sale\nx\n2\n"})) == [
            (2, 1)
        ]


def test_a_workbook_in_the_folder_is_not_passed_over_in_silence(tmp_path):
    with pytest.warns(ViadomWarning, match=r"rules\.xlsx is not read"):
        folder_of(tmp_path, {"a.csv": CSV, "rules.xlsx": ""})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3\n", 'line 3: .*Fill in "b", or write \\* for any value'),
        ("a,b\n1,2|\n", "line 2: '2\\|' lacks a value"),
        ("a,b\n1,2\n3,4,5\n", "line 3: '5' is in column 3, which has no name"),
        (",b\n1,2\n", "line 2: '1' is in column 1, which has no name"),
        ("a,A\n1,2\n", "line 1: 2 columns are named 'a'"),
        ("1,2\n3,4\n", "line 1: expected a header"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quote is not closed"),
        ("a,b\n", "no row"),
        ("a,b\n1,*\n", "no value of 'b' is named"),
        ("a;b,c\n1;2,3\n", "both commas and semicolons"),
        ("Colours\n\ncolour\nred\n", "line 1: this could be a title or the header"),
        ("Not forbidden\na,b\n1,2\n", "unclear whether these rows are forbidden"),
    ],
)
def test_a_bad_or_ambiguous_table_says_why(text, message):
    with pytest.raises(FormatError, match=f"^t.csv.*{message}"):
        read(text, "t.csv")


def test_a_sheet_keeps_blank_cells_and_lines_and_finds_known_columns():
    text = b'Customer,Acme\nENGINE,note\n\npetrol,"two\nlines"\n,007\ndiesel\n'
    sheet = read_sheet(io.BytesIO(text), known_columns=["engine"])
    assert (sheet.titles, sheet.header, sheet.header_line) == (("Customer Acme",), ("ENGINE", "note"), 2)
    assert sheet.rows == ((4, ("petrol", "two\nlines")), (6, ("", "007")), (7, ("diesel", "")))


def test_real_orders_are_read_as_the_csv_module_reads_them():
    path = instances.path("renault/medium-sales.csv")
    sheet = read_sheet(path)
    assert [sheet.header, *(row.cells for row in sheet.rows)] == list(
        map(tuple, csv.reader(path.read_text().splitlines()))
    )


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        *((text, f"'{text}") for text in ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1"]),
        *((text, text) for text in ["-3", "a=b", "<b>crème</b>"]),
        ("\t=1\x1b[2J", "\\t=1\\x1b[2J"),
    ],
)
def test_a_cell_that_we_write_stays_text(text, cell):
    assert as_text_cell(text) == cell


def test_a_cell_that_we_write_is_read_back():
    assert read(f"a,b\n{as_text_cell('=1+1')},2\n").domains["a"] == ("=1+1",)


def test_the_example_car_has_a_dead_end_that_arc_consistency_misses():
    network = viadom.load(Path(__file__).parents[3] / "examples" / "car")
    assert "heavy-duty" in arc_consistent_domains(network)["towbar"]
    assert values_in(all_solutions(network), network)["towbar"] == ("none", "fixed")


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_cell_can_be_as_long_as_the_file_allows(quote):
    long, limit = "ab " * 70_000 + "c", csv.field_size_limit()
    network = read(f'"note",size\n{quote}{long}{quote},1\nshort,2\n', "t.csv")
    assert solutions(network) == [(long, 1), ("short", 2)]
    assert csv.field_size_limit() == limit < len(long)


@pytest.mark.parametrize("broken", ["two\nlines", "a,\n\nb;c", "ends in a break\n"])
@pytest.mark.parametrize("place", range(4))
def test_a_quoted_line_break_in_one_column_is_no_gap(broken, place):
    cells = ["finish", "matt", "gloss", "satin"]
    cells[place] = broken.strip()
    text = "\n".join([*cells[:place], f'"{broken}"', *cells[place + 1 :]])
    assert read(text, "t.csv").domains == {cells[0]: tuple(cells[1:])}


@pytest.mark.parametrize("text", ["a\nx\ny\n", "a,b\nx,1\ny,2\n"])
def test_a_markdown_fence_is_no_part_of_the_table(text):
    assert digest(read(f"```csv\n{text}```\n", "t.csv")) == digest(read(text, "t.csv"))


def test_a_quoted_line_break_does_not_set_a_header_off_as_a_note():
    with pytest.raises(FormatError, match="line 3: 'z' is in column 3, which has no name"):
        read('"paint\ncode",size\nx,y,z\nu,v,w\n', "t.csv")
