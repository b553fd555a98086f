"""Drives the search by flips: packs masks into bit sets, runs slices until the deadline, and unpacks the answers."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from viadom.engine.arrays import pool_capacity, words_for
from viadom.engine.flips.cover import MOST_FOUND, Cover
from viadom.engine.flips.queries import Queries
from viadom.engine.flips.slices import cover_slice, lay_out, load, query_slice
from viadom.engine.flips.state import NO_VALUE, Flips, Formula
from viadom.engine.state import PAUSED, REFUTED, SOLVED
from viadom.engine.swept import Swept
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import load_libraries

#: The room for learnt clauses, in members for each variable.
_LEARNT_ROOM = 16
#: Places in the arrays are 32-bit numbers.
_MOST_MEMBERS = 1 << 30


def flipper_for(flat: FlatNetwork, deadline: Deadline, seed: int | None = None) -> "Flipper | None":
    """`None` if the network does not suit one. May raise `OutOfTime`."""
    if not _suits_flips(flat):
        return None
    load_libraries("viadom.engine.flips", deadline)
    return Flipper(flat, seed)


def _suits_flips(flat: FlatNetwork) -> bool:
    """Whether it has only clauses, on the user's own variables, and those have two values each."""
    if flat.tables or flat.sums or flat.distincts or len(flat.helper_source) or not flat.visible:
        return False
    if len(flat.clauses.literals) + len(flat.clauses.start) + _LEARNT_ROOM * flat.visible > _MOST_MEMBERS:
        return False
    sizes = flat.first[1:] - flat.first[:-1]
    return not np.count_nonzero(sizes != 2)


class Flipper:
    """It may give a query up, which MAC then takes."""

    def __init__(self, flat: FlatNetwork, seed: int | None) -> None:
        self._value_count = len(flat.owner)
        words = words_for(self._value_count)
        capacity = pool_capacity(words, self._value_count)
        lengths = _lengths(flat, words, capacity)
        formula = Formula(
            lengths=lengths, variable_count=flat.visible, word_count=words, capacity=lengths["member"]
        )
        self._flips = Flips(lengths=lengths, formula=formula)
        self._queries = Queries(lengths=lengths, flips=self._flips)
        self._cover = Cover(lengths=lengths, queries=self._queries, capacity=capacity)
        lay_out(self._flips, len(flat.clauses.source), flat.clauses.start, flat.clauses.literals)
        if seed is not None:
            # Each value meets up to twice its reluctance, so those that are nearly level change places.
            self._flips.reluctance += np.random.default_rng(seed).integers(self._flips.reluctance + 2)
        self._found = self._cover.found.view(np.uint64).reshape(MOST_FOUND, -1)
        #: It rises with each use. A new one ends a sweep that is under way.
        self._turn = 0

    @property
    def counters(self) -> tuple[int, int]:
        """The nodes and the conflicts of all searches so far."""
        return self._flips.decisions, self._flips.conflicts

    @property
    def is_unused(self) -> bool:
        return self._turn == 0

    def propagate(self, within: Mask) -> Mask | None:
        """What is left of the domains, or `None` after a wipe-out. Only while it `is_unused` is that just GAC."""
        self._turn += 1
        self._pack(within, self._queries.given)
        if not load(self._queries):
            return None
        return self._unpacked(self._queries.allowed)

    def search(
        self, within: Mask, value: int | None, prefer: Mask | None, deadline: Deadline
    ) -> Solution | Literal[False] | None:
        """A solution, False if there is none, or `None` if it was given up or time ran out."""
        queries = self._queries
        self._turn += 1
        self._pack(within, queries.given)
        # With no value, the caller is about to sweep, and mending gets more values for less than steering would.
        if prefer is None or value is None:
            queries.wanted[:] = 0
        else:
            self._pack(prefer, queries.wanted)
        target = NO_VALUE if value is None else int(value)
        outcome = query_slice(queries, target, False)
        while outcome == PAUSED and not deadline.expired:
            outcome = query_slice(queries, target, True)
        if outcome == SOLVED:
            return np.flatnonzero(self._unpacked(queries.latest)).astype(np.int32)
        return False if outcome == REFUTED else None

    def sweep(
        self, domains: Mask, unproved: Mask, held: Sequence[int], deadline: Deadline
    ) -> Iterator[Swept]:
        """As `Runner.sweep`, except that it leaves hard values unproved, and does not name them.

        If it has given up several in a row, it stops, and leaves all the rest unproved too.
        """
        cover = self._cover
        queries = self._queries
        self._turn += 1
        turn = self._turn
        self._pack(domains, queries.given)
        self._pack(unproved, queries.wanted)
        cover.held[: len(held)] = held
        cover.held_count = len(held)
        outcome = PAUSED
        resume = False
        while outcome == PAUSED and turn == self._turn:
            deadline.check()
            nodes_before = self._flips.decisions
            outcome = cover_slice(cover, resume)
            resume = True
            if outcome != REFUTED:
                domains &= self._unpacked(queries.allowed)
                unproved &= domains
                unproved &= self._unpacked(queries.wanted)
            yield Swept(
                rows=self._found[: cover.found_count],
                refutations=cover.refutations,
                nodes=self._flips.decisions - nodes_before,
                is_wiped_out=outcome == REFUTED,
                mended=cover.mended_count,
            )

    def _pack(self, mask: Mask, words: Indices) -> None:
        packed = np.packbits(mask, bitorder="little")
        words.view(np.uint8)[: len(packed)] = packed

    def _unpacked(self, words: Indices) -> Mask:
        return np.unpackbits(words.view(np.uint8), count=self._value_count, bitorder="little").view(np.bool_)


def _lengths(flat: FlatNetwork, words: int, capacity: int) -> dict[str, int]:
    """How many there are of each unit that the structs name in `per`."""
    variables = flat.visible
    occurrences = len(flat.clauses.literals)
    clauses = len(flat.clauses.source)
    return {
        "variable": variables,
        "level": variables + 2,
        "value": 2 * variables,
        "value+1": 2 * variables + 1,
        "word": words,
        "member": occurrences + clauses + _LEARNT_ROOM * variables,
        "occurrence": occurrences,
        # A clause can be found violated once for each of its values, and once at the start.
        "stack entry": occurrences + clauses + 1,
        "pool word": capacity * words,
        "found word": MOST_FOUND * words,
    }
