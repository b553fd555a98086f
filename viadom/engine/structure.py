"""Which variables, propagators and clauses belong together, and which of them are switched on."""

from viadom.engine.state import Clauses, Propagators, State
from viadom.runtime.kernels import kernel


@kernel
def slots_of(propagators: Propagators, propagator: int) -> range:
    """A slot is a (propagator, variable) pair, and `propagators.variable` gives its variable."""
    return range(propagators.start[propagator], propagators.start[propagator + 1])


@kernel
def places_on(propagators: Propagators, variable: int) -> range:
    """The places in `propagators.on` of the propagators on this variable."""
    return range(propagators.on_start[variable], propagators.on_start[variable + 1])


@kernel
def propagators_of(propagators: Propagators, source: int) -> range:
    """Those that serve the user constraint `source`."""
    return range(propagators.source_start[source], propagators.source_start[source + 1])


@kernel
def is_propagator_active(state: State, propagator: int) -> bool:
    return state.active[state.propagators.source[propagator]] == state.epoch


@kernel
def literal_places(clauses: Clauses, clause: int) -> range:
    """The places in `clauses.literals` of the clause's literals."""
    return range(clauses.start[clause], clauses.start[clause + 1])


@kernel
def occurrence_places(clauses: Clauses, literal: int) -> range:
    """The places in `clauses.occurs` of the codes of the clauses that have this literal."""
    return range(clauses.occurs_start[literal], clauses.occurs_start[literal + 1])


@kernel
def clause_of(code: int) -> int:
    """The code of a binary clause is `~clause`, which is negative. That of any other is its number."""
    return max(code, ~code)


@kernel
def clauses_of(clauses: Clauses, source: int) -> range:
    """Those that serve the user constraint `source`."""
    return range(clauses.source_start[source], clauses.source_start[source + 1])


@kernel
def is_clause_active(state: State, clause: int) -> bool:
    if state.part.is_whole:
        return True
    return state.active[state.clauses.source[clause]] == state.epoch
