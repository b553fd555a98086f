"""Alternative domains (Becker and Fargier, 2013, Definition 3): a variable's domain without its own assignment."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.consistency.trees import WIDE
from viadom.consistency.witnesses import seek_witnesses
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Maintainer, Workspace
from viadom.models.decisions import narrowed
from viadom.models.index import Mask, ValueIndex
from viadom.oracles.contract import Verdict
from viadom.runtime.deadline import OutOfTime


def alternative_domains(workspace: Workspace, trace: Trace, bound: Mask, run: Run) -> Mask:
    """A mask that holds, on each assigned variable, its alternative domain; a superset if time runs out.

    No alternative lies outside `bound`. Raises `WipeOut` if a decision that was accepted undecided turns out to fail.
    """
    index, maintainer = workspace.index, workspace.maintainer(trace.decisions)
    assigned = [
        index.of(each.variable or "", each.values[0]) for each in trace.decisions if each.kind == "assign"
    ]
    base = narrowed(index, trace.stage(0), [each for each in trace.decisions if each.kind != "assign"])
    result = base & bound
    with suppress(OutOfTime):
        if workspace.traits.is_gac and trace.exact_stages:
            result &= _by_justifications(maintainer, base, assigned, run)
        elif workspace.traits.is_global:
            _by_witnesses(maintainer, trace, base, result, run)
        else:
            for span, domains in _without_each(index, trace, base, result):
                result[span] &= maintainer.enforce(Pruning(domains), run).domains[span]
    if not result[assigned].all():
        raise WipeOut
    return result


def _by_justifications(maintainer: Maintainer, base: Mask, assigned: list[int], run: Run) -> Mask:
    if maintainer.justifications is None:
        from viadom.interactive.justifications import Justifications

        maintainer.justifications = Justifications(maintainer.oracle, maintainer.propagator, run.deadline)
    return maintainer.justifications.alternatives(base, assigned, run)


def _by_witnesses(maintainer: Maintainer, trace: Trace, base: Mask, result: Mask, run: Run) -> None:
    """A known solution that breaks no decision but this assignment proves its value. The rest are searched for."""
    index, solutions = maintainer.oracle.index, maintainer.solutions
    valid = solutions.nearly_within(narrowed(index, base, trace.decisions))
    run.reused_witnesses += int(np.count_nonzero(valid))
    for span, domains in _without_each(index, trace, base, result, proved := solutions.values_in(valid)):
        unproved = np.zeros_like(result)
        unproved[span] = result[span] > proved[span]
        if np.count_nonzero(unproved) > WIDE:
            result[span] &= maintainer.enforce(Pruning(domains), run).domains[span]
            continue
        left = maintainer.propagator.propagate(domains, None, run.deadline)
        result[span] &= trace.domains[span] if left is None else left[span]
        values, search = np.flatnonzero(unproved & result).tolist(), partial(_prove, maintainer, domains, run)
        for value in seek_witnesses(values, unproved, search, run):
            result[value] = False


def _prove(maintainer: Maintainer, domains: Mask, run: Run, value: int) -> Verdict:
    """The values in question are those of one variable, so a witness proves no other."""
    return maintainer.search(run, domains, value).verdict


def _without_each(
    index: ValueIndex, trace: Trace, base: Mask, result: Mask, proved: Mask | None = None
) -> Iterator[tuple[slice, Mask]]:
    """For each assignment that may have an unproved alternative: its values, and the domains without it.

    What the earlier decisions deleted stays deleted, and is taken out of `result`.
    """
    decided = narrowed(index, base, trace.decisions)
    for position, decision in enumerate(trace.decisions):
        if decision.kind == "assign" and decision.variable is not None:
            span = index.span(decision.variable)
            result[span] &= trace.latest[span] > position
            if np.count_nonzero(result[span]) > 1 and (
                proved is None or np.count_nonzero(result[span] > proved[span])
            ):
                domains = decided & trace.stage(position)
                domains[span] = result[span]
                yield span, domains
