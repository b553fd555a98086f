"""Completing a configuration greedily, at any price or at the lowest."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from viadom.consistency.run import Run
from viadom.errors import Undecided
from viadom.interactive.maintainers import Maintainer
from viadom.interactive.steps import retrace
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace
from viadom.models.decisions import Decision
from viadom.models.index import Mask, Solution
from viadom.models.values import Value
from viadom.runtime.deadline import OutOfTime

#: A value that was not wished for is worth only this many conflicts.
_EFFORT = 1000


def closest_solution(
    maintainer: Maintainer, domains: Mask, solution: Solution, wishes: Sequence[int], run: Run
) -> Solution:
    """Grant each wish that fits with those before it, then give each variable its first possible value.

    The result thus depends on the decisions alone, and not on which witnesses happen to be known.
    `solution` is any solution within `domains`; if time runs out, the best one so far is returned.
    """
    index, domains = maintainer.oracle.index, domains.copy()
    prefer = np.zeros(len(index), np.bool_)
    prefer[np.flatnonzero(domains)[np.cumsum(sizes := index.sizes(domains)) - sizes]] = True
    for wish in wishes:
        prefer[index.siblings(wish)], prefer[wish] = False, True
    owners = index.owner.tolist()
    with suppress(OutOfTime):
        for rank, value in enumerate([*wishes, *np.flatnonzero(domains).tolist()]):
            if domains[value] and solution[owners[value]] != value:
                answer = run.ask(
                    maintainer.oracle, domains, value, prefer, None if rank < len(wishes) else _EFFORT
                )
                if answer.solution is None:
                    domains[value] = False
                    left = maintainer.engine.propagate(domains, None, run.deadline)
                    domains = domains if left is None else left
                else:
                    solution = answer.solution
            if domains[value]:
                domains[index.siblings(value)], domains[value] = False, True
    return solution


def cheapest_solution(workspace: Workspace, trace: Trace, near: Mapping[str, Value], run: Run) -> Solution:
    """Of the solutions at the lowest price, the closest to `near`. Raises `WipeOut` if there is none.

    Raises `Undecided` if time runs out before the price is proved. If it does so later, only wishes are lost.
    """
    pricing = workspace.pricing(workspace.with_own_budget(trace.decisions), run)
    cheapest = pricing.cheapest()
    if cheapest.solution is None:
        raise Undecided
    if not near:
        return cheapest.solution
    wishes = [workspace.index.of(variable, value) for variable, value in near.items()]
    # Under a budget of the lowest price, every solution is a cheapest one.
    decisions = [each for each in trace.decisions if each.kind != "budget"]
    decisions.append(Decision.budget(pricing.money(cheapest.least)))
    domains = retrace(workspace, trace, decisions, run).domains
    return closest_solution(workspace.maintainer(decisions), domains, cheapest.solution, wishes, run)
