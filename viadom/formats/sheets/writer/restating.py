"""A model in the terms that a catalogue has: options, tables that may have prices, bans and rules."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from viadom.errors import FormatError, shortened
from viadom.formats.sheets.conventions import is_price_column
from viadom.formats.sheets.writer.cells import as_declared, tidied
from viadom.formats.sheets.writer.names import SheetNames
from viadom.formats.sheets.writer.rules import RuleSpeller
from viadom.models.constraints import ANY, Cell, Constraint, Table
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression
from viadom.models.money import Money, from_units, in_units
from viadom.models.network import Network
from viadom.models.options import Choice, Option
from viadom.models.prices import CostTable, Prices, Row, disagreements
from viadom.models.values import Value

#: A constraint that is neither a table nor a rule is listed, if it has no more combinations than this.
_MOST_COMBINATIONS = 100_000
#: A model with no option list gets a range for this many evenly spaced numbers.
_SHORTEST_RANGE = 12
#: How the reader names a rule or a forbidden row that has no message.
_PLACE = re.compile(r"(.{1,80}?), row [0-9]+: ")


class Allowed(NamedTuple):
    sheet: str
    columns: tuple[str, ...]
    #: Each with its price.
    rows: dict[Row, Money]


class Ban(NamedTuple):
    columns: tuple[str, ...]
    rows: list[Row]
    #: The sheet that it came from, if that is known.
    origin: str
    message: str


class Rule(NamedTuple):
    text: str
    condition: Expression
    message: str


@dataclass
class Catalogue:
    options: list[Option] = field(default_factory=list)
    #: The price of each value that has one. `None` if the model has no prices.
    prices: dict[tuple[str, Value], Money] | None = None
    currency: str = ""
    tables: list[Allowed] = field(default_factory=list)
    bans: list[Ban] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    names: SheetNames = field(default_factory=SheetNames)
    #: What will not read back as it was.
    losses: list[str] = field(default_factory=list)


def restated(network: Network) -> Catalogue:
    """It has the same products at the same prices, or `FormatError` is raised."""
    if not network.variables:
        raise FormatError("a catalogue needs at least one option, and the model has no variable.")
    return _Restating(network).catalogue


class _Restating:
    def __init__(self, network: Network) -> None:
        self._network, self.catalogue = network, Catalogue()
        self._values = {name: as_declared(name, domain) for name, domain in network.domains.items()}
        self._respelt = {name for name, values in self._values.items() if list(values) != [*values.values()]}
        self._domains = {name: tuple(values.values()) for name, values in self._values.items()}
        self._speller = RuleSpeller(Network(self._domains))
        self._renamed: list[str] = []
        self._add_options()
        for constraint in network.constraints:
            self._add(constraint)
        if network.prices is not None:
            self._add_prices(network.prices)
        self._note_losses()

    def _add_options(self) -> None:
        known = {option.name: option for option in self._network.options}
        for name, values in self._values.items():
            option = known.get(name) or Option(
                name, tuple(map(Choice, values)), is_range=self._is_long_run(name)
            )
            choices = tuple(
                Choice(values[each.value], tidied(each.label), tidied(each.description), each.image)
                for each in option.choices
            )
            label, description, group = map(tidied, (option.label, option.description, option.group))
            default = None if option.default is None else values[option.default]
            self.catalogue.options.append(
                Option(name, choices, label, description, group, default, option.is_range)
            )

    def _is_long_run(self, name: str) -> bool:
        numbers = [value for value in self._domains[name] if isinstance(value, int)]
        steps = {later - earlier for earlier, later in pairwise(numbers)}
        is_even = len(numbers) == len(self._domains[name]) and len(steps) == 1 and min(steps) > 0
        return is_even and len(numbers) >= _SHORTEST_RANGE and self._network.prices is None

    def _add(self, constraint: Constraint) -> None:
        name, columns = constraint.name or "", constraint.scope
        place = _PLACE.match(name)
        origin, message = (place[1], "") if place else ("", " ".join(tidied(name).split()))
        if isinstance(constraint, Table):
            rows, is_forbidden = (
                list(self._rows(constraint.columns, constraint.relation)),
                constraint.forbidden,
            )
        elif self._respelt.isdisjoint(columns) and (rule := self._speller.rule(constraint)):
            self.catalogue.rules.append(Rule(*rule, message))
            return
        else:
            rows, is_forbidden = self._listed(constraint)
        if not columns or not (rows or is_forbidden):
            # A table has at least one column and one row, so "nothing is allowed" is "anything is forbidden".
            is_contradiction = bool(rows) == is_forbidden
            columns, rows, is_forbidden = self._network.variables[:1], [(ANY,)] * is_contradiction, True
        if not is_forbidden:
            sheet = self.catalogue.names.allowing(name, columns)
            self.catalogue.tables.append(Allowed(sheet, columns, dict.fromkeys(rows, 0)))
            self._renamed += [name] * (name not in ("", sheet))
        elif rows:
            self.catalogue.bans.append(Ban(columns, list(dict.fromkeys(rows)), origin, message))

    def _rows(self, columns: Sequence[str], rows: Iterable[Row]) -> Iterator[Row]:
        """Those that lie within the domains, with one cell for each variable."""
        for row in rows:
            cells: dict[str, Cell] = dict.fromkeys(columns, ANY)
            for name, cell in zip(columns, row):
                if cell is not ANY:
                    value = self._values[name].get(cell)
                    if value is None or cells[name] not in (ANY, value):
                        break
                    cells[name] = value
            else:
                yield tuple(cells.values())

    def _listed(self, constraint: Constraint) -> tuple[list[Row], bool]:
        """The combinations that it allows or, if those are more, that it forbids."""
        scope, domains = constraint.scope, [self._network.domains[name] for name in constraint.scope]
        if math.prod(map(len, domains)) > _MOST_COMBINATIONS:
            raise FormatError(
                f"the constraint {shortened(str(constraint), 80)} cannot be put as a rule, and has more than "
                f"{_MOST_COMBINATIONS:,} combinations to list. Write XCSP3 instead."
            )
        allowed, forbidden = list[Row](), list[Row]()
        for row in product(*domains):
            (allowed if satisfies(dict(zip(scope, row)), constraint) else forbidden).append(row)
        is_forbidden = len(forbidden) <= len(allowed)
        return list(self._rows(scope, forbidden if is_forbidden else allowed)), is_forbidden

    def _add_prices(self, prices: Prices) -> None:
        catalogue, units = self.catalogue, dict[tuple[str, Value], int]()
        if is_price_column(f"price ({prices.currency})"):
            catalogue.currency = prices.currency
        elif prices.currency:
            catalogue.losses.append(
                f"The currency {prices.currency!r} is left out: a catalogue cannot name it."
            )
        for table in prices.tables:
            costs = {row: cost for given, cost in table.rows for row in self._rows(table.variables, [given])}
            if self._join(table, costs):
                continue
            if len(table.variables) > 1:
                self._add_cost_table(table.name, table.variables, costs, table.default)
                continue
            for value in self._domains[name := table.variables[0]]:
                cost = costs.get((value,), costs.get((ANY,), table.default))
                units[name, value] = units.get((name, value), 0) + in_units(cost, prices.places)
        catalogue.prices = {pair: from_units(cost, prices.places) for pair, cost in units.items() if cost}
        self._add_cost_table("base price", self._network.variables[:1], {}, prices.base)

    def _join(self, table: CostTable, costs: dict[Row, Money]) -> bool:
        """Puts the prices beside the rows of the table that they came with, if they still fit there."""
        for allowed in self.catalogue.tables:
            if allowed[:2] == (table.name, table.variables) and not any(
                [table.default, *allowed.rows.values()]
            ):
                joined = allowed.rows | costs
                if len(joined) == len(allowed.rows) and not any(disagreements(joined)):
                    allowed.rows.update(costs)
                    return True
        return False

    def _add_cost_table(
        self, name: str | None, columns: tuple[str, ...], costs: Mapping[Row, Money], default: Money
    ) -> None:
        """A sheet that prices some combinations must list all the others too, or it would rule them out."""
        if default or any(costs.values()):
            others = _uncovered(list(costs), [self._domains[each] for each in columns])
            sheet = self.catalogue.names.allowing(name or f"prices of {' and '.join(columns)}", columns)
            self.catalogue.tables.append(Allowed(sheet, columns, {**costs, **dict.fromkeys(others, default)}))

    def _note_losses(self) -> None:
        losses = self.catalogue.losses
        respelt = [
            f"{old!r} of {name!r} becomes {new!r}"
            for name, values in self._values.items()
            for old, new in values.items()
            if old != new
        ]
        if respelt:
            losses.append(f"A catalogue spells numbers one way, and trims text. So {_some(respelt)}.")
        if self._renamed:
            names = _some([repr(shortened(name, 60)) for name in self._renamed])
            losses.append(f"Explanations will use other names for {names}: a sheet cannot be named so.")
        if self._network.features:
            losses.append("A catalogue has no feature tree. Each feature is an option of 0 or 1, with rules.")


def _uncovered(rows: list[Row], domains: Sequence[Sequence[Value]]) -> Iterator[Row]:
    """Rows that match just the combinations that none of the `rows` match."""
    if not rows:
        yield (ANY,) * len(domains)
    elif not any(all(cell is ANY for cell in row) for row in rows):
        tails: dict[Cell, list[Row]] = {}
        for row in rows:
            tails.setdefault(row[0], []).append(row[1:])
        shared = tails.pop(ANY, [])
        heads: Sequence[Cell] = domains[0] if tails else [ANY]
        for head in heads:
            yield from ((head, *rest) for rest in _uncovered(tails.get(head, []) + shared, domains[1:]))


def _some(items: Sequence[str]) -> str:
    return ", ".join(items[:3]) + f" and {len(items) - 3:,} more" * (len(items) > 3)
