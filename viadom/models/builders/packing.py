"""Tasks, boxes and items that share limited room."""

import operator
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

from viadom.errors import ModelError
from viadom.models.builders.basic import any_of, sum_of
from viadom.models.builders.operands import (
    Conditions,
    Context,
    Items,
    Numbers,
    alongside,
    as_matrix,
    as_operands,
    one_or_more,
)
from viadom.models.expressions import Expression, Operand, as_operand
from viadom.models.operators import Definition, define

#: With more bins than this, loads are stated for each item and not for each bin.
_MOST_BINS = 1 << 12


def no_overlap(origins: Iterable[Any], lengths: Iterable[Any], *, zero_ignored: bool = True) -> Expression:
    """No two tasks overlap. For boxes, give each origin and length as a tuple with one entry a dimension.

    If `zero_ignored`, a task or box with a length of 0 can stand anywhere.
    """
    corners, sizes = tuple(map(one_or_more, origins)), tuple(map(one_or_more, lengths))
    if len(corners) != len(sizes):
        raise ModelError(f"no_overlap has {len(corners)} origins but {len(sizes)} lengths.")
    as_matrix(corners + sizes, "no_overlap")
    return Expression("no_overlap", (corners, sizes, bool(zero_ignored)))


def _no_overlap_holds(origins: Sequence[Numbers], lengths: Sequence[Numbers], zero_ignored: bool) -> bool:
    boxes = [list(zip(*box)) for box in zip(origins, lengths) if not (zero_ignored and 0 in box[1])]
    return all(
        any(a + a_length <= b or b + b_length <= a for (a, a_length), (b, b_length) in zip(one, other))
        for one, other in combinations(boxes, 2)
    )


def _decompose_no_overlap(
    _: Context, origins: Sequence[Items], lengths: Sequence[Items], zero_ignored: bool
) -> Conditions:
    boxes = [list(zip(*box)) for box in zip(origins, lengths)]
    for one, other in combinations(boxes, 2):
        apart = [a + length <= b for pair in zip(one, other) for (a, length), (b, _) in (pair, pair[::-1])]
        empty = [length == 0 for _, length in one + other] if zero_ignored else []
        yield any_of(apart + empty)


define("no_overlap", Definition(_no_overlap_holds, _decompose_no_overlap))


def cumulative(
    origins: Iterable[Operand], lengths: Iterable[Operand], heights: Iterable[Operand], limit: Operand
) -> Expression:
    """At no time do the heights of the running tasks add up to more than `limit`."""
    starts = as_operands(origins)
    tasks = starts, alongside(starts, lengths, "lengths"), alongside(starts, heights, "heights")
    return Expression("cumulative", (*tasks, as_operand(limit)))


def _cumulative_holds(origins: Numbers, lengths: Numbers, heights: Numbers, limit: int) -> bool:
    tasks = list(zip(origins, lengths, heights))
    moments = {moment for origin, length, _ in tasks for moment in (origin, origin + length)}
    loads = (sum(height for origin, length, height in tasks if 0 <= now - origin < length) for now in moments)
    return max(loads, default=0) <= limit


def _decompose_cumulative(
    context: Context, origins: Items, lengths: Items, heights: Items, limit: Expression
) -> Conditions:
    """The load rises only where a task starts, or where one of negative height ends."""
    tasks = list(zip(origins, lengths, heights))
    ends = [origin + length for origin, length, height in tasks if context.values(height)[0] < 0]
    yield limit >= 0
    for now in [*origins, *ends]:
        running = ((origin <= now) & (now < origin + length) for origin, length, _ in tasks)
        yield sum_of(running, heights) <= limit


define("cumulative", Definition(_cumulative_holds, _decompose_cumulative))


def bin_packing(
    bins: Iterable[Operand],
    sizes: Iterable[int],
    *,
    capacity: Operand | Iterable[Operand] | None = None,
    loads: Iterable[Operand] | None = None,
) -> Expression:
    """Item i, of size `sizes[i]`, goes into `bins[i]`.

    Give one `capacity` for every bin in use, a `capacity` for each bin, or the exact `loads` of the bins.
    """
    items = as_operands(bins)
    if (capacity is None) == (loads is None):
        raise ModelError("bin_packing needs either a capacity or loads.")
    given = loads if capacity is None else capacity
    bounds = as_operands(given) if isinstance(given, Iterable) else as_operand(given)
    return Expression("bin_packing", (items, alongside(items, sizes, "sizes"), bounds, loads is not None))


def _bin_packing_holds(bins: Numbers, sizes: Numbers, bounds: int | Numbers, exact: bool) -> bool:
    def load(number: int) -> int:
        return sum(size for chosen, size in zip(bins, sizes) if chosen == number)

    if isinstance(bounds, int):
        return all(load(number) <= bounds for number in bins)
    fits = operator.eq if exact else operator.le
    exist = all(0 <= number < len(bounds) for number in bins)
    return exist and all(fits(load(number), bound) for number, bound in enumerate(bounds))


def _decompose_bin_packing(
    context: Context, bins: Items, sizes: Items, bounds: Any, exact: bool
) -> Conditions:
    def load(number: Operand) -> Expression:
        return sum_of((chosen == number for chosen in bins), sizes)

    if isinstance(bounds, tuple):
        yield from (chosen.is_in(range(len(bounds))) for chosen in bins)
        yield from (load(n) == bound if exact else load(n) <= bound for n, bound in enumerate(bounds))
        return
    if any(len(context.values(chosen)) > _MOST_BINS for chosen in bins):
        yield from (load(chosen) <= bounds for chosen in bins)
        return
    empty_bins_fit = context.values(bounds)[0] >= 0
    for number in sorted(set().union(*map(context.values, bins))):
        fits = load(number) <= bounds
        yield fits if empty_bins_fit else any_of(chosen == number for chosen in bins).implies(fits)


define("bin_packing", Definition(_bin_packing_holds, _decompose_bin_packing))


def knapsack(
    amounts: Iterable[Operand],
    weights: Iterable[int],
    profits: Iterable[int],
    capacity: Operand,
    goal: Operand,
) -> Expression:
    """The `amounts` weigh at most `capacity`, and are worth at least `goal`."""
    items = as_operands(amounts)
    factors = alongside(items, weights, "weights"), alongside(items, profits, "profits")
    return Expression("knapsack", (items, *factors, as_operand(capacity), as_operand(goal)))


def _knapsack_holds(amounts: Numbers, weights: Numbers, profits: Numbers, capacity: int, goal: int) -> bool:
    weight, profit = (sum(map(operator.mul, amounts, factors)) for factors in (weights, profits))
    return weight <= capacity and profit >= goal


def _decompose_knapsack(
    _: Context, amounts: Items, weights: Items, profits: Items, capacity: Expression, goal: Expression
) -> Conditions:
    yield sum_of(amounts, weights) <= capacity
    yield sum_of(amounts, profits) >= goal


define("knapsack", Definition(_knapsack_holds, _decompose_knapsack))
