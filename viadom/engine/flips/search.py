"""From one solution to another, by flipping variables.

The candidate starts as a solution, and follows each assignment: where it held the opposite value, it is flipped. Only
a clause that has lost a value by a flip can be violated, so to examine a flip is to read those clauses. The search
takes the violated clause that it found last, and decides on one of its possible values. So it finishes one repair
before it starts the next, and a conflict undoes little that has nothing to do with it.

It ends when all is propagated, every flip is examined and no violated clause is left. The candidate is then a solution,
however few variables have been assigned: a clause that held when it was read either still holds, or has lost a value by
a later flip and was read again. A conflict that rests on no decision proves that there is no solution.

The target is a decision too. So what is learnt holds for other targets as well, and when many values fail for one
reason, that reason is found once.
"""

from viadom.engine.flips.backjumping import backjump
from viadom.engine.flips.learnt import make_room_to_learn
from viadom.engine.flips.propagation import propagate
from viadom.engine.flips.state import (
    END,
    LOW_HALF,
    NO_CLAUSE,
    NO_VALUE,
    OFF_THE_TRAIL,
    START,
    Flips,
    add,
    has,
    occurrences,
)
from viadom.engine.flips.trail import assign, is_certain, open_level, return_to, unassign_from
from viadom.engine.state import OUT_OF_CONFLICTS, PAUSED, REFUTED, SOLVED
from viadom.runtime.kernels import as_word, kernel

#: One more outcome of a search, besides those of MAC.
WIPED_OUT = PAUSED + 1
#: A flip is costly if it takes a value from more clauses than this. It is examined only when all else holds, so that
#: a search that fails seldom pays for it.
_COSTLY = 64
#: Conflicts before the first restart. Each later run may have half as many again.
_FIRST_RUN = 50


@kernel
def begin(flips: Flips, target: int) -> None:
    """Start a search. The caller then assigns what it starts from."""
    flips.target = target
    flips.level = START
    flips.propagated = 0
    flips.cheap_examined = 0
    flips.costly_examined = 0
    flips.entry_count = 0
    flips.top = 0
    flips.run_length = _FIRST_RUN
    flips.restart_at = flips.conflicts + _FIRST_RUN


@kernel
def keep(flips: Flips) -> None:
    """End a search, and keep its flips. Of its assignments, only those of level `START` stay in force."""
    for place in range(flips.trail_count):
        value = flips.trail[place]
        if flips.level_of[value >> 1] > START:
            add(flips.possible, value ^ 1)
        flips.level_of[value >> 1] = OFF_THE_TRAIL
    flips.trail_count = 0


@kernel
def undo(flips: Flips) -> None:
    """End a search, and return to where it began."""
    unassign_from(flips, as_word(0))


@kernel
def search(flips: Flips, give_up_at: int, pause_at: int) -> int:
    """The limits are totals of `conflicts` and `work`. After `PAUSED`, another call goes on from there.

    `REFUTED` says that the target is in no solution, and `WIPED_OUT` that there is none at all.
    """
    while flips.work < pause_at:
        conflict = propagate(flips)
        if conflict != NO_CLAUSE:
            flips.conflicts += 1
            if flips.level == START:
                return WIPED_OUT
            if flips.conflicts > give_up_at or not backjump(flips, conflict):
                return OUT_OF_CONFLICTS
            if flips.conflicts >= flips.restart_at:
                _restart(flips)
            continue
        _examine_cheap_flips(flips)
        if flips.target != NO_VALUE and not is_certain(flips, flips.target):
            if not has(flips.possible, flips.target):
                return REFUTED
            _decide(flips, flips.target)
        elif flips.top:
            _mend_last_clause(flips)
        elif not _examine_a_costly_flip(flips):
            return SOLVED
    return PAUSED


@kernel
def _restart(flips: Flips) -> None:
    """The next run differs, because the decisions that have failed are now taken more reluctantly."""
    if flips.level > START:
        return_to(flips, as_word(START))
    make_room_to_learn(flips)
    flips.run_length += flips.run_length // 2
    flips.restart_at = flips.conflicts + flips.run_length


# Finding the clauses that the candidate violates


@kernel
def examine_all_clauses(flips: Flips) -> None:
    """For a candidate that does not start as a solution."""
    formula = flips.formula
    flips.work += formula.length
    clause = 0
    for place in range(formula.length):
        if formula.members[place] == END:
            _examine_clause(flips, clause)
            clause = place + 1


@kernel
def _examine_cheap_flips(flips: Flips) -> None:
    for place in range(flips.cheap_examined, flips.trail_count):
        lost = flips.trail[place] ^ 1
        if flips.is_flipped[place] and occurrences(flips.formula, lost) <= _COSTLY:
            _examine_clauses_of(flips, lost)
    flips.cheap_examined = flips.trail_count


@kernel
def _examine_a_costly_flip(flips: Flips) -> bool:
    """False if none is left."""
    while flips.costly_examined < flips.trail_count:
        place = flips.costly_examined
        flips.costly_examined += 1
        lost = flips.trail[place] ^ 1
        if flips.is_flipped[place] and occurrences(flips.formula, lost) > _COSTLY:
            _examine_clauses_of(flips, lost)
            return True
    return False


@kernel
def _examine_clauses_of(flips: Flips, lost: int) -> None:
    """Propagation has satisfied its binary clauses."""
    formula = flips.formula
    start = formula.binary_stop[lost]
    stop = formula.occurs_start[lost + 1]
    flips.work += stop - start
    for place in range(start, stop):
        entry = formula.occurs[place]
        if not has(flips.candidate, entry & LOW_HALF):
            _examine_clause(flips, entry >> 32)


@kernel
def _examine_clause(flips: Flips, clause: int) -> None:
    if not _is_satisfied(flips, clause):
        flips.entry_count += 1
        flips.violated[flips.entry_count] = clause
        flips.below[flips.entry_count] = flips.top
        flips.top = flips.entry_count


@kernel
def _is_satisfied(flips: Flips, clause: int) -> bool:
    members = flips.formula.members
    place = clause
    while members[place] != END:
        if has(flips.candidate, members[place]):
            return True
        place += 1
    return False


# Mending them


@kernel
def _mend_last_clause(flips: Flips) -> None:
    """Pop the top of the stack if it holds by now, or else decide on one of its values.

    Propagation has left two possible values to each clause that is violated.
    """
    clause = flips.violated[flips.top]
    flips.work += 1
    if _is_satisfied(flips, clause):
        flips.top = flips.below[flips.top]
        return
    _decide(flips, _best_value(flips, clause))


@kernel
def _decide(flips: Flips, value: int) -> None:
    flips.decisions += 1
    open_level(flips)
    assign(flips, value, as_word(NO_CLAUSE))


@kernel
def _best_value(flips: Flips, clause: int) -> int:
    """Of the possible values of a violated clause, the one that meets the least reluctance."""
    members = flips.formula.members
    best = END
    place = clause
    while members[place] != END:
        value = members[place]
        place += 1
        if has(flips.possible, value) and (best == END or flips.reluctance[value] < flips.reluctance[best]):
            best = value
    return best
