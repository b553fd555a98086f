"""Cuts the cells of some linked measures into runs.

Each formula is worked out once on every cell, to find where a rule changes its verdict and where a price falls. Only
those places are kept. So nothing is assumed about a formula's shape: an irregular one just gives more runs.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from viadom.diagrams.measures.distinctions import Reader, combination_count, joined
from viadom.diagrams.measures.runs import BATCH, Cells, Runs
from viadom.diagrams.memory import TooWide, require_room
from viadom.models.classes import Partition, class_count, first_members
from viadom.models.index import Indices, Mask
from viadom.models.tabulation import Offsets, Tabulator
from viadom.runtime.deadline import Deadline

#: Each cell is looked at a few times for each formula, and a second is enough for about 2 ** 26 looks.
MOST_CELLS = 1 << 26
_MOST_VARIANTS = 1 << 12
_MOST_PLATES = 1 << 16
#: What a run takes, with its arcs in the diagrams for both ends of the price range.
RUN_BYTES = 160


class Measure(NamedTuple):
    name: str
    #: For each position: its value's index in the network, and what that value costs by itself.
    values: Indices
    own: Indices
    #: The classes that the constraints and prices outside the grid see.
    partition: Partition


class Variant(NamedTuple):
    #: For each other variable that the formulas read, the position of a value of its class.
    setting: Mapping[str, int]
    #: Both hold every allowed cell once. They lie along the last axis, and along the first.
    runs: tuple[Runs, Runs]


class Grid:
    """May raise `OutOfTime` or `TooWide`."""

    def __init__(
        self, measures: Sequence[Measure], readers: Sequence[Reader], tabulator: Tabulator, deadline: Deadline
    ) -> None:
        self.measures = measures
        self._names = [measure.name for measure in measures]
        self._shape = [len(measure.values) for measure in measures]
        self._readers = readers
        self._tabulator = tabulator
        #: The classes of the other variables that the formulas read.
        self.context = context_of(self._names, readers, tabulator)
        partitions = [*self.context.values(), *(measure.partition for measure in measures)]
        is_too_varied = combination_count(self.context.values()) > _MOST_VARIANTS
        if prod(self._shape) > MOST_CELLS or is_too_varied or combination_count(partitions) > _MOST_PLATES:
            raise TooWide
        #: A plate's number is that of a combination of so many classes: of the context, and then of the measures.
        self._class_counts = list(map(class_count, partitions))
        self.plate_count = prod(self._class_counts)
        self.run_count = 0
        self.variants: list[Variant] = []
        self._changes: dict[tuple[Reader, int, tuple[int, ...]], Indices] = {}
        for positions in product(*(first_members(each).tolist() for each in self.context.values())):
            setting = dict(zip(self.context, positions))
            runs = self._runs(setting, len(measures) - 1, deadline), self._runs(setting, 0, deadline)
            self.variants.append(Variant(setting, runs))
        self._changes.clear()

    def plates(self) -> tuple[Indices, Sequence[Indices]]:
        """The numbers of those that have a cell. And their classes: of the context, and then of the measures."""
        numbers = np.unique(np.concatenate([variant.runs[0].plate for variant in self.variants]))
        return numbers, np.unravel_index(numbers, self._class_counts)

    def variant_of(self, plate: int) -> Variant:
        return self.variants[plate * len(self.variants) // self.plate_count]

    def masks(self, within: Mask) -> list[Mask]:
        """For each measure, its positions that are `within` the domains of the network."""
        return [within[measure.values] for measure in self.measures]

    def values(self, cells: Cells) -> list[Indices]:
        return [measure.values[positions] for measure, positions in zip(self.measures, cells)]

    def prices(self, setting: Mapping[str, int], cells: Cells) -> Indices:
        """What the formulas and the measures' own values add."""
        total = np.zeros(len(cells[0]), np.int64)
        for measure, positions in zip(self.measures, cells):
            total += measure.own[positions]
        offsets = self._offsets(setting, cells)
        for reader in self._readers:
            if reader.is_price:
                total += self._tabulator.numbers(reader.expression, offsets).integers
        return total

    def first_above(self, variant: Variant, runs: Runs, limits: Indices) -> Indices:
        """In each run, the first place whose price is above its limit, or else its stop. By bisection."""
        low = runs.start.copy()
        high = runs.stop.copy()
        while len(open_runs := np.flatnonzero(low < high)):
            middle = (low[open_runs] + high[open_runs]) // 2
            prices = self.prices(variant.setting, runs.where(open_runs).cells(middle))
            is_above = prices > limits[open_runs]
            high[open_runs[is_above]] = middle[is_above]
            low[open_runs[~is_above]] = middle[~is_above] + 1
        return low

    def _runs(self, setting: Mapping[str, int], axis: int, deadline: Deadline) -> Runs:
        """Here a cell has a number, which counts along the `axis` first."""
        deadline.check()
        measure = self.measures[axis]
        cuts = [self._in_every_line(axis, np.diff(measure.partition, prepend=-1) != 0)]
        falls = [self._in_every_line(axis, np.diff(measure.own, prepend=measure.own[0]) < 0)]
        for reader in self._readers:
            changes = self._known_changes(reader, setting, axis, deadline)
            (falls if reader.is_price else cuts).append(changes)
        cuts += self._falls_of_the_total(setting, axis, _merged(falls), deadline)
        firsts = _merged(cuts)
        require_room(RUN_BYTES * (self.run_count + len(firsts)))
        lengths = np.diff(firsts, append=prod(self._shape))
        cells = self._cells(firsts, axis)
        start = cells[axis]
        line = [*cells[:axis], *cells[axis + 1 :]]
        runs = Runs(axis, line, start, start + lengths, self._plates(setting, cells))
        allowed = runs.where(self._is_allowed(setting, cells))
        self.run_count += len(allowed.start)
        return allowed

    def _in_every_line(self, axis: int, is_marked: Mask) -> Indices:
        """The numbers of the cells at the marked places."""
        line_starts = np.arange(0, prod(self._shape), self._shape[axis])
        require_room(RUN_BYTES * len(line_starts) * int(is_marked.sum()))
        return np.add.outer(line_starts, np.flatnonzero(is_marked)).ravel()

    def _known_changes(
        self, reader: Reader, setting: Mapping[str, int], axis: int, deadline: Deadline
    ) -> Indices:
        """Variants that one formula cannot tell apart share them."""
        classes = tuple(
            int(reader.partitions[name][setting[name]]) for name in setting if name in reader.partitions
        )
        key = reader, axis, classes
        if key not in self._changes:
            self._changes[key] = self._changes_of(reader, setting, axis, deadline)
            require_room(sum(each.nbytes for each in self._changes.values()))
        return self._changes[key]

    def _changes_of(
        self, reader: Reader, setting: Mapping[str, int], axis: int, deadline: Deadline
    ) -> Indices:
        """The cells that cost less than the one before in their line or, for a rule, get another verdict."""
        length = self._shape[axis]
        line_starts = np.arange(0, prod(self._shape), length)
        lines_of_a_batch = max(BATCH // length, 1)
        found = []
        for first in range(0, len(line_starts), lines_of_a_batch):
            deadline.check()
            batch = line_starts[first : first + lines_of_a_batch]
            cells = [positions[:, np.newaxis] for positions in self._cells(batch, axis)]
            cells[axis] = np.arange(length)
            numbers = self._tabulator.numbers(reader.expression, self._offsets(setting, cells))
            results = np.broadcast_to(
                numbers.integers if reader.is_price else numbers.truths, (len(batch), length)
            )
            is_change = np.zeros(results.shape, np.bool_)
            compare = np.less if reader.is_price else np.not_equal
            compare(results[:, 1:], results[:, :-1], out=is_change[:, 1:])
            found.append(batch[0] + np.flatnonzero(is_change))
        return np.concatenate(found)

    def _falls_of_the_total(
        self, setting: Mapping[str, int], axis: int, suspects: Indices, deadline: Deadline
    ) -> list[Indices]:
        """A sum can fall only where one of its terms does. A discount by area mostly leaves it rising."""
        falls = []
        for first in range(0, len(suspects), BATCH):
            deadline.check()
            batch = suspects[first : first + BATCH]
            before = self.prices(setting, self._cells(batch - 1, axis))
            falls.append(batch[self.prices(setting, self._cells(batch, axis)) < before])
        return falls

    def _is_allowed(self, setting: Mapping[str, int], cells: Cells) -> Mask:
        is_allowed = np.ones(len(cells[0]), np.bool_)
        offsets = self._offsets(setting, cells)
        for reader in self._readers:
            if not reader.is_price:
                is_allowed &= self._tabulator.numbers(reader.expression, offsets).truths
        return is_allowed

    def _plates(self, setting: Mapping[str, int], cells: Cells) -> Indices:
        classes = [self.context[name][position] for name, position in setting.items()]
        classes += [measure.partition[positions] for measure, positions in zip(self.measures, cells)]
        return np.asarray(np.ravel_multi_index(classes, self._class_counts))

    def _cells(self, numbers: Indices, axis: int) -> Cells:
        others = [*self._shape[:axis], *self._shape[axis + 1 :]]
        *line, places = np.unravel_index(numbers, [*others, self._shape[axis]])
        return [*line[:axis], places, *line[axis:]]

    def _offsets(self, setting: Mapping[str, int], cells: Cells) -> Offsets:
        return {**setting, **dict(zip(self._names, cells))}


def context_of(
    measures: Sequence[str], readers: Sequence[Reader], tabulator: Tabulator
) -> dict[str, Partition]:
    names = dict.fromkeys(name for reader in readers for name in reader.partitions if name not in measures)
    return {name: joined(readers, name, len(tabulator.domains[name])) for name in names}


def _merged(numbers: Sequence[Indices]) -> Indices:
    """Each array is in order already, which a stable sort makes use of."""
    in_order = np.sort(np.concatenate(numbers), kind="stable")
    return in_order[np.diff(in_order, prepend=-1) != 0]
