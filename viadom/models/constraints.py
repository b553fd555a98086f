"""The two constraints that list values: tables and clauses."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viadom.errors import ModelError
from viadom.models.base import Constraint as Constraint
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.values import Value, as_value, in_order


class _Wildcard(enum.Enum):
    ANY = "*"

    def __repr__(self) -> str:
        return "*"


#: In a row of a table: any value of that column's variable.
ANY = _Wildcard.ANY
#: What stands for `ANY` among the codes of a relation.
STAR = -1

Cell: TypeAlias = Value | _Wildcard
#: (variable, value, True) reads "variable = value"; with False it reads "variable ≠ value".
Literal: TypeAlias = tuple[str, Value, bool]


def opposite(literal: Literal) -> Literal:
    name, value, is_equal = literal
    return name, value, not is_equal


def literal_condition(literal: Literal) -> Expression:
    name, value, is_equal = literal
    variable = Variable(name)
    if isinstance(value, str):
        # A literal may name a string that is in no domain. So may `is_in`, while `==` and `!=` refuse one.
        has_value = variable.is_in([value])
        return has_value if is_equal else ~has_value
    return variable == value if is_equal else variable != value


@dataclass(frozen=True, eq=False, slots=True)
class Relation:
    """The rows of a table, column by column. Many tables can share one."""

    #: For each column, the distinct values that stand in it.
    values: tuple[tuple[Value, ...], ...]
    #: `codes[column, row]` is a position in `values[column]`, or `STAR`.
    codes: NDArray[np.int32]

    def __post_init__(self) -> None:
        self.codes.flags.writeable = False

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[Cell]], arity: int) -> Self:
        listed = [
            tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else (row,) for row in rows
        ]
        for number, row in enumerate(listed, 1):
            if len(row) != arity:
                raise ModelError(f"Row {number} has {len(row)} values, but the table has {arity} variables.")
        return cls.from_columns(list(zip(*listed)) if listed else [()] * arity)

    @classmethod
    def from_columns(cls, columns: Sequence[Sequence[Cell]]) -> Self:
        values, codes = [], np.empty((len(columns), max(map(len, columns), default=0)), np.int32)
        for position, column in enumerate(columns):
            values.append(in_order({as_value(cell) for cell in set(column) if cell is not ANY}))
            code_of: dict[Cell, int] = {ANY: STAR, **{value: code for code, value in enumerate(values[-1])}}
            codes[position] = [code_of[cell] for cell in column]
        return cls(tuple(values), codes)

    @classmethod
    def from_array(cls, rows: NDArray[np.integer], stars: NDArray[np.bool_] | None = None) -> Self:
        """From a matrix of integers, one row a tuple. `stars` marks the cells that are `ANY`."""
        values, codes = [], np.full(rows.shape[::-1], STAR, np.int32)
        for position, column in enumerate(rows.T):
            plain = slice(None) if stars is None else ~stars[:, position]
            distinct, codes[position, plain] = np.unique(column[plain], return_inverse=True)
            values.append(tuple(distinct.tolist()))
        return cls(tuple(values), codes)

    def __len__(self) -> int:
        return self.codes.shape[1]

    def __iter__(self) -> Iterator[tuple[Cell, ...]]:
        # STAR is -1, so it finds the last entry.
        cells = [(*values, ANY) for values in self.values]
        return zip(*(map(cell.__getitem__, column.tolist()) for cell, column in zip(cells, self.codes)))


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Table(Constraint):
    """The combinations that `columns` may take or, if `forbidden`, may not."""

    columns: tuple[str, ...]
    relation: Relation
    forbidden: bool = False
    name: str | None = None
    scope: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        if not self.columns:
            raise ModelError("A table needs at least one variable.")
        if len(self.columns) != len(self.relation.values):
            raise ModelError(f"{self!r} has rows of {len(self.relation.values)} values.")
        object.__setattr__(self, "scope", tuple(dict.fromkeys(self.columns)))

    def __invert__(self) -> Table:
        return Table(self.columns, self.relation, not self.forbidden, self._name_of_negation())

    def __repr__(self) -> str:
        return f"{'forbidden ' * self.forbidden}table({', '.join(self.columns)})"


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Clause(Constraint):
    """At least one of the `literals` holds."""

    literals: tuple[Literal, ...]
    name: str | None = None
    scope: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "scope", tuple({literal[0]: None for literal in self.literals}))

    def __invert__(self) -> Predicate:
        conditions = [literal_condition(opposite(literal)) for literal in self.literals]
        return Predicate(Expression("and", tuple(conditions)), self._name_of_negation())

    def __repr__(self) -> str:
        parts = (f"{name} {'=' if equal else '!='} {value}" for name, value, equal in self.literals)
        return " or ".join(parts) or "false"
