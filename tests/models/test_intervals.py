import random
from itertools import product
from math import inf

import pytest

from tests.models.spans import FUNCTION_NAMES, application, samples, spans_of
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.intervals import EMPTY, UNBOUNDED, Interval, bounds, hull, is_much_narrower, other_factor

ARITIES = {"neg": 1, "abs": 1, "if": 3, "add": 3} | dict.fromkeys(
    ["sub", "mul", "div", "mod", "dist", "min", "max", "lt"], 2
)


def drawn(chance, depth):
    if not depth:
        return chance.choice([Variable("a"), Variable("b"), chance.randint(-3, 3)])
    operator = chance.choice([*ARITIES, "pow"])
    if operator == "pow":
        return Expression(operator, (drawn(chance, depth - 1), drawn(chance, 0)))
    return Expression(
        operator, tuple(drawn(chance, chance.randrange(depth)) for _ in range(ARITIES[operator]))
    )


def test_no_value_of_an_expression_lies_outside_its_bounds():
    chance = random.Random(0)
    for _ in range(1500):
        spans = {name: sorted(chance.choices(range(-4, 5), k=2)) for name in "ab"}
        expression = drawn(chance, chance.randint(1, 3))
        low, high = bounds(expression, spans.get)
        outside = Predicate(Expression("lt", (expression, low)) | Expression("gt", (expression, high)))
        for values in product(*(range(first, last + 1) for first, last in spans.values())):
            assert not satisfies(dict(zip(spans, values)), outside), (expression, spans)


@pytest.mark.parametrize("operator", FUNCTION_NAMES)
def test_each_operator_stays_within_its_bounds_whatever_the_ends(operator):
    chance = random.Random(operator)
    expression = application(operator, *map(Variable, "abc"))
    names = Predicate(expression).scope
    for _ in range(60):
        spans = spans_of(chance, names)
        low, high = bounds(expression, spans.get)
        assert type(low) is int or low == -inf
        assert type(high) is int or high == inf
        outside = Predicate(Expression("lt", (expression, low)) | Expression("gt", (expression, high)))
        for assignment in samples(spans):
            assert not satisfies(assignment, outside), (spans, assignment)


a, b, n = map(Variable, "abn")
SPANS = {"a": Interval(-2, 3), "b": Interval(1, 4), "n": Interval(0, inf)}


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (a + b + 1, (0, 8)),
        (a - b, (-6, 2)),
        (a * b, (-8, 12)),
        (abs(a), (0, 3)),
        (a**2, (0, 9)),
        (b // b, (0, 4)),
        (n % b, (0, 3)),
        (n * 0, (0, 0)),
        (n**0, (0, 1)),
        (b - n, (-inf, 4)),
        (a < n, (0, 1)),
        (Expression("mod", (a, n)), (-2, 3)),
        (Expression("min", (n, b)), (0, 4)),
        (Expression("max", (a, b)), (1, 4)),
        (Expression("if", (n, a, b)), (-2, 4)),
        (Expression("element", ((a, 7), n)), (-2, 7)),
        (Expression("if", (a, "red", 1)), (-inf, inf)),
        (Expression("add", ()), (0, 0)),
    ],
    ids=repr,
)
def test_bounds_are_narrow(expression, expected):
    assert bounds(expression, SPANS.get) == expected


def test_vast_numbers_do_not_grow_without_limit():
    tower = b + 1
    for _ in range(8):
        tower = Expression("pow", (tower, 60)) * 10**400 + n
    assert bounds(tower, SPANS.get) == (0, inf)
    assert bounds(n - 10**400, SPANS.get) == UNBOUNDED


def test_the_other_factor_is_never_lost():
    chance = random.Random(0)
    for _ in range(1000):
        spans = spans_of(chance, ["product", "factor"])
        low, high = other_factor(spans["product"], spans["factor"])
        for assignment in samples({"factor": spans["factor"], "other": UNBOUNDED}):
            if spans["product"].low <= assignment["factor"] * assignment["other"] <= spans["product"].high:
                assert low <= assignment["other"] <= high, spans


def test_an_empty_interval_adds_nothing_to_a_hull():
    assert hull([Interval(9, 8), Interval(1, 2), EMPTY, Interval(4, 5)]) == (1, 5)
    assert hull([]).is_empty


def test_creeping_is_not_much_narrower():
    assert is_much_narrower(Interval(0, inf), UNBOUNDED)
    assert is_much_narrower(Interval(0, 5), Interval(0, 10))
    assert not is_much_narrower(Interval(0, 6), Interval(0, 10))
    assert not is_much_narrower(Interval(1, inf), Interval(0, inf))
    assert not is_much_narrower(Interval(9, 0), Interval(1, 0))
