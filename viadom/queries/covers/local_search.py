"""Local search on a cover: drop a product, and change the others until they hold its tuples.

A move picks a missing tuple, raises its weight, and brings it into the row where that does most good, unless it does
harm in all. So a tuple that stays missing comes to outweigh those that stand in its way.
"""

import numpy as np

from viadom.models.index import Indices
from viadom.queries.covers.moves import (
    Moves,
    choose_rows,
    count_tuples_of,
    drop_row,
    pick_missing,
    take_best_edit,
)
from viadom.queries.covers.rows import Rows, indexed
from viadom.queries.covers.space import Space
from viadom.queries.covers.tally import Tally
from viadom.queries.covers.tuples import Missing
from viadom.queries.covers.weights import all_ones

#: The rows that a move tries.
_MOST_TRIED = 6
#: The slots for weights.
_SLOTS = 1 << 17
#: What the calls from Python cost in one move, and what a step of the engine costs, in units of work.
_WORK_OF_A_MOVE = 5_000
_ENGINE_STEP = 4


class LocalSearch:
    """It starts from some `solutions`, the first of which have values that are `kept`. Any step may raise `OutOfTime`.

    The valid tuples are those that the `witnesses` hold. It takes `missing` over, and fills it anew.
    """

    def __init__(
        self,
        space: Space,
        missing: Missing,
        witnesses: Rows,
        solutions: Indices,
        kept: Indices,
        random: np.random.Generator,
        raises_weights: bool,
    ) -> None:
        self._editor = space.editor
        self._deadline = space.run.deadline
        self._random = random
        self._missing = missing
        self._witnesses = witnesses
        self._kept_count = len(kept)
        self._solutions = solutions.copy()
        lengths = dict(missing.lengths or {})
        lengths["row"] = len(solutions)
        lengths["cell"] = len(solutions) * space.value_count
        self._tally = Tally(
            lengths=lengths,
            rows=indexed(space.rows_of(solutions), space.value_count, self._deadline),
            missing=missing,
            weights=all_ones(space.value_count, _SLOTS, random),
        )
        self._moves = Moves(
            lengths=lengths,
            tally=self._tally,
            outer=space.outer,
            inner=space.inner,
            solutions=self._solutions.ravel(),
            kept=kept.ravel(),
            kept_count=len(kept),
            raises_weights=raises_weights,
            most_tried=_MOST_TRIED,
        )
        self._move_count = 0
        self._engine_work_before = self._editor.work
        self._count_afresh()

    @staticmethod
    def bytes_for(space: Space, solution_count: int) -> int:
        """For the tuples that are held once, and for the losses."""
        return space.bytes_of_a_tuple_set + 8 * solution_count * space.value_count

    @property
    def solutions(self) -> Indices:
        return self._solutions[~self._moves.is_dropped]

    @property
    def work(self) -> int:
        """Roughly, elementary steps so far."""
        engine_work = self._editor.work - self._engine_work_before
        return self._tally.work + _ENGINE_STEP * engine_work + _WORK_OF_A_MOVE * self._move_count

    def drop(self) -> None:
        """The row that is least needed. There must be one that has no values to keep."""
        self._deadline.check()
        rows = self._kept_count + np.flatnonzero(~self._moves.is_dropped[self._kept_count :])
        drop_row(self._moves, int(rows[self._tally.row_loss[rows].argmin()]))

    def move(self, most: int) -> None:
        """So many times, or until no tuple is missing."""
        if self._tally.weights.used + most > _SLOTS // 2:
            self._count_afresh()
        moves = self._moves
        editor = self._editor
        edits = editor.edits
        for random in self._random.integers(1 << 62, size=most).tolist():
            if not self._missing.count:
                return
            self._deadline.check()
            pick_missing(moves, edits, random)
            editor.assume_required()
            choose_rows(moves, edits, random >> 10)
            editor.edit_solutions()
            take_best_edit(moves, edits)
            self._move_count += 1

    def _count_afresh(self) -> None:
        """All weights go back to 1."""
        tally = self._tally
        missing = self._missing
        tally.weights.raised[:] = 0
        tally.weights.used = 0
        tally.loss[:] = 0
        tally.row_loss[:] = 0
        missing.degree[:] = 0
        for value in range(missing.value_count):
            self._deadline.check()
            count_tuples_of(tally, self._witnesses, value)
        missing.count = missing.degree.sum() // (missing.strength * (missing.strength - 1))
