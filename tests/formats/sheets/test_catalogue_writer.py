"""A catalogue that viadom writes has the products, the prices and the words of its model."""

import csv
import random
import shutil
import warnings
from dataclasses import replace
from decimal import Decimal
from itertools import product
from pathlib import Path

import openpyxl
import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.random_catalogues import random_catalogue
from viadom import ANY, Choice, CostTable, FormatError, Network, Option, Variable, ViadomWarning, table
from viadom.models.network import with_options
from viadom.testing._random_networks import small_network

BICYCLES = Path(__file__).parents[3] / "examples" / "bicycles"
both = pytest.mark.parametrize("name", ["out.xlsx", "out"])


def copy_of(network, path):
    """Written and read back, with no warning from either."""
    with warnings.catch_warnings(action="error"):
        viadom.save(network, path, overwrite=True)
        return viadom.load(path)


def offer(network):
    """Every product with its price."""
    price_of = network.prices.price_of if network.prices else lambda _: None
    return network.domains, [(each, price_of(each)) for each in all_solutions(network)]


def shown(network):
    """The options, with each picture's content in place of its path."""
    return [
        replace(option, choices=[replace(c, image=c.image and c.image.read_bytes()) for c in option.choices])
        for option in network.options
    ]


def contents(folder):
    return {each.relative_to(folder): each.read_bytes() for each in folder.rglob("*") if each.is_file()}


@both
def test_the_bicycles_come_back_whole(tmp_path, name):
    original = viadom.load(BICYCLES)
    copy = copy_of(original, tmp_path / name)
    assert shown(copy) == shown(original)
    assert sorted(map(str, copy.constraints)) == sorted(map(str, original.constraints))
    assert copy.prices.currency == "€"
    rng = random.Random(0)
    for _ in range(300):
        bicycle = {option: rng.choice(values) for option, values in original.domains.items()}
        assert set(map(str, copy.violated_by(bicycle))) == set(map(str, original.violated_by(bicycle)))
        assert copy.prices.price_of(bicycle) == original.prices.price_of(bicycle)


@pytest.mark.parametrize(("name", "seeds"), [("out", range(30)), ("out.xlsx", range(30, 33))])
def test_random_catalogues_come_back_exactly(tmp_path, name, seeds):
    for seed in seeds:
        with warnings.catch_warnings(action="ignore"):
            original = viadom.load(random_catalogue(seed, tmp_path / str(seed)))
        copy = copy_of(original, tmp_path / name)
        assert (offer(copy), copy.options) == (offer(original), original.options), seed


def random_prices(network, rng):
    tables = []
    for _ in range(rng.randint(0, 3)):
        names = rng.sample(network.variables, rng.randint(1, 3))
        cells = [[ANY] if rng.random() < 0.2 else network.domains[each] for each in names]
        rows = [row for row in product(*cells) if rng.random() < 0.4]
        costs = {row: rng.choice([0, 7, -3, "1.125", "19.90"]) for row in rows}
        tables.append(CostTable(names, costs, rng.choice([0, 0, 5])))
    return network.with_prices(tables, base=rng.choice([0, "99.50"]))


def test_any_small_network_keeps_its_products_and_prices(tmp_path):
    for seed in range(80):
        with warnings.catch_warnings(action="ignore"):
            network = small_network(seed, variables=(3, 4), constraints=(1, 2))
            network = random_prices(network, random.Random(seed)) if seed % 2 else network
            network = network.with_budget(12) if seed % 10 == 1 else network
            viadom.save(network, tmp_path / "out", overwrite=True)
        assert offer(viadom.load(tmp_path / "out")) == offer(network), seed


def test_renault_keeps_its_tables_and_prices(tmp_path):
    original = viadom.load(
        instances.path("renault/small.xml"), prices=instances.path("renault/small-prices.xml")
    )
    copy = copy_of(original, tmp_path / "out.xlsx")
    closure = viadom.enforce(original)
    assert dict(viadom.enforce(copy).domains) == dict(closure.domains)
    for variable, values in closure.domains.items():
        car = closure.witness(variable, values[-1])
        assert (copy.violated_by(car), copy.prices.price_of(car)) == ([], original.prices.price_of(car))


FORMULAS = ["=1+1", "+49 30", "-x", "@SUM(A1)", '=HYPERLINK("a","b")', "-2+3", '="007"']
LOOKALIKES = ["007", "1e5", "1/2", "3-4", "TRUE", "12:30", "50%", "MAR1", "0.5.1", "12345678901234567890"]
AWKWARD = [
    "any",
    "*",
    "a|b",
    "a, b",
    "not a",
    "a",
    "x",
    'say "hi"',
    "'=a",
    "<r>b</r>",
    "_x0041_",
    "é;ü",
    "#1",
    "{=A1}",
]


def awkward_network():
    values = [*FORMULAS, *LOOKALIKES, *AWKWARD]
    code, other = Variable("=code", values), Variable("size / cm", [-1, 2, "2.5"])
    rows = [(value, other.domain[at % 3]) for at, value in enumerate(values)]
    rules = [((code != value) | (other != 2)).named(value) for value in values[::2]]
    bans = [table([code, other], [(value, -1)], forbidden=True, name=value) for value in values[1::2]]
    network = Network([code, other], [table([code, other], [*rows, (ANY, 2), ("a", ANY)]), *rules, *bans])
    choices = tuple(Choice(value, value, f"{value}\n=2") for value in values)
    options = [
        Option(code.name, choices, "=A1", group="-"),
        Option(other.name, tuple(map(Choice, other.domain)), group="-"),
    ]
    return with_options(network, options)


@both
def test_awkward_text_reads_back_the_same(tmp_path, name):
    network = awkward_network()
    copy = copy_of(network, tmp_path / name)
    assert (offer(copy), copy.options) == (offer(network), network.options)
    assert {each.name for each in copy.constraints} >= {each.name for each in network.constraints} - {None}


def test_text_stays_text_in_a_workbook(tmp_path):
    viadom.save(awkward_network(), tmp_path / "out.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {cell.value for cell in cells if cell.number_format == "@"} >= {*FORMULAS[:-1], *LOOKALIKES}


def test_text_stays_text_in_csv_files(tmp_path):
    viadom.save(awkward_network(), tmp_path / "out")
    texts = (
        each.read_text(encoding="utf-8-sig").splitlines(keepends=True)
        for each in (tmp_path / "out").iterdir()
    )
    cells = {cell for lines in texts for row in csv.reader(lines) for cell in row}
    assert cells.isdisjoint(LOOKALIKES)
    harmless = {f'="{text}"' for text in (*LOOKALIKES, "'=a", "'=a\n=2")}
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} - harmless == {"-1"}


@both
def test_amounts_are_exact(tmp_path, name):
    amounts = ["1.250", "1.125", "0.1", "-12.5", 1250, "123.456", "0.000000001", "99999.123456789"]
    network = Network({"x": range(8)}).with_prices({"x": dict(enumerate(amounts))}, currency="CHF")
    copy = copy_of(network, tmp_path / name)
    assert [copy.prices.price_of({"x": at}) for at in range(8)] == list(map(Decimal, amounts))
    assert copy.prices.currency == "CHF"


def test_a_long_run_of_numbers_becomes_a_range(tmp_path):
    network = Network({"x": range(-10, 100, 5), "y": range(20, 0, -1)})
    copy = copy_of(network, tmp_path / "out")
    assert (copy.domains, [each.is_range for each in copy.options]) == (network.domains, [True, False])


def test_a_sheet_is_never_named_so_that_its_meaning_changes(tmp_path):
    names = [
        "forbidden",
        "not allowed",
        "README",
        "options",
        "a/b: c",
        "x" * 40,
        "x" * 41,
        "T",
        "t",
        ".hidden",
        "NUL",
    ]
    domains = {f"v{at}": (0, 1) for at in range(len(names))}
    network = Network(domains, [table([f"v{at}"], [1], name=name) for at, name in enumerate(names)])
    for path in (tmp_path / "out", tmp_path / "out.xlsx"):
        with pytest.warns(
            ViadomWarning, match="other names for 'forbidden', 'not allowed', 'README' and 7 more"
        ):
            viadom.save(network, path)
        assert all_solutions(viadom.load(path)) == [dict.fromkeys(domains, 1)]


def test_a_value_that_a_catalogue_spells_otherwise_is_announced(tmp_path):
    engine, fuel = Variable("engine", ["2.0", "1.60"]), Variable("fuel", ["petrol", "diesel"])
    network = Network([engine, fuel], [(engine == "2.0").iff(fuel == "diesel")])
    with pytest.warns(ViadomWarning, match="'2.0' of 'engine' becomes 2, '1.60' of 'engine' becomes '1.6'"):
        viadom.save(network.with_prices({"engine": {"2.0": 5}}), tmp_path / "out")
    products = [({"engine": 2, "fuel": "diesel"}, 5), ({"engine": "1.6", "fuel": "petrol"}, 0)]
    assert offer(viadom.load(tmp_path / "out"))[1] == products


def test_a_feature_model_keeps_its_products_but_not_its_tree(tmp_path):
    network = viadom.generators.feature_model(10)
    with pytest.warns(ViadomWarning, match="no feature tree"):
        viadom.save(network, tmp_path / "out")
    assert offer(viadom.load(tmp_path / "out")) == offer(network)


WIDE = [Variable(f"x{at}", range(9)) for at in range(9)]


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (Network({"size": [26, "26.0"]}), "cannot tell 26 from '26.0'"),
        (Network({"size": ["m", "M"]}), "cannot tell 'm' from 'M'"),
        (Network({"size": ["1..3"]}), "read as a range"),
        (Network({"size": ["1,250"]}), "could be 1250 or 1.25"),
        (Network({"size": [" "]}), "blank cell"),
        (Network({"size": [1], "Size": [2]}), "the option 'size' would be read back otherwise"),
        (Network(WIDE, [viadom.circuit(WIDE).named("tour")]), "tour cannot be put as a rule"),
        (Network({}), "no variable"),
    ],
)
def test_what_cannot_be_exact_is_refused_and_nothing_is_written(tmp_path, network, message):
    with pytest.raises(FormatError, match=message):
        viadom.save(network, tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("names", [("price", "message"), ("option", "value"), ("rule", "notes")])
def test_options_named_like_columns_are_exact_or_refused(tmp_path, names):
    a, b = (Variable(name, ["p", "q", "r"]) for name in names)
    rules = [table([a, b], [("p", ANY), ("q", "r")]), table([a, b], [("p", "p")], forbidden=True), a != b]
    network = Network([a, b], rules).with_prices({names: {("p", "q"): 3}})
    try:
        viadom.save(network, tmp_path / "out")
    except FormatError as error:
        assert "Rename it" in str(error)
    else:
        assert offer(viadom.load(tmp_path / "out")) == offer(network)


@both
def test_a_catalogue_is_replaced_only_on_request_and_then_whole(tmp_path, name):
    viadom.save(viadom.load(BICYCLES), tmp_path / name)
    before, small = contents(tmp_path), Network({"x": ["a", "b"]})
    with pytest.raises(FormatError, match="overwrite"):
        viadom.save(small, tmp_path / name)
    with pytest.raises(FormatError, match="read back"):
        viadom.save(Network({"x": [1], "X": [2]}), tmp_path / name, overwrite=True)
    assert contents(tmp_path) == before
    assert offer(copy_of(small, tmp_path / name)) == offer(small)
    assert {path for path in before if path.suffix == ".svg"} < contents(tmp_path).keys()


def test_a_picture_is_copied_over_no_other_file(tmp_path):
    (tmp_path / "pictures").mkdir()
    (tmp_path / "pictures" / "city.svg").write_text("mine")
    shutil.copy(BICYCLES / "pictures" / "cargo.svg", tmp_path / "pictures")
    original = viadom.load(BICYCLES)
    copy = copy_of(original, tmp_path / "out.xlsx")
    assert shown(copy) == shown(original)
    assert (tmp_path / "pictures" / "city.svg").read_text() == "mine"
    names = [each.image.name for each in copy.options[0].choices]
    assert names == ["city-2.svg", "touring.svg", "gravel.svg", "cargo.svg"]


def test_another_format_says_that_it_has_no_place_for_labels(tmp_path):
    with pytest.warns(ViadomWarning, match="labels, groups, defaults and pictures are left out"):
        viadom.save(viadom.load(BICYCLES), tmp_path / "out.xml")
    bare = copy_of(Network({"x": range(20), "y": ["a"]}), tmp_path / "out")
    assert copy_of(bare, tmp_path / "out.xml").domains == bare.domains


@pytest.mark.parametrize("start", ["🚲", "a" * 27 + "🚲🚲", "🚲" * 15])
def test_long_sheet_names_with_an_emoji_stay_apart(tmp_path, start):
    names = [f"{start} which wheels go with which frames, part {part}" for part in (1, 2)]
    tables = [viadom.table(("a", "b"), [(0, 0), (1, at)]).named(name) for at, name in enumerate(names)]
    with pytest.warns(viadom.ViadomWarning, match="other names"):
        viadom.save(viadom.Network({"a": (0, 1), "b": (0, 1)}, tables), tmp_path / "shop.xlsx")
    assert list(viadom.solutions(viadom.load(tmp_path / "shop.xlsx"))) == [{"a": 0, "b": 0}]
