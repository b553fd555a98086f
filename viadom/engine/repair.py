"""Decisions that repair the last solution, so that a search costs what it disturbs and not O(n).

The candidate gives each variable its reference value while that is present. Only constraints on a
displaced variable can be violated, so when those all hold, the candidate is a solution although
most variables are still open. This is only an order of decisions: the search stays complete.
"""

from viadom.engine.clauses import is_active, mend_clause
from viadom.engine.domains import candidate
from viadom.engine.heuristics import choose_value
from viadom.engine.kinds import mend
from viadom.engine.state import NONE, Engine
from viadom.runtime.kernels import kernel, one_bit


@kernel
def adopt_candidate(engine: Engine) -> None:
    """The candidate is a solution. It becomes the reference for the next search."""
    part, search, domains = engine.part, engine.search, engine.domains
    if search.has_reference:
        for place in range(search.clean, domains.removed_count):
            _follow_candidate(engine, domains.owner[domains.removed[place]])
    else:
        for place in range(part.variable_count):
            _follow_candidate(engine, part.variables[place])
    search.has_reference, search.clean = True, domains.removed_count


@kernel
def _follow_candidate(engine: Engine, variable: int) -> None:
    search = engine.search
    old, new = search.reference[variable], candidate(engine, variable)
    if old != new:
        search.reference[variable] = new
        search.reference_bits[old >> 6] ^= one_bit(old)
        search.reference_bits[new >> 6] ^= one_bit(new)


@kernel
def next_repair(engine: Engine) -> int:
    """A value to try, or `NONE` if the candidate is a solution."""
    search, domains = engine.search, engine.domains
    for cursor in range(max(search.cursor, search.clean), domains.removed_count):
        value = domains.removed[cursor]
        variable = domains.owner[value]
        if search.reference[variable] == value:
            decision = (
                choose_value(engine, variable) if domains.size[variable] > 1 else _mend(engine, variable)
            )
            if decision != NONE:
                search.cursor = cursor
                return decision
    search.cursor = domains.removed_count
    return NONE


@kernel
def _mend(engine: Engine, variable: int) -> int:
    """A decision within a violated constraint on this displaced variable."""
    clauses, propagators = engine.clauses, engine.propagators
    for falsified in (2 * engine.search.reference[variable], 2 * candidate(engine, variable) + 1):
        for place in range(clauses.occurs_start[falsified], clauses.occurs_start[falsified + 1]):
            clause = clauses.occurs[place]
            # Propagation has already made the other literal of a binary clause true.
            if clause >= 0 and is_active(engine, clause):
                decision = mend_clause(engine, clause)
                if decision != NONE:
                    return decision
    # A variable can be in thousands of constraints, so the round goes on from where it stopped.
    start, stop = propagators.on_start[variable], propagators.on_start[variable + 1]
    first = engine.search.mended if start <= engine.search.mended < stop else start
    for step in range(first, first + stop - start):
        place = step if step < stop else step - stop + start
        propagator = propagators.on[place]
        if engine.active[propagators.source[propagator]] == engine.epoch:
            decision = _mend_propagator(engine, propagator)
            if decision != NONE:
                engine.search.mended = place
                return decision
    return NONE


@kernel
def _mend_propagator(engine: Engine, propagator: int) -> int:
    propagators, size = engine.propagators, engine.domains.size
    start, stop = propagators.start[propagator], propagators.start[propagator + 1]
    engine.work += stop - start
    smallest = NONE
    for slot in range(start, stop):
        variable = propagators.variable[slot]
        if size[variable] > 1 and (smallest == NONE or size[variable] < size[smallest]):
            smallest = variable
    return NONE if smallest == NONE else mend(engine, propagator, smallest)
