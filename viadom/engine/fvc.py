"""Failed value consistency: Algorithm 1 of Lecoutre and Roussel (2009).

If x = a has no solution, then every solution conflicts with it on some constraint. So a node at
which no such conflict is left has no solution. In doubt, a failed value counts as verified.

A conflict, here, is a set of present values of other variables that violates a constraint together with x = a.
"""

from viadom.engine.clauses import clause_conflict
from viadom.engine.domains import declared_values
from viadom.engine.kinds import conflict_with
from viadom.engine.state import NO_CONFLICT, RESIDUE_WIDTH, State
from viadom.engine.structure import (
    clause_of,
    is_clause_active,
    is_propagator_active,
    occurrence_places,
    places_on,
)
from viadom.runtime.kernels import kernel


@kernel
def check_fvc(state: State) -> bool:
    """Whether each failed value still has a conflict."""
    for place in range(state.failed.count - 1, -1, -1):
        if not _check_failed_value(state, state.failed.values[place]):
            return False
    return True


@kernel
def _check_failed_value(state: State, value: int) -> bool:
    failed = state.failed
    state.work += 4
    if _is_residue_valid(state, value):
        return True
    size = _seek_clause_conflict(state, value)
    if size == NO_CONFLICT:
        size = _seek_propagator_conflict(state, value)
    if 0 < size <= RESIDUE_WIDTH:
        failed.residue_size[value] = size
        for place in range(size):
            failed.residue[value * RESIDUE_WIDTH + place] = failed.conflict[place]
    return size != NO_CONFLICT


@kernel
def _is_residue_valid(state: State, value: int) -> bool:
    """Whether a conflict has been found for this value before, and all its values are present."""
    failed = state.failed
    size = failed.residue_size[value]
    for place in range(size):
        if not state.domains.present[failed.residue[value * RESIDUE_WIDTH + place]]:
            return False
    return size > 0


@kernel
def _seek_clause_conflict(state: State, value: int) -> int:
    clauses = state.clauses
    for sibling in declared_values(state.domains, state.domains.owner[value]):
        # x = a falsifies "x is not a", and "x is b" for each other b.
        falsified = 2 * sibling + 1 if sibling == value else 2 * sibling
        for place in occurrence_places(clauses, falsified):
            clause = clause_of(clauses.occurs[place])
            if is_clause_active(state, clause):
                size = clause_conflict(state, clause, value)
                if size != NO_CONFLICT:
                    return size
    return NO_CONFLICT


@kernel
def _seek_propagator_conflict(state: State, value: int) -> int:
    propagators = state.propagators
    variable = state.domains.owner[value]
    for place in places_on(propagators, variable):
        propagator = propagators.on[place]
        if is_propagator_active(state, propagator):
            slot = propagators.start[propagator]
            while propagators.variable[slot] != variable:
                slot += 1
            size = conflict_with(state, propagator, slot, value)
            if size != NO_CONFLICT:
                return size
    return NO_CONFLICT
