"""Lays out a flat network and its cost tables as a `Residual`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.residual import CLAUSE, COSTS, DISTINCT, SUM, TABLE, Residual
from viadom.flat.costs import JointCosts
from viadom.flat.primitives import FlatNetwork
from viadom.models.constraints import STAR
from viadom.models.index import Indices, Mask, ranges, starts


class _Pool:
    """Arrays laid end to end. One that is shared is stored once."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[np.integer]] = []
        self._starts: dict[int, int] = {}
        self._size = 0

    def start_of(self, array: NDArray[np.integer]) -> int:
        if id(array) not in self._starts:
            self._starts[id(array)], self._size = self._size, self._size + array.size
            self._arrays.append(array)
        return self._starts[id(array)]

    def joined(self) -> NDArray[Any]:
        return np.concatenate([np.zeros(0, np.int32), *(array.ravel() for array in self._arrays)])


class _Layout:
    """All constraints but the clauses, which are in arrays already."""

    def __init__(self) -> None:
        self.cells, self.numbers = _Pool(), _Pool()
        self.variable: list[int] = []
        self.data: list[int] = []
        #: For each: its kind, slots, rows, low, high and literal.
        self.records: list[tuple[int, ...]] = []

    def add_rows(
        self, kind: int, scope: Sequence[int], cells: NDArray[np.int32], low: int, high: int
    ) -> None:
        start, rows = self.cells.start_of(cells), cells.shape[1]
        self.variable += scope
        self.data += range(start, start + cells.size, rows)
        self.records.append((kind, len(scope), rows, low, high, cells.min() == STAR))

    def add_numbers(self, kind: int, scope: Sequence[int], numbers: Sequence[Indices], *terms: int) -> None:
        self.variable += scope
        self.data += map(self.numbers.start_of, numbers)
        self.records.append((kind, len(scope), 1, *terms))


def lay_out(flat: FlatNetwork, costs: Sequence[JointCosts], within: Mask) -> Residual:
    """Each of the user's variables has a value `within`."""
    layout, sizes = _Layout(), np.diff(flat.first)
    for table in flat.tables:
        layout.add_rows(TABLE, table.scope, table.cells, 0, 0)
    for joint in costs:
        layout.add_rows(COSTS, joint.scope, joint.cells, joint.default, layout.numbers.start_of(joint.costs))
    no_weight = np.zeros(sizes.max(initial=0), np.int64)
    for total in flat.sums:
        extra = [int(flat.owner[total.literal >> 1])] if total.literal >= 0 else []
        scope, weights = [*total.scope, *extra], [*total.weights, *[no_weight] * len(extra)]
        layout.add_numbers(SUM, scope, weights, total.low, total.high, total.literal)
    for distinct in flat.distincts:
        layout.add_numbers(DISTINCT, distinct.scope, distinct.keys, 0, 0, 0)
    clauses = np.zeros((len(flat.clauses.source), 6), np.int64)
    clauses[:, 0], clauses[:, 1], clauses[:, 2] = CLAUSE, np.diff(flat.clauses.start), 1
    records = np.vstack([np.array(layout.records, np.int64).reshape(-1, 6), clauses])
    kind, arity, rows, low, high, literal = records.T
    variable = np.concatenate([np.array(layout.variable, np.int64), flat.owner[flat.clauses.literals >> 1]])
    degrees = np.bincount(variable, minlength=len(sizes))
    present = np.concatenate([within, np.ones(len(flat.owner) - len(within), np.bool_)])
    size = np.bincount(flat.owner[present], minlength=len(sizes))
    keys = max((distinct.key_count for distinct in flat.distincts), default=0)
    residual = Residual(
        lengths={
            "value": len(present),
            "variable": len(sizes),
            "constraint": len(kind),
            "trail word": 2 * int(rows.sum() + len(variable)),
            "mark": max(len(present), keys, int(rows.max(initial=0))),
        },
        variable_count=len(sizes),
        constraint_count=len(kind),
        first=flat.first,
        owner=flat.owner,
        present=present,
        size=size,
        taken=np.flatnonzero(present)[starts(size)[:-1]],
        kind=kind,
        start=starts(arity),
        variable=variable,
        data=np.concatenate([np.array(layout.data, np.int64), flat.clauses.literals]),
        cells=layout.cells.joined(),
        numbers=layout.numbers.joined(),
        low=low,
        high=high,
        literal=literal,
        row_start=starts(rows),
        rows=ranges(0 * rows, rows).astype(np.int32),
        on_start=starts(degrees),
        on=np.arange(len(kind), dtype=np.int32).repeat(arity)[np.argsort(variable, kind="stable")],
        left=np.concatenate([rows, degrees]),
        clock=1,
    )
    residual.changed_at[:] = 1
    return residual
