"""The language of rules and formulas: each text is read as people mean it, or is refused."""

import cProfile
import pickle
from fractions import Fraction
from itertools import product

import pytest

from tests.cli.running import solutions
from viadom import Choice, InputError, Network, Option
from viadom.formats import parse_condition
from viadom.formats.conditions import ConditionParser, wording_of
from viadom.formats.sheets.catalogue.rules import condition_in
from viadom.models.evaluation import is_true, number_of
from viadom.models.expressions import applied
from viadom.models.network import with_options

ATTRIBUTES = {
    "none": (("tint", "clear"), ("net cost (€)", 0), ("u", "n/a")),
    "double": (("tint", "clear"), ("net cost (€)", 4), ("u", "1.1"), ("weight", 20)),
    "triple": (("tint", "grey"), ("net cost (€)", "6.5"), ("u", 1), ("weight", "27.5")),
}
DOMAINS = {
    "w": [400, 1000, 1200, 1255],
    "h": [400, 900],
    "n": [0, 1, 2, 3],
    "wheel": [26, "27.5", 29],
    "z": [1, 5, "1.5"],
    "shelf": ["none", 30, 60],
    "odd": [800, "900 mm"],
    "off": ["10%", "20%"],
    "shade": ["grey", "round"],
    "glass": list(ATTRIBUTES),
}
GLASS = Option("glass", tuple(Choice(value, attributes=pairs) for value, pairs in ATTRIBUTES.items()))
SHOP = with_options(Network(DOMAINS), [GLASS])
PARSER = ConditionParser(SHOP)


def cases_of(meaning):
    """Each assignment of the function's parameters, with its result. Numbers are fractions there."""
    names = meaning.__code__.co_varnames[: meaning.__code__.co_argcount]
    for values in product(*map(DOMAINS.get, names)):
        exact = [Fraction(each) if str(each).replace(".", "").isdigit() else each for each in values]
        yield dict(zip(names, values)), meaning(*exact)


def formula(text, when=None):
    return PARSER.formula(text, when and PARSER.freely(when), lambda word: word in ("€", "EUR"))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("if n = 0 then w = 400 else w > 1000", lambda n, w: w == 400 if n == 0 else w > 1000),
        (
            "If n = 0, then w = 400, else if n = 1 then w = 1000; else w > 1000.",
            lambda n, w: w == 400 if n == 0 else w == 1000 if n == 1 else w > 1000,
        ),
        (
            "if n > 0 then if n > 1 then w = 400 else w = 1000 else h = 900",
            lambda n, w, h: (w == 400 if n > 1 else w == 1000) if n > 0 else h == 900,
        ),
        (
            "if n > 0 then (if n > 1 then w = 400) else h = 900",
            lambda n, w, h: (n <= 1 or w == 400) if n > 0 else h == 900,
        ),
        ("shade = (if n = 0 then grey else round)", lambda shade, n: (shade == "grey") == (n == 0)),
        ("w / 3 = h", lambda w, h: w == 3 * h),
        ("w / h > 4 / 3", lambda w, h: 3 * w > 4 * h),
        ("n > 0 requires w / n <= 400", lambda n, w: n == 0 or w <= 400 * n),
        ("w = h or n / (h - w) < 0", lambda w, h, n: w == h or n / (h - w) < 0),
        ("=w ≥ 2 \u00d7 h ÷ 1,5", lambda w, h: 3 * w >= 4 * h),
        ("w =< h", lambda w, h: w <= h),
        ("w * h <= 1,080,000", lambda w, h: w * h <= 1080000),
        ("w * h < 1.080.000,5", lambda w, h: w * h <= 1080000),
        ("w <= 1 200", lambda w: w <= 1200),
        ("w = 1,200", lambda w: w == 1200),
        ("w %400 = 0 and w % -3 = 0", lambda w: w == 1200),
        ("n < 1.125 and 3%n = 0", lambda n: n == 1),
        # Commas
        ("wheel >= min(27,5; 29)", lambda wheel: wheel > 26),
        ("abs(wheel - 27,5) < 1", lambda wheel: wheel == 27.5),
        ("max(0,05 * w, 30) = 50", lambda w: w == 1000),
        ("max(2,5*n) = 2", lambda n: n == 0),
        ("if_then_else(n, 1,5, 0) = 1.5", lambda n: n > 0),
        ("if_then_else(n,1,0) = 1", lambda n: n > 0),
        ("round(n * 0,25) = 1", lambda n: n > 1),
        ("wheel in (26,27,5)", lambda wheel: wheel < 29),
        ("z in (1,5; 5)", lambda z: z != 1),
        ("z in (1, 5)", lambda z: z != 1.5),
        ("z in (5,1)", lambda z: z != 1.5),
        ("n in (1,0)", lambda n: n < 2),
        ("n + 1 in (1,2)", lambda n: n < 2),
        # Numbers or text
        ("shelf < 60", lambda shelf: shelf == 30),
        ("not shelf > 30", lambda shelf: shelf != 60),
        ("shelf + n <= 31", lambda shelf, n: shelf == 30 and n <= 1),
        ("shelf = n * 30", lambda shelf, n: shelf == n * 30),
        ("shelf + 0 != n * 30", lambda shelf, n: shelf != n * 30),
        ("(if n = 0 then 5 else shelf) < 40", lambda shelf, n: n == 0 or shelf == 30),
        ("off > 10%", lambda off: off == "20%"),
        # Attributes
        ("Glass.Tint = Grey", lambda glass: glass == "triple"),
        ("glass.tint not in (grey)", lambda glass: glass != "triple"),
        ("shade != glass.tint", lambda glass, shade: (glass, shade) != ("triple", "grey")),
        ("glass.net cost > 4 or `glass`.`net_cost` = 0", lambda glass: glass != "double"),
        ("glass != none requires glass.weight > 20", lambda glass: glass != "double"),
        (
            "glass.weight * n = 55 or glass = none",
            lambda glass, n: glass == "none" or (glass, n) == ("triple", 2),
        ),
        ("glass.u = n/a", lambda glass: glass == "none"),
    ],
)
def test_a_rule_means_what_it_says(text, meaning):
    condition = condition_in(text, PARSER)
    for assignment, holds in cases_of(meaning):
        assert is_true(condition, assignment) == holds, assignment


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("if n = 1 then if w > 500 then h > 500 else h < 500", 'either "if"'),
        ("n = 1 else w > 500", '"else" has no "if"'),
        ("if n = 1 then w > 500 else", "missing after"),
        ("if n = 1, w > 500 then h > 500", 'has no "then"'),
        ("if n = 1 then w = 400 else 1000", "1000 is no condition"),
        ("if n = 1 then w = 400 else h", "h is no condition"),
        ("w <= (if n = 1 then h)", 'has no "else"'),
        ("w => h", "w is a number"),
        ("wheel >= min(27,5, 29)", "'27,5' could be one number or several"),
        ("w < max(h,1,200)", "'1,200' could be one number or several"),
        ("round(w / 3,2) > 1", "'3,2' could be"),
        ("z in (1,5)", "'1,5' could be one value of 'z' or two"),
        ("glass = none or glass.u in (1,1)", "'1,1' could be one value"),
        ("wheel + 1 in (27,28,5)", "could be one number or several"),
        ("n + 1 in (1,2, 3)", "could be one number or several"),
        ("max(n; 1) < min(n, 2)", "Both commas and semicolons"),
        ("w <= 1,200", "could be 1200 or 1.2"),
        ("w <= 1.255", "could be 1255 or 1.255"),
        ("w <= 1200 mm", "with no unit"),
        ("w = 400/1000", "Unknown value '2/5'"),
        ("w = 400-1000", "Unknown value -600"),
        ("w / n > 5", "divides by 0 where n = 0"),
        ("n < 3 requires w / n > 5", "divides by 0 where n = 0"),
        ("w / (w - h) > 2", "where w = 400 and h = 400"),
        ("w / (2 - 2) > 1", "divides by 0"),
        ("odd > 850", "can be the text '900 mm'"),
        ("shade > 1", "can be the text 'grey'"),
        ("off > 10", "Write 10%"),
        ("glass.weight > 20", "'none' of 'glass' has no weight"),
        ("glass.weight != 20", "'none' of 'glass' has no weight"),
        ("glass.weight > 1 and glass.weight < 25", "has no weight"),
        ("n > 0 requires n * glass.weight < 50", "has no weight"),
        ("glass.u < 2", "The u of 'none' is the text 'n/a'"),
        ("glass.wieght > 1", "Did you mean 'weight'"),
        ("glass.tint = blue", "Unknown value 'blue' for 'glass.tint'"),
        ("glass.net cost = 5", "Unknown value 5"),
        ("n.weight > 1", "'n' has no attribute 'weight'"),
        ("#NAME?", "holds the error"),
        ("(w > 5", "never closed"),
        pytest.param("(" * 5000 + "w > 5" + ")" * 5000, "More than 200 brackets", id="deep"),
        pytest.param(
            "round(" * 30 + "n - h" + " * 4 / 3)" * 30 + " > 1", "too many divisions", id="swelling"
        ),
        pytest.param(
            f"sum({', '.join(f'1 / (w + {at})' for at in range(40))}) > 1", "divisors", id="divisors"
        ),
    ],
)
def test_a_doubtful_rule_is_refused(text, complaint):
    with pytest.raises(InputError) as caught:
        condition_in(text, PARSER)
    assert complaint in str(caught.value)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("€85 \u00d7 w \u00d7 h ÷ 1 000 000", lambda w, h: 85 * w * h / 10**6),
        ("=+w*0,018 € \u2212 EUR 1'200.50", lambda w: w * 18 / 1000 - Fraction(2401, 2)),
        ("w*10%+5", lambda w: w / 10 + 5),
        ("w * (1 - off)", lambda w, off: w * (100 - int(off[:2])) / 100),
        ("w / h + h / w + 1 / w", lambda w, h: w / h + h / w + 1 / w),
        ("1 / (1 / w + 1 / h)", lambda w, h: w * h / (w + h)),
        ("(w / h)^2 / -3", lambda w, h: -((w / h) ** 2) / 3),
        ("round(w / 10, -1)", lambda w: {400: 40, 1000: 100, 1200: 120, 1255: 130}[w]),
        ("round(-n / 2)", lambda n: [0, -1, -1, -2][int(n)]),
        ("ceil(-n / 2) * 10 + floor(-n / 2)", lambda n: [0, -1, -11, -12][int(n)]),
        ("wheel % 2 + wheel // 0.4", lambda wheel: wheel % 2 + wheel // Fraction(2, 5)),
        ("(w > 1000) * 20", lambda w: 20 * (w > 1000)),
        ("if shelf != none then shelf * 2 else 1", lambda shelf: 1 if shelf == "none" else shelf * 2),
    ],
)
def test_a_formula_is_exact(text, meaning):
    amount, divisor = formula(text)
    for assignment, expected in cases_of(meaning):
        assert number_of(divisor, assignment) > 0
        assert Fraction(number_of(amount, assignment), number_of(divisor, assignment)) == expected


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("w * 1.125", "could be 1125 or 1.125"),
        ("w + 10%", "A percentage is added"),
        ("if n > 0 then 10% else 0", "not of anything"),
        ("10% (w + h)", "needs * after it"),
        ("2(w + h)", "not supported in a formula"),
        ("w x h", "Unknown variable 'w x h'"),
        ("$5 * w", "cannot be read"),
        ("if w > 1000 then 20", 'has no "else"'),
        ("w > 1000", "an amount is needed"),
        ("shelf * 2", "shelf can be the text 'none'"),
    ],
)
def test_a_doubtful_formula_is_refused(text, complaint):
    with pytest.raises(InputError) as caught:
        formula(text)
    assert complaint in str(caught.value)


@pytest.mark.parametrize(
    ("text", "when", "in_vain"),
    [
        ("shelf * 2", "shelf > 0 and (if n = 0 then 1 else shelf) > 0", "(if n = 0 then 1 else shelf) > 0"),
        ("if shelf > 0 then shelf else w / n", "n > 0 and (if n = 1 then 1 else shelf) > 0", "n < 2"),
        ("shelf * 2", "shelf > 0", "shelf != 30"),
        ("w / n", "n >= 1 and w > 500", "n >= 1 or w > 500"),
        ("glass.weight", "glass.tint = grey", "glass.tint = clear"),
    ],
)
def test_a_formula_needs_a_value_only_where_it_applies(text, when, in_vain):
    assert formula(text, when)
    with pytest.raises(InputError):
        formula(text, in_vain)


def test_constants_cancel_and_a_part_with_one_variable_stays_whole():
    assert repr(tuple(formula("w * h * 85 / 1000000"))) == "(w * h * 17, 200000)"
    assert repr(tuple(formula("ceil(w / 100) * h * 0.5"))) == "(((w + 99) // 100) * h, 2)"


def test_an_expression_keeps_its_wording():
    condition = pickle.loads(pickle.dumps(PARSER.freely("glass.tint = grey")))
    assert wording_of(condition) == "glass.tint = grey"
    assert wording_of(formula("3 / w").amount) == "3 / w"
    assert wording_of(applied("not", condition)) is None


def test_the_deepest_rule_is_read():
    text = "glass = none or " + "abs(1.5 - " * 48 + "glass.weight" + ")" * 48 + " = 1"
    assert is_true(condition_in(text, PARSER), {"glass": "double"})


def test_post_reads_commas_as_python_does_unless_there_is_a_sign_of_decimals():
    def allowed(text):
        constraint = parse_condition(SHOP, text)
        (name,) = constraint.scope
        return [each[name] for each in solutions(Network({name: DOMAINS[name]}, [constraint]))]

    assert allowed("n >= min(3,2,4)") == [2, 3]
    assert allowed("wheel in (27,5)") == ["27.5"]
    assert allowed("glass.tint = grey") == ["triple"]
    with pytest.raises(InputError, match="'1,5' could be"):
        allowed("n >= min(1,5, 3)")


@pytest.mark.parametrize(
    "rule_of",
    [
        lambda size: " or ".join(["w = 400"] * size),
        lambda size: f"w in ({','.join(['400'] * size)})",
        lambda size: " <= ".join(["w / 3"] * size),
        lambda size: " and ".join(["(glass = none or glass.weight > 1,5)"] * size),
    ],
)
def test_the_work_is_linear_in_the_length(rule_of):
    def calls(size):
        with cProfile.Profile() as profile:
            condition_in(rule_of(size), PARSER)
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(60) < 2.5 * calls(30)
