"""The cells of one attribute may be written in two ways, such as 15 and 10%. One of them is then misread."""

from collections.abc import Iterable

from viadom.formats.sheets.catalogue.amounts import figure_in
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import unit_of_rate
from viadom.formats.sheets.conventions import mark_in
from viadom.formats.sheets.grids import cell_name
from viadom.models.matching import folded


def doubt_mixture(page: Page, rows: Iterable[int], column: int) -> None:
    #: For each respect in which cells should agree: the form of the first such cell, and its row.
    firsts: dict[str, tuple[str, int]] = {}
    for row in rows:
        text = page.text(row, column)
        for consequence, form in _forms(text).items():
            first_form, first_row = firsts.setdefault(consequence, (form, row))
            if form != first_form:
                other = f"{cell_name(first_row, column)} has {str(page.text(first_row, column))!r}"
                page.assume(
                    row,
                    column,
                    f"this is {str(text)!r}, but {other}. {consequence} Write the column in one way.",
                )
                return


def _forms(text: str) -> dict[str, str]:
    """By what follows if two cells differ in that."""
    forms = {}
    if unit := unit_of_rate(text):
        forms["Each is read as its bare number."] = unit
    # 0 is the same with a per cent sign and without.
    if figure_in(text.removesuffix("%").rstrip()):
        forms["A percentage is read as hundredths, and a plain number as itself."] = "%" * text.endswith("%")
    mark = mark_in(text)
    if mark is not None and text and figure_in(text) is None:
        forms[f"A rule takes them for unlike texts, though both may mean {'yes' if mark else 'no'}."] = (
            folded(text)
        )
    return forms
