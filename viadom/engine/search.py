"""MAC with binary branching and restarts.

A query asks for a solution within given domains, and may name one value, its target, that the solution must take. It
is put to a part of the network, which is the set of constraints that are switched on. Values are numbered across all
variables, so one number stands for x = a. The caller has propagated the query's domains on level `LOADED` of the
trail, and has assigned its target on the next, level `TARGET`.

At each node, the search propagates to a fixpoint. It then takes a decision x = a, on a new level of the trail. After
a wipe-out, which is called a conflict, it undoes the latest decision and removes that value: x != a. The decisions
lie above level `TARGET`, which holds the query itself, so a conflict on that level refutes the query.

Under dom/wdeg the search is cut into runs, each of which may meet more conflicts than the last. Between two runs it
restarts from level `TARGET`. It keeps its weights, and nogoods that bar the subtrees that it has finished.

A solution need not fix every variable. The candidate gives each variable its value in the last solution, which is
called the reference, if that is still present, and any present value if not. The search ends as soon as the candidate
is known to be a solution. A run that branches only where the candidate violates a constraint is called a repair.

Two additions are optional. A value whose subtree held no solution is kept as a failed value, from which FVC and AFVC
prune (Lecoutre and Roussel, 2009). And once there is a solution, steering tries to bring into it the values that the
caller prefers.

Native code cannot read a clock, so it counts steps in `state.work`, and pauses after a slice of them. The whole
search lives in the state, and not on the call stack, so the next call can go on from there.
"""

from viadom.engine.afvc import enforce_afvc
from viadom.engine.candidate import adopt_candidate
from viadom.engine.domains import assign, remove
from viadom.engine.fvc import check_fvc
from viadom.engine.heuristics import choose_value, choose_variable, weigh_conflict
from viadom.engine.nogoods import propagate_nogoods, record_branch
from viadom.engine.propagation import propagate
from viadom.engine.repair import next_repair
from viadom.engine.state import (
    AFVC,
    DOM_WDEG,
    IN_ORDER,
    LOADED,
    NO_FAILED_VALUES,
    NONE,
    OUT_OF_CONFLICTS,
    PAUSED,
    REFUTED,
    REPAIR,
    SOLVED,
    TARGET,
    State,
)
from viadom.engine.steering import can_afford_steering, is_worth_trying, record_attempt, start_steering
from viadom.engine.trail import backtrack, open_level
from viadom.runtime.kernels import as_word, kernel

#: The work between two pauses, in units of `State.work`. It takes some milliseconds.
SLICE = 4_000_000
#: Conflicts in the first run. Each later run may have a third more.
_FIRST_RUN = 16
#: More conflicts than any search meets.
_ENDLESS_RUN = 1 << 60
#: Conflicts that may be spent on adding one preferred value to a solution.
_STEERING_CONFLICTS = 3


@kernel
def solve(state: State, resume: int, give_up_at: int) -> int:
    """Search from level `TARGET` or, with `resume`, from where the last call stopped. The outcomes are:

    - `SOLVED`: the solution is in `state.repair.reference`.
    - `REFUTED`: the query has no solution.
    - `OUT_OF_CONFLICTS`: the count of all conflicts has passed `give_up_at`.
    - `PAUSED`: the slice is over, or another thread has halted it.
    """
    if not resume:
        _begin(state)
        if _is_target_known_to_fail(state):
            return REFUTED
    outcome = _search_with_restarts(state, give_up_at)
    if outcome == REFUTED:
        _remember_failed_target(state)
    elif outcome == SOLVED:
        # This lets the caller tell the conflicts of the query from those of steering.
        state.steering.conflicts_before = state.search.conflicts
        if start_steering(state):
            _add_preferred_values(state)
        adopt_candidate(state)
    return outcome


@kernel
def _begin(state: State) -> None:
    """Prepare the first run of a new query. The options name the `heuristic`, and each run follows a `strategy`."""
    search = state.search
    branching = state.branching
    search.queries += 1
    search.restarts = 0
    search.nodes_at_start = search.nodes
    state.nogoods.count = 0
    branching.last_conflict = NONE
    branching.cursor = 0
    if branching.heuristic == DOM_WDEG:
        # Most queries are easy, so the first run takes the decisions that are cheapest to pick.
        can_repair = state.repair.is_enabled and state.repair.has_reference
        branching.strategy = REPAIR if can_repair else IN_ORDER
        search.run_length = _FIRST_RUN
    else:
        # The other heuristics learn nothing from a run, so they never restart.
        branching.strategy = branching.heuristic
        search.run_length = _ENDLESS_RUN
    search.restart_at = search.conflicts + search.run_length


@kernel
def _search_with_restarts(state: State, give_up_at: int) -> int:
    """One run after another, for one slice. A run that a pause has cut short goes on in the next call."""
    search = state.search
    pause_at = state.work + SLICE
    while search.conflicts <= give_up_at:
        if search.conflicts >= search.restart_at:
            _restart(state)
        conflict_limit = min(search.restart_at, give_up_at + 1)
        outcome = search_subtree(state, as_word(TARGET), conflict_limit, pause_at)
        if outcome != OUT_OF_CONFLICTS:
            return outcome
    return OUT_OF_CONFLICTS


@kernel
def _restart(state: State) -> None:
    """Keep the nogoods of the present branch, and begin a longer run under dom/wdeg."""
    search = state.search
    record_branch(state)
    if state.branching.strategy == REPAIR:
        # Trying preferred values first can help a repair or mislead it. This one has failed, so the next query's
        # repair does the opposite.
        state.repair.follows_preferences = not state.repair.follows_preferences
    backtrack(state, TARGET)
    state.branching.strategy = DOM_WDEG
    search.restarts += 1
    search.run_length += search.run_length // 3
    search.restart_at = search.conflicts + search.run_length


@kernel
def search_subtree(state: State, root_level: int, conflict_limit: int, pause_at: int) -> int:
    """Depth-first search that undoes no decision up to `root_level`. It is `REFUTED` by a conflict on that level.

    The limits are totals of `search.conflicts` and `state.work`. They are tested only at a fixpoint, so that the
    caller can restart or resume from a node that has no conflict pending.
    """
    search = state.search
    while True:
        if _filter(state):
            if search.conflicts >= conflict_limit:
                return OUT_OF_CONFLICTS
            if state.work >= pause_at or state.halted:
                return PAUSED
            value = _next_decision(state)
            if value == NONE:
                return SOLVED
            _decide(state, value)
            # Last-conflict reasoning has had its turn. If this decision fails, its variable is named again.
            state.branching.last_conflict = NONE
        else:
            search.conflicts += 1
            weigh_conflict(state)
            if state.marks.level == root_level:
                return REFUTED
            _refute_last_decision(state)
        search.nodes += 1


@kernel
def _next_decision(state: State) -> int:
    """A value to assign, or `NONE` if the candidate is a solution."""
    state.work += 16
    if state.branching.strategy == REPAIR:
        # Branch only where the candidate may violate a constraint.
        return next_repair(state)
    variable = choose_variable(state)
    if variable == NONE:
        return NONE
    return choose_value(state, variable)


@kernel
def _decide(state: State, value: int) -> None:
    """The left branch, x = a."""
    open_level(state, value)
    assign(state.domains, value)


@kernel
def _refute_last_decision(state: State) -> None:
    """The right branch, x != a. It is the last alternative, so it needs no level of its own."""
    marks = state.marks
    backtrack(state, marks.level - 1)
    # A decision is noted under the level on which it was taken, and backtracking leaves the note.
    value = marks.decision[marks.level]
    # The variable was open when it was decided on, so this leaves it a value.
    remove(state.domains, value)
    # Of several refutations in a row, the first names the variable that dom/wdeg tries next.
    if state.branching.last_conflict == NONE:
        state.branching.last_conflict = state.domains.owner[value]
    # Its subtree was searched to the end, so this is a failed value until this node is left.
    if state.failed.mode != NO_FAILED_VALUES:
        _add_failed_value(state, value)


@kernel
def _filter(state: State) -> bool:
    """Propagate constraints, nogoods, `query.after` and failed values to a common fixpoint. False at a conflict."""
    domains = state.domains
    while propagate(state):
        # Each removal and wipe-out is put down to `current_cause`, and no constraint is to blame for what follows.
        domains.current_cause = NONE
        if not propagate_nogoods(state):
            return False
        if state.query.has_after and not _skip_earlier_assignments(state):
            return False
        if state.failed.mode != NO_FAILED_VALUES and not _filter_by_failed_values(state):
            return False
        has_new_removals = domains.propagated != domains.removed_count
        if not has_new_removals:
            return True
    return False


@kernel
def _skip_earlier_assignments(state: State) -> bool:
    """Keep to the assignments from `query.after` on, in lexicographic order. False after a wipe-out.

    The caller promises that no solution comes earlier, so this loses none, and failed values stay sound. The order is
    over the user's variables, which are called visible and come first in the part.
    """
    domains = state.domains
    part = state.part
    for place in range(part.visible_count):
        variable = part.variables[place]
        bound = state.query.after[place]
        for value in range(domains.first[variable], bound):
            if not remove(domains, value):
                return False
        # The next variable is bounded only while this one is fixed at its bound.
        if domains.size[variable] > 1 or not domains.present[bound]:
            break
    return True


@kernel
def _filter_by_failed_values(state: State) -> bool:
    """False if some failed value can no longer clash with the values that are left.

    Each solution violates a constraint when x is changed to a failed value a, or else x = a would be in a solution.
    """
    if not check_fvc(state):
        return False
    # The conflict sets of AFVC are those of the whole network, so a part must do without them.
    if state.failed.mode == AFVC and state.part.is_whole:
        return enforce_afvc(state)
    return True


@kernel
def _add_failed_value(state: State, value: int) -> None:
    """Backtracking restores `failed.count`, so the value is forgotten when the present level is left."""
    failed = state.failed
    failed.values[failed.count] = value
    failed.count += 1


@kernel
def _remember_failed_target(state: State) -> None:
    """A target that took a search to refute is a failed value for as long as the domains only shrink."""
    target = state.query.target
    took_search = state.search.nodes > state.search.nodes_at_start
    if state.failed.mode != NO_FAILED_VALUES and target != NONE and took_search:
        # On this level the entry outlasts the query, and later queries inherit it.
        backtrack(state, LOADED)
        _add_failed_value(state, target)
        state.failed.inherited[target] = True


@kernel
def _is_target_known_to_fail(state: State) -> bool:
    target = state.query.target
    return target != NONE and state.failed.inherited[target] != 0


@kernel
def _add_preferred_values(state: State) -> None:
    """Steering: bring one preferred value after another into the solution, so that one answer proves many values.

    Each attempt is a short search under one more decision. If it fails, that decision is undone. So the candidate
    is a solution before and after each attempt, and steering can stop at any point. It is never resumed: it has a
    few slices of its own, and what it has added by then is the answer.
    """
    search = state.search
    query = state.query
    pause_at = state.work + 4 * SLICE
    for place in range(query.preferred_count):
        value = query.preferred[place]
        if not is_worth_trying(state, value):
            continue
        conflicts_before = search.conflicts
        _decide(state, value)
        level = state.marks.level
        outcome = search_subtree(state, level, conflicts_before + _STEERING_CONFLICTS, pause_at)
        record_attempt(state, value, outcome == SOLVED, search.conflicts - conflicts_before)
        if outcome != SOLVED:
            backtrack(state, level - 1)
        if state.work >= pause_at or state.halted or not can_afford_steering(state):
            break
