"""Interval arithmetic on integers, and with it the numbers that an expression is sure to lie between.

Every result holds all the values that can occur, and may hold more. `narrowing.py` reasons the other way, from an
expression to its variables.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from math import inf
from typing import Any, NamedTuple

from viadom.models.expressions import Expression, Variable
from viadom.models.operators import FUNCTIONS

#: An end beyond 2 to this power is as good as infinite.
_MOST_BITS = 62
_VAST = 2**_MOST_BITS


class Interval(NamedTuple):
    """The integers from `low` to `high`. Each end is an integer or infinite."""

    low: float
    high: float

    @property
    def is_empty(self) -> bool:
        return self.low > self.high

    @property
    def magnitude(self) -> float:
        """The largest absolute value."""
        return max(-self.low, self.high)


UNBOUNDED = Interval(-inf, inf)
EMPTY = Interval(inf, -inf)
ZERO = Interval(0, 0)
ONE = Interval(1, 1)
ZERO_OR_ONE = Interval(0, 1)

#: From the name of a variable to an interval that holds its values.
VariableBounds = Callable[[str], Interval]


# Intervals as sets


def intersection(one: Interval, other: Interval) -> Interval:
    """If they share nothing, the ends of the result cross."""
    return Interval(max(one.low, other.low), min(one.high, other.high))


def hull(intervals: Iterable[Interval]) -> Interval:
    """The smallest interval that holds them all."""
    low = inf
    high = -inf
    for interval in intervals:
        if not interval.is_empty:
            low = min(low, interval.low)
            high = max(high, interval.high)
    return Interval(low, high)


def is_much_narrower(new: Interval, old: Interval) -> bool:
    """Whether an end has become finite, or the width has halved. That can happen only so often to one interval."""
    if old.is_empty or new == old:
        return False
    if old.low == -inf and new.low > -inf:
        return True
    if old.high == inf and new.high < inf:
        return True
    if new.magnitude == inf:
        return False
    return 2 * (new.high - new.low) <= old.high - old.low


def capped(interval: Interval) -> Interval:
    """Wider where an end is vast, so that numbers cannot grow without limit."""
    low, high = interval
    if low > _VAST:
        low = _VAST
    elif low < -_VAST:
        low = -inf
    if high < -_VAST:
        high = -_VAST
    elif high > _VAST:
        high = inf
    return Interval(low, high)


# Arithmetic


def negative(interval: Interval) -> Interval:
    return Interval(-interval.high, -interval.low)


def plus(one: Interval, other: Interval) -> Interval:
    return Interval(one.low + other.low, one.high + other.high)


def minus(one: Interval, other: Interval) -> Interval:
    return Interval(one.low - other.high, one.high - other.low)


def times(one: Interval, other: Interval) -> Interval:
    corners = []
    for left in one:
        for right in other:
            # An infinite end stands for ever larger integers, and 0 times each of those is 0.
            corners.append(0 if left == 0 or right == 0 else left * right)
    return capped(Interval(min(corners), max(corners)))


def other_factor(product: Interval, factor: Interval) -> Interval:
    """Where an integer lies, if its product with one in `factor` lies in `product`."""
    if factor.is_empty:
        return UNBOUNDED
    if factor.high < 0:
        return other_factor(negative(product), negative(factor))
    if factor.low > 0:
        low = -_largest_quotient(-product.low, factor)
        high = _largest_quotient(product.high, factor)
        return Interval(low, high)
    if product.low <= 0 <= product.high:
        return UNBOUNDED
    # Neither factor is 0, so neither is larger than the product.
    return Interval(-product.magnitude, product.magnitude)


def _largest_quotient(dividend: float, divisor: Interval) -> float:
    """Rounded down. The `divisor` is positive."""
    if dividend == inf:
        return inf
    if dividend >= 0:
        return dividend // divisor.low
    if divisor.high == inf:
        return -1
    return dividend // divisor.high


def _absolute(interval: Interval) -> Interval:
    return Interval(max(interval.low, -interval.high, 0), interval.magnitude)


def _quotient(dividend: Interval, divisor: Interval, rounds_down: bool) -> Interval:
    """However it is rounded, a quotient is no further from 0 than its dividend."""
    if 1 < divisor.low < inf and dividend.magnitude < inf:
        below = max(-dividend.low, 0)
        above = max(dividend.high, 0)
        low = -below // divisor.low if rounds_down else -(below // divisor.low)
        return Interval(low, above // divisor.low)
    if dividend.low >= 0 and divisor.low >= 0:
        return Interval(0, dividend.high)
    return Interval(-dividend.magnitude, dividend.magnitude)


def _remainder(dividend: Interval, divisor: Interval) -> Interval:
    """It lies between 0 and the dividend, and is nearer to 0 than the divisor is."""
    largest = max(divisor.magnitude - 1, 0)
    up_to_dividend = Interval(min(dividend.low, 0), max(dividend.high, 0))
    return intersection(up_to_dividend, Interval(-largest, largest))


def _floor_remainder(divisor: Interval) -> Interval:
    """Python's `%` lies between 0 and the divisor, which it never reaches."""
    return Interval(min(divisor.low + 1, 0), max(divisor.high - 1, 0))


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent.high <= 0 or base.magnitude <= 1:
        largest: float = 1
    elif exponent.high > _MOST_BITS:
        largest = inf
    else:
        largest = base.magnitude**exponent.high
    is_square = exponent == Interval(2, 2)
    if base.low >= 0 or is_square:
        return Interval(0, largest)
    return Interval(-largest, largest)


# Expressions


def bounds(operand: Any, of_variable: VariableBounds) -> Interval:
    """Where `operand` lies whenever it is defined and is a number."""
    if isinstance(operand, Variable):
        return capped(of_variable(operand.name))
    if isinstance(operand, Expression):
        return capped(_bounds_of_result(operand, of_variable))
    if isinstance(operand, int):
        return capped(Interval(operand, operand))
    return UNBOUNDED


def _bounds_of_result(expression: Expression, of_variable: VariableBounds) -> Interval:
    if expression.operator not in FUNCTIONS:
        return ZERO_OR_ONE
    match expression:
        case Expression("count" | "n_values", (items, _)):
            return Interval(0, len(items))
        case Expression("element", (choices, _)) | Expression("if", (_, *choices)):
            return hull([bounds(choice, of_variable) for choice in choices])
    operands = [bounds(operand, of_variable) for operand in expression.operands]
    return _calculated(expression.operator, operands)


def _calculated(operator: str, operands: list[Interval]) -> Interval:
    match operator, operands:
        case "add", terms:
            return reduce(plus, terms, ZERO)
        case "mul", factors:
            return reduce(times, factors, ONE)
        case "sub", [left, right]:
            return minus(left, right)
        case "neg", [only]:
            return negative(only)
        case "abs", [only]:
            return _absolute(only)
        case "dist", [left, right]:
            return _absolute(minus(left, right))
        case "min", [_, *_]:
            return Interval(min(each.low for each in operands), min(each.high for each in operands))
        case "max", [_, *_]:
            return Interval(max(each.low for each in operands), max(each.high for each in operands))
        case "div" | "floordiv", [dividend, divisor]:
            return _quotient(dividend, divisor, rounds_down=operator == "floordiv")
        case "mod", [dividend, divisor]:
            return _remainder(dividend, divisor)
        case "floormod", [_, divisor]:
            return _floor_remainder(divisor)
        case "pow", [base, exponent]:
            return _power(base, exponent)
    return UNBOUNDED
