"""Sizes and rates as a maker types them. None may change the products or their prices without a finding."""

import warnings

import pytest

import viadom
from viadom.models.network import provenance_of

SIZES = "option;value;label\nw;600..1500\nh;600..1500\nfabric;linen\n;bo;Black-out"
GRID = "w \\ h;up to 1000;over 1000\nup to 1000;10;20\nover 1000;30;40"


def findings(loaded):
    return " ".join(each.text for each in provenance_of(loaded[0]).assumptions)


@pytest.mark.parametrize(
    "text",
    ["600-1500", "600 \u2013 1500 mm", "von 600 bis 1.500", "600 à 1 500", "600mm..1500mm", "600 to 1,500"],
)
def test_a_range_in_other_words_is_not_silently_one_value(text, catalogue):
    assert "write 600..1500" in findings(catalogue(f"option;value\nw;{text}\nfabric;a\n;b"))


def test_spans_to_choose_from_are_names(catalogue):
    network, said = catalogue("option;value\nage;3-5\n;6-8\nmodel;2024-01\nvolts;220-240")
    assert list(network.domains["age"]) == ["3-5", "6-8"]
    assert not said


@pytest.mark.parametrize("mark", ["'", "\u2019", " ", "\u202f"])
def test_the_ends_of_a_range_may_have_their_thousands_marked(mark, catalogue):
    network, _ = catalogue(f"option;value\nw;600..1{mark}500", cut=f"w\n1{mark}000..1{mark}200")
    assert list(viadom.enforce(network, "gic").domains["w"]) == list(range(1000, 1201))


@pytest.mark.parametrize(
    ("cell", "cure"),
    [("600-1000", "write 600..1000"), ("<=1000", "both of its ends"), ("5000", "a number in 600..1500")],
)
def test_a_table_does_not_suggest_one_size_for_many(cell, cure, catalogue):
    with pytest.raises(viadom.InputError, match=cure):
        catalogue(SIZES, bands=f"w;price\n{cell};10")


@pytest.mark.parametrize(
    ("amount", "when", "cure"),
    [
        ("ROUNDUP(w / 100, 0)", "", "Use ceil"),
        ("ABRUNDEN(w / 100)", "", "Use floor"),
        ("5", "w in 700..800", "700 <= w <= 800"),
    ],
)
def test_a_formula_gets_the_cure_that_means_the_same(amount, when, cure, catalogue):
    with pytest.raises(viadom.InputError, match=cure):
        catalogue(SIZES, charges=f"charge;amount;when\nFee;{amount};{when}")


def test_a_formula_with_an_error_does_not_blame_its_attribute(tmp_path):
    (tmp_path / "options.csv").write_text("option;value;rate\nw;600..700;\nglass;a;10\n;b;12")
    (tmp_path / "charges.csv").write_text("charge;amount\nGlass;w / 1.000 * glass.rate")
    with warnings.catch_warnings(action="error"), pytest.raises(viadom.InputError, match="could be 1000"):
        viadom.load(tmp_path)


def test_french_bands(catalogue):
    network, _ = catalogue(
        SIZES, grid="w \\ h;moins de 900;à partir de 900\nde 600 à 1 000;1,5;2\nplus de 1 000;3;4"
    )
    prices = [
        network.prices.price_of({"w": w, "h": h, "fabric": "bo"}) for w in (1000, 1001) for h in (899, 900)
    ]
    assert prices == [1.5, 2, 3, 4]


def test_headers_in_another_unit_are_not_blamed_on_the_marks(catalogue):
    with pytest.raises(viadom.InputError, match="units of the option list"):
        catalogue(SIZES, grid="w \\ h;up to 100;up to 150\nup to 100;10;20\nup to 150;30;40")


@pytest.mark.parametrize(
    ("sheet", "finding"),
    [
        ("charge;amount;wenn\nFee;10;w > 1000", "whatever this column says"),
        ("charge;amount;unit\nFee;10;m²", "whatever this column says"),
        ("charge;amount per m²\nFee;10", "just as it stands"),
        ("charge;amount (%)\nFee;10", "just as it stands"),
        ("charge;amount\nGlas pro qm;85", "If it is a rate"),
        ("charge;amount\nMengenrabatt;20", "put a minus"),
        ("charge;amount\nFee;20\nPost;5\nTotal TTC;30", "If it is a total"),
        (f"Preise in €/m²\n{GRID}", "just as it stands"),
        ("Prix au mètre\nfabric;price\nlinen;10\nbo;12", "just as it stands"),
    ],
)
def test_an_amount_that_may_not_be_flat_is_a_finding(sheet, finding, catalogue):
    assert finding in findings(catalogue(SIZES, extras=sheet))


@pytest.mark.parametrize(
    "sheet",
    [
        "charge;amount (€);note\nDiscount 10%;-20;ask\nGlass per m²;w * h / 1000000;\nRail 2 m;5;",
        f"Prices incl. 19 % VAT, sizes in mm\n{GRID}",
    ],
)
def test_plain_amounts_are_no_finding(sheet, catalogue):
    assert not findings(catalogue(SIZES, extras=sheet))


def test_a_matrix_for_each_fabric_is_a_finding(catalogue):
    assert "whichever 'fabric' is chosen" in findings(
        catalogue(SIZES, Linen=GRID, Prices=f"Black-out\n{GRID}")
    )
    assert not findings(catalogue(SIZES, Roller=GRID, Cassette=GRID))


@pytest.mark.parametrize("header", ["Tarif", "Montant", "Supplément", "VK", "Mehrkosten"])
def test_prices_under_a_french_or_german_header_are_a_finding(header, catalogue):
    assert "in no price" in findings(catalogue(f"option;value;{header}\nfabric;a;5\n;b;7"))


def test_a_column_that_says_each_is_a_finding(catalogue):
    assert "multiplies no price" in findings(catalogue("option;value;price;unit\nn;0..3;12;each"))
    assert not findings(catalogue("option;value;price;unit\nw;600..700;12;mm"))


@pytest.mark.parametrize(
    "rule", ["1.255 <= w", "fabric = bo requires 1.255 < w <= 1400", "if (1.255 > h) then w > 700"]
)
def test_a_point_before_thousands_is_refused_on_either_side(rule, catalogue):
    with pytest.raises(viadom.InputError, match="could be 1255"):
        catalogue(SIZES, rules=f"rule\n{rule}")


@pytest.mark.parametrize("rule", ["w <= 1.125 * h", "w / 1.125 <= h", "1.125 >= w / h", "1.125 * h >= w"])
def test_a_factor_with_three_decimals_is_no_bound(rule, catalogue):
    network, _ = catalogue("option;value\nw;1124..1127\nh;1000", rules=f"rule\n{rule}")
    assert list(viadom.enforce(network, "gic").domains["w"]) == [1124, 1125]


def test_a_point_before_thousands_among_hundreds_is_a_finding(catalogue):
    assert "not as 1235" in findings(catalogue("option;value\nw;985\n;1.235"))
    limits = "option;value;most\nw;1..1500;\ng;a;985\n;b;1.235"
    assert "not as 1235" in findings(catalogue(limits, rules="rule\nw <= g.most"))
    assert not findings(catalogue("option;value\nw;1\n;1.125\nh;985\n;1.2350"))


@pytest.mark.parametrize("rate", ["1.085,00 €/m²", "1085,-", "1'085.\u2013", "£1085 per sqm"])
def test_a_rate_as_a_price_list_has_it(rate, catalogue):
    network, _ = catalogue(f"option;value;rate\ng;a;{rate}\n;b;2", charges="charge;amount\nGlass;2 * g.rate")
    assert network.prices.price_of({"g": "a"}) == 2170
