"""Alternative domains (Becker and Fargier, 2013, Definition 3): a variable's domain without its own assignment."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.consistency.trees import WIDE
from viadom.interactive.maintainers import BudgetMaintainer, Maintainer
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace
from viadom.models.decisions import assignments_among, narrowed
from viadom.models.index import Indices, Mask, ValueIndex
from viadom.runtime.deadline import OutOfTime


def alternative_domains(workspace: Workspace, trace: Trace, bound: Mask, run: Run) -> Mask:
    """A mask that holds, on each assigned variable, its alternative domain; a superset if time runs out.

    No alternative lies outside `bound`. Raises `WipeOut` if a decision that was accepted undecided turns out to fail.
    """
    index, maintainer = workspace.index, workspace.maintainer(trace.decisions)
    places, assigned = assignments_among(index, trace.decisions)
    base = narrowed(index, trace.stage(0), [each for each in trace.decisions if each.kind != "assign"])
    result = base & bound
    with suppress(OutOfTime):
        if isinstance(maintainer, BudgetMaintainer):
            assignments = _Assignments(index, trace, base, places, assigned)
            if (
                possible := maintainer.oracle.possible(assignments.decided, run.deadline, lenient=True)
            ) is None:
                run.deadline.check()
                _by_witnesses(maintainer.searcher, assignments, result, run)
            else:
                result &= possible
        elif workspace.traits.is_gac and trace.exact_stages:
            result &= _by_justifications(maintainer, base, assigned.tolist(), run)
        elif workspace.traits.is_global:
            _by_witnesses(maintainer, _Assignments(index, trace, base, places, assigned), result, run)
        elif workspace.traits.follows_decisions:
            for place, value in zip(places.tolist(), assigned.tolist()):
                others, span = trace.decisions[:place] + trace.decisions[place + 1 :], index.siblings(value)
                result[span] &= workspace.closure(trace.stage(0), others, run).domains[span]
        else:
            assignments = _Assignments(index, trace, base, places, assigned)
            for span, domains in assignments.without_each(result, assignments.candidates(result)):
                result[span] &= maintainer.enforce(Pruning(domains), run).domains[span]
    if not result[assigned].all():
        raise WipeOut
    return result


class _Assignments:
    """The assignments among a trace's decisions: their `places` there, and their `values`."""

    def __init__(self, index: ValueIndex, trace: Trace, base: Mask, places: Indices, values: Indices) -> None:
        self._index, self._trace, self._values = index, trace, values
        by_variable = np.full(len(index.variables), -1)
        by_variable[index.owner[self._values]] = places
        #: For each value, the place of its variable's assignment, or -1.
        self._place = by_variable[index.owner]
        #: What all the decisions leave of `base`.
        self.decided = base & (self._place < 0)
        self.decided[self._values] = base[self._values]

    def candidates(self, result: Mask) -> Mask:
        """The values of each assigned variable that has several. What earlier decisions deleted leaves `result`."""
        result &= self._trace.latest > self._place
        return result & (self._place >= 0) & (self._index.sizes(result) > 1)[self._index.owner]

    def on(self, values: Mask) -> list[int]:
        """The assigned values of the variables that have one of these `values`."""
        return self._values[self._index.sizes(values)[self._index.owner[self._values]] > 0].tolist()

    def reopened(self, values: Mask) -> Mask:
        """The domains in which these `values` are allowed again, despite the assignments of their variables."""
        return self.decided & self._trace.stage(self._place[values].min()) | values

    def without_each(self, result: Mask, values: Mask) -> Iterator[tuple[slice, Mask]]:
        """For each variable that has one of these `values`: its span, and the domains without its assignment."""
        for value in self.on(values):
            span, domains = self._index.siblings(value), self.decided & self._trace.stage(self._place[value])
            domains[span] = result[span]
            yield span, domains


def _by_justifications(maintainer: Maintainer, base: Mask, assigned: list[int], run: Run) -> Mask:
    if maintainer.justifications is None:
        from viadom.interactive.justifications import Justifications

        maintainer.justifications = Justifications(maintainer.oracle, maintainer.engine, run.deadline)
    return maintainer.justifications.alternatives(base, assigned, run)


def _by_witnesses(maintainer: Maintainer, assignments: _Assignments, result: Mask, run: Run) -> None:
    """A known solution that breaks no decision but this assignment proves its value. The rest are searched for."""
    valid = maintainer.solutions.nearly_within(assignments.decided)
    run.reused_witnesses += int(np.count_nonzero(valid))
    unproved = assignments.candidates(result) > maintainer.solutions.values_in(valid)
    if 0 < np.count_nonzero(others := unproved > assignments.decided) <= WIDE:
        # One sweep serves all the variables. A value that it removes is used by no query on another one.
        pruning = Pruning(assignments.reopened(others))
        pruning.unproved &= others
        try:
            list(maintainer.prover.sweep(pruning, run, assignments.on(others)))
        finally:
            result &= others <= pruning.domains
        unproved &= others <= pruning.unproved
    for span, domains in assignments.without_each(result, unproved):
        pruning = Pruning(domains)
        try:
            if np.count_nonzero(unproved[span]) > WIDE:
                maintainer.enforce(pruning, run)
            else:
                pruning.unproved.fill(False)
                pruning.unproved[span] = unproved[span]
                maintainer.prover.settle(pruning, run)
        finally:
            result[span] &= pruning.domains[span]
