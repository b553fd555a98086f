"""What the cells of a matrix say: marks that allow a pair, or amounts that give its price."""

import re
from collections import Counter
from typing import TypeAlias

from viadom.errors import FormatError
from viadom.formats.sheets.catalogue.amounts import AmountReader, figure_in
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.conventions import PRICE_WORD, TICKS, mark_in, words_of
from viadom.models.matching import folded
from viadom.models.money import Money

#: What a pair adds to the price, or `None` if it is not made.
Entry: TypeAlias = Money | None

_DASHES = ("-", "\u2014", "\u2212")
_NOT_MADE = re.compile(r"n/?a|n\.a\.|not (made|available|possible)")
_FREE = re.compile(r"free|included|incl\.?|standard")
_FIGURE = re.compile("[0-9]")


class MatrixCells:
    def __init__(self, page: Page, columns: list[int], amounts: AmountReader) -> None:
        self._page = page
        self._columns = columns
        self._amounts = amounts
        codes = Counter(page.grid.codes[page.rows][:, columns].ravel().tolist())
        self._counts = [(page.grid.texts[code], count) for code, count in codes.items()]
        figures = sum(count for text, count in self._counts if _is_an_amount(text))
        ticks = sum(count for text, count in self._counts if mark_in(text) and figure_in(text) is None)
        #: If there are both, the cells of the rarer kind are errors.
        self.has_prices = figures > ticks

    def read(self) -> list[list[Entry]]:
        """For each column, the entry of each row. It is empty if a cell has an error."""
        page = self._page
        errors_before = len(page.report)
        if self.has_prices:
            self._amounts.open_column("")
        columns = [page.read(column, self._price if self.has_prices else _mark) for column in self._columns]
        if len(page.report) > errors_before:
            return []
        if self.has_prices:
            self._doubt_prices()
        else:
            self._doubt_marks()
        return [[entries[place] for place in places.tolist()] for entries, places in columns]

    def _price(self, text: str) -> Entry:
        mark = None if _FIGURE.match(text) else mark_in(text)
        if mark:
            raise FormatError(
                f"{text!r} is a mark among amounts. Write the amount, 0 if the pair adds nothing, "
                "or leave the cell blank if it is not made."
            )
        if mark is False or _NOT_MADE.fullmatch(folded(text)):
            return None
        if _FREE.fullmatch(folded(text)):
            return 0
        if not _FIGURE.search(text) and figure_in(text) is None:
            raise FormatError(
                f"{text!r} is not an amount. Write one, or leave the cell blank if it is not made."
            )
        return self._amounts.amount(text)

    def _doubt_prices(self) -> None:
        ones = sum(count for text, count in self._counts if mark_in(text))
        if ones and ones >= sum(count for text, count in self._counts if _is_an_amount(text)):
            self._assume_at(
                next(text for text, _ in self._counts if _is_an_amount(text)),
                "this cell makes the matrix one of prices, so each 1 is an amount, and each 0 is on sale at no charge. "
                "If they are marks, mend this cell. If they are prices, write them with their currency.",
            )
        for dash in [text for text, _ in self._counts if folded(text) in _DASHES][:1]:
            self._assume_at(
                dash,
                "a dash among amounts is read as not made, here and elsewhere. If that is meant, leave the cell "
                "blank. If the pair adds nothing to the price, write 0.",
            )

    def _doubt_marks(self) -> None:
        page = self._page
        texts = [text for text, _ in self._counts]
        initials = {folded(text)[:1] for text in texts}
        if all(map(mark_in, texts)) and "x" in initials and not initials.isdisjoint(TICKS):
            page.assume(
                page.top,
                min(page.header),
                "both x and a tick allow a pair, so all are allowed. Leave a cell blank to forbid.",
            )
        speaks_of_prices = any(PRICE_WORD.search(words_of(label)) for label in (page.name, *page.titles))
        for figure in [text for text in texts if _FIGURE.match(text)][:1] if speaks_of_prices else ():
            self._assume_at(
                figure,
                "the matrix has only 0 and 1, so they are marks: 1 allows a pair at no charge, and 0 forbids it. "
                "If they are prices, write them with their currency. If not, write x and leave blanks.",
            )

    def _assume_at(self, text: str, message: str) -> None:
        """At the first cell that has this text."""
        page = self._page
        cells = ((row, column) for row in page.rows.tolist() for column in self._columns)
        page.assume(*next(cell for cell in cells if page.text(*cell) == text), message)


def _is_an_amount(text: str) -> bool:
    """And no mark. It may still be a bad one, such as 1,250."""
    return mark_in(text) is None and _FIGURE.search(text) is not None


def _mark(text: str) -> Entry:
    if (allows := mark_in(text)) is None:
        cure = "Write x to allow the pair, or leave it blank to forbid it."
        if _is_an_amount(text):
            cure += " For a matrix of prices, write an amount in place of each mark."
        raise FormatError(f"{text!r} is not a mark. {cure}")
    return 0 if allows else None
