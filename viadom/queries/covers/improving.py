"""What is done with the time after the first complete cover: local search and the lower bound take turns.

Turns and patience are measured in work and not in seconds, so the same seed takes the same path on any machine.
"""

import math

import numpy as np

from viadom.consistency.run import Allowance, OutOfMemory
from viadom.engine.arrays import filled
from viadom.models.index import Indices
from viadom.queries.covers.bits import stacked
from viadom.queries.covers.bounds import LowerBound
from viadom.queries.covers.greedy import Greedy
from viadom.queries.covers.local_search import LocalSearch
from viadom.queries.covers.rows import Rows, indexed
from viadom.queries.covers.space import Space
from viadom.runtime.deadline import Deadline

#: A search has stalled after this much work without progress: so much for each valid tuple, up to a limit.
#: A unit of work takes a few nanoseconds.
_PATIENCE_FOR_A_TUPLE = 50_000
_MOST_PATIENCE = 1_000_000_000
#: With no time limit, a search also ends after this much work in all.
_MOST_WORK = 10_000_000_000
#: The moves between two looks at the progress.
_MOVES = 16


class Improver:
    """It starts from the complete cover of `greedy`, whose first products have values that are `kept`."""

    def __init__(
        self,
        space: Space,
        greedy: Greedy,
        kept: list[Indices],
        max_size: int | None,
        memory: Allowance,
        random: np.random.Generator,
    ) -> None:
        self._space = space
        self._run = space.run
        self._missing = greedy.missing
        self._valid = greedy.held
        self._first_cover = greedy.solutions()
        words = space.editor.edits.word_count
        self._kept = stacked([filled(words, values) for values in kept], words)
        self._max_size = max_size or len(self._first_cover)
        self._memory = memory
        self._random = random
        self._has_time_limit = not math.isinf(self._run.deadline.remaining)
        self._patience = min(_PATIENCE_FOR_A_TUPLE * self._valid, _MOST_PATIENCE)
        #: The smallest complete cover so far. While that is too large, a climber may seek products that hold most.
        self._smallest = self._first_cover
        self._climber: LocalSearch | None = None
        self.bound = LowerBound(space, space.rows_of(self._kept), random)

    def best(self) -> tuple[Indices, int]:
        """The best products within the largest size, if it has any, and the tuples that they hold."""
        if not self._is_too_large:
            return self._smallest, self._valid
        if self._climber is None:
            return self._smallest[:0], 0
        return self._climber.solutions, self._valid - self._missing.count

    def improve(self) -> None:
        """May raise `OutOfTime` or `OutOfMemory`."""
        self.bound.start(self._rows_of(self._smallest))
        if self.bound.value <= self._max_size:
            self._shrink()
        if self._is_too_large:
            self._climb()
            if not self._is_too_large:
                self._shrink()

    @property
    def _is_too_large(self) -> bool:
        return len(self._smallest) > self._max_size

    def _shrink(self) -> None:
        """While the cover is too large, it leaves half of the time for climbing."""
        if len(self._smallest) == self.bound.value:
            return
        halfway = Deadline(self._run.deadline.remaining / 2)
        search = self._search_from(self._smallest, raises_weights=True)
        progress_at = next_round_at = 0
        while len(self._smallest) > self.bound.value:
            self._report("products", len(self._smallest))
            is_slow = halfway.expired or search.work - progress_at > self._patience
            if not self._missing.count:
                progress_at = search.work
                self._smallest = search.solutions
                if len(self._smallest) > self.bound.value:
                    search.drop()
            elif self._is_over(search.work, progress_at) or (self._is_too_large and is_slow):
                return
            elif search.work >= next_round_at:
                next_round_at = search.work + self.bound.try_to_raise(self._rows_of(self._smallest))
            else:
                search.move(_MOVES)

    def _climb(self) -> None:
        """No move does harm, so the products in hand are always the best so far."""
        is_near = len(self._smallest) <= 2 * self._max_size
        start = self._smallest if is_near else self._first_cover[: self._max_size]
        search = self._search_from(start, raises_weights=False)
        for _ in range(len(start) - self._max_size):
            search.drop()
        self._climber = search
        progress_at = search.work
        while self._missing.count and not self._is_over(search.work, progress_at):
            before = self._missing.count
            self._report("tuples", self._valid - before, self._valid)
            search.move(_MOVES)
            if self._missing.count < before:
                progress_at = search.work
        if not self._missing.count:
            self._smallest = search.solutions
            self._climber = None

    def _is_over(self, work: int, progress_at: int) -> bool:
        return not self._has_time_limit and (work - progress_at > self._patience or work > _MOST_WORK)

    def _search_from(self, solutions: Indices, raises_weights: bool) -> LocalSearch:
        """Only one search is alive at a time, so each may take all the memory that is left."""
        space = self._space
        if LocalSearch.bytes_for(space, len(solutions)) > self._memory.left:
            raise OutOfMemory
        witnesses = self._rows_of(self._smallest)
        return LocalSearch(
            space, self._missing, witnesses, solutions, self._kept, self._random, raises_weights
        )

    def _rows_of(self, solutions: Indices) -> Rows:
        return indexed(self._space.rows_of(solutions), self._space.value_count, self._run.deadline)

    def _report(self, unit: str, done: int, total: int | None = None) -> None:
        if self._run.wants_progress:
            self._run.report(unit, done, total)
