"""The four primitives as CP-SAT's constraints. The functions pause often, so that a deadline can be kept."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from viadom.flat import FALSE, STAR, TRUE, Clauses, Distinct, Number, Sum, Table
from viadom.flat.builder import Cells
from viadom.models.index import Indices
from viadom.oracles.cpsat.writer import Linear, Writer, intervals

_ROWS_BETWEEN_PAUSES = 2048


def add_clauses(writer: Writer, clauses: Clauses) -> Iterator[None]:
    literals = clauses.literals.tolist()
    translated = cache(writer.literal)
    for start, stop in pairwise(clauses.start.tolist()):
        writer.clause(list(map(translated, literals[start:stop])))
        yield


def add_table(writer: Writer, table: Table) -> Iterator[None]:
    """CP-SAT's table has no stars, so rows are grouped by where they have them, and one group holds."""
    scope = np.array(table.scope)
    is_given = table.cells != STAR
    if is_given.all():
        yield from _add_rows(writer, scope, table.cells, writer.table_guard())
        return
    patterns, counts = np.unique(is_given, axis=1, return_counts=True)
    by_pattern = table.cells[:, np.lexsort(is_given[::-1])]
    groups = np.split(by_pattern, np.cumsum(counts)[:-1], axis=1)
    conditions = []
    for pattern, cells in zip(patterns.T, groups):
        condition = writer.new_variable([0, 1])
        conditions.append(condition)
        yield from _add_group(writer, scope[pattern], cells[pattern], condition)
    writer.clause(conditions)


def _add_group(writer: Writer, scope: Indices, cells: Cells, condition: int) -> Iterator[None]:
    """Rows that only equate two variables, as those of an `element` do, become a linear constraint."""
    is_fixed = (cells == cells[:, :1]).all(axis=1)
    for value in (writer.flat.first[scope[is_fixed]] + cells[is_fixed, 0]).tolist():
        writer.clause([~condition, writer.literal(2 * value)])
    scope = scope[~is_fixed]
    cells = cells[~is_fixed]
    coordinates = writer.coordinates[writer.flat.first[scope, None] + cells]
    gaps = coordinates[1:] - coordinates[:1]
    if (gaps != gaps[:, :1]).any():
        yield from _add_rows(writer, scope, cells, condition)
    elif len(scope):
        anchor, *others = scope.tolist()
        writer.require(Linear({anchor: 1}, 0), intervals(np.unique(coordinates[0])), condition)
        for other, gap in zip(others, gaps[:, 0].tolist()):
            writer.require(Linear({other: 1, anchor: -1}, 0), [gap, gap], condition)
    yield


def _add_rows(writer: Writer, scope: Indices, cells: Cells, condition: int) -> Iterator[None]:
    native = writer.constraint(condition).table
    for variable in scope.tolist():
        Linear({variable: 1}, 0).write(native.exprs.add())
    for start in range(0, cells.shape[1], _ROWS_BETWEEN_PAUSES):
        values = cells[:, start : start + _ROWS_BETWEEN_PAUSES].T + writer.flat.first[scope]
        native.values.extend(writer.coordinates[values].ravel().tolist())
        yield


def add_distinct(writer: Writer, distinct: Distinct) -> Iterator[None]:
    """CP-SAT's own constraint if the keys lie on lines, and otherwise at most one taker for each key."""
    lines = []
    for variable, keys in zip(distinct.scope, distinct.keys):
        lines.append(writer.line(variable, keys))
        yield
    if None not in lines:
        native = writer.constraint().all_diff
        for line in filter(None, lines):
            line.write(native.exprs.add())
        return
    takers: dict[int, list[int]] = {}
    for variable, keys in zip(distinct.scope, distinct.keys):
        for value, key in enumerate(keys.tolist(), writer.first[variable]):
            takers.setdefault(key, []).append(writer.literal(2 * value))
            yield
    for literals in takers.values():
        writer.constraint().at_most_one.literals.extend(literals)


def add_sum(writer: Writer, constraint: Sum) -> Iterator[None]:
    linear = writer.linear(Number(0, constraint.scope, constraint.weights))
    if constraint.literal != FALSE:
        writer.require(linear, [constraint.low, constraint.high], _condition(writer, constraint.literal))
    if constraint.literal != TRUE:
        greatest = sum(int(weights.max()) for weights in constraint.weights)
        outside: list[int] = []
        if constraint.low > 0:
            outside += (0, constraint.low - 1)
        if constraint.high < greatest:
            outside += (constraint.high + 1, greatest)
        writer.require(linear, outside, _condition(writer, constraint.literal ^ 1))
    yield


def _condition(writer: Writer, literal: int) -> int | None:
    return None if literal == TRUE else writer.literal(literal)
