"""The tuples that a constraint allows, whatever its kind, listed one by one."""

from collections.abc import Callable, Mapping
from weakref import WeakKeyDictionary

import numpy as np

from viadom.consistency.run import require_room
from viadom.engine.service import Engine
from viadom.models.constraints import STAR, Table
from viadom.models.evaluation import satisfies
from viadom.models.index import Domains, Indices, ValueIndex
from viadom.models.network import Network
from viadom.models.values import Value

#: In the cells of a table: a value that is in no domain.
OUTSIDE = -2
_listed = WeakKeyDictionary[Network, Indices]()


def cells_of(table: Table, index: ValueIndex) -> Indices:
    """`cells[column, row]` is a value index, `STAR` or `OUTSIDE`."""
    cells = np.empty(table.relation.codes.shape, np.int64)
    for column, (variable, values) in enumerate(zip(table.columns, table.relation.values)):
        offsets, first = index.offsets(variable), index.span(variable).start
        known = [first + offsets[value] if value in offsets else OUTSIDE for value in values]
        cells[column] = np.array([*known, STAR])[table.relation.codes[column]]
    return cells


def tuples_of(part: Network, meanwhile: Callable[[int], None] = lambda _: None) -> Indices:
    """The solutions of a small sub-instance, as rows of its own value indices. `meanwhile` gets each count found."""
    index, constraints = part.index, part.constraints
    match constraints:
        case [Table(forbidden=False) as table] if sorted(table.columns) == sorted(part.variables):
            if STAR not in (cells := cells_of(table, index)):
                meanwhile(cells.shape[1])
                return np.unique(np.sort(cells.T[(cells != OUTSIDE).all(axis=0)]), axis=0)
    engine, found = Engine(part), [np.zeros((0, len(part.variables)), np.int64)]
    is_exact = all(map(engine.is_exact, constraints))
    pending: list[tuple[np.ndarray, int | None]] = [(index.mask(), None)]
    while pending:
        meanwhile(0)
        if (domains := engine.propagate(*pending.pop())) is None:
            continue
        sizes, values = index.sizes(domains), np.flatnonzero(domains)
        place = int(np.argmax(sizes > 1))
        choices = values[place : place + sizes[place]]
        if np.count_nonzero(sizes > 1) > 1:
            pending += [(domains, value) for value in reversed(choices.tolist())]
            continue
        rows = np.tile(np.delete(values, slice(place + 1, place + len(choices))), (len(choices), 1))
        rows[:, place] = choices
        if not is_exact:
            rows = rows[[all(satisfies(index.assignment(row), each) for each in constraints) for row in rows]]
        meanwhile(len(rows))
        found.append(rows)
    return np.concatenate(found)


def support_counts(part: Network, domains: Domains) -> Mapping[tuple[str, Value], int]:
    """For each (variable, value) of a small sub-instance that is in `domains`: how many solutions hold it."""
    found = 0

    def meanwhile(count: int) -> None:
        nonlocal found
        found += count
        require_room(24 * found * len(part.variables))

    require_room()
    if part not in _listed:
        _listed[part] = tuples_of(part, meanwhile)
    rows, present = (
        _listed[part],
        domains.mask[domains.index.values_of(domains.index.numbers(part.variables))],
    )
    counts = np.bincount(rows[present[rows].all(axis=1)].ravel(), minlength=len(present))
    pairs = ((variable, value) for variable, values in part.domains.items() for value in values)
    return {
        pair: count for pair, count, is_there in zip(pairs, counts.tolist(), present.tolist()) if is_there
    }
