"""From one trace to the next, and the report of what changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from operator import eq

import numpy as np

from viadom.consistency.run import Pruning, Run, Stats, WipeOut
from viadom.consistency.trees import WIDE
from viadom.errors import InputError, Undecided
from viadom.interactive.explanations import ImpossibleDecision, InconsistentModel, Question
from viadom.interactive.restoration import bounds_after_deleting, with_exact_stages
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace, subject_of
from viadom.models.decisions import Decision, budget_among, first_to_shut_out, narrowed, posted
from viadom.models.index import Domains, Mask, ValueIndex
from viadom.models.values import Value
from viadom.runtime.deadline import OutOfTime


@dataclass(frozen=True)
class Dropped:
    """A decision that was given up: a saved one that no longer holds, or one in the way of a forced choice."""

    decision: Decision
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """What one operation of a configurator changed."""

    _index: ValueIndex
    _before: Trace
    _after: Trace
    stats: Stats
    #: After `load`, the saved decisions that were left out. After a forced `assign`, those that gave way.
    dropped: tuple[Dropped, ...] = ()
    _asked: Mask | None = None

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
        """As `Configurator.undecided`, after this step."""
        return Domains(self._index, unproved_in(self._after, self._index, self._asked), sparse=True)

    def __repr__(self) -> str:
        return f"<Step: {self.removed.size} values removed, {self.restored.size} restored, {len(self.fixed)} fixed>"


def unproved_in(trace: Trace, index: ValueIndex, asked: Mask | None) -> Mask:
    """The values that a time limit left unproved, and those that were not `asked` for.

    A trace counts the latter as settled, since no work is left to do on them.
    """
    if asked is None:
        return trace.undecided
    unasked = trace.domains & ~asked
    has_solution = bool(np.count_nonzero(trace.domains & asked & ~trace.undecided))
    if has_solution:
        # The last value of a variable is in every solution.
        unasked &= (index.sizes(trace.domains) > 1)[index.owner]
    return trace.undecided | unasked


def establish(workspace: Workspace, run: Run) -> Trace:
    pruning = workspace.as_asked(Pruning(workspace.index.mask()))
    try:
        return Trace.root(workspace.plain.enforce(pruning, run))
    except WipeOut:
        raise InconsistentModel(workspace.network) from None


def take(
    workspace: Workspace,
    trace: Trace,
    new: Sequence[Decision],
    run: Run,
    refused: dict[Decision, str] | None = None,
) -> Trace:
    """The trace after the `new` decisions too, with its last stage settled if there is time.

    One closure serves them all. If it fails, they are taken by halves to find the first that cannot be. That one
    raises `ImpossibleDecision` or, if there is a place for the `refused`, is noted there and left out.
    """
    if not new and trace.is_settled:
        return trace
    try:
        # A posted constraint can change the pairs of a local level, so the stage before it cannot be passed over.
        if (
            len(new) < 2
            or workspace.traits.is_global
            or not (posted(new) or workspace.traits.follows_decisions)
        ):
            return _in_one_closure(workspace, trace, new, run)
    except InputError as error:
        if refused is None:
            raise
        if len(new) == 1:
            refused[new[0]] = str(error)
            return trace
    except WipeOut:
        if len(new) < 2:
            refusal = _refusal(workspace, trace, new, run)
            if refused is None or not new:
                raise refusal from None
            refused[new[0]] = str(refusal)
            return trace
    trace = take(workspace, trace, new[: len(new) // 2], run, refused)
    return take(workspace, trace, new[len(new) // 2 :], run, refused)


def _in_one_closure(workspace: Workspace, trace: Trace, new: Sequence[Decision], run: Run) -> Trace:
    """Raises `WipeOut`.

    A closure only removes values that later decisions could not bring back, so it makes no difference whether those in
    between are taken. The last closure may stand in for the rest of the network (`Pruning.closed`) only if all its
    values are proved, and the new decisions only remove values. A post or a budget changes the constraints themselves.
    """
    run.took("one closure for many", len(new) > 1)
    index, before, shut_out = workspace.index, trace.domains, None
    if len(new) == 1 and new[0].variable is not None:
        domains = narrowed(index, before, new)
        is_emptied = not np.count_nonzero(domains[index.span(new[0].variable)])
    else:
        shut_out = first_to_shut_out(index, new)
        domains = before & (shut_out == len(new))
        is_emptied = not index.sizes(domains).all()
    if is_emptied:
        raise WipeOut
    if workspace.traits.follows_decisions and not trace.is_settled:
        # No later pass makes up for one that was cut short, so all are made again.
        pruning = workspace.closure(trace.stage(0), [*trace.decisions, *new], run)
        pruning.narrow(domains)
        if not index.sizes(pruning.domains).all():
            raise WipeOut
        return trace.extended(new, pruning, shut_out)
    pruning = Pruning(
        domains, before if trace.is_settled and all(each.variable is not None for each in new) else None
    )
    if not new:
        pruning.unproved &= trace.undecided
    pruning.decided = [subject_of(decision) for decision in new]
    workspace.maintainer([*trace.constraining, *new]).enforce(workspace.as_asked(pruning), run)
    return trace.extended(new, pruning, shut_out)


def _refusal(workspace: Workspace, trace: Trace, new: Sequence[Decision], run: Run) -> ImpossibleDecision:
    """With no `new` decision, those that were accepted undecided have turned out to conflict."""
    if new:
        trace = take(workspace, trace, (), run)
    question = Question(workspace, trace.stage(0), run, given=tuple(new))
    return ImpossibleDecision(new[0] if new else None, question.explanation(trace.decisions))


def retrace(workspace: Workspace, trace: Trace, decisions: Sequence[Decision], run: Run) -> Trace:
    """The trace of `decisions`, keeping all that `trace` knows about them."""
    kept = _leading_matches(trace.decisions, decisions)
    unchanged = len(list(takewhile(lambda pair: pair[0] == pair[1], enumerate(kept))))
    if unchanged < len(kept) and workspace.traits.is_global:
        run.took("bounds after a retraction")
        trace = bounds_after_deleting(workspace.index, trace, kept)
    elif unchanged < len(trace.decisions):
        trace = trace.prefix(unchanged)
    return take(workspace, trace, decisions[len(trace.decisions) :], run)


def forced(
    workspace: Workspace,
    trace: Trace,
    others: Sequence[Decision],
    choice: Decision,
    run: Run,
    exactly: bool = False,
) -> tuple[Trace, tuple[Dropped, ...]]:
    """The trace of as many `others` as can stay with the `choice`, and then that. May raise `Undecided`."""
    question = Question(workspace, trace.stage(0), run, given=(choice,), exactly=exactly)
    try:
        given_up = question.fewest_to_give_up(others)
    except OutOfTime:
        raise Undecided from None
    if given_up is None:
        raise ImpossibleDecision(choice, question.explanation(()))
    kept = [each for each in others if each not in given_up]
    dropped = []
    for decision, allies in given_up.items():
        together = f", together with {', '.join(map(str, allies))}" * bool(allies)
        dropped.append(Dropped(decision, f"It rules out {choice}{together}."))
    try:
        return retrace(workspace, trace, [*kept, choice], run), tuple(dropped)
    except ImpossibleDecision:
        if exactly:
            raise
    # A post can weaken a level, as it does knic, so an earlier stage may refute what one closure lets pass.
    return forced(workspace, trace, others, choice, run, exactly=True)


def work_out_stages(
    workspace: Workspace, trace: Trace, pick: str, run: Run, only: int | None = None
) -> Trace:
    """Find the stage at which each value went, or `only` one, where that was passed over."""
    # Restoration seeks a witness for each value, which a very wide domain cannot afford, and a budget does not need.
    is_narrow = workspace.index.largest_domain <= WIDE
    if workspace.traits.is_global and is_narrow and budget_among(trace.decisions) is None:
        return with_exact_stages(workspace, trace, pick, run, only)
    replayed = take(workspace, trace.prefix(max(trace.exact_stages - 1, 0)), (), run)
    for decision in trace.decisions[len(replayed.decisions) :]:
        replayed = take(workspace, replayed, [decision], run)
    return replayed if replayed.is_settled else trace


def _leading_matches(old: Sequence[Decision], new: Sequence[Decision]) -> list[int]:
    """Where the first decisions of `new` stand in `old`, for as long as they keep their order."""
    if all(map(eq, old, new)):
        return list(range(min(len(old), len(new))))
    positions, kept = {decision: position for position, decision in enumerate(old)}, list[int]()
    for decision in new:
        if positions.get(decision, -1) < (kept[-1] + 1 if kept else 0):
            break
        kept.append(positions[decision])
    return kept
