"""The solutions found so far, each a bit set of its values, so that many are tested at once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from viadom.models.index import Mask, Solution

Bits = NDArray[np.uint64]

#: Besides the pinned solutions, this many recent ones are kept, or as many as fit in so many words if that is fewer.
_RECENT = 1024
_RECENT_WORDS = 1 << 19


class SolutionTable:
    """A solution stays a solution of the network when the domains change, so invalid rows are kept for later."""

    def __init__(self, value_count: int) -> None:
        self._value_count = value_count
        self._scratch = np.zeros(-(-value_count // 64) * 64, np.bool_)
        self._rows = np.empty((16, len(self._scratch) // 64), np.uint64)
        self._count = self._pinned = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Solution]:
        return map(self.solution, range(self._count))

    @property
    def rows(self) -> Bits:
        return self._rows[: self._count]

    def add(self, solution: Solution) -> None:
        self._scratch.fill(False)
        self._scratch[solution] = True
        self.extend(np.packbits(self._scratch, bitorder="little").view(np.uint64)[np.newaxis])

    def extend(self, rows: Bits) -> None:
        count = self._count + len(rows)
        if count > len(self._rows):
            grown = np.empty((2 * count, self._rows.shape[1]), np.uint64)
            grown[: self._count] = self.rows
            self._rows = grown
        self._rows[self._count : count] = rows
        self._count = count

    def pin(self) -> None:
        """Keep the present solutions for good."""
        self._pinned = self._count

    def forget_old(self) -> None:
        """Bound the memory of a long session. Row numbers change."""
        fitting = _RECENT_WORDS // max(self._rows.shape[1], 1)
        recent = max(min(_RECENT, fitting), self._pinned)
        if self._count > self._pinned + 2 * recent:
            self._rows[self._pinned : self._pinned + recent] = self._rows[self._count - recent : self._count]
            self._count = self._pinned + recent

    def within(self, domains: Mask) -> Mask:
        """For each row, whether it holds only values of `domains`."""
        return np.bitwise_or.reduce(self._outside(domains), axis=1) == 0

    def nearly_within(self, domains: Mask) -> Mask:
        """For each row, whether it holds at most one value outside `domains`."""
        return np.bitwise_count(self._outside(domains)).sum(axis=1, dtype=np.int32) <= 1

    def values_in(self, chosen: Mask) -> Mask:
        """The values that the `chosen` rows hold."""
        return self._unpacked(np.bitwise_or.reduce(self.rows[chosen], axis=0))

    def holding(self, value: int) -> Mask:
        return (self.rows[:, value // 64] >> np.uint64(value % 64) & np.uint64(1)).astype(np.bool_)

    def solution(self, row: int) -> Solution:
        return np.flatnonzero(self._unpacked(self._rows[row])).astype(np.int32)

    def find(self, domains: Mask, value: int | None = None) -> Solution | None:
        """The oldest solution within `domains` that holds `value`."""
        rows = np.flatnonzero(self.within(domains) & (True if value is None else self.holding(value)))
        return self.solution(rows[0]) if len(rows) else None

    def _outside(self, domains: Mask) -> Bits:
        """The values of each row that `domains` lacks. Words that lack none may be left out."""
        np.logical_not(domains, out=self._scratch[: self._value_count])
        missing = np.packbits(self._scratch, bitorder="little").view(np.uint64)
        words = np.flatnonzero(missing)
        return self.rows & missing if 4 * len(words) > len(missing) else self.rows[:, words] & missing[words]

    def _unpacked(self, bits: Bits) -> Mask:
        return np.unpackbits(bits.view(np.uint8), count=self._value_count, bitorder="little").view(np.bool_)
