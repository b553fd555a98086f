"""Decisions that repair the last solution, so that a search costs what it disturbs and not O(n).

The candidate gives each variable its reference value while that is present. Only constraints on a
displaced variable can be violated, so when those all hold, the candidate is a solution although
most variables are still open. This is only an order of decisions: the search stays complete.
"""

from viadom.flat.primitives import FALSE, TRUE
from viadom.oracles.mac.distincts import add_key, key_of
from viadom.oracles.mac.domains import is_false, other_value
from viadom.oracles.mac.heuristics import choose_value, preferred_value
from viadom.oracles.mac.matrices import allowed_word
from viadom.oracles.mac.state import DISTINCT, NONE, SUM, TABLE, Engine
from viadom.oracles.mac.sums import extreme_value
from viadom.runtime.kernels import kernel, one_bit


@kernel
def candidate(engine: Engine, variable: int) -> int:
    value, domains = engine.search.reference[variable], engine.domains
    return value if domains.present[value] else domains.dense[domains.first[variable]]


@kernel
def adopt_candidate(engine: Engine) -> None:
    """The candidate is a solution. It becomes the answer, and the reference for the next search."""
    part, search = engine.part, engine.search
    for place in range(part.variable_count):
        search.solution[place] = search.reference[part.variables[place]] = candidate(
            engine, part.variables[place]
        )
    search.has_reference = True


@kernel
def next_repair(engine: Engine) -> int:
    """A value to try, or `NONE` if the candidate is a solution."""
    search, domains = engine.search, engine.domains
    for cursor in range(search.cursor, domains.removed_count):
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
            is_long = clauses.start[clause + 1] - clauses.start[clause] > 2
            if is_long and engine.active[clauses.source[clause]] == engine.epoch:
                decision = _mend_clause(engine, clause)
                if decision != NONE:
                    return decision
    for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
        propagator = propagators.on[place]
        if engine.active[propagators.source[propagator]] == engine.epoch:
            decision = _mend_propagator(engine, propagator)
            if decision != NONE:
                return decision
    return NONE


@kernel
def _satisfied(engine: Engine, literal: int) -> bool:
    if literal <= FALSE:
        return literal == TRUE
    return (candidate(engine, engine.domains.owner[literal >> 1]) == literal >> 1) != (literal & 1 == 1)


@kernel
def _mend_clause(engine: Engine, clause: int) -> int:
    clauses, decision = engine.clauses, NONE
    for place in range(clauses.start[clause], clauses.start[clause + 1]):
        literal = clauses.literals[place]
        if _satisfied(engine, literal):
            return NONE
        if not is_false(engine.domains, literal):
            value = other_value(engine.domains, literal >> 1) if literal & 1 else literal >> 1
            if decision == NONE or engine.search.prefer[value] > engine.search.prefer[decision]:
                decision = value
    return decision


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
    if smallest == NONE:
        return NONE
    if propagators.kind[propagator] == SUM:
        return _mend_sum(engine, propagator, smallest)
    if propagators.kind[propagator] == TABLE:
        holds = _table_holds(engine, propagator)
    elif propagators.kind[propagator] == DISTINCT:
        holds = _distinct_holds(engine, propagator)
    else:
        holds = _matrix_holds(engine, start)
    return NONE if holds else choose_value(engine, smallest)


@kernel
def _table_holds(engine: Engine, table: int) -> bool:
    tables, propagators, cells = engine.tables, engine.propagators, engine.trail.cells
    words = tables.limit_cell[table] + 1
    for rank in range(cells[words - 1]):
        word = tables.live[words + rank]
        rows = cells[words + word]
        for slot in range(propagators.start[table], propagators.start[table + 1]):
            value = candidate(engine, propagators.variable[slot])
            rows &= tables.supports[tables.supports_at[slot] + value * tables.word_count[table] + word]
            if rows == 0:
                break
        if rows:
            return True
    return False


@kernel
def _matrix_holds(engine: Engine, slot: int) -> bool:
    variable, partner = engine.propagators.variable[slot], engine.propagators.variable[slot + 1]
    offset = candidate(engine, partner) - engine.domains.first[partner]
    return (
        allowed_word(engine, slot, candidate(engine, variable), partner, offset >> 6) & one_bit(offset) != 0
    )


@kernel
def _distinct_holds(engine: Engine, constraint: int) -> bool:
    propagators, held = engine.propagators, engine.distincts.held
    for word in range(engine.distincts.word_count[constraint]):
        held[word] = 0
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        if not add_key(held, key_of(engine, slot, candidate(engine, propagators.variable[slot]))):
            return False
    return True


@kernel
def _mend_sum(engine: Engine, constraint: int, fallback: int) -> int:
    """If the sum is too low or too high, a value that moves it the right way, a preferred one if possible."""
    sums, propagators = engine.sums, engine.propagators
    start, stop = propagators.start[constraint], propagators.start[constraint + 1]
    total = 0
    for slot in range(start, stop):
        total += sums.weight[propagators.data[slot] + candidate(engine, propagators.variable[slot])]
    inside = sums.low[constraint] <= total <= sums.high[constraint]
    if inside == _satisfied(engine, sums.literal[constraint]):
        return NONE
    decision, too_low = NONE, total < sums.low[constraint]
    for slot in range(start, stop if not inside else start):
        variable, data = propagators.variable[slot], propagators.data[slot]
        current = sums.weight[data + candidate(engine, variable)]
        if (
            engine.domains.size[variable] == 2
            and sums.weight[data + extreme_value(engine, slot, too_low)] != current
        ):
            decision = extreme_value(engine, slot, too_low)
            if decision == preferred_value(engine, variable):
                break
    return choose_value(engine, fallback) if decision == NONE else decision
