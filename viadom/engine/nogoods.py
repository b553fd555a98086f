"""Nogoods from restarts (Lecoutre, Saïs, Tabary and Vidal, 2007), so that no subtree is searched twice.

The branch at a restart is kept as one sequence of literals: decisions, which are even, and refutations.
Each refutation holds wherever the decisions before it do, for as long as the query lasts.
"""

from viadom.engine.domains import is_false, is_true, make_true
from viadom.engine.state import NONE, TARGET, Engine
from viadom.runtime.kernels import kernel


@kernel
def record_branch(engine: Engine) -> None:
    """Does nothing once the store is full."""
    nogoods, marks, domains = engine.nogoods, engine.marks, engine.domains
    end = nogoods.start[nogoods.count]
    if nogoods.count == nogoods.most_branches or end + domains.removed_count > nogoods.most_literals:
        return
    marks.removed_count[marks.level] = domains.removed_count
    for level in range(TARGET, marks.level):
        decision = marks.decision[level]
        nogoods.literals[end] = 2 * decision
        end += 1
        for place in range(marks.removed_count[level], marks.removed_count[level + 1]):
            value = domains.removed[place]
            if domains.cause[value] == NONE and domains.owner[value] != domains.owner[decision]:
                nogoods.literals[end] = 2 * value + 1
                end += 1
    nogoods.count += 1
    nogoods.start[nogoods.count] = end


@kernel
def propagate_nogoods(engine: Engine) -> bool:
    """Each branch is read up to its second open decision."""
    nogoods, domains = engine.nogoods, engine.domains
    for branch in range(nogoods.count):
        undecided = NONE
        for place in range(nogoods.start[branch], nogoods.start[branch + 1]):
            literal = nogoods.literals[place]
            if is_true(domains, literal):
                continue
            if literal & 1 == 0:
                if undecided != NONE or is_false(domains, literal):
                    break
                undecided = literal
            elif undecided == NONE:
                if not make_true(domains, literal):
                    return False
            elif is_false(domains, literal):
                if not make_true(domains, undecided ^ 1):
                    return False
                break
    return True
