"""Decisions that repair the last solution, so that a search costs what it disturbs and not O(n).

The last solution is the reference. The candidate gives each variable its reference value while that is present, and
a variable that has lost it is displaced. Only constraints on a displaced variable can be violated, so when those all
hold, the candidate is a solution although most variables are still open. This is only an order of decisions: the
search stays complete.

To mend a constraint that the candidate violates is to take a decision on one of its variables.
"""

from viadom.engine.candidate import candidate
from viadom.engine.clauses import mend_clause
from viadom.engine.heuristics import choose_value
from viadom.engine.kinds import mend
from viadom.engine.state import NONE, State
from viadom.engine.structure import is_clause_active, is_propagator_active, occurrence_places
from viadom.runtime.kernels import kernel


@kernel
def next_repair(state: State) -> int:
    """A value to try, or `NONE` if the candidate is a solution. The trail of removals shows what is displaced."""
    branching = state.branching
    domains = state.domains
    start = max(branching.cursor, state.repair.clean_until)
    for place in range(start, domains.removed_count):
        value = domains.removed[place]
        variable = domains.owner[value]
        if state.repair.reference[variable] == value:
            decision = _repair_displaced(state, variable)
            if decision != NONE:
                branching.cursor = place
                return decision
    branching.cursor = domains.removed_count
    return NONE


@kernel
def _repair_displaced(state: State, variable: int) -> int:
    """First fix the variable, and then mend its constraints. `NONE` once they all hold."""
    if state.domains.size[variable] > 1:
        return choose_value(state, variable)
    decision = _mend_clauses(state, variable)
    if decision != NONE:
        return decision
    return _mend_propagators(state, variable)


@kernel
def _mend_clauses(state: State, variable: int) -> int:
    """Two literals held in the reference and fail in the candidate: "x is the old value" and "x is not the new"."""
    clauses = state.clauses
    old = state.repair.reference[variable]
    new = candidate(state, variable)
    for falsified in (2 * old, 2 * new + 1):
        for place in occurrence_places(clauses, falsified):
            code = clauses.occurs[place]
            # Propagation has already made the other literal of a binary clause true.
            is_binary = code < 0
            if not is_binary and is_clause_active(state, code):
                decision = mend_clause(state, code)
                if decision != NONE:
                    return decision
    return NONE


@kernel
def _mend_propagators(state: State, variable: int) -> int:
    propagators = state.propagators
    start = propagators.on_start[variable]
    stop = propagators.on_start[variable + 1]
    # A variable can be in thousands of constraints, so go round from where the last call stopped.
    place = state.repair.last_mended
    if not start <= place < stop:
        place = start
    for _ in range(stop - start):
        propagator = propagators.on[place]
        if is_propagator_active(state, propagator):
            decision = _mend_propagator(state, propagator)
            if decision != NONE:
                state.repair.last_mended = place
                return decision
        place += 1
        if place == stop:
            place = start
    return NONE


@kernel
def _mend_propagator(state: State, propagator: int) -> int:
    smallest = smallest_open_variable(state, propagator)
    if smallest == NONE:
        # All its variables are fixed, so propagation has checked it.
        return NONE
    return mend(state, propagator, smallest)


@kernel
def smallest_open_variable(state: State, propagator: int) -> int:
    propagators = state.propagators
    size = state.domains.size
    start = propagators.start[propagator]
    stop = propagators.start[propagator + 1]
    state.work += stop - start
    smallest = NONE
    for slot in range(start, stop):
        variable = propagators.variable[slot]
        if size[variable] > 1 and (smallest == NONE or size[variable] < size[smallest]):
            smallest = variable
    return smallest
