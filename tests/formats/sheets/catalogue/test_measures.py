"""Prices for each, article numbers, attributes, and tables over wide ranges."""

import random
from decimal import Decimal
from itertools import product

import openpyxl
import pytest

import viadom
from tests.formats.spreadsheets import loaded, save
from viadom.formats.sheets.catalogue import combinations, tables
from viadom.models.network import provenance_of


def prices_of(network, option):
    first = {name: values[0] for name, values in network.domains.items()}
    return [network.prices.price_of(first | {option: value}) for value in network.domains[option]]


@pytest.mark.parametrize(
    ("text", "each"),
    [
        ("12 each", 12),
        ("€12 each", 12),
        ("12,50 € each", "12.5"),
        ("12/each", 12),
        ("12 per piece", 12),
        ("$12 / pc.", 12),
        ("12\u00a0EACH", 12),
        ("12 EA", 12),
        ("12ea", 12),
        ("12 (each)", 12),
        ("each 12", 12),
        ("12,- €/Stück", 12),
        ("1.200,00 € apiece", 1200),
        ("-2 each", -2),
        ("0.018 each", "0.018"),
    ],
)
def test_a_price_for_each_is_multiplied_by_the_value(catalogue, text, each):
    network, warned = catalogue(f"option;value;price\nhandles;0..2;{text}\n;2.5;{text}\n;many;7")
    each = Decimal(each)
    assert prices_of(network, "handles") == [0, each, 2 * each, each * Decimal("2.5"), 7]
    assert [choice.each for choice in network.options[0].choices] == [each] * 4 + [None]
    assert warned == []


def test_a_number_format_can_say_each(tmp_path):
    rows = [["option", "value", "price"], ["handles", "0..2", 12], ["lock", "yes", 5], ["film", "1..2", 3]]
    book = openpyxl.load_workbook(path := save({"options": rows}, tmp_path, "xlsx"))
    for cell, shown in {"C2": '0.00 "€ each"', "C3": '0.00 "€ each"', "C4": '0 "per m²"'}.items():
        book["options"][cell].number_format = shown
    book.save(path)
    network, (warning,) = loaded(path)
    assert prices_of(network, "handles") == [8, 20, 32]
    assert "C4" in warning and "flat price of 3" in warning


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"options": "option;value;price\nlock;yes;12 each"}, "C2: .*'yes' is no number"),
        ({"options": "option;value;price\npart;007;12 each"}, "C2: .*'007' is no number"),
        ({"options": "option;value;price\nn;0..2;1,250 each"}, "C2: .*could be 1250 or 1.25"),
        ({"options": "option;value;price\nn;0..2;2 MIO each"}, "C2: .*'MIO' is no currency"),
        ({"options": "option;value;price\nn;0..2;each"}, "C2: 'each' is not a price"),
        ({"options": "option;value;price\nn;0..2;12 per m"}, "C2: .*by length or area"),
        ({"options": "option;value;price\nn;;12 each\n;0..2;"}, "B2: the cell is blank"),
        ({"options": "option;value;price each\nn;0..2;12"}, "C2: .*a flat price or one for each"),
        ({"t": "wheel;price\nany;12 each"}, "B2: a price for each can stand only in the option list"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_price_for_each_is_never_read_as_flat(catalogue, sheets, message):
    with pytest.raises(viadom.FormatError, match=message):
        catalogue(**sheets)


@pytest.mark.parametrize("header", ["sku", "SKU", "Article no.", "Part #", "item_number", "Art.-Nr."])
def test_an_article_number_stays_text(catalogue, header):
    rows = f"option;value;{header};price\nlock;no;;\n;yes;007;\n;two;1.50;\nhandles;;H-1;\n;0..1;;2 each"
    network, warned = catalogue(rows)
    assert [[each.sku for each in option.choices] for option in network.options] == [
        ["", "007", "1.50"],
        ["H-1"] * 2,
    ]
    assert warned == []


def test_a_bad_article_number_does_not_stop_a_catalogue(catalogue):
    network, (warning,) = catalogue("option;value;sku\nlock;yes;#N/A")
    assert "C2: the value gets no article number" in warning
    assert not viadom.lint(network)


GLASS = "option;value;Net weight (kg);surcharge;tint\nglass;double;20;€1.200,50;clear\n;triple;30,5;€7;007"


def test_a_column_is_read_only_if_a_rule_names_it(catalogue):
    network, (warning,) = catalogue(GLASS, rules="rule\nglass.net_weight < 30.6 and glass.surcharge > 7")
    assert viadom.enforce(network).domains["glass"] == ("double",)
    assert [dict(choice.attributes) for choice in network.options[0].choices] == [
        {"Net weight (kg)": 20, "surcharge": "1200.5"},
        {"Net weight (kg)": "30.5", "surcharge": 7},
    ]
    assert network.prices is None
    assert "the column 'tint' is not read" in warning


@pytest.mark.parametrize(
    ("cell", "message"),
    [("1,250", r"options.csv, cell C2, '1,250' could be"), ("#REF!", "C2, the cell shows the error")],
)
def test_a_bad_attribute_is_an_error_only_where_it_is_read(catalogue, cell, message):
    options = f"option;value;weight\nglass;double;{cell}"
    assert catalogue(options)[0].options[0].choices[0].attributes == ()
    with pytest.raises(viadom.FormatError, match=message):
        catalogue(options, rules="rule\nglass.weight < 30")


@pytest.mark.parametrize(
    "cell", ["1300.5", "1.300,50", "1 300,5", "1.3005E+03", "\uff11\uff13\uff10\uff10.5"]
)
def test_an_attribute_is_a_number_however_it_is_exported(catalogue, cell):
    network, _ = catalogue(f"option;value;weight\nglass;double;{cell}", rules="rule\nglass.weight > 1300")
    assert network.options[0].choices[0].attributes == (("weight", "1300.5"),)


def test_options_named_charge_and_amount_still_make_a_table(catalogue):
    options = "option;value\ncharge;slow\n;fast\namount;1\n;2"
    network, warned = catalogue(options, charges="charge;amount\nslow;any\nfast;2")
    assert (viadom.count_solutions(network), network.prices, warned) == (3, None, [])
    network, _ = catalogue("option;value\namount;1..3", charges="charge;amount\nsome;1\nmore;2")
    assert (viadom.count_solutions(network), network.prices) == (2, None)


def random_cell(rng):
    low, high = sorted(rng.sample(range(1, 7), 2))
    inside = set(range(low, high + 1))
    every = set(range(1, 7))
    return rng.choice(
        [
            (f"{low}..{high}", inside),
            (f"not {low}", every - {low}),
            (f"{low}, {high}", {low, high}),
            ("any", every),
        ]
    )


@pytest.mark.parametrize("as_boxes", [False, True])
@pytest.mark.parametrize("kind", ["allowed", "forbidden", "many forbidden", "priced", "marked"])
def test_a_table_means_its_rows_whether_they_are_listed_or_not(catalogue, monkeypatch, kind, as_boxes):
    monkeypatch.setattr(combinations, "is_better_unlisted", lambda *_: as_boxes)
    monkeypatch.setattr(tables, "_MOST_NAMED_ROWS", 0 if kind == "many forbidden" else 200)
    column, entries = {
        "priced": ("price", ["5", "5", "7.25", "0"]),
        "marked": ("allowed", ["yes", "no"]),
    }.get(kind, ("notes", ["-"]))
    outcomes = set()
    for seed in range(15):
        rng = random.Random(seed)
        rows = [(random_cell(rng), random_cell(rng), rng.choice(entries)) for _ in range(rng.randint(1, 4))]
        if seed % 4 == 0:
            rows.append((*rows[0][:2], rng.choice(entries)))
        text = f"a;b;{column}\n" + "\n".join(f"{a[0]};{b[0]};{entry}" for a, b, entry in rows)
        said = {
            (x, y): {entry for a, b, entry in rows if x in a[1] and y in b[1]}
            for x, y in product(range(1, 7), repeat=2)
        }
        sheets = {
            "options": "option;value\na;1..6\nb;1..6",
            "forbidden" if "forbidden" in kind else "t": text,
        }
        if is_refused(kind, rows, said):
            with pytest.raises(viadom.FormatError, match="overlap"):
                catalogue(**sheets)
            outcomes.add("refused")
            continue
        network, _ = catalogue(**sheets)
        assert all((each.kind == "table") != as_boxes for each in network.constraints)
        assert set(provenance_of(network).sources) == set(network.constraints)
        are_bans = "forbidden" in kind or all(entry == "no" for *_, entry in rows)
        for (x, y), found in said.items():
            is_sold = not found if are_bans else bool(found) and "no" not in found
            assert is_sold != bool(network.violated_by({"a": x, "b": y})), seed
            if is_sold and kind == "priced":
                assert {network.prices.price_of({"a": x, "b": y})} == set(map(Decimal, found)), seed
        outcomes.add("read")
    assert outcomes == ({"read", "refused"} if kind in ("priced", "marked") else {"read"})


def is_refused(kind, rows, said):
    if kind == "priced":
        return any(len(found) > 1 for found in said.values())
    return any(
        (entry, other) == ("yes", "no") and a[1] <= c[1] and b[1] <= d[1]
        for (a, b, entry), (c, d, other) in product(rows, repeat=2)
    )


def test_millimetres_are_not_listed_in_pairs(tmp_path):
    sheets = {
        "options": "option;value\nwidth;400..2400\nheight;400..2400",
        "sizes": "width;height;price\n400..1400;any;100\n1401..2400;400..2000;160.50\n1401..2400;2001..2400;200",
        "forbidden": "width;height;message\n2001..2400;2001..2400;Too large.",
    }
    network = viadom.load(save(sheets, tmp_path), limits=viadom.Limits(terms=10_000))
    assert viadom.count_solutions(network) == 2001**2 - 400**2
    assert network.prices.price_of({"width": 1401, "height": 2000}) == Decimal("160.5")
    assert [each.name for each in network.violated_by({"width": 2001, "height": 2001})] == ["Too large."]


def test_too_many_values_are_refused_before_any_is_made(catalogue, monkeypatch):
    monkeypatch.delattr("viadom.formats.sheets.catalogue.values.Range.values")
    with pytest.raises(viadom.LimitError, match=r"options.csv: more than 20,000,000 values"):
        catalogue("option;value\n" + "\n".join(f"x{number};1..900000" for number in range(30)))
