"""Orders mean the same in whatever form they come."""

import io
from decimal import Decimal

import numpy as np
import pytest

import viadom
from tests.formats.spreadsheets import WORKBOOKS, save, zipped
from viadom import FormatError, InputError, Network, ViadomWarning, check_orders

NETWORK = Network({"wheel": [26, "27.5"], "colour": ["red", "sky blue"], "bell": [0, 1]})
MEANT = [{"wheel": "27.5", "colour": "red"}, {"wheel": 26, "bell": 1}, {"colour": "sky blue", "bell": 0}]
COLUMNS = {"Wheel": [27.5, 26.0, None], "colour": ["RED", None, "sky blue"], "bell": [None, True, False]}


def values_in(orders, **options):
    return [order.values for order in check_orders(NETWORK, orders, **options)]


def test_mappings():
    orders = [
        {"Wheel": Decimal("27.50"), "colour": " Red ", "bell": viadom.ANY},
        {"wheel": np.int64(26), "colour": "*", "bell": np.True_},
        {"wheel": float("nan"), "colour": "sky blue", "bell": "no"},
    ]
    assert values_in(iter(orders)) == MEANT
    assert values_in([{}, {"bell": ""}]) == [{}, {}]
    assert values_in([]) == []


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame(library):
    assert values_in(pytest.importorskip(library).DataFrame(COLUMNS)) == MEANT


def test_a_variable_in_the_index_of_a_frame_is_not_overlooked():
    frame = pytest.importorskip("pandas").DataFrame(COLUMNS)
    assert values_in(frame.rename_axis("reference")) == MEANT
    with pytest.raises(InputError, match=r"index 'colour'.*reset_index"):
        values_in(frame.set_index("colour"))


def test_a_stream():
    text = "wheel;colour;bell\n27,5;red;\n26;;yes\n*;sky blue;0\n"
    assert values_in(io.BytesIO(text.encode("utf-16-le")), encoding="utf-16-le") == MEANT
    with pytest.raises(viadom.LimitError):
        values_in(io.BytesIO(text.encode()), limits=viadom.Limits(bytes=10))


@pytest.mark.parametrize("way", WORKBOOKS)
def test_a_workbook(way, tmp_path):
    rows = [["May"], [], ["wheel", "colour", "bell"], [27.5, "red"], [26, "", True], [], ["", "sky blue", 0]]
    path = save({"cover": [["Our orders"]], "orders": rows}, tmp_path, way, merged={"orders": [(4, 0, 2, 1)]})
    checked = check_orders(NETWORK, path)
    assert [order.values for order in checked] == [*MEANT[:2], {"wheel": 26}, MEANT[2]]
    assert [order.line for order in checked] == [4, 5, 6, 7]


def test_no_sheet_of_orders_is_passed_over_in_silence(tmp_path):
    may = "wheel;bell\n26;1"
    with pytest.raises(FormatError, match='"May" and "June" could both'):
        values_in(save({"May": may, "June": may}, tmp_path, "xlsx"))
    with pytest.warns(ViadomWarning, match='"June": it is not read'):
        assert values_in(save({"June": "bell\n0", "May": may}, tmp_path, "xlsx")) == [MEANT[1]]


def test_a_formula_with_no_result_is_refused_in_an_order_but_not_in_a_total(tmp_path):
    with pytest.raises(FormatError, match="line 2: under 'bell', the formula has no saved result"):
        values_in(save({"orders": "wheel;bell\n26;=1+0"}, tmp_path, "xlsx"))
    with pytest.warns(ViadomWarning, match="ignoring line 3"):
        assert values_in(save({"orders": "wheel;bell\n26;1\nTotal;=SUM(B2)"}, tmp_path, "xlsx")) == [MEANT[1]]


def test_a_name_that_is_no_variable_gets_a_warning_at_the_call():
    with pytest.warns(ViadomWarning, match="1 column that no variable matches: 'color'") as caught:
        checked = check_orders(NETWORK, [{"bell": 1}, {"color": "red"}])
    assert (checked.ignored_columns, caught[0].filename) == (("color",), __file__)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"bell": 1}, "Put one order in a list"),
        (7, "7 holds no orders"),
        ([{"bell": 1}, ("bell", 1)], r"Order 1 \(from 0\) is \('bell', 1\)"),
        ([{"bell": [0, 1]}], "for 'bell'. Give one value"),
        ([{"bell": 1, "BELL": 0}], "'bell' and 'BELL' both name 'bell'"),
        ([{"color": "red"}], "no column is a variable"),
        (io.BytesIO(zipped({"orders.csv": "bell\n1\n"})), "zip archive"),
    ],
)
def test_bad_orders_say_why(orders, message):
    with pytest.raises(InputError, match=message):
        check_orders(NETWORK, orders)
