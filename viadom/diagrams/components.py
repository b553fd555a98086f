"""Splits the open variables into components that share no open constraint, and knows a component that it has met.

A component's key says all that its solutions and their prices depend on: the domains of its variables, and what
the fixed variables have done to its constraints. Keys are compared in full, so no collision can change a result.

A key is a set of words. Each word states a nonzero fact about one *subject*, which is a value or a slot of a
constraint, and no subject has two words in one key.
"""

from viadom.diagrams.residual import (
    CLAUSE,
    DISTINCT,
    SUM,
    Residual,
    arity,
    degree,
    is_fixed,
    is_open,
    is_true,
    number_taken,
    set_degree,
)
from viadom.runtime.kernels import as_word, kernel
from viadom.runtime.structs import Bytes, Ints, Shorts, Struct, per

#: A component that is solved and has no counted variable is `UNCOUNTED`: all its solutions are one product.
UNSOLVED, SOLVED, FAILED, UNCOUNTED = range(4)

#: A word holds its subject in this many bits, and its fact above them.
_SUBJECT_BITS = 30
_SUBJECT_MASK = (1 << _SUBJECT_BITS) - 1
#: A domain takes one word for this many values, with a bit for each.
_VALUES_PER_WORD = 32
#: The fact that a domain is whole. It differs from every set of bits.
_ALL_VALUES = 1 << _VALUES_PER_WORD
_LOW_31 = (1 << 31) - 1
_NONE = -1


class Components(Struct):
    #: All variables. Those of a component lie together, and splitting it only shuffles them.
    members: Ints
    #: A component branches on its variable of the least rank.
    rank: Ints

    #: The components met so far. Number `n` has the words `key_start[n]` to `key_start[n + 1] - 1`, in any order.
    count: int = 0
    key_start: Ints
    keys: Ints
    key_count: int = 0
    status: Bytes

    #: A hash table with chaining. `bucket` has the first component of each chain, and `chained` the one after each
    #: component. Both hold its number plus 1, so that 0 ends a chain.
    digest: Shorts
    bucket: Shorts
    bucket_mask: int = 0
    chained: Shorts

    #: The key that is being made, by subject, so that another can be compared with it without sorting.
    current: Ints = per("subject")
    #: The members in their new order, during a split.
    found: Ints = per("variable")
    #: Each split is a new round. A variable or a constraint has been met if it bears the number of this round.
    round: int = 0
    variable_met: Ints = per("variable")
    constraint_met: Ints = per("constraint")


@kernel
def gather(residual: Residual, components: Components, seed: int, start: int) -> int:
    """List the component of the variable `seed` in `found` from `start` on, and make its key. Returns its end.

    This is a breadth-first search, whose queue is the list itself.
    """
    components.found[start] = seed
    components.variable_met[seed] = components.round
    place = start
    end = start + 1
    while place < end:
        variable = components.found[place]
        place += 1
        _describe_domain(residual, components, variable)
        _drop_settled_constraints(residual, variable)
        on_start = residual.on_start[variable]
        for entry in range(on_start, on_start + degree(residual, variable)):
            constraint = residual.on[entry]
            if components.constraint_met[constraint] != components.round:
                end = _visit_constraint(residual, components, constraint, end)
    return end


@kernel
def _visit_constraint(residual: Residual, components: Components, constraint: int, end: int) -> int:
    """Add its new open variables to `found`, and describe it in the key. Returns the new `end` of the list."""
    components.constraint_met[constraint] = components.round
    residual.work += arity(residual, constraint)
    has_fixed_variable = False
    for slot in range(residual.start[constraint], residual.start[constraint + 1]):
        variable = residual.variable[slot]
        if is_fixed(residual, variable):
            has_fixed_variable = True
        elif components.variable_met[variable] != components.round:
            components.variable_met[variable] = components.round
            components.found[end] = variable
            end += 1
    # If all its variables are in the component, their domains say all that there is to say.
    if has_fixed_variable:
        _describe_constraint(residual, components, constraint)
    return end


@kernel
def _drop_settled_constraints(residual: Residual, variable: int) -> None:
    """The open ones are moved to the front, so that the others cost nothing further down."""
    on = residual.on
    start = residual.on_start[variable]
    stop = start + degree(residual, variable)
    end = start
    for place in range(start, stop):
        if is_open(residual, on[place]):
            on[place], on[end] = on[end], on[place]
            end += 1
    if end < stop:
        set_degree(residual, variable, end - start)


@kernel
def _describe_domain(residual: Residual, components: Components, variable: int) -> None:
    first = residual.first[variable]
    stop = residual.first[variable + 1]
    residual.work += stop - first
    if residual.size[variable] == stop - first:
        _add_word(components, first, as_word(_ALL_VALUES))
        return
    for start in range(first, stop, _VALUES_PER_WORD):
        bits = 0
        for value in range(start, min(start + _VALUES_PER_WORD, stop)):
            bits = 2 * bits + residual.present[value]
        if bits:
            _add_word(components, start, bits)


@kernel
def _describe_constraint(residual: Residual, components: Components, constraint: int) -> None:
    """What its fixed variables have done to it. Each fact has 1 added, so that it is not 0."""
    kind = residual.kind[constraint]
    start = residual.start[constraint]
    if kind in (CLAUSE, DISTINCT):
        # Its fixed variables have done all that they can to the domains, so it only matters that it is open.
        _add_word(components, _slot_subject(residual, start), kind + 1)
    elif kind == SUM:
        _describe_sum(residual, components, constraint)
    else:
        # The valid rows of a table depend on the very values that were taken.
        for slot in range(start, residual.start[constraint + 1]):
            variable = residual.variable[slot]
            if is_fixed(residual, variable):
                _add_word(components, _slot_subject(residual, slot), residual.taken[variable] + 1)


@kernel
def _describe_sum(residual: Residual, components: Components, constraint: int) -> None:
    """Only the total of the fixed variables matters, and whether the literal is true.

    That takes two words. The sum has two slots for them, since it has both a fixed and an open variable.
    """
    start = residual.start[constraint]
    total = 0
    for slot in range(start, residual.start[constraint + 1]):
        if is_fixed(residual, residual.variable[slot]):
            total += number_taken(residual, slot)
    low_half = total & _LOW_31
    high_half = 2 * (total >> 31)
    if is_true(residual, residual.literal[constraint]):
        high_half += 1
    _add_word(components, _slot_subject(residual, start), low_half + 1)
    _add_word(components, _slot_subject(residual, start + 1), high_half + 1)


@kernel
def _slot_subject(residual: Residual, slot: int) -> int:
    """The slots are numbered on from the values."""
    return residual.first[residual.variable_count] + slot


@kernel
def _add_word(components: Components, subject: int, fact: int) -> None:
    word = (fact << _SUBJECT_BITS) | subject
    components.current[subject] = word
    components.keys[components.key_count] = word
    components.key_count += 1


@kernel
def identify(components: Components) -> int:
    """The number of the component whose key was just made. A new one is `UNSOLVED`."""
    start = components.key_start[components.count]
    stop = components.key_count
    digest = _digest(components, start, stop)
    number = _look_up(components, digest)
    for place in range(start, stop):
        components.current[components.keys[place] & _SUBJECT_MASK] = 0
    if number != _NONE:
        # Its key is stored already.
        components.key_count = start
        return number
    number = components.count
    components.count += 1
    components.key_start[number + 1] = stop
    components.digest[number] = digest
    add_to_bucket(components, number)
    return number


@kernel
def _digest(components: Components, start: int, stop: int) -> int:
    """A sum, so that the order of the words does not matter."""
    total = 0
    for place in range(start, stop):
        total += _hash_word(components.keys[place])
    return total & _LOW_31


@kernel
def _hash_word(word: int) -> int:
    """Multiply and shift, 31 bits at a time so that nothing overflows."""
    mixed = ((word & _LOW_31) * 0x5BD1E995 + (word >> 31) * 0x2545F491) >> 13
    folded = (mixed ^ (mixed >> 19)) & _LOW_31
    return (folded * 0x6C078965) >> 27


@kernel
def _look_up(components: Components, digest: int) -> int:
    """The known component that has the current key, or `_NONE`."""
    number = components.bucket[digest & components.bucket_mask] - 1
    while number != _NONE:
        if components.digest[number] == digest and _has_current_key(components, number):
            return number
        number = components.chained[number] - 1
    return _NONE


@kernel
def _has_current_key(components: Components, number: int) -> bool:
    start = components.key_start[number]
    stop = components.key_start[number + 1]
    current_length = components.key_count - components.key_start[components.count]
    if stop - start != current_length:
        return False
    for place in range(start, stop):
        word = components.keys[place]
        if components.current[word & _SUBJECT_MASK] != word:
            return False
    return True


@kernel
def add_to_bucket(components: Components, number: int) -> None:
    place = components.digest[number] & components.bucket_mask
    components.chained[number] = components.bucket[place]
    components.bucket[place] = number + 1
