import random
from math import inf

import pytest

import viadom
from tests.models.spans import FUNCTION_NAMES, application, samples, spans_of
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.intervals import UNBOUNDED, Interval, intersection
from viadom.models.narrowing import implied_by

a, b, c = map(Variable, "abc")


def narrowed(condition, spans):
    result = dict(spans)
    for name, interval in implied_by(condition, spans.get):
        result[name] = intersection(result[name], interval)
    return result


def random_condition(chance, operator):
    operands = [a, b, chance.choice([c, c, chance.randint(-2, 2)])]
    chance.shuffle(operands)
    if operator != "pow" and chance.random() < 0.3:
        operands[0] = application(chance.choice(["add", "mul", "sub", "abs", "div"]), a, b, 2)
    term = application(operator, *operands)
    comparison = chance.choice(["eq", "ne", "lt", "le", "gt", "ge", "in"])
    if comparison == "in":
        return term.is_in(chance.choice([[], [-2, 3], [1, "red"], range(1, 4), range(2, -4, -2)]))
    sides = [term, chance.choice([c, chance.randint(-4, 4)])]
    chance.shuffle(sides)
    return Expression(comparison, tuple(sides))


@pytest.mark.parametrize("operator", FUNCTION_NAMES)
def test_narrowing_loses_no_solution(operator):
    chance = random.Random(operator)
    for _ in range(100):
        constraint = Predicate(random_condition(chance, operator))
        spans = spans_of(chance, constraint.scope)
        left = narrowed(constraint.expression, spans)
        for assignment in samples(spans):
            if not all(low <= assignment[name] <= high for name, (low, high) in left.items()):
                assert not satisfies(assignment, constraint), (constraint, spans, assignment)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (a < b, (-inf, 3)),
        ((a > b) & (a <= 9), (2, 9)),
        (a.is_in([7, -1]), (-1, 7)),
        (a + b + 1 == 0, (-5, -2)),
        (b - a == 1, (0, 3)),
        (a - b == 1, (2, 5)),
        (-a == b, (-4, -1)),
        (-3 * a >= 7, (-inf, -3)),
        (a * b == 8, (2, 8)),
        (a * c == 8, (-8, 8)),
        (abs(a) <= b, (-4, 4)),
        (viadom.minimum([a, c]) == b, (1, inf)),
        (viadom.maximum([a, c]) == b, (-inf, 4)),
        (viadom.element([b, b, b], a - 1) == c, (1, 3)),
        (viadom.cardinality([b, c], {1: a, 2: range(2)}), (0, 2)),
        ((a < 1) | (b == 1), (-inf, inf)),
    ],
    ids=repr,
)
def test_a_condition_bounds_its_variable(condition, expected):
    assert narrowed(condition, {"a": UNBOUNDED, "b": Interval(1, 4), "c": UNBOUNDED})["a"] == expected
