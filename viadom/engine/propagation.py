"""Propagation to a fixpoint, and the three levels that a query starts from."""

from viadom.engine.clauses import propagate_clauses, start_clause
from viadom.engine.domains import assign, backtrack, open_level, remove
from viadom.engine.kinds import filter_domains, react
from viadom.engine.state import LOADED, NONE, ROOT, Engine, Propagators
from viadom.runtime.kernels import kernel


@kernel
def propagate(engine: Engine) -> bool:
    """Clauses and eager propagators first, then cheap ones, then costly ones. Each reaches its own fixpoint."""
    propagators = engine.propagators
    while _announce_removals(engine):
        propagator = _dequeue(propagators)
        if propagator == NONE:
            return True
        engine.domains.agent = propagator
        engine.work += 16
        if not filter_domains(engine, propagator):
            break
    _clear_queue(propagators)
    return False


@kernel
def _announce_removals(engine: Engine) -> bool:
    domains, propagators, watch_count = engine.domains, engine.propagators, engine.clauses.watch_count
    while domains.propagated < domains.removed_count:
        value = domains.removed[domains.propagated]
        domains.propagated += 1
        variable = domains.owner[value]
        first, size = domains.first[variable], domains.size[variable]
        if watch_count[2 * value] and not propagate_clauses(engine, 2 * value):
            return False
        # The latest removal from a variable speaks for the earlier ones.
        if domains.dense[first + size] != value:
            continue
        excluded = 2 * domains.dense[first] + 1
        if size == 1 and watch_count[excluded] and not propagate_clauses(engine, excluded):
            return False
        for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
            propagator = propagators.on[place]
            if (
                size > propagators.wakes_at[place]
                or engine.active[propagators.source[propagator]] != engine.epoch
            ):
                continue
            if propagators.eager[propagator]:
                domains.agent = propagator
                if not react(engine, propagator, variable):
                    return False
            elif propagator != domains.cause[value]:
                _enqueue(propagators, propagator)
    return True


@kernel
def _enqueue(propagators: Propagators, propagator: int) -> None:
    if not propagators.queued[propagator]:
        propagators.queued[propagator] = True
        ring = propagators.ring[propagator]
        tail = propagators.tail[ring]
        propagators.queue[2 * tail + ring] = propagator
        propagators.tail[ring] = 0 if tail == propagators.count else tail + 1


@kernel
def _dequeue(propagators: Propagators) -> int:
    for ring in range(2):
        head = propagators.head[ring]
        if head != propagators.tail[ring]:
            propagator = propagators.queue[2 * head + ring]
            propagators.head[ring] = 0 if head == propagators.count else head + 1
            propagators.queued[propagator] = False
            return propagator
    return NONE


@kernel
def _clear_queue(propagators: Propagators) -> None:
    while _dequeue(propagators) != NONE:
        pass


@kernel
def switch_part(engine: Engine) -> bool:
    """Start afresh on `engine.part`. Leaves level `ROOT` to be propagated."""
    part, propagators, clauses = engine.part, engine.propagators, engine.clauses
    _forget_loaded_domains(engine)
    backtrack(engine, 0)
    open_level(engine, NONE)
    engine.epoch += 1
    engine.search.has_reference = False
    for place in range(part.constraint_count):
        source = part.constraints[place]
        engine.active[source] = engine.epoch
        for clause in range(clauses.source_start[source], clauses.source_start[source + 1]):
            if not start_clause(engine, clause):
                _clear_queue(propagators)
                return False
        for propagator in range(propagators.source_start[source], propagators.source_start[source + 1]):
            _enqueue(propagators, propagator)
    return True


@kernel
def load_domains(engine: Engine) -> bool:
    """Bring level `LOADED` to the query's domains, keeping its work if they only shrank. Leaves it to be propagated."""
    search, part = engine.search, engine.part
    grown, shrunk = 0, 0
    for run in range(part.run_count):
        for value in range(part.run_start[run], part.run_stop[run]):
            grown |= search.within[value] > search.loaded[value]
            shrunk |= search.within[value] < search.loaded[value]
    if grown or engine.marks.level == ROOT:
        _forget_loaded_domains(engine)
        open_level(engine, NONE)
        search.failed_level = 0
    elif search.failed_level:
        return False
    else:
        backtrack(engine, LOADED)
        if not shrunk:
            return True
    consistent = True
    for run in range(part.run_count):
        for value in range(part.run_start[run], part.run_stop[run]):
            search.loaded[value] = search.within[value]
            if not search.within[value]:
                consistent &= remove(engine.domains, value)
    return consistent


@kernel
def _forget_loaded_domains(engine: Engine) -> None:
    for place in range(engine.failed.count):
        engine.failed.inherited[engine.failed.values[place]] = False
    backtrack(engine, ROOT)


@kernel
def assume_target(engine: Engine) -> bool:
    open_level(engine, NONE)
    return engine.search.target == NONE or assign(engine.domains, engine.search.target)
