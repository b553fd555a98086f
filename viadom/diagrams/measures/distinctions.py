"""Which values each constraint and each price tells apart, and which variables are measures.

An expression reads a variable only through its parts that have no other variable. A table reads it through the rows
in which each value stands. So two values that agree on all of those can be swapped in any solution, which stays a
solution at the same price, but for what each value costs by itself.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viadom.flat.costs import Costs, Formula, JointCosts
from viadom.models.classes import Partition, class_count, partition_by, partitions_by_expression
from viadom.models.constraints import STAR, Clause, Constraint, Table
from viadom.models.expressions import Expression, Predicate
from viadom.models.network import Network
from viadom.models.tabulation import Tabulator
from viadom.models.values import Value
from viadom.runtime.deadline import Deadline

#: A variable with no more values than this is not worth sorting into classes.
FEW_VALUES = 64
#: A formula tells numbers apart one by one if it has a class for every second one, or more classes than this.
_MANY_CLASSES = 256


@dataclass(frozen=True, eq=False)
class Reader:
    """A constraint or a price, with the classes that it sorts some of its variables into."""

    subject: Constraint | JointCosts | Formula
    partitions: Mapping[str, Partition]
    #: What it says, if that can be worked out in arrays.
    expression: Expression | None = None

    @property
    def is_price(self) -> bool:
        return not isinstance(self.subject, Constraint)


def readers_of(
    network: Network, costs: Costs, wide: set[str], tabulator: Tabulator, deadline: Deadline
) -> list[Reader]:
    """Of all constraints and joint prices. The cost tables are for the domains of the `tabulator`."""
    readers = []
    for constraint in network.constraints:
        deadline.check()
        readers.append(constraint_reader(constraint, wide, tabulator))
    for formula in costs.formulas:
        deadline.check()
        readers.append(_formula_reader(formula, tabulator))
    names = {network.index.position[name]: name for name in wide}
    sizes = {name: len(tabulator.domains[name]) for name in wide}
    for table in costs.joint:
        deadline.check()
        readers.append(_costs_reader(table, names, sizes))
    return readers


def constraint_reader(constraint: Constraint, wide: set[str], tabulator: Tabulator) -> Reader:
    """It has partitions for at least the `wide` variables."""
    names = [name for name in constraint.scope if name in wide]
    if not names:
        return Reader(constraint, {})
    if isinstance(constraint, Predicate):
        expression = constraint.expression
        partitions = partitions_by_expression(expression, tabulator)
        return Reader(constraint, partitions, expression if tabulator.can_work_out(expression) else None)
    assert isinstance(constraint, Table | Clause)
    return Reader(
        constraint, {name: _by_listing(constraint, name, tabulator.domains[name]) for name in names}
    )


def _formula_reader(formula: Formula, tabulator: Tabulator) -> Reader:
    return Reader(formula, partitions_by_expression(formula.units, tabulator), formula.units)


def _costs_reader(table: JointCosts, names: Mapping[int, str], sizes: Mapping[str, int]) -> Reader:
    """`names` has the wide variables, by their numbers."""
    columns = np.vstack([table.cells, table.costs])
    partitions = {}
    for column, variable in enumerate(table.scope):
        if variable in names:
            partitions[names[variable]] = _by_rows(columns, column, sizes[names[variable]])
    return Reader(table, partitions)


def measures_among(readers: Iterable[Reader], wide: set[str]) -> dict[tuple[str, ...], list[Reader]]:
    """Each set of linked measures, with the readers that tell the numbers of one of them apart."""
    finely_read = {reader: _finely_read(reader, wide) for reader in readers if reader.expression is not None}
    groups: list[set[str]] = []
    for names in finely_read.values():
        if len(names) > 1:
            linked = names.union(*(group for group in groups if group & names))
            groups = [*(group for group in groups if not group & names), linked]
    return {
        tuple(sorted(group)): [reader for reader, names in finely_read.items() if names & group]
        for group in groups
    }


def joined(readers: Iterable[Reader], name: str, size: int) -> Partition:
    """The classes of the values that none of the `readers` tells apart."""
    return partition_by((each.partitions[name] for each in readers if name in each.partitions), size)


def combination_count(partitions: Iterable[Partition]) -> int:
    return prod(map(class_count, partitions))


def _finely_read(reader: Reader, wide: set[str]) -> set[str]:
    return {
        name
        for name, partition in reader.partitions.items()
        if name in wide and class_count(partition) > min(len(partition) // 2, _MANY_CLASSES)
    }


def _by_listing(constraint: Table | Clause, name: str, domain: Iterable[Value]) -> Partition:
    if isinstance(constraint, Clause):
        named = {value: code for code, (each, value, _) in enumerate(constraint.literals) if each == name}
        codes = np.array([named.get(value, -1) for value in domain])
        return partition_by([codes], len(codes))
    columns = []
    for column, each in enumerate(constraint.columns):
        if each == name:
            listed = constraint.relation.values[column]
            classes = _by_rows(constraint.relation.codes, column, len(listed) + 1)
            codes_by_value = {value: code for code, value in enumerate(listed)}
            # The last code stands in no row.
            codes = np.array([codes_by_value.get(value, len(listed)) for value in domain])
            # If the variable has two columns, a row also depends on whether both have one value.
            is_repeated = constraint.columns.count(name) > 1
            columns.append(codes if is_repeated else classes[codes])
    return partition_by(columns, len(columns[0]))


def _by_rows(cells: NDArray[Any], column: int, size: int) -> Partition:
    """Two codes of this column are in one class if the rest of their rows is the same. A star serves all alike."""
    rows = cells[:, cells[column] != STAR]
    rests = partition_by(np.delete(rows, column, axis=0), rows.shape[1])
    order = np.lexsort([rests, rows[column]])
    rests = rests[order]
    bounds = rows[column][order].searchsorted(np.arange(size + 1)).tolist()
    classes: dict[bytes, int] = {}
    keys = (rests[start:stop].tobytes() for start, stop in pairwise(bounds))
    return np.array([classes.setdefault(key, len(classes)) for key in keys])
