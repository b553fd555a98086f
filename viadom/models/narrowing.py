"""The bounds that a condition puts on its variables, by interval arithmetic from the root to the leaves.

The method is known as HC4. This is one pass of it, which the caller repeats while the bounds shrink.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import accumulate
from math import inf
from typing import Any

from viadom.models.expressions import Expression, Variable
from viadom.models.intervals import (
    ONE,
    UNBOUNDED,
    ZERO,
    Interval,
    VariableBounds,
    bounds,
    capped,
    minus,
    negative,
    other_factor,
    plus,
    times,
)
from viadom.models.values import Value


def implied_by(condition: Any, of_variable: VariableBounds) -> Iterator[tuple[str, Interval]]:
    """Variables, each with an interval that it lies in wherever `condition` holds. One may come several times."""
    for operand, target in _required_by(condition, of_variable):
        yield from _implied_by_target(operand, target, of_variable)


def span_of(members: Collection[Value]) -> Interval:
    """From the least of them to the greatest."""
    if not members:
        # Nothing is among them, so any interval is right. A finite one gives a variable a domain.
        return ZERO
    if isinstance(members, range):
        members = [members[0], members[-1]]
    numbers = [member for member in members if isinstance(member, int)]
    if len(numbers) < len(members):
        return UNBOUNDED
    return Interval(min(numbers), max(numbers))


def _required_by(condition: Any, of_variable: VariableBounds) -> Iterator[tuple[Any, Interval]]:
    """Operands that are defined wherever `condition` holds, each with the interval that it then lies in."""
    match condition:
        case Expression("and", parts):
            for part in parts:
                yield from _required_by(part, of_variable)
        case Expression("in", (item, members)):
            yield item, span_of(members)
        case Expression("eq", (left, right)):
            yield left, bounds(right, of_variable)
            yield right, bounds(left, of_variable)
        case Expression("le", (small, large)) | Expression("ge", (large, small)):
            yield small, Interval(-inf, bounds(large, of_variable).high)
            yield large, Interval(bounds(small, of_variable).low, inf)
        case Expression("lt", (small, large)) | Expression("gt", (large, small)):
            yield small, Interval(-inf, bounds(large, of_variable).high - 1)
            yield large, Interval(bounds(small, of_variable).low + 1, inf)
        case Expression("cardinality", (items, _, counts, _)):
            for count in counts:
                yield count, Interval(0, len(items))


def _implied_by_target(
    operand: Any, target: Interval, of_variable: VariableBounds
) -> Iterator[tuple[str, Interval]]:
    if isinstance(operand, Variable):
        if target != UNBOUNDED:
            yield operand.name, capped(target)
    elif isinstance(operand, Expression):
        for part, part_target in _targets_of_operands(operand, target, of_variable):
            yield from _implied_by_target(part, part_target, of_variable)


def _targets_of_operands(
    expression: Expression, target: Interval, of_variable: VariableBounds
) -> Iterator[tuple[Any, Interval]]:
    """Where the operands lie, if `expression` is defined and lies in `target`."""
    match expression:
        case Expression("add", terms):
            intervals = [bounds(term, of_variable) for term in terms]
            for term, others in zip(terms, _all_but_each(intervals, plus, ZERO)):
                yield term, minus(target, others)
        case Expression("mul", factors):
            intervals = [bounds(factor, of_variable) for factor in factors]
            for factor, others in zip(factors, _all_but_each(intervals, times, ONE)):
                yield factor, other_factor(target, others)
        case Expression("sub", (left, right)):
            yield left, plus(target, bounds(right, of_variable))
            yield right, minus(bounds(left, of_variable), target)
        case Expression("neg", (item,)):
            yield item, negative(target)
        case Expression("abs", (item,)):
            yield item, Interval(-target.high, target.high)
        case Expression("min", items):
            for item in items:
                yield item, Interval(target.low, inf)
        case Expression("max", items):
            for item in items:
                yield item, Interval(-inf, target.high)
        case Expression("element", (items, position)):
            yield position, Interval(0, len(items) - 1)


def _all_but_each(
    intervals: list[Interval], operation: Callable[[Interval, Interval], Interval], neutral: Interval
) -> Iterator[Interval]:
    """For each of the `intervals`, the sum or product of the others. It takes linear time."""
    before = list(accumulate(intervals, operation, initial=neutral))
    after = list(accumulate(reversed(intervals), operation, initial=neutral))
    after.reverse()
    for position in range(len(intervals)):
        yield operation(before[position], after[position + 1])
