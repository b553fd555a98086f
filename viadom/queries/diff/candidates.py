"""The few sizes at which a price can be lowest or highest. `diagrams/measures/` explains the words used here.

The diagrams keep an area as runs of sizes along which the price never falls. The difference of two prices has no long
runs: each is rounded by itself, so their difference goes up and down by a cent. But only its two extremes are wanted.
So each cell is looked at once, and just the cheapest and the dearest allowed cell of each plate are kept.

That is sound because nothing outside a grid tells two cells of one plate apart. In any solution, the cell can be
exchanged for the cheapest of its plate, or the dearest, and all else stays allowed and costs the same. The exchange
keeps each measure in its class, so it disturbs no other grid.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

import numpy as np

from viadom.consistency.run import Run
from viadom.diagrams.measures import distinctions
from viadom.diagrams.measures.distinctions import Reader, combination_count, joined
from viadom.diagrams.measures.grids import context_of
from viadom.diagrams.measures.runs import BATCH
from viadom.flat.costs import costs_of
from viadom.models.classes import Partition, class_count, first_members
from viadom.models.index import Indices
from viadom.models.network import Network
from viadom.models.tabulation import Offsets, Tabulator
from viadom.queries.diff.joint import Domains

#: Beyond these, a grid is left as it is. A second is enough for about 2 ** 24 cells, or for 2 ** 12 plates.
_MOST_CELLS = 1 << 31
_MOST_PLATES = 1 << 16


def candidate_domains(network: Network, run: Run) -> Domains:
    """They hold a cheapest solution and a dearest one. May raise `OutOfTime`."""
    domains = dict(network.domains)
    wide = {name for name, domain in domains.items() if len(domain) > distinctions.FEW_VALUES}
    if len(wide) < 2:
        return domains
    costs = costs_of(network)
    tabulator = Tabulator(network.domains)
    readers = distinctions.readers_of(network, costs, wide, tabulator, run.deadline)
    for names, inside in distinctions.measures_among(readers, wide).items():
        own = {name: costs.own[network.index.span(name)] for name in names}
        outside = [reader for reader in readers if reader not in inside]
        scan = _Scan(own, inside, outside, tabulator)
        if scan.is_feasible:
            run.took("candidate sizes")
            for name, positions in scan.candidates(run).items():
                domains[name] = tuple(domains[name][position] for position in sorted(positions))
    return domains


class _Scan:
    """Of one grid. `own` has its measures, each with what its values cost by themselves."""

    def __init__(
        self,
        own: Mapping[str, Indices],
        inside: Sequence[Reader],
        outside: Sequence[Reader],
        tabulator: Tabulator,
    ) -> None:
        self._own = own
        self._readers = inside
        self._tabulator = tabulator
        self._context = context_of(list(own), inside, tabulator)
        self._classes = {name: joined(outside, name, len(prices)) for name, prices in own.items()}

    @property
    def is_feasible(self) -> bool:
        variants = combination_count(self._context.values())
        cells = variants * prod(map(len, self._own.values()))
        return cells <= _MOST_CELLS and variants * combination_count(self._classes.values()) <= _MOST_PLATES

    def candidates(self, run: Run) -> dict[str, set[int]]:
        """Positions in each measure's domain. The first is always among them, so that none is left empty."""
        found = {name: {0} for name in self._own}
        for positions in product(*map(first_members, self._context.values())):
            setting = dict(zip(self._context, positions))
            for plate in product(*map(_members, self._classes.values())):
                for cell in self._extremes(setting, plate, run):
                    for name, position in zip(self._own, cell):
                        found[name].add(position)
        return found

    def _extremes(self, setting: Offsets, plate: Sequence[Indices], run: Run) -> list[list[int]]:
        """Its cheapest allowed cell and its dearest, if it has any."""
        priced = []
        for cells in _batches(plate):
            run.deadline.check()
            priced += self._extremes_of_batch({**setting, **dict(zip(self._own, cells))})
        return [min(priced)[1], max(priced)[1]] if priced else []

    def _extremes_of_batch(self, offsets: Offsets) -> list[tuple[int, list[int]]]:
        """The same, each with its price."""
        cells = np.broadcast_arrays(*(offsets[name] for name in self._own))
        is_allowed = np.ones(cells[0].shape, np.bool_)
        for rule in (each for each in self._readers if not each.is_price):
            is_allowed &= self._tabulator.numbers(rule.expression, offsets).truths
        allowed = np.flatnonzero(is_allowed)
        if not len(allowed):
            return []
        prices = np.zeros(is_allowed.shape, np.int64)
        for name, own in self._own.items():
            prices += own[offsets[name]]
        for formula in (each for each in self._readers if each.is_price):
            prices += self._tabulator.numbers(formula.expression, offsets).integers
        of_allowed = prices.ravel()[allowed]
        places = allowed[[of_allowed.argmin(), of_allowed.argmax()]]
        return [(int(prices.flat[place]), [int(each.flat[place]) for each in cells]) for place in places]


def _members(partition: Partition) -> list[Indices]:
    """Of each class."""
    return [np.flatnonzero(partition == number) for number in range(class_count(partition))]


def _batches(plate: Sequence[Indices]) -> Iterator[list[Indices]]:
    """All combinations of the positions. Those of the last measure make the columns, and the others the rows."""
    *others, last = plate
    shape = list(map(len, others))
    rows = max(BATCH // len(last), 1)
    for first in range(0, prod(shape), rows):
        places = np.unravel_index(np.arange(first, min(first + rows, prod(shape))), shape)
        yield [*(positions[place, np.newaxis] for positions, place in zip(others, places)), last]
