import datetime
from decimal import Decimal
from pathlib import Path

import pytest

import viadom
from tests.formats.spreadsheets import WAYS, loaded, save
from viadom.formats import parse_condition
from viadom.models.network import provenance_of

OPTIONS = (
    "option;value;price;weight (kg)\nwidth;400..2400\nglass;none\n;double;10;20\n;triple;30;27,5\nLED;0..9"
)
PRODUCT = {"width": 1001, "glass": "triple", "LED": 7}


def shop(folder, *rows, header=("charge", "amount", "when", "sku"), way="folder", **others):
    options = [[*line.split(";"), "", ""][:4] for line in OPTIONS.split("\n")]
    charges = [list(header), *([*row, "", "", ""][: len(header)] for row in rows)]
    return loaded(save({"options": options, "charges": charges, **others}, folder, way))


def findings(network):
    return " ".join(each.text for each in provenance_of(network).assumptions)


@pytest.mark.parametrize(
    ("amount", "cost"),
    [
        ("1.450,00 €", "1450"),
        ("CHF 1'450.-", "1450"),
        ("(20)", "-20"),
        ("-20", "-20"),
        ("0.005", "0.01"),
        ("= 100 - 150", "-50"),
        ("120 * 80%", "96"),
        ("width * 0,005 €", "5.01"),
        ("-width / 200", "-5.01"),
        ("LED-5", "2"),
        ("glass.price * 15%", "4.5"),
    ],
)
def test_an_amount_is_a_price_or_a_formula(amount, cost, tmp_path):
    (charge,) = shop(tmp_path, ["Fee", amount])[0].prices.charges
    assert charge.cost_of(PRODUCT) == Decimal(cost)


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_one_price(way, tmp_path):
    rows = [["Frame", "width * glass.weight / 1000", "glass != none", "007"], ["Post", 4.9, "Always"]]
    header = ["Charge", "Amount (€)", "When", "Article no."]
    network, warnings = shop(tmp_path, *rows, header=header, way=way)
    assert warnings == []
    assert network.prices.currency == "€"
    parts = [(part.sku, part.label, part.amount) for part in network.parts_list(PRODUCT)]
    assert parts[1:] == [("007", "Frame", Decimal("27.53")), ("", "Post", Decimal("4.90"))]
    heavy = parse_condition(network, "glass != none and glass.weight > 25")
    assert viadom.enforce(network.with_constraints([heavy])).domains["glass"] == ("triple",)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        (["Fee", "1,450"], "B2: '1,450' could be 1450 or 1.45"),
        (["Fee", "100-150"], "B2: '100-150' is not one amount"),
        (["Fee", "€10 / €20"], "B2: '€10 / €20' is not one amount"),
        (["Fee", "85 €/m²"], "B2: '85 €/m²' does not say what it is multiplied by"),
        (["Fee", "12 each"], "B2: a price for each"),
        (["Fee", "10%"], "B2: This is a percentage"),
        (["Fee", "€5 * width + $2"], "B2: this is in $, but other prices are in €"),
        (["Fee", "widht * 2"], "B2: Unknown variable 'widht'"),
        (["Fee", "glass.weight"], "B2: 'none' of 'glass' has no weight"),
        (["Fee", "width // LED"], "divides by 0"),
        (["Fee", "width ** 6"], "B2: The numbers within the charge 'Fee'"),
        (["Fee", "2 * (if LED > 0 then width)"], 'B2: "if" gives a number here'),
        (["Fee", "", "LED > 0"], "B2: the cell is blank"),
        (["", "20"], "A2: the cell is blank"),
        (["Fee", "20", "glass = tripple"], "C2: Unknown value 'tripple'"),
        (["Fee", "20", "width"], "C2: width is a number"),
    ],
)
def test_an_error_names_its_cell(row, complaint, tmp_path):
    with pytest.raises(viadom.FormatError) as caught:
        shop(tmp_path, row)
    assert complaint in str(caught.value)


def test_a_date_is_no_subtraction(tmp_path):
    with pytest.raises(viadom.FormatError, match="B2: the cell holds a date"):
        shop(tmp_path, ["Fee", datetime.date(2026, 5, 12)], way="xlsx")


@pytest.mark.parametrize(
    ("last", "count", "finding"),
    [
        (["Total", "20"], 1, "is not charged"),
        (["Delivery"], 1, "has no amount"),
        (["Fee", "20"], 2, "charged twice"),
    ],
)
def test_a_row_that_may_be_a_slip_is_a_finding(last, count, finding, tmp_path):
    network, _ = shop(tmp_path, ["Fee", "20"], ["# From May"], last)
    assert len(network.prices.charges) == count
    assert finding in findings(network)
    assert "May" not in findings(network)


def test_a_rule_knows_its_cell(tmp_path):
    rules = "message;rule\nToo wide.;width < 2000\n;LED > 0"
    network, _ = shop(tmp_path, ["Fee", "20"], rules=rules)
    sources = [provenance_of(network).sources[each] for each in network.constraints]
    assert [(place[-18:], message) for place, message in sources] == [
        ("rules.csv, cell B2", "Too wide."),
        ("rules.csv, cell B3", ""),
    ]


def test_formulas_may_read_more_options_than_an_array_has_axes(catalogue):
    parts = [f"part{number}" for number in range(70)]
    total = " + ".join(parts)
    network, _ = catalogue(
        "\n".join(["option;value", "a;0..2", *(f"{part};1" for part in parts), "b;0..3"]),
        charges=f"charge;amount;when\nFee;60 * b / (a + {total} - 70);a + {total} > 70",
        rules=f"rule\na * b * ({total}) < 400",
    )
    prices = [60 * b // a if a else 0 for a in range(3) for b in range(4) if a * b * 70 < 400]
    shop = viadom.Configurator(network)
    assert shop.count() == len(prices)
    assert shop.price_ranges()["a"][2].dearest == 60
    shop.set_budget(60)
    assert shop.count() == sum(price <= 60 for price in prices)


def test_the_blind_of_the_manual():
    network, warnings = loaded(Path(__file__).parents[4] / "examples" / "blinds")
    assert warnings == []
    blind = {"width": 1850, "drop": 1610, "fabric": "blackout", "colour": "sand"}
    blind |= {"housing": "rails", "drive": "motor", "remotes": 2}
    assert not network.violated_by(blind)
    # The housing, the motor, the remotes, the roller, 2.9785 m² at 32.90, 34 lengths of rail, and the parcel.
    amounts = ["49", "139", "49.80", "79", "97.99", "39.10", "19"]
    assert network.prices.price_of(blind) == sum(map(Decimal, amounts))
