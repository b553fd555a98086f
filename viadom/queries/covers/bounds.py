"""The lower bound on the size of a cover: the best of those by exclusion and by independence."""

import numpy as np

from viadom.models.index import Indices
from viadom.queries.covers.bits import sizes
from viadom.queries.covers.exclusion import Exclusion
from viadom.queries.covers.independence import bound_by_independence
from viadom.queries.covers.rows import Rows
from viadom.queries.covers.space import Space


class LowerBound:
    """For covers that have a product for each of the `kept` rows. Its methods may raise `OutOfTime`.

    A kept row that names every variable can hold no tuple but its own. So those rows add to the tuples that exclude
    each other and lie in none of them.
    """

    def __init__(self, space: Space, kept: Indices, random: np.random.Generator) -> None:
        self._space = space
        self._random = random
        self._whole_rows = kept[sizes(kept) == np.count_nonzero(space.question.counted)]
        self._exclusion: Exclusion | None = None
        self._least = max(len(kept), 1)
        #: The rounds since it last rose.
        self._idle_rounds = 0

    @property
    def value(self) -> int:
        exclusive = 0 if self._exclusion is None else len(self._exclusion.tuples)
        return max(self._least, len(self._whole_rows) + exclusive)

    def start(self, cover: Rows) -> None:
        """With the quick bounds, from a complete `cover`."""
        space = self._space
        self._exclusion = Exclusion(space, cover, self._whole_rows, self._random)
        by_independence = bound_by_independence(cover, space.owner, space.strength, space.run.deadline)
        self._least = max(self._least, by_independence)

    def try_to_raise(self, cover: Rows) -> int:
        """One round. It gives the work that the next should wait for, which grows while rounds are in vain."""
        assert self._exclusion is not None
        before = self.value
        work = self._exclusion.grow(cover)
        self._idle_rounds = 0 if self.value > before else self._idle_rounds + 1
        return work * (2 + self._idle_rounds)
