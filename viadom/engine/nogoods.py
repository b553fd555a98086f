"""Nogoods from restarts (Lecoutre, Saïs, Tabary and Vidal, 2007), so that no subtree is searched twice.

The branch at a restart is kept as one sequence of literals: decisions x = a, which are even, and refutations
x != a, which are odd. Each refutation holds wherever the decisions before it do, for as long as the query lasts.
"""

from viadom.engine.domains import is_false, is_true, make_true
from viadom.engine.state import NONE, TARGET, State
from viadom.runtime.kernels import kernel


@kernel
def record_branch(state: State) -> None:
    """Does nothing once the store is full."""
    nogoods = state.nogoods
    marks = state.marks
    domains = state.domains
    end = nogoods.start[nogoods.count]
    if nogoods.count == nogoods.most_branches or end + domains.removed_count > nogoods.most_literals:
        return
    # The last level ends where the next would begin.
    marks.removed_count[marks.level] = domains.removed_count
    for level in range(TARGET, marks.level):
        decision = marks.decision[level]
        nogoods.literals[end] = 2 * decision
        end += 1
        for place in range(marks.removed_count[level], marks.removed_count[level + 1]):
            value = domains.removed[place]
            # What a constraint or the decision itself removed will be removed again without help.
            if domains.cause[value] == NONE and domains.owner[value] != domains.owner[decision]:
                nogoods.literals[end] = 2 * value + 1
                end += 1
    nogoods.count += 1
    nogoods.start[nogoods.count] = end


@kernel
def propagate_nogoods(state: State) -> bool:
    """False after a wipe-out."""
    for branch in range(state.nogoods.count):
        if not _propagate_branch(state, branch):
            return False
    return True


@kernel
def _propagate_branch(state: State, branch: int) -> bool:
    """Unit propagation on all nogoods of one branch. Nothing follows beyond its second open decision."""
    nogoods = state.nogoods
    domains = state.domains
    open_decision = NONE
    for place in range(nogoods.start[branch], nogoods.start[branch + 1]):
        literal = nogoods.literals[place]
        if is_true(domains, literal):
            continue
        is_decision = literal & 1 == 0
        if is_decision:
            if open_decision != NONE or is_false(domains, literal):
                return True
            open_decision = literal
        elif open_decision == NONE:
            # All decisions before this refutation hold, so it must hold too.
            if not make_true(domains, literal):
                return False
        elif is_false(domains, literal):
            # The refutation cannot hold, so neither can the one decision before it that is open.
            return make_true(domains, open_decision ^ 1)
    return True
