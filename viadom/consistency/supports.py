"""SAL, SVL and MSA for one sub-instance: Figures 4, 5 and 7 of Verfaillie, Martinez and Bessière (1999).

Supporting assignments are numbered from 1, so that a list of them is a bit set. The paper deletes one
that has lost a value. Here it is only marked as lost, because it serves again when the value comes back.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from viadom.consistency.run import Allowance, Run
from viadom.models.index import Indices, Mask, Solution, ValueIndex
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, Verdict

#: From domains, a value to assume and a run: the closure or `None` for a wipe-out, and whether it is certain.
Judge = Callable[[Mask, int | None, Run], tuple[Mask | None, bool]]


class Supports(ABC):
    """Arrays have one place for each value of the sub-instance, in the order of `inside`."""

    def __init__(self, subinstance: Network, index: ValueIndex, memory: Allowance, layers: int = 1) -> None:
        self.subinstance, self._memory = subinstance, memory
        self.inside = index.values_of(index.numbers(subinstance.variables))
        memory.spend((16 + 8 * layers) * len(self.inside))
        #: The values that must be viable, and those that were absent at the last `add_ssl`.
        self.checked, self._absent = np.zeros((2, len(self.inside)), np.bool_)
        #: `SAL[0, :, place]` are the assignments that are lost with a value, `SAL[-1, :, place]` those that prove it.
        self.SAL = np.zeros((layers, 1, len(self.inside)), np.int64)
        #: For each value, the assignment whose SVL it is on, or 0.
        self.SVL = np.zeros(len(self.inside), np.int32)
        #: For each value, an assignment before which it has no support. Only a lexicographic oracle has them.
        self.MSA: dict[int | None, Solution] = {}
        #: The assignments that are kept, those that have lost no value, and the numbers that are free.
        self._kept, self._valid = np.zeros((2, 1), np.int64)
        self._free = list(range(63, 0, -1))

    @property
    def valid_count(self) -> int:
        return int.from_bytes(self._valid.tobytes()).bit_count()

    def add_ssl(self, domains: Mask) -> Mask:
        """Figure 7, for all values that have gone since the last call. Returns the SSL, as a mask of all values."""
        absent = ~domains[self.inside]
        gone = absent > self._absent
        if np.count_nonzero(absent < self._absent):
            self._valid[:], gone = self._kept, absent
        self._valid &= ~np.bitwise_or.reduce(self.SAL[0][:, gone], axis=1)
        self._absent, supported = absent, _unpacked(self._valid)[self.SVL]
        if 64 * len(self._kept) - len(self._free) > 2 * np.count_nonzero(self.checked) + 9:
            # Lost assignments have begun to crowd the others.
            self.SAL &= self._valid[:, np.newaxis]
            self._free += np.flatnonzero(_unpacked(self._kept ^ self._valid)).tolist()
            self._kept[:], self.SVL[~supported] = self._valid, 0
        ssl = np.zeros(len(domains), np.bool_)
        ssl[self.inside] = self.checked > (absent | supported)
        return ssl

    def seek_inferred_support(self, ssl: Mask) -> None:
        """Figure 4, for the whole SSL: a valid assignment on a value's SAL supports that value."""
        if len(places := np.flatnonzero(ssl[self.inside])) and np.count_nonzero(self._valid):
            lists = self.SAL[-1][:, places] & self._valid[:, np.newaxis]
            word, column = np.nonzero(lists)
            bits = lists[word, column]
            self._infer(places[column], 64 * word + np.bitwise_count(~bits & (bits - 1)), ssl)

    def seek_next_support(
        self, domains: Mask, ssl: Mask, run: Run, effort: int | None, value: int | None
    ) -> Verdict:
        """Figure 5. The other values of the new assignment infer their support from it at once."""
        found = self._search(domains, value, ssl, run, effort)
        if isinstance(found, Verdict):
            return found
        number = self._new_number()
        word, bit = number >> 6, np.int64(1) << (number & 63)
        for layer, places in zip(self.SAL, found):
            layer[word][places] |= bit
        self._kept[word] |= bit
        self._valid[word] |= bit
        if value is not None:
            self.SVL[self.inside.searchsorted(value)], ssl[value] = number, False
        self._infer(found[-1], number, ssl)
        return Verdict.SATISFIABLE

    def _infer(self, places: Indices, numbers: Indices | int, ssl: Mask) -> None:
        self.SVL[places], ssl[self.inside[places]] = numbers, False

    def _new_number(self) -> int:
        if not self._free:
            self._memory.spend(self.SAL.nbytes)
            self._free = list(range(128 * len(self._kept) - 1, 64 * len(self._kept) - 1, -1))
            self.SAL = np.concatenate([self.SAL, np.zeros_like(self.SAL)], axis=1)
            self._kept, self._valid = np.pad([self._kept, self._valid], [(0, 0), (0, len(self._kept))])
        return self._free.pop()

    @abstractmethod
    def _search(
        self, domains: Mask, value: int | None, ssl: Mask, run: Run, effort: int | None
    ) -> list[Indices] | Verdict:
        """A new support, as its places in each layer of SAL; or why there is none."""


class Assignments(Supports):
    """Viability by Definition 2: a support is a solution of the sub-instance."""

    def __init__(self, subinstance: Network, view: Oracle, memory: Allowance) -> None:
        super().__init__(subinstance, view.index, memory)
        self._view, firsts = view, view.index.first[view.index.numbers(subinstance.variables)]
        self._shift = firsts - self.inside.searchsorted(firsts)

    def __iter__(self) -> Iterator[Solution]:
        for number in np.flatnonzero(_unpacked(self._kept)).tolist():
            yield self.inside[self.SAL[0, number >> 6] >> (number & 63) & 1 == 1].astype(np.int32)

    def _search(
        self, domains: Mask, value: int | None, ssl: Mask, run: Run, effort: int | None
    ) -> list[Indices] | Verdict:
        answer = run.ask(self._view, domains, value, ssl, effort, self.MSA.get(value))
        if answer.solution is None:
            return answer.verdict
        if self._view.lexicographic:
            self._memory.spend(answer.solution.nbytes * (value not in self.MSA))
            self.MSA[value] = answer.solution
        return [answer.solution - self._shift]


class Closures(Supports):
    """Viability by Definition 6: a support is the judge's closure, which holds until one of its values goes.

    It proves every value that it leaves alone in a domain.
    """

    def __init__(self, subinstance: Network, judge: Judge, index: ValueIndex, memory: Allowance) -> None:
        super().__init__(subinstance, index, memory, layers=2)
        self._judge, self._owner = judge, index.owner[self.inside]
        memory.spend(len(index) + self._owner.nbytes)

    def _search(
        self, domains: Mask, value: int | None, ssl: Mask, run: Run, effort: int | None
    ) -> list[Indices] | Verdict:
        closure, is_certain = self._judge(domains, value, run)
        if closure is None or not is_certain:
            return Verdict.UNSATISFIABLE if closure is None else Verdict.UNKNOWN
        kept = np.flatnonzero(closure[self.inside])
        owners = self._owner[kept]
        return [kept, kept[np.bincount(owners)[owners] == 1]]


def _unpacked(words: Indices) -> Mask:
    return np.unpackbits(words.view(np.uint8), bitorder="little").view(np.bool_)
