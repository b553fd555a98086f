import pickle
from decimal import Decimal

import pytest

from tests.formats.priced import MODEL, price_list
from tests.formats.reading import read
from viadom import FormatError, ViadomWarning

pytestmark = pytest.mark.filterwarnings("error::viadom.ViadomWarning")


def uvl(root, child):
    return f"features\n\tBox {root}\n\t\toptional\n\t\t\tLid {child}\n"


def featureide(root, child):
    root, child = (f'<attribute name="price" {each}/>' for each in (root, child))
    tree = f'<and name="Box">{root}<feature name="Lid">{child}</feature></and>'
    return f"<extendedFeatureModel><struct>{tree}</struct></extendedFeatureModel>"


def double(value, unit=""):
    return f'type="double" value="{value}" unit="{unit}"'


@pytest.mark.parametrize(
    ("model", "box", "lid"),
    [
        (uvl("{price 10}", "{price 5, weight 2}"), 10, 5),
        (uvl("{price 0.1}", "{price 0.2}"), Decimal("0.1"), Decimal("0.2")),
        (uvl("", "{price -2.50}"), 0, Decimal("-2.5")),
        (uvl("{price 0}", ""), 0, 0),
        (featureide('type="long" value="10"', 'type="double" recursive="true"'), 10, 0),
        (featureide(double("1.0E3"), double("19.989999999999998")), 1000, Decimal("19.99")),
        (
            featureide(double("0.30000000000000004"), double("19.989999771118164")),
            Decimal("0.3"),
            Decimal("19.99"),
        ),
    ],
    ids=range(7),
)
def test_each_selected_feature_is_charged(model, box, lid):
    assert price_list(read(model, price_attribute="price")) == {(1, 0): box, (1, 1): box + lid}


def test_a_nested_attribute_goes_by_its_path():
    network = read(uvl("{cost {net 10, gross 12}}", "{cost {net 1}}"), price_attribute="cost.net")
    assert price_list(network) == {(1, 0): 10, (1, 1): 11}


def test_the_unit_is_the_currency():
    network = read(featureide(double("1.5", "€"), 'type="long" value="2" unit="€"'), price_attribute="price")
    assert network.prices.currency == "€"
    assert pickle.loads(pickle.dumps(network.features)) == network.features


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (uvl("{Price 1}", "{weight 2}"), "Unknown attribute 'price'. Did you mean 'Price'"),
        (uvl("", ""), "no feature has the attribute 'price'"),
        (uvl("{price 1}", "{price '5'}"), "the price of 'Lid' is '5', not a number"),
        (uvl("{price 1}", "{price}"), "the price of 'Lid' is true, not a number"),
        (uvl("{price 1}", "{price 0.0000000001}"), "the price of 'Lid': .* more than 9 decimal places"),
        (uvl("{price 1}", "{price 12,50}"), "line 4: the attribute '50'"),
        (uvl("{price 1}", "{price 3 EUR}"), "line 4: the attribute 'price 3 EUR'"),
        (uvl("{price 1}", "{price 3, price 4}"), "line 4: the attribute 'price 4' is repeated"),
        (featureide(double(1, "€"), double(1, "$")), "Use one unit throughout"),
        (MODEL, "not a feature model"),
    ],
    ids=range(10),
)
def test_what_is_no_price_is_refused(model, message):
    with pytest.raises(FormatError, match=message):
        read(model, price_attribute="price")


def test_a_malformed_attribute_is_fatal_only_while_prices_are_read():
    with pytest.raises(FormatError):
        read(model := uvl("{price 1}", "{price 3 EUR}"), price_attribute="price")
    with pytest.warns(ViadomWarning, match="passed over"):
        assert read(model).prices is None


def test_another_letter_case_is_pointed_out():
    with pytest.warns(ViadomWarning, match="'Lid' has the attribute 'Price', not 'price'"):
        read(uvl("{price 1}", "{Price 5}"), price_attribute="price")
