"""Exact questions about partial assignments, without the cost of a closure first."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from viadom.consistency.checks import Check
from viadom.errors import Undecided
from viadom.interactive.configurator import Configurator
from viadom.interactive.explanations import ImpossibleDecision
from viadom.models.decisions import Decision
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

    def overrun(self, assignment: Mapping[str, Value]) -> Explanation | None:
        """For an `assignment` with no conflict: a minimal part of it that the budget cannot pay for, if any."""
        if self.budget is None:
            return None
        decisions = [Decision.assign(variable, value) for variable, value in assignment.items()]
        try:
            # The budget comes last, so that it is the decision that is refused.
            self._buyer.set_decisions(decisions)
            self._buyer.set_decisions([*decisions, Decision.budget(self.budget)])
        except ImpossibleDecision as error:
            return error.explanation
        if self._buyer.undecided:
            raise Undecided
        return None

    @cached_property
    def _buyer(self) -> Configurator:
        return Configurator(self.network, oracle=self._oracle, timeout=self._deadline, history=0)


def values_in(conflict: Explanation) -> dict[str, Value]:
    return {each.variable: each.values[0] for each in conflict.decisions if each.variable is not None}


def _no_checks(network: Network) -> Iterator[Check]:
    """The weakest level. `Configurator.conflict` is exact under any."""
    return iter(())
