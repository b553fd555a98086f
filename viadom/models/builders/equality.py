"""Items that differ, are equal, or point at each other."""

import operator
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import Any

from viadom.errors import ModelError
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


def all_different(items: Iterable[Operand], *, excepting: Iterable[Value] = ()) -> Expression:
    """No two `items` are equal, unless their value is among `excepting`."""
    return Expression("all_different", (as_operands(items), frozenset(map(as_value, excepting))))


def _all_different_holds(items: Sequence[Any], excepting: Any = ()) -> bool:
    counted = [item for item in items if item not in excepting]
    return len(set(counted)) == len(counted)


def _decompose_all_different(_: Context, items: Items, excepting: frozenset[Value]) -> Conditions:
    for left, right in combinations(items, 2):
        yield (left != right) | left.is_in(excepting) if excepting else left != right


define("all_different", Definition(_all_different_holds, _decompose_all_different, strings=ALL))


def all_different_rows(
    rows: Iterable[Iterable[Operand]], *, excepting: Iterable[Iterable[Value]] = ()
) -> Expression:
    """No two `rows` are equal as tuples, unless that tuple is among `excepting`."""
    listed, excepted = tuple(map(as_operands, rows)), tuple(tuple(map(as_value, row)) for row in excepting)
    as_matrix(listed + excepted, "all_different_rows")
    return Expression("all_different_rows", (listed, excepted))


def _decompose_all_different_rows(
    _: Context, rows: Sequence[Items], excepting: Sequence[Items]
) -> Conditions:
    for one, other in combinations(rows, 2):
        excepted = [all_of(a == b for a, b in zip(one, row)) for row in excepting]
        yield any_of([*(a != b for a, b in zip(one, other)), *excepted])


define("all_different_rows", Definition(_all_different_holds, _decompose_all_different_rows, strings=ALL))


def all_equal(items: Iterable[Operand]) -> Expression:
    return Expression("all_equal", (as_operands(items),))


def _decompose_all_equal(_: Context, items: Items) -> Conditions:
    return (left == right for left, right in pairwise(items))


define("all_equal", Definition(lambda items: len(set(items)) <= 1, _decompose_all_equal, strings=ALL))


def instantiation(items: Iterable[Operand], values: Iterable[Value]) -> Expression:
    listed = as_operands(items)
    return Expression("instantiation", (listed, alongside(listed, values, "values")))


def _decompose_instantiation(_: Context, items: Items, values: Items) -> Conditions:
    return (item == value for item, value in zip(items, values))


define("instantiation", Definition(operator.eq, _decompose_instantiation, strings=ALL))


def channel(items: Iterable[Operand], inverse: Iterable[Operand] | None = None) -> Expression:
    """Each `items[i]` is a position j with `inverse[j] == i`. By default the items are their own inverse."""
    first = as_operands(items)
    second = first if inverse is None else as_operands(inverse)
    if len(first) > len(second):
        raise ModelError(f"channel has {len(first)} items, so its inverse needs at least as many.")
    return Expression("channel", (first, second))


def _channel_holds(items: Numbers, inverse: Numbers) -> bool:
    return all(0 <= item < len(inverse) and inverse[item] == position for position, item in enumerate(items))


def _decompose_channel(_: Context, items: Items, inverse: Items) -> Conditions:
    for i, item in enumerate(items):
        yield item.is_in(range(len(inverse)))
        for j, other in enumerate(inverse):
            # Lists of one length are permutations, so the implication holds both ways.
            yield (
                (item == j).iff(other == i) if len(items) == len(inverse) else (item == j).implies(other == i)
            )


define("channel", Definition(_channel_holds, _decompose_channel))
