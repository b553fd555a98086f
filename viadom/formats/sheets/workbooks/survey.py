"""What calamine does not tell of a workbook. It reads an error as a blank cell, which would make a part free."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from viadom.formats.parsing.spelling import CURRENCY_SIGNS
from viadom.formats.sheets.grids import Area, Flaw

DAMAGED = "this is a workbook that is damaged{}. Open it in a spreadsheet, and save it again."
LOCKED = "the workbook has a password. Save a copy without one."
FAR_CELL = "Ctrl+End shows its last cell. Delete the rows and columns beyond the data."
UNSAVED = Flaw.of(
    "=",
    "the formula has no saved result. Recalculate the workbook in a spreadsheet and save it, "
    "or write the value itself.",
)
#: As in `[$CHF-807] 0.00`, `0.00 "kr"` and `\$0.00`. `[$-407]` only names a language.
_CURRENCY = re.compile(rf'\[\$([^-\]]*)[^\]]*\]|" *(CHF|EUR|USD|GBP|kr\.?|zł|Kč) *"|([{CURRENCY_SIGNS}])')


#: The built-in formats that matter here, which a file need not spell out.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


@dataclass
class Survey:
    #: By the sheet's name, and then by row and column.
    flaws: dict[str, dict[tuple[int, int], Flaw]] = field(default_factory=lambda: defaultdict(dict))
    merged: dict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    percentages: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))
    #: Those that numbers are shown in.
    currencies: set[str] = field(default_factory=set)


def is_percentage(number_format: str) -> bool:
    """In quotes or after a backslash, the sign is mere text, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def currencies_in(number_formats: Iterable[str]) -> set[str]:
    return {"".join(found) for each in number_formats for found in _CURRENCY.findall(each)} - {""}
