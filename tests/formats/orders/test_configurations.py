"""FeatureIDE's files, JSON and folders."""

import gzip
import json
import random
import unicodedata
import warnings

import pytest

import viadom
from tests.cli.running import written
from tests.formats.orders.phone import (
    FILES,
    LIST,
    PHONE,
    PRODUCT,
    SAVED,
    UVL,
    XML,
    checked,
    stream,
    values_in,
)
from tests.fuzz import mutated
from viadom import FormatError, LimitError, Limits, Network, ViadomWarning, check_orders
from viadom.formats import open_orders

SAVINGS = {
    "clean": str.encode,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "padded": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "compressed": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_product_however_it_is_saved_or_named(name):
    for saving in SAVINGS.values():
        for called in (name, "download"):
            (order,) = checked(saving(FILES[name]), called)
            assert (order.values, order.verdict, order.file) == (PRODUCT, "feasible", called)


def test_what_a_configuration_leaves_undefined():
    text = '<configuration><feature name="Calls" manual="selected"/><feature name="GPS"/></configuration>'
    as_open, as_built = checked(text), checked(text, blank="unselected")
    assert (as_open[0].values, as_open[0].verdict) == ({"Calls": 1}, "feasible")
    assert (as_built[0].verdict, as_built[0].cells) == ("conflict", {"Basic": 0, "High res": 0})
    assert "taken as open" in as_open.notes[0] and "taken as unselected" in as_built.notes[0]
    assert checked(XML).notes == ()


def test_the_manual_selection_counts_and_attributes_are_passed_over():
    text = """<extendedConfiguration><feature name="GPS" manual="selected" automatic="unselected">
        <attribute name="price" value="3"/></feature></extendedConfiguration>"""
    assert values_in(text) == [{"GPS": 1}]


def test_a_list_leaves_out_abstract_features_so_without_a_tree_the_rest_is_open():
    flat = Network(PHONE.domains, PHONE.constraints)
    listed = {"Calls": 1, "High res": 1, "Caméra": 1}
    assert values_in(LIST, "a.config", flat) == values_in(LIST, "a.config", blank="open") == [listed]
    assert "abstract" in checked(LIST, "a.config", flat).notes[0]
    assert checked(LIST, "a.config", flat, blank="unselected")[0].verdict == "conflict"
    assert values_in("Calls Caméra\nHigh res\nCalls\n", ".config") == [PRODUCT]


def test_a_feature_that_is_gone_is_reported_with_the_order_that_asks_for_it():
    text = XML.replace("Caméra", "Camera").replace("GPS", "Radio")
    with pytest.warns(ViadomWarning, match="2 names that no variable matches"):
        result = checked(text)
    assert (result.ignored_columns, result[0].ignored) == (("Radio", "Camera"), ("Camera",))
    assert "'Camera' may be another name for 'Caméra'" in result.notes[-1]


@pytest.mark.parametrize(
    "document",
    [
        [PRODUCT] * 2,
        {"seed": 1, "samples": [PRODUCT] * 2},
        {"samples": [{"solution": PRODUCT, "price": "1"}] * 2},
    ],
)
def test_a_list_of_products(document):
    orders = checked(json.dumps(document), "s.json")
    assert [(order.place, order.values) for order in orders] == [("s.json#1", PRODUCT), ("s.json#2", PRODUCT)]


def test_a_product_keeps_odd_names_and_values():
    network = Network({"format": ["A4", "*"], "e\u0301\xa0": [2**52, "7", 7], "on": [0, 1]})
    product = {"format": "*", "e\u0301\xa0": "7", "on": True}
    assert values_in(json.dumps(product, ensure_ascii=False), network=network) == [product]
    assert values_in('{"status": "satisfiable", "solution": {"on": null}}', network=network) == [{}]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.xml",
            XML.replace('manual="selected"', 'manual="selectd"'),
            "a.xml, line 7: .*Did you mean 'selected'",
        ),
        ("a.xml", XML.replace('name="GPS"', ""), "a.xml, line 6: <feature> needs the attribute 'name'"),
        ("a.xml", XML.replace('"GPS"', '"Calls"'), "a.xml, line 6: line 3 says otherwise"),
        ("a.xml", XML.replace('"GPS"', '"calls"'), "a.xml, line 6: 'Calls' and 'calls' both name"),
        ("a.xml", XML.replace('manual="un', 'manuel="un'), "a.xml, line 3: the attribute 'manuel'"),
        ("a.xml", XML[:-17], "a.xml, line 8: the file is cut short"),
        ("a.xml", '<!DOCTYPE c [<!ENTITY a "b">]>\n<configuration/>', "a.xml, line 1: XML entities"),
        ("a.xml", "\n<featureModel/>", "a.xml, line 2: this is <featureModel>"),
        ("a.config", 'Calls\n"High res\n', "a.config, line 2: a quote is not closed"),
        ("a.config", "Wheels\nRoof\n", "a.config: no name in it is a variable"),
        ("a.uvl", UVL, "a.uvl: this is a model in UVL"),
        ("a.fideconf", "Calls=10\n", "a.fideconf: .*save it as XML"),
        ("a.json", '{"GPS": 1,\n"Calls" 1}', "a.json, line 2: this is not JSON"),
        ("a.json", '{"GPS": 1,\n"GPS": 0}', "a.json, line 2: 'GPS' is given twice"),
        ("a.json", '{"GPS": 1,\n"Calls": [0, 1]}', "a.json, line 2: .*Give each variable one value"),
        (
            "a.json",
            FILES["fair-configuration.json"].replace('"value": 0', '"v": 0'),
            "a.json, line 10: decision 2",
        ),
        ("a.json", json.dumps(SAVED | {"version": 4}), "a.json has format version 4"),
    ],
)
def test_a_refusal_names_the_place(name, text, message):
    with pytest.raises(FormatError, match=message):
        checked(text, name)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("limits", [Limits(bytes=20), Limits(terms=4)])
def test_limits(name, limits):
    with pytest.raises(LimitError, match=f"^{name}"):
        checked(FILES[name], name, limits=limits)


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("fair.xml", Limits(nesting=1)),
        ("fair.xml", Limits(variables=2)),
        ("fair.config", Limits(variables=2)),
        ("fair-product.json", Limits(variables=2)),
        ("fair-configuration.json", Limits(constraints=2)),
    ],
)
def test_the_limits_of_one_kind(name, limits):
    with pytest.raises(LimitError, match=f"^{name}"):
        checked(FILES[name], name, limits=limits)


def test_json_that_is_nested_without_end():
    with pytest.raises(LimitError, match="nested too deeply"):
        checked('{"a":' * 200_000)


def test_a_damaged_file_is_read_or_refused_by_name():
    chance = random.Random(0)
    samples = {**FILES, ".config": '# CONFIG_GPS is not set\nCONFIG_Calls=y\nCONFIG_Basic="a"\n'}
    refused = 0
    for name, text in [*samples.items()] * 40:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ViadomWarning)
                checked(mutated(text.encode(), chance), name, timeout=0)
        except (FormatError, LimitError) as error:
            assert str(error).startswith(name)
            refused += 1
    assert 0 < refused < 240


def test_a_folder(tmp_path):
    for name, text in {**FILES, "10.xml": XML, "9.xml": XML, "README.md": "Ours", ".DS_Store": "\0"}.items():
        written(tmp_path, name, text)
    (tmp_path / "build").mkdir()
    written(tmp_path / "build", ".config", LIST)
    orders = check_orders(PHONE, tmp_path)
    assert [order.values for order in orders] == [PRODUCT] * 8
    assert [order.file for order in orders[:3]] == [
        str(tmp_path / x) for x in ("9.xml", "10.xml", "build/.config")
    ]
    assert f"{tmp_path / 'fair.csv'}, line 2" in [order.place for order in orders]
    with pytest.raises(LimitError, match="bytes"):
        check_orders(PHONE, tmp_path, limits=Limits(bytes=len(XML) * 2))


def test_in_a_folder_other_files_get_a_warning_and_broken_ones_an_error(tmp_path):
    (tmp_path / "old").mkdir()
    for name, text in {"model.xml": "<featureModel/>", "phone.uvl": UVL, "logo.png": "\x89PNG\0"}.items():
        written(tmp_path, name, text)
    with pytest.raises(FormatError, match="holds no orders"):
        check_orders(PHONE, tmp_path)
    written(tmp_path, "a.xml", XML)
    with pytest.warns(ViadomWarning, match=r"not read.*: logo.png, model.xml, old, phone.uvl"):
        assert len(check_orders(PHONE, tmp_path)) == 1
    written(tmp_path, "b.xml", XML[:-17])
    with pytest.raises(FormatError, match=r"b\.xml, line 8"):
        check_orders(PHONE, tmp_path)


def test_orders_that_are_opened_once_serve_two_models():
    files = open_orders(stream(XML))
    stricter = PHONE.with_constraints([PHONE["Caméra"] <= PHONE["GPS"]])
    assert [check_orders(model, files)[0].verdict for model in (PHONE, stricter)] == ["feasible", "conflict"]
    with pytest.raises(viadom.UnknownNameError, match="Did you mean 'open'"):
        open_orders(files, blank="opne")


@pytest.mark.parametrize("text", [XML, "CONFIG_A=y\nCONFIG_B=y\n"])
def test_a_configuration_in_the_place_of_a_model(text):
    with pytest.raises(FormatError, match=r"and no model\. Give it after its model"):
        viadom.load(stream(text))
