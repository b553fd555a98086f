"""What a kind of propagator provides, and what it is given to lay itself out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import accumulate, chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.options import Options
from viadom.flat.primitives import Distinct, FlatNetwork, Sum, Table
from viadom.models.index import Indices, Mask, ranges, starts
from viadom.runtime.structs import Struct

Primitive: TypeAlias = Table | Sum | Distinct
#: For AFVC: pairs of variables, each with a matrix of the values that clash. `None` if that is not all there is.
Clashes: TypeAlias = Iterable[tuple[tuple[int, ...], Mask]] | None
#: Binary constraints are expanded for AFVC until this many pairs of values have been looked at.
MOST_PAIRS = 1 << 24


def is_expandable(scope: tuple[int, ...], sizes: Indices) -> bool:
    return len(scope) == 2 and sizes[scope[0]] * sizes[scope[1]] <= MOST_PAIRS


class Kind(NamedTuple):
    """Each kernel takes the engine, the kind's `arrays` and the number of a propagator, and then what is said here."""

    primitive: type
    arrays: type[Struct]
    #: From the slots, the numbers of this kind's propagators and their primitives, to its `arrays`.
    lay_out: Callable[[Slots, Indices, list[Any]], Struct]
    #: A kernel that removes values until it has nothing left to remove. False after a wipe-out.
    filter: Callable[..., bool]
    #: A kernel for repair, given the smallest open variable: a value to try, or `NONE` if the candidate holds.
    mend: Callable[..., int]
    #: A kernel for FVC, given a slot and a failed value of it: a conflict's size, `NO_CONFLICT` or `ASSUMED`.
    conflict: Callable[..., int]
    #: Whether `filter` enforces GAC on this primitive.
    is_exact: Callable[[Any], bool]
    #: From a primitive and the sizes of all domains.
    clashes: Callable[[Any, Indices], Clashes] = lambda primitive, sizes: None
    #: Whether it takes this primitive, given the sizes of all domains. By default it takes all of its type.
    suits: Callable[[Any, list[int], Options], bool] | None = None
    #: A kernel that is given each variable that changes, at once. `filter` then runs only at the start.
    react: Callable[..., bool] | None = None


def scope_of(member: Primitive, flat: FlatNetwork) -> tuple[int, ...]:
    if isinstance(member, Sum) and member.literal >= 0:
        return (*member.scope, int(flat.owner[member.literal >> 1]))
    return member.scope


class Slots:
    """A slot is a (propagator, variable) pair. The arrays cover all kinds, and each kind fills in its own part."""

    def __init__(self, flat: FlatNetwork, members: list[Primitive], kind: Indices) -> None:
        scopes = [scope_of(member, flat) for member in members]
        #: How many propagators there are, and the first slot of each.
        self.count, self.start = len(members), np.fromiter(accumulate(map(len, scopes), initial=0), np.int64)
        #: For each slot: its propagator, its variable, and that variable's first value and size.
        self.owner = np.arange(self.count).repeat(self.start[1:] - self.start[:-1])
        self.variable = np.fromiter(chain.from_iterable(scopes), np.int64, self.start[-1])
        self.first = flat.first[self.variable]
        self.size = flat.first[self.variable + 1] - self.first
        #: As in `state.Propagators`. A kind may lower `wakes_at`, and put costly propagators in `ring` 1.
        self.data, self.wakes_at, self.ring = zeros(len(self.size)), self.size.copy(), zeros(self.count)
        for number in set(kind.tolist()):
            own = kind[self.owner] == number
            self.data[own] = starts(self.size[own])[:-1] - self.first[own]
        #: The trail's cells, two for each slot, and how often they can change along one branch.
        self.cells, self.changes = zeros(2 * len(self.size)), (self.size + 1).sum()

    def of(self, numbers: Indices) -> Indices:
        """The slots of these propagators."""
        return ranges(self.start[numbers], self.start[numbers + 1])

    def reserve(self, cells: Indices, changes: int | np.integer) -> int:
        """Add `cells` to the trail, and return the place of the first."""
        self.cells, self.changes = np.concatenate([self.cells, cells]), self.changes + changes
        return len(self.cells) - len(cells)

    def originals(self, numbers: Indices, tables: list[Table]) -> Indices:
        """For each propagator, the first that has the same rows, and whose bit sets it can therefore share."""
        original, seen = np.arange(self.count), dict[tuple[int, ...], int]()
        start, size = self.start.tolist(), self.size.tolist()
        original[numbers] = [
            seen.setdefault((id(table.cells), *size[start[number] : start[number + 1]]), number)
            for number, table in zip(numbers.tolist(), tables)
        ]
        return original
