"""A first cover, one product at a time. On the way it settles which tuples are valid.

Each product takes in as many missing tuples as fit, and those of the values that miss most come first. A tuple leaves
the missing ones in two ways only: a product holds it, or it is refuted while nothing else is assumed. So when none is
missing, the products hold all valid tuples. The editor does the work, and what it gives up goes to the oracle.
"""

from typing import NamedTuple

import numpy as np

from viadom.consistency.run import Allowance
from viadom.engine.state import OUT_OF_CONFLICTS, REFUTED, SOLVED
from viadom.models.index import Indices, Solution
from viadom.queries.covers.bits import sizes, stacked, unpacked
from viadom.queries.covers.scanning import Scan, next_wishes, strike_held, strike_impossible
from viadom.queries.covers.space import Space
from viadom.queries.covers.tuples import Missing, stem_count
from viadom.runtime.structs import Shorts

#: The degrees of the values are each scaled by a random factor between 1 and this, so that products differ.
_NOISE = 1.3
#: The wishes of a stem in the first pass.
_FEW_WISHES = 8
#: About so many copies of each solution are alive at once, here and later.
_COPIES = 8


class Step(NamedTuple):
    solution: Indices
    #: The tuples that are held once it is added.
    held: int


class Greedy:
    """Making one, and adding products, may raise `OutOfTime` or `OutOfMemory`."""

    def __init__(self, space: Space, memory: Allowance, random: np.random.Generator) -> None:
        self._space = space
        self._editor = space.editor
        self._random = random
        self._memory = memory
        self.missing = _all_compatible(space)
        #: The tuples that have not been refuted.
        self.most_valid = self.missing.count
        self._scan = Scan(
            lengths=self.missing.lengths, missing=self.missing, outer=space.outer, inner=space.inner
        )
        self.steps: list[Step] = []
        self.held = 0

    def solutions(self) -> Indices:
        return stacked([step.solution for step in self.steps], self._editor.edits.word_count)

    def strike(self, row: Indices) -> None:
        """Count the tuples of a row as held. All its values must be in one solution."""
        self.held += strike_held(self._scan, row)

    def add_around(self, values: Indices, solution: Solution) -> None:
        """Add a product with these values, which the `solution` has."""
        editor = self._editor
        editor.adopt(solution, self._space.run.deadline)
        editor.require(())
        editor.wish(values)
        editor.add_wishes()
        if np.all(editor.edits.wish_outcomes[: len(values)] == SOLVED):
            self._start_scan()
            self._fill()
        self._add_solution_in_hand()

    def complete(self) -> None:
        """Add products until no tuple is missing."""
        run = self._space.run
        while self.missing.count:
            if run.wants_progress:
                run.report("tuples", self.held, self.most_valid)
            self._editor.drop_assumptions()
            self._start_scan()
            self._take_first_tuple()
            self._fill()
            if self.missing.count:
                self._add_solution_in_hand()

    def _add_solution_in_hand(self) -> None:
        solution = self._editor.solution
        self._memory.spend(_COPIES * solution.nbytes)
        [row] = self._space.rows_of(solution[np.newaxis])
        self.strike(row)
        self.steps.append(Step(solution, self.held))

    def _start_scan(self) -> None:
        values = np.flatnonzero(self.missing.degree)
        urgency = self.missing.degree[values] * self._random.uniform(1, _NOISE, len(values))
        self._scan.order[: len(values)] = values[np.argsort(-urgency, kind="stable")]
        self._scan.order_count = len(values)
        self._start_pass(_FEW_WISHES)

    def _start_pass(self, most_wishes: int) -> None:
        self._scan.most_wishes = most_wishes
        self._scan.first = 0
        self._scan.second = -1

    def _has_next_wishes(self) -> bool:
        self._space.run.deadline.check()
        return next_wishes(self._scan, self._editor.edits)

    def _fill(self) -> None:
        """In the first pass each value gets few wishes, or else the first would settle the product for its own sake."""
        while self._has_next_wishes():
            self._editor.add_wishes()
        self._start_pass(self._space.value_count)
        while self._has_next_wishes():
            self._editor.add_wishes()

    def _take_first_tuple(self) -> None:
        """Until one is taken nothing is assumed, so a tuple that is refuted is impossible."""
        while self._has_next_wishes() and not self._takes_a_wish():
            # The same stem may have further wishes.
            self._scan.second -= 1

    def _takes_a_wish(self) -> bool:
        """If it takes none, it has struck them all off."""
        edits = self._editor.edits
        wishes = edits.wishes[: edits.wish_count].copy()
        outcome = self._editor.add_wishes()
        stem = edits.required[:2].tolist()
        if outcome == SOLVED:
            outcomes = edits.wish_outcomes[: len(wishes)].copy()
        elif outcome == REFUTED or self._space.question.solve(stem) is None:
            outcomes = np.full(len(wishes), REFUTED)
        else:
            outcomes = np.full(len(wishes), OUT_OF_CONFLICTS)
        is_taken = np.logical_or.accumulate(outcomes == SOLVED)
        self._strike_impossible(wishes[(outcomes == REFUTED) & ~is_taken])
        return bool(is_taken[-1]) or self._oracle_takes_a_wish(stem, wishes[outcomes != REFUTED])

    def _oracle_takes_a_wish(self, stem: list[int], wishes: Shorts) -> bool:
        """For those that the engine has given up."""
        for place, wish in enumerate(wishes.tolist()):
            solution = self._space.question.solve([*stem, wish])
            if solution is not None:
                self._editor.adopt(solution, self._space.run.deadline)
                self._editor.wish(wishes[place:].tolist())
                self._editor.add_wishes()
                return True
            self._strike_impossible(wishes[place : place + 1])
        return False

    def _strike_impossible(self, wishes: Shorts) -> None:
        strike_impossible(self._scan, wishes, len(wishes))
        self.most_valid -= len(wishes)


def _all_compatible(space: Space) -> Missing:
    """The tuples in which every two values are compatible."""
    strength = space.strength
    count = space.value_count
    compatible = space.compatible
    lengths = {
        "value": count,
        "word": space.word_count,
        "tuple word": stem_count(strength, count) * space.word_count,
    }
    missing = Missing(lengths=lengths, strength=strength, value_count=count, word_count=space.word_count)
    by_stem = missing.bits.reshape(-1, space.word_count)
    if strength == 2:
        by_stem[:] = compatible
        missing.degree[:] = sizes(compatible)
    else:
        for high in range(count):
            space.run.deadline.check()
            lows = np.flatnonzero(unpacked(compatible[high], high))
            thirds = compatible[lows] & compatible[high]
            by_stem[stem_count(strength, high) + lows] = thirds
            counts = sizes(thirds)
            missing.degree[lows] += counts
            missing.degree[high] += counts.sum()
    missing.count = missing.degree.sum() // (strength * (strength - 1))
    return missing
