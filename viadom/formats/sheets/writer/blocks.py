"""Rows whose cells each list some values, and the folding of plain rows into fewer of those."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import TypeAlias

from viadom.models.boxes import is_better_unlisted
from viadom.models.constraints import ANY, Cell
from viadom.models.money import Money
from viadom.models.prices import Row

Block: TypeAlias = tuple[tuple[Cell, ...], ...]

#: Up to this many rows, those that differ in one cell are folded into one. A longer table is there to be filtered.
MOST_FOLDED = 2000
#: But not a table of sizes, which folds into this many times fewer rows.
_LEAST_GAIN = 10


def folded_rows(rows: Sequence[Row], has_range: bool) -> list[Block]:
    """The same rows in fewer. `has_range` tells whether some column is that of a range."""
    single: list[Block] = [tuple((cell,) for cell in row) for row in rows]
    if len(rows) <= MOST_FOLDED:
        return _folded(single)
    blocks = _folded(single) if has_range else single
    return blocks if _LEAST_GAIN * len(blocks) <= len(rows) else single


def folded_prices(rows: Mapping[Row, Money], has_range: bool) -> list[tuple[Block, Money]]:
    by_price: dict[Money, list[Row]] = {}
    for row, price in rows.items():
        by_price.setdefault(price, []).append(row)
    return [(block, price) for price, alike in by_price.items() for block in folded_rows(alike, has_range)]


def are_read_unlisted(blocks: Collection[Block]) -> bool:
    """Whether the reader keeps a sheet of these rows as boxes."""
    return is_better_unlisted(sum(prod(map(len, block)) for block in blocks), len(blocks))


def unfolded(blocks: Iterable[Block]) -> Iterator[Row]:
    for block in blocks:
        yield from product(*block)


def _folded(blocks: list[Block]) -> list[Block]:
    for at in reversed(range(len(blocks[0]))):
        alike: dict[tuple[Block, Block, bool], list[Cell]] = {}
        for block in blocks:
            alike.setdefault((block[:at], block[at + 1 :], ANY in block[at]), []).extend(block[at])
        blocks = [(*before, tuple(cells), *after) for (before, after, _), cells in alike.items()]
    return blocks
