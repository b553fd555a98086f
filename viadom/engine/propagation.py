"""Propagation to a fixpoint.

Each removal is an event. Clauses and eager propagators react to it at once. Other propagators are queued, and
run when no event is left, cheap ones first. Each of those reaches its own fixpoint, so its own removals do not
wake it again.
"""

from viadom.engine.clauses import propagate_clauses
from viadom.engine.domains import any_value
from viadom.engine.kinds import filter_domains, react
from viadom.engine.state import CHEAP, COSTLY, NONE, Propagators, State
from viadom.engine.structure import is_propagator_active, places_on
from viadom.runtime.kernels import kernel


@kernel
def propagate(state: State) -> bool:
    """False after a wipe-out. Either way, the queues are left empty."""
    propagators = state.propagators
    while _announce_removals(state):
        propagator = _dequeue(propagators)
        if propagator == NONE:
            return True
        state.domains.current_cause = propagator
        state.work += 16
        if not filter_domains(state, propagator):
            break
    clear_queues(propagators)
    return False


@kernel
def _announce_removals(state: State) -> bool:
    """Handle the waiting events, and those that follow from them. False after a wipe-out."""
    domains = state.domains
    watch_count = state.clauses.watch_count
    while domains.propagated < domains.removed_count:
        value = domains.removed[domains.propagated]
        domains.propagated += 1
        variable = domains.owner[value]
        size = domains.size[variable]
        is_latest = domains.position[value] == domains.first[variable] + size

        # The literal "this value is taken" has become false.
        if watch_count[2 * value] and not propagate_clauses(state, 2 * value):
            return False
        # For all else, the latest removal from a variable speaks for the earlier ones.
        if not is_latest:
            continue
        if size == 1:
            # The literal "the one value left is not taken" has become false.
            falsified = 2 * any_value(domains, variable) + 1
            if watch_count[falsified] and not propagate_clauses(state, falsified):
                return False
        if not _wake_propagators(state, variable, size, value):
            return False
    return True


@kernel
def _wake_propagators(state: State, variable: int, size: int, value: int) -> bool:
    """Those on a variable that has come down to `size` by losing `value`. False after a wipe-out."""
    propagators = state.propagators
    domains = state.domains
    for place in places_on(propagators, variable):
        if size > propagators.wakes_at[place]:
            continue
        propagator = propagators.on[place]
        if not is_propagator_active(state, propagator):
            continue
        if propagators.eager[propagator]:
            domains.current_cause = propagator
            if not react(state, propagator, variable):
                return False
        elif propagator != domains.cause[value]:
            enqueue(propagators, propagator)
    return True


@kernel
def enqueue(propagators: Propagators, propagator: int) -> None:
    if propagators.queued[propagator]:
        return
    propagators.queued[propagator] = True
    cost = propagators.cost[propagator]
    tail = propagators.tail[cost]
    propagators.queue[2 * tail + cost] = propagator
    propagators.tail[cost] = 0 if tail == propagators.count else tail + 1


@kernel
def _dequeue(propagators: Propagators) -> int:
    """The next propagator to run, or `NONE`."""
    for cost in range(CHEAP, COSTLY + 1):
        head = propagators.head[cost]
        if head != propagators.tail[cost]:
            propagator = propagators.queue[2 * head + cost]
            propagators.head[cost] = 0 if head == propagators.count else head + 1
            propagators.queued[propagator] = False
            return propagator
    return NONE


@kernel
def clear_queues(propagators: Propagators) -> None:
    while _dequeue(propagators) != NONE:
        pass
