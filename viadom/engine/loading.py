"""The three levels that a query starts from: its part, its domains and its target.

A query redoes only the levels that it changes. Each kernel leaves its level for the caller to propagate, and
returns False if the level is already seen to fail.
"""

from viadom.engine.clauses import start_clause
from viadom.engine.domains import assign, remove
from viadom.engine.propagation import clear_queues, enqueue, propagate
from viadom.engine.state import LOADED, NO_LEVEL, NONE, ROOT, State
from viadom.engine.structure import clauses_of, propagators_of
from viadom.engine.trail import backtrack, open_level
from viadom.runtime.kernels import kernel

#: The domains are loaded so many values at a time.
_BLOCK = 512


@kernel
def switch_part(state: State) -> bool:
    """Start level `ROOT` afresh, with just the constraints of `state.part` switched on."""
    part = state.part
    _forget_loaded_domains(state)
    backtrack(state, 0)
    open_level(state, NONE)
    state.epoch += 1
    state.repair.has_reference = False
    for place in range(part.constraint_count):
        source = part.constraints[place]
        state.active[source] = state.epoch
        for clause in clauses_of(state.clauses, source):
            if not start_clause(state, clause):
                clear_queues(state.propagators)
                return False
        for propagator in propagators_of(state.propagators, source):
            enqueue(state.propagators, propagator)
    return True


@kernel
def load_domains(state: State) -> bool:
    """Bring level `LOADED` to the query's domains. If they have only shrunk, its work so far is kept."""
    query = state.query
    has_grown, has_shrunk = _compare_with_loaded(state)
    if has_grown or state.marks.level == ROOT:
        _forget_loaded_domains(state)
        open_level(state, NONE)
        query.failed_level = NO_LEVEL
    elif query.failed_level != NO_LEVEL:
        return False
    else:
        backtrack(state, LOADED)
        if not has_shrunk:
            return True
    return _remove_excluded_values(state)


@kernel
def _compare_with_loaded(state: State) -> tuple[int, int]:
    """Whether the query's domains have a value that the loaded ones lack, and whether they lack one."""
    query = state.query
    part = state.part
    has_grown = 0
    has_shrunk = 0
    for number in range(part.range_count):
        for value in range(part.range_start[number], part.range_stop[number]):
            has_grown |= query.within[value] > query.loaded[value]
            has_shrunk |= query.within[value] < query.loaded[value]
    return has_grown, has_shrunk


@kernel
def _remove_excluded_values(state: State) -> bool:
    """It goes on after a wipe-out, because `loaded` must be complete for the next query."""
    part = state.part
    is_consistent = True
    for number in range(part.range_count):
        stop = part.range_stop[number]
        for start in range(part.range_start[number], stop, _BLOCK):
            is_consistent &= _load_block(state, start, min(start + _BLOCK, stop))
    return is_consistent


@kernel
def _load_block(state: State, start: int, stop: int) -> bool:
    """Most blocks lose no value. The first loop finds that out with no jump, so it takes many values at a time."""
    query = state.query
    domains = state.domains
    loses_a_value = 0
    for value in range(start, stop):
        query.loaded[value] = query.within[value]
        loses_a_value |= domains.present[value] > query.within[value]
    is_consistent = True
    if loses_a_value:
        for value in range(start, stop):
            if not query.within[value] and not remove(domains, value):
                is_consistent = False
    return is_consistent


@kernel
def _forget_loaded_domains(state: State) -> None:
    """A value that failed within them may have a solution in wider ones."""
    failed = state.failed
    for place in range(failed.count):
        failed.inherited[failed.values[place]] = False
    backtrack(state, ROOT)


@kernel
def assume_target(state: State) -> bool:
    """Open level `TARGET`, from level `LOADED`."""
    open_level(state, NONE)
    if state.query.target == NONE:
        return True
    return assign(state.domains, state.query.target)


@kernel
def remove_target(state: State) -> bool:
    """The target has been refuted, so it leaves the query's domains, and so does all that follows from that.

    Unlike the other kernels here, this one propagates. It is False after a wipe-out.
    """
    query = state.query
    domains = state.domains
    backtrack(state, LOADED)
    since = domains.removed_count
    if not (remove(domains, query.target) and propagate(state)):
        query.failed_level = LOADED
        query.loaded[query.target] = False
        return False
    _strike_from_query(state, query.target)
    for place in range(since, domains.removed_count):
        _strike_from_query(state, domains.removed[place])
    return True


@kernel
def _strike_from_query(state: State, value: int) -> None:
    query = state.query
    query.within[value] = False
    query.loaded[value] = False
    query.prefer[value] = False
