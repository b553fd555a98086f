"""A configuration trace: the domains after each decision, in two integers a value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.run import Pruning
from viadom.models.decisions import Decision
from viadom.models.index import Mask

Stages = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Trace:
    """Stage s is the closure after s decisions. A value is deleted at some stage from `earliest` to `latest`.

    That is the classification interval of Bessiere, Fargier and Lecoutre (2016); one past the last stage
    means never. The bounds are equal unless a time limit cut the work short.
    """

    decisions: tuple[Decision, ...]
    earliest: Stages
    latest: Stages

    @classmethod
    def root(cls, pruning: Pruning) -> Trace:
        nothing = np.zeros(len(pruning.domains), np.int32)
        return cls((), nothing, nothing)._with_last_stage((), pruning)

    def extended(self, decision: Decision, pruning: Pruning) -> Trace:
        return self._with_last_stage((*self.decisions, decision), pruning)

    def _with_last_stage(self, decisions: tuple[Decision, ...], pruning: Pruning) -> Trace:
        never = np.int32(len(decisions) + 1)
        latest = np.where(pruning.domains, never, self.latest)
        if self.earliest is self.latest and pruning.is_finished:
            return Trace(decisions, latest, latest)
        return Trace(decisions, np.where(pruning.domains > pruning.unproved, never, self.earliest), latest)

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
    def exact_stages(self) -> int:
        """How many stages, from the root on, hold no undecided value."""
        return int(self.earliest[self.earliest < self.latest].min(initial=len(self.decisions) + 1))
