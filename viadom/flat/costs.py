"""Prices as the kernels and the solvers take them: in whole units, and by value index."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.models.charges import charge_in_units
from viadom.models.constraints import ANY, STAR
from viadom.models.expressions import Expression
from viadom.models.index import Indices, Mask, ValueIndex, starts
from viadom.models.money import in_units
from viadom.models.network import Network
from viadom.models.prices import CostTable
from viadom.models.tabulation import Tabulator

#: In place of an offset, for a value that is not in its variable's domain.
_MISSING = STAR - 1


class JointCosts(NamedTuple):
    """A cost table on several variables. It has at least one row."""

    scope: tuple[int, ...]
    #: As in a table of the flat network.
    cells: NDArray[np.int32]
    #: The cost of each row, and of a combination that fits none.
    costs: Indices
    default: int

    def within(self, kept: Sequence[Indices]) -> "JointCosts":
        """For domains of just these offsets, in ascending order for each column. It may be left with no row."""
        cells = self.cells.copy()
        for column, offsets in zip(cells, kept):
            is_value = column != STAR
            listed = column[is_value]
            column[is_value] = np.where(np.isin(listed, offsets), offsets.searchsorted(listed), _MISSING)
        is_kept = (cells != _MISSING).all(axis=0)
        return self._replace(cells=np.ascontiguousarray(cells[:, is_kept]), costs=self.costs[is_kept])


class Formula(NamedTuple):
    """A charge on several variables."""

    scope: tuple[int, ...]
    units: Expression
    #: What it adds lies between these.
    low: int
    high: int


class Costs(NamedTuple):
    """The price of a solution is the base, plus the own prices of its values, plus each joint table and formula."""

    base: int
    #: What each value adds by itself.
    own: Indices
    joint: list[JointCosts]
    formulas: Sequence[Formula] = ()

    @property
    def joint_scopes(self) -> list[tuple[int, ...]]:
        """Of all that puts a price on several variables together."""
        return [table.scope for table in self.joint] + [formula.scope for formula in self.formulas]

    def floor(self, index: ValueIndex, within: Mask, sign: int) -> int:
        """A lower bound on `sign` times the price `within` some domains. Each part is taken at its least."""
        total = sign * self.base
        total += int(self._least_own(index, within, sign).sum())
        for table in self.joint:
            least_of_rows = int((sign * table.costs).min())
            total += min(least_of_rows, sign * table.default)
        for formula in self.formulas:
            total += min(sign * formula.low, sign * formula.high)
        return total

    def floors(self, index: ValueIndex, within: Mask, sign: int) -> Indices:
        """The same for each value, taken in place of those that its variable has."""
        least_own = self._least_own(index, within, sign)
        surcharges = sign * self.own - least_own[index.owner]
        return self.floor(index, within, sign) + surcharges

    def _least_own(self, index: ValueIndex, within: Mask, sign: int) -> Indices:
        """For each variable."""
        domain_starts = starts(index.sizes(within))[:-1]
        return np.minimum.reduceat(sign * self.own[within], domain_starts)


def costs_of(network: Network) -> Costs:
    """What is the same for all products goes into the base, and what has a single variable into the own prices."""
    prices = network.prices
    index = network.index
    own = np.zeros(len(index), np.int64)
    if prices is None:
        return Costs(0, own, [])
    base = in_units(prices.base, prices.places)
    joint = []
    for table in prices.tables:
        indexed = _by_offset(table, index, prices.places)
        if len(indexed.costs) == 0:
            base += indexed.default
        elif len(indexed.scope) == 1:
            span = index.span(table.variables[0])
            own[span] += _cost_of_each_value(indexed, len(own[span]))
        else:
            joint.append(indexed)
    formulas = []
    tabulator = Tabulator(network.domains)
    for charge in prices.charges:
        units = charge_in_units(charge, prices.places)
        match charge.variables:
            case []:
                base += int(tabulator.numbers(units, {}).integers)
            case [name]:
                own[index.span(name)] += tabulator.numbers(units, {name: slice(None)}).integers
            case names:
                low, high = map(int, tabulator.bounds(units))
                formulas.append(Formula(tuple(index.position[name] for name in names), units, low, high))
    return Costs(base, own, joint, formulas)


def _cost_of_each_value(table: JointCosts, size: int) -> Indices:
    """For a table on one variable, which has so many values."""
    if STAR in table.cells:
        # That row overlaps every other, and rows that overlap agree.
        return np.full(size, table.costs[0])
    costs = np.full(size, table.default)
    costs[table.cells[0]] = table.costs
    return costs


def _by_offset(table: CostTable, index: ValueIndex, places: int) -> JointCosts:
    """Without the rows that cost the default, or that hold a value which is not in its domain."""
    rows = [(row, cost) for row, cost in table.rows if cost != table.default]
    cells = np.empty((len(table.variables), len(rows)), np.int32)
    for column, variable in enumerate(table.variables):
        offsets: Mapping[Any, int] = index.offsets(variable)
        values = [row[column] for row, _ in rows]
        cells[column] = [STAR if value is ANY else offsets.get(value, _MISSING) for value in values]
    costs = np.array([in_units(cost, places) for _, cost in rows], np.int64)
    is_kept = (cells != _MISSING).all(axis=0)
    scope = tuple(index.position[variable] for variable in table.variables)
    return JointCosts(scope, cells[:, is_kept], costs[is_kept], in_units(table.default, places))
