"""Which values can have lost their solutions to some removals, so that a click costs what it changes.

Leave out the clauses that the domains satisfy, and the open variables fall into components that share no
constraint. One that no removal touches has the same solutions as before. The region is all other components,
with the fixed variables of their constraints.
"""

from viadom.engine.clauses import is_active
from viadom.engine.domains import is_false, is_true
from viadom.engine.kinds import Assembled
from viadom.engine.state import Engine, Region
from viadom.runtime.kernels import entry_point, kernel


@entry_point
def find_region(engine: Assembled, region: Region, since: int, most_work: int) -> bool:
    """For the removals from the place `since` on. False if it takes more than `most_work` steps to find."""
    domains, propagators, stop_at = engine.domains, engine.propagators, engine.work + most_work
    region.round, region.count, head = region.round + 1, 0, 0
    for value in range(domains.value_count):
        region.values[value] = False
    for place in range(since, domains.removed_count):
        variable = domains.owner[domains.removed[place]]
        if domains.size[variable] > 1:
            _include(engine, region, variable)
        _enqueue(region, variable)
    while head < region.count:
        variable, head = region.queue[head], head + 1
        for literal in range(2 * domains.first[variable], 2 * domains.first[variable + 1]):
            if not is_true(domains, literal):
                _follow_clauses(engine, region, literal)
        for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
            propagator = propagators.on[place]
            if (
                region.propagator_met[propagator] != region.round
                and engine.active[propagators.source[propagator]] == engine.epoch
            ):
                region.propagator_met[propagator] = region.round
                for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
                    _include(engine, region, propagators.variable[slot])
        if engine.work > stop_at:
            return False
    return True


@kernel
def _follow_clauses(engine: Engine, region: Region, literal: int) -> None:
    clauses, domains = engine.clauses, engine.domains
    for place in range(clauses.occurs_start[literal], clauses.occurs_start[literal + 1]):
        code = clauses.occurs[place]
        clause = max(code, ~code)
        # Propagation has made the other literal of a binary clause true.
        if (code < 0 and is_false(domains, literal)) or region.clause_met[clause] == region.round:
            continue
        region.clause_met[clause] = region.round
        start, stop, is_open = clauses.start[clause], clauses.start[clause + 1], is_active(engine, clause)
        engine.work += stop - start
        for member in range(start, stop):
            is_open &= not is_true(domains, clauses.literals[member])
        for member in range(start, stop if is_open else start):
            _include(engine, region, domains.owner[clauses.literals[member] >> 1])


@kernel
def _include(engine: Engine, region: Region, variable: int) -> None:
    domains = engine.domains
    if not region.values[domains.first[variable]]:
        for value in range(domains.first[variable], domains.first[variable + 1]):
            region.values[value] = True
        if domains.size[variable] > 1:
            _enqueue(region, variable)


@kernel
def _enqueue(region: Region, variable: int) -> None:
    if region.variable_met[variable] != region.round:
        region.variable_met[variable], region.queue[region.count] = region.round, variable
        region.count += 1
