"""Gathers a catalogue's errors, so that its owner sees them all at once, and what had to be assumed."""

from collections.abc import Iterator
from contextlib import contextmanager

from viadom.errors import FormatError, FormatErrors, InputError, LimitError, shortened
from viadom.formats.files.source import Source, printable
from viadom.formats.sheets.grids import cell_name
from viadom.models.provenance import Assumption

#: Past this many, the rest of the catalogue is not read: finding the nearest spelling takes time.
_MOST_ERRORS = 200
_MOST_WARNINGS = 50
_LONGEST = 500


class TooManyErrors(Exception):
    pass


class Report:
    def __init__(self, whole: Source, sheets: list[Source]) -> None:
        self._whole, self._order = whole, {sheet: number for number, sheet in enumerate(sheets)}
        self._errors: list[tuple[int, int, int, str]] = []
        self._warnings = 0
        self.assumptions: list[Assumption] = []
        #: The cell of the innermost `at`.
        self._here = whole, -1, 0

    def __len__(self) -> int:
        return len(self._errors)

    def error(self, sheet: Source, row: int, column: int, message: str) -> None:
        """A `row` of -1 stands for the whole sheet."""
        line = printable(f"{place_of(sheet, row, column)}: {shortened(message, _LONGEST)}")
        self._errors.append((self._order.get(sheet, -1), row, column, line))
        if len(self._errors) >= _MOST_ERRORS:
            raise TooManyErrors

    def warn(self, sheet: Source, row: int, column: int, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            more = " Further warnings are not shown." * (self._warnings == _MOST_WARNINGS)
            Source(place_of(sheet, row, column), sheet.limits).warn(message + more)

    def assume(self, sheet: Source, row: int, column: int, message: str) -> None:
        """Warns of a reading that may change the products or their prices, and keeps it for `lint`."""
        self.warn(sheet, row, column, message)
        text = printable(shortened(message, _LONGEST))
        self.assumptions.append(Assumption(place_of(sheet, row, column), text))

    def assume_here(self, message: str) -> None:
        """As `assume`, for the cell that is being read."""
        self.assume(*self._here, message)

    @contextmanager
    def at(self, sheet: Source, row: int = -1, column: int = 0, suffix: str = "") -> Iterator[None]:
        """An error within is put down to this cell, and the reading goes on after the block."""
        outer = self._here
        self._here = sheet, row, column
        try:
            yield
        except LimitError:
            with sheet.placing_errors():
                raise
        except InputError as error:
            self.error(sheet, row, column, f"{error}{suffix}")
        finally:
            self._here = outer

    def raise_errors(self) -> None:
        lines = [line for *_, line in sorted(self._errors)]
        if len(lines) > 1:
            count = f"{len(lines)} errors{', and perhaps more' * (len(lines) >= _MOST_ERRORS)}"
            heading = printable(f"{self._whole.name}: {count}.")
            raise FormatErrors(heading, *(f"  {line}" for line in lines)) from None
        if lines:
            raise FormatError(lines[0]) from None


def place_of(sheet: Source, row: int, column: int) -> str:
    return printable(sheet.name if row < 0 else f"{sheet.name}, cell {cell_name(row, column)}")
