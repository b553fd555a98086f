"""Why decisions conflict, and which of them to give up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from viadom.consistency.run import Run, WipeOut
from viadom.diagrams.memory import TooWide
from viadom.diagrams.store import Diagrams
from viadom.errors import Undecided, ViadomError
from viadom.interactive.budget_conflicts import BudgetConflicts, Conflict
from viadom.interactive.workspace import Workspace
from viadom.models.constraints import Constraint
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Mask
from viadom.models.money import Money
from viadom.models.network import Network, prices_of, with_only
from viadom.models.prices import within_budget
from viadom.oracles.budget import BudgetOracle
from viadom.oracles.contract import Oracle
from viadom.queries.conflict import Explanation, Shrinking, Test, constraints_test, find_conflict, is_refuted


class ImpossibleDecision(ViadomError, ValueError):
    """The `decision` conflicts with those in the `explanation`. It is `None` if they conflict among themselves."""

    def __init__(self, decision: Decision | None, explanation: Explanation) -> None:
        super().__init__(decision, explanation)
        self.decision, self.explanation = decision, explanation

    def __str__(self) -> str:
        if self.decision is not None:
            return f"{self.decision} is impossible, because of {self.explanation}."
        cure = " Retract one of those first." * bool(self.explanation.decisions)
        return f"No solution is left, because of {self.explanation}.{cure}"


class InconsistentModel(ViadomError, ValueError):
    """The `network` has no solution, so there is nothing to configure."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.network = network

    @cached_property
    def explanation(self) -> Explanation | None:
        """A minimal set of constraints in conflict. It is worked out on first use."""
        return find_conflict(self.network)

    def __str__(self) -> str:
        return f"{self.network.name or 'The model'} has no solution."


@dataclass
class Question:
    """Which decisions, with those `given`, rule out `value`; or, with no value, leave no solution?"""

    workspace: Workspace
    root: Mask
    run: Run
    value: int | None = None
    given: tuple[Decision, ...] = ()
    #: Ask the oracle even if the level is weaker than GIC.
    exactly: bool = False

    def test(self, decisions: list[Decision]) -> list[Decision] | None:
        self.run.deadline.check()
        index, together = self.workspace.index, [*decisions, *self.given]
        if not (self.exactly or self.workspace.traits.is_global):
            try:
                pruning = self.workspace.closure(self.root, together, self.run)
            except WipeOut:
                return decisions
            if self.value is not None and not pruning.domains[self.value]:
                return decisions
            if not pruning.is_finished:
                raise Undecided
            return None
        domains = narrowed(index, self.root, together)
        answer = self.workspace.maintainer(together).recall_or_search(self.run, domains, self.value)
        if not is_refuted(lambda: answer):
            return None
        core = answer.core
        if core is None:
            return decisions
        return [
            each
            for each in decisions
            if each.variable is None or (core > narrowed(index, core, [each])).any()
        ]

    def explanation(self, conflict: Sequence[Decision], with_constraints: bool = False) -> Explanation:
        decisions = self._minimal(conflict)
        together = [*decisions.items, *self.given]
        cheapest = None if budget_among(together) is None else self._cheapest(together)
        if not with_constraints:
            return Explanation(decisions.items, None, decisions.is_minimal, cheapest)
        constraints = Shrinking(self.workspace.network.constraints, self._constraints_test(together))
        is_minimal = decisions.is_minimal and constraints.is_minimal
        return Explanation(decisions.items, constraints.items, is_minimal, cheapest)

    def is_under_budget(self, decisions: Sequence[Decision]) -> bool:
        """Whether a budget bears on these decisions, and `test` is exact on all their parts, as a diagram is."""
        if self.exactly or self.workspace.traits.is_global:
            return budget_among(self.workspace.with_own_budget([*decisions, *self.given])) is not None
        return budget_among(self.given) is not None

    def _minimal(self, conflict: Sequence[Decision]) -> Conflict:
        if self.is_under_budget(conflict):
            given = list(self.given)
            if self.value is not None:
                given.append(Decision.assign(*self.workspace.index.pair(self.value)))
            if by_passes := BudgetConflicts.of(self.workspace, conflict, given, self.run):
                return by_passes.minimal(np.ones(len(conflict), np.bool_))
        found = Shrinking(conflict, self.test)
        return Conflict(found.items, found.is_minimal)

    def _cheapest(self, decisions: list[Decision]) -> Money | None:
        """The price that the budget among these decisions fails to reach, if that can be proved."""
        others = [each for each in decisions if each.kind != "budget"]
        if self.value is not None:
            others.append(Decision.assign(*self.workspace.index.pair(self.value)))
        with suppress(WipeOut):
            pricing = self.workspace.pricing(others, self.run)
            if (bound := pricing.cheapest()).solution is not None:
                return pricing.money(bound.least)
        return None

    def _constraints_test(self, decisions: list[Decision]) -> Test[Constraint]:
        network, index, budget = self.workspace.network, self.workspace.index, budget_among(decisions)
        domains, given = narrowed(index, index.mask(), decisions), posted(decisions)
        if budget is None:
            return constraints_test(
                self.workspace.maintainer(decisions).oracle, given, domains, self.value, self.run
            )

        def searcher(part: Network) -> Oracle:
            limit = within_budget(prices_of(part), part.domains, budget)
            return self.workspace.plain.oracle.for_network(part.with_constraints([limit]))

        def test(constraints: list[Constraint]) -> list[Constraint] | None:
            """A diagram has no constraint that could be switched off, so each test compiles its own."""
            self.run.deadline.check()
            part, within = with_only(network, [*constraints, *given]), index.assume(domains, self.value)
            if not index.sizes(within).all():
                return constraints
            (diagrams := Diagrams(part)).narrow_root(within)
            oracle = BudgetOracle(diagrams, (), budget, partial(searcher, part))
            return constraints if is_refuted(lambda: self.run.ask(oracle, within)) else None

        return test

    def fewest_to_give_up(self, decisions: Sequence[Decision]) -> dict[Decision, tuple[Decision, ...]] | None:
        """Each with a minimal set of those that stay and conflict with it. `None` if no number would do.

        The question has no `value`. May raise `OutOfTime` or `Undecided`.
        """
        with suppress(TooWide):
            if by_passes := self._compiled(decisions):
                stays = by_passes.most_that_stay()
                if stays is None:
                    return None
                numbers = np.flatnonzero(~stays).tolist()
                return {decisions[number]: by_passes.minimal(stays, number).items for number in numbers}
        given_up = next(self.repairs(decisions), None)
        if given_up is None:
            return None
        kept = [each for each in decisions if each not in given_up]
        return {
            each: Shrinking(kept, replace(self, given=(each, *self.given)).test).items for each in given_up
        }

    def _compiled(self, decisions: Sequence[Decision]) -> BudgetConflicts | None:
        if not self.is_under_budget(decisions):
            return None
        diagrams = self.workspace.diagrams
        diagrams.in_good_time(posted([*decisions, *self.given]), diagrams.root, self.run.deadline)
        return BudgetConflicts.of(self.workspace, decisions, self.given, self.run)

    def repairs(self, decisions: Sequence[Decision]) -> Iterator[tuple[Decision, ...]]:
        """The minimal sets that hit every conflict (Reiter, 1987), smallest first. Conflicts are found as needed."""
        from pysat.examples.hitman import Hitman

        with Hitman(htype="sorted") as hitting_sets:
            while (given_up := hitting_sets.get()) is not None:
                conflict = self.test([each for each in decisions if each not in given_up])
                if conflict is None:
                    yield tuple(each for each in decisions if each in given_up)
                    if not given_up:
                        return
                    hitting_sets.block(given_up)
                elif smallest := Shrinking(conflict, self.test).items:
                    hitting_sets.hit(smallest)
                else:
                    return
