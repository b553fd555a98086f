"""Prices from the ends of the runs.

The price never falls along a run, so its cheapest cell within some domains is the first one there, and its dearest
the last. The best of those ends is the best cell of the plate, and the diagram needs no other arc for it.

For a value of a measure, one of the two sets of runs lies across its axis: each cell with the value is in a run whose
cells all have it. So the ends of those runs give its best price, with the best of all that can complete their plates.
That holds even if the value itself is outside the domains, as an alternative is.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from viadom.diagrams.compiled import Compiled, Counted
from viadom.diagrams.measures.arcs import Arcs, arcs_of, diagram_of, even_arcs
from viadom.diagrams.measures.bundles import BundledTally
from viadom.diagrams.measures.grids import Grid, Shape
from viadom.diagrams.measures.runs import RUN_BYTES, Cells, Runs
from viadom.diagrams.passes import IMPOSSIBLE, Diagram
from viadom.diagrams.penalties import least_penalised
from viadom.diagrams.prices import CHEAPEST, DEAREST, Extreme
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline


class Plated(Compiled):
    """Its diagram has a node for each plate, but no arcs for those. Each question adds the arcs that it needs."""

    def __init__(self, diagram: Diagram, grids: dict[Grid, int], shortcuts: tuple[str, ...]) -> None:
        """Each of the `grids` comes with the node of its plate number 0."""
        super().__init__(diagram, shortcuts)
        self._grids = grids
        self._of_measures = np.concatenate([each.values for grid in grids for each in grid.measures])
        #: For each sign, the last diagram with the domains of the measures that it was made for.
        self._last: dict[int, tuple[bytes, Diagram]] = {}

    @property
    def byte_count(self) -> int:
        return super().byte_count + RUN_BYTES * sum(grid.run_count for grid in self._grids)

    def extreme(self, within: Mask, sign: int = CHEAPEST) -> Extreme:
        key = within[self._of_measures].tobytes()
        last = self._last.get(sign)
        if last is None or last[0] != key:
            arcs: list[Arcs] = []
            for grid, first_node in self._grids.items():
                arcs += _best_cells(grid, first_node, grid.masks(within), sign)
            last = key, self._with_arcs(arcs)
            self._last[sign] = last
        return _PlatedExtreme(last[1], self._grids, within, sign)

    def tally(self, within: Mask, budget: int | None, deadline: Deadline) -> Counted:
        extremes = self.extreme(within, CHEAPEST), self.extreme(within, DEAREST)
        return BundledTally(self._diagram, self._grids, within, budget, extremes, deadline)

    def tilted_sampler(self, within: Mask, budget: int, deadline: Deadline) -> None:
        return None

    def least_penalised(
        self, within: Mask, penalties: Indices, budget: int, deadline: Deadline
    ) -> Solution | None:
        """Of the cells of a plate that have the same penalties, only the cheapest matters."""
        arcs: list[Arcs] = []
        for grid, first_node in self._grids.items():
            levels = [_by_penalty(within[each.values], penalties[each.values]) for each in grid.measures]
            for masks in product(*levels):
                deadline.check()
                arcs += _best_cells(grid, first_node, masks, CHEAPEST)
        return least_penalised(self._with_arcs(arcs), within, penalties, budget, deadline)

    def _with_arcs(self, arcs: Sequence[Arcs]) -> Diagram:
        diagram = self._diagram
        return diagram_of(diagram.own, diagram.node_count, diagram.root, [*arcs, arcs_of(diagram)])


class _PlatedExtreme(Extreme):
    """Its diagram has just the best cell of each plate."""

    def __init__(self, diagram: Diagram, grids: dict[Grid, int], within: Mask, sign: int) -> None:
        super().__init__(diagram, within, sign)
        self._grids = grids
        self._within = within

    def by_value(self, lenient: bool = False) -> Indices:
        least = super().by_value(lenient)
        outside = self.outside(lenient)
        for grid, first_node in self._grids.items():
            of_plates = outside[first_node : first_node + grid.plate_count].reshape(-1, grid.box_count)
            masks = grid.masks(self._within)
            for shape in grid.shapes:
                for axis, measure in enumerate(grid.measures):
                    reach = [*masks[:axis], masks[axis] | lenient, *masks[axis + 1 :]]
                    runs, cells = _ends(shape.across(axis), reach, self._sign)
                    totals = self._best_totals(grid, shape, runs, cells, of_plates)
                    np.minimum.at(least, measure.values[cells[axis]], totals)
        return least

    def _best_totals(self, grid: Grid, shape: Shape, runs: Runs, cells: Cells, outside: Indices) -> Indices:
        """For each of the `cells`, the least over the variants. `outside` is by variant and box."""
        variants = [each for each in shape.variants if outside[each.number].min() != IMPOSSIBLE]
        best = np.full(len(runs.box), IMPOSSIBLE)
        for variant, prices in zip(variants, grid.prices_in_each(variants, cells)):
            np.minimum(best, self._sign * prices + outside[variant.number][runs.box], out=best)
        # A real price is far from the impossible one, even after a discount.
        best[best > IMPOSSIBLE // 2] = IMPOSSIBLE
        return best


def _ends(runs: Runs, masks: Sequence[Mask], sign: int) -> tuple[Runs, Cells]:
    """Those that have a cell within the `masks`, and the best such cell of each."""
    runs = runs.within(masks)
    find_places = runs.first_places if sign == CHEAPEST else runs.last_places
    return runs, runs.cells(find_places(masks[runs.axis]))


def _best_cells(grid: Grid, first_node: int, masks: Sequence[Mask], sign: int) -> Iterator[Arcs]:
    """An arc for each plate that has a cell within the `masks`."""
    for shape in grid.shapes:
        runs, cells = _ends(shape.along_last, masks, sign)
        firsts = np.flatnonzero(np.diff(runs.box, prepend=-1))
        lengths = np.diff(firsts, append=len(runs.box))
        heads = []
        costs = []
        bests = []
        for variant, prices in zip(shape.variants, grid.prices_in_each(shape.variants, cells)):
            signed = sign * prices
            ties = np.flatnonzero(signed == np.minimum.reduceat(signed, firsts).repeat(lengths))
            bests.append(ties[ties.searchsorted(firsts)])
            costs.append(prices[bests[-1]])
            heads.append(first_node + variant.number * grid.box_count + runs.box[firsts])
        chosen = np.concatenate(bests)
        values = grid.values([positions[chosen] for positions in cells])
        yield even_arcs(np.concatenate(heads), np.concatenate(costs), *values)


def _by_penalty(within: Mask, penalties: Indices) -> list[Mask]:
    return [within & (penalties == penalty) for penalty in np.unique(penalties[within])]
