"""Failed value consistency: Algorithm 1 of Lecoutre and Roussel (2009).

If x = a has no solution, then every solution conflicts with it on some constraint. So a node at
which no such conflict is left has no solution. In doubt, a failed value counts as verified.
"""

from viadom.oracles.mac.distincts import key_of
from viadom.oracles.mac.domains import is_true, other_value
from viadom.oracles.mac.matrices import allowed_word
from viadom.oracles.mac.state import MATRIX, NONE, RESIDUE_WIDTH, SUM, TABLE, Engine
from viadom.oracles.mac.sums import holds, weight_range
from viadom.runtime.kernels import kernel, lowest_bit

# A search for a conflict gives its size, with its values in `failed.conflict`, or one of these.
_NO_CONFLICT, _ASSUMED = NONE, RESIDUE_WIDTH + 1
#: How many words may be read in search of a combination that a table does not hold.
_TABLE_EFFORT = 1 << 12


@kernel
def check_fvc(engine: Engine) -> bool:
    for place in range(engine.failed.count - 1, -1, -1):
        if not _check_failed_value(engine, engine.failed.values[place]):
            return False
    return True


@kernel
def _check_failed_value(engine: Engine, value: int) -> bool:
    failed, residue = engine.failed, value * RESIDUE_WIDTH
    engine.work += 4
    valid = failed.residue_size[value] > 0
    for place in range(residue, residue + failed.residue_size[value]):
        valid &= engine.domains.present[failed.residue[place]] != 0
    if valid:
        return True
    size = _seek_conflict(engine, value)
    if 0 < size <= RESIDUE_WIDTH:
        failed.residue_size[value] = size
        for place in range(size):
            failed.residue[residue + place] = failed.conflict[place]
    return size != _NO_CONFLICT


@kernel
def _seek_conflict(engine: Engine, value: int) -> int:
    domains, clauses, propagators = engine.domains, engine.clauses, engine.propagators
    variable = domains.owner[value]
    for sibling in range(domains.first[variable], domains.first[variable + 1]):
        falsified = 2 * sibling + (sibling == value)
        for place in range(clauses.occurs_start[falsified], clauses.occurs_start[falsified + 1]):
            if engine.active[clauses.source[clauses.occurs[place]]] == engine.epoch:
                size = _clause_conflict(engine, clauses.occurs[place], value)
                if size != _NO_CONFLICT:
                    return size
    for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
        propagator = propagators.on[place]
        if engine.active[propagators.source[propagator]] != engine.epoch:
            continue
        slot = propagators.start[propagator]
        while propagators.variable[slot] != variable:
            slot += 1
        if propagators.kind[propagator] == TABLE:
            size = _table_conflict(engine, propagator, slot, value)
        elif propagators.kind[propagator] == MATRIX:
            size = _matrix_conflict(engine, propagator, slot, value)
        elif propagators.kind[propagator] == SUM:
            size = _sum_conflict(engine, propagator, slot, value)
        else:
            size = _distinct_conflict(engine, propagator, slot, value)
        if size != _NO_CONFLICT:
            return size
    return _NO_CONFLICT


@kernel
def _clause_conflict(engine: Engine, clause: int, value: int) -> int:
    domains, clauses, size = engine.domains, engine.clauses, 0
    for place in range(clauses.start[clause], clauses.start[clause + 1]):
        literal = clauses.literals[place]
        engine.work += 1
        if domains.owner[literal >> 1] == domains.owner[value]:
            if (literal >> 1 == value) != (literal & 1 == 1):
                return _NO_CONFLICT
        elif is_true(domains, literal):
            return _NO_CONFLICT
        else:
            engine.failed.conflict[size] = literal >> 1 if literal & 1 else other_value(domains, literal >> 1)
            size += 1
    return size


@kernel
def _table_conflict(engine: Engine, table: int, own: int, value: int) -> int:
    """Count through the combinations of the other variables until one is not a row."""
    domains, tables, propagators = engine.domains, engine.tables, engine.propagators
    start, arity = propagators.start[table], propagators.start[table + 1] - propagators.start[table]
    words, combination = tables.word_count[table], engine.failed.conflict
    for column in range(arity):
        combination[column] = domains.dense[domains.first[propagators.variable[start + column]]]
    combination[own - start] = value
    for _ in range(_TABLE_EFFORT // words):
        engine.work += words
        rows = 0
        for word in range(words):
            rows = -1
            for column in range(arity):
                rows &= tables.supports[
                    tables.supports_at[start + column] + combination[column] * words + word
                ]
            if rows:
                break
        if not rows:
            combination[own - start] = combination[arity - 1]
            return arity - 1
        if not _next_combination(engine, arity, own - start):
            return _NO_CONFLICT
    return _ASSUMED


@kernel
def _next_combination(engine: Engine, arity: int, skipped: int) -> bool:
    domains, combination = engine.domains, engine.failed.conflict
    for column in range(arity):
        if column != skipped:
            variable = domains.owner[combination[column]]
            place = domains.position[combination[column]] + 1
            if place < domains.first[variable] + domains.size[variable]:
                combination[column] = domains.dense[place]
                return True
            combination[column] = domains.dense[domains.first[variable]]
    return False


@kernel
def _matrix_conflict(engine: Engine, matrix: int, own: int, value: int) -> int:
    domains, partner = (
        engine.domains,
        engine.propagators.variable[2 * engine.propagators.start[matrix] + 1 - own],
    )
    bits = domains.bits_start[partner]
    for word in range(domains.bits_start[partner + 1] - bits):
        clashing = domains.bits[bits + word] & ~allowed_word(engine, own, value, partner, word)
        if clashing:
            engine.failed.conflict[0] = domains.first[partner] + 64 * word + lowest_bit(clashing)
            return 1
    return _NO_CONFLICT


@kernel
def _sum_conflict(engine: Engine, constraint: int, own: int, value: int) -> int:
    sums, propagators = engine.sums, engine.propagators
    literal = sums.literal[constraint]
    least = most = sums.weight[propagators.data[own] + value]
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        engine.work += 4
        if slot != own:
            lightest, heaviest = weight_range(engine, slot)
            least, most = least + lightest, most + heaviest
    inside, outside = holds(engine, literal), holds(engine, literal ^ 1)
    if literal >= 0 and engine.domains.owner[literal >> 1] == propagators.variable[own]:
        inside = (literal >> 1 == value) != (literal & 1 == 1)
        outside = not inside
    if inside and sums.low[constraint] <= least and most <= sums.high[constraint]:
        return _NO_CONFLICT
    if outside and (most < sums.low[constraint] or least > sums.high[constraint]):
        return _NO_CONFLICT
    return _ASSUMED


@kernel
def _distinct_conflict(engine: Engine, constraint: int, own: int, value: int) -> int:
    """In a solution the other variables differ from each other, so only a clash with `value` counts."""
    domains, propagators, key = engine.domains, engine.propagators, key_of(engine, own, value)
    for slot in range(propagators.start[constraint], propagators.start[constraint + 1]):
        variable = propagators.variable[slot]
        engine.work += domains.size[variable]
        for place in range(domains.first[variable], domains.first[variable] + domains.size[variable]):
            if slot != own and key_of(engine, slot, domains.dense[place]) == key:
                engine.failed.conflict[0] = domains.dense[place]
                return 1
    return _NO_CONFLICT
