"""Reads orders from a sheet, a data frame or mappings: matches columns to variables, and cells to values."""

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from viadom.errors import FormatError, InputError, shortened
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Readable
from viadom.formats.sheets.grids import Flaw
from viadom.formats.sheets.headers import Sheet
from viadom.formats.sheets.reading import read_sheet
from viadom.formats.sheets.totals import is_no_order
from viadom.models.constraints import ANY
from viadom.models.frames import Frame, frame_rows, is_frame, is_missing
from viadom.models.matching import NameMatcher, Number, ValueMatcher, value_of
from viadom.models.network import Network
from viadom.models.strays import warn_the_caller
from viadom.models.values import Value, as_value

Orders: TypeAlias = Readable | Sheet | Frame | Iterable[Mapping[str, Any]]


class Order(NamedTuple):
    #: None if it does not come from a sheet.
    line: int | None
    values: dict[str, Value]
    #: Each cell that is no value of its variable.
    unknown: dict[str, Value]


class OrderBook(NamedTuple):
    orders: list[Order]
    #: Those that match no variable.
    ignored_columns: list[str]
    #: Those of totals, headings and notes.
    ignored_lines: list[int]


def read_orders(given: Orders, network: Network, limits: Limits, encoding: str | None) -> OrderBook:
    """Warns of the columns and lines that it ignores."""
    reader = _OrderReader(network)
    if isinstance(given, Sheet):
        book = reader.from_sheet(given)
    elif is_frame(given):
        book = reader.from_mappings(frame_rows(given, reader.names_a_variable))
    elif isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        file = cast(Readable, given)
        book = reader.from_sheet(
            read_sheet(file, limits=limits, encoding=encoding, known_columns=network.variables)
        )
    else:
        book = reader.from_mappings(_as_mappings(given))
    _warn_of_ignored(book)
    return book


def _as_mappings(given: object) -> list[Mapping[Any, object]]:
    if isinstance(given, Mapping):
        raise InputError("The orders are a single mapping. Put one order in a list: [order].")
    if not isinstance(given, Iterable):
        raise InputError(
            f"{shortened(repr(given), 60)} holds no orders. Give a file, a data frame or a list of mappings."
        )
    mappings = list(given)
    for position, order in enumerate(mappings):
        if not isinstance(order, Mapping):
            raise InputError(
                f"Order {position} (from 0) is {shortened(repr(order), 60)}. Give a mapping from variables to values."
            )
    return mappings


class _OrderReader:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._variables = NameMatcher(network.variables)
        self._matchers: dict[str, ValueMatcher] = {}
        # Orders repeat a few cells many times.
        self._matches = lru_cache(maxsize=None, typed=True)(self._match)

    def names_a_variable(self, name: str) -> bool:
        return bool(self._variables.matches(name))

    def from_sheet(self, sheet: Sheet) -> OrderBook:
        place = f"{sheet.name}, line {sheet.header_line}"
        columns = self._columns(sheet.header, place)
        if not columns:
            raise self._no_variable(place)
        ignored = [name for column, name in enumerate(sheet.header) if column not in columns]
        book = OrderBook([], ignored, [])
        for at, row in enumerate(sheet.rows):
            cells = {variable: row.cells[column] for column, variable in columns.items() if row.cells[column]}
            order = self._order(row.line, cells)
            unknown = [column for column, variable in columns.items() if variable in order.unknown]
            if is_no_order(sheet.rows, at, columns, unknown):
                book.ignored_lines.append(row.line)
            else:
                self._refuse_unclear(order, f"{sheet.name}, line {row.line}")
                book.orders.append(order)
        return book

    def from_mappings(self, mappings: Sequence[Mapping[Any, object]]) -> OrderBook:
        """Each is an order, even one that looks like a total."""
        orders = []
        for position, mapping in enumerate(mappings):
            place = f"Order {position} (from 0)"
            columns = self._columns(list(map(str, mapping)), place)
            row = list(mapping.values())
            cells = {
                variable: _as_cell(row[column], variable, place)
                for column, variable in columns.items()
                if row[column] is not ANY and not is_missing(row[column])
            }
            order = self._order(None, cells)
            self._refuse_unclear(order, place)
            orders.append(order)
        names = dict.fromkeys(str(name) for mapping in mappings for name in mapping)
        ignored = [name for name in names if not self.names_a_variable(name)]
        if ignored and len(ignored) == len(names):
            raise self._no_variable("The orders")
        return OrderBook(orders, ignored, [])

    def _columns(self, header: Sequence[str], place: str) -> dict[int, str]:
        """The variable of each column that has one."""
        column_of: dict[str, int] = {}
        for column, name in enumerate(header):
            variables = self._variables.matches(name)
            if len(variables) > 1:
                raise FormatError(
                    f"{place}: {name!r} could be {' or '.join(map(repr, variables))}. Write it exactly."
                )
            if not variables:
                continue
            first = column_of.setdefault(variables[0], column)
            if first != column:
                raise FormatError(
                    f"{place}: {header[first]!r} and {name!r} both name {variables[0]!r}. Keep one."
                )
        return {column: variable for variable, column in column_of.items()}

    def _no_variable(self, place: str) -> FormatError:
        cure = f"Add a header with names such as {_listed(self._network.variables, 5)}."
        return FormatError(f"{place}: no column is a variable of the model. {cure}")

    def _order(self, line: int | None, cells: Mapping[str, Value]) -> Order:
        """A cell that could be two values counts as unknown here, since its row may turn out to be a total."""
        order = Order(line, {}, {})
        for variable, cell in cells.items():
            if cell in self._network.index.offsets(variable):
                order.values[variable] = as_value(cell)
            elif str(cell).strip() in ("", "*"):
                continue
            elif len(values := self._matches(variable, cell)) == 1:
                order.values[variable] = values[0]
            else:
                order.unknown[variable] = cell
        return order

    def _refuse_unclear(self, order: Order, place: str) -> None:
        """Any verdict on a cell that could be two values, or on a formula that failed, would be a guess."""
        for variable, cell in order.unknown.items():
            if isinstance(cell, Flaw):
                raise FormatError(f"{place}: under {variable!r}, {cell.reason}")
            try:
                self._matcher(variable).find(_text_of(cell))
            except InputError as error:
                raise FormatError(f"{place}: {error}") from None

    def _match(self, variable: str, cell: Value) -> Sequence[Value]:
        return self._matcher(variable).matches(_text_of(cell))

    def _matcher(self, variable: str) -> ValueMatcher:
        if variable not in self._matchers:
            self._matchers[variable] = ValueMatcher(variable, self._network.index.offsets(variable))
        return self._matchers[variable]


def _text_of(cell: Value) -> str:
    return cell if isinstance(cell, str) else Number(cell)


def _as_cell(given: object, variable: str, place: str) -> Value:
    """A data frame holds a column of integers as floats once a cell is missing, so a float is taken as it prints."""
    if isinstance(given, Integral | np.bool_) and not isinstance(given, np.timedelta64):
        return int(given)
    if isinstance(given, Decimal) and given.is_finite():
        return Number(value_of(given))
    if isinstance(given, float | np.floating):
        return Number(given)
    if isinstance(given, Iterable) and not isinstance(given, str):
        raise InputError(f"{place} has {shortened(repr(given), 60)} for {variable!r}. Give one value.")
    return str(given)


def _warn_of_ignored(book: OrderBook) -> None:
    if names := [repr(name) for name in book.ignored_columns]:
        columns = "1 column" if len(names) == 1 else f"{len(names):,} columns"
        warn_the_caller(f"ignoring {columns} that no variable matches: {', '.join(names)}.")
    if lines := [str(line) for line in book.ignored_lines]:
        place = f"line {lines[0]}" if len(lines) == 1 else f"lines {_listed(lines, 12)}"
        warn_the_caller(f"ignoring {place}: a total, or a row in which every variable is blank, is no order.")


def _listed(items: Sequence[str], most: int) -> str:
    if len(items) <= most + 1:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"
