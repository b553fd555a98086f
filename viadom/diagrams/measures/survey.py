"""Sorts the values of a network's wide variables into classes, and its finest formulas into grids."""

from contextlib import suppress
from math import prod

import numpy as np

from viadom.diagrams.measures import distinctions
from viadom.diagrams.measures.cutting import Changes
from viadom.diagrams.measures.distinctions import (
    Reader,
    constraint_reader,
    joined,
    measures_among,
    readers_of,
)
from viadom.diagrams.measures.formulas import Measure
from viadom.diagrams.measures.grids import MOST_CELLS, Grid, context_of
from viadom.diagrams.memory import TooWide
from viadom.flat.costs import Costs
from viadom.models.classes import class_count, first_members
from viadom.models.expressions import Predicate
from viadom.models.index import Indices, Mask
from viadom.models.network import Network
from viadom.models.tabulation import Tabulator
from viadom.runtime.deadline import Deadline

#: A product has no more sizes than this.
_FEW_LONG = 8


def is_made_to_measure(network: Network, length: int) -> bool:
    """Whether expressions link a few variables of more values than `length`, and no grid is too large."""
    domains = network.domains
    long = {name for name, domain in domains.items() if len(domain) > length}
    if len(long) > _FEW_LONG:
        return False
    tabulator = Tabulator(domains)
    readers = []
    for constraint in network.constraints:
        if isinstance(constraint, Predicate) and len(long.intersection(constraint.scope)) > 1:
            readers.append(constraint_reader(constraint, long, tabulator))
    if not readers or any(reader.expression is None for reader in readers):
        return False
    return all(
        prod(len(domains[name]) for name in names) <= MOST_CELLS for names in measures_among(readers, long)
    )


def has_wide_variables(network: Network) -> bool:
    """Whether an expression reads one. Tables list their values anyway."""
    if network.index.largest_domain <= distinctions.FEW_VALUES:
        return False
    domains = network.domains
    predicates = (each for each in network.constraints if isinstance(each, Predicate))
    return any(len(domains[name]) > distinctions.FEW_VALUES for each in predicates for name in each.scope)


class Survey:
    """Of the values `within` some domains. A position here is one among those. May raise `OutOfTime`.

    Under a projection, solutions that differ in an uncounted variable are one product. A class or a plate would count
    each of them, so only `counted` variables take part in those.
    """

    def __init__(
        self, network: Network, costs: Costs, within: Mask, counted: Mask, known: Changes, deadline: Deadline
    ) -> None:
        index = network.index
        self.costs = costs
        self.counted = counted
        #: For each variable, the index of each of its values.
        self.values: dict[str, Indices] = {}
        self.domains = {}
        offsets = []
        for name, domain in network.domains.items():
            span = index.span(name)
            offsets.append(np.flatnonzero(within[span]))
            self.values[name] = span.start + offsets[-1]
            self.domains[name] = tuple(domain[offset] for offset in offsets[-1].tolist())
        self.tabulator = Tabulator(self.domains)
        self._counted = {name for name, is_counted in zip(network.variables, counted) if is_counted}
        wide = {name for name in self._counted if len(self.domains[name]) > distinctions.FEW_VALUES}

        joint = [table.within([offsets[each] for each in table.scope]) for table in costs.joint]
        self._readers = readers_of(network, costs._replace(joint=joint), wide, self.tabulator, deadline)
        #: The constraints and prices that are in no grid.
        self.outside = self._readers
        self.grids: list[Grid] = []
        #: The classes of each wide variable. Those of a measure take no account of its own grid.
        self.partitions = {name: joined(self._readers, name, len(self.domains[name])) for name in wide}
        self.measures: set[str] = set()
        for names, readers in measures_among(self._readers, wide).items():
            # The search may still manage without the grid.
            with suppress(TooWide):
                self._add_grid(names, readers, known, deadline)

    @property
    def has_large_classes(self) -> bool:
        return any(2 * class_count(each) <= len(each) for each in self.partitions.values())

    def first_values(self, name: str) -> Indices:
        """The position of one value of each class."""
        if name in self.partitions:
            return first_members(self.partitions[name])
        return np.arange(len(self.domains[name]))

    def _add_grid(
        self, names: tuple[str, ...], inside: list[Reader], known: Changes, deadline: Deadline
    ) -> None:
        if not self._counted.issuperset(context_of(names, inside, self.tabulator)):
            return
        taken = set(inside)
        others = [reader for reader in self._readers if reader not in taken]
        measures = []
        for name in names:
            values = self.values[name]
            measures.append(Measure(name, values, self.costs.own[values], joined(others, name, len(values))))
        self.grids.append(Grid(measures, inside, self.tabulator, known, deadline))
        self.outside = [reader for reader in self.outside if reader not in taken]
        self.partitions |= {measure.name: measure.partition for measure in measures}
        self.measures.update(names)
