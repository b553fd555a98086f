"""The conflict sets of AFVC: procedure `initialize` in Algorithm 2 of Lecoutre and Roussel (2009)."""

from collections.abc import Iterator

import numpy as np

from viadom.engine.kinds import KINDS
from viadom.engine.slots import MOST_PAIRS, Primitive, is_expandable, scope_of
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask


def conflict_sets(flat: FlatNetwork, members: list[Primitive], kinds: Indices) -> tuple[Indices, Mask]:
    """The incompatible pairs of values, both ways round, and the variables whose conflicts are all among them."""
    sizes, pairs = np.diff(flat.first), [np.zeros((2, 0), np.int64)]
    binary, room = np.ones(len(sizes), np.bool_), MOST_PAIRS
    for scope, conflicts in _conflicts(flat, members, kinds):
        if conflicts is None or room < 0:
            binary[list(scope)] = False
        else:
            room -= conflicts.size
            pairs.append(np.array(np.nonzero(conflicts)) + flat.first[list(scope), np.newaxis])
    joined = np.hstack(pairs)
    return np.hstack([joined, joined[::-1]]), binary


def _conflicts(
    flat: FlatNetwork, members: list[Primitive], kinds: Indices
) -> Iterator[tuple[tuple[int, ...], Mask | None]]:
    """Each scope, with a matrix of its conflicts if it is binary and not huge."""
    sizes = np.diff(flat.first)
    for member, kind in zip(members, kinds.tolist()):
        clashes = KINDS[kind].clashes(member, sizes)
        yield from [(scope_of(member, flat), None)] if clashes is None else clashes
    for literals in np.split(flat.clauses.literals, flat.clauses.start[1:-1]):
        falsifying = {x: np.ones(sizes[x], np.bool_) for x in flat.owner[literals >> 1].tolist()}
        for literal in literals.tolist():
            x = flat.owner[literal >> 1]
            falsifying[x] &= (np.arange(flat.first[x], flat.first[x + 1]) == literal >> 1) == literal & 1
        # A unit clause needs no entry: a value that breaks it is gone before it could fail.
        if len(falsifying) > 1:
            scope = tuple(falsifying)
            yield scope, np.outer(*falsifying.values()) if is_expandable(scope, sizes) else None
