"""Drives the edits of solutions. It has an engine of its own, so no query of an oracle disturbs what it assumes."""

from collections.abc import Sequence

import numpy as np

from viadom.engine.edits import (
    MOST_EDITED,
    MOST_REQUIRED,
    Edits,
    add_wishes,
    assume_required,
    drop_assumptions,
    edit_solutions,
)
from viadom.engine.options import Options
from viadom.engine.runner import Runner
from viadom.engine.state import REFUTED
from viadom.errors import VerificationError
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline, OutOfTime

#: The conflicts that one edit may meet.
_MOST_CONFLICTS = 10


class Editor:
    """Edits the solutions that lie `within` some domains. It must `adopt` one first.

    A caller's kernels may write their requests straight into `edits`, and read the answers there.
    """

    def __init__(self, flat: FlatNetwork, within: Mask, deadline: Deadline) -> None:
        self._runner = Runner(flat, deadline, Options())
        self._state = self._runner.state
        self._within = within
        words = len(self._state.repair.reference_bits)
        lengths = {
            "value": len(flat.owner),
            "required value": MOST_REQUIRED,
            "edited solution": MOST_EDITED,
            "edited word": MOST_EDITED * words,
        }
        self.edits = Edits(
            lengths=lengths, word_count=words, most_conflicts=_MOST_CONFLICTS, domains=self._state.domains
        )

    @property
    def solution(self) -> Indices:
        """The solution in hand, as a bit set of values."""
        return self._state.repair.reference_bits.copy()

    @property
    def work(self) -> int:
        """Roughly, elementary steps so far."""
        return self._state.work

    def adopt(self, solution: Solution, deadline: Deadline) -> None:
        """Take an oracle's solution in hand, with values for the helpers, and assume nothing. May raise `OutOfTime`."""
        runner = self._runner
        alone = np.zeros_like(self._within)
        alone[solution] = True
        found = runner.search(runner.whole, alone, None, None, deadline, None, None)
        if found is None:
            raise OutOfTime
        if found is False:
            raise VerificationError("The engine refutes a solution that the oracle has given.")
        runner.propagate(runner.whole, self._within, None)
        self.drop_assumptions()

    def drop_assumptions(self) -> None:
        drop_assumptions(self._state)

    def require(self, values: Sequence[int] | Indices) -> None:
        self.edits.required[: len(values)] = values
        self.edits.required_count = len(values)

    def wish(self, values: Sequence[int] | Indices) -> None:
        self.edits.wishes[: len(values)] = values
        self.edits.wish_count = len(values)

    def add_wishes(self) -> int:
        """See `edits.add_wishes`."""
        return add_wishes(self._state, self.edits)

    def assume_required(self) -> bool:
        """See `edits.assume_required`."""
        return assume_required(self._state, self.edits)

    def edit_solutions(self) -> None:
        """See `edits.edit_solutions`."""
        edit_solutions(self._state, self.edits)

    def left_by(self, values: Sequence[int] | Indices) -> Mask | None:
        """What propagation leaves of the domains with these few values assigned, or `None` after a wipe-out."""
        self.require(values)
        if not self.assume_required():
            return None
        return self._state.domains.present[: len(self._within)].copy()

    def refutes(self, values: Sequence[int] | Indices) -> bool:
        """Whether a short search proves that no solution has all of these few values."""
        self.drop_assumptions()
        self.require(values)
        self.wish(())
        return self.add_wishes() == REFUTED
