"""Cuts the lines of a grid into runs.

Each formula is worked out on every cell, to find where a rule changes its verdict and where a price falls. Only those
places are kept. So nothing is assumed about a formula's shape: an irregular one just gives more runs.

Here a cell has a number, which counts along the axis of the runs first.
"""

from collections.abc import Sequence
from math import prod
from typing import TypeAlias

import numpy as np

from viadom.diagrams.measures.distinctions import Reader
from viadom.diagrams.measures.formulas import Formulas, Setting, classes_in
from viadom.diagrams.measures.runs import BATCH, RUN_BYTES, Cells, Runs
from viadom.diagrams.memory import require_room
from viadom.models.classes import class_count
from viadom.models.index import Indices, Mask
from viadom.runtime.deadline import Deadline

#: The changes found so far, by the `id` of a constraint or formula, the axis, and the classes of the setting.
#: Finding them is most of the work, so they are kept for another try when time runs out.
Changes: TypeAlias = dict[tuple[int, int, tuple[int, ...]], Indices]


class Cutter:
    """Each step may raise `OutOfTime` or `TooWide`."""

    def __init__(self, formulas: Formulas, known: Changes, deadline: Deadline) -> None:
        self._formulas = formulas
        self._measures = formulas.measures
        self._lengths = [len(measure.values) for measure in self._measures]
        self._cell_count = prod(self._lengths)
        self._deadline = deadline
        self._changes = known
        self._bytes_of_changes = sum(each.nbytes for each in known.values())

    def falls(self, setting: Setting, axis: int) -> Indices:
        """The cells that cost less than the one before them.

        A sum can fall only where one of its terms does. A discount by area mostly leaves it rising.
        """
        self._deadline.check()
        own = self._measures[axis].own
        of_terms = [self._in_every_line(axis, np.diff(own, prepend=own[0]) < 0)]
        of_terms += [self._known_changes(charge, setting, axis) for charge in self._formulas.charges]
        suspects = _merged(of_terms)
        has_fallen = np.zeros(len(suspects), np.bool_)
        for first in range(0, len(suspects), BATCH):
            self._deadline.check()
            batch = slice(first, first + BATCH)
            before = self._formulas.prices(setting, self._cells(suspects[batch] - 1, axis))
            has_fallen[batch] = self._formulas.prices(setting, self._cells(suspects[batch], axis)) < before
        return suspects[has_fallen]

    def runs(self, setting: Setting, axis: int, falls: Indices) -> Runs:
        """A run starts with each line, each new class of the measure, each new verdict of a rule, and each fall."""
        is_new_class = np.diff(self._measures[axis].partition, prepend=-1) != 0
        cuts = [self._in_every_line(axis, is_new_class), falls]
        cuts += [self._known_changes(rule, setting, axis) for rule in self._formulas.rules]
        firsts = _merged(cuts)
        require_room(RUN_BYTES * len(firsts))
        cells = self._cells(firsts, axis)
        classes = [measure.partition[positions] for measure, positions in zip(self._measures, cells)]
        boxes = np.ravel_multi_index(classes, [class_count(measure.partition) for measure in self._measures])
        stops = cells[axis] + np.diff(firsts, append=self._cell_count)
        runs = Runs(axis, [*cells[:axis], *cells[axis + 1 :]], cells[axis], stops, boxes)
        allowed = runs.where(self._formulas.are_allowed(setting, cells))
        return allowed.where(allowed.box.argsort(kind="stable"))

    def _in_every_line(self, axis: int, is_marked: Mask) -> Indices:
        """The cells at the marked places."""
        line_starts = np.arange(0, self._cell_count, self._lengths[axis])
        require_room(24 * len(line_starts) * int(is_marked.sum()))
        return np.add.outer(line_starts, np.flatnonzero(is_marked)).ravel()

    def _known_changes(self, reader: Reader, setting: Setting, axis: int) -> Indices:
        key = id(reader.subject), axis, classes_in(reader, setting)
        if key not in self._changes:
            self._changes[key] = self._changes_of(reader, setting, axis)
        return self._changes[key]

    def _changes_of(self, reader: Reader, setting: Setting, axis: int) -> Indices:
        """The cells that cost less than the one before in their line or, for a rule, get another verdict."""
        length = self._lengths[axis]
        line_starts = np.arange(0, self._cell_count, length)
        lines_of_a_batch = max(BATCH // length, 1)
        compare = np.less if reader.is_price else np.not_equal
        found = []
        for first in range(0, len(line_starts), lines_of_a_batch):
            self._deadline.check()
            batch = line_starts[first : first + lines_of_a_batch]
            cells = [positions[:, np.newaxis] for positions in self._cells(batch, axis)]
            cells[axis] = np.arange(length)
            numbers = self._formulas.numbers(reader, setting, cells)
            results = np.broadcast_to(
                numbers.integers if reader.is_price else numbers.truths, (len(batch), length)
            )
            is_change = np.zeros(results.shape, np.bool_)
            compare(results[:, 1:], results[:, :-1], out=is_change[:, 1:])
            found.append(batch[0] + np.flatnonzero(is_change))
            self._bytes_of_changes += found[-1].nbytes
            # They are copied while they are merged.
            require_room(3 * self._bytes_of_changes)
        return np.concatenate(found)

    def _cells(self, numbers: Indices, axis: int) -> Cells:
        others = [*self._lengths[:axis], *self._lengths[axis + 1 :]]
        *line, places = np.unravel_index(numbers, [*others, self._lengths[axis]])
        return [*line[:axis], places, *line[axis:]]


def _merged(numbers: Sequence[Indices]) -> Indices:
    """Each array is in order already, which a stable sort makes use of."""
    in_order = np.sort(np.concatenate(numbers), kind="stable")
    return in_order[np.diff(in_order, prepend=-1) != 0]
