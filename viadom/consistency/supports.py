"""SAL, SVL and MSA for one sub-instance: Figures 4, 5 and 7 of Verfaillie, Martinez and Bessière (1999).

Supporting assignments are numbered from 1, so that a list of them is a bit set. The paper deletes one
that has lost a value. Here it is only marked as lost, because it serves again when the value comes back.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.events import Observer
from viadom.consistency.run import Allowance, Run
from viadom.engine.service import Engine
from viadom.models.index import Indices, Mask, Solution, ValueIndex
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, Verdict


class Judge(Protocol):
    def judge(self, within: Mask, value: int | None, run: Run) -> tuple[Mask | None, bool]: ...

    def as_propagator(self, run: Run) -> Engine | None: ...


_WORD, _BITS = 2**64 - 1, [np.uint64(1 << place) for place in range(64)]


class Supports(ABC):
    """Arrays have one place for each value of the sub-instance, in the order of `inside`."""

    def __init__(self, subinstance: Network, index: ValueIndex, memory: Allowance, layers: int = 1) -> None:
        self.subinstance, self.index, self._memory = subinstance, index, memory
        self.inside = index.values_of(index.numbers(subinstance.variables))
        memory.spend((18 + 8 * layers) * len(self.inside))
        #: The values that must be viable, and those that were present at the last `add_ssl`.
        self.checked, self._present = np.zeros((2, len(self.inside)), np.bool_)
        self.must_hold = False
        #: Where a kernel does the tests and keeps no supports: the values that were present when all had passed.
        self.settled: bytes | None = None
        #: `SAL[0, :, place]` are the assignments that are lost with a value, `SAL[-1, :, place]` those that prove it.
        self.SAL = np.zeros((layers, 1, len(self.inside)), np.uint64)
        #: For each value, the assignment whose SVL it is on, or 0.
        self.SVL = np.zeros(len(self.inside), np.int64)
        #: The same, as far as a trace has been told.
        self.told: Indices | None = None
        #: For each value, an assignment before which it has no support. Only a lexicographic oracle has them.
        self.MSA: dict[int | None, Solution] = {}
        #: As bit sets: the assignments that are kept, and those of them that have lost no value.
        self._kept = self.valid = 0

    def add_ssl(self, domains: Mask) -> Indices:
        """Figure 7, for all values that have gone since the last call. Returns the places of those on the SSL."""
        present = domains[self.inside]
        if not self._kept:
            self._present = present
            return (self.checked & present).nonzero()[0]
        gone = self._present > present
        if np.count_nonzero(present > self._present):
            self.valid, gone = self._kept, ~present
        lost = np.bitwise_or.reduce(self.SAL[0].compress(gone, axis=1), axis=1)
        self.valid &= ~int.from_bytes(lost.tobytes(), "little")
        self._present, supported = present, self._flags(self.valid)[self.SVL]
        if self._kept.bit_count() > 2 * np.count_nonzero(self.checked) + 8:
            # Lost assignments have begun to crowd the others.
            self.SAL &= self._octets(self.valid).view(np.uint64)[:, np.newaxis]
            self._kept, self.SVL[~supported] = self.valid, 0
        return ((self.checked & present) > supported).nonzero()[0]

    def seek_inferred_support(self, places: Indices) -> Indices:
        """Figure 4: a valid assignment on a value's SAL supports that value. Returns those that have none."""
        for word, lists in enumerate(self.SAL[-1]):
            if len(places) and (valid := self.valid >> 64 * word & _WORD):
                bits = lists[places] & valid
                # The lowest bit that is set. A value with none gets a number that it loses again below.
                self.SVL[places] = np.bitwise_count(bits ^ (bits - 1)) + np.int64(64 * word - 1)
                places = places[bits == 0]
        self.SVL[places] = 0
        return places

    def seek_next_support(
        self, domains: Mask, ssl: Mask, run: Run, effort: int | None, value: int | None
    ) -> Verdict:
        """Figure 5. `ssl` is a mask of all values."""
        found = self._seek_support(domains, value, ssl, run, effort)
        if isinstance(found, Verdict):
            return found
        number = (~self._kept & (self._kept | 1) + 1).bit_length() - 1
        if number == 64 * self.SAL.shape[1]:
            self._memory.spend(self.SAL.nbytes)
            self.SAL = np.concatenate([self.SAL, np.zeros_like(self.SAL)], axis=1)
        self._kept, self.valid = self._kept | 1 << number, self.valid | 1 << number
        for layer, places in enumerate(found):
            self.SAL[layer, number >> 6][places] |= _BITS[number & 63]
        self.share(number, found[-1], ssl)
        if value is not None and ssl[value]:
            self.SVL[self.inside.searchsorted(value)], ssl[value] = number, False
        return Verdict.SATISFIABLE

    def share(self, number: int, places: Indices, ssl: Mask) -> None:
        """Figure 4 at once for all the values of a new assignment, so that no later search is steered to them."""
        self.SVL[places], ssl[self.inside[places]] = number, False

    def values_in(self, number: int) -> Indices:
        """The values of an assignment, any of which takes it along."""
        return self.inside[self.SAL[0, number >> 6] & _BITS[number & 63] != 0]

    def _octets(self, bits: int) -> NDArray[np.uint8]:
        return np.frombuffer(bits.to_bytes(8 * self.SAL.shape[1], "little"), np.uint8)

    def _flags(self, bits: int) -> Mask:
        return np.unpackbits(self._octets(bits), bitorder="little").view(np.bool_)

    @abstractmethod
    def _seek_support(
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
        for number in np.flatnonzero(self._flags(self._kept)).tolist():
            yield self.values_in(number).astype(np.int32)

    def _seek_support(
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
        self.judge, self._owner = judge, index.owner[self.inside]
        memory.spend(len(index) + self._owner.nbytes)

    def _seek_support(
        self, domains: Mask, value: int | None, ssl: Mask, run: Run, effort: int | None
    ) -> list[Indices] | Verdict:
        closure, is_certain = self.judge.judge(domains, value, run)
        if closure is None or not is_certain:
            return Verdict.UNSATISFIABLE if closure is None else Verdict.UNKNOWN
        kept = closure[self.inside].nonzero()[0]
        owners = self._owner[kept]
        return [kept, kept[np.bincount(owners)[owners] == 1]]


class Copies(Supports):
    """For a sub-instance with copies, which `inner` has as a network of its own.

    A copy has the domain of its original. A support is lost with any of its values, but proves only the core's.
    """

    def __init__(
        self,
        subinstance: Network,
        inner: Supports,
        origins: Indices,
        core: int,
        index: ValueIndex,
        memory: Allowance,
    ) -> None:
        """`origins` has the original of each of `inner`'s values, of which the first `core` are no copies."""
        super().__init__(subinstance, index, memory, layers=2)
        self.inner, self.MSA, self._origins, self._core = inner, inner.MSA, origins, core
        self._places, self._own = (
            self.inside.searchsorted(origins),
            dict(zip(origins[:core].tolist(), range(core))),
        )

    def _seek_support(
        self, domains: Mask, value: int | None, ssl: Mask, run: Run, effort: int | None
    ) -> list[Indices] | Verdict:
        wanted = ssl[self._origins]
        wanted[self._core :] = False
        own = None if value is None else self._own[value]
        found = self.inner._seek_support(domains[self._origins], own, wanted, run, effort)
        if isinstance(found, Verdict):
            return found
        return [self._places[found[0]], self._places[found[-1][found[-1] < self._core]]]


class Tracer:
    """Tells a trace how the checked values of one sub-instance lose their supports and find others."""

    def __init__(self, observer: Observer, supports: Supports) -> None:
        self._observer, self._supports = observer, supports
        if supports.told is None:
            supports.told = np.zeros_like(supports.SVL)
        self._told = supports.told

    def start(self, unsupported: Indices, domains: Mask) -> None:
        supports, self._wanted = self._supports, self._supports.checked & domains[self._supports.inside]
        self._observer.lost(
            supports.inside[unsupported[self._told[unsupported] != 0]].tolist(), supports.subinstance
        )
        self._told[unsupported] = 0
        self._report()

    def watching(self, seek: Callable[..., Verdict]) -> Callable[..., Verdict]:
        def watched(*arguments: int | None) -> Verdict:
            verdict = seek(*arguments)
            self._report()
            return verdict

        return watched

    def _report(self) -> None:
        supports = self._supports
        news = self._wanted & (self._told != supports.SVL) & (supports.SVL != 0)
        for number in np.unique(supports.SVL[news]).tolist():
            support = np.zeros(len(supports.index), np.bool_)
            support[supports.values_in(number)] = True
            values = supports.inside[news & (number == supports.SVL)]
            self._observer.found(values.tolist(), supports.subinstance, support)
        self._told[news] = supports.SVL[news]
