"""Failed value consistency: Algorithm 1 of Lecoutre and Roussel (2009).

If x = a has no solution, then every solution conflicts with it on some constraint. So a node at
which no such conflict is left has no solution. In doubt, a failed value counts as verified.
"""

from viadom.engine.clauses import clause_conflict, is_active
from viadom.engine.kinds import conflict_with
from viadom.engine.state import NO_CONFLICT, RESIDUE_WIDTH, Engine
from viadom.runtime.kernels import kernel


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
    return size != NO_CONFLICT


@kernel
def _seek_conflict(engine: Engine, value: int) -> int:
    domains, clauses, propagators = engine.domains, engine.clauses, engine.propagators
    variable = domains.owner[value]
    for sibling in range(domains.first[variable], domains.first[variable + 1]):
        falsified = 2 * sibling + (sibling == value)
        for place in range(clauses.occurs_start[falsified], clauses.occurs_start[falsified + 1]):
            clause = max(clauses.occurs[place], ~clauses.occurs[place])
            if is_active(engine, clause):
                size = clause_conflict(engine, clause, value)
                if size != NO_CONFLICT:
                    return size
    for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
        propagator = propagators.on[place]
        if engine.active[propagators.source[propagator]] != engine.epoch:
            continue
        slot = propagators.start[propagator]
        while propagators.variable[slot] != variable:
            slot += 1
        size = conflict_with(engine, propagator, slot, value)
        if size != NO_CONFLICT:
            return size
    return NO_CONFLICT
