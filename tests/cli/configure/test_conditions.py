import pytest

from tests.cli.running import solutions
from viadom import InputError, Network
from viadom.cli.configure.conditions import parse_condition

FREE = Network({"x": range(-2, 3), "y[0]": range(3), "c": ["red", "all-wheel", "x", "007"]})


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("x + 2 * y[0] = 1 - 1", lambda x, y, c: x + 2 * y == 0),
        ("-1 <= x < y[0]", lambda x, y, c: -1 <= x < y),
        ("x // 2 == -1 or x % 2 and y[0] ** 2 > 1", lambda x, y, c: x // 2 == -1 or (x % 2 and y**2 > 1)),
        ("x > 0 or y[0] => c == red", lambda x, y, c: not (x > 0 or y) or c == "red"),
        ("x => y[0] => c == red", lambda x, y, c: not x or not y or c == "red"),
        ("not x and c != all-wheel", lambda x, y, c: not x and c != "all-wheel"),
        ("c in (red, '007') and x not in [0, y[0]]", lambda x, y, c: c in ("red", "007") and x not in (0, y)),
        ("c == x", lambda x, y, c: c == "x"),
        ("red == c", lambda x, y, c: c == "red"),
        ("abs(x) == max(`y[0]`, 1)", lambda x, y, c: abs(x) == max(y, 1)),
        ("all_different([x, y[0], 1])", lambda x, y, c: len({x, y, 1}) == 3),
        ("sum(x > 0, y[0] > 0) == 1", lambda x, y, c: (x > 0) + (y > 0) == 1),
        ("iff(x == '1', if_then_else(y[0], 0, 1))", lambda x, y, c: (x == 1) == (not y)),
    ],
)
def test_a_condition_means_what_it_would_in_python(text, meaning):
    allowed = solutions(FREE.with_constraints([parse_condition(FREE, text)]))
    assert allowed == [each for each in solutions(FREE) if meaning(*each.values())]


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "open('f')",
        "x.__class__",
        "[x for x in y]",
        "lambda: x",
        "x == 1 & y[0] == 2",
        "x if y[0] else 1",
        "2 / x == 1",
        "x == 1.5",
        "x < 9 ** 9 ** 9",
        "(x ** 64) ** 64 > 1",
        "x is 1",
        "c == blue",
        "abs(x, x)",
        "1 < 2",
        "x <",
        "x\0",
        pytest.param("(" * 5000 + "x" + ")" * 5000, id="deep"),
        pytest.param("+".join("x" * 5000), id="long"),
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse_condition(FREE, text)
