"""The compiled propagation of justification vectors, through tables and clauses.

Each value has a vector of 64 bits. One bit, taken across all values, is a set of domains, so bitwise operations
enforce arc consistency on 64 sets of domains at once. `justifications.py` says what the bits stand for.

The literal `2 * v` says that the value v is taken, and `2 * v + 1` that it is not.
"""

from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Flags, Ints, Shorts, Struct

_ALL_BITS = -1


class Rules(Struct):
    """Tables, smallest first, then clauses. Item i of a `start` array owns the entries up to `start[i + 1]`."""

    variable_count: int
    #: The first value of each variable, and the variable of each value.
    first: Ints
    owner: Ints
    #: How many rules there are, and how many of them are tables.
    count: int
    table_count: int
    #: The variables of a table, or the literals of a clause.
    member_start: Ints
    members: Ints
    #: Where each table's rows start in `Vectors.live`, and where its cells start.
    row_start: Ints
    cell_start: Ints
    #: Rows as value indices. A star on variable x is `value_count + x`, whose vector stays all ones.
    cells: Shorts
    #: The rules on each variable.
    on_start: Ints
    on: Ints
    #: A binary heap of the rules to revise, so that large tables wait until small ones have done their part.
    #: Its root is at place 1, and the children of place p are at 2p and 2p + 1.
    queue: Ints
    queue_size: int = 0
    queued: Flags
    #: Scratch space, zero between revisions: for each value and star, the OR of the vectors of its rows.
    support: Ints


class Vectors(Struct):
    #: The vector of each value, and then of each star.
    bits: Ints
    #: The vectors as the rules last saw them.
    propagated: Ints
    #: For each table, the rows whose vector is not yet zero.
    live: Ints
    live_count: Ints


@entry_point
def propagate_vectors(rules: Rules, vectors: Vectors) -> None:
    """Revise the rules on each variable whose vectors have changed, to a fixpoint."""
    for variable in range(rules.variable_count):
        _announce(rules, vectors, variable)
    while rules.queue_size:
        rule = _pop(rules)
        if rule < rules.table_count:
            _revise_table(rules, vectors, rule)
            for place in _member_places(rules, rule):
                _announce(rules, vectors, rules.members[place])
        elif _revise_clause(rules, vectors, rule):
            for place in _member_places(rules, rule):
                _announce(rules, vectors, rules.owner[rules.members[place] >> 1])
        # It counts as queued until here, so that it does not wake itself.
        rules.queued[rule] = False


@kernel
def _member_places(rules: Rules, rule: int) -> range:
    return range(rules.member_start[rule], rules.member_start[rule + 1])


@kernel
def _values_of(rules: Rules, variable: int) -> range:
    return range(rules.first[variable], rules.first[variable + 1])


@kernel
def _announce(rules: Rules, vectors: Vectors, variable: int) -> None:
    """Queue the rules on the variable, if one of its vectors has changed."""
    changed_bits = 0
    for value in _values_of(rules, variable):
        changed_bits |= vectors.bits[value] ^ vectors.propagated[value]
        vectors.propagated[value] = vectors.bits[value]
    if changed_bits:
        for place in range(rules.on_start[variable], rules.on_start[variable + 1]):
            rule = rules.on[place]
            if not rules.queued[rule]:
                _push(rules, rule)


@kernel
def _revise_table(rules: Rules, vectors: Vectors, table: int) -> None:
    """A row has the AND of its values' vectors, and a value keeps only the OR of its rows' vectors.

    A value loses only bits that none of its rows has, so no row's vector changes, and one pass is enough.
    """
    _collect_supports(rules, vectors, table)
    value_count = rules.first[rules.variable_count]
    for place in _member_places(rules, table):
        variable = rules.members[place]
        star = value_count + variable
        for value in _values_of(rules, variable):
            vectors.bits[value] &= rules.support[value] | rules.support[star]
            rules.support[value] = 0
        rules.support[star] = 0


@kernel
def _collect_supports(rules: Rules, vectors: Vectors, table: int) -> None:
    """Fill `support` from the table's live rows, and drop those whose vector has become zero."""
    arity = rules.member_start[table + 1] - rules.member_start[table]
    start = rules.row_start[table]
    live_count = 0
    for place in range(start, start + vectors.live_count[table]):
        row = vectors.live[place]
        first_cell = rules.cell_start[table] + row * arity
        vector = vectors.bits[rules.cells[first_cell]]
        if not vector:
            continue
        for column in range(1, arity):
            vector &= vectors.bits[rules.cells[first_cell + column]]
        if vector:
            vectors.live[start + live_count] = row
            live_count += 1
            for column in range(arity):
                rules.support[rules.cells[first_cell + column]] |= vector
    vectors.live_count[table] = live_count


@kernel
def _revise_clause(rules: Rules, vectors: Vectors, clause: int) -> bool:
    """Unit propagation: in the bits where only one literal is possible, make it true. False if none can be such."""
    possible_once = 0
    possible_twice = 0
    for place in _member_places(rules, clause):
        possible = _possible_bits(rules, vectors, rules.members[place])
        possible_twice |= possible_once & possible
        possible_once |= possible
    if possible_twice == _ALL_BITS:
        return False
    for place in _member_places(rules, clause):
        literal = rules.members[place]
        forced = _possible_bits(rules, vectors, literal) & ~possible_twice
        _make_true(rules, vectors, literal, forced)
    return True


@kernel
def _possible_bits(rules: Rules, vectors: Vectors, literal: int) -> int:
    """The bits in which some value satisfies the literal."""
    named = literal >> 1
    if not literal & 1:
        return vectors.bits[named]
    possible = 0
    for value in _values_of(rules, rules.owner[named]):
        if value != named:
            possible |= vectors.bits[value]
    return possible


@kernel
def _make_true(rules: Rules, vectors: Vectors, literal: int, bits: int) -> None:
    """Take these `bits` from the values that do not satisfy the literal."""
    named = literal >> 1
    if literal & 1:
        vectors.bits[named] &= ~bits
    else:
        for value in _values_of(rules, rules.owner[named]):
            if value != named:
                vectors.bits[value] &= ~bits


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
    """Take the least rule off the heap. The last one sinks from the root to its place."""
    least = rules.queue[1]
    last = rules.queue[rules.queue_size]
    rules.queue_size -= 1
    place = 1
    while 2 * place <= rules.queue_size:
        child = 2 * place
        if child < rules.queue_size and rules.queue[child + 1] < rules.queue[child]:
            child += 1
        if rules.queue[child] >= last:
            break
        rules.queue[place] = rules.queue[child]
        place = child
    rules.queue[place] = last
    return least
