"""Prices from the ends of the runs.

The price never falls along a run, so its cheapest cell within some domains is the first one there, and its dearest
the last. A diagram with just that cell of each run has the same cheapest solution for every value. For a value of a
measure that is so because one of the two sets of runs lies across its axis: each cell with the value is in a run
whose cells all have it. That holds even if the value itself is outside the domains, as an alternative is.
"""

from collections.abc import Sequence

import numpy as np

from viadom.diagrams.compiled import Compiled, Counted
from viadom.diagrams.measures.arcs import Arcs, arcs_of, diagram_of, even_arcs
from viadom.diagrams.measures.bundles import BundledTally
from viadom.diagrams.measures.grids import RUN_BYTES, Grid, Variant
from viadom.diagrams.measures.runs import Runs
from viadom.diagrams.memory import require_room
from viadom.diagrams.passes import Diagram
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
            last = key, self._with_arcs(self._ends(within, sign))
            self._last[sign] = last
        return Extreme(last[1], within, sign)

    def tally(self, within: Mask, budget: int | None, deadline: Deadline) -> Counted:
        extremes = self.extreme(within, CHEAPEST), self.extreme(within, DEAREST)
        return BundledTally(self._diagram, self._grids, within, budget, extremes, deadline)

    def tilted_sampler(self, within: Mask, budget: int, deadline: Deadline) -> None:
        return None

    def least_penalised(
        self, within: Mask, penalties: Indices, budget: int, deadline: Deadline
    ) -> Solution | None:
        """Of the cells of a run that have one penalty, only the cheapest matters."""
        levels = np.unique(penalties[self._of_measures])
        require_room(len(levels) * self.byte_count // 2)
        arcs = []
        for level in levels:
            deadline.check()
            arcs += self._ends(within & (penalties == level), CHEAPEST)
        return least_penalised(self._with_arcs(arcs), within, penalties, budget, deadline)

    def _ends(self, within: Mask, sign: int) -> list[Arcs]:
        """An arc for each run. Each is an allowed cell at its true price, even where the domains leave a run none."""
        arcs = []
        for grid in self._grids:
            masks = grid.masks(within)
            for variant in grid.variants:
                for runs in variant.runs:
                    find_places = runs.first_places if sign == CHEAPEST else runs.last_places
                    arcs.append(self._arcs_at(grid, variant, runs, find_places(masks[runs.axis])))
        return arcs

    def _arcs_at(self, grid: Grid, variant: Variant, runs: Runs, places: Indices) -> Arcs:
        cells = runs.cells(places)
        return even_arcs(
            self._grids[grid] + runs.plate, grid.prices(variant.setting, cells), *grid.values(cells)
        )

    def _with_arcs(self, arcs: Sequence[Arcs]) -> Diagram:
        diagram = self._diagram
        return diagram_of(diagram.own, diagram.node_count, diagram.root, [*arcs, arcs_of(diagram)])
