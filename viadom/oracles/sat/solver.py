"""PySAT's solvers behind one interface that can be steered, stopped and interrupted."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from viadom.errors import InputError, unknown_name
from viadom.models.index import Indices, Mask
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.threads import BackgroundSolve

if TYPE_CHECKING:
    from viadom.flat.cnf.formula import Clauses

#: The solvers whose order of branching can be set.
_ORDERED = (
    "minisat22",
    "minisatgh",
    "minisatep",
    "minicard",
    "glucose3",
    "glucose4",
    "glucose42",
    "gluecard3",
    "gluecard4",
)
_CADICAL = ("cadical153", "cadical195", "cadical300")
SOLVERS = (*_CADICAL, *_ORDERED, "maplechrono", "maplecm", "maplesat", "mergesat3", "ergo")
_REFUSED = {
    "kissat": "ignores assumptions",
    "lingeling": "cannot be stopped",
    "cadical103": "cannot be steered",
    "crypto": "cannot be steered",
}

#: A solver that cannot be interrupted searches in slices of about this many conflicts times clauses.
_SLICE_WORK, _LONGEST_SLICE = 20_000_000, 150
#: Most queries end within these budgets, and so are not worth a thread.
_FEW_CONFLICTS, _FEW_PROPAGATIONS = 50, 500_000


def require_usable(name: str) -> None:
    for prefix, reason in _REFUSED.items():
        if name.casefold().startswith(prefix):
            raise InputError(
                f"The SAT solver {name!r} {reason}, so it cannot be an oracle. Try sat:cadical195."
            )
    if name not in SOLVERS:
        raise unknown_name("SAT solver", name, SOLVERS)


class Solver:
    def __init__(self, name: str, clauses: Clauses) -> None:
        from pysat import solvers

        self._name, self._unloaded = name, clauses
        # The wrapper frees the solver when it is dropped, so it is kept, though calls skip it for speed.
        self._wrapper = solvers.Solver(name=getattr(solvers.SolverNames, name)[0])
        self._solver = self._wrapper.solver
        self._background: BackgroundSolve[bool | None] | None = None
        if name in ("cadical195", "cadical300"):
            # Else it keeps its trail from one solve to the next, and so never sees new phases.
            self._solver.configure({"ilb": 0})

    def load(self, deadline: Deadline) -> None:
        """Load the clauses that are still missing; call it before each query. May raise `OutOfTime`."""
        if self._background is not None:
            self._background.wait(deadline)
            self._background = None
            self._solver.clear_interrupt()
        add = self._solver.add_clause
        for clause in self._unloaded:
            add(clause)
            deadline.check()

    def count(self, what: str) -> int:
        """The "decisions" or "conflicts" so far."""
        return self._solver.accum_stats()[what]

    def set_phases(self, literals: list[int]) -> None:
        self._solver.set_phases(literals)

    def steer(self, literals: Indices, wanted: Mask, priorities: Indices) -> None:
        """Try to make the `wanted` literals true; if the solver allows it, in the order of `priorities`."""
        chosen = literals[wanted]
        if self._name in _ORDERED:
            self._solver.set_activities(zip(np.abs(chosen).tolist(), priorities.astype(float).tolist()))
        else:
            # It may branch on any value, so it must turn the others down.
            self._solver.set_phases((-literals[~wanted]).tolist())
        self._solver.set_phases(chosen.tolist())

    def solve(self, assumptions: list[int], deadline: Deadline, effort: int | None) -> bool | None:
        """`None` means unknown.

        No call lets PySAT install its handler for Ctrl-C, which jumps out of the solver and blocks SIGINT.
        """
        if deadline.expired:
            return None
        search = self._search_in_slices if self._name in _CADICAL else self._search_until_interrupted
        return search(assumptions, deadline, 1 << 62 if effort is None else max(effort, 1))

    def _search_until_interrupted(
        self, assumptions: list[int], deadline: Deadline, effort: int
    ) -> bool | None:
        # Through the wrapper, so that a search which outlives this object keeps the solver alive.
        search = partial(self._wrapper.solve_limited, assumptions, expect_interrupt=True)
        # Glucose looks at its budgets only when it restarts, which can be too long to wait for.
        if not self._name.startswith("glu"):
            before = self.count("conflicts")
            self._solver.conf_budget(min(effort, _FEW_CONFLICTS))
            self._solver.prop_budget(_FEW_PROPAGATIONS)
            outcome = search()
            if outcome is not None or (effort := effort - (self.count("conflicts") - before)) <= 0:
                return outcome
        self._solver.prop_budget(1 << 60)
        self._solver.conf_budget(effort)
        self._background = BackgroundSolve(search, self._solver.interrupt)
        try:
            return self._background.result(deadline)
        except OutOfTime:
            return None

    def _search_in_slices(self, assumptions: list[int], deadline: Deadline, effort: int) -> bool | None:
        """CaDiCaL holds the GIL, so Python sees Ctrl-C and the clock only between slices."""
        import pysolvers

        search = getattr(pysolvers, f"{self._name}_solve_lim")
        longest = min(_LONGEST_SLICE, 10 + _SLICE_WORK // (self._solver.nof_clauses() + 1))
        budget = _FEW_CONFLICTS
        while effort > 0 and not deadline.expired:
            budget = min(budget, longest, effort)
            self._solver.conf_budget(budget)
            if outcome := search(self._solver.cadical, assumptions, False):
                self._solver.status, self._solver.prev_assumps = outcome > 0, assumptions
                return outcome > 0
            effort, budget = effort - budget, 2 * budget
        return None

    def model(self, last: int) -> Indices:
        """The true literal of each variable from 1 to `last`."""
        return np.fromiter(self._solver.get_model(), np.int64, last)

    def core(self) -> list[int]:
        return self._solver.get_core() or []
