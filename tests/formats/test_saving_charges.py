"""Each format keeps charges exactly, or says that it cannot."""

import json
import random
from dataclasses import replace
from decimal import Decimal

import pytest

import viadom
from tests.formats.priced import price_list
from tests.formats.random_charges import parts_lists, randomly_charged
from tests.formats.reading import read, written
from viadom import Charge, FormatError, Network, Variable, ViadomWarning

pytestmark = pytest.mark.filterwarnings("error::viadom.ViadomWarning")
TREE = "features\n\tBox\n\t\toptional\n\t\t\tLid\n\t\t\tLock\n"
SIZE = Variable("size", range(1, 4))


@pytest.mark.parametrize("seed", range(4))
def test_xcsp3_keeps_charges_and_a_budget_exactly(seed):
    network = randomly_charged(random.Random(seed))
    network = network.with_prices([replace(network.prices.charges[0], places=5)])
    copy = read(written(network, "xcsp3"))
    assert parts_lists(copy) == parts_lists(network)
    prices = price_list(network)
    budget = sorted(prices.values())[len(prices) // 2]
    affordable = {each: price for each, price in prices.items() if price <= budget}
    assert price_list(read(written(network.with_budget(budget), "xcsp3"))) == affordable


def test_only_a_file_with_charges_needs_the_third_version():
    assert '"version": 3' in written(Network([SIZE]).with_prices([Charge("Cut", SIZE)]), "xcsp3")
    assert "charges" not in written(Network([SIZE]).with_prices({"size": {1: 5}}), "xcsp3")


def test_a_charge_may_name_a_value_that_tightening_has_removed():
    cloth = Variable("cloth", ["linen", "silk"])
    charges = [Charge("Silk", 9, cloth == "silk"), Charge("Other", 2, cloth != "silk")]
    network = viadom.tighten(Network([cloth], [cloth != "silk"]).with_prices(charges)).network
    assert price_list(read(written(network, "xcsp3"))) == {("linen",): 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"charges"', '"fees"', "damaged"),
        ('"mul"', '"neg"', "damaged"),
        ('"mul"', '"circuit"', "damaged"),
        ('{"node": 0}', '{"node": 1}', "damaged"),
        ('"divisor": 1', '"divisor": 0', "damaged"),
        ('"variable", "size"', '"variable", "area"', "Unknown variable 'area'"),
        ('"version": 3', '"version": 4', "a newer viadom"),
    ],
)
def test_damaged_charges_are_refused(old, new, message):
    text = written(Network([SIZE]).with_prices([Charge("Cut", SIZE * 3)]), "xcsp3")
    with pytest.raises(FormatError, match=message):
        read(text.replace(old, new))


def test_shared_nodes_count_towards_the_limits_each_time_that_they_are_used():
    text = written(Network([SIZE]).with_prices([Charge("Cut", SIZE)]), "xcsp3")
    doublings = [["min", {"node": at}, {"node": at}] for at in range(60)]
    with pytest.raises(viadom.LimitError, match="terms"):
        read(text.replace('[["variable", "size"]]', json.dumps([["variable", "size"], *doublings])))


def test_uvl_keeps_a_charge_for_one_feature_or_for_none():
    lid = Variable("Lid")
    charges = [
        Charge("Delivery", Decimal("4.90")),
        Charge("Lid", 10 * lid, divisor=3),
        Charge("Open", 1, ~lid),
    ]
    network = read(TREE).with_prices(charges)
    assert price_list(read(written(network, "uvl"), price_attribute="price")) == price_list(network)


@pytest.mark.parametrize("format", ["uvl", "dimacs"])
def test_charges_that_have_no_place_are_left_out_with_a_warning(format):
    network = read(TREE).with_prices([Charge("Both", 5, Variable("Lid") & Variable("Lock"))])
    with pytest.warns(ViadomWarning, match="The prices are left out.*XCSP3"):
        assert written(network, format) == written(read(TREE), format)
