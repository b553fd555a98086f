"""Which values can have lost their solutions to some removals, so that a click costs what it changes.

Leave out the clauses that the domains satisfy, and the open variables, helpers included, fall into components that
share no constraint. The region is the components that a removal touches, with the fixed variables of their
constraints. Two claims rest on it.

1. Any other component has the same domains as before and no new constraint. So each of its values is still in a
   solution, provided that the region has one.
2. An old solution that lies within the domains on all of the region solves the region. Joined with solutions of the
   other components, it proves its values there.

A stored solution holds no helper, so the second claim cannot be tested on one. But a helper serves a single constraint,
and loses values only by propagation of that constraint's primitives. Propagation is sound, so a solution that lies
within the domains on the constraint's whole scope extends to values that its helpers still have. Where the region
holds a helper that has lost a value, that scope is therefore `checked` too, even the part outside the region.
"""

from viadom.engine.clauses import is_active
from viadom.engine.domains import is_false, is_true
from viadom.engine.kinds import Assembled
from viadom.engine.state import Domains, Engine, Region
from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags


@entry_point
def find_region(engine: Assembled, region: Region, since: int, most_work: int) -> bool:
    """For the removals from the place `since` on. False if it takes more than `most_work` steps to find."""
    domains = engine.domains
    stop_at = engine.work + most_work
    region.round += 1
    region.count = 0
    region.scope_count = 0
    for value in range(domains.value_count):
        region.values[value] = False
        region.checked[value] = False
    for place in range(since, domains.removed_count):
        variable = domains.owner[domains.removed[place]]
        if domains.size[variable] > 1:
            _include(engine, region, variable)
        _enqueue(region, variable)
    head = 0
    while head < region.count:
        variable = region.queue[head]
        head += 1
        for literal in range(2 * domains.first[variable], 2 * domains.first[variable + 1]):
            if not is_true(domains, literal):
                _follow_clauses(engine, region, literal)
        _follow_propagators(engine, region, variable)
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
        start, stop = clauses.start[clause], clauses.start[clause + 1]
        engine.work += stop - start
        is_open = is_active(engine, clause)
        for member in range(start, stop):
            is_open &= not is_true(domains, clauses.literals[member])
        if is_open:
            for member in range(start, stop):
                _include(engine, region, domains.owner[clauses.literals[member] >> 1])


@kernel
def _follow_propagators(engine: Engine, region: Region, variable: int) -> None:
    propagators = engine.propagators
    for place in range(propagators.on_start[variable], propagators.on_start[variable + 1]):
        propagator = propagators.on[place]
        is_switched_on = engine.active[propagators.source[propagator]] == engine.epoch
        if is_switched_on and region.propagator_met[propagator] != region.round:
            region.propagator_met[propagator] = region.round
            for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
                _include(engine, region, propagators.variable[slot])


@kernel
def _include(engine: Engine, region: Region, variable: int) -> None:
    domains = engine.domains
    if region.values[domains.first[variable]]:
        return
    _mark(domains, region.values, variable)
    _mark(domains, region.checked, variable)
    if domains.size[variable] > 1:
        _enqueue(region, variable)
    has_lost_a_value = domains.size[variable] < domains.first[variable + 1] - domains.first[variable]
    if variable >= region.first_helper and has_lost_a_value:
        _check_scope(engine, region, region.helper_source[variable - region.first_helper])


@kernel
def _check_scope(engine: Engine, region: Region, source: int) -> None:
    """All the variables of the user constraint `source`, in its satisfied clauses too."""
    if region.source_met[source] == region.round:
        return
    region.source_met[source] = region.round
    region.scope_count += 1
    clauses, propagators, domains = engine.clauses, engine.propagators, engine.domains
    for clause in range(clauses.source_start[source], clauses.source_start[source + 1]):
        for member in range(clauses.start[clause], clauses.start[clause + 1]):
            _mark(domains, region.checked, domains.owner[clauses.literals[member] >> 1])
    for propagator in range(propagators.source_start[source], propagators.source_start[source + 1]):
        for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
            _mark(domains, region.checked, propagators.variable[slot])


@kernel
def _mark(domains: Domains, flags: Flags, variable: int) -> None:
    if not flags[domains.first[variable]]:
        for value in range(domains.first[variable], domains.first[variable + 1]):
            flags[value] = True


@kernel
def _enqueue(region: Region, variable: int) -> None:
    if region.variable_met[variable] != region.round:
        region.variable_met[variable] = region.round
        region.queue[region.count] = variable
        region.count += 1
