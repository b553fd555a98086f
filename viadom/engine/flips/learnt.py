"""The learnt clauses. They follow those of the formula in `formula.members`.

Each has three links in front of its values. Two name the next clause that watches its first value, and its second. The
third names the clause that was learnt before it. A link of 0 ends a list.
"""

from viadom.engine.flips.state import END, NO_CLAUSE, Flips, has
from viadom.engine.flips.trail import assign, is_certain
from viadom.runtime.kernels import kernel

#: Where the links lie, from the place of the first value. That of the second value comes right after that of the first.
_WATCHER, _OLDER = -2, -3
_LINKS = 3


@kernel
def has_room_for(flips: Flips, size: int) -> bool:
    """For a clause with this many values besides the one that it implies."""
    return flips.learnt_stop + _LINKS + size + 2 <= flips.formula.capacity


@kernel
def store_learnt(flips: Flips, implied: int, size: int) -> int:
    """The clause of `implied` and the first `size` values of `flips.resolvent`."""
    members = flips.formula.members
    clause = flips.learnt_stop + _LINKS
    members[clause] = implied
    for place in range(size):
        members[clause + 1 + place] = flips.resolvent[place]
    members[clause + 1 + size] = END
    flips.learnt_stop = clause + size + 2
    for side in range(2):
        _watch(flips, clause, side)
    members[clause + _OLDER] = flips.newest_learnt
    flips.newest_learnt = clause
    return clause


@kernel
def make_room_to_learn(flips: Flips) -> None:
    """On level `START`, where no reason is read: forget all, if they take more than half of their room."""
    formula = flips.formula
    if 2 * flips.learnt_stop > formula.length + formula.capacity:
        forget_learnt(flips)


@kernel
def forget_learnt(flips: Flips) -> None:
    members = flips.formula.members
    clause = flips.newest_learnt
    while clause:
        flips.first_watcher[members[clause]] = 0
        flips.first_watcher[members[clause + 1]] = 0
        clause = members[clause + _OLDER]
    flips.newest_learnt = 0
    flips.learnt_stop = flips.formula.length


@kernel
def _watch(flips: Flips, clause: int, side: int) -> None:
    """Put the clause at the head of the list of its first or second value."""
    members = flips.formula.members
    value = members[clause + side]
    members[clause + _WATCHER + side] = flips.first_watcher[value]
    flips.first_watcher[value] = clause


@kernel
def visit_learnt_clauses(flips: Flips, lost: int) -> int:
    """Propagate those that watch `lost`, and return one that has no possible value, or `NO_CLAUSE`.

    The list is taken apart, and each clause is put back on that of the value that it watches afterwards.
    """
    members = flips.formula.members
    conflict = NO_CLAUSE
    clause = flips.first_watcher[lost]
    flips.first_watcher[lost] = 0
    while clause:
        flips.work += 4
        side = 0 if members[clause] == lost else 1
        following = members[clause + _WATCHER + side]
        other = members[clause + 1 - side]
        if conflict == NO_CLAUSE and not is_certain(flips, other) and not _replace(flips, clause, side):
            if has(flips.possible, other):
                assign(flips, other, clause)
            else:
                conflict = clause
        _watch(flips, clause, side)
        clause = following
    return conflict


@kernel
def _replace(flips: Flips, clause: int, side: int) -> bool:
    """Swap a watched value with a later one that is possible. False if there is none."""
    members = flips.formula.members
    place = clause + 2
    while members[place] != END:
        value = members[place]
        if has(flips.possible, value):
            members[place] = members[clause + side]
            members[clause + side] = value
            return True
        place += 1
    return False
