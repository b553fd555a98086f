"""When to add the caller's preferred values to a solution, so that one answer proves as many values as it can.

`search.py` makes the attempts. Steering pays for their conflicts with what its successes earn, and rests while
it is too deep in debt.
"""

from viadom.engine.candidate import adopt_candidate
from viadom.engine.state import DOM_WDEG, REPAIR, TARGET, State
from viadom.engine.trail import backtrack
from viadom.runtime.kernels import kernel

#: However often a value has failed, it is tried in one query out of 2 to this power.
_MOST_FAILURES = 6
#: Steering may owe this many conflicts.
_MOST_DEBT = 500
_EARNED_BY_A_SOLUTION = 1
_EARNED_BY_A_NEW_VALUE = 4


@kernel
def list_preferred_values(state: State) -> None:
    """Fill `query.preferred` from `query.prefer`."""
    query = state.query
    part = state.part
    count = 0
    for number in range(part.range_count):
        for value in range(part.range_start[number], part.range_stop[number]):
            # Writing each value, whether it stays or not, spares the processor a jump that it cannot predict.
            query.preferred[count] = value
            if query.prefer[value]:
                count += 1
    query.preferred_count = count


@kernel
def start_steering(state: State) -> bool:
    """A solution has been found. Whether to steer it, which takes a repair, since that leaves variables open."""
    steering = state.steering
    branching = state.branching
    steering.debt = max(steering.debt - _EARNED_BY_A_SOLUTION, 0)
    if not can_afford_steering(state) or not state.query.has_preferences:
        return False
    if branching.strategy == DOM_WDEG and state.repair.is_enabled:
        # This solution has fixed every variable. Reopen them, with the solution as the candidate.
        adopt_candidate(state)
        backtrack(state, TARGET)
        branching.strategy = REPAIR
        branching.cursor = 0
        state.search.restarts = 0
    return branching.strategy == REPAIR


@kernel
def can_afford_steering(state: State) -> bool:
    """In a tight network nearly every attempt fails, and a new query proves more for the same work."""
    return state.steering.debt < _MOST_DEBT


@kernel
def is_worth_trying(state: State, value: int) -> bool:
    """For a preferred value."""
    domains = state.domains
    if not domains.present[value] or domains.size[domains.owner[value]] == 1:
        return False
    # A value that keeps failing is probably in no solution, so each failure doubles the wait for its next attempt.
    period = 1 << state.steering.failures[value]
    return state.search.queries & (period - 1) == 0


@kernel
def record_attempt(state: State, value: int, is_added: bool, conflicts: int) -> None:
    steering = state.steering
    debt = steering.debt + conflicts
    if is_added:
        steering.failures[value] = 0
        if state.repair.reference[state.domains.owner[value]] != value:
            debt -= _EARNED_BY_A_NEW_VALUE
    else:
        steering.failures[value] = min(steering.failures[value] + 1, _MOST_FAILURES)
    steering.debt = max(debt, 0)
