"""Assigning values, which the candidate follows, and levels, to which the search can return."""

from viadom.engine.flips.state import OFF_THE_TRAIL, Flips, add, discard, has
from viadom.runtime.kernels import kernel, one_bit


@kernel
def is_certain(flips: Flips, value: int) -> bool:
    return not has(flips.possible, value ^ 1)


@kernel
def assign(flips: Flips, value: int, reason: int) -> None:
    """The candidate follows. The variable must not be on the trail yet."""
    variable = value >> 1
    flips.level_of[variable] = flips.level
    flips.reason[variable] = reason
    discard(flips.possible, value ^ 1)
    must_flip = not has(flips.candidate, value)
    if must_flip:
        _flip(flips, value)
    flips.trail[flips.trail_count] = value
    flips.is_flipped[flips.trail_count] = must_flip
    flips.trail_count += 1


@kernel
def unassign_from(flips: Flips, count: int) -> None:
    """Undo all but the first `count` assignments, and their flips."""
    for place in range(count, flips.trail_count):
        value = flips.trail[place]
        flips.level_of[value >> 1] = OFF_THE_TRAIL
        add(flips.possible, value ^ 1)
        if flips.is_flipped[place]:
            _flip(flips, value)
    flips.trail_count = count
    flips.propagated = count


@kernel
def _flip(flips: Flips, value: int) -> None:
    flips.candidate[value >> 6] ^= one_bit(value) | one_bit(value ^ 1)


@kernel
def open_level(flips: Flips) -> None:
    """All is propagated, and all cheap flips are examined."""
    level = flips.level
    flips.marked_trail[level] = flips.trail_count
    flips.marked_costly[level] = flips.costly_examined
    flips.marked_entries[level] = flips.entry_count
    flips.marked_top[level] = flips.top
    flips.level = level + 1


@kernel
def return_to(flips: Flips, level: int) -> None:
    """What was examined on later levels is examined again, since it may have held only by their flips."""
    flips.work += flips.trail_count - flips.marked_trail[level]
    unassign_from(flips, flips.marked_trail[level])
    flips.cheap_examined = flips.marked_trail[level]
    flips.costly_examined = flips.marked_costly[level]
    flips.entry_count = flips.marked_entries[level]
    flips.top = flips.marked_top[level]
    flips.level = level
