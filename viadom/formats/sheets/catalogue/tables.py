"""Reads a table of allowed or forbidden rows against the option list, with the prices of its combinations."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError, shortened
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.conventions import BAN, LIKE_A_BAN, NOTES, is_price_column, words_of
from viadom.models.constraints import ANY, STAR, Cell, Relation, Table
from viadom.models.matching import folded
from viadom.models.money import Money, spoken
from viadom.models.prices import CostTable, Row, disagreements
from viadom.models.values import in_order

#: Up to this many forbidden rows are each a constraint, so that an explanation can name the row.
_MOST_NAMED_ROWS = 200
#: Beside "forbidden", these could turn its meaning round, as in "all others are forbidden" or "VAT excluded".
_DOUBTS = re.compile(r"\b(not|no|non|never|without|allowed|others?|else|rest|except|unless|vat|tax(es)?)\b")


class _Column(NamedTuple):
    option: str
    position: int
    #: What its distinct cells stand for, and which of them each row has.
    meanings: list[tuple[Cell, ...]]
    places: NDArray[np.int32]


def is_forbidden(page: Page) -> bool:
    labels = {label: words_of(label) for label in (page.name, *page.titles)}
    for words in labels.values():
        if BAN.match(words) or (BAN.search(words) and not _DOUBTS.search(BAN.sub("", words))):
            return True
    for label, words in labels.items():
        if found := BAN.search(words):
            raise FormatError(
                f"{shortened(label, 80)!r} leaves it unclear whether these rows are forbidden. "
                f'If they are, start it with "{found[0]}". If not, take that out.'
            )
    if not any("allowed" in words.split() for words in labels.values()):
        for label in [label for label, words in labels.items() if LIKE_A_BAN.search(words)][:1]:
            cure = 'Put "forbidden" or "allowed" in the name or the title, to say which is meant.'
            page.warn(-1, 0, f"despite {shortened(label, 80)!r}, this is read as what is allowed. {cure}")
    return False


def is_note(values: Values | None, text: str) -> bool:
    """Whether a cell that is alone in its row is surely not a row with the rest missing, or a second title."""
    if values is None or BAN.search(words_of(text)):
        return False
    first = re.split(r"[,|]", text.casefold().removeprefix("not "))[0].strip()
    is_value = first in ("*", "any") or any(map(values.matches, (text, first)))
    return not is_value and not first[:1].isdigit() and not misspelt(first, map(str, values))


def _refuse_matrix(page: Page, options: OptionList) -> None:
    """With only one name in its corner, a matrix would pass for a table of one column, and forbid nothing."""
    first, *others = page.header.values()
    across = [text for text in others if not NOTES.fullmatch(folded(text)) and not is_price_column(text)]
    if len(across) > 1 and all(options.find(text) is None for text in across):
        for entry in options.entries.values():
            if sum(bool(entry.values.matches(text)) for text in across) > 1:
                raise FormatError(f'this looks like a matrix. Write "{first} \\ {entry.name}" in its corner.')


class TableReader:
    def __init__(self, page: Page, options: OptionList, draft: Draft, amounts: AmountReader) -> None:
        self._page, self._draft, self._amounts = page, draft, amounts
        self._errors_before = len(page.report)
        self._is_forbidden = False
        with page.at():
            self._is_forbidden = is_forbidden(page)

        def name_of(text: str) -> str | None:
            if (values := options.find(text)) is not None:
                return values.option
            is_message = self._is_forbidden and folded(text) == "message"
            return "price" if is_price_column(text) else "message" if is_message else None

        _refuse_matrix(page, options)
        columns = page.columns(name_of, [*options.names, "price"])
        self._values = {
            at: values for name, at in columns.items() if (values := options.find(name)) is not None
        }
        self._price, self._message = (
            None if columns.get(name) in self._values else columns.get(name) for name in ("price", "message")
        )

    def read(self) -> CostTable | None:
        """Posts the table, and returns what its combinations cost."""
        page = self._page
        if len(self._values) > 1:
            page.drop_notes(lambda column, text: is_note(self._values.get(column), text))
        self._warn_of_two_tables()
        columns = [
            _Column(values.option, at, *page.read(at, values.meaning))
            for at, values in sorted(self._values.items())
        ]
        prices = self._prices()
        if not len(page.rows) and not self._is_forbidden and len(page.report) == self._errors_before:
            page.error(page.top, min(page.header), "the table has a header but no row, so it allows nothing.")
        if len(page.report) > self._errors_before or not len(page.rows):
            return None
        names, (relation, origins) = tuple(column.option for column in columns), self._expanded(columns)
        if self._is_forbidden and (len(page.rows) <= _MOST_NAMED_ROWS or self._message is not None):
            self._draft.post(*self._bans(columns, list(relation), origins))
        else:
            self._draft.post(Table(names, relation, self._is_forbidden, page.name))
        return self._costs(names, relation, origins, prices) if any(prices) else None

    def _warn_of_two_tables(self) -> None:
        positions = sorted(self._values)
        for left, right in pairwise(positions[1:-1]):
            if any(column not in self._page.header for column in range(left, right)):
                cure = "If these are two tables, give each a sheet of its own."
                self._page.warn(
                    self._page.top, right, f"the columns on both sides of the gap are one table. {cure}"
                )

    def _prices(self) -> list[Money]:
        """The price of each row."""
        page, before = self._page, len(self._page.report)
        if self._price is None:
            return []
        with page.at(page.top, self._price):
            self._amounts.open_column(page.header[self._price])
        amounts, places = page.read(self._price, self._amounts.amount)
        if self._is_forbidden and any(amounts):
            cure = "Remove the prices, or change the name or title that forbids these rows."
            page.error(page.top, self._price, f"a forbidden row cannot have a price. {cure}")
        return [amounts[place] for place in places.tolist()] if len(page.report) == before else []

    def _expanded(self, columns: list[_Column]) -> tuple[Relation, NDArray[np.intp]]:
        """A tuple for each combination that a row lists, and the number of the row that each comes from."""
        sizes = [np.array(list(map(len, column.meanings)))[column.places] for column in columns]
        # Floats, since the product may pass any integer.
        total = min(np.prod(sizes, axis=0, dtype=float).sum(), 1e30)
        self._draft.spend("terms", int(total) * len(columns))
        counts = np.prod(sizes, axis=0)
        origins = np.repeat(np.arange(len(counts)), counts)
        # Each tuple's number within its row, to be read as digits that pick one value from each cell.
        rest = np.arange(len(origins)) - (np.cumsum(counts) - counts)[origins]
        values, codes = [], np.empty((len(columns), len(origins)), np.int32)
        for at, column in reversed(list(enumerate(columns))):
            values.append(in_order({cell for cells in column.meanings for cell in cells if cell is not ANY}))
            code_of: dict[Cell, int] = {ANY: STAR, **{value: code for code, value in enumerate(values[-1])}}
            listed = np.array([code_of[cell] for cells in column.meanings for cell in cells], np.int32)
            picks = column.places[origins]
            if len(listed) > len(column.meanings):
                rest, digits = np.divmod(rest, sizes[at][origins])
                picks = np.cumsum([0, *map(len, column.meanings)])[picks] + digits
            codes[at] = listed[picks]
        return Relation(tuple(reversed(values)), codes), origins

    def _bans(self, columns: list[_Column], tuples: list[Row], origins: NDArray[np.intp]) -> Iterator[Table]:
        page = self._page
        starts = np.searchsorted(origins, np.arange(len(page.rows) + 1)).tolist()
        for row, start, end in zip(page.rows.tolist(), starts, starts[1:]):
            # An option that may be anything has no part in the reason.
            named = [at for at, cell in enumerate(tuples[start]) if cell is not ANY] or [0]
            parts = [f"{columns[at].option} = {page.text(row, columns[at].position)}" for at in named]
            name = f"{page.name}, row {row + 1}: {' with '.join(parts)} is ruled out"
            with page.at(row, self._message or 0):
                name = page.text(row, self._message) or name
            relation = Relation.from_rows(
                [[each[at] for at in named] for each in tuples[start:end]], len(named)
            )
            yield Table(tuple(columns[at].option for at in named), relation, True, " ".join(name.split()))

    def _costs(
        self, names: tuple[str, ...], relation: Relation, origins: NDArray[np.intp], prices: Sequence[Money]
    ) -> CostTable | None:
        firsts: dict[Row, int] = {}
        clashes: dict[int, int] = {}
        for cells, origin in zip(relation, origins.tolist()):
            if prices[first := firsts.setdefault(cells, origin)] != prices[origin]:
                clashes.setdefault(origin, first)
        costs = {cells: prices[origin] for cells, origin in firsts.items()}
        for pair in disagreements(costs):
            earlier, later = sorted(firsts[cells] for cells in pair)
            clashes.setdefault(later, earlier)
        rows = self._page.rows
        for later, earlier in clashes.items():
            self._page.error(
                int(rows[later]),
                self._price or 0,
                f"this row costs {spoken(prices[later])}, but row {rows[earlier] + 1} has one of its combinations "
                f"at {spoken(prices[earlier])}. Give both one price, or change them so that they do not overlap.",
            )
        if clashes:
            return None
        return CostTable(names, {cells: cost for cells, cost in costs.items() if cost}, name=self._page.name)
