"""What `cover` and `coverage` share: they can be stopped anywhere, and then report what is known."""

import math
import warnings
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from viadom.consistency.run import Allowance, OutOfMemory, WipeOut
from viadom.errors import LimitError, ViadomWarning
from viadom.formats.orders.book import Order
from viadom.models.index import Indices
from viadom.queries.covers.bits import stacked
from viadom.queries.covers.greedy import Greedy
from viadom.queries.covers.question import Question
from viadom.queries.covers.results import Evidence
from viadom.queries.covers.space import Space
from viadom.queries.enforce import STOPS
from viadom.runtime.deadline import OutOfTime

#: Two variables with more pairs of values than this get a warning, unless there is a time limit.
_MOST_PRODUCTS = 500_000


class Work(ABC):
    def __init__(self, question: Question, memory: Allowance, random: np.random.Generator) -> None:
        self.question = question
        self.run = question.run
        self.memory = memory
        self.random = random
        #: Bit sets of the network's values, and at least how many tuples they hold.
        self.products: Indices = stacked([], 0)
        self.covered = 0
        #: Solutions that hold valid tuples. If the work `is_exact`, they hold all that the products do not.
        self.witnesses: Indices = stacked([], 0)
        self.is_exact = False
        self._most_valid = question.most_tuples()
        self._counted_values: Indices = np.zeros(0, np.int64)
        self._stopped_by: str | None = None

    @abstractmethod
    def carry_out(self, space: Space) -> None:
        """May raise `OutOfTime` or `OutOfMemory`."""

    def find_no_product(self) -> None:
        self._most_valid = 0
        self.is_exact = True

    def attempt(self) -> None:
        try:
            self.carry_out(Space(self.question))
        except WipeOut:
            self.find_no_product()
        except (OutOfTime, OutOfMemory, KeyboardInterrupt) as stop:
            has_given_up = isinstance(stop, OutOfTime) and not self.run.deadline.expired
            self._stopped_by = "oracle" if has_given_up else STOPS[type(stop)]

    def start_greedy(self, space: Space) -> Greedy:
        self._counted_values = space.outer
        self._reserve_memory(space)
        if math.isinf(self.run.deadline.remaining):
            _warn_if_endless(space)
        greedy = Greedy(space, self.memory, self.random)
        self._most_valid = greedy.most_valid
        return greedy

    def complete(self, greedy: Greedy) -> None:
        try:
            greedy.complete()
        finally:
            self._most_valid = greedy.most_valid
            self.witnesses = greedy.solutions()
        self.is_exact = True

    def figures(self) -> dict[str, Any]:
        """The fields that both results have."""
        return {
            "strength": self.question.strength,
            "covered": self.covered,
            "valid": self._most_valid,
            "is_exact": self.is_exact,
            "stopped_by": self._stopped_by,
            "_evidence": Evidence(self.question.index, self._counted_values, self.products, self.witnesses),
        }

    def _reserve_memory(self, space: Space) -> None:
        """For the missing tuples, and for three tables of pairs."""
        needed = space.bytes_of_a_tuple_set + 3 * 8 * space.value_count * space.word_count
        if needed > self.memory.left:
            noun = "pairs" if space.strength == 2 else "triples"
            cure = "Cover fewer variables" + (", ask for strength 2," if space.strength == 3 else "")
            raise LimitError(
                f"The {noun} of {space.value_count:,} values need {(needed >> 20) + 1:,} MB, and the limit is "
                f"{self.memory.left / 2**20:,g} MB. {cure} or raise the memory limit."
            )
        self.memory.spend(needed)


def _warn_if_endless(space: Space) -> None:
    """Each pair of values of two variables needs a product of its own. Two sizes in millimetres have millions."""
    sizes = np.bincount(space.owner)
    second, first = np.argsort(sizes, kind="stable")[-2:].tolist()
    if sizes[first] * sizes[second] <= _MOST_PRODUCTS:
        return
    of_second = space.outer[space.owner == second]
    pairs = 0
    for value in space.outer[space.owner == first].tolist():
        left = space.editor.left_by([value])
        if left is not None:
            pairs += int(np.count_nonzero(left[of_second]))
        if pairs > _MOST_PRODUCTS:
            names = " and ".join(
                repr(space.question.index.variables[each]) for each in sorted((first, second))
            )
            warnings.warn(
                f"The pairs of {names} alone could take over {_MOST_PRODUCTS:,} products. "
                "Cover only the other variables, or give a time limit.",
                ViadomWarning,
                stacklevel=2,
            )
            return


def place_of(order: Order, position: int) -> str:
    return order.place or f"product {position} (from 0)"
