"""Items, rows and values in order."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from viadom.errors import unknown_name
from viadom.models.builders.basic import all_of, any_of
from viadom.models.builders.operands import (
    Conditions,
    Context,
    Items,
    Numbers,
    alongside,
    as_matrix,
    as_operands,
)
from viadom.models.expressions import Expression, Operand
from viadom.models.operators import ALL, Definition, define
from viadom.models.values import Value, as_value

_ORDERS = ("<", "<=", ">", ">=")


def ordered(items: Iterable[Operand], order: str = "<=", gaps: Iterable[Operand] | None = None) -> Expression:
    """Each item, plus its gap, stands in this `order` ("<", "<=", ">" or ">=") to the next."""
    listed = as_operands(items)
    steps = (0,) * len(listed[1:]) if gaps is None else alongside(listed[1:], gaps, "gaps")
    return Expression("ordered", (listed, steps, *_order(order)))


def _ordered_holds(items: Numbers, gaps: Numbers, *order: bool) -> bool:
    return all(_are_in_order(left + gap, right, *order) for (left, right), gap in zip(pairwise(items), gaps))


def _decompose_ordered(_: Context, items: Items, gaps: Items, increasing: bool, strict: bool) -> Conditions:
    return (_in_order(a + gap, b, increasing, strict) for (a, b), gap in zip(pairwise(items), gaps))


define("ordered", Definition(_ordered_holds, _decompose_ordered))


def lex(rows: Iterable[Iterable[Operand]], order: str = "<=") -> Expression:
    """Each row stands in this lexicographic `order` to the next."""
    return Expression("lex", (as_matrix(rows, "lex"), *_order(order)))


def _lex_holds(rows: Sequence[Numbers], *order: bool) -> bool:
    return all(_are_in_order(left, right, *order) for left, right in pairwise(rows))


def _decompose_lex(context: Context, rows: Sequence[Items], increasing: bool, strict: bool) -> Conditions:
    for one, other in pairwise(rows):
        tied = all_of([])
        for left, right in zip(one, other):
            yield tied.implies(_in_order(left, right, increasing, strict=False))
            # Given the line above, the tie goes on unless the order is strict here. That propagates better.
            tied = context.shared(all_of([tied, ~_in_order(left, right, increasing, strict=True)]))
        if strict:
            yield ~tied


define("lex", Definition(_lex_holds, _decompose_lex))


def precedence(items: Iterable[Operand], values: Iterable[Value], *, covered: bool = False) -> Expression:
    """Each of the `values` first occurs after the one before it. If `covered`, they all occur."""
    distinct = tuple(dict.fromkeys(map(as_value, values)))
    return Expression("precedence", (as_operands(items), distinct, bool(covered)))


def _precedence_holds(items: Sequence[Value], values: Sequence[Value], covered: bool) -> bool:
    by_first_occurrence = tuple(dict.fromkeys(item for item in items if item in values))
    return by_first_occurrence == (values if covered else values[: len(by_first_occurrence)])


def _decompose_precedence(context: Context, items: Items, values: Items, covered: bool) -> Conditions:
    for earlier, later in pairwise(values):
        seen = any_of([])
        for item in items:
            yield (item == later).implies(seen)
            seen = context.shared(any_of([seen, item == earlier]))
    if covered and values:
        yield any_of(item == values[-1] for item in items)


define("precedence", Definition(_precedence_holds, _decompose_precedence, strings=ALL))


def _order(order: str) -> tuple[bool, bool]:
    """(increasing, strict)"""
    if order not in _ORDERS:
        raise unknown_name("order", order, _ORDERS)
    return order.startswith("<"), not order.endswith("=")


def _are_in_order(left: Any, right: Any, increasing: bool, strict: bool) -> bool:
    return not strict if left == right else (left < right) == increasing


def _in_order(left: Expression, right: Expression, increasing: bool, strict: bool) -> Expression:
    smaller, larger = (left, right) if increasing else (right, left)
    return smaller < larger if strict else smaller <= larger
