"""The clauses of one constraint, and whether they admit a tuple.

MiniSat proposes values for their further variables, and the clauses are then evaluated, so a yes needs no trust. Its
word is taken for a no. A wrong no could fail a good certificate, or hide a loose clause, but never pass a wrong
removal.
"""

from collections.abc import Iterator
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from viadom.certificates.contents import Lowered, value_literals
from viadom.certificates.tuples import Row
from viadom.errors import VerificationError, shortened
from viadom.models.constraints import Clause, Constraint
from viadom.models.index import Indices, Mask, ValueIndex, ranges, starts
from viadom.runtime.deadline import Deadline

#: The conflicts between two looks at the clock, and the most that are spent on drawing a tuple.
_CONFLICTS = 1000


class Groups:
    """Raises `VerificationError` if two groups share a variable that stands for no value."""

    def __init__(self, index: ValueIndex, clauses: Lowered) -> None:
        self._index, self._clauses = index, clauses
        self._first_clause: list[int] = starts(clauses.sizes).tolist()
        self._values = value_literals(index)
        self._last_named = int(np.abs(self._values).max(initial=0))
        group_of = np.arange(len(clauses.sizes)).repeat(np.diff(clauses.start[self._first_clause]))
        variables = np.abs(clauses.literals)
        _, first_place, which = np.unique(variables, return_index=True, return_inverse=True)
        is_shared = (group_of != group_of[first_place][which]) & (variables > self._last_named)
        if is_shared.any():
            raise VerificationError(f"The variable {variables[is_shared.argmax()]} serves two constraints.")

    def is_just(self, number: int, clause: Clause) -> bool:
        """Whether the group is this very clause."""
        first, stop = self._first_clause[number : number + 2]
        meant = set()
        for variable, value, is_equal in clause.literals:
            if value not in self._index.offsets(variable):
                return False
            literal = int(self._values[self._index.of(variable, value)])
            meant.add(literal if is_equal else -literal)
        start = self._clauses.start
        return stop - first == 1 and meant == set(self._clauses.literals[start[first] : start[stop]].tolist())

    def group(self, number: int, constraint: Constraint) -> "Group":
        """With the groups of the constraint's variables. All are numbered anew, in the order of their first use."""
        start, scope = self._clauses.start, self._index.numbers(constraint.scope)
        parts = dict.fromkeys([number, *scope.tolist()])
        chosen = np.concatenate([np.arange(*self._first_clause[part : part + 2]) for part in parts])
        values = self._values[self._index.values_of(scope)]
        signed = np.concatenate([values, self._clauses.literals[ranges(start[chosen], start[chosen + 1])]])
        variables, first_place, which = np.unique(np.abs(signed), return_index=True, return_inverse=True)
        if np.any((variables <= self._last_named) & (first_place >= len(values))):
            raise VerificationError(
                f"The clauses of {shortened(str(constraint))} name a variable outside its scope."
            )
        new_numbers = 1 + np.argsort(np.argsort(first_place))
        signed = np.sign(signed) * new_numbers[which]
        first_value = starts(self._index.first[scope + 1] - self._index.first[scope])
        clause_start = starts(start[chosen + 1] - start[chosen])
        return Group(first_value, signed[: len(values)], clause_start, signed[len(values) :])


class Group:
    """Variable `x` of the scope has the literals `values[first[x]:first[x + 1]]`. The clauses are as in `Lowered`."""

    def __init__(self, first: Indices, values: Indices, start: Indices, literals: Indices) -> None:
        self._first, self._values, self._start, self.literals = first, values, start, literals
        self._variable_count = int(max(np.abs(values).max(initial=1), np.abs(literals).max(initial=1)))

    def digest(self) -> bytes:
        return sha256(self._start.tobytes() + self.literals.tobytes()).digest()

    def admits(self, row: Row, deadline: Deadline) -> bool:
        assumed = -self._values
        assumed[self._first[:-1] + np.array(row, np.int64)] *= -1
        while (is_satisfiable := self._solve(assumed.tolist())) is None:
            deadline.check()
        if not is_satisfiable:
            return False
        is_true = self._model()
        true_so_far = starts(is_true[self.literals].astype(np.int64))
        return bool(is_true[assumed].all() and np.diff(true_so_far[self._start]).all())

    def solutions(self, random: Random, deadline: Deadline) -> Iterator[Row]:
        """Tuples that the clauses admit, for as long as they are easy to find."""
        spans = list(pairwise(self._first.tolist()))
        while True:
            deadline.check()
            self._solver.set_phases([int(self._values[random.randrange(*span)]) for span in spans])
            if not self._solve([]):
                return
            is_taken = self._model()[self._values]
            yield tuple(int(is_taken[first:stop].argmax()) for first, stop in spans)

    def _solve(self, assumptions: list[int]) -> bool | None:
        self._solver.conf_budget(_CONFLICTS)
        # Without `expect_interrupt`, PySAT would take over Ctrl-C.
        return self._solver.solve_limited(assumptions, expect_interrupt=True)

    def _model(self) -> Mask:
        """Whether each literal is true. Negative ones count from the end."""
        is_true = np.zeros(2 * self._variable_count + 1, np.bool_)
        is_true[self._solver.get_model()] = True
        return is_true

    @cached_property
    def _solver(self) -> Any:
        from pysat.solvers import MinisatGH

        solver, literals = MinisatGH(), self.literals.tolist()
        # A model stops at the highest variable that the solver has seen.
        solver.add_clause([self._variable_count, -self._variable_count])
        for start, stop in pairwise(self._start.tolist()):
            solver.add_clause(literals[start:stop])
        return solver
