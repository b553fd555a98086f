"""A sheet whose header has been found: its titles, its columns, and the rows beneath."""

from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.catalogue.report import Report, place_of
from viadom.formats.sheets.catalogue.unread import Doubt, doubt_about
from viadom.formats.sheets.conventions import NOTES
from viadom.formats.sheets.grids import BLANK, Flaw, Grid, column_name, numbered
from viadom.models.base import Constraint
from viadom.models.matching import folded
from viadom.models.provenance import Source

_Meaning = TypeVar("_Meaning")


class Page:
    def __init__(self, grid: Grid, top: int, report: Report) -> None:
        """The header is in the row `top`."""
        self.grid, self.top, self.report, self.name = grid, top, report, grid.source.stem
        self.titles = [" ".join(cells.values()) for row, cells in grid.head() if row < top]
        self.header = grid.filled(top)
        #: Those that have been passed over among the rows.
        self.notes: list[str] = []
        #: The rows that have a single filled cell, which may be a note or a heading.
        self._is_lone = np.count_nonzero(grid.codes, axis=1) == 1
        grid.spread(area for area in grid.merged if area.top > top)
        self._banners = {area.top for area in grid.merged if area.left <= min(self.header) < area.right - 1}
        body = grid.codes[top + 1 :]
        # Sheets that were pasted together repeat their header.
        is_repeated = (body == grid.codes[top]).all(axis=1) & (len(self.header) > 1)
        self.rows: NDArray[np.intp] = top + 1 + np.flatnonzero(body.any(axis=1) & ~is_repeated)

    @property
    def captions(self) -> list[str]:
        """All that it says of itself."""
        return [self.name, *self.titles, *self.notes]

    def at(self, row: int = -1, column: int = 0, suffix: str = "") -> AbstractContextManager[None]:
        return self.report.at(self.grid.source, row, column, suffix)

    def error(self, row: int, column: int, message: str) -> None:
        self.report.error(self.grid.source, row, column, message)

    def warn(self, row: int, column: int, message: str) -> None:
        """For what changes no product and no price."""
        self.report.warn(self.grid.source, row, column, message)

    def assume(self, row: int, column: int, message: str) -> None:
        """For what may. The `message` says what was assumed, and what follows from it."""
        self.report.assume(self.grid.source, row, column, message)

    def post(self, draft: Draft, constraint: Constraint, row: int, column: int, message: str = "") -> None:
        """Posts the constraint that this cell states. `message` is the owner's own explanation."""
        draft.post(constraint)
        draft.sources[constraint] = Source(place_of(self.grid.source, row, column), " ".join(message.split()))

    def text(self, row: int, column: int | None) -> str:
        """Raises if the cell has a flaw. A column that the sheet lacks is blank."""
        text = "" if column is None else self.grid.texts[self.grid.codes[row, column]]
        if isinstance(text, Flaw):
            raise FormatError(text.reason)
        return text

    def spread_header(self) -> None:
        """A merged cell of the header then stands above each of its columns."""
        self.grid.spread(
            area._replace(bottom=area.top + 1) for area in self.grid.merged if area.top == self.top
        )
        self.header = self.grid.filled(self.top)

    def is_banner(self, row: int) -> bool:
        """Whether it is one cell that is merged across the first columns."""
        return row in self._banners and bool(self._is_lone[row])

    def columns(self, name_of: Callable[[str], str | None], expected: Collection[str]) -> dict[str, int]:
        """As `named_columns`, and keeps only those."""
        found = self.named_columns(name_of, expected)
        self.keep(found.values())
        return found

    def named_columns(
        self, name_of: Callable[[str], str | None], expected: Collection[str], apart: Collection[int] = ()
    ) -> dict[str, int]:
        """The column of each name that `name_of` knows.

        One that nearly spells an `expected` name is an error, unless it is among those `apart`.
        """
        found: dict[str, int] = {}
        others = {}
        for column, text in self.header.items():
            with self.at(self.top, column):
                if (name := name_of(self.text(self.top, column))) is None:
                    others[column] = text
                elif found.setdefault(name, column) != column:
                    raise FormatError(
                        f"a second column is named {name!r}. Give each table a sheet of its own."
                    )
        absent = [name for name in expected if name not in found] if others else []
        for column, text in others.items():
            is_apart = column in apart or NOTES.fullmatch(folded(text)) or text.startswith("#")
            if not is_apart and (meant := misspelt(text, absent)):
                cure = " If not, give the column a name that is less like it."
                self.error(self.top, column, f"{unknown_name('column', text, [meant])}{cure}")
                found[meant] = column
                absent.remove(meant)
        return found

    def keep(self, columns: Iterable[int]) -> None:
        """Warns that the other columns are not read, and drops the rows that have nothing else."""
        self.warn_of_unread(self.drop_others(columns))

    def drop_others(self, columns: Iterable[int]) -> list[int]:
        """Drops the rows that have nothing in these `columns`, and returns the other columns."""
        kept, body = sorted(columns), self.grid.codes[self.rows]
        others = sorted({*np.flatnonzero(body.any(axis=0)).tolist(), *self.header}.difference(kept))
        width = self.grid.lengths[self.top] if self.grid.lengths else body.shape[1]
        for row in self.rows[body[:, width:].any(axis=1)].tolist():
            column, text = max(self.grid.filled(row).items())
            cure = "Name the column, or put quotes around a cell that holds a separator."
            self.error(row, column, f"{text!r} lies beyond the last column of the header. {cure}")
        self.rows = self.rows[body[:, kept].any(axis=1) & ~body[:, width:].any(axis=1)]
        return [column for column in others if column < width]

    def warn_of_unread(self, columns: Iterable[int], doubt: Doubt = doubt_about) -> None:
        """Each column that may have been meant to count is an assumption. The others share one warning."""
        harmless = []
        for column in columns:
            header = self.header.get(column, "")
            name = repr(header) if header else column_name(column)
            cells = self.cells(column)
            if cells and not header.startswith("#") and (consequence := doubt(header, cells)):
                cure = "If it is only a note, start its header with #."
                self.assume(self.top, column, f"the column {name} is not read, {consequence} {cure}")
            else:
                harmless.append(name)
        if len(harmless) == 1:
            self.warn(-1, 0, f"the column {harmless[0]} is not read, so it changes no product and no price.")
        elif harmless:
            listed = ", ".join(harmless)
            self.warn(-1, 0, f"the columns {listed} are not read, so they change no product and no price.")

    def cells(self, column: int) -> list[str]:
        """The distinct ones that are filled, in the rows that are read."""
        codes = numbered(self.grid.codes[self.rows, column])[0]
        return [self.grid.texts[code] for code in codes if code != BLANK]

    def drop(self, rows: Collection[int]) -> None:
        if rows:
            self.rows = np.setdiff1d(self.rows, list(rows))

    def drop_notes(self, is_note: Callable[[int, str], bool]) -> None:
        """Of the rows with a single filled cell, drops those for whose column and text `is_note` holds."""
        notes = []
        for row in self.rows[self._is_lone[self.rows]].tolist():
            column, text = min(self.grid.filled(row).items())
            if not isinstance(text, Flaw) and is_note(column, text):
                self.warn_of_note(row, column)
                notes.append(row)
        self.drop(notes)

    def warn_of_note(self, row: int, column: int) -> None:
        text = self.grid.row(row)[column]
        self.notes.append(text)
        self.warn(row, column, f"{text[:60]!r} stands alone in its row, so it is read as a note.")

    def read(
        self, column: int, meaning: Callable[[str], _Meaning]
    ) -> tuple[list[_Meaning], NDArray[np.int32]]:
        """What the column's distinct cells mean, and which of them each row has. Each bad one is reported once."""
        _, firsts, places = numbered(self.grid.codes[self.rows, column])
        meanings = []
        for place, row in enumerate(self.rows[firsts].tolist()):
            with self.at(row, column):
                try:
                    meanings.append(meaning(self.text(row, column)))
                except FormatError as error:
                    raise FormatError(f"{error}{_likewise(self.rows[places == place], column)}") from None
        return meanings, places

    def is_blank(self, row: int, column: int) -> bool:
        return bool(self.grid.codes[row, column] == BLANK)


def _likewise(rows: NDArray[np.intp], column: int) -> str:
    others = [f"{column_name(column)}{row + 1}" for row in rows[1:6].tolist()]
    more = f" and {len(rows) - 6:,} more" if len(rows) > 6 else ""
    return f" The same holds for {', '.join(others)}{more}." if others else ""
