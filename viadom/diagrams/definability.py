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

#: At most this many clauses are read.
_MOST_CLAUSES = 300_000
#: A variable with more values than this is not tried.
_MOST_VALUES = 1000
#: The conflicts that one variable may take, and all of them together.
_CONFLICTS = 500
_ALL_CONFLICTS = 50_000


def with_determined(network: Network, counted: Mask, deadline: Deadline) -> Mask:
    """The `counted` variables, and others that they determine. May raise `OutOfTime`."""
    counted = counted.copy()
    is_candidate = ~counted & (np.diff(network.index.first) <= _MOST_VALUES)
    if not is_candidate.any():
        return counted
    copies = _TwoCopies(network, counted, deadline)
    for variable in np.flatnonzero(is_candidate).tolist():
        deadline.check()
        if copies.conflicts > _ALL_CONFLICTS:
            break
        if is_candidate[variable]:
            is_determined, differing = copies.compare(variable)
            counted[variable] = is_determined
            # One pair of solutions rules out every variable on which they differ.
            is_candidate[differing] = False
    return counted


class _TwoCopies:
    """A SAT solver whose models are pairs of solutions that agree on the `counted` variables."""

    def __init__(self, network: Network, counted: Mask, deadline: Deadline) -> None:
        from pysat.solvers import Solver

        self._index = network.index
        encoding = Encoding(flatten(network, deadline))
        #: The literal of each value in the first copy.
        self._literals = encoding.literals[: len(self._index)]
        counted_literals = self._literals[counted[self._index.owner]]
        self._shared = {TOP, *np.abs(counted_literals).tolist()}
        #: The highest SAT variable of the first copy. Those of the second are higher by as much.
        self._offset = encoding.last_named
        clauses: list[Clause] = []
        for clause in islice(encoding.clauses(), _MOST_CLAUSES):
            deadline.check()
            clauses.append(clause)
            self._offset = max(self._offset, *map(abs, clause), TOP)
        self._second_literals = np.array(self._in_second_copy(self._literals.tolist()))

        self._solver = Solver(name="minisat22", bootstrap_with=[[TOP]])
        for clause in clauses:
            deadline.check()
            self._solver.add_clause(clause)
            self._solver.add_clause(self._in_second_copy(clause))
        self._variable_count = 2 * self._offset
        # A model stops at the highest variable that the solver has seen.
        self._solver.add_clause([self._fresh()])

    @property
    def conflicts(self) -> int:
        return self._solver.accum_stats()["conflicts"]

    def compare(self, variable: int) -> tuple[bool, Indices]:
        """Whether the two copies always agree on it, and some variables on which they are seen to differ."""
        span = slice(self._index.first[variable], self._index.first[variable + 1])
        pairs = list(zip(self._literals[span].tolist(), self._second_literals[span].tolist()))
        # The question is whether some value is taken in the first copy and not in the second.
        question = self._fresh()
        differences = [self._fresh() for _ in pairs]
        self._solver.add_clause([-question, *differences])
        for difference, (first, second) in zip(differences, pairs):
            self._solver.add_clause([-difference, first])
            self._solver.add_clause([-difference, -second])

        self._solver.conf_budget(_CONFLICTS)
        # It is `None` if the solver gives up.
        can_differ = self._solver.solve_limited([question], expect_interrupt=True)
        differing = self._differing_variables() if can_differ else np.zeros(0, np.int64)
        # These units retire the clauses of the question.
        for literal in (question, *differences):
            self._solver.add_clause([-literal])

        is_determined = can_differ is False
        if is_determined:
            # Later questions need not find that out again.
            for first, second in pairs:
                self._solver.add_clause([-first, second])
                self._solver.add_clause([first, -second])
        return is_determined, differing

    def _fresh(self) -> int:
        self._variable_count += 1
        return self._variable_count

    def _differing_variables(self) -> Indices:
        """In the last model."""
        is_true = np.array([0, *self._solver.get_model()]) > 0
        in_first = is_true[np.abs(self._literals)]
        in_second = is_true[np.abs(self._second_literals)]
        return self._index.owners(in_first != in_second)

    def _in_second_copy(self, literals: Clause) -> list[int]:
        renamed = []
        for literal in literals:
            if abs(literal) in self._shared:
                renamed.append(literal)
            elif literal > 0:
                renamed.append(literal + self._offset)
            else:
                renamed.append(literal - self._offset)
        return renamed
