"""The combinations that the rows of a table stand for: listed one by one, or kept as boxes where they are many."""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import prod
from operator import and_, or_
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from viadom.formats.sheets.catalogue.values import Values
from viadom.models.boxes import Box, is_better_unlisted
from viadom.models.constraints import ANY, STAR, Cell, Relation
from viadom.models.values import Value, in_order

#: To see whether the rows leave a gap, at most this many sets of rows are told apart.
_MOST_CASES = 2000


class Column(NamedTuple):
    values: Values
    position: int
    #: What its distinct cells stand for, and which of them each row has.
    meanings: list[tuple[Cell, ...]]
    places: NDArray[np.int32]

    def cells(self) -> Iterator[tuple[int, Sequence[Value]]]:
        """The place of each cell that some row has, and its values."""
        for place in np.unique(self.places).tolist():
            yield place, [cell for cell in self.meanings[place] if cell is not ANY] or list(self.values)

    def holders(self) -> dict[Value, int]:
        """For each value, the rows that have it, as the bits of a number."""
        found = dict.fromkeys(self.values, 0)
        for place, values in self.cells():
            rows = int.from_bytes(np.packbits(self.places == place, bitorder="little").tobytes(), "little")
            for value in values:
                found[value] |= rows
        return found


class Combinations:
    def __init__(self, rows: NDArray[np.intp], columns: list[Column]) -> None:
        #: Where each row stands in its sheet.
        self.rows = rows
        self.columns = columns
        self.names = tuple(column.values.option for column in columns)

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, kept: NDArray[np.bool_]) -> Self:
        columns = [column._replace(places=column.places[kept]) for column in self.columns]
        return type(self)(self.rows[kept], columns)

    @property
    def domains(self) -> dict[str, tuple[Value, ...]]:
        return {column.values.option: tuple(column.values) for column in self.columns}

    @property
    def tuple_count(self) -> int:
        """How many tuples `listed` would give, or at least 10**30."""
        # Floats, since the product may pass any integer.
        with np.errstate(over="ignore"):
            return int(min(np.prod(self._sizes(), axis=0, dtype=float).sum(), 1e30))

    @property
    def are_too_many_to_list(self) -> bool:
        return is_better_unlisted(self.tuple_count, len(self))

    def boxes(self) -> list[Box]:
        return list(zip(*([each.meanings[place] for place in each.places.tolist()] for each in self.columns)))

    def listed(self) -> tuple[Relation, NDArray[np.intp]]:
        """A tuple for each combination, and the number of the row that each comes from."""
        sizes = self._sizes()
        counts = np.prod(sizes, axis=0)
        origins = np.repeat(np.arange(len(counts)), counts)
        # Each tuple's number within its row, to be read as digits that pick one value from each cell.
        rest = np.arange(len(origins)) - (np.cumsum(counts) - counts)[origins]
        values, codes = [], np.empty((len(self.columns), len(origins)), np.int32)
        for at, column in reversed(list(enumerate(self.columns))):
            used, places = np.unique(column.places, return_inverse=True)
            meanings = [column.meanings[place] for place in used.tolist()]
            values.append(in_order({cell for cells in meanings for cell in cells if cell is not ANY}))
            code_of: dict[Cell, int] = {ANY: STAR, **{value: code for code, value in enumerate(values[-1])}}
            listed = np.array([code_of[cell] for cells in meanings for cell in cells], np.int32)
            picks = places[origins]
            if len(listed) > len(meanings):
                rest, digits = np.divmod(rest, sizes[at][origins])
                picks = np.cumsum([0, *map(len, meanings)])[picks] + digits
            codes[at] = listed[picks]
        return Relation(tuple(reversed(values)), codes), origins

    def left_out(self) -> list[tuple[str, Value]]:
        """The values that no row has."""
        missing = []
        for column in self.columns:
            present = {value for _, values in column.cells() for value in values}
            missing += [(column.values.option, value) for value in column.values if value not in present]
        return missing

    def largest_share(self) -> float:
        """Of all the combinations of the options. The rows have less if they overlap."""
        shares = []
        for column in self.columns:
            sizes = [len(column.values) if ANY in cells else len(cells) for cells in column.meanings]
            shares.append(np.array(sizes)[column.places] / len(column.values))
        return float(np.sum(prod(shares)))

    def are_surely_all(self) -> bool:
        """Whether every combination of the options is in some row. False also where that is hard to tell."""
        cases = {-1}
        for column in self.columns:
            kinds = set(column.holders().values())
            if len(cases) * len(kinds) > _MOST_CASES**2 // 4:
                return False
            cases = {rows & holders for rows in cases for holders in kinds}
            if 0 in cases or len(cases) > _MOST_CASES:
                return False
        return True

    def within(self, others: Self) -> list[int]:
        """For each row, the rows of `others` that have all its combinations, as bits."""
        return self._against(others, is_whole=True)

    def meeting(self, others: Self) -> list[int]:
        """For each row, the rows of `others` that have one of its combinations, as bits."""
        return self._against(others, is_whole=False)

    def _against(self, others: Self, is_whole: bool) -> list[int]:
        found = [-1] * len(self)
        for own, other in zip(self.columns, others.columns):
            holders = other.holders()
            of_cell = {
                place: reduce(and_ if is_whole else or_, map(holders.__getitem__, values))
                for place, values in own.cells()
            }
            found = [rows & of_cell[place] for rows, place in zip(found, own.places.tolist())]
        return found

    def _sizes(self) -> list[NDArray[np.int64]]:
        return [np.array(list(map(len, column.meanings)))[column.places] for column in self.columns]
