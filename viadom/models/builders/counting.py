"""How often values occur."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from viadom.models.builders.basic import all_of, any_of, sum_of
from viadom.models.builders.operands import Conditions, Context, Items, as_operands, one_or_more
from viadom.models.expressions import Expression, Operand, as_operand
from viadom.models.operators import ALL, Definition, define
from viadom.models.values import Value, as_value


def count(items: Iterable[Operand], values: Operand | Iterable[Operand]) -> Expression:
    """How many `items` equal one of the `values`."""
    return Expression("count", (as_operands(items), one_or_more(values)))


def _decompose_count(context: Context, items: Items, values: Items) -> Expression:
    possible = [context.values(value) for value in values]
    if all(len(numbers) == 1 for numbers in possible):
        return sum_of(item.is_in(numbers[0] for numbers in possible) for item in items)
    return sum_of(any_of(item == value for value in values) for item in items)


define(
    "count",
    Definition(
        lambda items, values: sum(item in values for item in items),
        _decompose_count,
        strings=ALL,
        is_function=True,
    ),
)


def n_values(items: Iterable[Operand], *, excepting: Iterable[Value] = ()) -> Expression:
    """How many distinct values the `items` take."""
    return Expression("n_values", (as_operands(items), frozenset(map(as_value, excepting))))


def _decompose_n_values(context: Context, items: Items, excepting: frozenset[Value]) -> Expression:
    """Count the values that occur or, if there are fewer items than values, the items that bring a new one."""
    domains = [context.values(item) for item in items]
    if all(len(domain) <= len(items) for domain in domains):
        values = set().union(*domains) - set(map(context.number, excepting))
        return sum_of(any_of(item == value for item in items) for value in sorted(values))
    return sum_of(
        all_of([~item.is_in(excepting), *(item != earlier for earlier in items[:position])])
        for position, item in enumerate(items)
    )


define(
    "n_values",
    Definition(
        lambda items, excepting: len(set(items) - excepting),
        _decompose_n_values,
        strings=ALL,
        is_function=True,
    ),
)


def cardinality(
    items: Iterable[Operand],
    occurrences: Mapping[Any, Operand | range] | Iterable[tuple[Operand, Operand | range]],
    *,
    closed: bool = False,
) -> Expression:
    """Each value occurs as often as `occurrences` says. If `closed`, no other value occurs."""
    pairs = list(occurrences.items() if isinstance(occurrences, Mapping) else occurrences)
    values = as_operands(value for value, _ in pairs)
    times = tuple(number if isinstance(number, range) else as_operand(number) for _, number in pairs)
    return Expression("cardinality", (as_operands(items), values, times, bool(closed)))


def _cardinality_holds(
    items: Sequence[Value], values: Sequence[Value], times: Sequence[Any], closed: bool
) -> bool:
    allowed = [number if isinstance(number, range) else [number] for number in times]
    counts_hold = all(items.count(value) in numbers for value, numbers in zip(values, allowed))
    return counts_hold and (not closed or set(items) <= set(values))


def _decompose_cardinality(
    _: Context, items: Items, values: Items, times: Sequence[Any], closed: bool
) -> Conditions:
    for value, number in zip(values, times):
        yield (
            count(items, value).is_in(number) if isinstance(number, range) else count(items, value) == number
        )
    if closed:
        yield from (any_of(item == value for value in values) for item in items)


define("cardinality", Definition(_cardinality_holds, _decompose_cardinality, strings=slice(2)))
