"""Bounds for the variables that are declared `var int`, from the constraints that they stand in."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from math import isinf
from typing import Any

from viadom.models.constraints import Constraint, Table
from viadom.models.expressions import Predicate
from viadom.models.intervals import UNBOUNDED, Interval, VariableBounds, intersection, is_much_narrower
from viadom.models.narrowing import implied_by, span_of

#: How many small changes in a row to a variable's bounds are passed on. Without a limit, x < y and y < x would creep
#: for ever.
_ROUNDS = 8


def implied_bounds(
    unbounded: Collection[str], domains: Mapping[str, Sequence[Any]], constraints: Sequence[Constraint]
) -> dict[str, Interval]:
    """No solution lies outside them. Some may stay infinite. If any is empty, there is no solution."""
    found = dict.fromkeys(unbounded, UNBOUNDED)

    def of_variable(name: str) -> Interval:
        if name in found:
            return found[name]
        return Interval(domains[name][0], domains[name][-1])

    watchers = _watchers(unbounded, constraints)
    queued = {entry for entries in watchers.values() for entry in entries}
    queue = sorted(queued)
    rounds = Counter[str]()
    while queue:
        entry = heappop(queue)
        queued.remove(entry)
        _, position = entry
        constraint = constraints[position]
        own = [name for name in constraint.scope if name in found]
        if any(found[name].is_empty for name in own):
            # Arithmetic on bounds that cross means nothing. With no value for one variable, the others have none.
            consequences = [(name, _emptied(found[name])) for name in own]
        else:
            consequences = list(_consequences(constraint, of_variable))
        for name, implied in consequences:
            if name not in found:
                continue
            old = found[name]
            new = intersection(old, implied)
            if new == old:
                continue
            found[name] = new
            if is_much_narrower(new, old):
                rounds[name] = 0
            else:
                rounds[name] += 1
            if rounds[name] <= _ROUNDS:
                for woken in watchers[name] - queued:
                    heappush(queue, woken)
                    queued.add(woken)
    return found


def _watchers(names: Collection[str], constraints: Sequence[Constraint]) -> dict[str, set[tuple[int, int]]]:
    """For each variable, the arity and position of its constraints.

    In that order short constraints go first, so that a long sum is not worked out again for each of its terms.
    """
    watchers: dict[str, set[tuple[int, int]]] = {name: set() for name in names}
    for position, constraint in enumerate(constraints):
        for name in constraint.scope:
            if name in watchers:
                watchers[name].add((constraint.arity, position))
    return watchers


def _emptied(interval: Interval) -> Interval:
    """An empty interval that starts at a finite end of this one, so that the reader has a likely value to give."""
    for end in interval:
        if not isinf(end):
            return Interval(end, end - 1)
    return Interval(0, -1)


def _consequences(constraint: Constraint, of_variable: VariableBounds) -> Iterator[tuple[str, Interval]]:
    if isinstance(constraint, Table):
        # A table of FlatZinc lists allowed rows, and has no stars.
        for name, values in zip(constraint.columns, constraint.relation.values):
            yield name, span_of(values)
    elif isinstance(constraint, Predicate):
        yield from implied_by(constraint.expression, of_variable)
