"""The rules and prices of one grid, worked out on given cells."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from viadom.diagrams.measures.distinctions import Reader
from viadom.diagrams.measures.runs import Cells
from viadom.diagrams.memory import room_for
from viadom.models.classes import Partition
from viadom.models.index import Indices, Mask
from viadom.models.tabulation import Numbers, Tabulator

#: For each other variable that the formulas read, the position of a value.
Setting: TypeAlias = Mapping[str, int]


class Measure(NamedTuple):
    name: str
    #: For each position: its value's index in the network, and what that value costs by itself.
    values: Indices
    own: Indices
    #: The classes that the constraints and prices outside the grid see.
    partition: Partition


class Formulas:
    def __init__(self, measures: Sequence[Measure], readers: Sequence[Reader], tabulator: Tabulator) -> None:
        self.measures = measures
        self.rules = [reader for reader in readers if not reader.is_price]
        self.charges = [reader for reader in readers if reader.is_price]
        self._tabulator = tabulator

    def numbers(self, reader: Reader, setting: Setting, cells: Cells) -> Numbers:
        positions = {measure.name: each for measure, each in zip(self.measures, cells)}
        return self._tabulator.numbers(reader.expression, {**setting, **positions})

    def are_allowed(self, setting: Setting, cells: Cells) -> Mask:
        is_allowed = np.ones(len(cells[0]), np.bool_)
        for rule in self.rules:
            is_allowed &= self.numbers(rule, setting, cells).truths
        return is_allowed

    def prices(self, setting: Setting, cells: Cells) -> Indices:
        """What the charges and the measures' own values add."""
        return next(self.prices_in_each([setting], cells))

    def prices_in_each(self, settings: Sequence[Setting], cells: Cells) -> Iterator[Indices]:
        """A charge is worked out once for all the `settings` that it cannot tell apart."""
        own = np.zeros(len(cells[0]), np.int64)
        for measure, positions in zip(self.measures, cells):
            own += measure.own[positions]
        known: dict[tuple[Reader, tuple[int, ...]], Indices] = {}
        for setting in settings:
            if len(known) > room_for(4 * own.nbytes + 1):
                known.clear()
            total = own.copy()
            for charge in self.charges:
                key = charge, classes_in(charge, setting)
                if key not in known:
                    known[key] = self.numbers(charge, setting, cells).integers
                total += known[key]
            yield total

    def rule_classes(self, setting: Setting) -> tuple[tuple[int, ...], ...]:
        """Settings with the same allow the same cells."""
        return tuple(classes_in(rule, setting) for rule in self.rules)


def classes_in(reader: Reader, setting: Setting) -> tuple[int, ...]:
    """All that the `reader` sees of the `setting`."""
    return tuple(
        [partition.item(setting[name]) for name, partition in reader.partitions.items() if name in setting]
    )
