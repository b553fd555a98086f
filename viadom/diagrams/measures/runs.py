"""Runs of cells in the lines of a grid, and what some domains leave of them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from viadom.models.index import Indices, Mask, ranges, starts

#: Arrays of this many cells stay in the processor's cache.
BATCH = 1 << 16

#: For each measure of a grid, a position in its domain.
Cells = list[Indices]


class Runs(NamedTuple):
    """Each has the cells from `start` to `stop - 1` along one `axis`, and one position on each other axis."""

    axis: int
    #: The positions on the other axes, in their order.
    line: Sequence[Indices]
    start: Indices
    stop: Indices
    plate: Indices

    def cells(self, places: Indices) -> Cells:
        """One of each run, at these places along the axis."""
        return [*self.line[: self.axis], places, *self.line[self.axis :]]

    def where(self, chosen: Mask | Indices | slice) -> Self:
        line = [positions[chosen] for positions in self.line]
        return self._replace(
            line=line, start=self.start[chosen], stop=self.stop[chosen], plate=self.plate[chosen]
        )

    def between(self, start: Indices, stop: Indices) -> Self:
        return self._replace(start=start, stop=stop)

    def in_lines(self, within: Sequence[Mask]) -> Self:
        """Those whose positions on the other axes are all `within` the domains."""
        others = [*within[: self.axis], *within[self.axis + 1 :]]
        return self.where(np.all([mask[positions] for mask, positions in zip(others, self.line)], axis=0))

    def sizes(self, within: Mask) -> Indices:
        """How many places of each are `within` the domain of the axis."""
        before = starts(within.astype(np.int64))
        return before[self.stop] - before[self.start]

    def first_places(self, within: Mask) -> Indices:
        """The first place of each that is `within` the domain. A run with none gives its last."""
        places = np.append(np.flatnonzero(within), len(within))
        return np.minimum(places[starts(within.astype(np.int64))[self.start]], self.stop - 1)

    def last_places(self, within: Mask) -> Indices:
        """The last such place. A run with none gives its first."""
        places = np.append(-1, np.flatnonzero(within))
        return np.maximum(places[starts(within.astype(np.int64))[self.stop]], self.start)

    def listed(self, within: Mask) -> Iterator[tuple[Indices, Cells]]:
        """In batches, each cell `within` the domain: the number of its run, and itself."""
        places = np.flatnonzero(within)
        before = starts(within.astype(np.int64))
        sizes = self.sizes(within)
        batches = sizes.cumsum() // BATCH
        bounds = [*np.flatnonzero(np.diff(batches, prepend=-1)).tolist(), len(sizes)]
        for first, stop in pairwise(bounds):
            numbers = np.arange(first, stop).repeat(sizes[first:stop])
            along = places[ranges(before[self.start[first:stop]], before[self.stop[first:stop]])]
            line = [positions[numbers] for positions in self.line]
            yield numbers, self._replace(line=line).cells(along)
