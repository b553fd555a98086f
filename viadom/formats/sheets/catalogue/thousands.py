"""Text such as 1.235 is a number with decimals, but beside 985 it was most likely typed for 1235."""

import re
from collections.abc import Sequence

from viadom.formats.sheets.catalogue.pages import Page
from viadom.models.matching import Number

_HUNDREDS = re.compile(r"[1-9][0-9]{2,}")
#: One that ends in 0 is refused anyway.
_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]?\.[0-9]{2}[1-9]")
#: These show that the point is the owner's decimal mark.
_PLAINLY_DECIMAL = re.compile(r"0\.[0-9]+|[0-9]+\.[0-9]{1,2}")


def doubt_thousands(page: Page, cells: Sequence[tuple[int, int]]) -> None:
    """The `cells`, by row and column, hold figures of one kind."""
    texts = [page.grid.texts[page.grid.codes[cell]] for cell in cells]
    if not any(map(_HUNDREDS.fullmatch, texts)) or any(map(_PLAINLY_DECIMAL.fullmatch, texts)):
        return
    for cell, text in zip(cells, texts):
        if _LIKE_THOUSANDS.fullmatch(text) and not isinstance(text, Number):
            whole = text.replace(".", "")
            page.assume(
                *cell,
                f"{text!r} is read as a number with decimals, and not as {whole}. So are others like it. "
                f"Write {whole} or {text}0.",
            )
            return
