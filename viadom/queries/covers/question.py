"""What `cover` and `coverage` are asked about: which products there are, and which tuples count."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Integral, Real

import numpy as np

from viadom.consistency.gic import GIC4
from viadom.consistency.run import Pruning, Run
from viadom.errors import InputError, shortened
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Indices, Mask, Solution
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.contract import Oracle
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime


class Question:
    """The products of a network `within` some domains, and the tuples of its `counted` variables.

    Whatever asks the oracle may raise `OutOfTime`, also if the oracle gives up.
    """

    def __init__(
        self, network: Network, within: Mask, counted: Mask, strength: int, oracle: OracleSpec, run: Run
    ) -> None:
        _require_strength(strength, int(np.count_nonzero(counted)))
        self.network = network
        self.index = network.index
        self.within = within
        self.counted = counted
        self.strength = int(strength)
        self.run = run
        self._spec = oracle

    @cached_property
    def oracle(self) -> Oracle:
        return create_oracle(self.network, self._spec)

    def under(self, decisions: Iterable[Decision]) -> Question:
        listed = _listed(decisions)
        if not listed:
            return self
        network = self.network
        if constraints := posted(listed):
            network = network.with_constraints(constraints)
        budget = budget_among(listed)
        if budget is not None and (network.budget is None or budget < network.budget):
            network = network.with_budget(budget)
        within = narrowed(self.index, self.within, listed)
        return Question(network, within, self.counted, self.strength, self._spec, self.run)

    def numbers_of(self, values: Mapping[str, Value]) -> Indices:
        return np.array([self.index.of(*pair) for pair in values.items()], np.int64)

    def solve(self, values: Sequence[int] | Indices) -> Solution | None:
        """A solution with these values, which are of different variables, or `None` if there is none."""
        answer = self.run.ask(self.oracle, self._assuming(values))
        if answer.solution is None and not answer.is_refuted:
            raise OutOfTime
        return answer.solution

    def forced_by(self, values: Indices) -> Mask:
        """The values of counted variables that are in every solution with these. There must be such a solution."""
        pruning = self._pruning(self._assuming(values))
        if np.count_nonzero(pruning.unproved) > np.count_nonzero(self.counted):
            self._gic.enforce(pruning, self.run)
            if not pruning.is_finished:
                raise OutOfTime
        is_settled = self.counted & (self.index.sizes(pruning.domains) == 1)
        return pruning.domains & is_settled[self.index.owner]

    def remove_dead_values(self) -> None:
        """There must be a solution. This only spares work, so it gets half of the time, and may leave some."""
        deadline = self.run.deadline
        pruning = self._pruning(self.within)
        with suppress(OutOfTime):
            self._gic.enforce(
                pruning, Run(deadline if math.isinf(deadline.remaining) else deadline.remaining / 2)
            )
        self.within = pruning.domains

    def most_tuples(self) -> int:
        """How many there would be if there were no constraints."""
        counts = [1] + [0] * self.strength
        for size in self.index.sizes(self.within)[self.counted].tolist():
            for length in range(self.strength, 0, -1):
                counts[length] += size * counts[length - 1]
        return counts[-1]

    @cached_property
    def _gic(self) -> GIC4:
        return GIC4(self.oracle, self.oracle.shared_propagator())

    def _pruning(self, within: Mask) -> Pruning:
        pruning = Pruning(within)
        pruning.unproved &= self.counted[self.index.owner]
        pruning.is_partial = not self.counted.all()
        return pruning

    def _assuming(self, values: Sequence[int] | Indices) -> Mask:
        numbers = np.asarray(values, np.int64)
        within = self.within.copy()
        within[self.index.values_of(self.index.owner[numbers])] = False
        within[numbers] = self.within[numbers]
        return within


def bytes_in(memory_limit: float) -> float:
    if not (isinstance(memory_limit, Real) and memory_limit > 0):
        raise InputError(f"A memory limit is a number of megabytes above 0, not {memory_limit!r}.")
    return memory_limit * 2**20


def _require_strength(strength: int, variable_count: int) -> None:
    if not isinstance(strength, Integral) or strength not in (2, 3):
        raise InputError(f"The strength is 2, for pairs, or 3, for triples; not {strength!r}.")
    if variable_count < strength:
        cure = "Name more variables" + (", or ask for strength 2" if variable_count == 2 else "")
        raise InputError(
            f"Strength {strength} needs at least {strength} variables, and there "
            f"{'is' if variable_count == 1 else 'are'} {variable_count} to cover. {cure}."
        )


def _listed(decisions: Iterable[Decision]) -> list[Decision]:
    listed = list(decisions) if isinstance(decisions, Iterable) else None
    if listed is None or not all(isinstance(each, Decision) for each in listed):
        raise InputError(
            f"Give the decisions as a list of Decision, not {shortened(repr(decisions), 60)}. "
            "For a mapping from variables to values, use assign."
        )
    return listed
