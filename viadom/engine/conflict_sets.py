"""The conflict sets of AFVC: procedure `initialize` in Algorithm 2 of Lecoutre and Roussel (2009)."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from viadom.engine.kinds import KINDS
from viadom.engine.slots import MOST_PAIRS, Primitive, is_expandable, scope_of
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask

#: Scopes, each with a matrix of its conflicts if it is binary and not huge.
_Conflicts = Iterator[tuple[tuple[int, ...], Mask | None]]


def conflict_sets(flat: FlatNetwork, primitives: list[Primitive], kinds: Indices) -> tuple[Indices, Mask]:
    """The incompatible pairs of values, both ways round, and the variables whose conflicts are all among them."""
    sizes = np.diff(flat.first)
    binary = np.ones(len(sizes), np.bool_)
    pairs = [np.zeros((2, 0), np.int64)]
    room = MOST_PAIRS
    of_primitives = _conflicts_of_primitives(flat, sizes, primitives, kinds)
    for scope, conflicts in chain(of_primitives, _conflicts_of_clauses(flat, sizes)):
        if conflicts is None or room < 0:
            binary[list(scope)] = False
        else:
            room -= conflicts.size
            offsets = np.array(np.nonzero(conflicts))
            pairs.append(offsets + flat.first[list(scope), np.newaxis])
    one_way = np.hstack(pairs)
    return np.hstack([one_way, one_way[::-1]]), binary


def _conflicts_of_primitives(
    flat: FlatNetwork, sizes: Indices, primitives: list[Primitive], kinds: Indices
) -> _Conflicts:
    for primitive, kind in zip(primitives, kinds.tolist()):
        clashes = KINDS[kind].clashes(primitive, sizes)
        if clashes is None:
            yield scope_of(primitive, flat), None
        else:
            yield from clashes


def _conflicts_of_clauses(flat: FlatNetwork, sizes: Indices) -> _Conflicts:
    for literals in np.split(flat.clauses.literals, flat.clauses.start[1:-1]):
        falsifying = _falsifying_values(flat, literals)
        scope = tuple(falsifying)
        # A unit clause needs no entry: a value that breaks it is gone before it could fail.
        if len(scope) < 2:
            continue
        if is_expandable(scope, sizes):
            yield scope, np.outer(*falsifying.values())
        else:
            yield scope, None


def _falsifying_values(flat: FlatNetwork, literals: Indices) -> dict[int, Mask]:
    """For each variable of a clause, the values under which all its literals there are false."""
    falsifying: dict[int, Mask] = {}
    for literal in literals.tolist():
        variable = int(flat.owner[literal >> 1])
        is_named = np.arange(flat.first[variable], flat.first[variable + 1]) == literal >> 1
        falsifies = is_named if literal & 1 else ~is_named
        falsifying[variable] = falsifies & falsifying.get(variable, True)
    return falsifying
