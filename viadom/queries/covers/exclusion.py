"""A lower bound from tuples that exclude each other: valid ones, of which no product can hold two.

Each needs a product of its own. The shadow of a tuple is a row of values that has all those that can go with it. Two
tuples exclude each other if one does not lie in the shadow of the other, or if the engine refutes them together.

The set grows in rounds. A round samples the tuples that lie in at most one of its shadows, and searches among those.
"""

import numpy as np

from viadom.models.index import Indices, Mask
from viadom.queries.covers.bits import members, packed, sizes, transposed, unpacked
from viadom.queries.covers.groups import Groups
from viadom.queries.covers.rows import Rows, gather_all, indexed
from viadom.queries.covers.space import Space

#: A round samples this many tuples, and more for each product of the cover, up to a limit.
_LEAST_SAMPLED = 200
_SAMPLED_FOR_A_PRODUCT = 2
_MOST_SAMPLED = 8000
#: A round takes time and memory with the square of its tuples, so a larger set than this is left as it is.
_MOST_KEPT = 12_000
_ENDLESS = 1 << 60
#: A tuple that has been swapped out stays out for this many steps.
_TENURE = 7
#: In units of work: what the calls from Python cost for a stem, for a tuple, and for a step of the search.
_WORK_OF_A_STEM = 30_000
_WORK_OF_A_TUPLE = 20_000
_WORK_OF_A_STEP = 20_000


class Exclusion:
    """The `witnesses` are a complete cover. Tuples that lie in one of the `spared` rows are left out.

    Making one, and `grow`, may raise `OutOfTime`.
    """

    def __init__(self, space: Space, witnesses: Rows, spared: Indices, random: np.random.Generator) -> None:
        self._space = space
        self._strength = space.strength
        self._deadline = space.run.deadline
        self._spared = indexed(spared, space.value_count, self._deadline)
        self._random = random
        self._work = 0
        #: For each value, exactly those that some product has with it.
        self._partners = np.zeros((space.value_count, space.word_count), np.int64)
        for value in range(space.value_count):
            self._deadline.check()
            gather_all(witnesses, value, value)
            self._partners[value] = witnesses.one
        groups = Groups(witnesses, self._spared, self._partners, space.owner, self._deadline)
        #: Each line has the values of one tuple. The first round works out their shadows.
        self.tuples = groups.exclusive_tuples(self._strength)
        self._shadows = self._partners[:0]

    def grow(self, cover: Rows) -> int:
        """One round, and the work that it took. The smaller the complete `cover`, the better it tells what is rare."""
        if len(self.tuples) > _MOST_KEPT:
            return _ENDLESS
        self._work = 0
        if not len(self._shadows):
            self._shadows = self._shadows_of(self.tuples)
        sampled = self._sample(cover)
        tuples = np.concatenate([self.tuples, sampled])
        shadows = np.concatenate([self._shadows, self._shadows_of(sampled)])
        search = _Search(self._space, tuples, shadows, len(self.tuples), self._random)
        try:
            search.run(steps=len(tuples))
        finally:
            self.tuples = tuples[search.is_chosen]
            self._shadows = shadows[search.is_chosen]
        return self._work + len(tuples) * (_WORK_OF_A_TUPLE + _WORK_OF_A_STEP + 4 * len(tuples))

    def _sample(self, cover: Rows) -> Indices:
        """Rare values are the likeliest to be taken."""
        count = self._space.value_count
        shadows = indexed(self._shadows, count, self._deadline)
        uses = sizes(cover.holders.reshape(count, -1))
        wanted = min(_LEAST_SAMPLED + _SAMPLED_FOR_A_PRODUCT * cover.count, _MOST_SAMPLED)
        found = dict.fromkeys(map(tuple, self.tuples.tolist()))
        most = len(found) + wanted
        for stem in self._stems(uses, wanted):
            lasts = self._loose_with(stem, cover, shadows, uses)[: int(wanted**0.5) // 2]
            found.update(dict.fromkeys(tuple(sorted([*stem, last])) for last in lasts.tolist()))
            if len(found) >= most:
                break
        return np.array(list(found)[len(self.tuples) :], np.int64).reshape(-1, self._strength)

    def _stems(self, uses: Indices, most: int) -> list[list[int]]:
        firsts = self._rare_first(np.flatnonzero(uses), uses)[:most].tolist()
        if self._strength == 2:
            return [[first] for first in firsts]
        stems = []
        for first in firsts:
            seconds = members(self._partners[first])
            seconds = self._rare_first(seconds[seconds != first], uses)
            stems += [[first, second] for second in seconds[: int(most**0.5) // 2].tolist()]
        return stems[: 4 * most]

    def _rare_first(self, values: Indices, uses: Indices) -> Indices:
        keys = uses[values] * self._random.exponential(size=len(values))
        return values[np.argsort(keys, kind="stable")]

    def _loose_with(self, stem: list[int], cover: Rows, shadows: Rows, uses: Indices) -> Indices:
        """The last values of its valid tuples that lie in at most one shadow, the most promising first."""
        self._deadline.check()
        read = sum(gather_all(rows, stem[0], stem[-1]) for rows in (cover, shadows, self._spared))
        self._work += _WORK_OF_A_STEM + read * cover.word_count // 2
        lasts = members(cover.one & ~shadows.two & ~self._spared.one)
        lasts = lasts[(lasts != stem[0]) & (lasts != stem[-1])]
        lasts = self._rare_first(lasts, uses)
        count = self._space.value_count
        handicap = 2 * unpacked(shadows.one, count)[lasts] + unpacked(cover.two, count)[lasts]
        return lasts[np.argsort(handicap, kind="stable")]

    def _shadows_of(self, tuples: Indices) -> Indices:
        space = self._space
        shadows = np.bitwise_and.reduce(self._partners[tuples], axis=1)
        for shadow, values in zip(shadows, space.outer[tuples]):
            self._deadline.check()
            left = space.editor.left_by(values)
            assert left is not None
            shadow &= packed(left[space.outer])
        return shadows


class _Search:
    """For a large independent set, in the graph that links two tuples unless they are known to exclude each other.

    The first tuples are chosen at the start. The chosen ones exclude each other after every step, and never get fewer.
    """

    def __init__(
        self, space: Space, tuples: Indices, shadows: Indices, chosen: int, random: np.random.Generator
    ) -> None:
        self._space = space
        self._tuples = tuples
        self._random = random
        self.is_chosen: Mask = np.arange(len(tuples)) < chosen
        shadows_with = transposed(shadows, space.value_count, space.run.deadline)
        lies_in = np.bitwise_and.reduce(shadows_with[tuples], axis=1)
        self._links = lies_in & transposed(lies_in, len(tuples), space.run.deadline)
        self._links[:chosen] &= packed(~self.is_chosen)
        self._degree = sizes(self._links)
        #: For each tuple that is not chosen, the chosen ones that it is linked to.
        self._clashes = sizes(self._links & packed(self.is_chosen))
        self._barred_until = np.zeros(len(tuples), np.int64)

    def run(self, steps: int) -> None:
        for step in range(steps):
            self._space.run.deadline.check()
            free = np.flatnonzero((self._clashes == 0) & ~self.is_chosen)
            if len(free):
                self._choose(free[self._degree[free].argmin()])
                continue
            loose = np.flatnonzero((self._clashes == 1) & ~self.is_chosen & (self._barred_until <= step))
            if not len(loose):
                return
            self._swap_in(loose[self._random.integers(len(loose), size=2)], step)

    def _swap_in(self, drawn: Indices, step: int) -> None:
        """Of the tuples drawn, the one with the fewest links. Its rival stays too, if the engine refutes the two."""
        new = drawn[self._degree[drawn].argmin()]
        [rival] = np.flatnonzero(self._linked_to(new) & self.is_chosen).tolist()
        values = self._space.outer[self._tuples[[new, rival]].ravel()]
        if self._space.editor.refutes(values):
            self._unlink(new, rival)
        else:
            self.is_chosen[rival] = False
            self._clashes -= self._linked_to(rival)
            self._barred_until[rival] = step + _TENURE
        self._choose(new)

    def _choose(self, number: int) -> None:
        self.is_chosen[number] = True
        self._clashes += self._linked_to(number)

    def _unlink(self, new: int, rival: int) -> None:
        self._links[new, rival >> 6] ^= np.int64(1) << (rival & 63)
        self._links[rival, new >> 6] ^= np.int64(1) << (new & 63)
        self._clashes[new] -= 1

    def _linked_to(self, number: int) -> Mask:
        is_linked = unpacked(self._links[number], len(self._tuples))
        is_linked[number] = False
        return is_linked
