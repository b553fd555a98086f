"""The values whose tuples a cover is to hold, and the editor of the solutions that hold them."""

from functools import cached_property

import numpy as np

from viadom.consistency.run import WipeOut
from viadom.engine.arrays import words_for
from viadom.engine.editor import Editor
from viadom.engine.state import NONE
from viadom.models.index import Indices
from viadom.queries.covers.bits import packed, selected, transposed
from viadom.queries.covers.question import Question
from viadom.queries.covers.tuples import stem_count
from viadom.runtime.kernels import load_libraries


class Space:
    """It numbers the values of the counted variables anew, and leaves out those that are known to be dead.

    A solution is a bit set of the engine's values, and a row is a bit set of these.
    Making one raises `WipeOut` if there is no product, and may raise `OutOfTime`.
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        self.strength = question.strength
        self.run = question.run
        deadline = self.run.deadline
        first = question.solve(())
        if first is None:
            raise WipeOut
        question.remove_dead_values()
        flat = question.oracle.shared_propagator().flattened(deadline)
        self.editor = Editor(flat, question.within, deadline)
        load_libraries(__package__, deadline)
        self.editor.adopt(first, deadline)
        left = self.editor.left_by(())
        assert left is not None
        #: The engine's number for each value, and the value for each of the engine's numbers, or `NONE`.
        self.outer: Indices = np.flatnonzero(left & question.counted[question.index.owner])
        self.inner: Indices = np.full(len(flat.owner), NONE)
        self.inner[self.outer] = np.arange(len(self.outer))
        #: The variable of each value.
        self.owner: Indices = question.index.owner[self.outer]
        self.value_count = len(self.outer)
        self.word_count = words_for(self.value_count)
        self.bytes_of_a_tuple_set = 8 * stem_count(self.strength, self.value_count) * self.word_count

    def rows_of(self, solutions: Indices) -> Indices:
        return selected(solutions, self.outer)

    @cached_property
    def compatible(self) -> Indices:
        """For each value, a row of the values of other variables. It lacks only those that cannot go with it."""
        rows = np.zeros((self.value_count, self.word_count), np.int64)
        for value, number in enumerate(self.outer.tolist()):
            self.run.deadline.check()
            left = self.editor.left_by([number])
            if left is not None:
                left[number] = False
                rows[value] = packed(left[self.outer])
        rows &= transposed(rows, self.value_count, self.run.deadline)
        return rows
