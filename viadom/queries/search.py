"""Backtracking with binary branching: x = a, and then x ≠ a. What is done at each node is left to a subclass."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.algorithms import Algorithm
from viadom.consistency.forward import ForwardChecking
from viadom.consistency.heuristics import Heuristic, create_chooser
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.models.index import Mask, Solution
from viadom.oracles.contract import Oracle, Verdict
from viadom.runtime.deadline import OutOfTime


class _Choice(NamedTuple):
    value: int
    #: The domains before it, packed; `None` if the variable had no other value.
    before: NDArray[np.uint8] | None


class Search(ABC):
    def __init__(self, oracle: Oracle, run: Run) -> None:
        self.oracle, self._index, self._run = oracle, oracle.index, run
        self.nodes = self.failures = 0
        self._assigned = np.zeros(len(self._index.variables), np.bool_)
        self._counted = ~self._assigned

    def solutions(self, start: Mask, counted: Mask | None = None) -> Iterator[Solution]:
        """One of those that agree on the `counted` variables. May raise `OutOfTime` or `OutOfMemory`.

        Those are decided first. So after a solution, the choices on the others lead to no new product.
        """
        index, path = self._index, list[_Choice]()
        if counted is not None:
            self._counted = counted
        self._run.prepare(self.oracle)
        domains = self._filtered(start, None, None)
        while True:
            self._run.deadline.check()
            if domains is not None and (value := self._decision(domains)) is not None:
                has_others = np.count_nonzero(domains[index.siblings(value)]) > 1
                path.append(_Choice(value, np.packbits(domains) if has_others else None))
                self._assigned[index.owner[value]] = True
                domains = self._filtered(index.assume(domains, value), domains, value)
                continue
            if domains is not None and self._is_solution(domains):
                yield np.flatnonzero(domains).astype(np.int32)
                while path and not self._counted[index.owner[path[-1].value]]:
                    self._assigned[index.owner[path.pop().value]] = False
            else:
                self._fail()
            before = None
            while before is None:
                if not path:
                    return
                value, before = path.pop()
                self._assigned[index.owner[value]] = False
            parent = np.unpackbits(before, count=len(index)).view(np.bool_)
            domains = parent.copy()
            domains[value] = False
            domains = self._filtered(domains, parent, value)

    def first(self, start: Mask) -> Solution | None:
        return next(self.solutions(start), None)

    @abstractmethod
    def _filtered(self, domains: Mask, parent: Mask | None, value: int | None) -> Mask | None:
        """What is left at the root, or after `value` was taken or refuted. `None` is a dead end."""

    @abstractmethod
    def _decision(self, domains: Mask) -> int | None:
        """The value to try next, or `None` at a leaf."""

    def _next_among(self, is_open: Mask) -> NDArray[np.int64]:
        """The open variables that are counted or, if there is none, the others."""
        counted = np.flatnonzero(is_open & self._counted)
        return counted if len(counted) else np.flatnonzero(is_open)

    def _is_solution(self, domains: Mask) -> bool:
        return True

    def _fail(self) -> None:
        self.failures += 1

    def _ask(self, domains: Mask) -> Solution | None:
        answer = self._run.ask(self.oracle, domains)
        if answer.verdict is Verdict.UNKNOWN:
            raise OutOfTime
        return answer.solution


class OracleSearch(Search):
    """The oracle searches. To go on after a solution, it is asked about each branch that leaves that one's path."""

    _guide: Solution | None = None
    #: Whether the oracle has already counted the present dead end.
    _is_counted = False

    def first(self, start: Mask) -> Solution | None:
        self._run.prepare(self.oracle)
        if (solution := self._ask(start)) is None:
            self._fail()
        return solution

    def _ask(self, domains: Mask) -> Solution | None:
        nodes, failures = self._run.nodes, self.oracle.failures
        try:
            return super()._ask(domains)
        finally:
            self._is_counted = self.oracle.failures > failures
            self.nodes += self._run.nodes - nodes
            self.failures += self.oracle.failures - failures

    def _fail(self) -> None:
        self.failures += not self._is_counted

    def _filtered(self, domains: Mask, parent: Mask | None, value: int | None) -> Mask | None:
        left, self._is_counted = (
            self.oracle.shared_propagator().propagate(domains, None, self._run.deadline),
            False,
        )
        if value is None or not domains[value]:
            self.nodes += value is not None
            self._guide = None if left is None else self._ask(left)
        return None if self._guide is None else left

    def _decision(self, domains: Mask) -> int | None:
        assert self._guide is not None
        while len(variables := self._next_among(is_open := self._index.sizes(domains) > 1)):
            value = int(self._guide[variables[0]])
            earlier = domains[self._index.first[variables[0]] : value]
            is_first = not is_open[: variables[0]].any()
            if not (self.oracle.lexicographic and is_first and earlier.any()):
                return value
            # The oracle has refuted these on its way.
            earlier[:] = False
            domains[:] = self.oracle.shared_propagator().propagate(domains, None, self._run.deadline)
        return None


class Maintaining(Search):
    """A level is enforced at each node, by one algorithm that keeps its supports from node to node."""

    def __init__(self, algorithm: Algorithm, heuristic: str | Heuristic, run: Run) -> None:
        super().__init__(algorithm.oracle, run)
        self._algorithm = algorithm
        self._chooser = create_chooser(self.oracle.network, heuristic, run.deadline)
        #: Whether the oracle has answered everything so far, so that each parent is a closure.
        self._is_exact = True

    def _filtered(self, domains: Mask, parent: Mask | None, value: int | None) -> Mask | None:
        pruning = Pruning(domains, parent if self._is_exact else None)
        variable = None if value is None else self._index.variables[self._index.owner[value]]
        if value is not None:
            self.nodes += 1
            pruning.decided = [variable] if domains[value] else []
        try:
            self._algorithm.enforce(pruning, self._run)
        except WipeOut as wipe_out:
            self._chooser.note_failure(wipe_out, variable)
            return None
        self._is_exact &= pruning.is_finished
        return pruning.domains

    def _decision(self, domains: Mask) -> int | None:
        sizes = self._index.sizes(domains)
        # Forward checking looks at a variable's constraints only when it is assigned, even if it has no choice.
        is_open = ~self._assigned if isinstance(self._algorithm, ForwardChecking) else sizes > 1
        if not len(variables := self._next_among(is_open)):
            return None
        return self._chooser.choose(domains, variables, is_open)

    def _is_solution(self, domains: Mask) -> bool:
        """A level need not look at every constraint."""
        return self._ask(domains) is not None
