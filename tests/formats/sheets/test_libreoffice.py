"""One catalogue, as LibreOffice has really saved it, with pictures, comments, links, formulas and number formats.

`libreoffice/record.py` makes the files.
"""

import zipfile
from decimal import Decimal
from pathlib import Path

import pytest

from tests.formats.spreadsheets import WORKBOOKS, loaded, save
from viadom.models.expressions import structure

FOLDER = Path(__file__).with_name("libreoffice")
#: What its owner sees.
DOORS = {
    "options": """option;value;label;price;sku;density
width;600..1200;Width in mm;;;
height;1800..2400;Height in mm;;;
wood;pine;Pine;€40;000410;500
;oak;;125.50;123-456;720.5
lock;007;;19.90;;
;042;;1250;;
glazing;0%;;;;
;25%;Quarter light;60;;
hinges;2..4;;4.50 each;H-9;
thickness;40;;;;
;54;;-5;;""",
    "leaves": "width \\ height;up to 2000;up to 2400\nup to 900;100;120\nup to 1200;140;",
    "locks": "lock \\ wood;pine;oak\n007;x;x\n042;;x",
    "not allowed": "glazing;thickness;message\n25%;40;Glass needs a thick leaf.",
    "rules": "rule;message\n"
    "width * height * thickness * wood.density / 1000000000 <= 25 * hinges;A hinge carries 25 kg.",
    "charges": "charge;amount;when;sku\nOil;width * height / 1000000 * 8.25;wood = oak;0031\nDelivery;29.90;;",
}


def contents(network):
    constraints = {
        each.name: structure(each.expression) if hasattr(each, "expression") else set(each.relation)
        for each in network.constraints
    }
    prices = network.prices
    charges = {
        (each.label, each.sku, structure((each.amount, each.divisor, each.when))) for each in prices.charges
    }
    return network.options, constraints, [each.rows for each in prices.tables], charges, prices.currency


@pytest.mark.parametrize("way", WORKBOOKS)
def test_each_kind_of_file_gives_what_the_owner_sees(tmp_path, way):
    network, warned = loaded(FOLDER / f"doors.{way}")
    assert (contents(network), warned) == (contents(loaded(save(DOORS, tmp_path))[0]), [])
    door = {
        "width": 900,
        "height": 2001,
        "wood": "oak",
        "lock": "007",
        "glazing": "25%",
        "hinges": 3,
        "thickness": 54,
    }
    amounts = ["125.50", "19.90", "60", "13.50", "-5", "120", "14.86", "29.90"]
    assert sorted(part.amount for part in network.parts_list(door)) == sorted(map(Decimal, amounts))


def test_the_files_have_what_a_reader_must_pass_over():
    with zipfile.ZipFile(FOLDER / "doors.ods") as archive:
        content = archive.read("content.xml").decode()
    for tag in (
        "draw:image",
        "svg:desc",
        "draw:custom-shape",
        "office:annotation",
        "text:a ",
        "table:table-source",
    ):
        assert f"<{tag}" in content
    with zipfile.ZipFile(FOLDER / "doors.xlsx") as archive:
        names = " ".join(archive.namelist())
    assert all(part in names for part in ("media/", "comments", "externalLinks/"))
