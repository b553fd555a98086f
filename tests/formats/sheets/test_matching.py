"""A text means the same value in a catalogue's table, in a rule and in an order."""

from decimal import Decimal

import pytest

import viadom
from tests.formats.reading import solutions
from tests.formats.spreadsheets import save
from tests.spying import results_of
from viadom import FormatError, InputError, Network
from viadom.formats import parse_condition
from viadom.models.matching import NameMatcher

#: The option list's cells, a text, and the value that it means.
SPELLINGS = [
    (["26", "27,5"], "27,5", "27.5"),
    (["26", "27.5"], "27,50", "27.5"),
    (["26", "27.5"], "27.500000000000004", "27.5"),
    (["26", "27.5"], "2.75E+01", "27.5"),
    (["26", "27.5"], "26.000", 26),
    (["26", "27.5"], "+26,0", 26),
    (["26", "27.5"], "\uff12\uff16", 26),
    (["0", "26"], "26,00", 26),
    (["1200", "1300"], "1,200", 1200),
    (["1200", "1300"], "1.200,00", 1200),
    (["1200.5", "1300"], "1\u202f200,5", "1200.5"),
    (["1.2", "1300"], "1,200", "1.2"),
    (["-3", "3"], "\u22123", -3),
    (["7", "8"], "007", 7),
    (["7", "007"], "007", "007"),
    (["7", "007"], "7.0", 7),
    (["1.125", "1125"], "1.125", "1.125"),
    (["sky blue", "red"], "SKY  Blue", "sky blue"),
    (["driver's", "both"], "Driver\u2019s", "driver's"),
    (["2-door", "4-door"], "2\u2013door", "2-door"),
    (["crème", "red"], "CRE\u0300ME", "crème"),
    (["Straße", "Feld"], "STRASSE", "Straße"),
    (["m²", "m2"], "M2", "m2"),
    (["m²", "m"], "m2", "m²"),
    (["a\\|b", "c"], "A\\|b", "a|b"),
    (["\\*", "c"], "\\*", "*"),
    (["*", "**"], "*", "*"),
    (["0", "1"], "Yes", 1),
    (["0", "1"], "FALSE", 0),
]


def shop(folder, values, **sheets):
    return viadom.load(
        save({"options": [["option", "value"], *(["x", each] for each in values)], **sheets}, folder)
    )


@pytest.mark.parametrize(("values", "text", "value"), SPELLINGS)
def test_a_table_a_rule_and_an_order_agree(values, text, value, tmp_path):
    network = shop(tmp_path, values)
    assert solutions(shop(tmp_path, values, table=[["x"], [text]])) == [(value,)]
    assert solutions(network.with_constraints([parse_condition(network, f"x = {text}")])) == [(value,)]
    (path := tmp_path / "orders.csv").write_text(f'ref,x\nA,"{text}"\n', encoding="utf-8")
    with pytest.warns(viadom.ViadomWarning, match="'ref'"):
        assert [order.values for order in viadom.check_orders(network, path)] == [{"x": value}]


@pytest.mark.parametrize(
    ("domain", "text"),
    [
        (["007", "008"], "7"),
        (["7", "8"], "7.0"),
        (["1.02", "1.03"], "01.02"),
        ([0, 1, 2], "yes"),
        ([1200, 1300], "12,00"),
        ([1200200], "1,200.200"),
        ([7, 8], "7.5"),
        ([0, 1], "1e-30"),
        ([0, 1], "9" * 5000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_text_that_only_resembles_a_value_is_unknown(domain, text):
    (order,) = viadom.check_orders(Network({"x": domain}), [{"x": text}])
    assert (order.verdict, order.cells) == ("unknown value", {"x": text})


def test_an_exact_match_wins():
    domain = ["ab", "AB", " ab", 1, "1", "1.0", "1,0", "01", "a\\|b", "a|b", "è", "e\u0300", "*", ""]
    checked = viadom.check_orders(Network({"x": domain}), [{"x": value} for value in domain])
    assert [order.values["x"] for order in checked] == domain


@pytest.mark.parametrize(
    ("domain", "text", "both"),
    [
        (["ab", "AB"], "Ab", "'ab' or 'AB'"),
        ([1, 1000], "1.000", "1000 or 1"),
        (["1.25", 1250], "1,250", "1250 or '1.25'"),
    ],
)
def test_a_text_that_could_be_two_values_is_an_error(domain, text, both):
    network = Network({"x": domain})
    with pytest.raises(InputError, match=f"Order 0 .*could be {both}"):
        viadom.check_orders(network, [{"x": text}])
    with pytest.raises(InputError, match=f"could be {both}"):
        parse_condition(network, f'x = "{text}"')


def test_a_table_and_a_bare_word_are_refused_alike(tmp_path):
    with pytest.raises(FormatError, match=r"cell A2: .*'1,250' could be 1250 or '1\.25'"):
        shop(tmp_path, ["1.25", "1250"], table=[["x"], ["1,250"]])
    with pytest.raises(InputError, match="could be 'ab' or 'AB'"):
        parse_condition(Network({"x": ["ab", "AB"]}), "x = Ab")


@pytest.mark.parametrize(("text", "values"), [("100,200", [100, 200]), ("100,00", [100])])
def test_a_comma_in_a_list(text, values, tmp_path):
    declared = ["0", "100", "200", "100200"]
    network = shop(tmp_path, declared)
    expected = [(value,) for value in values]
    assert solutions(shop(tmp_path, declared, table=[["x"], [text]])) == expected
    assert solutions(network.with_constraints([parse_condition(network, f"X in ({text})")])) == expected


def test_decimals_with_a_zero_in_front_are_no_item_of_a_list(tmp_path):
    with pytest.raises(FormatError, match="Unknown value '27,05'"):
        shop(tmp_path, ["5", "27"], table=[["x"], ["27,05"]])


def test_the_point_of_a_true_number_never_stands_before_thousands(tmp_path):
    network = Network({"x": [1125, 1250]})
    checked = viadom.check_orders(network, [{"x": "1.125"}, {"x": 1.125}, {"x": Decimal("1.250")}])
    assert [order.verdict for order in checked] == ["feasible", "unknown value", "unknown value"]
    (order,) = viadom.check_orders(network, save({"orders": [["x"], [1.125]]}, tmp_path, "xlsx"))
    assert order.verdict == "unknown value"
    with pytest.raises(InputError, match=r"Unknown value '1\.125'"):
        parse_condition(network, "X != 1.125")
    with pytest.raises(FormatError, match=r"Unknown value '1\.125'"):
        viadom.load(save({"options": "option;value\nx;1125", "table": [["x"], [1.125]]}, tmp_path, "xlsx"))


def test_a_variable_or_a_number_in_a_rule_is_not_taken_for_a_value():
    network = Network({"a": [0, 1], "Yes": [0, 1], "mark": ["②"]})
    assert solutions(network.with_constraints([parse_condition(network, "A = yes and A < 2")])) == [
        (0, 0, "②"),
        (1, 1, "②"),
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a-b", "A-B"),
        ("a b", "a      b"),
        ("ßß", "SSSS"),
        ("\ufb03-\ufb03", "ffi-ffi"),
        ("é-é", "e\u0301-e\u0301"),
    ],
)
def test_the_longest_name_is_found_however_long_its_spelling(name, text):
    assert parse_condition(Network({name: [0, 1]}), f"{text} > 0").scope == (name,)
    network = Network({"x": [name, "y"]})
    assert solutions(network.with_constraints([parse_condition(network, f"{text} = x")])) == [(name,)]


def test_a_long_condition_is_read_with_few_looks_for_each_word(monkeypatch):
    looks = results_of(monkeypatch, NameMatcher, "matches")
    parse_condition(Network({"x": [0, 1]}), f"sum({', '.join('X' * 200)}) > 1")
    assert len(looks) < 1000


@pytest.mark.parametrize(("cell", "default"), [("no", None), ("0", 0), ("1,0", 1)])
def test_no_beside_a_range_gives_no_default(cell, default, tmp_path):
    network = viadom.load(save({"options": f"option;value;default\nx;0..1;{cell}"}, tmp_path))
    assert network.options[0].default == default
