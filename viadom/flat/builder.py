"""Adds primitives, each in its simplest form."""

from collections.abc import Sequence
from functools import partial
from math import prod

import numpy as np
from numpy.typing import NDArray

from viadom.flat.primitives import FALSE, TRUE, Distinct, Sum, Table
from viadom.flat.store import Store
from viadom.models.constraints import STAR
from viadom.models.index import Indices, Mask, ValueIndex

Cells = NDArray[np.int32]
#: The weights of each variable's values.
Terms = dict[int, Indices]

#: Forbidden rows are turned into allowed ones when the variables have at most this many combinations.
_COMPLEMENT_LIMIT = 1 << 14


class Builder(Store):
    def __init__(self, index: ValueIndex, constraint_count: int, keep: frozenset[str]) -> None:
        super().__init__(index, constraint_count, keep)
        #: Equal grids share their rows.
        self._cells_of_grids: dict[tuple[tuple[int, ...], bytes], Cells] = {}

    # Clauses

    def add_clause(self, literals: Sequence[int]) -> None:
        """It may hold constants and repeats. One that is always true is left out."""
        kept = dict.fromkeys(literal for literal in literals if literal != FALSE)
        is_always_true = TRUE in kept or any(literal ^ 1 in kept for literal in kept)
        if not is_always_true:
            self.add_plain_clause(list(kept))

    def restrict(self, variable: int, allowed: Mask) -> None:
        literal = self._literal(variable, allowed)
        if literal is not None:
            self.add_clause([literal])
            return
        for offset in np.flatnonzero(~allowed).tolist():
            self.add_plain_clause([self.takes(variable, offset) ^ 1])

    def _literal(self, variable: int, members: Mask) -> int | None:
        """The literal that says that `variable` takes one of the `members`, if there is one."""
        count = np.count_nonzero(members)
        if count == 0:
            return FALSE
        if count == len(members):
            return TRUE
        if count == 1:
            return self.takes(variable, int(members.argmax()))
        if count == len(members) - 1:
            return self.takes(variable, int(members.argmin())) ^ 1
        return None

    # Tables

    def add_grid(self, scope: tuple[int, ...], allowed: Mask) -> None:
        """`allowed` has one axis for each variable."""
        if allowed.all():
            return
        key = (allowed.shape, allowed.tobytes())
        if key not in self._cells_of_grids:
            self._cells_of_grids[key] = np.array(np.nonzero(allowed), np.int32)
        self.add_table(scope, self._cells_of_grids[key])

    def add_table(self, columns: Sequence[int], cells: Cells) -> None:
        scope, cells = _merged(columns, cells)
        if cells.shape[1] == 0:
            self.add_plain_clause([])
        elif len(scope) > 1:
            self._tables.append(Table(self.source, scope, cells))
        elif STAR not in cells:
            [variable] = scope
            self.restrict(variable, np.isin(np.arange(self.size(variable)), cells))

    def add_forbidden(self, columns: Sequence[int], cells: Cells) -> None:
        """As the table of all other rows if that is small, and otherwise as a clause for each row."""
        scope, cells = _merged(columns, cells)
        shape = [self.size(variable) for variable in scope]
        has_several_rows = cells.shape[1] > 1
        if len(scope) == 1 or (has_several_rows and prod(shape) <= _COMPLEMENT_LIMIT):
            self.add_grid(scope, _complement(shape, cells))
            return
        for row in cells.T.tolist():
            given = [(variable, cell) for variable, cell in zip(scope, row) if cell != STAR]
            self.add_plain_clause([self.takes(variable, cell) ^ 1 for variable, cell in given])

    # All-different

    def add_distinct(
        self, scope: Sequence[int], numbers: Sequence[Indices], excepting: Sequence[int]
    ) -> None:
        """The `numbers` of the values taken differ, unless they are among `excepting`."""
        sizes = [len(each) for each in numbers]
        distinct, keys = np.unique(np.concatenate(numbers), return_inverse=True)
        if len(excepting):
            # An excepted value clashes with nothing, so it gets a key that only its variable has.
            is_excepted = np.isin(distinct, excepting)[keys]
            private_keys = len(distinct) + np.repeat(np.arange(len(scope)), sizes)
            keys = np.where(is_excepted, private_keys, keys)
        keys_by_variable = np.split(keys, np.cumsum(sizes)[:-1])
        self._distincts.append(
            Distinct(self.source, tuple(scope), tuple(keys_by_variable), int(keys.max()) + 1)
        )

    # Sums

    def add_sum(self, terms: Terms, low: int, high: int, literal: int) -> None:
        """`literal` holds if and only if the sum of the `terms` lies between `low` and `high`."""
        variables = list(terms)
        shape_of_literal = (literal, 0)
        if literal not in (TRUE, FALSE):
            owner = self.owner(literal)
            variables.append(owner)
            shape_of_literal = (literal - self.takes(owner, 0), self.size(owner))
        shape = ("sum", low, high, shape_of_literal, *(weights.tobytes() for weights in terms.values()))
        self.add_shape(shape, variables, partial(self._add_new_sum, terms, low, high, literal))

    def _add_new_sum(self, terms: Terms, low: int, high: int, literal: int) -> None:
        """Brings it into the shape that `Sum` promises, unless something simpler says the same."""
        terms, least = _counted_from_zero(terms)
        greatest = sum(int(weights.max()) for weights in terms.values())
        low = max(low - least, 0)
        high = min(high - least, greatest)
        if low > high:
            self.add_clause([literal ^ 1])
            return
        if low == 0 and high == greatest:
            self.add_clause([literal])
            return
        # To be outside an interval that reaches one end is to be inside the rest.
        if literal == FALSE and low == 0:
            low, high = high + 1, greatest
            literal = TRUE
        elif literal == FALSE and high == greatest:
            low, high = 0, low - 1
            literal = TRUE
        if len(terms) == 1 and literal in (TRUE, FALSE):
            [(variable, weights)] = terms.items()
            is_between = (low <= weights) & (weights <= high)
            self.restrict(variable, is_between if literal == TRUE else ~is_between)
        elif literal == FALSE and low == high and len(terms) == 2:
            # left + right != low says that left and low - right differ.
            left, right = terms.values()
            self.add_distinct(list(terms), [left, low - right], ())
        elif not self._add_sum_as_clauses(terms, low, high, greatest, literal):
            self._sums.append(Sum(self.source, tuple(terms), tuple(terms.values()), low, high, literal))

    def _add_sum_as_clauses(self, terms: Terms, low: int, high: int, greatest: int, literal: int) -> bool:
        """False, with nothing added, unless each bound is a clause."""
        bounds = []
        if low > 0:
            bounds.append(self._at_least(terms, low))
        if high < greatest:
            shortfalls = {variable: weights.max() - weights for variable, weights in terms.items()}
            bounds.append(self._at_least(shortfalls, greatest - high))
        clauses = [clause for clause in bounds if clause is not None]
        if len(clauses) < len(bounds):
            return False
        if literal == TRUE:
            for clause in clauses:
                self.add_clause(clause)
            return True
        if len(clauses) > 1:
            # The negation of two clauses is not a few clauses.
            return False
        [clause] = clauses
        self.add_clause([literal ^ 1, *clause])
        for member in clause:
            self.add_clause([literal, member ^ 1])
        return True

    def _at_least(self, terms: Terms, bound: int) -> list[int] | None:
        """The clause that says that the sum is at least `bound`, if each weight is either enough or nothing."""
        clause = []
        for variable, weights in terms.items():
            is_enough = weights >= bound
            literal = self._literal(variable, is_enough)
            if literal is None or weights[~is_enough].any():
                return None
            clause.append(literal)
        return clause


def _counted_from_zero(terms: Terms) -> tuple[Terms, int]:
    """Each term less its least weight, and the sum of those. A term that is always the same is left out."""
    shifted = {}
    least_sum = 0
    for variable, weights in terms.items():
        least = int(weights.min())
        least_sum += least
        if weights.max() > least:
            shifted[variable] = weights - least
    return shifted, least_sum


def _complement(shape: list[int], cells: Cells) -> Mask:
    """The grid of the combinations that match no row."""
    allowed = np.ones(shape, np.bool_)
    has_star = (cells == STAR).any(axis=0)
    allowed[tuple(cells[:, ~has_star])] = False
    for row in cells[:, has_star].T.tolist():
        allowed[tuple(slice(None) if cell == STAR else cell for cell in row)] = False
    return allowed


def _merged(columns: Sequence[int], cells: Cells) -> tuple[tuple[int, ...], Cells]:
    """The same table with one column for each variable, and the rows that give a variable two values gone."""
    if len(set(columns)) == len(columns):
        return tuple(columns), cells
    merged: dict[int, Cells] = {}
    agrees = np.ones(cells.shape[1], np.bool_)
    for variable, column in zip(columns, cells):
        earlier = merged.setdefault(variable, column)
        agrees &= (earlier == column) | (earlier == STAR) | (column == STAR)
        # A star is negative, so an offset wins over it.
        merged[variable] = np.maximum(earlier, column)
    merged_cells = np.array(list(merged.values()))
    return tuple(merged), np.ascontiguousarray(merged_cells[:, agrees])
