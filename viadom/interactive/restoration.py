"""Restoring GIC after a retraction: Algorithms 7 to 10 of Bessiere, Fargier and Lecoutre (2016).

Their maps `Unk` and `Knw` are the arrays `earliest` and `latest`: a value is known once the two meet.
A retraction itself needs only the last stage, which is one closure. The others are restored when they are asked for.

The bounds are sound because GIC is monotone: fewer decisions keep every solution. So a value lasts at least until the
decisions that it has survived are all taken, and an old removal stands only if no decision before it has gone. Each
bound is a statement about solutions on the user's variables, so helpers play no part.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from viadom.consistency.run import Run, WipeOut
from viadom.consistency.witnesses import seek_witnesses
from viadom.interactive.maintainers import Maintainer
from viadom.interactive.trace import Stages, Trace
from viadom.interactive.workspace import Workspace
from viadom.models.decisions import first_to_shut_out
from viadom.models.index import Mask, Solution, ValueIndex
from viadom.oracles.contract import Verdict
from viadom.runtime.deadline import OutOfTime

#: Line 18 of Algorithm 9: the stage at which to test a value. Most values come back, which "last" proves at once.
PICKS: dict[str, Callable[[Stages, Stages], Stages]] = {
    "last": lambda earliest, latest: latest - 1,
    "dichotomic": lambda earliest, latest: (earliest + latest - 1) // 2,
}


def bounds_after_deleting(index: ValueIndex, old: Trace, kept: Sequence[int]) -> Trace:
    """Lines 1 to 15: what is known, with no search, of the trace of the decisions at the positions `kept`."""
    decisions = tuple(old.decisions[position] for position in kept)
    unchanged = sum(position == rank for rank, position in enumerate(kept))
    # Fewer decisions delete no value sooner than more did.
    earliest = np.searchsorted([0, *(position + 1 for position in kept)], old.earliest).astype(np.int32)
    latest = np.where(old.latest <= unchanged, old.latest, np.int32(len(kept) + 1))
    # Lines 7 and 8 take a directly deleted value as known. Under decisions of any kind it is only a bound.
    np.minimum(latest, first_to_shut_out(index, decisions) + 1, out=latest)
    return Trace.of(decisions, earliest, latest).prefix(len(kept))


def with_exact_stages(
    workspace: Workspace, trace: Trace, pick: str, run: Run, only: int | None = None
) -> Trace:
    """The GIC-staged trace, for all values or `only` one. After the time limit, some intervals stay open."""
    run.took("restored stages")
    restoration = _Restoration(workspace, trace, run)
    with suppress(OutOfTime):
        if only is None:
            restoration.refine_intervals()
        restoration.finalise(PICKS[pick if only is None else "dichotomic"], only)
    return Trace.of(trace.decisions, restoration.earliest, restoration.latest).prefix(len(trace.decisions))


class _Restoration:
    def __init__(self, workspace: Workspace, trace: Trace, run: Run) -> None:
        self._workspace, self._run = workspace, run
        self.decisions, self._last = trace.decisions, len(trace.decisions)
        self.earliest, self.latest = trace.earliest.copy(), trace.latest.copy()
        self._open_stages = range(trace.exact_stages, self._last + 1)

    def _increase_min(self, values: Any, stage: int) -> None:
        """Algorithm 7."""
        self.earliest[values] = np.maximum(self.earliest[values], stage)

    def _decrease_max(self, values: Any, stage: int) -> None:
        """Algorithm 8."""
        self.latest[values] = np.minimum(self.latest[values], stage)

    def _maintainer(self, stage: int) -> Maintainer:
        return self._workspace.maintainer(self.decisions[:stage])

    def refine_intervals(self) -> None:
        """Algorithm 10: GAC gives upper bounds. Known witnesses, which the paper does not keep, give lower ones."""
        for stage in self._open_stages:
            self._run.deadline.check()
            if not np.count_nonzero((self.earliest <= stage) & (stage < self.latest)):
                continue
            maintainer = self._maintainer(stage)
            domains = maintainer.engine.propagate(self.latest > stage, None, self._run.deadline)
            if domains is None:
                raise WipeOut
            self._decrease_max(~domains, stage)
            valid = maintainer.solutions.within(domains)
            self._run.reused_witnesses += int(np.count_nonzero(valid))
            self._increase_min(maintainer.solutions.values_in(valid), stage + 1)

    def finalise(self, pick: Callable[[Stages, Stages], Stages], only: int | None) -> None:
        """Lines 16 to 25. Values are taken stage by stage, from the last, so that the oracle keeps its state."""
        answerable = np.full(len(self.latest), only is None)
        if only is not None:
            answerable[only] = True
        while (unknown := answerable & (self.earliest < self.latest)).any():
            picked = np.where(unknown, pick(self.earliest, self.latest), -1)
            stage = int(picked.max())
            domains = self.latest > stage
            seeking = domains & (self.earliest <= stage)
            values = self._workspace.index.by_crowding(np.flatnonzero(picked == stage)).tolist()
            search = partial(self._search, stage, domains, seeking, answerable)
            for value in seek_witnesses(values, seeking, search, self._run):
                domains[value] = False
                self._decrease_max(value, stage)

    def _search(self, stage: int, domains: Mask, seeking: Mask, answerable: Mask, value: int) -> Verdict:
        answer = self._maintainer(stage).search(self._run, domains, value, seeking)
        seeking[value], answerable[value] = False, answer.verdict is not Verdict.UNKNOWN
        if answer.solution is not None:
            seeking[answer.solution] = False
            self._increase_min(answer.solution, self._last_stage_of(answer.solution, stage) + 1)
        return answer.verdict

    def _last_stage_of(self, solution: Solution, stage: int) -> int:
        """A solution often meets later decisions too. It is not tested against a posted constraint."""
        reach = int(self.latest[solution].min(initial=self._last + 1)) - 1
        while stage < reach and self.decisions[stage].constraint is None:
            self._run.took("witness for later stages")
            stage += 1
        return stage
