"""Orders as the rows of a sheet, or as mappings: matches columns to variables, and cells to values."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from viadom.errors import FormatError
from viadom.formats.orders.blanks import notes_on_blanks, unselected_if_blank
from viadom.formats.orders.book import Blank, Order, OrderBook
from viadom.formats.orders.totals import footnotes, is_no_order
from viadom.formats.orders.vocabulary import Vocabulary, as_cell, asks_something
from viadom.formats.sheets.headers import Row, Sheet
from viadom.models.constraints import ANY
from viadom.models.frames import is_missing
from viadom.models.values import Value


class _Open(str):
    """Unlike a plain "*", it is never taken for a value of that name."""


_OPEN = _Open("*")


@dataclass(frozen=True)
class SheetOfOrders:
    sheet: Sheet

    @property
    def name(self) -> str:
        return self.sheet.name

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        sheet = self.sheet
        place = f"{sheet.name}, line {sheet.header_line}"
        columns = vocabulary.columns(sheet.header, place)
        if not columns:
            raise _no_variable(place, vocabulary)
        orders = self._orders(sheet.rows, columns, vocabulary)
        features = {column: name for column, name in columns.items() if vocabulary.is_feature(name)}
        # The figures of a total say nothing of how the orders are marked.
        unselected = unselected_if_blank(self._cells(features, orders), blank)
        if unselected:
            blanks = {column for column, name in features.items() if name in unselected}
            orders = self._orders(_filled(sheet.rows, blanks, columns), columns, vocabulary)
        for order in orders.values():
            vocabulary.refuse_unclear(order, order.place)
        ignored = {column: name for column, name in enumerate(sheet.header) if column not in columns}
        return OrderBook(
            [order._replace(unmatched=_asked(sheet.rows[at], ignored)) for at, order in orders.items()],
            list(ignored.values()),
            [row.line for at, row in enumerate(sheet.rows) if at not in orders],
            notes_on_blanks(self._cells(features, orders), unselected, blank),
        )

    def _cells(self, columns: Mapping[int, str], positions: Iterable[int]) -> dict[str, set[str]]:
        rows = [self.sheet.rows[at].cells for at in positions]
        return {name: {row[column] for row in rows} for column, name in columns.items()}

    def _orders(
        self, rows: Sequence[Row], columns: Mapping[int, str], vocabulary: Vocabulary
    ) -> dict[int, Order]:
        """By their positions among the rows."""
        orders = {}
        for at, row in enumerate(rows):
            cells = {variable: row.cells[column] for column, variable in columns.items() if row.cells[column]}
            order = vocabulary.order(cells, self.name, row.line)
            unknown = [column for column, variable in columns.items() if variable in order.unknown]
            if not is_no_order(rows, at, columns, unknown):
                orders[at] = order
        return orders


def _asked(row: Row, columns: Mapping[int, str]) -> dict[str, Value]:
    return {name: row.cells[column] for column, name in columns.items() if asks_something(row.cells[column])}


def _filled(rows: Sequence[Row], blanks: Container[int], columns: Mapping[int, str]) -> list[Row]:
    """With 0 for each blank in the columns `blanks`. So a row with just a reference is an order for nothing at all."""
    filled = list(rows)
    for at in set(range(len(rows))) - footnotes(rows, columns):
        cells = (cell or ("0" if column in blanks else "") for column, cell in enumerate(rows[at].cells))
        filled[at] = Row(rows[at].line, tuple(cells))
    return filled


@dataclass(frozen=True)
class Mappings:
    """Each is an order, even one that looks like a total."""

    mappings: Sequence[Mapping[Any, object]]
    #: The rows of a data frame have all its columns, and say nothing of other variables.
    is_a_table: bool
    name: str = "The orders"

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        places = [f"Order {position} (from 0)" for position in range(len(self.mappings))]
        rows = [_cells_of(mapping, place, vocabulary) for mapping, place in zip(self.mappings, places)]
        names = dict.fromkeys(str(name) for mapping in self.mappings for name in mapping)
        ignored = [name for name in names if not vocabulary.names_a_variable(name)]
        if ignored and len(ignored) == len(names):
            raise _no_variable(self.name, vocabulary)
        columns = _columns_of_features(rows, vocabulary)
        unselected = unselected_if_blank(columns, blank)
        book = OrderBook([], ignored, [], notes_on_blanks(columns, unselected, blank))
        for mapping, row, place in zip(self.mappings, rows, places):
            cells = {name: cell for name, cell in row.items() if cell is not None and cell is not _OPEN}
            order = vocabulary.order(cells)
            blanks = [name for name, cell in row.items() if name in unselected and cell in (None, "")]
            if blank == "unselected" and not self.is_a_table:
                blanks += [name for name in vocabulary.concrete_features if name not in row]
            order = vocabulary.unselected(order, blanks)
            vocabulary.refuse_unclear(order, place)
            book.orders.append(order._replace(unmatched=_unmatched(mapping, ignored)))
        return book


def _cells_of(mapping: Mapping[Any, object], place: str, vocabulary: Vocabulary) -> dict[str, Value | None]:
    given = list(mapping.values())
    return {
        variable: _cell_of(given[column], variable, place)
        for column, variable in vocabulary.columns(list(map(str, mapping)), place).items()
    }


def _cell_of(given: object, variable: str, place: str) -> Value | None:
    """None for a cell that is missing."""
    if given is ANY:
        return _OPEN
    return None if is_missing(given) else as_cell(given, variable, place)


def _columns_of_features(
    rows: Iterable[Mapping[str, Value | None]], vocabulary: Vocabulary
) -> dict[str, set[Value]]:
    columns: dict[str, set[Value]] = {}
    for row in rows:
        for variable, cell in row.items():
            columns.setdefault(variable, set()).add("" if cell is None else cell)
    return {variable: column for variable, column in columns.items() if vocabulary.is_feature(variable)}


def _unmatched(mapping: Mapping[Any, object], ignored: Sequence[str]) -> dict[str, Value]:
    cells = {name: mapping.get(name) for name in ignored}
    texts = {name: str(cell) for name, cell in cells.items() if cell is not ANY and not is_missing(cell)}
    return {name: text for name, text in texts.items() if asks_something(text)}


def _no_variable(place: str, vocabulary: Vocabulary) -> FormatError:
    cure = f"Add a header with names such as {vocabulary.examples}."
    return FormatError(f"{place}: no column is a variable of the model. {cure}")
