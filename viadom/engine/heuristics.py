"""Which variable to branch on, and which of its values to try first. A variable is open if it has several values."""

from viadom.engine.domains import present_places
from viadom.engine.state import BLOCK_BITS, DOM_DDEG, DOM_WDEG, FIRST_BUMP, LEXICOGRAPHIC, NONE, State
from viadom.engine.structure import clauses_of, literal_places, propagators_of, slots_of
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints

#: Once the bump has passed this, it and all weights are shifted down by `_RESCALE_BITS`, so that none overflows.
_LARGEST_BUMP = FIRST_BUMP << 18
_RESCALE_BITS = 14


@kernel
def choose_value(state: State, variable: int) -> int:
    """A preferred value, or else the one in the last solution, or else the first.

    dom/ddeg and lex always take the first, so that their trees do not depend on earlier queries.
    """
    domains = state.domains
    strategy = state.branching.strategy
    if strategy != DOM_DDEG and strategy != LEXICOGRAPHIC:
        if _run_follows_preferences(state):
            value = preferred_value(state, variable)
            if value != NONE:
                return value
        value = state.repair.reference[variable]
        if domains.present[value]:
            return value
    value = domains.first[variable]
    while not domains.present[value]:
        value += 1
    return value


@kernel
def _run_follows_preferences(state: State) -> bool:
    """Preferences can lead where there is no solution, so every other run ignores them."""
    restarts = state.search.restarts
    if restarts == 0:
        return state.repair.follows_preferences != 0
    return restarts & 1 == 0


@kernel
def preferred_value(state: State, variable: int) -> int:
    """A present value that the query prefers, or `NONE`."""
    if state.query.has_preferences:
        for place in present_places(state.domains, variable):
            value = state.domains.dense[place]
            if state.query.prefer[value]:
                return value
    return NONE


@kernel
def choose_variable(state: State) -> int:
    """An open variable, or `NONE` if there is none."""
    strategy = state.branching.strategy
    if strategy == DOM_WDEG:
        return _choose_by_dom_wdeg(state)
    if strategy == DOM_DDEG:
        return _choose_by_dom_ddeg(state)
    return _first_open_variable(state)


@kernel
def _first_open_variable(state: State) -> int:
    part = state.part
    for place in range(state.branching.cursor, part.variable_count):
        variable = part.variables[place]
        if state.domains.size[variable] > 1:
            state.branching.cursor = place
            return variable
    return NONE


@kernel
def _choose_by_dom_wdeg(state: State) -> int:
    branching = state.branching
    part = state.part
    # Last-conflict reasoning (Lecoutre et al., 2009): stay with a variable until it can be assigned.
    if branching.last_conflict != NONE and state.domains.size[branching.last_conflict] > 1:
        return branching.last_conflict
    if part.is_whole:
        block_count = _update_blocks(state)
        return _smallest_ratio(state, branching.weight, branching.best_in_block, 0, block_count)
    return _smallest_ratio(state, branching.weight, part.variables, 0, part.variable_count)


@kernel
def _update_blocks(state: State) -> int:
    """Find the best variable of each block that has changed, and return the number of blocks.

    A decision changes few blocks, so a large network need not be read anew for each.
    """
    branching = state.branching
    domains = state.domains
    block_count = ((domains.variable_count - 1) >> BLOCK_BITS) + 1
    for block in range(block_count):
        if domains.block_changed[block]:
            start = block << BLOCK_BITS
            stop = min((block + 1) << BLOCK_BITS, domains.variable_count)
            best = _smallest_ratio(state, branching.weight, branching.all_variables, start, stop)
            # A block with no open variable puts forward a fixed one, which is never chosen.
            branching.best_in_block[block] = start if best == NONE else best
            domains.block_changed[block] = False
    return block_count


@kernel
def _smallest_ratio(state: State, degree: Ints, variables: Ints, start: int, stop: int) -> int:
    """The first open one of `variables[start:stop]` with the smallest size / degree, or `NONE`."""
    size = state.domains.size
    state.work += stop - start
    best = NONE
    # Ratios are compared by multiplying across, and by that test any open variable beats 1 / -1.
    best_size = 1
    best_degree = -1
    for place in range(start, stop):
        variable = variables[place]
        if size[variable] > 1 and size[variable] * best_degree < best_size * degree[variable]:
            best = variable
            best_size = size[variable]
            best_degree = degree[variable]
    return best


@kernel
def _choose_by_dom_ddeg(state: State) -> int:
    """The dynamic degree of a variable counts the constraints that link it to another open variable."""
    part = state.part
    degree = state.branching.degree
    for place in range(part.variable_count):
        degree[part.variables[place]] = 0
    state.work += 8 * part.constraint_count
    for place in range(part.constraint_count):
        source = part.constraints[place]
        for propagator in propagators_of(state.propagators, source):
            _count_propagator_in_degrees(state, propagator)
        for clause in clauses_of(state.clauses, source):
            _count_clause_in_degrees(state, clause)
    best = _smallest_ratio(state, degree, part.variables, 0, part.variable_count)
    if best != NONE and state.branching.is_seeded:
        return _break_tie(state, best)
    return best


@kernel
def _break_tie(state: State, best: int) -> int:
    """Of the open variables whose size / degree is that of `best`, the one of the lowest rank."""
    size = state.domains.size
    degree = state.branching.degree
    rank = state.branching.rank
    for place in range(state.part.variable_count):
        variable = state.part.variables[place]
        is_as_good = size[variable] * degree[best] == size[best] * degree[variable]
        if size[variable] > 1 and is_as_good and rank[variable] < rank[best]:
            best = variable
    return best


@kernel
def _count_propagator_in_degrees(state: State, propagator: int) -> None:
    if _count_open_variables(state, propagator) > 1:
        for slot in slots_of(state.propagators, propagator):
            state.branching.degree[state.propagators.variable[slot]] += 1


@kernel
def _count_clause_in_degrees(state: State, clause: int) -> None:
    clauses = state.clauses
    owner = state.domains.owner
    open_count = 0
    for place in literal_places(clauses, clause):
        if state.domains.size[owner[clauses.literals[place] >> 1]] > 1:
            open_count += 1
    if open_count > 1:
        for place in literal_places(clauses, clause):
            state.branching.degree[owner[clauses.literals[place] >> 1]] += 1


@kernel
def _count_open_variables(state: State, propagator: int) -> int:
    count = 0
    for slot in slots_of(state.propagators, propagator):
        if state.domains.size[state.propagators.variable[slot]] > 1:
            count += 1
    return count


@kernel
def weigh_conflict(state: State) -> None:
    """dom/wdeg (Boussemart et al., 2004): the variables of the constraint that failed grow heavier.

    With focus, so does that of the last decision; a propagator with many open variables adds less to each
    (Wattez et al., 2019); and each conflict counts for a hundredth more than the one before.
    """
    branching = state.branching
    cause = state.domains.current_cause
    if cause >= 0:
        _weigh_propagator(state, cause)
    elif cause != NONE:
        _weigh_clause(state, -2 - cause)
    if not branching.focuses:
        return
    decision = state.marks.decision[state.marks.level - 1]
    if decision != NONE:
        _add_weight(state, state.domains.owner[decision], branching.bump)
    branching.bump += branching.bump // 100
    if branching.bump > _LARGEST_BUMP:
        branching.bump >>= _RESCALE_BITS
        for variable in range(state.domains.variable_count):
            branching.weight[variable] = (branching.weight[variable] >> _RESCALE_BITS) + 1
            state.domains.block_changed[variable >> BLOCK_BITS] = True


@kernel
def _weigh_propagator(state: State, propagator: int) -> None:
    share = state.branching.bump
    if state.branching.focuses:
        share //= 1 + _count_open_variables(state, propagator)
    for slot in slots_of(state.propagators, propagator):
        _add_weight(state, state.propagators.variable[slot], share)


@kernel
def _weigh_clause(state: State, clause: int) -> None:
    for place in literal_places(state.clauses, clause):
        variable = state.domains.owner[state.clauses.literals[place] >> 1]
        _add_weight(state, variable, state.branching.bump)


@kernel
def _add_weight(state: State, variable: int, weight: int) -> None:
    state.branching.weight[variable] += weight
    state.domains.block_changed[variable >> BLOCK_BITS] = True
