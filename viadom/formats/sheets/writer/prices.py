"""Puts a model's cost tables into the option list and the tables of its catalogue."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from viadom.formats.sheets.conventions import is_price_column
from viadom.formats.sheets.writer.cells import rows_within
from viadom.formats.sheets.writer.charges import PLACES
from viadom.formats.sheets.writer.contents import Allowed, Catalogue
from viadom.models.charges import Charge
from viadom.models.constraints import ANY, Cell
from viadom.models.money import Money, as_money, from_units, in_units, places_of
from viadom.models.options import Option
from viadom.models.prices import CostTable, Prices, Row, disagreements
from viadom.models.values import Value


def add_prices(
    catalogue: Catalogue, prices: Prices, values: Mapping[str, Mapping[Value, Value]], charges: list[Charge]
) -> None:
    """`values` tells how each value is spelt there. The base price may join the `charges` that are yet to be worded."""
    _Pricing(catalogue, values, charges).add(prices)


class _Pricing:
    def __init__(
        self, catalogue: Catalogue, values: Mapping[str, Mapping[Value, Value]], charges: list[Charge]
    ) -> None:
        self._catalogue = catalogue
        self._domains = catalogue.domains
        self._values = values
        self._charges = charges

    def add(self, prices: Prices) -> None:
        catalogue, units = self._catalogue, dict[tuple[str, Value], int]()
        if is_price_column(f"price ({prices.currency})"):
            catalogue.currency = prices.currency
        elif prices.currency:
            catalogue.losses.append(
                f"The currency {prices.currency!r} is left out: a catalogue cannot name it."
            )
        for table in prices.tables:
            costs = {
                row: cost
                for given, cost in table.rows
                for row in rows_within(self._values, table.variables, [given])
            }
            if self._join(table, costs):
                continue
            if len(table.variables) > 1:
                self._add_cost_table(table.name, table.variables, costs, table.default)
                continue
            for value in self._domains[name := table.variables[0]]:
                cost = costs.get((value,), costs.get((ANY,), table.default))
                units[name, value] = units.get((name, value), 0) + in_units(cost, prices.places)
        catalogue.prices = {pair: from_units(cost, prices.places) for pair, cost in units.items() if cost}
        for option in catalogue.options:
            self._part_flat_prices(option, catalogue.prices)
        self._add_base(prices.base)

    def _part_flat_prices(self, option: Option, prices: dict[tuple[str, Value], Money]) -> None:
        """A cell has a price for each or a flat one. What a value costs beyond the first goes in a sheet of its own."""
        surplus: dict[Row, Money] = {}
        for choice in option.choices:
            if choice.each is not None:
                due = as_money(Decimal(choice.value) * choice.each)
                surplus[choice.value,] = prices.pop((option.name, choice.value), 0) - due
                if due:
                    prices[option.name, choice.value] = due
        self._add_cost_table(None, (option.name,), surplus, 0)

    def _add_base(self, base: Money) -> None:
        """In a table it would join the line of an option, which matters only where there is a parts list to keep."""
        choices = (choice for option in self._catalogue.options for choice in option.choices)
        has_parts = self._charges or any(choice.sku or choice.each is not None for choice in choices)
        if base and has_parts and places_of(base) <= PLACES:
            self._charges.insert(0, Charge("Base price", base))
        else:
            self._add_cost_table("base price", tuple(self._domains)[:1], {}, base)

    def _join(self, table: CostTable, costs: dict[Row, Money]) -> bool:
        """Puts the prices beside the rows of the table that they came with, if they still fit there."""
        for allowed in self._catalogue.tables:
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
            sheet = self._catalogue.names.allowing(name or f"prices of {' and '.join(columns)}", columns)
            self._catalogue.tables.append(
                Allowed(sheet, columns, {**costs, **dict.fromkeys(others, default)})
            )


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
