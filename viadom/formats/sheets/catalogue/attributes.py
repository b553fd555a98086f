"""The other columns of the option list. One is read only if a rule or a charge names it, as in `glass.weight`."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from viadom.errors import FormatError, InputError, unknown_name
from viadom.formats.conditions.vocabulary import spellings_of
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.amounts import AmountReader, figure_in, has_currency
from viadom.formats.sheets.catalogue.mentions import Mentions
from viadom.formats.sheets.catalogue.mixtures import doubt_mixture
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import without_unit
from viadom.formats.sheets.catalogue.report import place_of
from viadom.formats.sheets.catalogue.thousands import doubt_thousands
from viadom.formats.sheets.catalogue.values import declared_value
from viadom.formats.sheets.cells import unescaped
from viadom.models.matching import FULL_WIDTH, Number, folded, value_of
from viadom.models.money import Money
from viadom.models.values import Value

Attribute: TypeAlias = Decimal | str

#: As a spreadsheet may export a number: with its thousands grouped, or with an exponent.
_EXPORTED = re.compile(
    r"[-+]?([1-9][0-9]{0,2}[.,'\u2019\s][0-9]{3}[0-9.,'\u2019\s]*|[0-9][0-9.,]*[eE][-+][0-9]{2})"
)
_ROUND = re.compile(r"[-+]?[0-9][0-9.,'\u2019\s]{0,20}[.,][-\u2013\u2014]{1,2}")


class Listing(NamedTuple):
    """A row of the option list."""

    page: Page
    row: int
    values: Sequence[Value]
    prices: Mapping[Value, Money]
    sku: str


class Attributes:
    def __init__(self, amounts: AmountReader) -> None:
        self._amounts = amounts
        #: For each sheet of the option list, the columns that have no other meaning.
        self._columns: dict[Page, list[int]] = {}
        self._listings: dict[str, list[Listing]] = {}
        self._read: set[tuple[Page, int]] = set()
        self._known: dict[tuple[str, str], dict[Value, Attribute]] = {}

    def add_sheet(self, page: Page, columns: list[int]) -> None:
        self._columns[page] = columns

    def add_row(self, option: str, listing: Listing) -> None:
        self._listings.setdefault(option, []).append(listing)

    def names(self, option: str) -> list[str]:
        """All the spellings of those that some value of the option has."""
        listings = self._listings.get(option, ())
        headers = dict.fromkeys(
            page.header[column]
            for page, row, *_ in listings
            for column in self._columns[page]
            if column in page.header and not page.is_blank(row, column)
        )
        own = ["price"] * self._amounts.has_prices + ["sku"] * any(listing.sku for listing in listings)
        return list(dict.fromkeys([*(name for header in headers for name in spellings_of(header)), *own]))

    def read(self, option: str, name: str) -> dict[Value, Attribute]:
        """The attribute of each value whose cell is not blank."""
        key = option, folded(name)
        if key not in self._known:
            if folded(name) not in map(folded, self.names(option)):
                raise unknown_name("attribute", name, self.names(option), f" of {option!r}")
            self._known[key] = {}
            try:
                for listing in self._listings[option]:
                    self._known[key].update(self._of_row(listing, folded(name)))
                self._doubt_cells(self._listings[option], folded(name))
            except InputError:
                del self._known[key]
                raise
        return self._known[key]

    def pairs(self, option: str) -> dict[Value, tuple[tuple[str, Value], ...]]:
        """What each value has in the columns that were read."""
        found: dict[Value, tuple[tuple[str, Value], ...]] = {}
        for page, row, values, *_ in self._listings.get(option, ()) if self._read else ():
            columns = [column for column in self._columns[page] if (page, column) in self._read]
            cells = {page.header[column]: page.grid.texts[page.grid.codes[row, column]] for column in columns}
            if pairs := tuple((str(header), _shown(text)) for header, text in cells.items() if text):
                found.update(dict.fromkeys(values, pairs))
        return found

    def warn_of_unread(self, mentions: Mentions | None) -> None:
        """With `mentions`, a column that another sheet names counts as read."""
        for page, columns in self._columns.items():
            named = [
                column
                for column in columns
                if mentions
                and column in page.header
                and mentions.has_attribute(spellings_of(page.header[column]))
            ]
            page.warn_of_unread(at for at in columns if (page, at) not in self._read and at not in named)

    def _doubt_cells(self, listings: list[Listing], name: str) -> None:
        page = listings[0].page
        if (column := self._column(page, name)) is not None:
            rows = [each.row for each in listings if each.page is page]
            doubt_thousands(page, [(row, column) for row in rows])
            doubt_mixture(page, rows, column)

    def _of_row(self, listing: Listing, name: str) -> dict[Value, Attribute]:
        page, row, values, prices, sku = listing
        if name == "price":
            return {value: Decimal(prices.get(value, 0)) for value in values}
        if name == "sku":
            return dict.fromkeys(values if sku else (), sku)
        column = self._column(page, name)
        if column is None:
            return {}
        self._read.add((page, column))
        try:
            text = without_unit(page.text(row, column))
            if has_currency(text):
                return dict.fromkeys(values, Decimal(self._amounts.amount(text)))
            return dict.fromkeys(values if text else (), _attribute_in(text))
        except InputError as error:
            raise FormatError(f"in {place_of(page.grid.source, row, column)}, {error}") from None

    def _column(self, page: Page, name: str) -> int | None:
        headers = {column: page.header[column] for column in self._columns[page] if column in page.header}
        exact = [column for column, header in headers.items() if folded(header) == name]
        found = exact or [at for at, header in headers.items() if name in map(folded, spellings_of(header))]
        if len(found) > 1:
            listed = " and ".join(repr(headers[column]) for column in found)
            raise FormatError(f"the columns {listed} of the option list could both be {name!r}. Rename one.")
        return found[0] if found else None


def _attribute_in(text: str) -> Attribute:
    text = without_unit(text)
    plain = text if isinstance(text, Number) else text.translate(FULL_WIDTH)
    number = as_number(declared_value(plain))
    if number is not None:
        return number
    figure = (
        figure_in(text)
        if has_currency(text) or _EXPORTED.fullmatch(plain) or _ROUND.fullmatch(plain)
        else None
    )
    return unescaped(str(text)) if figure is None else Decimal(figure)


def _shown(text: str) -> Value:
    """No rule may have read this cell, so one that could be two numbers stays text."""
    try:
        attribute = _attribute_in(text)
    except FormatError:
        return str(text)
    return value_of(attribute) if isinstance(attribute, Decimal) else attribute
