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

from viadom.engine.domains import declared_values, is_false, is_true
from viadom.engine.kinds import FullState
from viadom.engine.state import Domains, State
from viadom.engine.structure import (
    clause_of,
    clauses_of,
    is_clause_active,
    is_propagator_active,
    literal_places,
    occurrence_places,
    places_on,
    propagators_of,
    slots_of,
)
from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct, per


class Region(Struct):
    """What some removals can have disturbed."""

    #: For each value, whether its variable lies in the region.
    values: Flags = per("value")
    #: The same for the variables on which an old solution must be valid: the region, and the scopes of its helpers.
    checked: Flags = per("value")
    #: How many such scopes there are.
    scope_count: int = 0
    #: The helpers are the variables from this one on. Each serves one user constraint.
    first_helper: int
    helper_source: Ints
    #: The variables whose constraints are to be followed.
    queue: Shorts = per("variable")
    count: int = 0
    #: It rises with each call. A variable, clause, propagator or user constraint whose entry equals it has been met.
    round: int = 0
    variable_met: Ints = per("variable")
    clause_met: Ints = per("clause+1")
    propagator_met: Ints = per("propagator")
    source_met: Ints = per("constraint")


@entry_point
def find_region(state: FullState, region: Region, since: int, most_work: int) -> bool:
    """Search breadth first from the removals at the place `since` and later. False if it takes over `most_work`."""
    domains = state.domains
    stop_at = state.work + most_work
    _clear(domains, region)
    for place in range(since, domains.removed_count):
        variable = domains.owner[domains.removed[place]]
        if domains.size[variable] > 1:
            _include(state, region, variable)
        _enqueue(region, variable)
    head = 0
    while head < region.count:
        variable = region.queue[head]
        head += 1
        for literal in range(2 * domains.first[variable], 2 * domains.first[variable + 1]):
            if not is_true(domains, literal):
                _follow_clauses(state, region, literal)
        _follow_propagators(state, region, variable)
        if state.work > stop_at:
            return False
    return True


@kernel
def _clear(domains: Domains, region: Region) -> None:
    region.round += 1
    region.count = 0
    region.scope_count = 0
    for value in range(domains.value_count):
        region.values[value] = False
        region.checked[value] = False


@kernel
def _follow_clauses(state: State, region: Region, literal: int) -> None:
    """Include the variables of the clauses that have this literal and are not satisfied."""
    clauses = state.clauses
    domains = state.domains
    for place in occurrence_places(clauses, literal):
        code = clauses.occurs[place]
        is_binary = code < 0
        if is_binary and is_false(domains, literal):
            # Propagation has made the other literal true.
            continue
        clause = clause_of(code)
        if region.clause_met[clause] == region.round:
            continue
        region.clause_met[clause] = region.round
        state.work += clauses.start[clause + 1] - clauses.start[clause]
        if is_clause_active(state, clause) and not _is_satisfied(state, clause):
            for member in literal_places(clauses, clause):
                _include(state, region, domains.owner[clauses.literals[member] >> 1])


@kernel
def _is_satisfied(state: State, clause: int) -> bool:
    for place in literal_places(state.clauses, clause):
        if is_true(state.domains, state.clauses.literals[place]):
            return True
    return False


@kernel
def _follow_propagators(state: State, region: Region, variable: int) -> None:
    propagators = state.propagators
    for place in places_on(propagators, variable):
        propagator = propagators.on[place]
        if is_propagator_active(state, propagator) and region.propagator_met[propagator] != region.round:
            region.propagator_met[propagator] = region.round
            for slot in slots_of(propagators, propagator):
                _include(state, region, propagators.variable[slot])


@kernel
def _include(state: State, region: Region, variable: int) -> None:
    """Add the variable to the region. A fixed one links no constraints, so the search does not go on from it."""
    domains = state.domains
    if region.values[domains.first[variable]]:
        return
    _mark(domains, region.values, variable)
    _mark(domains, region.checked, variable)
    if domains.size[variable] > 1:
        _enqueue(region, variable)
    has_lost_a_value = domains.size[variable] < domains.first[variable + 1] - domains.first[variable]
    if variable >= region.first_helper and has_lost_a_value:
        _check_scope(state, region, region.helper_source[variable - region.first_helper])


@kernel
def _check_scope(state: State, region: Region, source: int) -> None:
    """Mark as `checked` all the variables of the user constraint `source`, in its satisfied clauses too."""
    if region.source_met[source] == region.round:
        return
    region.source_met[source] = region.round
    region.scope_count += 1
    clauses = state.clauses
    propagators = state.propagators
    domains = state.domains
    for clause in clauses_of(clauses, source):
        for member in literal_places(clauses, clause):
            _mark(domains, region.checked, domains.owner[clauses.literals[member] >> 1])
    for propagator in propagators_of(propagators, source):
        for slot in slots_of(propagators, propagator):
            _mark(domains, region.checked, propagators.variable[slot])


@kernel
def _mark(domains: Domains, flags: Flags, variable: int) -> None:
    if not flags[domains.first[variable]]:
        for value in declared_values(domains, variable):
            flags[value] = True


@kernel
def _enqueue(region: Region, variable: int) -> None:
    if region.variable_met[variable] != region.round:
        region.variable_met[variable] = region.round
        region.queue[region.count] = variable
        region.count += 1
