"""Ordinary slips are read as they were meant, refused at their cell, or reported by `lint`."""

import re
from decimal import Decimal

import pytest

import viadom
from tests.cli.running import run, run_json
from tests.formats.reading import read, solutions
from tests.formats.spreadsheets import WAYS, save
from viadom.models.network import provenance_of

PRICED = "option;value;price\nmodel;city;100\n;cargo;200\nlight;yes;5\n;no;\n"
ALL = [("cargo", 26), ("cargo", 28), ("city", 26), ("city", 28)]


def assumed(network):
    return [each.message for each in viadom.lint(network, ignore=set(viadom.Finding.KINDS) - {"assumed"})]


def price_list(network):
    products = (dict(zip(network.variables, each)) for each in solutions(network))
    return sorted(map(network.prices.price_of, products))


def named(each):
    return each if isinstance(each, str) else ""


@pytest.mark.parametrize(
    "options",
    [
        PRICED + ";Total;305",
        PRICED + "\n;TOTAL:;€305.00",
        PRICED + "Total;;305",
        PRICED + "Total;4;305",
        PRICED + ";total;305",
        PRICED + ";;305",
        PRICED + ";Summe;305",
        PRICED + ";Итого;305",
        PRICED + ";合計;305",
        PRICED + ";Total incl. VAT;305",
        PRICED + ";Grand total;999",
        PRICED + "Sum;;999",
        PRICED.replace("\nlight", "\n;Subtotal;300\nlight") + ";Subtotal;5\n;Total;305",
        PRICED.replace("\nlight", "\n;Total;300\nlight") + ";Total;5\n;Total;610",
        PRICED.replace("\nlight", "\nmodel Total;;300\nlight") + "light Total;;5",
        PRICED.replace("\nlight", "\n;;300\nlight"),
    ],
)
def test_a_total_is_no_value(catalogue, options):
    network, warned = catalogue(options)
    assert network.domains == {"model": ("city", "cargo"), "light": ("yes", "no")}
    assert price_list(network) == [100, 105, 200, 205]
    assert warned and all("total" in each for each in warned)


@pytest.mark.parametrize(
    ("sheets", "doubt"),
    [
        ({"options": "option;value;price;label\ncover;fire;10;\n;theft;20;\n;total;30;Total cover"}, None),
        (
            {
                "options": "option;value;price\ncover;fire;10\n;theft;20\n;total;30",
                "r": "rule\ncover != fire or cover != total",
            },
            None,
        ),
        ({"options": "option;value;price\npaint;red;10\n;blue;20\n;total black;10"}, None),
        (
            {"options": "option;value;price\nx;a;1\ncover;fire;10\n;theft;20\n;total;30"},
            "B5: .*the sum of some",
        ),
        ({"options": "option;value;price\ncover;none;\n;partial;20\n;total;20"}, None),
        ({"options": "option;value;price\nsize;s;10\n;m;20\n;l;30"}, None),
        (
            {"options": "option;value;price\ncover;fire;10\n;theft;20\n;total;45"},
            "B4: 'total' is read as a value",
        ),
        ({"options": "option;value;price\nx;a;1\n;b;2\ny;c;4\n;d;\n;everything;7"}, "B6: .*the sum of all"),
    ],
    ids=named,
)
def test_a_value_that_looks_like_a_total_stays(catalogue, sheets, doubt):
    network, _ = catalogue(**sheets)
    assert len(network.domains[network.variables[-1]]) == 3
    assert [bool(re.search(doubt, each)) for each in assumed(network)] == [True] * bool(doubt)


@pytest.mark.parametrize(
    "last", ["Total;;30", ";Summe;30", ";;30", "Total;54;30", "Total price;;30", "Total;;31"]
)
def test_a_total_is_no_row_of_a_table(catalogue, last):
    network, (warning,) = catalogue(t=f"model;wheel;price\ncity;26;10\ncargo;28;20\n{last}")
    assert price_list(network) == [10, 20]
    assert re.search("cell [ABC]4: .*total", warning)


@pytest.mark.parametrize(
    "text",
    [
        "2 MIO",
        "2 Mio. €",
        "2k",
        "2 K€",
        "2 TEUR",
        "2 T€",
        "2 TSD",
        "2 M$",
        "1.5 million",
        "2 PCS",
        "2 NET",
        "OFF 2",
    ],
)
def test_a_word_that_is_no_currency_is_refused(catalogue, text):
    with pytest.raises(viadom.FormatError, match=rf"C2: .*{re.escape(text)}"):
        catalogue(f"option;value;price\nhull;long;{text}\n;short;900")


@pytest.mark.parametrize(("currency", "doubts"), [("SEK", 0), ("R$", 0), ("RMB", 0), ("zł", 0), ("PTS", 1)])
def test_a_currency_that_is_not_known_is_an_assumption(catalogue, currency, doubts):
    network, _ = catalogue(f"option;value;price\nhull;long;2 {currency}\n;short;1 {currency}")
    assert (price_list(network), network.prices.currency, len(assumed(network))) == ([1, 2], currency, doubts)


@pytest.mark.parametrize(
    ("header", "currency", "doubts"),
    [
        ("price incl. VAT", "", 0),
        ("Price (€, incl. 19% VAT)", "€", 0),
        ("List price 2027 CHF", "CHF", 0),
        ("PRICE NET", "", 0),
        ("net_price", "", 0),
        ("Preis inkl. MwSt.", "", 0),
        ("Prix TTC", "", 0),
        ("price in Germany", "", 1),
        ("surcharge", "", 1),
    ],
)
@pytest.mark.parametrize("in_a_table", [False, True])
def test_the_header_of_the_prices_may_say_more(catalogue, header, currency, doubts, in_a_table):
    if in_a_table:
        network, warned = catalogue("option;value\ntop;oak\n;ash", t=f"top;{header}\noak;340\nash;290")
    else:
        network, warned = catalogue(f"option;value;{header}\ntop;oak;340\n;ash;290")
    assert (price_list(network), network.prices.currency) == ([290, 340], currency)
    assert len(warned) == len(assumed(network)) == doubts


@pytest.mark.parametrize(
    "header", ["purchase price", "old price", "price per m2", "cost", "€", "discount", "price (in %)"]
)
def test_a_column_that_may_not_be_the_price_is_not_charged_in_silence(catalogue, header):
    network, _ = catalogue(f"option;value;{header}\ntop;oak;340")
    assert network.prices is None
    (finding,) = assumed(network)
    assert re.search("C1: the column .* is not read, so its amounts are in no price", finding)


def test_a_column_named_just_price_wins(catalogue):
    network, _ = catalogue("option;value;price incl. VAT;price;# list price\ntop;oak;119;100;120")
    (finding,) = assumed(network)
    assert price_list(network) == [100] and "'price incl. VAT' is not read" in finding


@pytest.mark.parametrize(
    ("sheets", "sign"),
    [
        ({"verboten": "model;wheel\ncargo;26"}, "no product has model = city or wheel = 28"),
        ({"tabu": "model;wheel\ncargo;26"}, "no product has model = city or wheel = 28"),
        ({"gone": "wheel\n26"}, "no product has wheel = 28"),
        ({"t": "Exceptions\nmodel;wheel\ncargo;26\ncity;28"}, "despite 'Exceptions'.*no other combination"),
        ({"t": "model;wheel;message\ncargo;26;Weak\ncity;28;Tall"}, "despite the column 'message'"),
    ],
    ids=named,
)
def test_rows_that_may_be_forbidden_are_an_assumption(catalogue, sheets, sign):
    network, _ = catalogue(**sheets)
    (finding,) = assumed(network)
    assert re.search(f'{sign}.*put "forbidden"', finding)
    assert ("cargo", 26) in solutions(network)


@pytest.mark.parametrize(
    "rows",
    [
        "allowed\ncargo;26;no",
        "Allowed?\ncargo;26;no\ncargo;28;yes\ncity;any;yes",
        "ok\ncargo;26;\ncargo;28;x\ncity;any;x",
        "erlaubt\nany;any;ja\ncargo;26;nein",
        "forbidden\ncargo;26;x",
        "not allowed\ncargo;26;TRUE\ncargo;28;FALSE\ncity;any;FALSE",
        "allowed;message\ncargo;26;no;Too weak.\nany;any;yes;",
    ],
)
def test_a_column_can_say_which_rows_are_allowed(catalogue, rows):
    network, warned = catalogue(t=f"model;wheel;{rows}")
    assert (solutions(network), warned, list(viadom.lint(network))) == (ALL[1:], [], [])


def test_what_such_a_column_leaves_out_is_an_assumption(catalogue):
    network, _ = catalogue(t="model;wheel;allowed;price\ncargo;26;no;\ncargo;28;yes;5\ncity;26;yes;7")
    (finding,) = assumed(network)
    assert price_list(network) == [5, 7] and "in no row is read as forbidden" in finding


def test_a_comma_whose_readings_agree_is_read(catalogue):
    network, _ = catalogue("option;value\nrise;0,0\n;2\n;2,5", t=[["rise"], ["0,0"], ["not 0,0, 2"]])
    assert {each for (each,) in solutions(network)} == {0, "2.5"}


def test_commas_that_could_be_decimal_are_an_assumption(catalogue):
    options = "option;value\nz;1\n;5\n;7\n;1.5"
    network, _ = catalogue(options, t=[["z"], ["1,5,7"]])
    (finding,) = assumed(network)
    assert len(solutions(network)) == 3 and "1,5 is not the number 1.5" in finding
    assert assumed(catalogue(options, t=[["z"], ["1, 5, 7"]])[0]) == []


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"options": "option;value;net price;gross price\nx;a;1;2"},
            "D1: both 'net price' and 'gross price'",
        ),
        ({"options": "option;value;price in TEUR\nx;a;1"}, "C1: .*'TEUR' is no currency"),
        ({"options": "option;value;list price (€)\nx;a;$1"}, "C2: .*other prices are in €"),
        ({"options": PRICED + ";;7"}, "B6: the cell is blank"),
        ({"t": "model;wheel;price\ncity;26;10\nTotal;big;7"}, "A3: Unknown value 'Total'"),
        ({"t": "model;allowed\ncity;yes\ncargo;maybe"}, "B3: 'maybe' is neither yes nor no"),
        ({"t": "model;wheel;allowed\ncity;26;no\ncargo;26;"}, "C3: the cell is blank"),
        ({"t": "model;wheel;allowed\ncity;any;no\ncity;26;yes"}, "C3: .*row 2 forbids all of it"),
        ({"more": "option;valeu\nmodel;tandem"}, "more.csv, cell B1: .*in place of 'valeu'"),
        ({"forbidden": "model;allowed\ncity;yes"}, "B2: .*name or title forbids it"),
        ({"options": "optoin;value\nmodel;city\n;cargo"}, "line 1: in A1, .*\"option\" in place of 'optoin'"),
        (
            {"options": "option;valeu;price\nmodel;city;1\nmodel;cargo;2"},
            "in B1, .*\"value\" in place of 'valeu'",
        ),
        (
            {"options": "Options;Values\nmodel;city\nmodel;cargo", "a": "model\ncity"},
            "in A1, .*'Options'.*'Values'",
        ),
        ({"options": ";Shop;\n;;\n;option;choice\n;model;city\n;;cargo"}, "line 3: in C3, .*'choice'"),
        ({"options": "Merkmal;Auswahl\nmodel;city\n;cargo", "a": "model;price\ncity;"}, "in A1, .*'Merkmal'"),
        (
            {"options": "", "rules": "rule;message\nmodel = city;"},
            "shop: there is no option list, but 'rules' has rules",
        ),
        (
            {"options": "", "m": "model \\ wheel;26;28\ncity;x;"},
            "shop: there is no option list, but 'm' has a matrix",
        ),
        ({"options": "", "t": "model;price\ncity;\ncargo;5"}, "shop: there is no option list"),
        ({"options": "", "t": "model;wheel\ncity;\ncargo;26"}, r"shop/t.csv, line 2: a cell is blank"),
    ],
    ids=named,
)
def test_a_slip_is_blamed_where_it_is(catalogue, sheets, message):
    with pytest.raises(viadom.FormatError, match=message):
        catalogue(**sheets)


@pytest.mark.parametrize("way", WAYS)
def test_a_mistyped_header_is_blamed_however_it_is_saved(catalogue, way):
    with pytest.raises(viadom.FormatError, match=r"options.*1: in B1"):
        catalogue("option;vlaue\nmodel;city\n;cargo", way, a="rule;message\nmodel = city;")


def test_a_single_file_is_blamed_at_its_header_but_a_full_table_still_opens():
    with pytest.raises(viadom.FormatError, match="line 1: in A1"):
        read("optin,value\nmodel,city\n,cargo\n")
    with pytest.warns(viadom.ViadomWarning, match="read as a table"):
        assert read("option,valve\nbasic,brass\n").variables == ("option", "valve")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"t": "model;tyre\nany;26"}, "B1: the column 'tyre' is not read.*each row holds"),
        ({"options": "option;value;available\nx;a;no"}, "C1: .*every row counts"),
        ({"options": "option;value;requires\nx;a;y"}, "C1: .*as if this column were blank"),
        ({"options": "option;value\nframe;steel\ncarbon;"}, "A3: .*nobody can choose it"),
        ({"options": "option;value\nx;1..6 step 2"}, "B2: .*the last value is 5"),
        (
            {"options": "option;value;list price\nx;a;5", "r": "rule\nx.list_price > 1"},
            "C1: .*is not charged",
        ),
        ({"m": "up to 26;up to 28\n60;75"}, "A1: it is not read.*looks like a price matrix"),
        ({"r": "rule;active\nmodel = city;no"}, "B1: .*every row counts"),
        ({"t": "Modellreihe;Rad\ncargo;26"}, "A2: it is not read.*'cargo' is a value of 'model'"),
        ({"more": "option;valeu\nrack;yes"}, "B1: it is not read.*\"value\" in place of 'valeu'"),
        ({"fees": "charge;sum\nDelivery;30"}, "A1: it is not read.*looks like charges"),
        ({"options": "", "t": "model;price\ncity;5"}, "'price' is read as a variable"),
        ({"options": "", "not allowed": "model;wheel\ncity;26"}, "despite 'not allowed'"),
    ],
    ids=named,
)
def test_what_may_change_the_products_is_a_finding(catalogue, sheets, message):
    network, warned = catalogue(**sheets)
    (finding,) = assumed(network)
    assert re.search(message, finding)
    assert f"{finding}." in warned


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "options": "option;value;supplier;weight;notes\nExtras;;;;\nx;a;Acme;20;€5\n;b;;;\nPrices are from May;;;;"
        },
        {"t": "model;wheel;notes;checked by;# old\ncity;any;ask;Ann;7\ncargo;28;;;"},
        {"cover": "Our bicycles\nPrinted in May"},
        {"t": "model;wheel;price\ncity;any;1\ncargo;28;2\nTotal;;3"},
    ],
)
def test_a_harmless_note_is_no_finding(catalogue, sheets):
    network, warned = catalogue(**sheets)
    assert warned and not viadom.lint(network)


def test_a_file_that_is_not_read_is_a_finding_unless_it_is_prose(tmp_path):
    folder = save({"options": PRICED}, tmp_path)
    (folder / "todo.txt").write_text("Ask Ann, then Bob.")
    assert run("lint", folder).exit_code == 0
    (folder / "bans.txt").write_text("model\tlight\ncity\tyes")
    assert run("lint", folder).exit_code == 1


def test_the_command_fails_on_an_assumption(tmp_path):
    folder = save({"options": PRICED + ";Total;305"}, tmp_path)
    result = run("lint", folder)
    assert result.exit_code == 1
    assert re.match(
        r"assumed: .*options.csv, cell B6: 'Total'.*label\.\n\n1 finding: 1 assumed", result.stdout
    )
    (finding,) = run_json("lint", folder, status=1)["findings"]
    assert finding["place"].endswith("options.csv, cell B6")
    assert run("lint", folder, "--ignore", "assumed").exit_code == 0


def test_contradictory_rules_are_listed_with_their_cells(tmp_path):
    sheets = {
        "options": PRICED,
        "forbidden": "model;light;message\ncity;yes;Too bright.",
        "m": "Allowed\nmodel \\ light;yes;no\ncity;x;\ncargo;x;x",
        "rules": "message;rule\nCities only.;model = city",
    }
    folder = save(sheets, tmp_path)
    cells = ["forbidden.csv, cell A2", "m.csv, cell A2", "rules.csv, cell B2"]
    network = viadom.load(folder)
    (finding,) = viadom.lint(network)
    assert finding.places == tuple(f"{folder / cell}" for cell in cells)
    for text in (str(finding), run("lint", folder).stdout, run("explain", folder).stdout):
        assert all(cell in text for cell in cells)
    assert [each.message for each in provenance_of(network).sources.values()] == [
        "Too bright.",
        "",
        "Cities only.",
    ]


def test_a_unit_price_of_a_size_is_flat(catalogue):
    network, _ = catalogue("option;value;unit price\nwheel;26;1.5\nlock;yes;2")
    (finding,) = assumed(network)
    assert price_list(network) == [Decimal("3.5")] and "C2" in finding
