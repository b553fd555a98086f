"""From one trace to the next, and the report of what changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from viadom.consistency.run import Run, Stats, WipeOut
from viadom.interactive.explanations import ImpossibleDecision, InconsistentModel, Question
from viadom.interactive.restoration import restore_after_deleting
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace
from viadom.models.decisions import Decision, narrowed
from viadom.models.index import Domains, ValueIndex
from viadom.models.values import Value


@dataclass(frozen=True)
class Dropped:
    """A saved decision that no longer holds."""

    decision: Decision
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """What one operation of a configurator changed."""

    _index: ValueIndex
    _before: Trace
    _after: Trace
    stats: Stats
    #: After `load`: the saved decisions that were left out.
    dropped: tuple[Dropped, ...] = ()

    @property
    def removed(self) -> Domains:
        """The values that went, for the variables that lost some."""
        return Domains(self._index, self._before.domains > self._after.domains, sparse=True)

    @property
    def restored(self) -> Domains:
        """The values that came back."""
        return Domains(self._index, self._after.domains > self._before.domains, sparse=True)

    @property
    def fixed(self) -> dict[str, Value]:
        """The variables that now have one value, and had others before."""
        index, after = self._index, self._after.domains
        newly = (index.sizes(after) == 1) & (index.sizes(self._before.domains > after) > 0)
        return dict(map(index.pair, np.flatnonzero(after & newly[index.owner]).tolist()))

    @property
    def undecided(self) -> Domains:
        """The values that a time limit left unproved."""
        return Domains(self._index, self._after.undecided, sparse=True)

    def __repr__(self) -> str:
        return f"<Step: {self.removed.size} values removed, {self.restored.size} restored, {len(self.fixed)} fixed>"


def establish(workspace: Workspace, run: Run) -> Trace:
    try:
        return Trace.root(workspace.plain.enforce(workspace.index.mask(), run))
    except WipeOut:
        raise InconsistentModel(workspace.network) from None


def take(workspace: Workspace, trace: Trace, decision: Decision, run: Run) -> Trace:
    domains = narrowed(workspace.index, trace.domains, [decision])
    try:
        if decision.variable is not None and not domains[workspace.index.span(decision.variable)].any():
            raise WipeOut
        return trace.extended(
            decision, workspace.maintainer([*trace.decisions, decision]).enforce(domains, run)
        )
    except WipeOut:
        question = Question(workspace, trace.stage(0), run, given=(decision,))
        raise ImpossibleDecision(decision, question.explanation(trace.decisions)) from None


def retrace(workspace: Workspace, trace: Trace, decisions: Sequence[Decision], pick: str, run: Run) -> Trace:
    """The trace of `decisions`, keeping all that `trace` knows about them. It also settles what that left open."""
    kept = _leading_matches(trace.decisions, decisions)
    unchanged = len(list(takewhile(lambda pair: pair[0] == pair[1], enumerate(kept))))
    if unchanged == len(kept) < trace.exact_stages:
        trace = trace.prefix(unchanged)
    elif workspace.traits.is_global:
        try:
            trace = restore_after_deleting(workspace, trace, kept, pick, run)
        except WipeOut:
            # Only decisions that were accepted undecided can turn out to conflict.
            conflict = Question(workspace, trace.stage(0), run).explanation(decisions[: len(kept)])
            raise ImpossibleDecision(None, conflict) from None
    else:
        exact = trace.exact_stages
        trace = trace.prefix(min(unchanged, exact - 1)) if exact else establish(workspace, run)
    for decision in decisions[len(trace.decisions) :]:
        trace = take(workspace, trace, decision, run)
    return trace


def _leading_matches(old: Sequence[Decision], new: Sequence[Decision]) -> list[int]:
    """Where the first decisions of `new` stand in `old`, for as long as they keep their order."""
    positions, kept = {decision: position for position, decision in enumerate(old)}, list[int]()
    for decision in new:
        if positions.get(decision, -1) < (kept[-1] + 1 if kept else 0):
            break
        kept.append(positions[decision])
    return kept
