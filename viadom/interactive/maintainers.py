"""What keeps the domains closed under one set of posted constraints, and perhaps a budget."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from viadom.consistency.algorithms import Algorithm, create_algorithm
from viadom.consistency.checks import Level
from viadom.consistency.gic import GIC1, GIC4
from viadom.consistency.run import OutOfMemory, Pruning, Run
from viadom.consistency.solutions import SolutionTable
from viadom.models.constraints import Constraint
from viadom.models.index import Mask
from viadom.models.money import Money
from viadom.oracles.budget import BudgetOracle
from viadom.oracles.contract import Answer, Oracle
from viadom.runtime.deadline import OutOfTime

if TYPE_CHECKING:
    from viadom.diagrams.store import Diagrams
    from viadom.interactive.justifications import Justifications


class Maintainer:
    """An oracle, an engine and an algorithm, for the network with one set of posted constraints."""

    def __init__(self, oracle: Oracle, level: Level, algorithm: str | None) -> None:
        self.oracle, self.engine = oracle, oracle.shared_propagator()
        self.algorithm: Algorithm = create_algorithm(oracle, level, algorithm)
        #: Settles single values by search, whatever the level.
        self.prover = GIC4(oracle, self.engine)
        if isinstance(self.algorithm, GIC1):
            self.prover.solutions = self.algorithm.solutions
        self.solutions = self.prover.solutions
        self.justifications: Justifications | None = None

    def enforce(self, pruning: Pruning, run: Run) -> Pruning:
        """Raises `WipeOut`. A limit leaves values unproved."""
        with suppress(OutOfTime, OutOfMemory):
            run.prepare(self.oracle)
            self.algorithm.enforce(pruning, run)
        return pruning

    def search(
        self,
        run: Run,
        within: Mask,
        value: int | None = None,
        prefer: Mask | None = None,
        effort: int | None = None,
    ) -> Answer:
        """Ask the oracle, and keep its solution as a witness."""
        answer = run.ask(self.oracle, within, value, prefer, effort)
        if answer.solution is not None:
            self.solutions.add(answer.solution)
        return answer

    def recall_or_search(self, run: Run, within: Mask, value: int | None = None) -> Answer:
        known = self.solutions.find(within, value)
        run.reused_witnesses += known is not None
        return self.search(run, within, value) if known is None else Answer.found(known)


class BudgetMaintainer(Maintainer):
    """Its closure is GIC whatever the level, since one pass over the diagram gives that.

    While there is no diagram, the `searcher` stands in, with the budget as a constraint.
    """

    oracle: BudgetOracle

    def __init__(
        self,
        diagrams: Diagrams,
        posted: tuple[Constraint, ...],
        budget: Money,
        plain: Maintainer,
        make_searcher: Callable[[], Maintainer],
    ) -> None:
        self.oracle = BudgetOracle(diagrams, posted, budget, lambda: self.searcher.oracle)
        self.engine, self.solutions = plain.engine, SolutionTable(len(self.oracle.index))
        self._make_searcher = make_searcher

    @cached_property
    def searcher(self) -> Maintainer:
        return self._make_searcher()

    def enforce(self, pruning: Pruning, run: Run) -> Pruning:
        possible = self.oracle.possible(pruning.domains, run.deadline)
        if possible is None:
            return pruning if run.deadline.expired else self.searcher.enforce(pruning, run)
        run.took("budget's pass")
        pruning.close(possible)
        return pruning
