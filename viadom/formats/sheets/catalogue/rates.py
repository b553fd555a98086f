"""A caption, a header or a cell may say that amounts are rates, and are not simply to be added to the price."""

import re
from collections.abc import Iterable

from viadom.errors import shortened
from viadom.formats.sheets.catalogue.amounts import has_currency
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.grids import Quantity
from viadom.models.matching import folded

_RATE = re.compile(
    r"(/ ?|\b(per|pro|je|par|au|le) )"
    r"([mc]?m[2²³]?|sq\.? ?(m|ft)|qm|lfm|ml|kg|\w*meter|m[eè]tre|square|linear|running)(?!\w)"
    r"|(?<![0-9])(?<![0-9] )%|\bper ?cent\b|\bprozent\b"
    r"|\bin (pence|cents?|rappen|thousands|tausend)\b|\b[tk](eur|chf|€)"
)
_AMOUNT_FOR_A_UNIT = re.compile(
    r"(.{2,40}?) ?(?:/ ?| (?:per|pro|je) )([mc]?m[2²³]?|qm|sqm|lfm|ml|kg)", re.IGNORECASE
)
_SAME_UNITS = {"m²": "m2", "qm": "m2", "sqm": "m2", "lfm": "m"}
_LONGEST = 300


def is_a_rate(caption: str) -> bool:
    """As in "per m²" and "in %", or in another unit than the currency's own."""
    return _RATE.search(folded(caption[:_LONGEST])) is not None


def without_unit(text: str) -> str:
    """A rate of 85 €/m² is 85 €, as it is where a number format shows the rest."""
    found = _AMOUNT_FOR_A_UNIT.fullmatch(text)
    return found[1] if found and has_currency(found[1]) else text


def unit_of_rate(text: str) -> str:
    """What `without_unit` or a number format leaves out, or ""."""
    found = _AMOUNT_FOR_A_UNIT.fullmatch(text)
    if isinstance(text, Quantity):
        unit = folded(text.unit).removeprefix("per ").strip("/ ")
    elif found and has_currency(found[1]):
        unit = folded(found[2])
    else:
        return ""
    return _SAME_UNITS.get(unit, unit)


def doubt_rates(page: Page, column: int, captions: Iterable[str]) -> None:
    caption = next(filter(is_a_rate, captions), None)
    if caption is not None:
        page.assume(
            page.top,
            column,
            f"despite {shortened(caption, 80)!r}, each amount is added to the price just as it stands. If that is "
            "meant, reword this. If not, state the amounts in full, or as charges such as 85 * width / 1000.",
        )
