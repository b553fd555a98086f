"""The four kinds of sheet, and what is said about a bad one."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

import viadom
from tests.formats.reading import read, solutions
from tests.formats.spreadsheets import WAYS, loaded, save, zipped

OPTIONS = "option;value\nframe;steel\n;carbon\nrack;no\n;yes"
ALL = [("carbon", "no"), ("carbon", "yes"), ("steel", "no"), ("steel", "yes")]


@pytest.fixture
def shop(tmp_path):
    return lambda options=OPTIONS, **sheets: loaded(save({"options": options, **sheets}, tmp_path))


def test_the_option_list_gives_labels_groups_defaults_and_pictures():
    folder = Path(__file__).parents[4] / "examples" / "bicycles"
    network, warned = loaded(folder)
    assert warned == []
    assert [option.name for option in network.options] == list(network.variables)
    pictures = [choice.image for option in network.options for choice in option.choices if choice.image]
    assert pictures and all(each.is_file() and each.is_relative_to(folder.resolve()) for each in pictures)


def test_a_row_with_no_value_describes_the_option(shop):
    network, _ = shop(
        "group;option;value;label;description;default\n"
        "Body;frame;;The frame;Pick one.;\n;;steel;Steel;Tough.;\n;;carbon;;;x\n"
        ";height;600..700 step 50;Saddle height;;650\nExtras;rack;no;;;"
    )
    frame, height, rack = network.options
    assert (frame.label, frame.description, frame.group, frame.default) == (
        "The frame",
        "Pick one.",
        "Body",
        "carbon",
    )
    assert [(each.value, each.label, each.description) for each in frame.choices] == [
        ("steel", "Steel", "Tough."),
        ("carbon", "", ""),
    ]
    assert (height.label, height.group, height.default, height.is_range) == (
        "Saddle height",
        "Body",
        650,
        True,
    )
    assert network.domains["height"] == (600, 650, 700)
    assert (rack.group, rack.default, rack.is_range, network.prices) == ("Extras", None, False, None)


@pytest.mark.parametrize(
    ("text", "amount", "currency"),
    [
        ("", 0, ""),
        ("-", 0, ""),
        ("12,5", "12.5", ""),
        ("0.125", "0.125", ""),
        ("1.450,00 €", 1450, "€"),
        ("$1,450.25", "1450.25", "$"),
        ("1\u202f450 kr", 1450, "kr"),
        ("CHF 1'450.-", 1450, "CHF"),
        ("1,234,567", 1234567, ""),
        ("₹1,23,456.00", 123456, "₹"),
        ("(£25.00)", -25, "£"),
        ("€ \u221225", -25, "€"),
        ("+40", 40, ""),
        ("89,90000000000001 €", "89.9", "€"),
        ("1.20E+02", 120, ""),
        ("\uff14\uff10", 40, ""),
    ],
)
def test_a_price_is_read_as_people_write_it(shop, text, amount, currency):
    prices = shop(f"option;value;price\nframe;steel;{text}")[0].prices
    assert (prices.price_of({"frame": "steel"}), prices.currency) == (Decimal(amount), currency)


def test_a_declared_value_wins_over_a_keyword(shop):
    options = "option;value\nx;any\n;not red\n;red\n;red, blue\n;blue\n;\\*\n;a\\|b"
    everything = ["any", "not red", "red", "red, blue", "blue", "*", "a|b"]
    for cell, values in {
        "any": ["any"],
        "not red": ["not red"],
        "red, blue": ["red, blue"],
        "blue, red": ["blue", "red"],
        "not red|blue": ["not red", "blue"],
        "not blue": [each for each in everything if each != "blue"],
        "\\*": ["*"],
        "a\\|b|red": ["a|b", "red"],
        "*": everything,
    }.items():
        assert {value for (value,) in solutions(shop(options, table=f"x\n{cell}")[0])} == set(values), cell


@pytest.mark.parametrize(
    "sheets",
    [
        {"Excluded": "frame;rack\ncarbon;yes"},
        {"racks_not_allowed": "frame;rack\ncarbon;yes"},
        {"racks": "Forbidden combinations\n\nframe;rack\ncarbon;yes"},
        {"racks": "Frame\nframe;rack\nsteel;any\ncarbon;no\n\nAsk the workshop about others."},
        {"racks": "frame;rack\nsteel;any\nframe;rack\ncarbon;no"},
        {"racks": "frame / rack;no;yes;notes\nsteel;x;x;\ncarbon;x;;too light"},
        {"racks": "yes;frame \\ rack;no\nx;steel;x\n;carbon;x"},
        {"rules": "rule\n# Racks\nframe = carbon excludes rack = yes"},
    ],
)
def test_one_ban_can_be_written_in_many_ways(shop, sheets):
    assert solutions(shop(**sheets)[0]) == [pair for pair in ALL if pair != ("carbon", "yes")]


def test_constraints_are_named_in_the_owners_words(shop):
    network, _ = shop(
        excluded="frame;rack\n\ncarbon;yes",
        forbidden="frame;rack;message\ncarbon;yes;Carbon takes no rack.",
        mounts="frame;rack\nany;any",
        rules="rule;message\nrack = yes requires frame = steel;A rack needs steel.\nframe != carbon;",
    )
    assert [constraint.name for constraint in network.constraints] == [
        "excluded, row 3: frame = carbon with rack = yes is ruled out",
        "Carbon takes no rack.",
        "mounts",
        "A rack needs steel.",
        "rules, row 3: frame != carbon",
    ]


@pytest.mark.parametrize("way", WAYS)
def test_all_errors_come_at_once_with_sheet_cell_and_spelling(way, tmp_path):
    sheets = {
        "options": "option;value;price\nframe;steel;1.450\n;carbon;\nrack;no;\n;yes;",
        "forbidden": "frame;rack\ncarbn;yes\nsteel;yess\ncarbn;no",
        "mounts": "frame \\ rack;no;yes\nsteal;x;x\ncarbon;x;maybe",
        "rules": "rule\nif frme = steel then rack = no\nframe = carbo",
    }
    with pytest.raises(viadom.FormatError) as caught:
        viadom.load(save(sheets, tmp_path, way))
    heading, *lines = str(caught.value).splitlines()
    expected = [
        "forbidden.*A2: .*'carbn'.*mean 'carbon'.*A4",
        "forbidden.*B3: .*'yess'.*mean 'yes'",
        "mounts.*A2: .*'steal'.*mean 'steel'",
        "mounts.*C3: 'maybe' is not a mark",
        "options.*C2: '1.450' could be 1450 or 1.45",
        "rules.*A2: .*'frme'.*mean 'frame'",
        "rules.*A3: .*'carbo'.*mean 'carbon'",
    ]
    assert heading.endswith(": 7 errors.")
    assert [pattern for pattern, line in zip(expected, sorted(lines)) if not re.search(pattern, line)] == []


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"options": "option;value"}, "no option"),
        ({"options": "option;value\nsize;26\n;26,0"}, "B3: 'size' already has the value 26"),
        ({"options": "option;value\nsize;1,250"}, "B2: '1,250' could be 1250 or 1.25"),
        ({"options": "option;value\nsize;#REF!"}, "B2: the cell shows the error #REF!"),
        ({"options": "option;value\nsize;9..1"}, "B2: '9..1' is not a range"),
        ({"options": "option;value\n;steel"}, "A2: the cell is blank"),
        ({"options": "option;value;prize\nsize;1;5"}, "C1: .*mean 'price'"),
        ({"options": "option;value;price\nsize;1;1,450 €"}, "C2: .*could be 1450 or 1.45"),
        ({"options": "option;value;price\nsize;1;on request"}, "C2: .*not a price"),
        (
            {"options": "option;value;price\nsize;1;€5\n;2;$5"},
            r"C3: this is in \$, but other prices are in €",
        ),
        ({"options": "option;value;price\nsize;;5\n;2;"}, "B2: the cell is blank"),
        ({"options": "option;value;default\nsize;1;x\n;2;x"}, "C3: .*already has the default 1"),
        ({"options": "option;value;default\nsize;1..3;x"}, "C2: 'x' is not in the range"),
        ({"options": "option;value\nsize;1\n;8\n;1.8", "t": [["size"], ["1,8"]]}, "A2: .*one value or two"),
        ({"t": "frame;rack\nsteel;"}, "B2: the cell is blank"),
        ({"t": "frame;rack"}, "allows nothing"),
        ({"t": "frame;rack\nsteel;no;yes"}, "C2: 'yes' lies beyond"),
        ({"forbidden": "frame;rakc\ncarbon;yes"}, "B1: .*mean 'rack'"),
        ({"forbidden": "frme;rck\ncarbon;yes"}, "A1: .*mean 'frame'"),
        ({"forbidden": "frame;price\ncarbon;5"}, "cannot have a price"),
        ({"t": "All others are forbidden\nframe;rack\nsteel;no"}, "unclear whether"),
        ({"t": "frame;rack;price\nsteel;any;5\nany;no;6"}, "C3: this row costs 6, but row 2 .* at 5"),
        ({"t": "frame;no;yes\nsteel;x;x\ncarbon;x;"}, r'looks like a matrix. Write "frame \\ rack"'),
        ({"t": "frame \\ rak;no;yes\nsteel;x;x"}, "A1: .*mean 'rack'"),
        ({"t": "frame \\ rack;no\nsteel;x\nany;"}, "B3: this cell and B2 disagree"),
        ({"forbidden": "frame \\ rack;no\nsteel;x"}, "a mark in a matrix allows"),
        ({"t": "if frame = carbon then rack = no"}, "A1: this looks like a rule"),
        ({"t": "rule\nif frame = carbon"}, 'A2: "if" has no "then"'),
        ({"t": "rule\nframe = carbon or steel"}, "A2: 'steel' is text, but a condition is needed"),
        ({"t": "rule\nrack requires frame = steel"}, "A2: .*Compare it, as in rack = no"),
        ({"t": "rule\nframe > 2"}, "A2: .*a number is needed"),
        ({"t": "rule\nframe = rack"}, "A2: .*never equal"),
        (
            {"options": "option;value\ngears;1\n;8", "t": "rule\ngears = 1 or 8"},
            "8 is a number, but a condition",
        ),
        ({"options": "option;value\ngears;1\n;8", "t": "rule\ngears != 9"}, "Unknown value 9 for 'gears'"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_slip_is_refused_with_its_cause(shop, sheets, message):
    with pytest.raises(viadom.FormatError, match=message):
        shop(**sheets)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"cover": "Our bicycles\nPrinted in May"}, "cover.csv: it is not read"),
        ({"t": "frame;notes;code\nany;ask;7"}, "the columns 'notes', 'code' are not read"),
        ({"incompatible": "frame;rack\nany;any"}, "despite 'incompatible'"),
        ({"options": OPTIONS + "\nPrices are from May"}, "A6: .*read as a note"),
    ],
)
def test_what_is_not_read_gets_one_warning(shop, sheets, message):
    network, (warning,) = shop(**sheets)
    assert re.search(message, warning)
    assert solutions(network) == ALL


@pytest.mark.parametrize(
    "name", ["../secret.png", "/secret.png", "C:\\a.png", "file:a.png", "link.png", "a.csv"]
)
def test_a_picture_must_lie_in_the_catalogues_own_folder(shop, tmp_path, name):
    (tmp_path / "secret.png").write_bytes(b"")
    (tmp_path / "shop").mkdir()
    (tmp_path / "shop" / "link.png").symlink_to(tmp_path / "secret.png")
    with pytest.raises(viadom.FormatError, match=r"C2: .*(outside|a link|not a picture)"):
        shop(f"option;value;image\nframe;steel;{name}")


def test_a_zip_file_has_no_pictures_not_even_those_beside_it(tmp_path):
    (tmp_path / "a.png").write_bytes(b"")
    files = {"options.csv": "option,value,image\nframe,steel,a.png", "a.png": ""}
    (tmp_path / "shop.zip").write_bytes(zipped(files))
    network, (warning,) = loaded(tmp_path / "shop.zip")
    assert "the pictures are left out" in warning
    assert network.options[0].choices[0].image is None


def test_an_option_list_alone_is_a_catalogue():
    assert read("Option;Value\nsize;26,0\n;27,500000000000004\n").domains == {"size": (26, "27.5")}


def test_shorthands_are_held_to_the_limits(shop, tmp_path):
    with pytest.raises(viadom.LimitError, match="values"):
        shop("option;value\nsize;1..1000000000")
    options = "option;value\n" + "\n".join(f"{name};1..100" for name in "abcde")
    table = "a;b;c;d;e\n" + ";".join(["not 1"] * 5)
    with pytest.raises(viadom.LimitError, match="terms"):
        viadom.load(save({"options": options, "table": table}, tmp_path), limits=viadom.Limits(terms=400))
