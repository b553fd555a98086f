"""Makes a network smaller for as long as it still shows a point."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping

from viadom.errors import LevelError
from viadom.models.constraints import ANY, Constraint, Relation, Table
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.runtime.deadline import Deadline


def shrunk(network: Network, shows: Callable[[Network], object], deadline: Deadline) -> Network:
    """Leaves out constraints, then variables and values. At the deadline it gives the smallest so far."""

    def still_shows(smaller: Network) -> bool:
        try:
            return not deadline.expired and bool(shows(smaller))
        except LevelError:
            return False

    network = _with_fewer_constraints(network, still_shows, deadline)
    linked = network.subinstance(network.constraints)
    if still_shows(linked):
        network = linked
    if all(type(constraint) is Table for constraint in network.constraints):
        network = _with_fewer_values(network, still_shows, deadline)
    return network


def _with_fewer_constraints(
    network: Network, shows: Callable[[Network], bool], deadline: Deadline
) -> Network:
    """Many at a time at first, and one at a time in the end."""
    count = len(network.constraints) + 1
    while count > 1:
        count = max(count // 4, 1)
        start = 0
        while start < len(network.constraints) and not deadline.expired:
            stop = start + count
            others = network.constraints[:start] + network.constraints[stop:]
            smaller = network.subinstance(others, network.variables)
            if shows(smaller):
                network = smaller
            else:
                start = stop
    return network


def _with_fewer_values(network: Network, shows: Callable[[Network], bool], deadline: Deadline) -> Network:
    for variable, values in list(network.domains.items()):
        for value in values:
            others = [each for each in network.domains[variable] if each != value]
            if deadline.expired or not others:
                break
            domains = {**network.domains, variable: others}
            smaller = Network(domains, [_within(each, domains) for each in network.constraints])
            if shows(smaller):
                network = smaller
    return network


def _within(constraint: Constraint, domains: Mapping[str, Iterable[Value]]) -> Constraint:
    assert isinstance(constraint, Table)
    columns = [domains[variable] for variable in constraint.columns]
    rows = [
        row for row in constraint.relation if all(a is ANY or a in column for a, column in zip(row, columns))
    ]
    return dataclasses.replace(constraint, relation=Relation.from_rows(rows, len(columns)))
