"""The variants, runs and plates of some linked measures."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from viadom.diagrams.measures.cutting import Changes, Cutter
from viadom.diagrams.measures.distinctions import Reader, combination_count, joined
from viadom.diagrams.measures.formulas import Formulas, Measure, Setting
from viadom.diagrams.measures.runs import RUN_BYTES, Cells, Runs
from viadom.diagrams.memory import TooWide, require_room
from viadom.models.classes import Partition, class_count, first_members
from viadom.models.index import Indices, Mask
from viadom.models.tabulation import Tabulator
from viadom.runtime.deadline import Deadline

#: Each formula is worked out twice on each cell, and this many take it about a second.
MOST_CELLS = 1 << 26
_MOST_PLATES = 1 << 16
#: A click looks at each run of each variant, with no look at the clock. This many take it a few seconds.
_MOST_LOOKS = 1 << 26
_LOOKS_FOR_A_VARIANT = 1 << 11


class Variant(NamedTuple):
    number: int
    setting: Setting


class Shape(NamedTuple):
    """The runs that some variants share, because they differ only in how steeply their prices rise."""

    variants: list[Variant]
    #: Both hold every allowed cell once. They lie along the last axis, and along the first.
    along_last: Runs
    along_first: Runs

    def across(self, axis: int) -> Runs:
        """Runs whose cells all have one position on this axis."""
        return self.along_first if axis == self.along_last.axis else self.along_last


class Grid:
    """May raise `OutOfTime` or `TooWide`.

    A *box* is a combination of the measures' classes. A plate's number is `variant.number * box_count + box`.
    """

    def __init__(
        self,
        measures: Sequence[Measure],
        readers: Sequence[Reader],
        tabulator: Tabulator,
        known: Changes,
        deadline: Deadline,
    ) -> None:
        self.measures = measures
        self._formulas = Formulas(measures, readers, tabulator)
        #: The classes of the other variables that the formulas read.
        self.context = context_of([measure.name for measure in measures], readers, tabulator)
        partitions = [*self.context.values(), *(measure.partition for measure in measures)]
        self._class_counts = list(map(class_count, partitions))
        self.plate_count = prod(self._class_counts)
        self.box_count = combination_count(measure.partition for measure in measures)
        if prod(len(measure.values) for measure in measures) > MOST_CELLS or self.plate_count > _MOST_PLATES:
            raise TooWide
        self.run_count = 0
        self.shapes = self._shapes(Cutter(self._formulas, known, deadline))

    def plates(self) -> tuple[Indices, Sequence[Indices]]:
        """The numbers of those that have a cell. And their classes: of the context, and then of the measures."""
        parts = []
        for shape in self.shapes:
            boxes = np.unique(shape.along_last.box)
            parts += [variant.number * self.box_count + boxes for variant in shape.variants]
        numbers = np.sort(np.concatenate(parts))
        return numbers, np.unravel_index(numbers, self._class_counts)

    def variant(self, number: int) -> tuple[Variant, Runs]:
        """With its runs along the last axis."""
        pairs = ((variant, shape.along_last) for shape in self.shapes for variant in shape.variants)
        return next(pair for pair in pairs if pair[0].number == number)

    def masks(self, within: Mask) -> list[Mask]:
        """For each measure, its positions that are `within` the domains of the network."""
        return [within[measure.values] for measure in self.measures]

    def values(self, cells: Cells) -> list[Indices]:
        return [measure.values[positions] for measure, positions in zip(self.measures, cells)]

    def prices(self, variant: Variant, cells: Cells) -> Indices:
        return self._formulas.prices(variant.setting, cells)

    def prices_in_each(self, variants: Sequence[Variant], cells: Cells) -> Iterator[Indices]:
        return self._formulas.prices_in_each([variant.setting for variant in variants], cells)

    def first_above(self, variant: Variant, runs: Runs, limits: Indices) -> Indices:
        """In each run, the first place whose price is above its limit, or else its stop. By bisection."""
        low = runs.start.copy()
        high = runs.stop.copy()
        # Most runs lie on one side of their limit, so the two ends are tried first.
        ends = [runs.start, runs.stop - 1]
        while len(open_runs := np.flatnonzero(low < high)):
            places = (ends.pop() if ends else (low + high) // 2)[open_runs]
            is_above = self.prices(variant, runs.where(open_runs).cells(places)) > limits[open_runs]
            high[open_runs[is_above]] = places[is_above]
            low[open_runs[~is_above]] = places[~is_above] + 1
        return low

    def _shapes(self, cutter: Cutter) -> list[Shape]:
        shapes: dict[Hashable, Shape] = {}
        looks = 0
        settings = product(*(first_members(each).tolist() for each in self.context.values()))
        for number, positions in enumerate(settings):
            setting = dict(zip(self.context, positions))
            axes = (len(self.measures) - 1, 0)
            falls = [cutter.falls(setting, axis) for axis in axes]
            key = self._formulas.rule_classes(setting), *(each.tobytes() for each in falls)
            if key not in shapes:
                runs = [cutter.runs(setting, axis, each) for axis, each in zip(axes, falls)]
                shapes[key] = Shape([], *runs)
                self.run_count += sum(len(each.box) for each in runs)
                require_room(RUN_BYTES * self.run_count)
            shapes[key].variants.append(Variant(number, setting))
            looks += len(shapes[key].along_last.box) + _LOOKS_FOR_A_VARIANT
            if looks > _MOST_LOOKS:
                raise TooWide
        return list(shapes.values())


def context_of(
    measures: Sequence[str], readers: Sequence[Reader], tabulator: Tabulator
) -> dict[str, Partition]:
    names = dict.fromkeys(name for reader in readers for name in reader.partitions if name not in measures)
    return {name: joined(readers, name, len(tabulator.domains[name])) for name in names}
