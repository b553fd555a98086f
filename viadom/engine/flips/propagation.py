"""Unit propagation with two watched literals, as in `engine/clauses.py`."""

from viadom.engine.flips.learnt import visit_learnt_clauses
from viadom.engine.flips.state import (
    END,
    LOW_HALF,
    NO_CLAUSE,
    Flips,
    Formula,
    entry_for,
    has,
)
from viadom.engine.flips.trail import assign, is_certain
from viadom.runtime.kernels import kernel


@kernel
def propagate(flips: Flips) -> int:
    """To a fixpoint. It returns a clause that has no possible value left, or else `NO_CLAUSE`."""
    while flips.propagated < flips.trail_count:
        lost = flips.trail[flips.propagated] ^ 1
        flips.propagated += 1
        conflict = _visit_binary_clauses(flips, lost)
        if conflict == NO_CLAUSE:
            conflict = _visit_watches(flips, lost)
        if conflict == NO_CLAUSE and flips.newest_learnt:
            conflict = visit_learnt_clauses(flips, lost)
        if conflict != NO_CLAUSE:
            return conflict
    return NO_CLAUSE


@kernel
def _visit_binary_clauses(flips: Flips, lost: int) -> int:
    formula = flips.formula
    start = formula.occurs_start[lost]
    stop = formula.binary_stop[lost]
    flips.work += 1 + stop - start
    for place in range(start, stop):
        clause = formula.occurs[place] >> 32
        other = formula.occurs[place] & LOW_HALF
        if not has(flips.possible, other):
            return clause
        if not is_certain(flips, other):
            assign(flips, other, clause)
    return NO_CLAUSE


@kernel
def _visit_watches(flips: Flips, lost: int) -> int:
    """A clause watches its first two values. While the other value of an entry is certain, it need not be read."""
    formula = flips.formula
    members = formula.members
    start = formula.occurs_start[lost]
    stop = start + formula.watch_count[lost]
    flips.work += stop - start
    place = start
    conflict = NO_CLAUSE
    while place < stop and conflict == NO_CLAUSE:
        entry = formula.watches[place]
        if is_certain(flips, entry & LOW_HALF):
            place += 1
            continue
        clause = entry >> 32
        # `lost` is one of the first two, so it cancels out.
        other = members[clause] ^ members[clause + 1] ^ lost
        if not is_certain(flips, other):
            if _move_watch(flips, clause, lost, other):
                # The last watch of the list fills the gap, and is visited next.
                stop -= 1
                formula.watches[place] = formula.watches[stop]
                continue
            if has(flips.possible, other):
                assign(flips, other, clause)
            else:
                conflict = clause
        formula.watches[place] = entry_for(clause, other)
        place += 1
    formula.watch_count[lost] = stop - start
    return conflict


@kernel
def _move_watch(flips: Flips, clause: int, lost: int, other: int) -> bool:
    """Watch a possible value in the place of `lost`. False if there is none."""
    members = flips.formula.members
    place = clause + 2
    while members[place] != END:
        value = members[place]
        if has(flips.possible, value):
            members[clause] = other
            members[clause + 1] = value
            members[place] = lost
            watch(flips.formula, value, clause, other)
            return True
        place += 1
    return False


@kernel
def watch(formula: Formula, value: int, clause: int, other: int) -> None:
    place = formula.occurs_start[value] + formula.watch_count[value]
    formula.watches[place] = entry_for(clause, other)
    formula.watch_count[value] += 1
