"""A sheet as a grid of text, whether it comes from a workbook or from a CSV file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from viadom.formats.files.source import Source
from viadom.models.matching import Number

#: The code of a blank cell.
BLANK = 0
#: A header is sought in this many rows that are not blank.
_HEAD = 200
#: What a spreadsheet shows for a formula that fails, in English and in the commonest other languages.
ERROR = re.compile(
    r"#(N/[ABD]|NV|DIV/0!|NAME\?|NOM\?|(REF|VALUE|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT|ZAHL|VALEUR|¡REF|¡VALOR)!)"
    r"|Err:5[0-9]{2}"
)


class Date(str):
    """A cell that a workbook stores as a date or a time, in the form of ISO 8601."""


class Quantity(Number):
    """A number that its format shows with words, as in 600 mm or 12 each. Its text is the number alone."""

    #: The words, without any currency.
    unit: str

    @classmethod
    def of(cls, number: str, unit: str) -> Self:
        quantity = cls(number)
        quantity.unit = unit
        return quantity


class Flaw(str):
    """A cell that does not hold what its author meant, such as an error. It does no harm where it is not read."""

    #: The cause and the cure.
    reason: str

    @classmethod
    def of(cls, shown: str, reason: str) -> Self:
        flaw = cls(shown)
        flaw.reason = reason
        return flaw


def error_cell(shown: str) -> Flaw:
    return Flaw.of(
        shown, f"the cell shows the error {shown[:20]}. Mend its formula, or write the value itself."
    )


class Area(NamedTuple):
    """Rows and columns count from 0, and `bottom` and `right` are the first that lie outside."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> int:
        return max(self.bottom - self.top, 0) * max(self.right - self.left, 0)


@dataclass(eq=False)
class Grid:
    #: It names the sheet, in messages and by its `stem`.
    source: Source
    #: The distinct cells, trimmed. A large table has few, so all that works on text is done once for each.
    texts: list[str]
    #: `codes[row, column]` is a position in `texts`.
    codes: NDArray[np.int32]
    merged: Sequence[Area] = ()
    #: In a CSV file, how many cells each row has.
    lengths: Sequence[int] = ()

    @classmethod
    def of(cls, source: Source, texts: Iterable[str], codes: NDArray[np.int32]) -> Self:
        """From `codes` that are positions in any `texts`, even ones that repeat."""
        distinct = {_identity(""): (BLANK, "")}
        recoded = [distinct.setdefault(_identity(text), (len(distinct), text))[0] for text in texts]
        return cls(source, [text for _, text in distinct.values()], np.array(recoded, np.int32)[codes])

    def row(self, row: int) -> list[str]:
        return [self.texts[code] for code in self.codes[row].tolist()]

    def head(self) -> Iterator[tuple[int, dict[int, str]]]:
        """The first rows that are not blank, each with its filled cells by column."""
        for row in np.flatnonzero(self.codes.any(axis=1))[:_HEAD].tolist():
            yield row, self.filled(row)

    def filled(self, row: int) -> dict[int, str]:
        codes = self.codes[row]
        return {column: self.texts[codes[column]] for column in np.flatnonzero(codes).tolist()}

    def spread(self, areas: Iterable[Area]) -> None:
        """Gives all the cells of each area the text of its first."""
        for top, left, bottom, right in areas:
            cells = self.codes[top:bottom, left:right]
            cells[:] = cells[:1, :1]

    def spread_down(self) -> None:
        """A merged cell then counts for each of its rows, in its first column."""
        self.spread(area._replace(right=area.left + 1) for area in self.merged)


def _identity(text: str) -> tuple[type, str, str]:
    return type(text), text, text.unit if isinstance(text, Quantity) else ""


def numbered(codes: NDArray[np.int32]) -> tuple[list[int], list[int], NDArray[np.int32]]:
    """The distinct `codes` in order of appearance, where each first stands, and the place among them of each."""
    firsts = np.full(int(codes.max(initial=0)) + 1, len(codes))
    np.minimum.at(firsts, codes, np.arange(len(codes)))
    present = np.flatnonzero(firsts < len(codes))
    distinct = present[np.argsort(firsts[present])]
    places = np.empty(len(firsts), np.int32)
    places[distinct] = np.arange(len(distinct))
    return distinct.tolist(), firsts[distinct].tolist(), places[codes]


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


def cell_at(name: str) -> tuple[int, int]:
    """The inverse of `cell_name`."""
    letters, column = name.rstrip("0123456789"), 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(name[len(letters) :]) - 1, column - 1


def column_name(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)
