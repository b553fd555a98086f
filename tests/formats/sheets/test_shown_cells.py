"""A workbook's cell means what its owner sees in it, and nothing that is merely kept beside it."""

import re
import struct
import zipfile

import pytest

import viadom
from tests.formats.spreadsheets import WORKBOOKS, Formatted, Percentage, edit, loaded, save, zipped
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source
from viadom.formats.sheets.workbooks import read_grids

SHEET = "xl/worksheets/sheet1.xml"
OPTIONS = [["option", "value", "price"], ["frame", "steel", 400], ["", "carbon", 900]]
#: The number, its format, what LibreOffice shows, what is read, and with which unit.
FORMATS = [
    (7, "000", "007", "007", None),
    (0, "00", "00", "00", None),
    (123, "000", "123", "123", None),
    (1234, "00", "1234", "1234", None),
    (1067, "00000", "01067", "01067", None),
    (123456, "000\\-000", "123-456", "123-456", None),
    (12345678, '0000" "0000', "1234 5678", "1234 5678", None),
    (42, '"A-"000', "A-042", "A-042", None),
    (420, '"A-"000', "A-420", "A-420", None),
    (42, '000"-B"', "042-B", "042-B", None),
    (8, '"M"0', "M8", "M8", None),
    (8, '"DN"General', "DN8", "DN8", None),
    (5, "[<10]00;0", "05", "05", None),
    (15, "[<10]000;0", "15", "15", None),
    (9, "[Blue]00;[Red]-00", "09", "09", None),
    (-9, "00;-00", "-09", "-9", None),
    (7, "00.00", "07.00", "7", None),
    (7.4, "000", "007", "7.4", None),
    (12, "0,000", "0,012", "12", None),
    (1200, "#,##0", "1,200", "1200", None),
    (1234567, "#,##0.00", "1,234,567.00", "1234567", None),
    (12.499, "0.00", "12.50", "12.499", None),
    (0, "0.00", "0.00", "0", None),
    (0.5, "#.00", ".50", "0.5", None),
    (1.5, "# ?/?", "1 1/2", "1.5", None),
    (1200, "0.00E+00", "1.20E+03", "1200", None),
    (0, '0;-0;"free"', "free", "0", None),
    (-20, "#,##0.00_);\\(#,##0.00\\)", "(20.00)", "-20", None),
    (12, "\\$0", "$12", "12", None),
    (12, '"CHF"0', "CHF12", "12", None),
    (12, '0".-"', "12.-", "12", None),
    (12, "#,##0.00 [$€-407]", "12.00 €", "12", None),
    (12, '0.00" each"', "12.00 each", "12", "each"),
    (1.125, '"€"0.000" each"', "€1.125 each", "1.125", "each"),
    (-3, '0" each";-0" each"', "-3 each", "-3", "each"),
    (12, '0 "€/m²"', "12 €/m²", "12", "/m²"),
    (12, '0 "m2"', "12 m2", "12", "m2"),
    (600, "0\\ \\m\\m", "600 mm", "600", "mm"),
    (2, 'General" MIO"', "2 MIO", "2", "MIO"),
    (20, '0"%"', "20%", "20", "%"),
    (38, '"Size "0', "Size 38", "38", "Size"),
]


def texts_in(path):
    (grid,), _ = read_grids(path.read_bytes(), Source(path.name, Limits()))
    return [grid.row(row)[0] for row in range(len(grid.codes))]


@pytest.mark.parametrize("way", WORKBOOKS)
def test_a_format_makes_a_code_or_adds_a_unit_and_otherwise_changes_nothing(tmp_path, way):
    texts = texts_in(save({"Numbers": [[Formatted(*each[:3])] for each in FORMATS]}, tmp_path, way))
    assert [(text, getattr(text, "unit", None)) for text in texts] == [each[3:] for each in FORMATS]


@pytest.mark.parametrize("way", WORKBOOKS)
def test_a_padded_code_is_the_code_that_is_typed_as_text_elsewhere(tmp_path, way):
    codes = [Formatted(number, "0000", f"{number:04}") for number in (8, 815)]
    sheets = {
        "Options": [OPTIONS[0], ["lock", codes[0], codes[0]], ["", codes[1], Formatted(5, '0" €"', "5 €")]],
        "Not allowed": [["lock"], ["0815"]],
    }
    network = viadom.load(save(sheets, tmp_path, way))
    assert list(viadom.solutions(network)) == [{"lock": "0008"}]
    assert (network.prices.price_of({"lock": "0008"}), network.prices.currency) == (8, "€")


def test_two_units_among_the_values_of_one_option_get_a_warning(tmp_path):
    disks = [
        ["disk", Formatted(size, f'0" {unit}"', "")] for size, unit in ((250, "GB"), (500, "GB"), (2, "TB"))
    ]
    network, (warning,) = loaded(save({"Options": [OPTIONS[0], *disks]}, tmp_path, "xlsx"))
    assert network.domains == {"disk": (250, 500, 2)}
    assert "B4: the cell shows 'TB', but another value of 'disk' shows 'GB'" in warning


@pytest.mark.parametrize("unplaced", ["c", "c|row"])
def test_cells_that_do_not_say_where_they_are_keep_their_formats_and_errors(tmp_path, unplaced):
    def without_places(rows):
        path = save({"Options": rows}, tmp_path, "xlsx")
        with zipfile.ZipFile(path) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        sheet = re.sub(rf'<({unplaced}) r="\w+"', r"<\1", files[SHEET].decode())
        path.write_bytes(zipped(files | {SHEET: sheet}))
        return path

    rows = [OPTIONS[0], ["tint", Percentage(0.15), 3], ["tint", Formatted(3, "00", "03"), 4]]
    assert viadom.load(without_places(rows)).domains == {"tint": ("15%", "03")}
    with pytest.raises(viadom.FormatError, match="C4: the cell shows the error #REF!"):
        viadom.load(without_places([*rows, ["tint", "dark", "#REF!"]]))


@pytest.mark.parametrize(
    "aside",
    [
        '<draw:frame draw:name="a > b"><draw:image/><svg:title>Frame</svg:title></draw:frame>',
        "<draw:g><draw:g><draw:rect><text:p>new</text:p></draw:rect></draw:g><svg:desc>!</svg:desc></draw:g>",
        "<office:annotation><dc:creator>Kim</dc:creator><text:p>#REF!</text:p></office:annotation>",
        '<draw:frame><table:table table:name="drawn"><table:table-row><table:table-cell office:value-type="string">'
        "<text:p>frame</text:p></table:table-cell></table:table-row></table:table></draw:frame>",
    ],
)
def test_what_is_anchored_to_a_cell_is_no_part_of_it(tmp_path, aside):
    path = save({"Options": OPTIONS}, tmp_path, "ods")
    edit(path, "content.xml", "<text:p>steel</text:p>", f"{aside}<text:p>steel</text:p>{aside}")
    edit(path, "content.xml", "<table:table-cell/>", f"<table:table-cell>{aside}</table:table-cell>")
    network, warned = loaded(path)
    assert (network.domains, warned) == ({"frame": ("steel", "carbon")}, [])


@pytest.mark.parametrize(("name", "count"), [("'file:///old.ods'#frames", 2), ("frames", 1)])
def test_the_cache_of_another_file_is_no_sheet_but_a_linked_sheet_is_one(tmp_path, name, count):
    path = save({"Options": OPTIONS, name: [["frame"], ["steel"]]}, tmp_path, "ods")
    edit(path, "content.xml", 'frames">', 'frames"><table:table-source xlink:href="../old.ods"/>')
    assert len(list(viadom.solutions(loaded(path)[0]))) == count


@pytest.mark.parametrize("attributes", ["", ' table:style-name="a"', ' office:value-type="float"'])
def test_a_cell_with_text_and_no_value_is_read_as_its_text(tmp_path, attributes):
    path = save({"Options": OPTIONS}, tmp_path, "ods")
    edit(path, "content.xml", ' office:value-type="float" office:value="900"', attributes)
    edit(path, "content.xml", ' office:value-type="string"', "")
    assert viadom.load(path).prices.price_of({"frame": "carbon"}) == 900


@pytest.mark.parametrize("formula", ['=B2&"-2"', "=UPPER(B2)", '=CONCATENATE(B2;"-2")', "=LEN(B2)-5", "=B9"])
def test_0_is_not_the_result_of_a_formula_that_gives_text(tmp_path, formula):
    path = save({"Options": [*OPTIONS, ["", formula]]}, tmp_path, "xls")
    path.write_bytes(path.read_bytes().replace(b"\3\0\0\0\0\0\xff\xff", bytes(8)))
    if formula in ("=LEN(B2)-5", "=B9"):
        assert viadom.load(path).domains == {"frame": ("steel", "carbon", 0)}
    else:
        with pytest.raises(viadom.FormatError, match="B4: the formula gives text, but 0 was saved"):
            viadom.load(path)


def test_empty_text_is_a_result_only_in_an_xls_file_that_was_calculated(tmp_path):
    path = save({"Options": [*OPTIONS, ["", "wood", '=IF(1>2;5;"")']]}, tmp_path, "xls")
    with pytest.raises(viadom.FormatError, match="C4: the formula has no saved result"):
        viadom.load(path)
    # The record of the engine takes the place of one about the password, and of the one after it.
    data = path.read_bytes()
    start = data.index(struct.pack("<HH", 0x1AF, 2))
    path.write_bytes(data[:start] + struct.pack("<4HI", 0x1C1, 8, 0x1C1, 0, 80000) + data[start + 12 :])
    assert viadom.load(path).prices.price_of({"frame": "wood"}) == 0
