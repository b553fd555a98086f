"""Exact questions about partial assignments, without the cost of a closure first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from viadom.consistency.checks import Check
from viadom.errors import Undecided
from viadom.interactive.configurator import Configurator
from viadom.interactive.explanations import ImpossibleDecision
from viadom.models.decisions import Decision, budget_among
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec
from viadom.queries.conflict import Explanation
from viadom.runtime.deadline import Deadline


class Feasibility:
    """Tells what the constraints forbid from what the network's budget cannot pay for.

    Each question may raise `Undecided`.
    """

    def __init__(self, network: Network, oracle: OracleSpec, deadline: Deadline) -> None:
        self.budget = network.budget
        #: The network without its budget.
        self.network = network.with_budget(None)
        self._oracle = oracle
        self._deadline = deadline
        self._searcher = Configurator(self.network, _no_checks, oracle, timeout=deadline, history=0)

    def conflict(self, assignment: Mapping[str, Value]) -> Explanation | None:
        """A minimal part of `assignment` that no solution has, at any price. `None` if one has all of it."""
        return self._searcher.conflict(assignment)

    def conflict_with(
        self, assignment: Mapping[str, Value], others: Sequence[Decision]
    ) -> Explanation | None:
        """As `conflict`, with `others` that exclude, restrict or post. A budget among them is left to `overrun`."""
        refusal = self._refusal(_without_budget(assignment, others))
        if refusal is None:
            return None
        if refusal.decision is None:
            return refusal.explanation
        return replace(refusal.explanation, decisions=(*refusal.explanation.decisions, refusal.decision))

    def overrun(self, assignment: Mapping[str, Value], others: Sequence[Decision] = ()) -> Explanation | None:
        """For decisions with no conflict: a minimal part of them that the budget cannot pay for, if any.

        A budget among the `others` counts if it is the lower one.
        """
        budgets = [amount for amount in (self.budget, budget_among(others)) if amount is not None]
        if not budgets:
            return None
        decisions = _without_budget(assignment, others)
        # The budget comes last, so that it is the decision that is refused.
        refusal = self._refusal(decisions, [*decisions, Decision.budget(min(budgets))])
        return None if refusal is None else refusal.explanation

    def _refusal(self, *steps: Sequence[Decision]) -> ImpossibleDecision | None:
        try:
            for decisions in steps:
                self._buyer.set_decisions(decisions)
        except ImpossibleDecision as error:
            return error
        if self._buyer.undecided:
            raise Undecided
        return None

    @cached_property
    def _buyer(self) -> Configurator:
        return Configurator(self.network, oracle=self._oracle, timeout=self._deadline, history=0)


def values_in(conflict: Explanation) -> dict[str, Value]:
    assignments = (each for each in conflict.decisions if each.kind == "assign")
    return {each.variable: each.values[0] for each in assignments if each.variable is not None}


def _without_budget(assignment: Mapping[str, Value], others: Sequence[Decision]) -> list[Decision]:
    assigned = [Decision.assign(variable, value) for variable, value in assignment.items()]
    return assigned + [each for each in others if each.kind != "budget"]


def _no_checks(network: Network) -> Iterator[Check]:
    """The weakest level. `Configurator.conflict` is exact under any."""
    return iter(())
