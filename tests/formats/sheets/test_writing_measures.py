"""A catalogue that is made to measure comes back from a workbook or from CSV files with all that it had."""

import random
import warnings
from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest

import viadom
from tests.formats.priced import price_list
from tests.formats.random_charges import parts_lists, randomly_charged
from tests.formats.spreadsheets import save
from viadom import Charge, CostTable, FormatError, Network, Variable, ViadomWarning
from viadom.formats.sheets.writer import files
from viadom.models.network import with_domains

pytestmark = pytest.mark.filterwarnings("error::viadom.ViadomWarning")
BLINDS = Path(__file__).parents[3] / "examples" / "blinds"
WORKTOP = {
    "options": """option;value;price;sku;density (kg/m3);finish
length;600..3000;;;;
depth;400..900;;;;
stone;slate;€80;007;2800;matt
;quartz;120;Q-1;2400.5;gloss
holes;0..3;7.1250 each;;;""",
    "slabs": "length;depth;price\n600..1500;any;100\n1501..3000;400..600;180.50\n1501..2800, 2900;601..900;0",
    "not allowed": "stone;length;depth;message\nslate;2000..3000;700..900;It would crack.\nany;600..700;800..900;",
    "rules": """rule;message
length * depth * stone.density <= 6000000000;Two people must carry it.
if stone.finish = gloss then holes <= 2 else holes >= stone.price / 80;""",
    "charges": """charge;amount;when;sku
Polish;length * depth / 1000000 * 33.30;stone.finish = gloss;P-1
Crate;(20);length < 1000 or stone = slate;
Edge;2 * ceil(length / 100);;""",
}


def copy_of(network, path):
    viadom.save(network, path, overwrite=True)
    return viadom.load(path)


def sample_of(network):
    """Half of its sizes lie at the edges of round bands."""
    chance = random.Random(0)
    edges = {
        name: [each for each in domain if isinstance(each, str) or each % 100 < 2] or domain
        for name, domain in network.domains.items()
    }
    return [
        {name: chance.choice(values[name]) for name in values} for values in [network.domains, edges] * 30
    ]


def assert_alike(copy, original):
    for drawn in sample_of(original):
        assert bool(copy.violated_by(drawn)) == bool(original.violated_by(drawn))
        assert set(copy.parts_list(drawn)) == set(original.parts_list(drawn))
        assert copy.prices.price_of(drawn) == original.prices.price_of(drawn)


@pytest.mark.parametrize("folder", [None, BLINDS])
def test_a_catalogue_comes_back_through_a_workbook_and_then_csv(tmp_path, folder):
    original = viadom.load(folder or save(WORKTOP, tmp_path))
    copy = copy_of(copy_of(original, tmp_path / "out.xlsx"), tmp_path / "out")
    assert (copy.options, copy.prices.currency) == (original.options, original.prices.currency)
    assert_alike(copy, original)


def test_the_sheets_read_as_their_owner_wrote_them(tmp_path):
    viadom.save(viadom.load(save(WORKTOP, tmp_path)), tmp_path / "out")
    lines = {each.stem: each.read_text("utf-8-sig").splitlines() for each in (tmp_path / "out").iterdir()}
    assert lines["options"][-1] == ",holes,0..3,,,7.1250 each,,,,,"
    assert lines["slabs"][1:] == [
        "600..1500,any,100",
        "1501..3000,400..600,180.50",
        '"1501..2800, 2900",601..900,0',
    ]
    assert lines["not allowed"][1] == "2000..3000,700..900,slate,It would crack."
    assert lines["rules"][1] == "length * depth * stone.density <= 6000000000,Two people must carry it."
    assert lines["charges"][1] == "Polish,length * depth / 1000000 * 33.30,stone.finish = gloss,P-1"


@pytest.mark.parametrize("seed", range(5))
def test_charges_from_python_come_back_to_the_cent(tmp_path, seed):
    network = randomly_charged(random.Random(seed)).with_prices([], base=seed % 3)
    with warnings.catch_warnings(action="ignore"):
        assert parts_lists(copy_of(network, tmp_path / "out")) == parts_lists(network)


def test_a_budget_and_further_prices_are_kept(tmp_path):
    sheets = {"options": "option;value;price\nhooks;0..5;2 each", "charges": "charge;amount\nRail;hooks / 3"}
    network = viadom.load(save(sheets, tmp_path)).with_prices({"hooks": {2: 1}}).with_budget(Decimal("9.33"))
    assert len(parts_lists(network)) == 5
    assert parts_lists(copy_of(network, tmp_path / "out")) == parts_lists(network)


def test_rules_and_charges_that_name_a_lost_value_are_reworded(tmp_path):
    sheets = {
        "options": "option;value;weight\nsize;1..40;\nstone;slate;2\n;quartz;3\n;chalk;9",
        "rules": "rule\nstone != chalk\nsize * stone.weight <= 70",
        "charges": "charge;amount;when\nSeal;size;stone = chalk\nCut;size / 7;stone in (chalk, slate)",
    }
    network = viadom.tighten(viadom.load(save(sheets, tmp_path))).network
    assert network.domains["stone"] == ("slate", "quartz")
    with pytest.warns(viadom.ViadomWarning, match="'Seal' is never charged"):
        copy = copy_of(network, tmp_path / "out")
    assert parts_lists(copy) == parts_lists(network)


@pytest.mark.parametrize("price", ["5", "0.1250"])
def test_a_table_of_ranges_keeps_its_prices_when_few_sizes_are_left(tmp_path, price):
    sheets = {
        "options": "option;value\na;1..300\nb;1..300",
        "sizes": f"a;b;price\n1..4;1..300;{price}\n5..300;2..300;9",
    }
    whole = viadom.load(save(sheets, tmp_path))
    network = with_domains(whole, {"a": (3, 4, 5), "b": (1, 2)}, whole.constraints)
    assert price_list(copy_of(network, tmp_path / "out")) == price_list(network)


@pytest.mark.parametrize("sizes", [60, 230])
def test_listed_pairs_of_sizes_are_written_as_ranges(tmp_path, sizes):
    pairs = [pair for pair in product(range(sizes), repeat=2) if min(pair) < sizes - 10]
    constraint = viadom.table(("a", "b"), pairs).named("sizes")
    network = Network({"a": range(sizes), "b": range(sizes)}, [constraint])
    assert viadom.count_solutions(copy_of(network, tmp_path / "out")) == len(pairs)
    assert len((tmp_path / "out" / "sizes.csv").read_bytes().splitlines()) == 3


def test_a_price_for_one_pair_of_sizes_lists_no_other(tmp_path):
    network = Network({"a": range(900), "b": range(900)}).with_prices([CostTable(("a", "b"), {(5, 7): 3})])
    copy = copy_of(network, tmp_path / "out")
    assert [copy.prices.price_of({"a": 5, "b": b}) for b in (6, 7)] == [0, 3]
    assert len((tmp_path / "out" / "prices of a and b.csv").read_bytes().splitlines()) == 4


def test_a_charge_finer_than_a_cent_is_refused(tmp_path):
    size = Variable("size", range(5))
    with pytest.raises(FormatError, match=r"the charge 'Ink' has more than 2 decimals.*XCSP3"):
        viadom.save(Network([size]).with_prices([Charge("Ink", size, divisor=7, places=3)]), tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


def test_xcsp3_keeps_the_prices_and_says_what_it_leaves_out(tmp_path):
    original = viadom.load(save(WORKTOP, tmp_path))
    with pytest.warns(ViadomWarning, match="article numbers and quantities .* and attributes"):
        copy = copy_of(original, tmp_path / "out.xml")
    again = copy_of(copy, tmp_path / "out")
    for drawn in sample_of(original):
        assert bool(again.violated_by(drawn)) == bool(original.violated_by(drawn))
        assert len({each.prices.price_of(drawn) for each in (original, copy, again)}) == 1


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("7.1250 each", "7.12 each", "the option 'holes'"),
        ("2400.5", "2400.6", "the option 'stone'"),
        ("600..1500", "600..1499", "the tables of ranges"),
        ("180.50", "180.51", "the charges"),
        ("2 * ceil", "3 * ceil", "the charges"),
    ],
)
def test_nothing_is_written_if_a_cell_would_be_read_otherwise(tmp_path, monkeypatch, old, new, part):
    as_csv = files.as_csv
    monkeypatch.setattr(files, "as_csv", lambda sheet: as_csv(sheet).replace(old.encode(), new.encode()))
    with pytest.raises(FormatError, match=f"{part} would be read back otherwise"):
        viadom.save(viadom.load(save(WORKTOP, tmp_path)), tmp_path / "out")
