"""What calamine does not tell of a workbook. It reads an error as a blank cell, which would make a part free."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from viadom.formats.sheets.grids import Area, Flaw

DAMAGED = "this is a workbook that is damaged{}. Open it in a spreadsheet, and save it again."
LOCKED = "the workbook has a password. Save a copy without one."
FAR_CELL = "Ctrl+End shows its last cell. Delete the rows and columns beyond the data."
UNSAVED = Flaw.of(
    "=",
    "the formula has no saved result. Recalculate the workbook in a spreadsheet and save it, "
    "or write the value itself.",
)

#: What a cell means, given the number that it holds. Cells that are shown alike share one.
Reading: TypeAlias = Callable[[float], str]


@dataclass
class Survey:
    #: By the sheet's name, and then by row and column.
    flaws: dict[str, dict[tuple[int, int], Flaw]] = field(default_factory=lambda: defaultdict(dict))
    merged: dict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    #: For the cells that may mean more than the number that they hold.
    readings: dict[str, dict[tuple[int, int], Reading]] = field(default_factory=lambda: defaultdict(dict))
    #: Those that numbers are shown in.
    currencies: set[str] = field(default_factory=set)
