"""Reads a table of allowed or forbidden rows against the option list, with the prices of its combinations."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError, shortened
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.combinations import Column, Combinations
from viadom.formats.sheets.catalogue.free_sizes import doubt_free_sizes
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.price_columns import may_be_for_each, price_column
from viadom.formats.sheets.catalogue.rates import doubt_rates
from viadom.formats.sheets.catalogue.totals import drop_totals_of_table
from viadom.formats.sheets.catalogue.unread import doubt_in_a_table
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.catalogue.verdicts import (
    allowed_rows,
    doubt_that_it_allows,
    reconciled,
    verdict_column,
)
from viadom.formats.sheets.conventions import BAN, NOTES, is_price_column, words_of
from viadom.models.boxes import box_charges, in_boxes, overlaps
from viadom.models.charges import Charge
from viadom.models.constraints import ANY, Cell, Constraint, Relation, Table
from viadom.models.expressions import as_constraint
from viadom.models.matching import folded
from viadom.models.money import Money, spoken
from viadom.models.prices import CostTable, Row, disagreements

#: Up to this many forbidden rows are each a constraint, so that an explanation can name the row.
_MOST_NAMED_ROWS = 200
#: Beside "forbidden", these could turn its meaning round, as in "all others are forbidden" or "VAT excluded".
_DOUBTS = re.compile(r"\b(not|no|non|never|without|allowed|others?|else|rest|except|unless|vat|tax(es)?)\b")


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
        self._options = options
        self._cell_values = 0
        self._is_forbidden = False
        with page.at():
            self._is_forbidden = is_forbidden(page)
        _refuse_matrix(page, options)
        free = [column for column, text in page.header.items() if options.find(text) is None]
        self._verdict = verdict_column(page, free, self._is_forbidden)
        has_bans = self._is_forbidden or self._verdict is not None
        price = None if self._is_forbidden else price_column(page, free)
        price_header = None if price is None else page.header[price]

        def name_of(text: str) -> str | None:
            if (values := options.find(text)) is not None:
                return values.option
            if is_price_column(text) or text == price_header:
                return "price"
            return "message" if has_bans and folded(text) == "message" else None

        verdicts = [] if self._verdict is None else [self._verdict]
        columns = page.named_columns(name_of, [*options.names, "price"], apart=verdicts)
        page.warn_of_unread(page.drop_others([*columns.values(), *verdicts]), doubt_in_a_table)
        self._values = {
            at: values for name, at in columns.items() if (values := options.find(name)) is not None
        }
        self._price, self._message = (
            None if columns.get(name) in self._values else columns.get(name) for name in ("price", "message")
        )

    def read(self) -> Sequence[CostTable | Charge]:
        """Posts the table, and returns what its combinations cost."""
        page = self._page
        drop_totals_of_table(page, self._values, self._price)
        if len(self._values) > 1:
            page.drop_notes(lambda column, text: is_note(self._values.get(column), text))
        self._warn_of_two_tables()
        rows = Combinations(
            page.rows, [self._column(at, values) for at, values in sorted(self._values.items())]
        )
        prices = self._prices()
        is_allowed = self._verdicts()
        if not len(rows) and not self._is_forbidden and not self._has_errors():
            page.error(page.top, min(page.header), "the table has a header but no row, so it allows nothing.")
        if self._has_errors() or not len(rows) or is_allowed is None:
            return []
        allowed = rows.only(is_allowed)
        forbidden = rows.only(~is_allowed)
        allowed_prices = list(compress(prices, is_allowed))
        is_closed = len(allowed) > 0
        if self._price is not None and any(prices):
            sizes = [each for each in allowed.columns if self._options.is_range(each.values.option)]
            doubt_free_sizes(page, self._price, allowed, sizes, allowed_prices)
        if self._verdict is None and is_closed:
            doubt_that_it_allows(page, allowed, any(prices))
        elif self._verdict is not None and is_closed and len(forbidden):
            is_closed, forbidden = reconciled(page, self._verdict, allowed, forbidden, rows)
        if len(forbidden):
            self._forbid(forbidden)
        if not len(allowed):
            return []
        allow = self._allow_boxes if allowed.are_too_many_to_list else self._allow_tuples
        return allow(allowed, allowed_prices, is_closed)

    def _has_errors(self) -> bool:
        return len(self._page.report) > self._errors_before

    def _column(self, position: int, values: Values) -> Column:
        def meaning(text: str) -> tuple[Cell, ...]:
            cells = values.meaning(text)
            self._cell_values += len(cells)
            self._draft.afford("terms", self._cell_values)
            if part := values.other_reading(text):
                self._page.report.assume_here(
                    f"each comma in {text!r} is read as parting two values, so {part} is not the number "
                    f"{values.one(part)}. Put a space after each comma that parts values."
                )
            return cells

        return Column(values, position, *self._page.read(position, meaning))

    def _verdicts(self) -> NDArray[np.bool_] | None:
        """Whether each row is allowed. None after an error."""
        if self._verdict is None:
            return np.full(len(self._page.rows), not self._is_forbidden)
        return allowed_rows(self._page, self._verdict, self._is_forbidden)

    def _warn_of_two_tables(self) -> None:
        positions = sorted(self._values)
        for left, right in pairwise(positions[1:-1]):
            if any(column not in self._page.header for column in range(left, right)):
                cure = "If these are two tables, give each a sheet of its own."
                cause = "the columns on both sides of the gap are read as one table, so each row ties them together."
                self._page.assume(self._page.top, right, f"{cause} {cure}")

    def _prices(self) -> list[Money]:
        """The price of each row."""
        page, before = self._page, len(self._page.report)
        if self._price is None:
            return []
        with page.at(page.top, self._price):
            self._amounts.open_column(page.header[self._price])
        if may_be_for_each(page.header[self._price]):
            cure = 'If that is meant, name the column "price". If not, add a charge such as 12 * handles.'
            page.assume(page.top, self._price, f"each is read as a flat price, and is charged once. {cure}")
        doubt_rates(page, self._price, page.captions)
        amounts, places = page.read(self._price, self._amounts.amount)
        if self._is_forbidden and any(amounts):
            cure = "Remove the prices, or change the name or title that forbids these rows."
            page.error(page.top, self._price, f"a forbidden row cannot have a price. {cure}")
        return [amounts[place] for place in places.tolist()] if len(page.report) == before else []

    def _listed(self, rows: Combinations) -> tuple[Relation, NDArray[np.intp]]:
        self._draft.spend("terms", rows.tuple_count * len(rows.names))
        return rows.listed()

    def _post_whole(self, constraint: Constraint) -> None:
        self._page.post(self._draft, constraint, self._page.top, min(self._values))

    def _allow_tuples(
        self, rows: Combinations, prices: list[Money], is_closed: bool
    ) -> Sequence[CostTable | Charge]:
        relation, origins = self._listed(rows)
        if is_closed:
            self._post_whole(Table(rows.names, relation, False, self._page.name))
        if not any(prices):
            return []
        costs, clashes = _costs(relation, origins, prices)
        if self._refuse_clashes(rows, prices, clashes):
            return []
        return [CostTable(rows.names, costs, name=self._page.name)]

    def _allow_boxes(
        self, rows: Combinations, prices: list[Money], is_closed: bool
    ) -> Sequence[CostTable | Charge]:
        self._draft.spend("terms", self._cell_values + len(rows) * len(rows.names))
        boxes = rows.boxes()
        domains = rows.domains
        if is_closed:
            self._post_whole(in_boxes(domains, rows.names, boxes).named(self._page.name))
        if not any(prices):
            return []
        clashes = {later: earlier for earlier, later in overlaps(boxes, prices)}
        if self._refuse_clashes(rows, prices, clashes):
            return []
        return box_charges(self._page.name, domains, rows.names, zip(boxes, prices))

    def _refuse_clashes(self, rows: Combinations, prices: list[Money], clashes: Mapping[int, int]) -> bool:
        for later, earlier in clashes.items():
            self._page.error(
                int(rows.rows[later]),
                self._price or 0,
                f"this row costs {spoken(prices[later])}, but row {rows.rows[earlier] + 1} has one of its "
                f"combinations at {spoken(prices[earlier])}. "
                "Give both one price, or change them so that they do not overlap.",
            )
        return bool(clashes)

    def _forbid(self, rows: Combinations) -> None:
        page = self._page
        if rows.are_too_many_to_list:
            self._draft.spend("terms", self._cell_values + len(rows) * len(rows.names))
        if len(rows) <= _MOST_NAMED_ROWS or self._message is not None:
            self._forbid_each(
                rows, self._box_bans(rows) if rows.are_too_many_to_list else self._tuple_bans(rows)
            )
        elif rows.are_too_many_to_list:
            self._post_whole((~in_boxes(rows.domains, rows.names, rows.boxes())).named(page.name))
        else:
            self._post_whole(Table(rows.names, self._listed(rows)[0], True, page.name))

    def _forbid_each(self, rows: Combinations, bans: Iterable[Constraint]) -> None:
        page = self._page
        positions = {column.values.option: column.position for column in rows.columns}
        for row, ban in zip(rows.rows.tolist(), bans):
            parts = [f"{name} = {page.text(row, at)}" for name, at in positions.items() if name in ban.scope]
            message = ""
            with page.at(row, self._message or 0):
                message = page.text(row, self._message)
            name = message or f"{page.name}, row {row + 1}: {' with '.join(parts)} is ruled out"
            page.post(self._draft, ban.named(" ".join(name.split())), row, min(self._values), message)

    def _tuple_bans(self, rows: Combinations) -> Iterator[Constraint]:
        relation, origins = self._listed(rows)
        tuples = list(relation)
        for start, end in pairwise(np.searchsorted(origins, np.arange(len(rows) + 1)).tolist()):
            # An option that may be anything has no part in the reason.
            named = [at for at, cell in enumerate(tuples[start]) if cell is not ANY] or [0]
            part = Relation.from_rows([[each[at] for at in named] for each in tuples[start:end]], len(named))
            yield Table(tuple(rows.names[at] for at in named), part, True)

    def _box_bans(self, rows: Combinations) -> Iterator[Constraint]:
        domains = rows.domains
        for box in rows.boxes():
            named = [at for at, cell in enumerate(box) if ANY not in cell] or [0]
            inside = in_boxes(domains, [rows.names[at] for at in named], [[box[at] for at in named]])
            yield as_constraint(~inside)


def _costs(
    relation: Relation, origins: NDArray[np.intp], prices: Sequence[Money]
) -> tuple[dict[Row, Money], dict[int, int]]:
    """What the tuples cost, where that is not 0. And for each row that disagrees with an earlier one, that one."""
    firsts: dict[Row, int] = {}
    clashes: dict[int, int] = {}
    for cells, origin in zip(relation, origins.tolist()):
        first = firsts.setdefault(cells, origin)
        if prices[first] != prices[origin]:
            clashes.setdefault(origin, first)
    costs = {cells: prices[origin] for cells, origin in firsts.items()}
    for pair in disagreements(costs):
        earlier, later = sorted(firsts[cells] for cells in pair)
        clashes.setdefault(later, earlier)
    return {cells: cost for cells, cost in costs.items() if cost}, clashes
