"""One solver with the clauses of one network: queries in, answers out."""

from typing import NamedTuple

import numpy as np

from viadom.flat import Encoding
from viadom.models.index import Indices, Mask, ValueIndex
from viadom.oracles.contract import Answer, Query
from viadom.oracles.sat.shuffling import ShuffledEncoding
from viadom.oracles.sat.solver import Solver

#: After this many refutations in a row the next is likely one too, and steering would be wasted on it.
_RUN = 3


class Part(NamedTuple):
    """What a query is about: the network or a sub-instance."""

    #: The value indices of its variables, in ascending order.
    values: Indices
    #: The positions of the constraints to switch on.
    constraints: Indices


class Session:
    def __init__(self, name: str, encoding: Encoding | ShuffledEncoding, index: ValueIndex) -> None:
        self._index = index
        self._encoding = encoding
        self.solver = Solver(name, self._encoding.clauses())
        self._part = Part(np.zeros(0, np.int64), np.zeros(0, np.int64))
        #: The target of the last query, if it ran out of time. Asked again, the search goes on undisturbed.
        self._unfinished: list[int] | None = None
        self._refutations = 0
        self._enter(self._part)

    def answer(self, part: Part, query: Query) -> Answer:
        if part is not self._part:
            self._enter(part)
        within = query.within[part.values]
        if self._within != within.tobytes():
            self._assume(within)
        target = [] if query.value is None else [int(self._encoding.literals[query.value])]
        if query.value is not None and not query.within[query.value]:
            return self._refuted(np.array([query.value]))
        if query.prefer is not None and self._unfinished != target and self._refutations < _RUN:
            self._steer(query.prefer[part.values] & within)
        outcome = self.solver.solve(self._assumptions + target, query.deadline, query.effort)
        self._unfinished = target if outcome is None else None
        self._refutations = self._refutations + 1 if outcome is False else 0
        if outcome is None:
            return Answer.unknown()
        if outcome:
            model = self.solver.model(self._encoding.last_named)
            return Answer.found(part.values[model[self._places] == self._literals])
        return self._refuted(part.values[~within & self._blamed()])

    def _enter(self, part: Part) -> None:
        selectors = self._encoding.selectors
        if len(self._part.constraints):
            # Left to their saved phases, the last view's constraints would stay in force, at a cost.
            self.solver.set_phases((-selectors[self._part.constraints]).tolist())
        self._part, self._switched_on = part, selectors[part.constraints].tolist()
        self._literals, self._owners = self._encoding.literals[part.values], self._index.owner[part.values]
        self._places = np.abs(self._literals) - 1
        self._within: bytes | None = None

    def _assume(self, within: Mask) -> None:
        self._within = within.tobytes()
        self._assumptions: list[int] = self._switched_on + (-self._literals[~within]).tolist()
        self._unfinished = None

    def _steer(self, wanted: Mask) -> None:
        """Branch on the wanted values first, and among them on the variable that has most of them."""
        owners = self._owners[wanted]
        self.solver.steer(self._literals, wanted, np.bincount(owners)[owners])

    def _blamed(self) -> Mask:
        """For each value of the part, whether its absence is among the failed assumptions."""
        # Negative literals index from the end.
        failed = np.zeros(2 * self._encoding.last_named + 1, np.bool_)
        failed[self.solver.core()] = True
        return failed[-self._literals]

    def _refuted(self, values: Indices) -> Answer:
        core = np.zeros(len(self._index), np.bool_)
        core[values] = True
        return Answer.refuted(core)
