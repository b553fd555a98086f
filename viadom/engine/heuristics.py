"""Which variable to branch on, and which of its values to try first."""

from viadom.engine.state import BLOCK_BITS, DOM_DDEG, DOM_WDEG, FIRST_BUMP, LEXICOGRAPHIC, NONE, Engine
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints


@kernel
def preferred_value(engine: Engine, variable: int) -> int:
    domains, search = engine.domains, engine.search
    if search.has_preferences:
        for place in range(domains.first[variable], domains.first[variable] + domains.size[variable]):
            if search.prefer[domains.dense[place]]:
                return domains.dense[place]
    return NONE


@kernel
def choose_value(engine: Engine, variable: int) -> int:
    """A preferred value, or else the one in the last solution, or else the first."""
    domains, search = engine.domains, engine.search
    if search.strategy != DOM_DDEG and search.strategy != LEXICOGRAPHIC:
        # Preferences can lead where there is no solution, so every other run ignores them.
        is_bold = search.runs & 1 == 0 and (search.runs > 0 or search.repairs_boldly != 0)
        value = preferred_value(engine, variable) if is_bold else NONE
        if value != NONE:
            return value
        if domains.present[search.reference[variable]]:
            return search.reference[variable]
    value = domains.first[variable]
    while not domains.present[value]:
        value += 1
    return value


@kernel
def choose_variable(engine: Engine) -> int:
    """An open variable, or `NONE` if there is none."""
    search, part, size = engine.search, engine.part, engine.domains.size
    if search.strategy == DOM_DDEG or search.strategy == DOM_WDEG:
        # Last-conflict reasoning (Lecoutre et al., 2009): stay with a variable until it can be assigned.
        if search.strategy == DOM_WDEG and search.last_conflict != NONE and size[search.last_conflict] > 1:
            return search.last_conflict
        degree, variables, count = search.weight, part.variables, part.variable_count
        if search.strategy == DOM_DDEG:
            _count_dynamic_degrees(engine)
            degree = search.degree
        elif part.is_whole:
            variables, count = search.champion, _update_champions(engine)
        return _smallest_ratio(engine, degree, variables, 0, count)
    for cursor in range(search.cursor, part.variable_count):
        if size[part.variables[cursor]] > 1:
            search.cursor = cursor
            return part.variables[cursor]
    return NONE


@kernel
def _update_champions(engine: Engine) -> int:
    """A decision changes few blocks, so a large network need not be read anew for each. Returns their number."""
    search, changed = engine.search, engine.domains.changed
    blocks = ((search.variable_count - 1) >> BLOCK_BITS) + 1
    for block in range(blocks):
        if changed[block]:
            start, stop = block << BLOCK_BITS, min((block + 1) << BLOCK_BITS, search.variable_count)
            best = _smallest_ratio(engine, search.weight, search.variables, start, stop)
            search.champion[block], changed[block] = start if best == NONE else best, False
    return blocks


@kernel
def _smallest_ratio(engine: Engine, degree: Ints, variables: Ints, start: int, stop: int) -> int:
    size = engine.domains.size
    engine.work += stop - start
    best, best_size, best_degree = NONE, 1, -1
    for place in range(start, stop):
        variable = variables[place]
        if size[variable] > 1 and size[variable] * best_degree < best_size * degree[variable]:
            best, best_size, best_degree = variable, size[variable], degree[variable]
    return best


@kernel
def _count_dynamic_degrees(engine: Engine) -> None:
    """For each variable, the constraints that link it to another open variable."""
    part, propagators, clauses = engine.part, engine.propagators, engine.clauses
    size, owner, degree = engine.domains.size, engine.domains.owner, engine.search.degree
    for place in range(part.variable_count):
        degree[part.variables[place]] = 0
    engine.work += 8 * part.constraint_count
    for place in range(part.constraint_count):
        source = part.constraints[place]
        for propagator in range(propagators.source_start[source], propagators.source_start[source + 1]):
            open_count = 0
            for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
                open_count += size[propagators.variable[slot]] > 1
            for slot in range(propagators.start[propagator], propagators.start[propagator + 1]):
                degree[propagators.variable[slot]] += open_count > 1
        for clause in range(clauses.source_start[source], clauses.source_start[source + 1]):
            open_count = 0
            for member in range(clauses.start[clause], clauses.start[clause + 1]):
                open_count += size[owner[clauses.literals[member] >> 1]] > 1
            for member in range(clauses.start[clause], clauses.start[clause + 1]):
                degree[owner[clauses.literals[member] >> 1]] += open_count > 1


@kernel
def weigh_conflict(engine: Engine) -> None:
    """dom/wdeg (Boussemart et al., 2004): the variables of the constraint that failed grow heavier.

    With focus, so does that of the last decision; a propagator with many open variables adds less to each
    (Wattez et al., 2019); and each conflict counts for a hundredth more than the one before.
    """
    search, domains, propagators, clauses = engine.search, engine.domains, engine.propagators, engine.clauses
    culprit, decision = domains.agent, engine.marks.decision[engine.marks.level - 1]
    if culprit >= 0:
        shares = 1
        for slot in range(propagators.start[culprit], propagators.start[culprit + 1]):
            shares += search.focuses and domains.size[propagators.variable[slot]] > 1
        for slot in range(propagators.start[culprit], propagators.start[culprit + 1]):
            _add_weight(engine, propagators.variable[slot], search.bump // shares)
    elif culprit != NONE:
        for member in range(clauses.start[-2 - culprit], clauses.start[-1 - culprit]):
            _add_weight(engine, domains.owner[clauses.literals[member] >> 1], search.bump)
    if not search.focuses:
        return
    if decision != NONE:
        _add_weight(engine, domains.owner[decision], search.bump)
    search.bump += search.bump // 100
    if search.bump > FIRST_BUMP << 18:
        search.bump >>= 14
        for variable in range(search.variable_count):
            _add_weight(engine, variable, (search.weight[variable] >> 14) + 1 - search.weight[variable])


@kernel
def _add_weight(engine: Engine, variable: int, weight: int) -> None:
    engine.search.weight[variable] += weight
    engine.domains.changed[variable >> BLOCK_BITS] = True
