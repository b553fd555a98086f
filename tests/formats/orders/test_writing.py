"""Products read back as they were written."""

import io
from itertools import product
from xml.etree import ElementTree

import pytest

import viadom
from tests.cli.running import CAR, run, run_json, written
from tests.formats.orders.phone import PHONE, PRODUCT, UVL
from viadom import InputError, Network, ViadomWarning, check_orders
from viadom.formats import save_products


def read_back(network, path):
    return [order.values for order in check_orders(network, path)]


def every_product(network):
    return [dict(zip(network.variables, values)) for values in product(*network.domains.values())]


@pytest.mark.parametrize(("target", "format"), [("all.csv", None), ("all", "featureide")])
def test_odd_names(target, format, tmp_path):
    network = Network({'a & "b" <c>': [0, 1], "=é,;": [0, 1], "on": ["no", "yes"], "ON": [0, 1]})
    save_products(network, every_product(network), tmp_path / target, format)
    assert read_back(network, tmp_path / target) == every_product(network)


def test_odd_values_stay_text_and_read_back(tmp_path):
    network = Network({"x": ["=1+1", "-", "*", "007", 7, -7, 'a,"b"', "Total", "x"], "y": [0, 1]})
    save_products(network, every_product(network), tmp_path / "all.csv")
    assert read_back(network, tmp_path / "all.csv") == every_product(network)
    assert "\n=" not in (tmp_path / "all.csv").read_text()


@pytest.mark.parametrize("value", ["", "'=a", 7, "a\x1b"])
def test_a_value_that_csv_cannot_hold_gets_a_warning(value):
    with pytest.warns(ViadomWarning, match="will not read back"):
        save_products(Network({"x": [value, "7"]}), [{"x": value}], io.StringIO())


def test_a_configuration_is_as_featureide_writes_it(tmp_path):
    save_products(PHONE, [PRODUCT], tmp_path / "one.xml")
    root = ElementTree.parse(tmp_path / "one.xml").getroot()
    assert root.tag == "configuration"
    assert {each.get("name"): each.get("manual") for each in root.iter("feature")} == {
        name: "selected" if value else "unselected" for name, value in PRODUCT.items()
    }


def test_only_overwrite_replaces_and_it_leaves_no_stale_product(tmp_path):
    save_products(PHONE, [PRODUCT] * 3, tmp_path, "featureide")
    written(tmp_path, "mine.csv", "kept")
    for target, format in ((tmp_path, "featureide"), (tmp_path / "mine.csv", None)):
        with pytest.raises(InputError, match="overwrite"):
            save_products(PHONE, [PRODUCT], target, format)
    save_products(PHONE, [PRODUCT], tmp_path, "featureide", overwrite=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["001.xml", "mine.csv"]
    assert (tmp_path / "mine.csv").read_text() == "kept"


def test_a_product_that_is_not_of_the_model_is_refused(tmp_path):
    for bad, message in (
        ({"Calls": 1}, "Product 1 .* gives no value"),
        (PRODUCT | {"GPS": 2}, "Unknown value 2"),
    ):
        with pytest.raises(InputError, match=message):
            save_products(PHONE, [PRODUCT, bad], tmp_path / "out", "featureide")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words", [["-o", "s.csv"], ["-o", "s", "--to", "featureide"], ["-o", "s", "--csv", "--concrete"]]
)
def test_sample_writes_what_it_draws(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = written(tmp_path, "phone.uvl", UVL)
    drawn = run_json("sample", model, "-n", 12, "--seed", 1, *words)["samples"]
    assert read_back(viadom.load(model), words[1]) == drawn
    assert run("check", model, words[1], "--strict").exit_code == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "s", "--to", "featureide"], "has other values than 0 and 1"),
        (["-o", "s.txt"], "does not tell the format"),
        (["-o", "absent/s.csv"], "its folder does not exist"),
        (["--to", "cvs"], "Unknown format"),
        (["--csv", "--to", "featureide"], "Keep one"),
        (["-o", "-", "--json"], "Keep one"),
    ],
)
def test_sample_refuses_before_it_draws(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("sample", CAR, *words)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in result.stderr


def test_one_configuration_may_be_printed_but_not_two(tmp_path):
    model = written(tmp_path, "phone.uvl", UVL)
    text = run("sample", model, "--to", "featureide").stdout
    assert run("check", model, "-", stdin=text).stdout == "Feasible: 1 of 1 configuration.\n"
    assert "holds one product" in run("sample", model, "--to", "featureide", "-n", 2).stderr
