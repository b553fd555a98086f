"""What only a workbook can hold, and workbooks that are damaged or made to do harm."""

import datetime
import gzip
import io
import random
import subprocess
import sys
import zipfile
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

import viadom
from tests.formats.reading import solutions
from tests.formats.spreadsheets import WORKBOOKS, Percentage, edit, loaded, save, zipped

SHEET = "xl/worksheets/sheet1.xml"
OPTIONS = [["option", "value", "price"], ["frame", "steel", 400], ["", "carbon", 900]]
each_kind = pytest.mark.parametrize("way", WORKBOOKS)


@each_kind
def test_a_workbook_is_known_by_its_content(tmp_path, way):
    data = save({"Options": OPTIONS}, tmp_path, way).read_bytes()
    (tmp_path / "shop.csv").write_bytes(data)
    for given in (
        tmp_path / "shop.csv",
        io.BytesIO(gzip.compress(data)),
        io.BytesIO(zipped({f"a.{way}": data})),
    ):
        assert viadom.load(given).domains == {"frame": ("steel", "carbon")}


@each_kind
def test_a_merged_cell_counts_for_each_row_and_a_hidden_sheet_is_read(tmp_path, way):
    sheets = {
        "Options": "Our range;;\noption;value;price\nframe;steel;5\n;carbon;\nrack;no;\n;yes;",
        "Racks": "frame;rack\nsteel;no\n;yes\ncarbon;no",
    }
    merged = {"Options": [(0, 0, 1, 3), (2, 2, 2, 1)], "Racks": [(1, 0, 2, 1)]}
    network, warned = loaded(save(sheets, tmp_path, way, merged, hidden=["Racks"]))
    assert (solutions(network), warned) == ([("carbon", "no"), ("steel", "no"), ("steel", "yes")], [])
    assert network.prices.price_of({"frame": "carbon", "rack": "no"}) == 5


@each_kind
def test_numbers_truth_values_and_dates_are_read_as_they_are_shown(tmp_path, way):
    values = [1, True, 0.1 + 0.2, 26.000000000000004, 1.125, "007", datetime.date(2027, 1, 2)]
    rows = [OPTIONS[0], *(["x", value, 100.1 - 100] for value in values), ["y", "a", 1.125]]
    network, (warning,) = loaded(save({"Options": rows}, tmp_path, way))
    assert network.domains["x"] == (1, "TRUE", "0.3", 26, "1.125", "007", "2027-01-02")
    assert {type(value) for value in network.domains["x"]} == {int, str}
    assert network.prices.price_of({"x": 1, "y": "a"}) == Decimal("1.225")
    assert "B8: the cell holds a date" in warning


@each_kind
@pytest.mark.parametrize(
    ("cell", "message"), [("#REF!", "shows the error #REF!"), ("=1+1", "no saved result")]
)
def test_a_formula_that_fails_or_has_no_result_is_no_blank(tmp_path, way, cell, message):
    with pytest.raises(viadom.FormatError, match=f'sheet "Options", cell C4: .*{message}'):
        viadom.load(save({"Options": [*OPTIONS, ["", "wood", cell]]}, tmp_path, way))
    with pytest.raises(viadom.FormatError, match=f'sheet "Table": in B3, .*{message}'):
        viadom.load(save({"Table": [["a", "b"], [1, 2], [3, cell]]}, tmp_path, way))
    unread = {"Options": [[*OPTIONS[0], "notes"], [*OPTIONS[1], cell]]}
    assert loaded(save(unread, tmp_path, way))[0].domains == {"frame": ("steel",)}


@each_kind
def test_a_percentage_is_read_as_it_is_shown_and_is_no_price(tmp_path, way):
    rows = [OPTIONS[0], ["tint", Percentage(0.07), 0.07], ["", Percentage(1), 1]]
    network = viadom.load(save({"Options": rows}, tmp_path, way))
    assert network.domains == {"tint": ("7%", "100%")}
    assert network.prices.price_of({"tint": "7%"}) == Decimal("0.07")
    with pytest.raises(viadom.FormatError, match="C2: '10%' is not a price"):
        viadom.load(save({"Options": [OPTIONS[0], ["size", 1, Percentage(0.1)]]}, tmp_path, way))


def test_a_formula_gives_its_saved_result_but_not_a_placeholder(tmp_path):
    def price(*result):
        with xlsxwriter.Workbook(tmp_path / "shop.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, OPTIONS[0])
            sheet.write_row(1, 0, ["frame", "e"])
            sheet.write_formula(1, 2, "=2*200", None, *result)
        return viadom.load(tmp_path / "shop.xlsx").prices.price_of({"frame": "e"})

    assert price(400) == 400
    with pytest.raises(viadom.FormatError, match="C2: the formula has no saved result"):
        price()


@pytest.mark.parametrize(
    ("shown", "currency"),
    [("#,##0.00 [$€-407]", "€"), ('"$"0', "$"), ("[$CHF-807] 0", "CHF"), ("[$-407]0", "")],
)
def test_the_currency_comes_from_the_format_of_the_numbers(tmp_path, shown, currency):
    book = openpyxl.load_workbook(path := save({"Options": OPTIONS}, tmp_path, "xlsx"))
    book.active["C2"].number_format = shown
    book.save(path)
    assert viadom.load(path).prices.currency == currency


def test_a_sheet_that_only_formatting_stretches_is_read(tmp_path):
    path = save({"Options": OPTIONS}, tmp_path, "xlsx")
    edit(path, SHEET, "A1:C3", "A1:AMJ1048576")
    edit(path, SHEET, "</sheetData>", '<row r="1048576"><c r="AMJ1048576" s="0"/></row></sheetData>')
    assert viadom.load(path).domains == {"frame": ("steel", "carbon")}


def harmful_workbooks(folder):
    far = '<row r="1048576"><c r="XFD1048576">{}</c></row></sheetData>'
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="1000"/></table:table-row></table:table>'
    )
    for number, (way, *change) in enumerate(
        [
            ("xlsx", SHEET, "A1:C3", "A1:XFD1048576"),
            ("xlsx", SHEET, "</sheetData>", far.format("<v>1</v>")),
            ("xlsx", SHEET, "</sheetData>", far.format("<f>1</f>")),
            ("xlsx", SHEET, "</sheetData>", " " * 40_000_000 + "</sheetData>"),
            ("ods", "content.xml", "</table:table>", repeated),
        ]
    ):
        edit(path := save({"Options": OPTIONS}, folder, way), *change)
        yield path.rename(folder / f"{number}.{way}")
    with zipfile.ZipFile(path := folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "a,b\n" * 10_000_000)
    yield path


CAPPED = """
import resource, sys, viadom
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
for path in sys.argv[1:]:
    try:
        print(viadom.load(path))
    except viadom.InputError as error:
        print(type(error).__name__, error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory")
def test_bombs_and_vast_sheets_are_refused_within_a_gigabyte(tmp_path):
    paths = list(harmful_workbooks(tmp_path))
    ended = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert ended.stderr == ""
    assert [line.split()[0] for line in ended.stdout.splitlines()] == ["LimitError"] * len(paths), (
        ended.stdout
    )


def test_the_cells_of_all_sheets_count_towards_the_limit(tmp_path):
    path = save({name: [[name, "b"], *[[1, 2]] * 300] for name in "xy"}, tmp_path, "xlsx")
    with pytest.raises(viadom.LimitError, match="the sheet \"y\" spans more cells than the limit 'terms'"):
        viadom.load(path, limits=viadom.Limits(terms=1000))


def test_a_panic_in_calamine_is_a_format_error(tmp_path, monkeypatch, capfd):
    (tmp_path / "python_calamine.py").write_text(
        "import sys\nclass PanicException(BaseException): pass\nSheetTypeEnum = None\n"
        "class CalamineWorkbook:\n def from_filelike(data):\n"
        "  print('thread panicked', file=sys.stderr)\n  raise PanicException('index out of bounds')"
    )
    path = save({"Options": OPTIONS}, tmp_path, "xlsx")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(viadom.FormatError, match=r"damaged \(index out of bounds\)"):
        viadom.load(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("raise ImportError('failed to map segment')", "ImportError: failed to map segment"),
        ("raise MemoryError", "MemoryError"),
        ("import os; os._exit(3)", "it ended with the status 3"),
    ],
)
def test_a_failure_to_start_is_not_called_damage(tmp_path, monkeypatch, code, cause):
    (tmp_path / "python_calamine.py").write_text(code)
    path = save({"Options": OPTIONS}, tmp_path, "xlsx")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(viadom.ViadomError, match=rf"cannot be started \({cause}\)") as caught:
        viadom.load(path)
    assert not isinstance(caught.value, viadom.InputError)


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory")
def test_the_cap_on_memory_leaves_out_what_python_starts_with(tmp_path, monkeypatch):
    """Free-threaded Python reserves a gigabyte before it runs anything. This stand-in does the like."""
    (tmp_path / "python_calamine.py").write_text(
        "import mmap, sys\nreserved = mmap.mmap(-1, 2**30, mmap.MAP_PRIVATE, mmap.PROT_READ)\n"
        "itself = sys.modules.pop(__name__)\ndel sys.path[0]\nimport python_calamine\npython_calamine.kept = reserved"
    )
    path = save({"Options": [*OPTIONS, *(["size", size] for size in range(3000))]}, tmp_path, "xlsx")
    monkeypatch.syspath_prepend(tmp_path)
    assert len(viadom.load(path).domains["size"]) == 3000


@each_kind
def test_a_damaged_workbook_is_read_or_clearly_refused(tmp_path, way):
    chance, path = random.Random(0), save({"Options": OPTIONS}, tmp_path, way)
    original, refusals = path.read_bytes(), 0
    for _ in range(12):
        path.write_bytes(damaged(original, chance))
        try:
            loaded(path)
        except (viadom.FormatError, viadom.LimitError) as error:
            refusals += str(error).startswith(str(path))
    assert refusals > 3


def damaged(data, chance):
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice([each for each in files if "work" in each or "content" in each])
        return zipped(files | {name: damaged(files[name], chance)})
    changed = bytearray(data)
    for _ in range(len(data) // 400 + 1):
        changed[chance.randrange(len(data))] = chance.choice(b'\x00\xff9<"A')
    return bytes(changed)


def test_calamine_is_not_imported_with_viadom():
    code = "import sys, viadom; viadom.load; print({'python_calamine', 'olefile'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
