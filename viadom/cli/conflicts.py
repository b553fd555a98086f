"""Exact questions about partial assignments, without the cost of a closure first."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from viadom import (
    Check,
    Configurator,
    Decision,
    Explanation,
    ImpossibleDecision,
    Money,
    Network,
    Undecided,
    Value,
)
from viadom.oracles import Deadline, OracleSpec


class Judge:
    """All its questions share one time limit. Each may raise `Undecided`."""

    def __init__(
        self, network: Network, oracle: OracleSpec, timeout: float | None, budget: Money | None
    ) -> None:
        self.deadline = Deadline(timeout)
        self.budget = budget
        self._configurator = Configurator(network, _no_checks, oracle, timeout=self.deadline, history=0)
        self._oracle = oracle

    def conflict(self, assignment: Mapping[str, Value]) -> Explanation | None:
        """A minimal part of `assignment` that no solution has, at any price. `None` if one has all of it."""
        return self._configurator.conflict(assignment)

    def overrun(self, assignment: Mapping[str, Value]) -> Explanation | None:
        """For an `assignment` with no conflict: a minimal part of it that the budget cannot pay for, if any."""
        if self.budget is None:
            return None
        buyer, decisions = self._buyer, [Decision.assign(*pair) for pair in assignment.items()]
        try:
            for step in (decisions, [*decisions, Decision.budget(self.budget)]):
                buyer.set_decisions(step)
        except ImpossibleDecision as error:
            return error.explanation
        if buyer.undecided:
            raise Undecided
        return None

    @cached_property
    def _buyer(self) -> Configurator:
        network = self._configurator.network
        return Configurator(network, oracle=self._oracle, timeout=self.deadline, history=0)


def values_in(conflict: Explanation) -> dict[str, Value]:
    return {each.variable: each.values[0] for each in conflict.decisions if each.variable is not None}


def _no_checks(network: Network) -> Iterator[Check]:
    """The weakest level. `Configurator.conflict` is exact under any."""
    return iter(())
