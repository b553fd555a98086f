"""Gathers a catalogue's errors, so that its owner sees them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from viadom.errors import FormatError, FormatErrors, InputError, LimitError, shortened
from viadom.formats.files.source import Source, printable
from viadom.formats.sheets.grids import cell_name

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

    def __len__(self) -> int:
        return len(self._errors)

    def error(self, sheet: Source, row: int, column: int, message: str) -> None:
        """A `row` of -1 stands for the whole sheet."""
        place = sheet.name if row < 0 else f"{sheet.name}, cell {cell_name(row, column)}"
        line = printable(f"{place}: {shortened(message, _LONGEST)}")
        self._errors.append((self._order.get(sheet, -1), row, column, line))
        if len(self._errors) >= _MOST_ERRORS:
            raise TooManyErrors

    def warn(self, sheet: Source, row: int, column: int, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            place = sheet.name if row < 0 else f"{sheet.name}, cell {cell_name(row, column)}"
            more = " Further warnings are not shown." * (self._warnings == _MOST_WARNINGS)
            Source(place, sheet.limits).warn(message + more)

    @contextmanager
    def at(self, sheet: Source, row: int = -1, column: int = 0, suffix: str = "") -> Iterator[None]:
        """An error within is put down to this cell, and the reading goes on after the block."""
        try:
            yield
        except LimitError:
            with sheet.placing_errors():
                raise
        except InputError as error:
            self.error(sheet, row, column, f"{error}{suffix}")

    def raise_errors(self) -> None:
        lines = [line for *_, line in sorted(self._errors)]
        if len(lines) > 1:
            count = f"{len(lines)} errors{', and perhaps more' * (len(lines) >= _MOST_ERRORS)}"
            heading = printable(f"{self._whole.name}: {count}.")
            raise FormatErrors(heading, *(f"  {line}" for line in lines)) from None
        if lines:
            raise FormatError(lines[0]) from None
