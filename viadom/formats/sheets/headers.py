"""A sheet as rows under a header. Finds the header among the titles, notes and blank rows around it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.sheets.grids import Grid

#: It comes along with a table that is copied out of Markdown.
FENCE = re.compile(r"```\w*")
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
#: In a table of one column, only these can be told from the header.
_PLAINLY_A_TITLE = re.compile(r"#|forbidden(:|$)", re.IGNORECASE)
#: How many rows decide which is the header.
_SAMPLE = 200


class Row(NamedTuple):
    line: int
    #: Trimmed, and one for each column of the header. A blank or missing cell is "".
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    #: The file's name, for messages.
    name: str
    #: The text of each row above the header.
    titles: tuple[str, ...]
    header: tuple[str, ...]
    header_line: int
    #: Without the blank ones.
    rows: tuple[Row, ...]
    #: The column of the file that each name of the header stands in, from 0. Empty if they are the first ones.
    positions: tuple[int, ...] = field(default=(), compare=False, repr=False)


def sheet_of(all_rows: Iterable[Row], source: Source, known: set[str]) -> Sheet:
    """Finds the titles and the header among the rows of a file or of a workbook's sheet."""
    rows: list[Row] = []
    # The blank rows above each row. Lines would not tell, since a quoted cell can span several.
    gaps, cells = Counter[int](), 0
    for row in all_rows:
        if any(row.cells) and not (len(row.cells) == 1 and FENCE.fullmatch(row.cells[0])):
            source.require("terms", cells := cells + len(row.cells))
            rows.append(row)
        elif len(rows) < _SAMPLE:
            gaps[len(rows)] += 1
    source.line = None
    if not rows:
        raise FormatError("the file has only blank cells.")
    start = _header_position(rows[:_SAMPLE], gaps, known, source)
    header = rows[start]
    columns = [place for place, name in enumerate(header.cells) if name]
    names = tuple(str(header.cells[place]) for place in columns)
    source.line = header.line
    check_names(names, known)
    source.require("terms", len(names) * (len(rows) - start))
    # Sheets that were pasted together repeat their header.
    body = [
        _aligned(row, header, columns, source)
        for row in rows[start + 1 :]
        if row.cells != header.cells or len(names) == 1
    ]
    titles = tuple(" ".join(filter(None, row.cells)) for row in rows[:start])
    return Sheet(source.name, titles, names, header.line, tuple(body), tuple(columns))


def sheet_in(grid: Grid, known: set[str]) -> Sheet:
    """The table in a workbook's sheet. Its cells keep their types, such as `Flaw`."""
    filled = np.flatnonzero(grid.codes.any(axis=1)).tolist()
    cells_of = {row: tuple(grid.row(row)) for row in filled}
    rows = (Row(row + 1, cells_of.get(row, ())) for row in range(len(grid.codes)))
    return sheet_of(rows, grid.source, known)


def count_known(cells: Iterable[str], known: set[str]) -> int:
    """How many of the cells are among the `known` names, which are in folded case."""
    return sum(cell.casefold() in known for cell in cells) if known else 0


def _header_position(rows: list[Row], gaps: Counter[int], known: set[str], source: Source) -> int:
    filled = [sum(map(bool, row.cells)) for row in rows]
    if any(found := [count_known(row.cells, known) for row in rows]):
        return found.index(max(found))
    if max(filled) == 1:
        return _header_of_one_column(rows, gaps, source)
    margin = min(_first_filled(row) for row in rows)
    start = next(at for at, row in enumerate(rows) if filled[at] > 1 or _first_filled(row) > margin)
    # Notes of several cells are told from a header by being narrower, and set off by a blank row.
    widest = filled.index(max(filled))
    if widest > start and gaps[widest] and not any(map(_NUMBER.fullmatch, rows[widest].cells)):
        return widest
    if (
        0 < start < len(rows)
        and start > len(rows) - start
        and all(len(r.cells) == 1 for r in rows[start + 1 :])
    ):
        source.line = rows[start].line
        raise FormatError(
            "this could be a header under titles, or a value with a separator. If so, quote it."
        )
    return start


def _header_of_one_column(rows: list[Row], gaps: Counter[int], source: Source) -> int:
    start = next((at for at, row in enumerate(rows) if not _PLAINLY_A_TITLE.match("".join(row.cells))), 0)
    if start + 2 < len(rows) and gaps[start + 1] > gaps[start + 2]:
        source.line = rows[start].line
        raise FormatError(
            "this could be a title or the header. Start a title with #, or close the gap beneath a header."
        )
    return start


def _first_filled(row: Row) -> int:
    return next(place for place, cell in enumerate(row.cells) if cell)


def check_names(names: tuple[str, ...], known: set[str]) -> None:
    if all(map(_NUMBER.fullmatch, names)) and not count_known(names, known):
        raise FormatError("expected a header of names, but this row holds numbers. Add one above it.")
    # A model may have both "a" and "A".
    keys = (name if name.casefold() in known else name.casefold() for name in names)
    for name, times in Counter(keys).items():
        if times > 1:
            raise FormatError(
                f"{times} columns are named {name!r}. Rename one, or add a header above this row."
            )


def _aligned(row: Row, header: Row, columns: list[int], source: Source) -> Row:
    if len(row.cells) == len(columns) == len(header.cells):
        return row
    for place, cell in enumerate(row.cells):
        if cell and (place >= len(header.cells) or not header.cells[place]):
            source.line = row.line
            raise FormatError(
                f"{cell!r} is in column {place + 1}, which has no name in the header ({source.unit} {header.line}). "
                "Name the column, quote a cell that holds a separator, or leave a blank row beneath a title."
            )
    return Row(row.line, tuple(row.cells[place] if place < len(row.cells) else "" for place in columns))
