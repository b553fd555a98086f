"""MAC with binary branching and restarts.

At each node, the search propagates to a fixpoint. It then takes a decision x = a, on a new level of the trail. After
a wipe-out, which is called a conflict, it undoes the latest decision and removes that value: x != a. The decisions
lie above level `TARGET`, which holds the query itself, so a conflict on that level refutes the query.

Under dom/wdeg the search is cut into runs, each of which may meet more conflicts than the last. Between two runs it
restarts from level `TARGET`. It keeps its weights, and nogoods that bar the subtrees that it has finished.

A solution need not fix every variable. The candidate gives each variable its value in the last solution if that is
still present, and any present value if not. The search ends as soon as the candidate is known to be a solution.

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

#: Some milliseconds, in units of `State.work`.
SLICE = 4_000_000
#: Conflicts in the first run. Each later run may have a third more.
_FIRST_RUN = 16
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
        state.steering.conflicts_before = state.search.conflicts
        if start_steering(state):
            _add_preferred_values(state)
        adopt_candidate(state)
    return outcome


@kernel
def _begin(state: State) -> None:
    """Prepare the first run of a new query."""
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
    search = state.search
    pause_at = state.work + SLICE
    while search.conflicts <= give_up_at:
        if search.conflicts >= search.restart_at:
            _restart(state)
        conflict_limit = min(search.restart_at, give_up_at + 1)
        outcome = _search_subtree(state, as_word(TARGET), conflict_limit, pause_at)
        if outcome != OUT_OF_CONFLICTS:
            return outcome
    return OUT_OF_CONFLICTS


@kernel
def _restart(state: State) -> None:
    search = state.search
    record_branch(state)
    if state.branching.strategy == REPAIR:
        # This repair has failed, so the next one takes the opposite view of preferred values.
        state.repair.follows_preferences = not state.repair.follows_preferences
    backtrack(state, TARGET)
    state.branching.strategy = DOM_WDEG
    search.restarts += 1
    search.run_length += search.run_length // 3
    search.restart_at = search.conflicts + search.run_length


@kernel
def _search_subtree(state: State, root_level: int, conflict_limit: int, pause_at: int) -> int:
    """Depth-first search that undoes no decision up to `root_level`. It is `REFUTED` by a conflict on that level."""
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
    value = marks.decision[marks.level]
    # The variable was open when it was decided on, so this leaves it a value.
    remove(state.domains, value)
    if state.branching.last_conflict == NONE:
        state.branching.last_conflict = state.domains.owner[value]
    # Its subtree was searched to the end, so this is a failed value until this node is left.
    if state.failed.mode != NO_FAILED_VALUES:
        _add_failed_value(state, value)


@kernel
def _filter(state: State) -> bool:
    """Propagate the constraints, and what only a search may infer, to a common fixpoint. False at a conflict."""
    domains = state.domains
    while propagate(state):
        # No constraint is to blame for what follows.
        domains.current_cause = NONE
        if not propagate_nogoods(state):
            return False
        if state.query.has_after and not _skip_earlier_assignments(state):
            return False
        if state.failed.mode != NO_FAILED_VALUES and not _filter_by_failed_values(state):
            return False
        if domains.propagated == domains.removed_count:
            return True
    return False


@kernel
def _skip_earlier_assignments(state: State) -> bool:
    """Keep to the assignments from `query.after` on, in lexicographic order."""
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
    """A failed value is in no solution, so each solution must clash with it. False if none can any more."""
    if not check_fvc(state):
        return False
    # The conflict sets of AFVC are those of the whole network, so a part must do without them.
    if state.failed.mode == AFVC and state.part.is_whole:
        return enforce_afvc(state)
    return True


@kernel
def _add_failed_value(state: State, value: int) -> None:
    failed = state.failed
    failed.values[failed.count] = value
    failed.count += 1


@kernel
def _remember_failed_target(state: State) -> None:
    """A target that took a search to refute is a failed value for as long as the domains only shrink."""
    target = state.query.target
    took_search = state.search.nodes > state.search.nodes_at_start
    if state.failed.mode != NO_FAILED_VALUES and target != NONE and took_search:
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
    is a solution before and after each attempt, and steering can stop at any point.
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
        outcome = _search_subtree(state, level, conflicts_before + _STEERING_CONFLICTS, pause_at)
        record_attempt(state, value, outcome == SOLVED, search.conflicts - conflicts_before)
        if outcome != SOLVED:
            backtrack(state, level - 1)
        if state.work >= pause_at or state.halted or not can_afford_steering(state):
            break
