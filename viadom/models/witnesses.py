"""Whether each of many assignments is a solution, by the plain evaluator."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from viadom.errors import shortened
from viadom.models.clause_lists import ClauseList
from viadom.models.constraints import Constraint
from viadom.models.evaluation import satisfies
from viadom.models.index import Solution, ValueIndex
from viadom.models.network import Network, clause_list_of
from viadom.models.values import Value


class WitnessChecker:
    """A constraint that held for the last witness is evaluated again only if one of its variables has changed.

    The `index` may be that of a larger network. It serves one thread at a time.
    """

    def __init__(self, network: Network, index: ValueIndex) -> None:
        self._network, self._index = network, index
        self._assignment: dict[str, Value] = {}
        self._last: Solution | None = None

    def is_whole(self, witness: Solution) -> bool:
        """Whether it gives each variable one of its values, in order."""
        first, stop = self._spans
        return witness.shape == first.shape and bool(np.all((first <= witness) & (witness < stop)))

    def fault_in(self, witness: Solution) -> str | None:
        """`None` for a solution, or else words such as "breaks the constraint a < b, with a = 1, b = 0"."""
        if not self.is_whole(witness):
            return "does not give each variable one of its values"
        clauses = clause_list_of(self._network)
        if clauses is not None and self._index is self._network.index:
            broken = self._broken_clause(clauses, witness)
        else:
            broken = self._broken_constraint(witness)
        if broken is None:
            return None
        assignment = self._index.assignment(witness)
        values = ", ".join(f"{variable} = {assignment[variable]!r}" for variable in broken.scope)
        return f"breaks the constraint {shortened(str(broken))}, with {shortened(values) or 'any values'}"

    def _broken_constraint(self, witness: Solution) -> Constraint | None:
        last, self._last = self._last, None
        changes = self._index.assignment(witness if last is None else witness[witness != last])
        self._assignment.update(changes)
        if last is None:
            due = self._network.constraints
        else:
            due = tuple({each: None for variable in changes for each in self._constraints_on[variable]})
        for constraint in due:
            if not satisfies(self._assignment, constraint):
                return constraint
        self._last = witness.copy()
        return None

    def _broken_clause(self, clauses: ClauseList, witness: Solution) -> Constraint | None:
        """All at once, since a file of clauses can have a million. Half a literal is the index of its value."""
        is_taken = np.zeros(len(self._index), np.bool_)
        is_taken[witness] = True
        true_so_far = np.concatenate([[0], np.cumsum(is_taken[clauses.literals >> 1])])
        broken = np.flatnonzero(np.diff(true_so_far[clauses.start]) == 0)
        return self._network.constraints[broken[0]] if len(broken) else None

    @cached_property
    def _spans(self) -> tuple[np.ndarray, np.ndarray]:
        numbers = self._index.numbers(self._network.variables)
        return self._index.first[numbers], self._index.first[numbers + 1]

    @cached_property
    def _constraints_on(self) -> defaultdict[str, list[Constraint]]:
        constraints_on = defaultdict[str, list[Constraint]](list)
        for constraint in self._network.constraints:
            for variable in constraint.scope:
                constraints_on[variable].append(constraint)
        return constraints_on
