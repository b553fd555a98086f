"""Clauses on 0/1 variables as arrays, so that a large feature model needs no object for each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from viadom.models.constraints import Clause
from viadom.models.index import Indices


@dataclass(eq=False)
class ClauseList:
    """Clause `c` is `literals[start[c]:start[c + 1]]`, where `4 * x + 2 * a` says that variable `x` is `a`."""

    variables: tuple[str, ...]
    start: Indices
    literals: Indices
    #: The clauses in which a variable stands twice.
    repeating: Indices

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def constraints(self) -> tuple[Clause, ...]:
        """Made on first use. A constraint is known by its identity, so threads that race here get the same ones."""
        return self.make_constraints(iter)

    def make_constraints(self, watch: Callable[[Iterable[Clause]], Iterable[Clause]]) -> tuple[Clause, ...]:
        """They pass through `watch`, which may raise an exception to stop the work."""
        if "_made" not in vars(self):
            distinct = [(name, value, True) for name in self.variables for value in (0, 1)]
            literals = tuple(map(distinct.__getitem__, (self.literals >> 1).tolist()))
            clauses = (Clause(literals[a:b]) for a, b in pairwise(self.start.tolist()))
            vars(self).setdefault("_made", tuple(watch(clauses)))
        return vars(self)["_made"]

    @property
    def largest_arity(self) -> int:
        arities = np.diff(self.start)
        for clause in self.repeating.tolist():
            arities[clause] = len(
                set((self.literals[self.start[clause] : self.start[clause + 1]] >> 2).tolist())
            )
        return int(arities.max(initial=0))
