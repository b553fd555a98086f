"""Adds primitives, each in its simplest form."""

from collections.abc import Sequence
from functools import partial
from math import prod

import numpy as np
from numpy.typing import NDArray

from viadom.flat.primitives import FALSE, TRUE, Distinct, Sum, Table
from viadom.flat.store import Store
from viadom.models.constraints import STAR
from viadom.models.index import Indices, ValueIndex

Cells = NDArray[np.int32]

#: Forbidden rows are turned into allowed ones when the variables have at most this many combinations.
_COMPLEMENT_LIMIT = 1 << 14


class Builder(Store):
    def __init__(self, index: ValueIndex, constraint_count: int) -> None:
        super().__init__(index, constraint_count)
        self._tabulated: dict[tuple[tuple[int, ...], bytes], Cells] = {}

    def add_clause(self, literals: Sequence[int]) -> None:
        kept = dict.fromkeys(literal for literal in literals if literal != FALSE)
        if TRUE not in kept and not any(literal ^ 1 in kept for literal in kept):
            self.add_plain_clause(list(kept))

    def restrict(self, variable: int, allowed: NDArray[np.bool_]) -> None:
        if (literal := self._literal(variable, allowed)) is not None:
            self.add_clause([literal])
            return
        for offset in np.flatnonzero(~allowed).tolist():
            self.add_plain_clause([2 * (self.first[variable] + offset) + 1])

    def add_grid(self, scope: tuple[int, ...], allowed: NDArray[np.bool_]) -> None:
        """`allowed` has one axis for each variable."""
        if not allowed.all():
            key = allowed.shape, allowed.tobytes()
            if key not in self._tabulated:
                self._tabulated[key] = np.array(np.nonzero(allowed), np.int32)
            self.add_table(scope, self._tabulated[key])

    def add_table(self, columns: Sequence[int], cells: Cells) -> None:
        scope, cells = _merged(columns, cells)
        if cells.shape[1] == 0:
            self.add_plain_clause([])
        elif len(scope) > 1:
            self._tables.append(Table(self.source, scope, cells))
        elif STAR not in cells:
            self.restrict(scope[0], np.isin(np.arange(self.size(scope[0])), cells))

    def add_forbidden(self, columns: Sequence[int], cells: Cells) -> None:
        scope, cells = _merged(columns, cells)
        shape = [self.size(variable) for variable in scope]
        # Few rows in a large space say less than their complement would cost.
        if len(scope) == 1 or (cells.shape[1] > 1 and prod(shape) <= _COMPLEMENT_LIMIT):
            allowed, starred = np.ones(shape, np.bool_), (cells == STAR).any(axis=0)
            allowed[tuple(cells[:, ~starred])] = False
            for row in cells[:, starred].T.tolist():
                allowed[tuple(slice(None) if cell == STAR else cell for cell in row)] = False
            self.add_grid(scope, allowed)
            return
        for row in cells.T.tolist():
            pairs = zip(scope, row)
            self.add_plain_clause([2 * (self.first[x] + cell) + 1 for x, cell in pairs if cell != STAR])

    def add_distinct(
        self, scope: Sequence[int], numbers: Sequence[Indices], excepting: Sequence[int]
    ) -> None:
        distinct, keys = np.unique(np.concatenate(numbers), return_inverse=True)
        if len(excepting):
            # An excepted value clashes with nothing, so it gets a key that only its variable has.
            private = len(distinct) + np.repeat(np.arange(len(scope)), list(map(len, numbers)))
            keys = np.where(np.isin(distinct, excepting)[keys], private, keys)
        split = np.split(keys, np.cumsum(list(map(len, numbers)))[:-1])
        self._distincts.append(Distinct(self.source, tuple(scope), tuple(split), int(keys.max()) + 1))

    def add_sum(self, terms: dict[int, Indices], low: int, high: int, literal: int) -> None:
        """`literal` holds if and only if the sum of the `terms` lies between `low` and `high`."""
        variables, condition = list(terms), (literal, 0)
        if literal >= 0:
            variables.append(owner := self.owner(literal))
            condition = literal - 2 * self.first[owner], self.size(owner)
        shape = "sum", low, high, condition, *(weights.tobytes() for weights in terms.values())
        self.add_shape(shape, variables, partial(self._add_new_sum, terms, low, high, literal))

    def _add_new_sum(self, terms: dict[int, Indices], low: int, high: int, literal: int) -> None:
        least = {variable: int(weights.min()) for variable, weights in terms.items()}
        shifted = ((variable, weights - least[variable]) for variable, weights in terms.items())
        terms = {variable: weights for variable, weights in shifted if weights.any()}
        total, base = sum(int(weights.max()) for weights in terms.values()), sum(least.values())
        low, high = max(low - base, 0), min(high - base, total)
        if low > high or (low, high) == (0, total):
            self.add_clause([literal ^ (low > high)])
            return
        if literal == FALSE and (low == 0 or high == total):
            low, high, literal = (high + 1, total, TRUE) if low == 0 else (0, low - 1, TRUE)
        if len(terms) == 1 and literal in (TRUE, FALSE):
            [(variable, weights)] = terms.items()
            self.restrict(variable, ((low <= weights) & (weights <= high)) == (literal == TRUE))
        elif literal == FALSE and low == high and len(terms) == 2:
            left, right = terms.values()
            self.add_distinct(list(terms), [left, low - right], ())
        elif not self._add_sum_as_clauses(terms, low, high, total, literal):
            self._sums.append(Sum(self.source, tuple(terms), tuple(terms.values()), low, high, literal))

    def _add_sum_as_clauses(
        self, terms: dict[int, Indices], low: int, high: int, total: int, literal: int
    ) -> bool:
        sides = []
        if low > 0:
            sides.append(self._at_least(terms, low))
        if high < total:
            sides.append(
                self._at_least({x: weights.max() - weights for x, weights in terms.items()}, total - high)
            )
        clauses = [side for side in sides if side is not None]
        if len(clauses) < len(sides) or (len(sides) == 2 and literal != TRUE):
            return False
        for clause in clauses:
            self.add_clause([literal ^ 1, *clause])
            for member in clause if literal != TRUE else ():
                self.add_clause([literal, member ^ 1])
        return True

    def _at_least(self, terms: dict[int, Indices], bound: int) -> list[int] | None:
        """The clause that says that the sum is at least `bound`, if there is one."""
        clause = []
        for variable, weights in terms.items():
            enough = weights >= bound
            literal = self._literal(variable, enough)
            if literal is None or weights[~enough].any():
                return None
            clause.append(literal)
        return clause

    def _literal(self, variable: int, members: NDArray[np.bool_]) -> int | None:
        """The literal that says that `variable` takes one of the `members`, if there is one."""
        count = np.count_nonzero(members)
        if count in (0, len(members)):
            return TRUE if count else FALSE
        if count == 1:
            return 2 * (self.first[variable] + int(members.argmax()))
        return 2 * (self.first[variable] + int(members.argmin())) + 1 if count == len(members) - 1 else None


def _merged(columns: Sequence[int], cells: Cells) -> tuple[tuple[int, ...], Cells]:
    """The same table with one column for each variable, and the rows that give a variable two values gone."""
    if len(set(columns)) == len(columns):
        return tuple(columns), cells
    merged: dict[int, Cells] = {}
    agree = np.ones(cells.shape[1], np.bool_)
    for variable, column in zip(columns, cells):
        known = merged.setdefault(variable, column)
        agree &= (known == column) | (known == STAR) | (column == STAR)
        merged[variable] = np.maximum(known, column)
    return tuple(merged), np.ascontiguousarray(np.array(list(merged.values()))[:, agree])
