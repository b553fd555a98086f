"""The conflict sets of AFVC: procedure `initialize` in Algorithm 2 of Lecoutre and Roussel (2009)."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from viadom.flat.primitives import TRUE, FlatNetwork
from viadom.models.constraints import STAR
from viadom.models.index import Indices, Mask

#: Binary constraints are expanded until this many pairs of values have been looked at.
_MOST_PAIRS = 1 << 24


def conflict_sets(flat: FlatNetwork) -> tuple[Indices, Mask]:
    """The incompatible pairs of values, both ways round, and the variables whose conflicts are all among them."""
    sizes, pairs = np.diff(flat.first), [np.zeros((2, 0), np.int64)]
    binary, room = np.ones(len(sizes), np.bool_), _MOST_PAIRS
    for scope, conflicts in _conflicts(flat, sizes):
        if conflicts is None or room < 0:
            binary[list(scope)] = False
        else:
            room -= conflicts.size
            pairs.append(np.array(np.nonzero(conflicts)) + flat.first[list(scope), np.newaxis])
    joined = np.hstack(pairs)
    return np.hstack([joined, joined[::-1]]), binary


def _conflicts(flat: FlatNetwork, sizes: Indices) -> Iterator[tuple[tuple[int, ...], Mask | None]]:
    """Each scope, with a matrix of its conflicts if it is binary and not huge."""

    def is_expandable(scope: tuple[int, ...]) -> bool:
        return len(scope) == 2 and sizes[scope[0]] * sizes[scope[1]] <= _MOST_PAIRS

    for table in flat.tables:
        conflicts = np.ones(sizes[list(table.scope)], np.bool_) if is_expandable(table.scope) else None
        if conflicts is not None:
            for row in table.cells.T.tolist():
                conflicts[tuple(slice(None) if cell == STAR else cell for cell in row)] = False
        yield table.scope, conflicts
    for total in flat.sums:
        if total.literal < 0 and is_expandable(total.scope):
            totals = np.add.outer(*total.weights)
            yield total.scope, ((total.low <= totals) & (totals <= total.high)) != (total.literal == TRUE)
        else:
            yield (*total.scope, *([flat.owner[total.literal >> 1]] if total.literal >= 0 else [])), None
    for distinct in flat.distincts:
        if sizes[list(distinct.scope)].sum() ** 2 > 2 * _MOST_PAIRS:
            yield distinct.scope, None
            continue
        for (x, x_keys), (y, y_keys) in combinations(zip(distinct.scope, distinct.keys), 2):
            yield (x, y), np.equal.outer(x_keys, y_keys)
    for literals in np.split(flat.clauses.literals, flat.clauses.start[1:-1]):
        falsifying = {x: np.ones(sizes[x], np.bool_) for x in flat.owner[literals >> 1].tolist()}
        for literal in literals.tolist():
            x = flat.owner[literal >> 1]
            falsifying[x] &= (np.arange(flat.first[x], flat.first[x + 1]) == literal >> 1) == literal & 1
        # A unit clause needs no entry: a value that breaks it is gone before it could fail.
        if len(falsifying) > 1:
            scope = tuple(falsifying)
            yield scope, np.outer(*falsifying.values()) if is_expandable(scope) else None
