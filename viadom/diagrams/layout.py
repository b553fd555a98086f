"""Lays out a flat network and its cost tables as a `Residual`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.residual import CLAUSE, COSTS, DISTINCT, SUM, TABLE, Residual
from viadom.flat.costs import JointCosts
from viadom.flat.primitives import Distinct, FlatNetwork, Sum, Table
from viadom.models.constraints import STAR
from viadom.models.index import Indices, Mask, ranges, starts


def lay_out(flat: FlatNetwork, costs: Sequence[JointCosts], within: Mask) -> Residual:
    """Each of the user's variables has a value `within`. The helpers start with all of theirs."""
    constraints = _Constraints(flat, costs)
    variable_count = len(flat.first) - 1
    present = np.concatenate([within, np.ones(len(flat.owner) - len(within), np.bool_)])
    size = np.bincount(flat.owner[present], minlength=variable_count)
    first_present = np.flatnonzero(present)[starts(size)[:-1]]

    # The clauses are in arrays already, and follow the other constraints.
    columns = constraints.columns()
    clause_count = len(flat.clauses.source)
    kind = np.concatenate([columns["kind"], np.full(clause_count, CLAUSE)])
    arity = np.concatenate([columns["arity"], np.diff(flat.clauses.start)])
    row_count = np.concatenate([columns["row_count"], np.ones(clause_count, np.int64)])
    variable = np.concatenate(
        [np.array(constraints.variable, np.int64), flat.owner[flat.clauses.literals >> 1]]
    )
    data = np.concatenate([np.array(constraints.data, np.int64), flat.clauses.literals])

    degree = np.bincount(variable, minlength=variable_count)
    constraint_of_slot = np.arange(len(kind), dtype=np.int32).repeat(arity)
    most_keys = max((distinct.key_count for distinct in flat.distincts), default=0)
    residual = Residual(
        lengths={
            "value": len(present),
            "variable": variable_count,
            "constraint": len(kind),
            # Along a branch a counter only falls, and each fall takes two words.
            "trail word": 2 * int(row_count.sum() + degree.sum()),
            "mark": max(len(present), most_keys, int(row_count.max(initial=0))),
        },
        variable_count=variable_count,
        constraint_count=len(kind),
        first=flat.first,
        size=size,
        owner=flat.owner,
        present=present,
        taken=first_present,
        kind=kind,
        start=starts(arity),
        variable=variable,
        data=data,
        cells=constraints.cells.joined(),
        numbers=constraints.numbers.joined(),
        low=columns["low"],
        high=columns["high"],
        literal=columns["literal"],
        has_star=columns["has_star"].astype(np.bool_),
        default_cost=columns["default_cost"],
        cost_start=columns["cost_start"],
        row_start=starts(row_count),
        rows=ranges(np.zeros_like(row_count), row_count).astype(np.int32),
        on_start=starts(degree),
        on=constraint_of_slot[np.argsort(variable, kind="stable")],
        counters=np.concatenate([row_count, degree]),
        clock=1,
    )
    # Every variable counts as changed, so that each table first looks at all its columns.
    residual.changed_at[:] = residual.clock
    return residual


class _Record(NamedTuple):
    """The numbers of one constraint. `Residual` says what they mean."""

    kind: int
    arity: int
    row_count: int = 1
    low: int = 0
    high: int = 0
    literal: int = 0
    has_star: bool = False
    default_cost: int = 0
    cost_start: int = 0


class _Constraints:
    """All constraints but the clauses."""

    def __init__(self, flat: FlatNetwork, costs: Sequence[JointCosts]) -> None:
        self.cells = _Pool()
        self.numbers = _Pool()
        #: For each slot.
        self.variable: list[int] = []
        self.data: list[int] = []
        self._records: list[_Record] = []
        self._owner = flat.owner
        self._zero_weights = np.zeros(np.diff(flat.first).max(initial=0), np.int64)
        for table in flat.tables:
            self._add_table(table)
        for joint in costs:
            self._add_costs(joint)
        for total in flat.sums:
            self._add_sum(total)
        for distinct in flat.distincts:
            self._add_distinct(distinct)

    def columns(self) -> dict[str, Indices]:
        """An array for each field of `_Record`."""
        matrix = np.array(self._records, np.int64).reshape(-1, len(_Record._fields))
        return dict(zip(_Record._fields, matrix.T))

    def _add_table(self, table: Table) -> None:
        self._add_cell_slots(table.scope, table.cells)
        arity, row_count = table.cells.shape
        self._records.append(_Record(TABLE, arity, row_count, has_star=table.cells.min() == STAR))

    def _add_costs(self, joint: JointCosts) -> None:
        self._add_cell_slots(joint.scope, joint.cells)
        arity, row_count = joint.cells.shape
        record = _Record(
            COSTS,
            arity,
            row_count,
            has_star=joint.cells.min() == STAR,
            default_cost=joint.default,
            cost_start=self.numbers.start_of(joint.costs),
        )
        self._records.append(record)

    def _add_sum(self, total: Sum) -> None:
        scope = list(total.scope)
        weights = list(total.weights)
        if total.literal >= 0:
            # The variable of the literal must wake the sum, and belongs to its component.
            scope.append(int(self._owner[total.literal >> 1]))
            weights.append(self._zero_weights)
        self._add_number_slots(scope, weights)
        self._records.append(_Record(SUM, len(scope), low=total.low, high=total.high, literal=total.literal))

    def _add_distinct(self, distinct: Distinct) -> None:
        self._add_number_slots(distinct.scope, distinct.keys)
        self._records.append(_Record(DISTINCT, len(distinct.scope)))

    def _add_cell_slots(self, scope: Sequence[int], cells: NDArray[np.int32]) -> None:
        start = self.cells.start_of(cells)
        row_count = cells.shape[1]
        self.variable.extend(scope)
        self.data.extend(range(start, start + cells.size, row_count))

    def _add_number_slots(self, scope: Sequence[int], numbers: Sequence[Indices]) -> None:
        self.variable.extend(scope)
        self.data.extend(map(self.numbers.start_of, numbers))


class _Pool:
    """Arrays laid end to end. One that is shared is stored once."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[np.integer]] = []
        self._starts: dict[int, int] = {}
        self._size = 0

    def start_of(self, array: NDArray[np.integer]) -> int:
        if id(array) not in self._starts:
            self._starts[id(array)] = self._size
            self._size += array.size
            self._arrays.append(array)
        return self._starts[id(array)]

    def joined(self) -> NDArray[Any]:
        if not self._arrays:
            return np.zeros(0, np.int32)
        return np.concatenate([array.ravel() for array in self._arrays])
