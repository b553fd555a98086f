"""Sheets that are well formed, but are unlikely to mean what they say. Each has a near twin that raises no doubt."""

from decimal import Decimal

import openpyxl
import pytest

import viadom
from tests.formats.spreadsheets import WAYS, loaded, save
from viadom.models import boxes

OPTIONS = (
    "option;value;label\nlength;1000..3000;Length in mm\ndepth;600..900;Depth in mm\n"
    "wood;oak\n;ash\n;ws;Walnut stain\ngroup;a\n;b"
)
BANDS = "length \\ depth;up to 700;over 700\nup to 2000;10;20\nover 2000;30;40"
BY_LENGTH = "length;price\n1000..2000;10\n2001..3000;30"


@pytest.fixture
def findings(catalogue):
    def of(options=OPTIONS, **sheets):
        network, _ = catalogue(options, **sheets)
        found = viadom.lint(network, ignore=set(viadom.Finding.KINDS) - {"assumed"})
        return " ".join(each.message for each in found)

    return of


@pytest.mark.parametrize("sheet", [BANDS, BY_LENGTH, "wood;group\nany;any", "rule\ndepth < length / 2"])
@pytest.mark.parametrize(
    ("first", "copy"),
    [
        ("Top", "Top (2)"),
        ("Top", "Top_2"),
        ("Copy of Top", "Top"),
        ("Top 2026", "Top 2027"),
        ("2026", "2027"),
    ],
)
def test_a_copy_of_a_sheet(sheet, first, copy, findings):
    assert "looks like another version of" in findings(**{first: sheet, copy: sheet})


@pytest.mark.parametrize("way", WAYS)
def test_a_copy_is_still_read(way, catalogue):
    network, warnings = catalogue(OPTIONS, way, **{"Top": BANDS, "Top v2": BANDS})
    assert network.prices.price_of({"length": 1000, "depth": 600, "wood": "oak", "group": "a"}) == 20
    assert len(warnings) == 1


def test_sheets_that_are_no_copies(findings):
    assert not findings(Top=BANDS, Edge=BANDS, part_2=BANDS, part_3=BANDS)
    assert not findings(**{"Top": BANDS, "Top (2)": BY_LENGTH})


def test_a_charge_that_another_sheet_repeats(findings):
    sheet = "charge;amount\nPacking;12"
    assert "repeats row 2 of 'extras'" in findings(extras=sheet, fees=sheet)


@pytest.mark.parametrize("sheet", [BANDS, BY_LENGTH])
@pytest.mark.parametrize(
    ("caption", "finding"),
    [
        ("Purchase prices", "If the customer pays them"),
        ("Old list", "If the customer pays them"),
        ("Discounts", "put a minus"),
        ("Oak surcharge", "whichever 'wood' is chosen"),
        ("Only for walnut stain", "whichever 'wood' is chosen"),
        ("Price group B", "whichever 'group' is chosen"),
    ],
)
def test_a_caption_that_says_the_prices_are_not_for_all(sheet, caption, finding, findings):
    assert finding in findings(**{caption: sheet})
    assert finding in findings(Top=f"{caption}\n{sheet}")


@pytest.mark.parametrize("name", ["Weight kg", "Lead time in days"])
def test_a_matrix_of_something_else_than_money(name, findings):
    assert "If the customer pays them" in findings(**{name: BANDS})


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("Price by weight", BANDS),
        ("Prices for a worktop", BANDS),
        ("Discounts", BANDS.replace(";40", ";-40")),
        ("Oak surcharge", "wood;length;price\noak;any;10\nnot oak;any;0"),
    ],
)
def test_a_caption_that_agrees_with_its_sheet(name, sheet, findings):
    assert not findings(**{name: sheet})


def test_a_matrix_may_be_named_after_its_own_option(findings):
    options = "option;value\nweight;1..9\nzone;near\n;far"
    assert not findings(options, Weight="weight \\ zone;near;far\nup to 5;4;6\nover 5;7;9")


@pytest.mark.parametrize("sheet", [BANDS, "wood;length;price\nany;any;10"])
def test_a_note_that_makes_the_amounts_rates(sheet, findings):
    assert "just as it stands" in findings(Top=f"{sheet}\nAll prices per running metre")


def test_bands_in_another_unit(findings):
    in_centimetres = "length \\ depth;from 60;from 80\nfrom 100;10;20\nfrom 200;30;40"
    assert "every value of 'depth' falls under" in findings(Top=in_centimetres)
    assert "'cm' is taken to be the unit of 'length'" in findings(Top=BANDS.replace("length", "length (cm)"))
    assert not findings(Top=BANDS.replace("length", "length [mm]") + "\nover 5000;50;60")


@pytest.mark.parametrize(("price", "is_doubted"), [("", True), ("-", True), ("0", False)])
def test_a_larger_size_with_no_price_in_a_table(price, is_doubted, findings):
    table = f"wood;length;price\noak;2001..3000;{price}\nany;1000..2000;100\nnot oak;2001..3000;150"
    assert ("cell C2: this size is read as on sale at no charge" in findings(Top=table)) == is_doubted


def test_only_larger_sizes_may_have_a_surcharge(findings):
    assert not findings(Top="wood;length;price\noak;1000..2000;\noak;2001..3000;50\nnot oak;any;")
    assert not findings(Top="wood;length;price\noak;any;50\nnot oak;1000..2000;\nnot oak;2001..3000;")


@pytest.mark.parametrize(
    ("row", "finding"),
    [
        ("Fee;5;wood = oak and wood = ash;", "C2: this holds for no values"),
        ("Fee;5;length > 5000;", "C2: this holds for no values"),
        ("Fee;5;length * depth > 2.5;", "C2: this holds for all values"),
        ("Fee;5;wood != oak or wood != ash;", "C2: this holds for all values"),
        ("Fee;5;;length > 2000", "D2: 'length > 2000' is read as an article number"),
        ("Discount;length / 100;;", "put a minus"),
        ("VAT 19%;0.19;;", "If it is a rate"),
        ("VAT 19 %;19;;", "If it is a rate"),
        ("# Old delivery;49;;", "despite the #"),
    ],
)
def test_a_charge_that_does_not_do_what_it_says(row, finding, findings):
    assert finding in findings(charges=f"charge;amount;when;sku\n{row}")


@pytest.mark.parametrize(
    "row",
    [
        # Just a few of 602,301 pairs of sizes.
        "Fee;5;length * depth = 1777 * 613;",
        "Fee;5;length * depth != 1777 * 613;",
        "Discount;-length / 100;wood = oak;",
        "Discount;0;;",
        "Deposit 10%;25;;",
        "#8 screws;4;;S-8",
    ],
)
def test_a_charge_that_does(row, findings):
    assert not findings(charges=f"charge;amount;when;sku\n{row}")


@pytest.mark.parametrize(
    ("cells", "is_doubted"),
    [
        (("85 €/m²", "7 €/m"), True),
        (("15", "10%"), True),
        (("yes", "x"), True),
        (("85 €/m²", "7 € per sqm"), False),
        (("0", "10%"), False),
        (("Yes", "yes"), False),
        (("yes", "no"), False),
    ],
)
def test_an_attribute_that_is_written_in_two_ways(cells, is_doubted, findings):
    options = "option;value;trait\nwood;oak;{}\n;ash;{}\noil;0..1".format(*cells)
    rule = "wood.trait = yes" if cells[0].isalpha() else "wood.trait > 0"
    assert (
        "Write the column in one way" in findings(options, rules=f"rule\n{rule} requires oil = 1")
    ) == is_doubted


@pytest.mark.parametrize(
    ("first", "second", "is_doubted"),
    [(10, "£", True), ("€10", "£", True), (10, "€", False), ("EUR 10", "€", False)],
)
def test_two_currencies_in_number_formats(first, second, is_doubted, tmp_path):
    options = [["option", "value", "price"], ["wood", "oak", first], ["", "ash", 20]]
    path = save({"options": options}, tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    if first == 10:
        book.active["C2"].number_format = '"€"0.00'
    book.active["C3"].number_format = f'"{second}"0.00'
    book.save(path)
    assert any("Nothing is converted" in each for each in loaded(path)[1]) == is_doubted


@pytest.mark.parametrize("most_listed", [0, 10**7])
def test_prices_by_size_have_their_sheets_name_however_many_the_sizes_are(
    most_listed, catalogue, monkeypatch
):
    monkeypatch.setattr(boxes, "MOST_LISTED", most_listed)
    monkeypatch.setattr(boxes, "_MOST_FOR_A_ROW", 0)
    network, _ = catalogue(
        OPTIONS.replace("3000", "3000 step 100"),
        Top=BANDS,
        Edge="wood;length;price\nany;1000..2000;10\nany;2100..3000;30",
    )
    parts = network.parts_list({"length": 2500, "depth": 600, "wood": "oak", "group": "a"})
    assert {part.label: part.amount for part in parts} == {"Top": Decimal(30), "Edge": Decimal(30)}
