"""What a product costs: a base price plus one entry from each cost table, plus its charges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, TypeAlias

from viadom.errors import ModelError, unknown_name
from viadom.models.builders.basic import all_of, any_of, sum_of
from viadom.models.charges import Charge, charge_in_units, places_needed, require_fit
from viadom.models.constraints import ANY, Cell, Constraint
from viadom.models.expressions import Expression, Variable
from viadom.models.index import ValueIndex
from viadom.models.money import Money, as_money, from_units, in_units, places_of, spoken
from viadom.models.tabulation import Tabulator
from viadom.models.validation import Validator
from viadom.models.values import Value, as_name, as_value

Row: TypeAlias = tuple[Cell, ...]

#: No total may reach this many units, so that solvers and kernels can add prices in machine words.
_LARGEST_TOTAL = 1 << 50


class CostTable:
    """What each combination of some variables adds to the price. One that is not listed adds `default`.

    `ANY` in a row matches every value. Rows that overlap must agree, and their cost counts once.

    >>> CostTable(["body", "roof"], {("suv", "glass"): 300}).cost_of({"body": "suv", "roof": "glass"})
    300
    """

    def __init__(
        self,
        variables: str | Variable | Iterable[str | Variable],
        costs: Mapping[Any, Money | str],
        default: Money | str = 0,
        *,
        name: str | None = None,
    ) -> None:
        listed = (
            variables if isinstance(variables, Iterable) and not isinstance(variables, str) else [variables]
        )
        self.variables = tuple(each.name if isinstance(each, Variable) else as_name(each) for each in listed)
        self.name = name
        if not self.variables or len(set(self.variables)) < len(self.variables):
            raise ModelError(
                f"A cost table needs one or more distinct variables, not {list(self.variables)}."
            )
        if not isinstance(costs, Mapping):
            raise ModelError(
                f"Give {self} as a mapping from values to amounts, not as {type(costs).__name__}."
            )
        self.default = self._amount(default)
        self._costs = {self._row(row): self._amount(cost) for row, cost in costs.items()}
        #: The rows with their costs, in the order given.
        self.rows: tuple[tuple[Row, Money], ...] = tuple(self._costs.items())
        if clash := next(disagreements(self._costs), None):
            first, second = (f"{row} costs {spoken(self._costs[row])}" for row in clash)
            raise ModelError(f"In {self}, two rows overlap and disagree: {first}, but {second}.")

    def cost_of(self, assignment: Mapping[str, Value]) -> Money:
        taken = tuple(assignment[variable] for variable in self.variables)
        if taken in self._costs:
            return self._costs[taken]
        matches = (cost for row, cost in self.rows if all(a is ANY or a == b for a, b in zip(row, taken)))
        return next(matches, self.default)

    def __repr__(self) -> str:
        return self.name or f"the prices of {', '.join(self.variables)}"

    def _row(self, given: Any) -> Row:
        cells = given if isinstance(given, tuple) else (given,)
        if len(cells) != len(self.variables):
            raise ModelError(f"In {self}, the row {given!r} needs {len(self.variables)} values, as a tuple.")
        return tuple([cell if cell is ANY else as_value(cell) for cell in cells])

    def _amount(self, given: object) -> Money:
        try:
            return as_money(given)
        except ModelError as error:
            raise ModelError(f"In {self}: {error}") from None


def disagreements(costs: Mapping[Row, Money]) -> Iterator[tuple[Row, Row]]:
    """Pairs of rows that match one combination and differ in cost. If there are any, it finds some."""
    by_shape: dict[tuple[int, ...], list[Row]] = {}
    for row in costs:
        by_shape.setdefault(tuple([at for at, cell in enumerate(row) if cell is not ANY]), []).append(row)
    for one, other in combinations(by_shape, 2):
        shared, known = sorted({*one} & {*other}), dict[Row, dict[Money, Row]]()
        for row in by_shape[one]:
            known.setdefault(tuple(row[at] for at in shared), {}).setdefault(costs[row], row)
        for row in by_shape[other]:
            rivals = known.get(tuple(row[at] for at in shared), {})
            if rival := next((each for cost, each in rivals.items() if cost != costs[row]), None):
                yield rival, row


@dataclass(frozen=True)
class PricePart:
    """One line of a bill."""

    #: Those whose values add this amount. There are none for the base price.
    variables: tuple[str, ...]
    amount: Money
    #: That of a charge, or "".
    label: str = ""


@dataclass(frozen=True, eq=False)
class Prices:
    """A network's prices. Give it some with `Network.with_prices`."""

    tables: tuple[CostTable, ...] = ()
    base: Money = 0
    #: A sign or code such as "€" or "CHF", if one is known. It only serves to show amounts.
    currency: str = ""
    charges: tuple[Charge, ...] = ()

    @cached_property
    def places(self) -> int:
        """The decimal places of the finest amount. With none, all prices are given back as `int`."""
        listed = {self.base}.union(*map(_amounts, self.tables))
        return max([*map(places_of, listed), *map(places_needed, self.charges)])

    def price_of(self, product: Mapping[str, Value]) -> Money:
        """The price of a complete assignment, by plain addition."""
        amounts = [self.base, *(each.cost_of(product) for each in self.tables + self.charges)]
        return from_units(sum(in_units(amount, self.places) for amount in amounts), self.places)

    def parts_of(self, assignment: Mapping[str, Value]) -> tuple[PricePart, ...]:
        """The base price, and each table and each charge whose variables are all assigned. Zeros are left out.

        The parts of a complete assignment add up to its price.
        """
        parts = [self._part((), self.base)]
        for table in self.tables:
            if all(variable in assignment for variable in table.variables):
                parts.append(self._part(table.variables, table.cost_of(assignment)))
        for charge in self.charges:
            if all(variable in assignment for variable in charge.variables):
                parts.append(self._part(charge.variables, charge.cost_of(assignment), charge.label))
        return tuple(part for part in parts if part.amount)

    def _part(self, variables: tuple[str, ...], amount: Money, label: str = "") -> PricePart:
        """Its amount has the type of every other price: `Decimal` if any amount has decimals."""
        return PricePart(variables, from_units(in_units(amount, self.places), self.places), label)


#: Cost tables and charges, or the costs of each table under its variable or its tuple of variables.
PriceList: TypeAlias = Prices | Mapping[Any, Mapping[Any, Any]] | Iterable[CostTable | Charge]


def added_prices(known: Prices | None, given: PriceList, base: object, currency: str) -> Prices:
    if isinstance(given, Mapping):
        given = Prices(tuple(CostTable(variables, costs) for variables, costs in given.items()))
    elif not isinstance(given, Prices):
        listed: list[Any] = list(given) if isinstance(given, Iterable) else [given]
        tables = tuple(each for each in listed if not isinstance(each, Charge))
        given = Prices(tables, charges=tuple(each for each in listed if isinstance(each, Charge)))
    are_tables = all(isinstance(table, CostTable) for table in given.tables)
    if not are_tables or not all(isinstance(charge, Charge) for charge in given.charges):
        raise ModelError('Give prices as {"engine": {"diesel": 1200}}, or as a list of CostTable and Charge.')
    parts = [known or Prices(), given, Prices((), as_money(base), currency)]
    if len(currencies := {part.currency for part in parts} - {""}) > 1:
        raise ModelError(
            f"Prices in {' and '.join(sorted(currencies))} cannot be added. Convert one of them."
        )
    places = max(places_of(as_money(part.base)) for part in parts)
    total = from_units(sum(in_units(as_money(part.base), places) for part in parts), places)
    return Prices(
        parts[0].tables + given.tables, total, "".join(currencies), parts[0].charges + given.charges
    )


def require_in_reach(prices: Prices, new: Sequence[Charge], domains: dict[str, tuple[Value, ...]]) -> None:
    """The `new` charges fit the network, and no total is too large."""
    tabulator = Tabulator(domains)
    if new:
        validator = Validator(domains)
        for charge in new:
            require_fit(charge, validator, tabulator)
    largest: list[float] = []
    for amounts in [{prices.base}, *map(_amounts, prices.tables)]:
        largest.append(max(abs(in_units(amount, prices.places)) for amount in amounts))
    for charge in prices.charges:
        largest.append(tabulator.bounds(charge_in_units(charge, prices.places)).magnitude)
    if sum(largest) >= _LARGEST_TOTAL:
        most = spoken(from_units(_LARGEST_TOTAL, prices.places))
        raise ModelError(
            f"The prices could add up to more than {most}. Use a larger unit, or fewer decimals."
        )


def require_known(
    tables: Iterable[CostTable], index: ValueIndex, former: Mapping[str, Sequence[Value]]
) -> None:
    """A price for a value that does not exist would never be charged. One of the `former` domains is no slip."""
    for table in tables:
        for place, variable in enumerate(table.variables):
            if variable not in index.position:
                raise unknown_name("variable", variable, index.variables, f" in {table}")
            known = index.offsets(variable)
            for value in dict.fromkeys(row[place] for row, _ in table.rows):
                if value is not ANY and value not in known and value not in former.get(variable, ()):
                    raise unknown_name("value", value, known, f" for {variable!r} in {table}")


def total_price(prices: Prices, domains: Mapping[str, Sequence[Value]]) -> Expression:
    """The price in units of its last decimal place, as an expression for the solvers."""
    constant, terms, weights = in_units(prices.base, prices.places), list[Expression](), list[int]()
    for table in prices.tables:
        constant += (default := in_units(table.default, prices.places))
        columns = [(Variable(name), frozenset(domains[name])) for name in table.variables]
        by_cost: dict[int, list[Expression]] = {}
        for row, cost in table.rows:
            cells = [(*column, cell) for column, cell in zip(columns, row) if cell is not ANY]
            if cost != table.default and all(cell in domain for _, domain, cell in cells):
                matched = all_of([variable == cell for variable, _, cell in cells])
                by_cost.setdefault(in_units(cost, prices.places) - default, []).append(matched)
        terms += map(any_of, by_cost.values())
        weights += by_cost
    for charge in prices.charges:
        terms.append(charge_in_units(charge, prices.places))
        weights.append(1)
    return sum_of([*terms, constant], [*weights, 1])


def within_budget(prices: Prices, domains: Mapping[str, Sequence[Value]], budget: Money) -> Constraint:
    return (total_price(prices, domains) <= budget_units(prices, budget)).named(
        f"a budget of {spoken(budget)}"
    )


def budget_units(prices: Prices, budget: Money) -> int:
    return min(max(in_units(budget, prices.places), -_LARGEST_TOTAL), _LARGEST_TOTAL)


def _amounts(table: CostTable) -> set[Money]:
    return {table.default, *(cost for _, cost in table.rows)}
