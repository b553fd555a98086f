"""The mutable machinery behind configurators: oracles, witnesses and supports."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from viadom.consistency.checks import Level, traits_of
from viadom.consistency.gic import GIC1
from viadom.consistency.names import as_level
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.diagrams.store import Diagrams
from viadom.errors import LevelError, ViadomError
from viadom.interactive.maintainers import BudgetMaintainer, Maintainer
from viadom.models.constraints import Constraint
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.evaluation import satisfies
from viadom.models.index import Mask
from viadom.models.money import Money
from viadom.models.network import prices_of
from viadom.models.prices import within_budget
from viadom.oracles.contract import Oracle
from viadom.queries.price_search import PriceSearch
from viadom.queries.prices import Pricing
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

#: Algorithms are kept for this many sets of posted constraints and budgets.
_REMEMBERED = 8


def subject_of(decision: Decision) -> str | Constraint | None:
    return decision.variable if decision.constraint is None else decision.constraint


class Workspace:
    """Serves one operation at a time. What it knows holds whatever the decisions, so any configurator can use it.

    That is so because each maintainer keeps only whole solutions of its own network, and a solution is tested against
    the present domains whenever it is used. No removal is kept: those belong to a configurator's trace.
    """

    def __init__(
        self, oracle: Oracle, level: Level, algorithm: str | None, diagrams: Diagrams, asked: Mask | None
    ) -> None:
        self.network, self.index, self.level = oracle.network, oracle.index, level
        self.traits, self.diagrams = traits_of(level), diagrams
        self.plain = Maintainer(oracle, level, algorithm)
        #: The values that steps are to prove, if not all. Only GIC1 to GIC4 can leave some out.
        self.asked = asked if isinstance(self.plain.algorithm, GIC1) else None
        #: That of the operation that it serves.
        self.deadline = NEVER
        self._algorithm, self._widest = algorithm, oracle
        self._extended: OrderedDict[tuple[tuple[Constraint, ...], Money | None], Maintainer] = OrderedDict()
        self._price_searches: dict[tuple[Constraint, ...], PriceSearch] = {}

    def maintainer(self, decisions: Sequence[Decision]) -> Maintainer:
        key = constraints, budget = posted(decisions), budget_among(decisions)
        if not constraints and budget is None:
            return self.plain
        if key not in self._extended:
            self._extended[key] = (
                self._new_maintainer(constraints)
                if budget is None
                else self._new_budget_maintainer(constraints, budget)
            )
            if len(self._extended) > _REMEMBERED:
                self._extended.popitem(last=False)
        self._extended.move_to_end(key)
        return self._extended[key]

    def as_asked(self, pruning: Pruning) -> Pruning:
        """Take the values that nobody asks for off those that are to be proved."""
        if self.asked is not None:
            pruning.unproved &= self.asked
            pruning.is_partial = True
        return pruning

    def with_own_budget(self, decisions: Sequence[Decision]) -> Sequence[Decision]:
        """The diagrams know nothing of a budget that is part of the network."""
        budget = self.network.budget
        return decisions if budget is None else [*decisions, Decision.budget(budget)]

    def pricing(self, decisions: Sequence[Decision], run: Run) -> Pricing:
        return Pricing(self.diagrams, decisions, partial(self._price_search, posted(decisions)), run)

    def closure(self, root: Mask, decisions: Sequence[Decision], run: Run) -> Pruning:
        """What the level leaves after just these `decisions`. Raises `WipeOut`."""
        if not self.traits.follows_decisions:
            return self.maintainer(decisions).enforce(Pruning(narrowed(self.index, root, decisions)), run)
        # A time limit may have cut the root's own pass short.
        pruning = self.plain.enforce(Pruning(root), run)
        is_finished = pruning.is_finished
        for count, decision in enumerate(decisions, 1):
            pruning = Pruning(
                narrowed(self.index, pruning.domains, [decision]), decided=[subject_of(decision)]
            )
            is_finished &= self.maintainer(decisions[:count]).enforce(pruning, run).is_finished
        pruning.unproved[:] = pruning.domains & (not is_finished)
        return pruning

    def forget_old(self) -> None:
        for maintainer in (self.plain, *self._extended.values()):
            maintainer.solutions.forget_old()

    def _price_search(self, constraints: tuple[Constraint, ...]) -> PriceSearch:
        """Only the last is kept."""
        if (search := self._price_searches.get(constraints)) is None:
            oracle = self.plain.oracle.for_network(self.diagrams.network_with(constraints))
            self._price_searches = {constraints: (search := PriceSearch(oracle, self.diagrams.costs))}
        return search

    def _new_budget_maintainer(self, constraints: tuple[Constraint, ...], budget: Money) -> Maintainer:
        def searcher() -> Maintainer:
            limit = within_budget(prices_of(self.network), self.network.domains, budget)
            oracle = self.plain.oracle.for_network(self.network.with_constraints([*constraints, limit]))
            return self._with_known_solutions(
                Maintainer(oracle, as_level("gic"), None), [*constraints, limit]
            )

        # A constraint that cannot be solved raises here.
        plain = self.maintainer(list(map(Decision.post, constraints)))
        least = budget if self.network.budget is None else min(budget, self.network.budget)
        return BudgetMaintainer(self.diagrams, constraints, least, plain, searcher)

    def _new_maintainer(self, constraints: Sequence[Constraint]) -> Maintainer:
        """Only a new constraint needs a new oracle. Fewer constraints are a view on the last one."""
        network = self.network.with_constraints(constraints)
        if network.is_part_of(self._widest.network):
            oracle = self._widest.view(network)
        else:
            oracle = self.plain.oracle.for_network(network)
            # A constraint that cannot be solved raises here, and must not stay behind in the widest oracle.
            oracle.shared_propagator().flattened(NEVER)
            self._widest = oracle
        return self._with_known_solutions(Maintainer(oracle, self.level, self._algorithm), constraints)

    def _with_known_solutions(self, maintainer: Maintainer, constraints: Sequence[Constraint]) -> Maintainer:
        """Those of the plain network that the evaluator accepts for these constraints too, in half the time left."""
        known, share = self.plain.solutions, Deadline(self.deadline.remaining / 2)
        scope = self.index.numbers({variable for constraint in constraints for variable in constraint.scope})
        holds = np.zeros(len(known), np.bool_)
        for row, solution in enumerate(known):
            if share.expired:
                break
            assignment = self.index.assignment(solution[scope])
            holds[row] = all(satisfies(assignment, constraint) for constraint in constraints)
        maintainer.solutions.extend(known.rows[holds])
        return maintainer


class WorkspacePool:
    """The workspaces that a configurator shares with its copies. There are as many as have run at once."""

    def __init__(self, oracle: Oracle, level: Level, algorithm: str | None, asked: Mask | None) -> None:
        self._first, self._level, self._algorithm = oracle, level, algorithm
        self.diagrams = Diagrams(oracle.network)
        self._idle = [Workspace(oracle, level, algorithm, self.diagrams, asked)]
        self.asked = self._idle[0].asked
        self._root_witnesses = self._idle[0].plain.solutions.rows

    def keep_root(self, workspace: Workspace, root: Mask) -> None:
        self.diagrams.narrow_root(root)
        # Each click propagates on it, and the first should not wait for its layout.
        with suppress(OutOfTime):
            workspace.plain.engine.engaged(workspace.deadline)
        workspace.plain.solutions.pin()
        self._root_witnesses = workspace.plain.solutions.rows.copy()

    @contextmanager
    def borrow(self, deadline: Deadline) -> Iterator[Workspace]:
        """A workspace that Ctrl-C or a bug left in mid-step is not taken back."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = self._new_workspace()
        workspace.forget_old()
        workspace.deadline = deadline
        try:
            yield workspace
        except (ViadomError, WipeOut) as error:
            if not isinstance(error, LevelError):
                self._idle.append(workspace)
            raise
        self._idle.append(workspace)

    def _new_workspace(self) -> Workspace:
        oracle = self._first.for_network(self._first.network)
        workspace = Workspace(oracle, self._level, self._algorithm, self.diagrams, self.asked)
        workspace.plain.solutions.extend(self._root_witnesses)
        workspace.plain.solutions.pin()
        return workspace
