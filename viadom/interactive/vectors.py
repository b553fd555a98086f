"""The compiled propagation of justification vectors, through tables and clauses."""

from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct


class Rules(Struct):
    """Tables, smallest first, then clauses."""

    variable_count: int
    first: Ints
    owner: Ints
    count: int
    table_count: int
    #: The variables of a table, or the literals of a clause.
    member_start: Ints
    members: Ints
    #: Rows as value indices. A star on variable x is `value_count + x`, whose vector stays all ones.
    row_start: Ints
    cell_start: Ints
    cells: Shorts
    #: The rules on each variable.
    on_start: Ints
    on: Ints
    #: A binary heap of the rules to revise, so that large tables wait until small ones have done their part.
    queue: Ints
    queue_size: int = 0
    queued: Flags
    support: Ints


class Vectors(Struct):
    bits: Ints
    #: The vectors as the rules last saw them.
    propagated: Ints
    #: For each table, the rows whose vector is not yet zero.
    live: Ints
    live_count: Ints


@entry_point
def propagate_vectors(rules: Rules, vectors: Vectors) -> None:
    for variable in range(rules.variable_count):
        _announce(rules, vectors, variable)
    while rules.queue_size:
        rule = _pop(rules)
        is_table = rule < rules.table_count
        if is_table:
            _revise_table(rules, vectors, rule)
        elif not _revise_clause(rules, vectors, rule):
            rules.queued[rule] = False
            continue
        for place in range(rules.member_start[rule], rules.member_start[rule + 1]):
            _announce(
                rules, vectors, rules.members[place] if is_table else rules.owner[rules.members[place] >> 1]
            )
        # Only now, so that a rule does not wake itself.
        rules.queued[rule] = False


@kernel
def _announce(rules: Rules, vectors: Vectors, variable: int) -> None:
    changed = False
    for value in range(rules.first[variable], rules.first[variable + 1]):
        changed |= vectors.bits[value] != vectors.propagated[value]
        vectors.propagated[value] = vectors.bits[value]
    for place in range(rules.on_start[variable], rules.on_start[variable + 1] if changed else 0):
        if not rules.queued[rules.on[place]]:
            _push(rules, rules.on[place])


@kernel
def _revise_table(rules: Rules, vectors: Vectors, table: int) -> None:
    start, arity = rules.member_start[table], rules.member_start[table + 1] - rules.member_start[table]
    live, count = rules.row_start[table], 0
    for place in range(live, live + vectors.live_count[table]):
        cells = rules.cell_start[table] + vectors.live[place] * arity
        vector = vectors.bits[rules.cells[cells]]
        for column in range(1, arity if vector else 0):
            vector &= vectors.bits[rules.cells[cells + column]]
        if vector:
            vectors.live[live + count] = vectors.live[place]
            count += 1
            for column in range(arity):
                rules.support[rules.cells[cells + column]] |= vector
    vectors.live_count[table] = count
    for place in range(start, start + arity):
        variable = rules.members[place]
        star = rules.first[rules.variable_count] + variable
        for value in range(rules.first[variable], rules.first[variable + 1]):
            vectors.bits[value] &= rules.support[value] | rules.support[star]
            rules.support[value] = 0
        rules.support[star] = 0


@kernel
def _revise_clause(rules: Rules, vectors: Vectors, clause: int) -> bool:
    """In the bits where only one literal is possible, make it true. Are there any?"""
    once, twice = 0, 0
    for place in range(rules.member_start[clause], rules.member_start[clause + 1]):
        possible = _possible(rules, vectors, rules.members[place])
        once, twice = once | possible, twice | once & possible
    for place in range(rules.member_start[clause], rules.member_start[clause + 1] if twice != -1 else 0):
        literal = rules.members[place]
        forced, variable = _possible(rules, vectors, literal) & ~twice, rules.owner[literal >> 1]
        for value in range(rules.first[variable], rules.first[variable + 1]):
            if (value == literal >> 1) == (literal & 1 == 1):
                vectors.bits[value] &= ~forced
    return twice != -1


@kernel
def _possible(rules: Rules, vectors: Vectors, literal: int) -> int:
    if not literal & 1:
        return vectors.bits[literal >> 1]
    possible, variable = 0, rules.owner[literal >> 1]
    for value in range(rules.first[variable], rules.first[variable + 1]):
        if value != literal >> 1:
            possible |= vectors.bits[value]
    return possible


@kernel
def _push(rules: Rules, rule: int) -> None:
    rules.queued[rule] = True
    rules.queue_size += 1
    place = rules.queue_size
    while place > 1 and rules.queue[place >> 1] > rule:
        rules.queue[place] = rules.queue[place >> 1]
        place >>= 1
    rules.queue[place] = rule


@kernel
def _pop(rules: Rules) -> int:
    least, moved = rules.queue[1], rules.queue[rules.queue_size]
    rules.queue_size -= 1
    place = 1
    while 2 * place <= rules.queue_size:
        child = 2 * place
        if child < rules.queue_size and rules.queue[child + 1] < rules.queue[child]:
            child += 1
        if rules.queue[child] >= moved:
            break
        rules.queue[place], place = rules.queue[child], child
    rules.queue[place] = moved
    return least
