"""A configuration trace: the domains after each decision, in two integers a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.run import Pruning
from viadom.models.decisions import Decision
from viadom.models.index import Indices, Mask

Stages = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Trace:
    """Stage s is the closure after s decisions. A value is deleted at some stage from `earliest` to `latest`.

    That is the classification interval of Bessiere, Fargier and Lecoutre (2016); one past the last stage
    means never. The bounds differ where a time limit cut the work short, or where stages were passed over:
    after a retraction, or many decisions at once, only the last stage is worked out until another is asked for.
    """

    decisions: tuple[Decision, ...]
    earliest: Stages
    latest: Stages

    @classmethod
    def root(cls, pruning: Pruning) -> Trace:
        everything = np.ones(len(pruning.domains), np.int32)
        return cls((), 0 * everything, everything).extended((), pruning)

    def extended(
        self, decisions: Sequence[Decision], pruning: Pruning, shut_out: Indices | None = None
    ) -> Trace:
        """`pruning` is the closure after all these further `decisions`. With none, it tells more of the last stage.

        Several need `first_to_shut_out`, so that each stage that is passed over still obeys its own decisions.
        """
        together, latest = (*self.decisions, *decisions), self.latest + pruning.domains
        if len(decisions) != 1:
            latest += self.domains * np.int32(len(decisions) - 1)
        if shut_out is not None:
            np.minimum(latest, shut_out + len(self.decisions) + 1, out=latest)
        if pruning.is_finished and (not together or (len(decisions) == 1 and self.earliest is self.latest)):
            return Trace(together, latest, latest)
        return Trace(together, np.where(pruning.domains > pruning.unproved, latest, self.earliest), latest)

    def prefix(self, length: int) -> Trace:
        latest = np.minimum(self.latest, np.int32(length + 1))
        earliest = np.minimum(self.earliest, latest)
        return Trace(
            self.decisions[:length], latest if np.array_equal(earliest, latest) else earliest, latest
        )

    def stage(self, number: int) -> Mask:
        return self.latest > number

    @property
    def domains(self) -> Mask:
        return self.stage(len(self.decisions))

    @property
    def undecided(self) -> Mask:
        return self.domains & (self.earliest < self.latest)

    @property
    def is_settled(self) -> bool:
        """Whether the last stage holds no undecided value."""
        return self.earliest is self.latest or not np.count_nonzero(self.undecided)

    @property
    def exact_stages(self) -> int:
        """How many stages, from the root on, hold no undecided value."""
        return int(self.earliest[self.earliest < self.latest].min(initial=len(self.decisions) + 1))
