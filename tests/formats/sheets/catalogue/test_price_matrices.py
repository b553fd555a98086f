import openpyxl
import pytest

import viadom
from tests.formats.spreadsheets import WAYS, loaded, save
from viadom.models.constraints import Table
from viadom.models.network import provenance_of

OPTIONS = "option;value;label\nwidth;500..2000 step 100;Width in mm\nkind;a;\n;b;"
WIDTHS = range(500, 2001, 100)


def shop(folder, matrix, name="sheet", way="folder", options=OPTIONS, **how):
    return loaded(save({"options": options, name: matrix}, folder, way, **how))[0]


def prices(network, kind="a"):
    """By width. One that is not made is left out."""
    products = [{"width": width, "kind": kind} for width in WIDTHS]
    made = [each for each in products if not network.violated_by(each)]
    return {each["width"]: network.prices.price_of(each) if network.prices else 0 for each in made}


def findings(network):
    return " ".join(each.text for each in provenance_of(network).assumptions)


BANDS = {width: 10 if width <= 800 else 20 if width <= 1400 else 30 for width in WIDTHS}


@pytest.mark.parametrize(
    "headers",
    [
        "up to 800;up to 1400;up to 2000",
        "Up To 800 mm;upto 1,400mm;up to 2500",
        "≤800;<= 1.400;max. 2 000",
        "bis 800;1400 or less;over 1400",
        "< 900;under 1450;1450+",
        "from 500;from 900;> 1400",
        "..800;801..1400;1401..",
        "500-800;900 \u2013 1400;1500 to 2000 mm",
        "500, 600, 700, 800;up to 1400;up to 2000",
    ],
)
def test_the_spellings_of_a_band(headers, tmp_path):
    across = shop(tmp_path, f"kind \\ width (mm);{headers}\nany;10;20;30")
    rows = [f"{header};{amount};{amount}" for header, amount in zip(headers.split(";"), (10, 20, 30))]
    down = shop(tmp_path, "\n".join(["width \\ kind;a;b", *rows]))
    assert prices(across) == prices(down) == BANDS
    assert findings(across) == findings(down) == ""


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_one_result(way, tmp_path):
    matrix = [
        ["kind \\ width", "up to 800", "up to 1400", "up to 2000"],
        ["a", 10, 20.0, "€30"],
        ["b", "", 0, "n/a"],
    ]
    network = shop(tmp_path, matrix, way=way)
    assert prices(network) == BANDS
    assert prices(network, "b") == dict.fromkeys(range(900, 1401, 100), 0)
    assert findings(network) == ""


def test_a_number_format_may_say_up_to(tmp_path):
    path = save(
        {"options": OPTIONS, "m": [["kind \\ width", 800, 1400, 2000], ["any", 10, 20, 30]]}, tmp_path, "xlsx"
    )
    book = openpyxl.load_workbook(path)
    for cell in book["m"][1][1:]:
        cell.number_format = '"up to "0" mm"'
    book.save(path)
    assert prices(viadom.load(path)) == BANDS


def test_headers_may_repeat_or_overlap_where_their_cells_agree(tmp_path):
    matrix = "kind \\ width;up to 800;up to 800;900..1400;1200..1400;up to 2000\nany;10;10;20;20;30"
    assert prices(shop(tmp_path, matrix)) == BANDS


@pytest.mark.parametrize(
    ("matrix", "complaint"),
    [
        ("up to 1400;up to 800\nany;10;20", "C1: up to 800 is out of order beside B1"),
        ("from 1400;from 500\nany;10;20", "B1: from 1400 is out of order beside C1"),
        ("over 800;up to 1400\nany;10;20", "out of order"),
        ("500-800;800-2000\nany;10;20", "C2: this cell and B2 disagree on 'a' with 800"),
        ("up to 1,450;up to 2000\nany;10;20", "B1: '1,450' could be 1450 or 1.45"),
        ("up to 800;up to 2000\na;10;20\nb;30;x", "C3: 'x' is a mark among amounts"),
        ("up to 800;up to 2000\na;x;x\nb;2;x", "B3: '2' is not a mark"),
        ("up to 800;up to 2000\nany;10;on request", "C2: 'on request' is not an amount"),
        ("up to 800;up to 2000\nany;10;1,450", "C2: '1,450' could be"),
        ("up to 80;up to 200\nany;10;20", "allows nothing"),
    ],
)
def test_an_error_names_its_cell(matrix, complaint, tmp_path):
    with pytest.raises(viadom.FormatError) as caught:
        shop(tmp_path, f"kind \\ width;{matrix}")
    assert complaint in str(caught.value)


@pytest.mark.parametrize(
    ("name", "matrix", "of_2000", "finding"),
    [
        ("sizes", "up to 800;up to 2000\nany;1;0", None, ""),
        ("prices", "up to 800;up to 2000\nany;1;0", None, "so they are marks"),
        ("sizes", "up to 800;up to 2000\nany;0;5", 5, ""),
        ("sizes", "up to 800;up to 2000\nany;5;free", 0, ""),
        ("sizes", "up to 800;up to 2000\nany;5;0", 0, "0 is read as on sale at no charge"),
        ("sizes", "up to 800;up to 2000\nany;5;-", None, "a dash among amounts is read as not made"),
        ("sizes", "up to 800;up to 2000\na;0;1\nb;1;11", 1, "makes the matrix one of prices"),
        ("sizes", "up to 800;up to 1400\nany;5;6", None, "leaves out 1500..2000 of 'width'"),
        ("sizes", "800;2000\nany;5;6", 6, '"up to 1400" stands for'),
        ("sizes", "up to 800 cm;up to 2000 cm\nany;5;6", 6, "'cm' is taken to be the unit"),
    ],
)
def test_a_doubtful_reading_is_a_finding(name, matrix, of_2000, finding, tmp_path):
    network = shop(tmp_path, f"kind \\ width;{matrix}", name)
    assert prices(network).get(2000) == of_2000
    assert finding in findings(network)
    assert bool(finding) == bool(findings(network))


@pytest.mark.parametrize("cells", ["x;x\nup to 3000;x;", "5;6\nup to 3000;7;"])
def test_millimetres_are_not_listed(cells, tmp_path):
    options = "option;value\nwidth;1..3000\ndrop;1..3000"
    network = shop(tmp_path, f"width \\ drop;up to 1000;up to 3000\nup to 2000;{cells}", options=options)
    assert not any(isinstance(each, Table) for each in network.constraints)
    assert viadom.count_solutions(network) == 3000 * 3000 - 1000 * 2000
