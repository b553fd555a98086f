"""A configuration trace: the domains after each decision, in two integers a value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from viadom.consistency.run import Pruning
from viadom.models.decisions import Decision
from viadom.models.index import Indices, Mask

Stages = NDArray[np.int32]
_MOST_RECENT = 64


@dataclass(frozen=True, eq=False)
class Trace:
    """Stage s is the closure after s decisions. A value is deleted at some stage from `earliest` to `latest`.

    That is the classification interval of Bessiere, Fargier and Lecoutre (2016); one past the last stage
    means never. The bounds differ where a time limit cut the work short, or where stages were passed over:
    after a retraction, or many decisions at once, only the last stage is worked out until another is asked for.
    """

    #: The decisions, in two parts, so that a click need not copy them all.
    _earlier: tuple[Decision, ...]
    _recent: tuple[Decision, ...]
    earliest: Stages
    latest: Stages
    #: The last stage. It is read often, so it is kept, and must not be changed.
    domains: Mask
    #: The decisions that add a constraint: posts and budgets.
    constraining: tuple[Decision, ...]

    @classmethod
    def of(cls, decisions: tuple[Decision, ...], earliest: Stages, latest: Stages) -> Trace:
        return cls(
            decisions, (), earliest, latest, _read_only(latest > len(decisions)), _constraining(decisions)
        )

    @classmethod
    def root(cls, pruning: Pruning) -> Trace:
        everything = np.ones(len(pruning.domains), np.int32)
        return cls.of((), 0 * everything, everything).extended((), pruning)

    @cached_property
    def decisions(self) -> tuple[Decision, ...]:
        return self._earlier + self._recent

    @property
    def length(self) -> int:
        """The number of decisions."""
        return len(self._earlier) + len(self._recent)

    def extended(
        self, decisions: Sequence[Decision], pruning: Pruning, shut_out: Indices | None = None
    ) -> Trace:
        """`pruning` is the closure after all these further `decisions`. With none, it tells more of the last stage.

        Several need `first_to_shut_out`, so that each stage that is passed over still obeys its own decisions.
        """
        earlier = self._earlier
        recent = self._recent + tuple(decisions)
        if len(recent) > _MOST_RECENT:
            earlier += recent
            recent = ()
        latest = pruning.domains.astype(np.int32)
        latest += self.latest
        if len(decisions) != 1:
            latest += self.domains * np.int32(len(decisions) - 1)
        if shut_out is not None:
            np.minimum(latest, shut_out + self.length + 1, out=latest)
        is_root = self.length + len(decisions) == 0
        if pruning.is_finished and (is_root or (len(decisions) == 1 and self.earliest is self.latest)):
            earliest = latest
        else:
            earliest = np.where(pruning.domains > pruning.unproved, latest, self.earliest)
        constraining = self.constraining + _constraining(decisions)
        return Trace(earlier, recent, earliest, latest, _read_only(pruning.domains.copy()), constraining)

    def prefix(self, length: int) -> Trace:
        latest = np.minimum(self.latest, np.int32(length + 1))
        earliest = np.minimum(self.earliest, latest)
        if np.array_equal(earliest, latest):
            earliest = latest
        return Trace.of(self.decisions[:length], earliest, latest)

    def stage(self, number: int) -> Mask:
        return self.latest > number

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


def _constraining(decisions: Sequence[Decision]) -> tuple[Decision, ...]:
    return tuple(decision for decision in decisions if decision.variable is None)


def _read_only(mask: Mask) -> Mask:
    mask.flags.writeable = False
    return mask
