"""Which variable a name in an order means, and which value a cell means."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from viadom.errors import FormatError, InputError, shortened
from viadom.formats.dimacs.unnamed import marked_unnamed, unnamed_variables
from viadom.formats.orders.book import Order, listed, place_of
from viadom.formats.sheets.conventions import mark_in
from viadom.formats.sheets.grids import Flaw
from viadom.models.matching import NameMatcher, Number, ValueMatcher, folded, value_of
from viadom.models.network import Network, is_from_dimacs
from viadom.models.values import Value, as_value

_Made = TypeVar("_Made")
#: The values of a feature, as no and yes.
_SWITCHES = (("0", "1"), ("no", "yes"), ("n", "y"), ("false", "true"))
#: Beside the marks of a catalogue.
_MARKS = {"+": True, "selected": True, "unselected": False, "deselected": False}


class Vocabulary:
    """A feature, here, is any variable whose values are 0 and 1, or no and yes."""

    def __init__(self, network: Network) -> None:
        self.network = network
        #: Whether any name so far has matched a variable.
        self.has_matched = False
        self._variables = NameMatcher(network.variables)
        self._matchers: dict[str, ValueMatcher] = {}
        self._made: dict[object, Any] = {}
        # Orders repeat a few cells many times, and features share a few domains.
        self._matches = lru_cache(maxsize=None, typed=True)(self._match)
        self._switch_of = cache(_switch_of)

    def made(self, make: Callable[["Vocabulary"], _Made]) -> _Made:
        """`make(self)`, worked out once for all the files."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    def names_a_variable(self, name: str) -> bool:
        return bool(self._variables.matches(name))

    def columns(
        self, names: Sequence[str], place: str, lines: Sequence[int | None] | None = None
    ) -> dict[int, str]:
        """The variable of each name that has one, by its position. An error is put at the name's line, if given."""
        column_of: dict[str, int] = {}
        for column, name in enumerate(names):
            variables = self._variables.matches(name)
            if not variables:
                continue
            first = column_of.setdefault(variables[0], column)
            if len(variables) > 1:
                cause = f"{name!r} could be {' or '.join(map(repr, variables))}. Write it exactly."
            elif first != column:
                cause = f"{names[first]!r} and {name!r} both name {variables[0]!r}. Keep one."
            else:
                continue
            raise FormatError(f"{place_of(place, lines[column] if lines else None)}: {cause}")
        self.has_matched |= bool(column_of)
        return {column: variable for variable, column in column_of.items()}

    @property
    def examples(self) -> str:
        return listed(self.network.variables, 5)

    def is_feature(self, variable: str) -> bool:
        return self._switch(variable) is not None

    def cell_for(self, variable: str, is_selected: bool) -> Value:
        """The cell that selects a feature, or leaves it out. Any other variable has no such value."""
        switch = self._switch(variable)
        if switch is None:
            return "selected" if is_selected else "unselected"
        return switch[is_selected]

    @cached_property
    def concrete_features(self) -> tuple[str, ...]:
        """Without the abstract ones, helpers, and the variables that a DIMACS file does not name."""
        network = self.network
        unnamed = unnamed_variables(network)
        if not is_from_dimacs(network):
            # In any other model, x1 is a name like any other.
            unnamed &= marked_unnamed(network)
        return tuple(name for name in network.concrete if name not in unnamed and self.is_feature(name))

    def order(self, cells: Mapping[str, Value], file: str | None = None, line: int | None = None) -> Order:
        """A cell that could be two values counts as unknown here, since its row may turn out to be a total."""
        order = Order(line, {}, {}, file)
        for variable, cell in cells.items():
            if cell in self.network.index.offsets(variable):
                order.values[variable] = as_value(cell)
            elif str(cell).strip() in ("", "*"):
                continue
            elif len(values := self._matches(variable, cell)) == 1:
                order.values[variable] = values[0]
            else:
                order.unknown[variable] = cell
        return order

    def says_all(self, order: Order) -> bool:
        """Whether it speaks of each concrete feature."""
        return all(name in order.values or name in order.unknown for name in self.concrete_features)

    def unselected(self, order: Order, features: Iterable[str]) -> Order:
        """With those of the `features` on which it is silent left out."""
        silent = (name for name in features if name not in order.values and name not in order.unknown)
        added = self.order({name: self.cell_for(name, False) for name in silent})
        return order._replace(
            values=order.values | added.values,
            unknown=order.unknown | added.unknown,
            derived=order.derived.union(added.values),
        )

    def refuse_unclear(self, order: Order, place: str) -> None:
        """Any verdict on a cell that could be two values, or on a formula that failed, would be a guess."""
        for variable, cell in order.unknown.items():
            if isinstance(cell, Flaw):
                raise FormatError(f"{place}: under {variable!r}, {cell.reason}")
            try:
                self._matcher(variable).find(_text_of(cell))
            except InputError as error:
                raise FormatError(f"{place}: {error}") from None

    def _switch(self, variable: str) -> tuple[Value, Value] | None:
        domain = self.network.domains[variable]
        return self._switch_of(domain) if len(domain) <= 2 else None

    def _match(self, variable: str, cell: Value) -> Sequence[Value]:
        values = self._matcher(variable).matches(_text_of(cell))
        switch = self._switch(variable)
        if values or switch is None:
            return values
        mark = says_yes(cell)
        if mark is None or switch[mark] not in self.network.domains[variable]:
            return []
        return [switch[mark]]

    def _matcher(self, variable: str) -> ValueMatcher:
        if variable not in self._matchers:
            self._matchers[variable] = ValueMatcher(variable, self.network.index.offsets(variable))
        return self._matchers[variable]


def says_yes(cell: Value) -> bool | None:
    """Whether the cell is a mark for yes, or one for no or a blank. None if it is neither."""
    return _MARKS.get(folded(str(cell)), mark_in(str(cell)))


@lru_cache(maxsize=4096)
def asks_something(cell: Value) -> bool:
    return says_yes(cell) is not False and cell != "*"


def as_cell(given: object, variable: str, place: str) -> Value:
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


def _switch_of(domain: tuple[Value, ...]) -> tuple[Value, Value] | None:
    """The values for no and for yes. A model that was tightened may have lost one of the two."""
    by_word = {str(value).casefold(): value for value in domain}
    for no, yes in _SWITCHES:
        if len(by_word) == len(domain) and by_word.keys() <= {no, yes}:
            return by_word.get(no, no), by_word.get(yes, yes)
    return None


def _text_of(cell: Value) -> str:
    return cell if isinstance(cell, str) else Number(cell)
