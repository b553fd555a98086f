"""Brings the reference within the domains by changing single values, with no decision and no propagation.

The reference starts as a solution. A variable that has lost its value gets another. Only the constraints on a changed
variable can be violated, so those are tested. One that is violated proposes a value (`mend`), and that is the next
change. When the constraints on every changed variable have been tested since its last change, and hold, the reference
is a solution again.

That is a local search, which may go round in circles, so it gets few changes. It costs a small part of a repair, where
each decision is propagated through tables that the solution satisfies already.
"""

from viadom.engine.clauses import mend_clause
from viadom.engine.domains import any_value
from viadom.engine.kinds import mend
from viadom.engine.repair import smallest_open_variable
from viadom.engine.state import NONE, State
from viadom.engine.structure import clause_of, occurrence_places, places_on
from viadom.runtime.kernels import kernel, one_bit
from viadom.runtime.structs import Shorts, Struct, per

#: The changes that may follow from the first ones: this many, and as many again for each of those.
_SPARE_CHANGES = 8
#: The most tests of propagators. A variable that stands in very many is better left to a repair.
_MOST_TESTS = 200


class Patches(Struct):
    #: For each change, the value that it replaced.
    replaced: Shorts = per("patch")
    count: int = 0
    capacity: int


@kernel
def patch_reference(state: State, patches: Patches) -> bool:
    """The whole network must be switched on, and propagated. If it fails, the reference is left as it was."""
    domains = state.domains
    patches.count = 0
    for place in range(domains.removed_count):
        value = domains.removed[place]
        variable = domains.owner[value]
        if state.repair.reference[variable] == value:
            _change(state, patches, any_value(domains, variable))
    if _follow_changes(state, patches):
        state.repair.clean_until = domains.removed_count
        return True
    for place in range(patches.count - 1, -1, -1):
        _set_reference(state, patches.replaced[place])
    return False


@kernel
def _follow_changes(state: State, patches: Patches) -> bool:
    """Make further changes until all constraints hold. False if that takes too many."""
    owner = state.domains.owner
    on_start = state.propagators.on_start
    most_changes = min(_SPARE_CHANGES * (patches.count + 1), patches.capacity)
    tests = 0
    tested = 0
    while tested < patches.count:
        replaced = patches.replaced[tested]
        tests += on_start[owner[replaced] + 1] - on_start[owner[replaced]]
        if tests > _MOST_TESTS:
            return False
        value = _proposal_after(state, replaced)
        if value == NONE:
            tested += 1
        elif patches.count == most_changes or state.repair.reference[owner[value]] == value:
            return False
        else:
            _change(state, patches, value)
    return True


@kernel
def _change(state: State, patches: Patches, value: int) -> None:
    patches.replaced[patches.count] = state.repair.reference[state.domains.owner[value]]
    patches.count += 1
    _set_reference(state, value)


@kernel
def _set_reference(state: State, value: int) -> None:
    repair = state.repair
    variable = state.domains.owner[value]
    old = repair.reference[variable]
    repair.reference[variable] = value
    repair.reference_bits[old >> 6] ^= one_bit(old)
    repair.reference_bits[value >> 6] ^= one_bit(value)


@kernel
def _proposal_after(state: State, replaced: int) -> int:
    """What the first constraint proposes that the loss of this value has violated, or `NONE` if all hold."""
    clauses = state.clauses
    propagators = state.propagators
    variable = state.domains.owner[replaced]
    for falsified in (2 * replaced, 2 * state.repair.reference[variable] + 1):
        for place in occurrence_places(clauses, falsified):
            state.work += 1
            value = mend_clause(state, clause_of(clauses.occurs[place]))
            if value != NONE:
                return value
    for place in places_on(propagators, variable):
        propagator = propagators.on[place]
        smallest = smallest_open_variable(state, propagator)
        # If all its variables are fixed, propagation has checked it.
        if smallest != NONE:
            value = mend(state, propagator, smallest)
            if value != NONE:
                return value
    return NONE
