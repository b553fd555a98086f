"""The small network that is compiled in place of one with wide variables or formulas, and the way back.

It has the network's own variables, in their order. A wide one has just the first value of each class. Then come the
*markers*, which a table ties to those: one for the classes that a formula sees of a variable, and one for the plates of
each grid. A formula outside the grids becomes a cost table on its classes.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from viadom.diagrams.compiled import Compiled
from viadom.diagrams.measures.arcs import arcs_of, diagram_of, even_arcs, renumbered
from viadom.diagrams.measures.cutting import Changes
from viadom.diagrams.measures.distinctions import Reader, combination_count, joined
from viadom.diagrams.measures.grids import Grid
from viadom.diagrams.measures.plated import Plated
from viadom.diagrams.measures.survey import Survey, has_wide_variables
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import Diagram
from viadom.flat.costs import Costs, Formula, JointCosts
from viadom.models.classes import Partition, class_count, first_members
from viadom.models.constraints import Constraint, Relation, Table
from viadom.models.copies import unused_name
from viadom.models.index import Indices, Mask
from viadom.models.network import Network, assembled
from viadom.models.tabulation import axes, combinations_at, for_each_combination
from viadom.models.values import Value
from viadom.runtime.deadline import Deadline

#: A formula outside the grids becomes a cost table of at most this many rows.
_MOST_ROWS = 1 << 21
#: In place of a node, for a value of the outline that stands for none.
_NOTHING = -1


def outline_of(
    network: Network, costs: Costs, within: Mask, counted: Mask, known: Changes, deadline: Deadline
) -> "Outline | None":
    """`None` if the network is best compiled as it is. May raise `OutOfTime` or `TooWide`."""
    if not costs.formulas and not has_wide_variables(network):
        return None
    survey = Survey(network, costs, within, counted, known, deadline)
    if not costs.formulas and not survey.grids and not survey.has_large_classes:
        return None
    return Outline(survey, deadline)


class Outline:
    """Its `network`, `costs` and `counted` variables are those to compile."""

    def __init__(self, survey: Survey, deadline: Deadline) -> None:
        self._survey = survey
        #: For each of the network's variables, the positions of the values that the outline keeps.
        self._kept = {name: survey.first_values(name) for name in survey.domains}
        self._domains: dict[str, tuple[Value, ...]] = {}
        for name, positions in self._kept.items():
            self._domains[name] = tuple(survey.domains[name][position] for position in positions.tolist())
        self._is_counted = dict(zip(survey.domains, survey.counted.tolist()))
        self._constraints = [each.subject for each in survey.outside if isinstance(each.subject, Constraint)]
        self._class_markers: dict[tuple[str, bytes], str] = {}
        self._plate_markers = {grid: self._plate_marker(grid) for grid in survey.grids}
        joint = [
            self._on_kept(each.subject) for each in survey.outside if isinstance(each.subject, JointCosts)
        ]
        for readers in _formulas_by_scope(survey.outside):
            joint.append(self._tabulated(readers, deadline))

        self.network = assembled(self._domains, self._constraints)
        self.counted = np.array(list(self._is_counted.values()))
        own = np.zeros(len(self.network.index), np.int64)
        for name in survey.domains.keys() - survey.partitions.keys():
            own[self.network.index.span(name)] = survey.costs.own[survey.values[name]]
        self.costs = Costs(survey.costs.base, own, [table for table in joint if len(table.costs)])

    def compiled(self, diagram: Diagram) -> Compiled:
        """From the outline's diagram. A class becomes a node with an arc for each of its values."""
        survey = self._survey
        index = self.network.index
        own = survey.costs.own.copy()
        nodes = np.full(diagram.node_count, _NOTHING)
        node_count = len(own)
        layers = []
        for name, values in survey.values.items():
            if name in survey.measures:
                # The price of a cell includes them.
                own[values] = 0
            elif name in survey.partitions:
                nodes[index.span(name)] = node_count + np.arange(len(self._kept[name]))
                layers.append(even_arcs(node_count + survey.partitions[name], 0, values))
                node_count += len(self._kept[name])
            else:
                nodes[index.span(name)] = values
        first_nodes = {}
        for grid, marker in self._plate_markers.items():
            first_nodes[grid] = node_count
            nodes[index.span(marker)] = node_count + np.array(self._domains[marker])
            node_count += grid.plate_count
        inner_count = diagram.node_count - diagram.leaves
        nodes[diagram.leaves :] = node_count + np.arange(inner_count)
        layers.append(renumbered(arcs_of(diagram), nodes))
        whole = diagram_of(own, node_count + inner_count, int(nodes[diagram.root]), layers)
        shortcuts = ("value classes",) if survey.has_large_classes else ()
        if first_nodes:
            return Plated(whole, first_nodes, (*shortcuts, "runs"))
        return Compiled(whole, shortcuts)

    def _marker(self, values: Sequence[int], is_counted: bool) -> str:
        name = unused_name(f"marker {len(self._domains)}", self._domains)
        self._domains[name] = tuple(values)
        self._is_counted[name] = is_counted
        return name

    def _class_marker(self, name: str, partition: Partition) -> str:
        """A variable whose values are the classes. It is the variable itself if that has one value for each."""
        classes = partition[self._kept[name]]
        if class_count(partition) == len(classes):
            return name
        key = name, classes.tobytes()
        if key not in self._class_markers:
            marker = self._marker(range(class_count(partition)), self._is_counted[name])
            self._tie([name, marker], [np.arange(len(classes)), classes])
            self._class_markers[key] = marker
        return self._class_markers[key]

    def _plate_marker(self, grid: Grid) -> str:
        numbers, classes = grid.plates()
        partitions = {**grid.context, **{measure.name: measure.partition for measure in grid.measures}}
        names = [self._class_marker(name, partition) for name, partition in partitions.items()]
        # A variable needs a value, even if the table then allows none.
        marker = self._marker(numbers.tolist() or [0], is_counted=True)
        self._tie([*names, marker], [*classes, np.arange(len(numbers))])
        return marker

    def _tie(self, names: Sequence[str], positions: Sequence[Indices]) -> None:
        columns = [
            [self._domains[name][position] for position in column.tolist()]
            for name, column in zip(names, positions)
        ]
        self._constraints.append(Table(tuple(names), Relation.from_columns(columns)))

    def _on_kept(self, table: JointCosts) -> JointCosts:
        """Its rows that have only values of the outline."""
        names = list(self._survey.domains)
        return table.within([self._kept[names[variable]] for variable in table.scope])

    def _tabulated(self, readers: Sequence[Reader], deadline: Deadline) -> JointCosts:
        """The sum of formulas on the same variables."""
        tabulator = self._survey.tabulator
        partitions = {
            name: joined(readers, name, len(tabulator.domains[name])) for name in readers[0].partitions
        }
        if combination_count(partitions.values()) > _MOST_ROWS:
            raise TooWide
        offsets = axes({name: first_members(partition) for name, partition in partitions.items()})
        sizes = list(map(class_count, partitions.values()))
        costs = np.zeros(prod(sizes), np.int64)
        for reader in readers:
            deadline.check()
            costs += for_each_combination(tabulator.numbers(reader.expression, offsets).integers, sizes)
        markers = [self._class_marker(name, partition) for name, partition in partitions.items()]
        scope = tuple(map(list(self._domains).index, markers))
        priced = np.flatnonzero(costs)
        return JointCosts(scope, combinations_at(priced, sizes).astype(np.int32), costs[priced], 0)


def _formulas_by_scope(readers: Sequence[Reader]) -> list[list[Reader]]:
    by_scope: dict[frozenset[str], list[Reader]] = {}
    for reader in readers:
        if isinstance(reader.subject, Formula):
            by_scope.setdefault(frozenset(reader.partitions), []).append(reader)
    return list(by_scope.values())
