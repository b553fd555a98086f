"""The candidate: a whole assignment within the domains, as close to the last solution as they allow.

`repair.py` branches only where the candidate violates a constraint.
"""

from viadom.engine.domains import any_value, satisfies
from viadom.engine.state import State
from viadom.flat.primitives import FALSE, TRUE
from viadom.runtime.kernels import kernel, one_bit


@kernel
def candidate(state: State, variable: int) -> int:
    """The value of the last solution while it is present, and any other after that."""
    value = state.repair.reference[variable]
    if state.domains.present[value]:
        return value
    return any_value(state.domains, variable)


@kernel
def candidate_satisfies(state: State, literal: int) -> bool:
    if literal <= FALSE:
        return literal == TRUE
    variable = state.domains.owner[literal >> 1]
    return satisfies(candidate(state, variable), literal)


@kernel
def adopt_candidate(state: State) -> None:
    """The candidate is a solution. It becomes the reference for the next search."""
    repair = state.repair
    domains = state.domains
    if repair.has_reference:
        # The two differ only on variables that have lost a value.
        for place in range(repair.clean_until, domains.removed_count):
            _adopt_value(state, domains.owner[domains.removed[place]])
    else:
        for place in range(state.part.variable_count):
            _adopt_value(state, state.part.variables[place])
    repair.has_reference = True
    repair.clean_until = domains.removed_count


@kernel
def _adopt_value(state: State, variable: int) -> None:
    repair = state.repair
    old = repair.reference[variable]
    new = candidate(state, variable)
    if old != new:
        repair.reference[variable] = new
        repair.reference_bits[old >> 6] ^= one_bit(old)
        repair.reference_bits[new >> 6] ^= one_bit(new)
