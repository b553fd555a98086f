"""Article numbers. They are text, however much they look like numbers."""

from collections.abc import Sequence

from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.conventions import is_sku_column
from viadom.formats.sheets.grids import Date, Flaw
from viadom.models.matching import folded


def sku_in(text: str) -> str:
    return " ".join(text.split())


def sku_column(page: Page, free: Sequence[int]) -> int | None:
    """Of several, the one that is named "sku", or else the first."""
    named = [column for column in free if is_sku_column(page.header.get(column, ""))]
    return min(named, key=lambda column: folded(page.header[column]) != "sku", default=None)


def sku_at(page: Page, row: int, column: int | None) -> str:
    """A bad one changes no product and no price, so it is no error."""
    if column is None:
        return ""
    text = page.grid.texts[page.grid.codes[row, column]]
    if isinstance(text, Flaw):
        page.warn(row, column, f"the value gets no article number, because {text.reason}")
        return ""
    if isinstance(text, Date):
        cure = "If you typed something else, format the column as text and type it again."
        page.warn(row, column, f"the cell holds a date, so the article number is {str(text)!r}. {cure}")
    return sku_in(text)
