"""Splits the open variables into components that share no open constraint, and knows a component that it has met.

A component's key says all that its solutions and their prices depend on: the domains of its variables, and what
the fixed variables have done to its constraints. Keys are compared in full, so no collision can change a result.
"""

from viadom.diagrams.reduction import number_taken
from viadom.diagrams.residual import CLAUSE, DISTINCT, SUM, Residual, is_true, set_left
from viadom.runtime.kernels import as_word, kernel
from viadom.runtime.structs import Bytes, Ints, Shorts, Struct, per

#: A component that is solved and has no counted variable is `UNCOUNTED`: all its solutions are one product.
UNSOLVED, SOLVED, FAILED, UNCOUNTED = range(4)
#: A word of a key holds its subject, which is a value or a slot, in this many bits, and 32 bits about it above them.
SUBJECT_BITS = 30
_SUBJECT, _LOW_31, _ALL_VALUES = (1 << SUBJECT_BITS) - 1, (1 << 31) - 1, 1 << 32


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
    digest: Shorts
    #: Chains of the components with like digests, each as its number plus 1.
    bucket: Shorts
    bucket_mask: int = 0
    chained: Shorts

    #: The key that is being made, by subject.
    current: Ints = per("subject")
    found: Ints = per("variable")
    variable_met: Ints = per("variable")
    constraint_met: Ints = per("constraint")
    round: int = 0


@kernel
def gather(residual: Residual, components: Components, seed: int, place: int) -> int:
    """List the component of the variable `seed` in `found` from `place` on, and begin its key. Returns its end."""
    components.found[place], components.variable_met[seed], end = seed, components.round, place + 1
    while place < end:
        variable, place = components.found[place], place + 1
        _describe_domain(residual, components, variable)
        start = residual.on_start[variable]
        for entry in range(start, start + _open_constraints(residual, variable)):
            constraint = residual.on[entry]
            if components.constraint_met[constraint] == components.round:
                continue
            components.constraint_met[constraint], has_fixed = components.round, False
            residual.work += residual.start[constraint + 1] - residual.start[constraint]
            for slot in range(residual.start[constraint], residual.start[constraint + 1]):
                other = residual.variable[slot]
                if residual.size[other] == 1:
                    has_fixed = True
                elif components.variable_met[other] != components.round:
                    components.found[end], components.variable_met[other] = other, components.round
                    end += 1
            if has_fixed:
                _describe_constraint(residual, components, constraint)
    return end


@kernel
def _open_constraints(residual: Residual, variable: int) -> int:
    """Their number. They are moved to the front, so that settled ones cost nothing further down."""
    on, start, counter = residual.on, residual.on_start[variable], residual.constraint_count + variable
    kept = start
    for place in range(start, start + residual.left[counter]):
        if residual.left[on[place]]:
            on[place], on[kept] = on[kept], on[place]
            kept += 1
    if kept - start < residual.left[counter]:
        set_left(residual, counter, kept - start)
    return kept - start


@kernel
def _describe_domain(residual: Residual, components: Components, variable: int) -> None:
    first, stop = residual.first[variable], residual.first[variable + 1]
    residual.work += stop - first
    if residual.size[variable] == stop - first:
        _say(components, first, as_word(_ALL_VALUES))
        return
    for start in range(first, stop, 32):
        bits = 0
        for value in range(start, min(start + 32, stop)):
            bits = 2 * bits + residual.present[value]
        if bits:
            _say(components, start, bits)


@kernel
def _describe_constraint(residual: Residual, components: Components, constraint: int) -> None:
    kind, start, stop = residual.kind[constraint], residual.start[constraint], residual.start[constraint + 1]
    slots = residual.first[residual.variable_count]
    if kind in (CLAUSE, DISTINCT):
        # Their fixed variables have done all that they can to the domains.
        _say(components, slots + start, kind + 1)
    elif kind == SUM:
        total, literal = 0, residual.literal[constraint]
        for slot in range(start, stop):
            total += number_taken(residual, slot) if residual.size[residual.variable[slot]] == 1 else 0
        _say(components, slots + start, (total & _LOW_31) + 1)
        _say(components, slots + start + 1, 2 * (total >> 31) + is_true(residual, literal) + 1)
    else:
        for slot in range(start, stop):
            variable = residual.variable[slot]
            if residual.size[variable] == 1:
                _say(components, slots + slot, residual.taken[variable] + 1)


@kernel
def _say(components: Components, subject: int, news: int) -> None:
    components.keys[components.key_count] = components.current[subject] = news << SUBJECT_BITS | subject
    components.key_count += 1


@kernel
def identify(components: Components) -> int:
    """The number of the component whose key was just made. A new one is `UNSOLVED`."""
    start, stop, digest = components.key_start[components.count], components.key_count, 0
    for place in range(start, stop):
        digest += _scrambled(components.keys[place])
    digest &= _LOW_31
    number = components.bucket[digest & components.bucket_mask] - 1
    while number >= 0 and not (components.digest[number] == digest and _is_current(components, number)):
        number = components.chained[number] - 1
    for place in range(start, stop):
        components.current[components.keys[place] & _SUBJECT] = 0
    if number >= 0:
        components.key_count = start
        return number
    number, components.count = components.count, components.count + 1
    components.key_start[number + 1], components.digest[number] = stop, digest
    _chain(components, number)
    return number


@kernel
def _scrambled(word: int) -> int:
    word = ((word & _LOW_31) * 0x5BD1E995 + (word >> 31) * 0x2545F491) >> 13
    return ((word ^ word >> 19) & _LOW_31) * 0x6C078965 >> 27


@kernel
def _is_current(components: Components, number: int) -> bool:
    start, stop = components.key_start[number], components.key_start[number + 1]
    if stop - start != components.key_count - components.key_start[components.count]:
        return False
    for place in range(start, stop):
        if components.current[components.keys[place] & _SUBJECT] != components.keys[place]:
            return False
    return True


@kernel
def _chain(components: Components, number: int) -> None:
    place = components.digest[number] & components.bucket_mask
    components.chained[number], components.bucket[place] = components.bucket[place], number + 1


@kernel
def fill_buckets(components: Components) -> None:
    for number in range(components.count):
        _chain(components, number)
