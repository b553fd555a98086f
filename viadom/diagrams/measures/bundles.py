"""Counts and samples from the lengths of the runs.

A *bundle* holds the cells of a plate that a budget cannot tell apart. With no budget, that is all of them. In the
diagram that is counted, a bundle is one arc. That has a leaf of its own, and a node with a solution for each cell.

Under a budget, three things keep the bundles few:

- A cell is left out if even the cheapest rest of a product takes it over the budget.
- The cells that fit with the dearest rest share the plate's last bundle. Its price fits with any rest too.
- If the price of every rest is a multiple of some *step*, a cell's price may be rounded up to a whole number of steps
  below the budget. The same rests then fit.
"""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.diagrams.compiled import tally_of
from viadom.diagrams.measures.arcs import Arcs, arcs_of, diagram_of, even_arcs, renumbered
from viadom.diagrams.measures.grids import Grid, Variant
from viadom.diagrams.measures.runs import Runs
from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import IMPOSSIBLE, Diagram
from viadom.diagrams.prices import Extreme
from viadom.models.index import Indices, Mask, Solution, ranges, starts
from viadom.runtime.deadline import Deadline

#: What a bundle takes, with its arc and its part in a count.
_BUNDLE_BYTES = 160


class _Ladders(NamedTuple):
    """For each plate, the prices of its bundles: `top`, and `depth` more, each a `step` lower.

    A bundle has the cells up to its price that are too dear for the next. The last has all the cheaper ones too.
    """

    top: Indices
    depth: Indices
    step: int


class BundledTally:
    """The `diagram` lacks the arcs of its plates. The `extremes` are its cheapest and its dearest solutions."""

    def __init__(
        self,
        diagram: Diagram,
        grids: dict[Grid, int],
        within: Mask,
        budget: int | None,
        extremes: tuple[Extreme, Extreme],
        deadline: Deadline,
    ) -> None:
        self._value_count = diagram.leaves
        ladders = _ladders(diagram, len(grids), budget, *extremes)
        self._bundles = []
        for grid, first_node in grids.items():
            nodes = slice(first_node, first_node + grid.plate_count)
            of_plates = _Ladders(ladders.top[nodes], ladders.depth[nodes], ladders.step)
            self._bundles.append(_Bundles(grid, first_node, of_plates, within, deadline))
        #: The leaves of each grid's bundles start here.
        self._first_leaves = diagram.leaves + starts([len(each.keys) for each in self._bundles])
        bundled = _with_bundles(diagram, self._bundles)
        of_leaves = np.append(within, np.ones(bundled.leaves - diagram.leaves, np.bool_))
        self._tally = tally_of(bundled, of_leaves, budget, deadline)

    @property
    def total(self) -> int:
        return self._tally.total

    def by_value(self, deadline: Deadline) -> list[int]:
        kind = np.int64 if self.total < IMPOSSIBLE else object
        counts = np.array(self._tally.by_value(deadline), kind)
        for bundles, first in zip(self._bundles, self._first_leaves):
            bundles.spread(counts[first : first + len(bundles.keys)], counts, deadline)
        return counts[: self._value_count].tolist()

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]:
        """A bundle is as likely as its share of the solutions, and its cells are all alike."""
        for drawn in self._tally.draws(random, deadline):
            values = drawn[drawn < self._value_count].tolist()
            numbers = drawn[len(values) :] - self._first_leaves[:-1]
            for bundles, number in zip(self._bundles, numbers.tolist(), strict=True):
                values += bundles.draw(number, random)
            yield np.array(sorted(values), np.int32)


def _ladders(
    diagram: Diagram, grid_count: int, budget: int | None, cheapest: Extreme, dearest: Extreme
) -> _Ladders:
    """For all nodes, of which only the plates matter."""
    least = cheapest.inside
    # `dearest` minimises the negative of the price.
    most = -dearest.inside
    no_depth = np.zeros(diagram.node_count, np.int64)
    if budget is None:
        return _Ladders(np.maximum(most, 0), no_depth, 1)
    # Another grid would be part of the rest.
    step = 1 if grid_count > 1 else max(int(np.gcd.reduce(np.append(diagram.cost, diagram.own))), 1)
    fits_with_cheapest = budget - cheapest.outside()
    fits_with_dearest = budget + dearest.outside()
    top = fits_with_cheapest - np.maximum(fits_with_cheapest - most, 0) // step * step
    depth = np.maximum(top - np.maximum(fits_with_dearest, least), 0) // step
    return _Ladders(top, depth, step)


class _Bundles:
    """Those of one grid. Each step of each ladder has a *key*, and those with a cell are the bundles."""

    def __init__(
        self, grid: Grid, first_node: int, ladders: _Ladders, within: Mask, deadline: Deadline
    ) -> None:
        require_room(16 * int(ladders.depth.sum(dtype=float)))
        self._grid = grid
        self._ladders = ladders
        self._masks = grid.masks(within)
        self._first_keys = starts(ladders.depth + 1)
        sizes = np.zeros(self._first_keys[-1], np.int64)
        for shape in grid.shapes:
            runs = shape.along_last.within(self._masks)
            for variant in shape.variants:
                for _, keys, counts in self._pieces(variant, runs, deadline):
                    np.add.at(sizes, keys, counts)
        self.keys = np.flatnonzero(sizes)
        require_room(_BUNDLE_BYTES * len(self.keys))
        self.sizes = sizes[self.keys]
        self._plates = self._first_keys.searchsorted(self.keys, "right") - 1
        self._rungs = self.keys - self._first_keys[self._plates]
        self.prices = ladders.top[self._plates] - self._rungs * ladders.step
        self.heads = first_node + self._plates

    def spread(self, of_bundles: NDArray[Any], of_values: NDArray[Any], deadline: Deadline) -> None:
        """Add the solutions of each bundle to the counts of its cells' values."""
        of_a_cell = np.zeros(self._first_keys[-1], of_bundles.dtype)
        of_a_cell[self.keys] = of_bundles // self.sizes
        for shape in self._grid.shapes:
            for axis, measure in enumerate(self._grid.measures):
                runs = shape.across(axis).within(self._masks)
                values = measure.values[runs.cells(runs.start)[axis]]
                for variant in shape.variants:
                    for numbers, keys, counts in self._pieces(variant, runs, deadline):
                        np.add.at(of_values, values[numbers], of_a_cell[keys] * counts)

    def draw(self, number: int, random: Random) -> list[int]:
        """The values of one cell of this bundle."""
        plate = int(self._plates[number])
        variant_number, box = divmod(plate, self._grid.box_count)
        variant, runs = self._grid.variant(variant_number)
        runs = runs.where(runs.box == box).within(self._masks)
        limits = np.full(len(runs.start), self.prices[number])
        start = runs.start
        if self._rungs[number] < self._ladders.depth[plate]:
            start = self._grid.first_above(variant, runs, limits - self._ladders.step)
        runs = runs.between(start, self._grid.first_above(variant, runs, limits))

        mask = self._masks[runs.axis]
        before = starts(runs.sizes(mask))
        ticket = random.randrange(int(before[-1]))
        drawn = before.searchsorted([ticket], "right") - 1
        run = runs.where(drawn)
        places = ranges(run.start, run.stop)
        place = places[mask[places]][ticket - before[drawn]]
        return np.concatenate(self._grid.values(run.cells(place))).tolist()

    def _pieces(
        self, variant: Variant, runs: Runs, deadline: Deadline
    ) -> Iterator[tuple[Indices, Indices, Indices | int]]:
        """The runs, cut up by bundle. For each piece: the number of its run, its key, and how many cells it has."""
        deadline.check()
        grid = self._grid
        step = self._ladders.step
        mask = self._masks[runs.axis]
        plates = variant.number * grid.box_count + runs.box
        top = self._ladders.top[plates]
        depth = self._ladders.depth[plates]
        first_keys = self._first_keys[plates]
        end_of_last = grid.first_above(variant, runs, top - depth * step)
        yield np.arange(len(top)), first_keys + depth, runs.between(runs.start, end_of_last).sizes(mask)

        rest = runs.between(end_of_last, np.where(depth > 0, runs.stop, end_of_last))
        affordable = rest.between(end_of_last, grid.first_above(variant, rest, top))
        for numbers, cells in affordable.listed(mask):
            deadline.check()
            rungs = (top[numbers] - grid.prices(variant, cells)) // step
            yield numbers, first_keys[numbers] + rungs, 1


def _with_bundles(diagram: Diagram, bundles: list[_Bundles]) -> Diagram:
    """Their leaves follow the values."""
    sizes = np.concatenate([each.sizes for each in bundles])
    prices = np.concatenate([each.prices for each in bundles])
    heads = np.concatenate([each.heads for each in bundles])
    numbers = np.arange(diagram.node_count)
    numbers[diagram.leaves :] += len(sizes)
    distinct_sizes, places = np.unique(sizes, return_inverse=True)
    first_new = diagram.node_count + len(sizes)
    layers, node_count = _nodes_of_sizes(distinct_sizes, first_new)
    layers.append(
        even_arcs(numbers[heads], prices, diagram.leaves + np.arange(len(sizes)), first_new + places)
    )
    layers.append(renumbered(arcs_of(diagram), numbers))
    own = np.append(diagram.own, np.zeros(len(sizes), np.int64))
    return diagram_of(own, node_count, int(numbers[diagram.root]), layers)


def _nodes_of_sizes(sizes: Indices, first_node: int) -> tuple[list[Arcs], int]:
    """Nodes with so many solutions, and no values or prices. Each adds up powers of 2. Also the next free number."""
    bits = np.arange(int(sizes.max(initial=1)).bit_length())
    powers = first_node + len(sizes) + bits
    one = even_arcs(powers[:1], 0)
    doublings = even_arcs(powers[1:].repeat(2), 0, powers[:-1].repeat(2))
    owners, set_bits = np.nonzero((sizes[:, np.newaxis] >> bits) & 1)
    sums = even_arcs(first_node + owners, 0, powers[set_bits])
    return [one, doublings, sums], int(powers[-1]) + 1
