"""What a kind of propagator provides, and what it is given to lay itself out."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import Any, TypeAlias

import numpy as np

from viadom.engine.arrays import zeros
from viadom.engine.options import Options
from viadom.engine.state import CHEAP
from viadom.flat.primitives import Distinct, FlatNetwork, Sum, Table
from viadom.models.index import Indices, Mask, ranges, starts
from viadom.runtime.structs import Struct

Primitive: TypeAlias = Table | Sum | Distinct
#: For AFVC: pairs of variables, each with a matrix of the values that clash. `None` if that is not all there is.
Clashes: TypeAlias = Iterable[tuple[tuple[int, ...], Mask]] | None
#: Binary constraints are expanded for AFVC until this many pairs of values have been looked at.
MOST_PAIRS = 1 << 24


def is_expandable(scope: tuple[int, ...], sizes: Indices) -> bool:
    """Whether a constraint on this scope is binary, and small enough for a matrix of its clashes."""
    return len(scope) == 2 and sizes[scope[0]] * sizes[scope[1]] <= MOST_PAIRS


def no_clashes(primitive: Primitive, sizes: Indices) -> Clashes:
    """For a kind that cannot list them."""
    return None


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Each kernel takes the state, the kind's `arrays` and the number of a propagator, and then what is said here."""

    #: The type of primitive that it propagates.
    primitive: type
    #: Whether it takes this primitive, given the sizes of all domains. By default it takes all of its type.
    suits: Callable[[Any, list[int], Options], bool] | None = None
    #: Whether `filter` enforces GAC on this primitive, whatever the domains.
    is_exact: Callable[[Any], bool]
    #: One such struct holds all propagators of this kind.
    arrays: type[Struct]
    #: From the slots, the numbers of this kind's propagators and their primitives, to its `arrays`.
    lay_out: Callable[[Slots, Indices, list[Any]], Struct]
    #: A kernel that removes values until it has nothing left to remove. False after a wipe-out.
    #: If all its variables are fixed, it must be False unless they satisfy the primitive.
    filter: Callable[..., bool]
    #: A kernel that is given each variable that changes, at once. `filter` then runs only at the start.
    react: Callable[..., bool] | None = None
    #: A kernel for repair, given the smallest open variable: a value to try, or `NONE` if the candidate holds.
    mend: Callable[..., int]
    #: A kernel for FVC, given a slot and a failed value of it: a conflict's size, `NO_CONFLICT` or `ASSUMED`.
    conflict: Callable[..., int]
    #: For AFVC, from a primitive and the sizes of all domains.
    clashes: Callable[[Any, Indices], Clashes] = no_clashes


def scope_of(primitive: Primitive, flat: FlatNetwork) -> tuple[int, ...]:
    """The variables of its propagator. For a reified sum, that of the literal comes last."""
    if isinstance(primitive, Sum) and primitive.literal >= 0:
        return (*primitive.scope, int(flat.owner[primitive.literal >> 1]))
    return primitive.scope


class Slots:
    """A slot is a (propagator, variable) pair. The arrays cover all kinds, and each kind fills in its own part."""

    def __init__(self, flat: FlatNetwork, primitives: list[Primitive], kinds: Indices) -> None:
        scopes = [scope_of(primitive, flat) for primitive in primitives]
        #: How many propagators there are, the first slot of each, and how many slots it has.
        self.count = len(primitives)
        self.start = np.fromiter(accumulate(map(len, scopes), initial=0), np.int64)
        self.arity = self.start[1:] - self.start[:-1]
        self.slot_count = int(self.start[-1])
        #: For each slot: its propagator, its variable, and that variable's first value and size.
        self.owner = np.arange(self.count).repeat(self.arity)
        self.variable = np.fromiter(chain.from_iterable(scopes), np.int64, self.slot_count)
        self.first = flat.first[self.variable]
        self.size = flat.first[self.variable + 1] - self.first
        #: As in `state.Propagators`. A kind may lower `wakes_at`, and raise the `cost` of its propagators.
        self.wakes_at = self.size.copy()
        self.cost = np.full(self.count, CHEAP)
        self.data = zeros(self.slot_count)
        for kind in set(kinds.tolist()):
            is_own = kinds[self.owner] == kind
            self.data[is_own] = starts(self.size[is_own])[:-1] - self.first[is_own]
        #: The trail's cells, two for each slot, and how often they can change along one branch.
        self.cells = zeros(2 * self.slot_count)
        self.changes = int((self.size + 1).sum())

    def of(self, numbers: Indices) -> Indices:
        """The slots of these propagators."""
        return ranges(self.start[numbers], self.start[numbers + 1])

    def reserve(self, cells: Indices, changes: int) -> int:
        """Add `cells` to the trail, with room for that many more `changes`, and return the place of the first."""
        place = len(self.cells)
        self.cells = np.concatenate([self.cells, cells])
        self.changes += changes
        return place

    def originals(self, numbers: Indices, tables: list[Table]) -> Indices:
        """For each propagator, the first that has the same rows, and whose bit sets it can therefore share."""
        start = self.start.tolist()
        size = self.size.tolist()
        original = list(range(self.count))
        seen: dict[tuple[int, ...], int] = {}
        for number, table in zip(numbers.tolist(), tables):
            shape = (id(table.cells), *size[start[number] : start[number + 1]])
            original[number] = seen.setdefault(shape, number)
        return np.array(original, np.int64)
