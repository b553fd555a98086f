"""Reads one table from a CSV file or a workbook, without giving its cells a meaning."""

from collections.abc import Iterable

from viadom.errors import FormatError
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.files.source import (
    COMPOUND_MARK,
    ZIP_MARKS,
    Readable,
    Source,
    as_source,
    name_of,
    read_bytes,
)
from viadom.formats.files.zips import Zip
from viadom.formats.sheets.csv.sheets import parse_sheet
from viadom.formats.sheets.grids import Grid
from viadom.formats.sheets.headers import Sheet, count_known, sheet_in
from viadom.formats.sheets.workbooks import is_office_document, read_grids


def read_sheet(
    source: Readable,
    *,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    known_columns: Iterable[str] = (),
) -> Sheet:
    """A table as a spreadsheet saves it: a CSV file, or one sheet of a workbook.

    `known_columns`, in any letter case, help to find the header. Of a workbook, the sheet that names the most is read.
    """
    name = name_of(source)
    data = read_bytes(source, limits)
    whole = Source(name, limits)
    if is_workbook(data, whole):
        return read_from_workbook(data, whole, known_columns)
    text = as_source(data, name, limits, encoding)
    with text.placing_errors():
        return parse_sheet(text, known_columns)


def is_workbook(data: bytes, whole: Source) -> bool:
    if data.startswith(ZIP_MARKS):
        with whole.placing_errors():
            return is_office_document(Zip(data))
    return data.startswith(COMPOUND_MARK)


def read_from_workbook(data: bytes, whole: Source, known_columns: Iterable[str]) -> Sheet:
    known = {column.casefold() for column in known_columns}
    grids, _ = read_grids(data, whole)
    with whole.placing_errors():
        grid = _best_sheet(grids, known)
    grid.spread_down()
    with grid.source.placing_errors():
        return sheet_in(grid, known)


def _best_sheet(grids: list[Grid], known: set[str]) -> Grid:
    """The one with the most known names in a row. Any other that has some gets a warning."""
    scores = {grid: max(count_known(cells.values(), known) for _, cells in grid.head()) for grid in grids}
    best, *others = sorted(grids, key=scores.__getitem__, reverse=True)
    for other in others:
        if scores[other] == scores[best]:
            raise FormatError(
                f'the sheets "{best.source.stem}" and "{other.source.stem}" could both be the one to read. '
                "Save that one as a file of its own."
            )
        if scores[other]:
            other.source.warn(
                f'it is not read, because "{best.source.stem}" has more of the expected columns.'
            )
    return best
