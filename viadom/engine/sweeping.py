"""The sweep, which settles many values in one native call: a query for each value that no solution has shown so far.

The domains are `query.within` and the unproved values `query.prefer`. Both are narrowed in place. The solutions of
earlier sweeps are mended first (`mending.py`), which leaves few values to ask for.

It is the loop of GIC2, and is sound for the same reasons. A value is proved only by a whole solution, helpers included,
that lies within the domains. It is removed only after a complete search: one that runs out of conflicts is handed back.
What a removal implies is struck from `loaded` as well, so a later query with wider domains starts from the root again.
No value of a helper is ever asked for, and none is reported.
"""

from viadom.engine.domains import assign
from viadom.engine.loading import assume_target, remove_target
from viadom.engine.mending import (
    Pool,
    add_row,
    find_row_to_mend,
    mend_row,
    note_unproved_values,
    replace_row,
    start_mending,
)
from viadom.engine.propagation import propagate
from viadom.engine.search import SLICE, solve
from viadom.engine.state import LOADED, OUT_OF_CONFLICTS, PAUSED, REFUTED, SOLVED, State
from viadom.engine.steering import list_preferred_values
from viadom.engine.trail import backtrack
from viadom.runtime.kernels import as_word, kernel, one_bit
from viadom.runtime.structs import Ints, Shorts, Struct, per

#: The most solutions that one call hands back.
MOST_ROWS = 64


class Sweep(Struct):
    #: The values in the order in which they are taken, and the place of the next.
    order: Shorts = per("value")
    count: int = 0
    cursor: int = 0
    #: To sort them: how many each variable had, the most that any had, and the next place in `order` for each number.
    unproved_count: Shorts = per("variable")
    largest_count: int = 0
    next_place: Shorts = per("value+2")
    #: Assignments that hold in every query but those on their own variable.
    held: Shorts = per("variable")
    held_count: int = 0
    #: The solutions of this call, each a bit set of the user's values in `row_words` words.
    rows: Ints = per("row word")
    row_words: int
    row_count: int = 0
    #: Earlier solutions, if this sweep `uses_pool`, and how many of this call's solutions are mended ones.
    pool: Pool
    uses_pool: int = 0
    mended_count: int = 0
    #: How many values this call has refuted.
    refutations: int = 0
    #: The conflicts that may still be spent, how many each query adds, and the most that can be saved up.
    budget: int = 0
    refill: int = 0
    limit: int = 0


@kernel
def sweep_values(state: State, sweep: Sweep, resume: int) -> int:
    """Ask for each unproved value in turn, until each is proved or removed.

    `SOLVED` means that all are, and `REFUTED` a wipe-out. After `OUT_OF_CONFLICTS`, the search for the
    target is unfinished; after `PAUSED`, none is.
    """
    pause_at = state.work + SLICE
    list_preferred_values(state)
    sweep.row_count = 0
    sweep.refutations = 0
    sweep.mended_count = 0
    if not resume:
        _order_values(state, sweep)
        start_mending(sweep.pool, sweep.count)
    if sweep.uses_pool and sweep.pool.rows_left:
        outcome = _mend_solutions(state, sweep, pause_at)
        if outcome != SOLVED:
            return outcome
    while _skip_settled_values(state, sweep):
        if _must_pause(state, sweep, pause_at):
            return PAUSED
        state.query.target = sweep.order[sweep.cursor]
        sweep.cursor += 1
        outcome = _ask_for_target(state, sweep)
        if outcome == SOLVED:
            _credit_solution(state, sweep)
            if sweep.uses_pool:
                add_row(state, sweep.pool)
        elif outcome == REFUTED:
            sweep.refutations += 1
            if not remove_target(state):
                return REFUTED
        else:
            return OUT_OF_CONFLICTS
    return SOLVED


@kernel
def _must_pause(state: State, sweep: Sweep, pause_at: int) -> bool:
    return sweep.row_count == MOST_ROWS or state.work >= pause_at or state.halted != 0


@kernel
def _mend_solutions(state: State, sweep: Sweep, pause_at: int) -> int:
    """`SOLVED` once there is none left to mend."""
    pool = sweep.pool
    note_unproved_values(state, pool, sweep.unproved_count, sweep.largest_count)
    while not _must_pause(state, sweep, pause_at):
        if not find_row_to_mend(state, pool):
            return SOLVED
        outcome = mend_row(state, pool)
        if outcome == REFUTED:
            sweep.refutations += 1
            return REFUTED
        if outcome == SOLVED and replace_row(state, pool):
            _credit_solution(state, sweep)
            sweep.mended_count += 1
    return PAUSED


@kernel
def _order_values(state: State, sweep: Sweep) -> None:
    """The values of the variable that has the most of them come first, since it needs the most solutions.

    This is a counting sort.
    """
    values = state.query.preferred
    owner = state.domains.owner
    sweep.count = state.query.preferred_count
    sweep.cursor = 0
    largest = _count_unproved_values(state, sweep)
    sweep.largest_count = largest

    # The values whose variable has n of them start after all those whose variable has more.
    for count in range(largest + 2):
        sweep.next_place[count] = 0
    for place in range(sweep.count):
        count = sweep.unproved_count[owner[values[place]]]
        sweep.next_place[count - 1] += 1
    for count in range(largest - 1, 0, -1):
        sweep.next_place[count] += sweep.next_place[count + 1]

    for place in range(sweep.count):
        count = sweep.unproved_count[owner[values[place]]]
        sweep.order[sweep.next_place[count]] = values[place]
        sweep.next_place[count] += 1


@kernel
def _count_unproved_values(state: State, sweep: Sweep) -> int:
    """Fill `unproved_count`, and return its largest entry."""
    values = state.query.preferred
    owner = state.domains.owner
    for place in range(sweep.count):
        sweep.unproved_count[owner[values[place]]] = 0
    largest = 0
    for place in range(sweep.count):
        variable = owner[values[place]]
        sweep.unproved_count[variable] += 1
        largest = max(largest, sweep.unproved_count[variable])
    return largest


@kernel
def _skip_settled_values(state: State, sweep: Sweep) -> bool:
    """Move the cursor on to an unproved value. False if there is none."""
    while sweep.cursor < sweep.count and not state.query.prefer[sweep.order[sweep.cursor]]:
        sweep.cursor += 1
    return sweep.cursor < sweep.count


@kernel
def _ask_for_target(state: State, sweep: Sweep) -> int:
    """One search, whose conflicts are paid from the budget. Steering keeps an account of its own."""
    backtrack(state, LOADED)
    sweep.budget = min(sweep.budget + sweep.refill, sweep.limit)
    if not (assume_target(state) and _assume_held_values(state, sweep) and propagate(state)):
        return REFUTED
    conflicts_before = state.search.conflicts
    outcome = solve(state, as_word(0), conflicts_before + sweep.budget)
    if outcome == SOLVED:
        sweep.budget -= state.steering.conflicts_before - conflicts_before
    else:
        sweep.budget -= state.search.conflicts - conflicts_before
    return outcome


@kernel
def _assume_held_values(state: State, sweep: Sweep) -> bool:
    """The target takes the place of its own variable's held value.

    A target that fails is removed for all later queries. Those on other variables hold its variable's assigned value,
    so they could not have used it. What propagation then removes is in no solution of any query.
    """
    domains = state.domains
    target_variable = domains.owner[state.query.target]
    for place in range(sweep.held_count):
        value = sweep.held[place]
        if domains.owner[value] != target_variable and not assign(domains, value):
            return False
    return True


@kernel
def _credit_solution(state: State, sweep: Sweep) -> None:
    """Keep the solution for the caller, and take its values off the list of unproved ones."""
    query = state.query
    solution = state.repair.reference_bits
    row = sweep.row_count * sweep.row_words
    for word in range(sweep.row_words):
        sweep.rows[row + word] = solution[word]
    sweep.row_count += 1

    state.work += query.preferred_count
    count = 0
    for place in range(query.preferred_count):
        value = query.preferred[place]
        if solution[value >> 6] & one_bit(value):
            query.prefer[value] = False
        elif query.prefer[value]:
            query.preferred[count] = value
            count += 1
    query.preferred_count = count
