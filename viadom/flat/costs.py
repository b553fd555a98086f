"""Prices as the kernels and the solvers take them: in whole units, and by value index."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.models.constraints import ANY, STAR
from viadom.models.index import Indices, Mask, ValueIndex, starts
from viadom.models.money import in_units
from viadom.models.prices import CostTable, Prices


class JointCosts(NamedTuple):
    """A cost table on several variables. It has at least one row."""

    scope: tuple[int, ...]
    #: As in a table of the flat network.
    cells: NDArray[np.int32]
    costs: Indices
    default: int


class Costs(NamedTuple):
    base: int
    #: What each value adds by itself.
    own: Indices
    joint: list[JointCosts]

    def floor(self, index: ValueIndex, within: Mask, sign: int) -> int:
        """A bound on `sign` times the price `within` some domains, from the prices alone."""
        joint = sum(min(sign * each.default, int((sign * each.costs).min())) for each in self.joint)
        return sign * self.base + joint + int(self._least_own(index, within, sign).sum())

    def floors(self, index: ValueIndex, within: Mask, sign: int) -> Indices:
        """The same for each value, taken in place of those that its variable has."""
        return (
            self.floor(index, within, sign)
            + sign * self.own
            - self._least_own(index, within, sign)[index.owner]
        )

    def _least_own(self, index: ValueIndex, within: Mask, sign: int) -> Indices:
        return np.minimum.reduceat(sign * self.own[within], starts(index.sizes(within))[:-1])


def costs_of(prices: Prices | None, index: ValueIndex) -> Costs:
    own, joint = np.zeros(len(index), np.int64), []
    if prices is None:
        return Costs(0, own, [])
    base = in_units(prices.base, prices.places)
    for table in prices.tables:
        each = _by_offset(table, index, prices.places)
        if not len(each.costs):
            base += each.default
        elif len(each.scope) > 1:
            joint.append(each)
        else:
            span = own[index.span(table.variables[0])]
            costs = np.full(len(span), each.costs[0] if STAR in each.cells else each.default)
            costs[each.cells[0]] = each.costs
            span += costs
    return Costs(base, own, joint)


def _by_offset(table: CostTable, index: ValueIndex, places: int) -> JointCosts:
    """Without the rows that cost the default, or that hold a value which is gone."""
    rows = [row for row in table.rows if row[1] != table.default]
    cells = np.empty((len(table.variables), len(rows)), np.int32)
    for place, variable in enumerate(table.variables):
        offsets: Mapping[Any, int] = index.offsets(variable)
        cells[place] = [STAR if row[place] is ANY else offsets.get(row[place], STAR - 1) for row, _ in rows]
    costs, kept = (
        np.array([in_units(cost, places) for _, cost in rows], np.int64),
        (cells >= STAR).all(axis=0),
    )
    scope = tuple(map(index.position.__getitem__, table.variables))
    return JointCosts(scope, cells[:, kept], costs[kept], in_units(table.default, places))
