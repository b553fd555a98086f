"""A name, a title or a header may say that amounts are rates, and are not simply to be added to the price."""

import re
from collections.abc import Iterable

from viadom.errors import shortened
from viadom.formats.sheets.catalogue.pages import Page
from viadom.models.matching import folded

_RATE = re.compile(
    r"(/ ?|\b(per|pro|je|par|au|le) )"
    r"([mc]?m[2²³]?|sq\.? ?(m|ft)|qm|lfm|ml|kg|\w*meter|m[eè]tre|square|linear|running)(?!\w)"
    r"|(?<![0-9])(?<![0-9] )%|\bper ?cent\b|\bprozent\b"
    r"|\bin (pence|cents?|rappen|thousands|tausend)\b|\b[tk](eur|chf|€)"
)
_LONGEST = 300


def is_a_rate(caption: str) -> bool:
    """As in "per m²" and "in %", or in another unit than the currency's own."""
    return _RATE.search(folded(caption[:_LONGEST])) is not None


def doubt_rates(page: Page, column: int, captions: Iterable[str]) -> None:
    caption = next(filter(is_a_rate, captions), None)
    if caption is not None:
        page.assume(
            page.top,
            column,
            f"despite {shortened(caption, 80)!r}, each amount is added to the price just as it stands. If that is "
            "meant, reword this. If not, state the amounts in full, or as charges such as 85 * width / 1000.",
        )
