"""Minimal reasons, quickly enough to give one for each of hundreds of findings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from viadom.consistency.run import Run
from viadom.errors import Undecided
from viadom.models.constraints import Constraint
from viadom.models.index import Mask
from viadom.models.network import Assignment, assembled, starting_domains
from viadom.oracles.contract import Oracle
from viadom.queries.conflict import Explanation, Shrinking, Test, constraints_test

#: After this many wipe-outs in a row, propagation is given up as a lead.
_MOST_CULPRITS = 20
#: So few suspects are mostly all needed, and leaving out halves of them would only double the queries.
_FEW = 64


def view_of(oracle: Oracle, constraints: Sequence[Constraint]) -> Oracle:
    """All the variables, under only these constraints."""
    network = oracle.network
    if len(constraints) == len(network.constraints):
        return oracle
    return oracle.view(assembled(dict(network.domains.items()), constraints))


@dataclass(frozen=True)
class Refutation:
    """The constraints `among`, but for `without` and with those `given`, leave no solution within `assign`."""

    oracle: Oracle
    among: tuple[Constraint, ...]
    assign: Assignment
    without: Constraint | None = None
    given: tuple[Constraint, ...] = ()

    def reason(self, run: Run) -> Explanation:
        """May raise `OutOfTime`."""
        domains, others = starting_domains(self.oracle.network, self.assign), list(self.among)
        if self.without:
            others.remove(self.without)
        test = constraints_test(self.oracle, self.given, domains, None, run)
        suspects = self._suspects([*others, *self.given], domains, run)
        with suppress(Undecided):
            if suspects is not None and test(suspects) is not None:
                others = suspects
            if len(others) <= _FEW:
                return Explanation((), _one_by_one(others, test))
        found = Shrinking(others, test)
        return Explanation((), found.items, found.is_minimal)

    def _suspects(self, active: list[Constraint], domains: Mask, run: Run) -> list[Constraint] | None:
        """The constraints on which a wipe-out seems to rest, if propagation alone comes to one."""
        index, culprit = self.oracle.index, None
        # Blame can be read only from a propagation that succeeds, so each constraint that fails is set aside.
        for _ in range(_MOST_CULPRITS):
            run.deadline.check()
            engine = view_of(self.oracle, active).shared_propagator()
            if (left := engine.propagate(domains, None, run.deadline)) is not None:
                break
            if (culprit := engine.culprit()) is None:
                return None
            active.remove(culprit)
        if culprit is None or left is None:
            return None
        suspects, unexplained, pending = {culprit}, domains > left, {culprit}
        while pending:
            values = index.values_of(index.numbers({name for each in pending for name in each.scope}))
            values = values[unexplained[values]]
            unexplained[values] = False
            pending = set(engine.blame(values)) - suspects
            suspects |= pending
        found = list(suspects.difference(self.given))
        return [found[at] for at in np.argsort(self.oracle.network.positions(found))]


def _one_by_one(conflict: list[Constraint], test: Test[Constraint]) -> tuple[Constraint, ...]:
    for constraint in tuple(conflict):
        if test(rest := [each for each in conflict if each is not constraint]) is not None:
            conflict = rest
    return tuple(conflict)
