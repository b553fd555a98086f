"""Which further variables may be counted, because the counted ones determine them (Padoa's method).

A projection makes the search branch on its variables first, which can be a very poor order. A variable that has the
same value in any two solutions that agree on the counted ones tells no two products apart, so to count it changes no
figure, and it can take its natural place in the order. See Lagniez, Lonca and Marquis, IJCAI 2016.

Two copies of the network's clauses share the counted variables, and a SAT solver is asked to make a variable differ.
Only a refutation adds it. Clauses that are left out, and a search that gives up, can therefore only add fewer.
"""

from itertools import islice

import numpy as np

from viadom.flat import Encoding, flatten
from viadom.flat.cnf.formula import TOP, Clause
from viadom.models.index import Indices, Mask
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline

#: At most this many clauses are read, and a variable with more values than this is not tried.
_MOST_CLAUSES, _MOST_VALUES = 300_000, 1000
#: The conflicts that one variable may take, and all of them together.
_CONFLICTS, _ALL_CONFLICTS = 500, 50_000


def with_determined(network: Network, counted: Mask, deadline: Deadline) -> Mask:
    """May raise `OutOfTime`."""
    index, counted = network.index, counted.copy()
    is_candidate = ~counted & (np.diff(index.first) <= _MOST_VALUES)
    if not is_candidate.any():
        return counted
    twins = _Twins(network, counted, deadline)
    for variable in np.flatnonzero(is_candidate).tolist():
        deadline.check()
        if twins.conflicts > _ALL_CONFLICTS:
            break
        if is_candidate[variable]:
            counted[variable], differing = twins.compare(variable)
            is_candidate[differing] = False
    return counted


class _Twins:
    def __init__(self, network: Network, counted: Mask, deadline: Deadline) -> None:
        from pysat.solvers import Solver

        self._index, encoding = network.index, Encoding(flatten(network, deadline))
        self._literals = encoding.literals[: len(self._index)]
        self._shared = {TOP, *np.abs(self._literals[counted[self._index.owner]]).tolist()}
        self._last = encoding.last_named
        clauses: list[Clause] = []
        for clause in islice(encoding.clauses(), _MOST_CLAUSES):
            deadline.check()
            clauses.append(clause)
            self._last = max(self._last, *map(abs, clause), TOP)
        self._copies = np.array(self._copied(self._literals.tolist()))
        self._solver = Solver(name="minisat22", bootstrap_with=[[TOP]])
        for clause in clauses:
            deadline.check()
            self._solver.add_clause(clause)
            self._solver.add_clause(self._copied(clause))
        # A model stops at the highest variable that the solver has seen.
        self._fresh = 2 * self._last + 1
        self._solver.add_clause([self._fresh])

    @property
    def conflicts(self) -> int:
        return self._solver.accum_stats()["conflicts"]

    def compare(self, variable: int) -> tuple[bool, Indices]:
        """Whether the two copies always agree on it, and some variables on which they are seen to differ."""
        span = slice(self._index.first[variable], self._index.first[variable + 1])
        pairs = list(zip(self._literals[span].tolist(), self._copies[span].tolist()))
        asked, *witnesses = range(self._fresh + 1, self._fresh + len(pairs) + 2)
        self._fresh += len(pairs) + 1
        self._solver.add_clause([-asked, *witnesses])
        for witness, (own, copy) in zip(witnesses, pairs):
            self._solver.append_formula([[-witness, own], [-witness, -copy]])
        self._solver.conf_budget(_CONFLICTS)
        can_differ = self._solver.solve_limited([asked], expect_interrupt=True)
        differing = self._differing() if can_differ else np.zeros(0, np.int64)
        self._solver.append_formula([[-each] for each in (asked, *witnesses)])
        if can_differ is False:
            for own, copy in pairs:
                self._solver.append_formula([[-own, copy], [own, -copy]])
        return can_differ is False, differing

    def _differing(self) -> Indices:
        is_true = np.array([0, *self._solver.get_model()]) > 0
        return self._index.owners(is_true[np.abs(self._literals)] != is_true[np.abs(self._copies)])

    def _copied(self, literals: Clause) -> list[int]:
        return [
            each if abs(each) in self._shared else each + (self._last if each > 0 else -self._last)
            for each in literals
        ]
