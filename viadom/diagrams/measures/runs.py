"""Runs of cells in the lines of a grid, and what some domains leave of them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from viadom.models.index import Indices, Mask, ranges, starts

#: Arrays of this many cells stay in the processor's cache.
BATCH = 1 << 16
#: What a run takes, with its share of the arrays of one question.
RUN_BYTES = 100

#: For each measure of a grid, a position in its domain.
Cells = list[Indices]


class Runs(NamedTuple):
    """Each has the cells from `start` to `stop - 1` along one `axis`, and one position on each other axis."""

    axis: int
    #: The positions on the other axes, in their order.
    line: Sequence[Indices]
    start: Indices
    stop: Indices
    #: The number of its combination of the measures' classes, in ascending order.
    box: Indices

    def cells(self, places: Indices) -> Cells:
        """One of each run, at these places along the axis."""
        return [*self.line[: self.axis], places, *self.line[self.axis :]]

    def where(self, chosen: Mask | Indices | slice) -> Self:
        line = [positions[chosen] for positions in self.line]
        return self._replace(
            line=line, start=self.start[chosen], stop=self.stop[chosen], box=self.box[chosen]
        )

    def between(self, start: Indices, stop: Indices) -> Self:
        return self._replace(start=start, stop=stop)

    def within(self, masks: Sequence[Mask]) -> Self:
        """Those that have a cell within these domains of the measures."""
        has_cell = self.sizes(masks[self.axis]) > 0
        for mask, positions in zip([*masks[: self.axis], *masks[self.axis + 1 :]], self.line):
            has_cell &= mask[positions]
        return self.where(has_cell)

    def sizes(self, within: Mask) -> Indices:
        """How many places of each are `within` the domain of the axis."""
        before = starts(within.astype(np.int64))
        return before[self.stop] - before[self.start]

    def first_places(self, within: Mask) -> Indices:
        """The first place of each that is `within` the domain. Each must have one."""
        return np.flatnonzero(within)[starts(within.astype(np.int64))[self.start]]

    def last_places(self, within: Mask) -> Indices:
        return np.flatnonzero(within)[starts(within.astype(np.int64))[self.stop] - 1]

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
