"""Random intervals, some of them infinite, and values within them."""

from itertools import product
from math import inf

import viadom
from viadom.models.expressions import Expression
from viadom.models.intervals import Interval
from viadom.models.operators import FUNCTIONS

FUNCTION_NAMES = sorted(FUNCTIONS - {"variable"})
#: The outer two lie beyond every finite end.
VALUES = [-70, *range(-3, 4), 70]


def application(operator, a, b, c):
    """The operator on as many of the operands as it takes."""
    if operator in ("neg", "abs"):
        return Expression(operator, (a,))
    if operator in ("add", "mul", "min", "max", "if"):
        return Expression(operator, (a, b, c))
    if operator == "element":
        return viadom.element([a, b], c)
    if operator == "count":
        return viadom.count([a, b], c)
    if operator == "n_values":
        return viadom.n_values([a, b, c])
    return Expression(operator, (a, b))


def spans_of(chance, names):
    spans = {}
    for name in names:
        low, high = sorted(chance.choices(range(-3, 4), k=2))
        if chance.random() < 0.25:
            low = -inf
        if chance.random() < 0.25:
            high = inf
        spans[name] = Interval(low, high)
    return spans


def samples(spans):
    domains = [[value for value in VALUES if low <= value <= high] for low, high in spans.values()]
    return [dict(zip(spans, values)) for values in product(*domains)]
