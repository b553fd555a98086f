"""The way back from a conflict, as in a SAT solver (Marques-Silva and Sakallah, 1999).

A conflict is resolved with the reasons of its values until it has just one value of the present level. The clause
that results follows from the formula and from what was impossible on level `START`, and holds while that is.
"""

from viadom.engine.flips.learnt import has_room_for, store_learnt
from viadom.engine.flips.state import END, NO_CLAUSE, START, Flips
from viadom.engine.flips.trail import assign, return_to
from viadom.runtime.kernels import as_word, kernel

#: A decision that ends in a conflict is afterwards shunned as much as if its variable stood in this many more clauses.
_PENALTY = 300


@kernel
def backjump(flips: Flips, conflict: int) -> bool:
    """Learn a clause, return to the level on which it implies a value, and assign that. False if there is no room."""
    decision = flips.trail[flips.marked_trail[flips.level - 1]]
    flips.reluctance[decision] += _PENALTY
    implied, size = _analyse(flips, conflict)
    back_to = START
    for place in range(size):
        value = flips.resolvent[place]
        flips.is_seen[value >> 1] = False
        if flips.level_of[value >> 1] > back_to:
            back_to = flips.level_of[value >> 1]
            # The value that is the first to become possible again must be watched.
            flips.resolvent[place] = flips.resolvent[0]
            flips.resolvent[0] = value
    return_to(flips, back_to)
    if size == 0:
        assign(flips, implied, as_word(NO_CLAUSE))
        return True
    if not has_room_for(flips, size):
        return False
    assign(flips, implied, store_learnt(flips, implied, size))
    return True


@kernel
def _analyse(flips: Flips, conflict: int) -> tuple[int, int]:
    """The learnt clause's value of the present level, and how many others it has.

    Those are in `resolvent`, and their variables are still marked as seen.
    """
    members = flips.formula.members
    size = 0
    unresolved = 0
    clause = conflict
    resolved = END
    cursor = flips.trail_count
    while True:
        place = clause
        while members[place] != END:
            value = members[place]
            variable = value >> 1
            place += 1
            if value == resolved or flips.is_seen[variable] or flips.level_of[variable] <= START:
                continue
            flips.is_seen[variable] = True
            if flips.level_of[variable] == flips.level:
                unresolved += 1
            else:
                flips.resolvent[size] = value
                size += 1

        # Go on with the latest assignment that is involved.
        cursor -= 1
        while not flips.is_seen[flips.trail[cursor] >> 1]:
            cursor -= 1
        resolved = flips.trail[cursor]
        flips.is_seen[resolved >> 1] = False
        unresolved -= 1
        if unresolved == 0:
            return resolved ^ 1, size
        clause = flips.reason[resolved >> 1]
