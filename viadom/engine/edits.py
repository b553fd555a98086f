"""Edits of solutions: bring some values into a solution, and change little else.

An edit assigns the values, and repairs the reference (`repair.py`) within a few conflicts. So what it gives is as sound
as any solution, and what it refutes has been searched to the end. An edit that is given up says nothing.

A solution is a bit set of values, those of helpers included.
"""

from viadom.engine.candidate import adopt_candidate
from viadom.engine.domains import assign
from viadom.engine.kinds import FullState
from viadom.engine.propagation import propagate
from viadom.engine.search import SLICE, search_subtree
from viadom.engine.state import LOADED, NONE, OUT_OF_CONFLICTS, REFUTED, REPAIR, SOLVED, Domains, State
from viadom.engine.trail import backtrack, open_level
from viadom.runtime.kernels import entry_point, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Shorts, Struct, per

#: The most values that are required at once.
MOST_REQUIRED = 6
#: The most solutions that one call edits.
MOST_EDITED = 32


class Edits(Struct):
    """What the caller asks, and the answers. An outcome is `SOLVED`, `REFUTED`, or another if it was given up."""

    #: The words of a solution, and the conflicts that one edit may meet.
    word_count: int
    most_conflicts: int
    #: The engine's own. Read them through `is_possible` and `is_certain`.
    domains: Domains
    #: Values that must all be taken.
    required: Shorts = per("required value")
    required_count: int = 0
    #: After `assume_required`: the values that they rule out by propagation.
    ruled_out: Shorts = per("value")
    ruled_out_count: int = 0
    #: For `add_wishes`: further values, in the order in which they are tried, and the outcome for each.
    wishes: Shorts = per("value")
    wish_count: int = 0
    wish_outcomes: Shorts = per("value")
    #: For `edit_solutions`: the solutions, which it changes in place, and the outcome for each.
    solutions: Ints = per("edited word")
    solution_count: int = 0
    outcomes: Shorts = per("edited solution")


@kernel
def is_possible(edits: Edits, value: int) -> bool:
    """Whether propagation leaves the value, under all that is assumed."""
    return edits.domains.present[value] != 0


@kernel
def is_certain(edits: Edits, value: int) -> bool:
    """For a possible value: whether it is the last of its variable."""
    return edits.domains.size[edits.domains.owner[value]] == 1


@entry_point
def drop_assumptions(state: FullState) -> None:
    """The reference stays as it is."""
    _unwind(state)


@kernel
def _unwind(state: State) -> None:
    """Go back to the loaded domains, and forget the nogoods and the strategy of any search that came before."""
    backtrack(state, LOADED)
    state.nogoods.count = 0
    state.branching.strategy = REPAIR


@entry_point
def assume_required(state: FullState, edits: Edits) -> bool:
    """Assign the required values on level `TARGET`, in place of all earlier ones. False after a wipe-out."""
    domains = state.domains
    _unwind(state)
    since = domains.removed_count
    open_level(state, NONE)
    for place in range(edits.required_count):
        if not (assign(domains, edits.required[place]) and propagate(state)):
            backtrack(state, LOADED)
            return False
    edits.ruled_out_count = domains.removed_count - since
    for place in range(edits.ruled_out_count):
        edits.ruled_out[place] = domains.removed[since + place]
    return True


@entry_point
def edit_solutions(state: FullState, edits: Edits) -> None:
    """After `assume_required`, bring the required values into each of the solutions. Some solution must have them."""
    pause_at = state.work + SLICE
    for number in range(edits.solution_count):
        start = number * edits.word_count
        _take_as_reference(state, edits, start)
        edits.outcomes[number] = _repair(state, edits, pause_at)
        for word in range(edits.word_count):
            edits.solutions[start + word] = state.repair.reference_bits[word]


@kernel
def _take_as_reference(state: State, edits: Edits, start: int) -> None:
    repair = state.repair
    for word in range(edits.word_count):
        new = edits.solutions[start + word] & ~repair.reference_bits[word]
        repair.reference_bits[word] = edits.solutions[start + word]
        while new:
            value = 64 * word + lowest_bit(new)
            new ^= one_bit(value)
            repair.reference[state.domains.owner[value]] = value
    # Like any solution, it lies within the loaded domains.
    repair.clean_until = state.marks.removed_count[LOADED]


@entry_point
def add_wishes(state: FullState, edits: Edits) -> int:
    """Add the required values to the reference, and then each wish that still fits. What is added stays assumed.

    It gives the outcome for the required values. If no wish is added, they do not stay assumed either.
    """
    level = state.marks.level
    pause_at = state.work + 4 * SLICE
    for place in range(edits.required_count):
        outcome = _add_value(state, edits, edits.required[place], pause_at)
        if outcome != SOLVED:
            backtrack(state, level)
            return outcome
    is_any_added = False
    for place in range(edits.wish_count):
        outcome = _add_value(state, edits, edits.wishes[place], pause_at)
        edits.wish_outcomes[place] = outcome
        if outcome == SOLVED:
            is_any_added = True
    if not is_any_added:
        backtrack(state, level)
    return SOLVED


@kernel
def _add_value(state: State, edits: Edits, value: int, pause_at: int) -> int:
    """The reference lies within the domains, before and after."""
    if not is_possible(edits, value):
        return REFUTED
    if is_certain(edits, value):
        return SOLVED
    if state.work >= pause_at:
        return OUT_OF_CONFLICTS
    open_level(state, value)
    assign(state.domains, value)
    outcome = _repair(state, edits, pause_at)
    if outcome != SOLVED:
        backtrack(state, state.marks.level - 1)
    return outcome


@kernel
def _repair(state: State, edits: Edits, pause_at: int) -> int:
    """Bring the reference within the domains of the present level, and undo the decisions that this took."""
    level = state.marks.level
    state.branching.cursor = 0
    outcome = search_subtree(state, level, state.search.conflicts + edits.most_conflicts, pause_at)
    if outcome == SOLVED:
        adopt_candidate(state)
    backtrack(state, level)
    return outcome
