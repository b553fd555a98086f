"""What a compilation gives, and all that can be asked of it."""

from collections.abc import Iterator
from random import Random
from typing import Protocol

from viadom.diagrams.budgets import BudgetTally
from viadom.diagrams.counts import Tally
from viadom.diagrams.passes import Diagram
from viadom.diagrams.penalties import least_penalised
from viadom.diagrams.prices import CHEAPEST, Extreme
from viadom.diagrams.tilting import TiltedSampler
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline

#: An arc has a head, a cost and the start of its items.
_ARC_BYTES = 20


class Counted(Protocol):
    """Some solutions. `Tally` says what each of these gives."""

    @property
    def total(self) -> int: ...

    def by_value(self, deadline: Deadline) -> list[int]: ...

    def draws(self, random: Random, deadline: Deadline) -> Iterator[Solution]: ...


class Compiled:
    """Solutions that one diagram holds. Each question is about those `within` some domains."""

    def __init__(self, diagram: Diagram, shortcuts: tuple[str, ...] = ()) -> None:
        self._diagram = diagram
        #: Those on which its answers rest.
        self.shortcuts = shortcuts

    @property
    def value_count(self) -> int:
        return self._diagram.leaves

    @property
    def byte_count(self) -> int:
        return _ARC_BYTES * self._diagram.arc_count + self._diagram.items.nbytes

    def extreme(self, within: Mask, sign: int = CHEAPEST) -> Extreme:
        return Extreme(self._diagram, within, sign)

    def tally(self, within: Mask, budget: int | None, deadline: Deadline) -> Counted:
        """May raise `OutOfTime` or `TooWide`, as may the two below."""
        return tally_of(self._diagram, within, budget, deadline)

    def tilted_sampler(self, within: Mask, budget: int, deadline: Deadline) -> TiltedSampler | None:
        """`None` if only a tally can draw."""
        return TiltedSampler(self._diagram, within, budget, deadline)

    def least_penalised(
        self, within: Mask, penalties: Indices, budget: int, deadline: Deadline
    ) -> Solution | None:
        return least_penalised(self._diagram, within, penalties, budget, deadline)


def tally_of(diagram: Diagram, within: Mask, budget: int | None, deadline: Deadline) -> Tally:
    if budget is None:
        return Tally(diagram, within, deadline)
    return BudgetTally(diagram, within, budget, deadline)
