"""Tells the rows that add up the prices above them. They are no values and no combinations."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from viadom.formats.sheets.catalogue.amounts import figure_in
from viadom.formats.sheets.catalogue.mentions import Mentions
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.conventions import words_of
from viadom.models.money import Money

#: No value has one of these names.
_SURE = (
    r"(grand|sub|sous|running) ?(totals?|totale|totaal)|(zwischen|gesamt|end|teil) ?(summe|ergebnis|betrag)"
    r"|total (général|general|geral)|sum total|delsumma|mezisoučet|小计|小計|소계"
)
_TOTAL = (
    rf"{_SURE}|totals?|totale|totaal|totaux|totalt|totales|sums?|summe|somme|somma|suma|soma|som|summa|gesamt(preis)?"
    r"|insgesamt|zusammen|altogether|all together|overall|i alt|yhteensä|razem|łącznie|celkem|součet|spolu|összesen"
    r"|ukupno|skupaj|toplam|σύνολο|итого?|всего|сумма|разом|всього|合计|总计|合計|総計|總計|합계|총계|\u03c3|gesamtkosten"
)
_SURE_LABEL = re.compile(_SURE.casefold())
_LABEL = re.compile(_TOTAL.casefold())
#: As in "Total incl. VAT", or in the "frame Total" of a spreadsheet's subtotals. It may also be a value's name.
_LONGER_LABEL = re.compile(rf"^({_LABEL.pattern})\b|\b({_LABEL.pattern}|ergebnis|result)$")
_LONGEST_LABEL = 80
#: With fewer prices above it, one that is their sum is too often a coincidence.
_FEWEST_FOR_A_DOUBT = 3


@lru_cache(256)
def is_total_label(text: str) -> bool:
    return _has(_LABEL.fullmatch, text) or text == "∑"


def has_total_word(text: str) -> bool:
    return _has(_LONGER_LABEL.search, text) or text == "∑"


def _has(match: Callable[[str], object], text: str) -> bool:
    return len(text) < _LONGEST_LABEL and bool(match(words_of(text)))


class _Sums:
    """The sums of the runs of prices that end at the current row, with or without the totals among them."""

    def __init__(self) -> None:
        self._of_prices: Money = 0
        self._of_all: Money = 0
        #: How many prices there are so far, and how many there were when each sum was first reached.
        self.count = 0
        self._counts_of_prices: dict[Money, int] = {0: 0}
        self._counts_of_all: dict[Money, int] = {0: 0}

    def add(self, amount: Money | None, is_total: bool) -> None:
        if not amount:
            return
        if not is_total:
            self.count += 1
            self._of_prices += amount
            self._counts_of_prices.setdefault(self._of_prices, self.count)
        self._of_all += amount
        self._counts_of_all.setdefault(self._of_all, self.count)

    def terms_of(self, amount: Money | None) -> int:
        """How many prices add up to it. 0 if no run does."""
        if not amount:
            return 0
        starts = (
            self._counts_of_prices.get(self._of_prices - amount, self.count),
            self._counts_of_all.get(self._of_all - amount, self.count),
        )
        return self.count - min(starts)


def _figures(page: Page, column: int | None) -> list[Money | None]:
    """The price of each row."""
    if column is None:
        return [None] * len(page.rows)
    codes = page.grid.codes[page.rows, column].tolist()
    figures = {code: figure_in(page.grid.texts[code]) for code in set(codes)}
    return [figures[code] for code in codes]


def drop_totals_of_options(page: Page, columns: Mapping[str, int], mentions: Mentions) -> None:
    """A value may be named "total", so this goes by the sums too, and says what it has assumed."""
    sums = _Sums()
    totals = []
    for row, figure in zip(page.rows.tolist(), _figures(page, columns.get("price"))):
        is_total = _OptionRow(page, row, columns, mentions).is_total(figure, sums)
        if is_total:
            totals.append(row)
        sums.add(figure, is_total)
    page.drop(totals)


class _OptionRow:
    def __init__(self, page: Page, row: int, columns: Mapping[str, int], mentions: Mentions) -> None:
        self._page = page
        self._row = row
        self._columns = columns
        self._mentions = mentions
        self._is_last = row == page.rows[-1]
        codes = page.grid.codes[row]
        self._cells = {name: page.grid.texts[codes[at]] for name, at in columns.items() if codes[at]}

    def is_total(self, figure: Money | None, sums: _Sums) -> bool:
        if "value" not in self._cells:
            return bool(figure) and self._is_total_without_a_value(sums.terms_of(figure))
        if self._cells.keys() & {"label", "description", "default", "image"}:
            return False
        name = "option" if self._is_a_count() else "value"
        if has_total_word(self._cells[name]):
            return self._is_total_by_name(name, figure, sums)
        if self._is_last and sums.terms_of(figure) == sums.count >= _FEWEST_FOR_A_DOUBT:
            self._assume_a_value("value", "though its price is the sum of all those above")
        return False

    def _is_a_count(self) -> bool:
        """The last row may count the values, or add them up, as in "Total, 4, 305"."""
        has_label = self._is_last and is_total_label(self._cells.get("option", ""))
        return has_label and figure_in(self._cells["value"]) is not None

    def _is_total_without_a_value(self, terms: int) -> bool:
        """As a value, the row would be an error."""
        cells = self._page.grid.filled(self._row)
        for column, text in cells.items():
            if is_total_label(text) or (terms and has_total_word(text)):
                _warn_of_total(self._page, self._row, column)
                return True
        if terms > 1:
            _assume_a_sum(self._page, self._row, self._columns["price"])
        return terms > 1

    def _is_total_by_name(self, name: str, figure: Money | None, sums: _Sums) -> bool:
        text = self._cells[name]
        is_bare = is_total_label(text)
        terms = sums.terms_of(figure)
        adds_up = terms >= (1 if is_bare and not text.islower() else 2)
        if not (is_bare or adds_up) or self._mentions.has_value(text):
            return False
        # A total is mostly written with a capital, and a value without. So one without must add up all the rest.
        is_plain = not text.islower() or (self._is_last and terms == sums.count)
        if (adds_up and is_plain) or _has(_SURE_LABEL.fullmatch, text):
            self._page.assume(
                self._row,
                self._columns[name],
                f"{text!r} is read as a total of the prices above, so nobody can choose it. "
                "If it is one, remove the row. If it is on sale, give it a label.",
            )
            return True
        if adds_up:
            self._assume_a_value(name, "though its price is the sum of some above")
        elif (self._is_last and sums.count > 1) or (not text.islower() and (figure or self._is_last)):
            self._assume_a_value(name, "since it is not the sum of the prices above")
        return False

    def _assume_a_value(self, name: str, remark: str) -> None:
        kind = "an option" if name == "option" else "a value"
        self._page.assume(
            self._row,
            self._columns[name],
            f"{self._cells[name]!r} is read as {kind} that is on sale, {remark}. "
            "If it is a total, remove the row. If not, give it a label.",
        )


def drop_totals_of_table(page: Page, options: Mapping[int, Values], price: int | None) -> None:
    """Only rows that would otherwise be errors, since some cell of theirs is no value."""
    codes = page.grid.codes[page.rows][:, list(options)]
    is_odd = np.zeros(len(codes), bool)
    for cells, (column, values) in zip(codes.T, options.items()):
        labels = [
            text for text in page.cells(column) if has_total_word(text) and not values.is_readable(text)
        ]
        is_odd |= np.isin(cells, [0, *map(page.grid.texts.index, labels)])
    if not is_odd.any():
        return
    sums = _Sums()
    totals = []
    for row, figure, may_be in zip(page.rows.tolist(), _figures(page, price), is_odd.tolist()):
        is_total = may_be and _is_total_of_table(page, row, options, price, sums.terms_of(figure))
        if is_total:
            totals.append(row)
        sums.add(figure, is_total)
    page.drop(totals)


def _is_total_of_table(
    page: Page, row: int, options: Mapping[int, Values], price: int | None, terms: int
) -> bool:
    cells = page.grid.filled(row)
    for column, text in cells.items():
        is_value = column in options and options[column].is_readable(text)
        if not is_value and (is_total_label(text) or (terms and has_total_word(text))):
            others = [cells[at] for at in options if at in cells and at != column]
            is_total = terms > 0 or all(figure_in(each) is not None for each in others)
            if is_total and (column in options or not others):
                _warn_of_total(page, row, column)
                return True
    if terms > 1 and price is not None and cells.keys().isdisjoint(options):
        _assume_a_sum(page, row, price)
        return True
    return False


def _warn_of_total(page: Page, row: int, column: int) -> None:
    text = page.grid.row(row)[column]
    page.warn(row, column, f"{text!r} marks a row of totals, so the row is passed over.")


def _assume_a_sum(page: Page, row: int, column: int) -> None:
    page.assume(
        row,
        column,
        "this is the sum of the prices above, in a row that names no value. It is read as a total, so nothing "
        'costs this. If it is one, write "Total" in the first column. If not, fill in the row.',
    )
