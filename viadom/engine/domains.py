"""Changing domains, and undoing the changes. A kernel that returns False has met a wipe-out."""

from viadom.engine.state import BLOCK_BITS, NONE, Domains, Engine, Trail
from viadom.flat.primitives import FALSE, TRUE
from viadom.runtime.kernels import kernel, lowest_bit, one_bit


@kernel
def remove(domains: Domains, value: int) -> bool:
    if not domains.present[value]:
        return True
    variable = domains.owner[value]
    size = domains.size[variable] - 1
    if size == 0:
        return False
    here, end = domains.position[value], domains.first[variable] + size
    other = domains.dense[end]
    domains.dense[here], domains.position[other] = other, here
    domains.dense[end], domains.position[value] = value, end
    domains.size[variable], domains.changed[variable >> BLOCK_BITS] = size, True
    domains.present[value], domains.falsified[2 * value] = False, True
    if size == 1:
        domains.falsified[2 * domains.dense[end - 1] + 1] = True
    domains.bits[domains.bit[value] >> 6] ^= one_bit(domains.bit[value])
    domains.cause[value] = domains.agent
    domains.removed[domains.removed_count] = value
    domains.removed_count += 1
    return True


@kernel
def remove_bits(domains: Domains, variable: int, word: int, bits: int) -> bool:
    """Remove the values that are set in `bits`, which stands for one word of the variable's domain."""
    while bits:
        place = lowest_bit(bits)
        bits ^= one_bit(place)
        if not remove(domains, domains.first[variable] + 64 * word + place):
            return False
    return True


@kernel
def assign(domains: Domains, value: int) -> bool:
    if not domains.present[value]:
        return False
    variable = domains.owner[value]
    first = domains.first[variable]
    for place in range(first + domains.size[variable] - 1, first - 1, -1):
        if domains.dense[place] != value:
            remove(domains, domains.dense[place])
    return True


@kernel
def is_false(domains: Domains, literal: int) -> bool:
    return domains.falsified[literal] != 0


@kernel
def is_true(domains: Domains, literal: int) -> bool:
    return is_false(domains, literal ^ 1)


@kernel
def make_true(domains: Domains, literal: int) -> bool:
    if literal <= FALSE:
        return literal == TRUE
    return remove(domains, literal >> 1) if literal & 1 else assign(domains, literal >> 1)


@kernel
def other_value(domains: Domains, value: int) -> int:
    """Another present value of the same variable. There must be one."""
    first = domains.first[domains.owner[value]]
    return domains.dense[first + 1] if domains.dense[first] == value else domains.dense[first]


@kernel
def store(trail: Trail, cell: int, value: int) -> None:
    trail.saved_cell[trail.saved_count] = cell
    trail.saved_value[trail.saved_count] = trail.cells[cell]
    trail.saved_count += 1
    trail.cells[cell] = value


@kernel
def open_level(engine: Engine, decision: int) -> None:
    marks = engine.marks
    level = marks.level
    marks.removed_count[level] = engine.domains.removed_count
    marks.saved_count[level] = engine.trail.saved_count
    marks.failed_count[level] = engine.failed.count
    marks.cursor[level] = engine.search.cursor
    marks.decision[level] = decision
    marks.level = level + 1
    engine.domains.agent = NONE


@kernel
def backtrack(engine: Engine, level: int) -> None:
    """Return to the state in which `level` was left."""
    marks, domains, trail = engine.marks, engine.domains, engine.trail
    domains.agent = NONE
    if level >= marks.level:
        return
    for place in range(marks.removed_count[level], domains.removed_count):
        value = domains.removed[place]
        variable = domains.owner[value]
        domains.present[value], domains.falsified[2 * value] = True, False
        domains.falsified[2 * domains.dense[domains.first[variable]] + 1] = False
        domains.bits[domains.bit[value] >> 6] ^= one_bit(domains.bit[value])
        domains.size[variable] += 1
        domains.changed[variable >> BLOCK_BITS] = True
    for place in range(trail.saved_count - 1, marks.saved_count[level] - 1, -1):
        trail.cells[trail.saved_cell[place]] = trail.saved_value[place]
    domains.removed_count = domains.propagated = marks.removed_count[level]
    trail.saved_count = marks.saved_count[level]
    engine.failed.count = marks.failed_count[level]
    engine.search.cursor = marks.cursor[level]
    engine.search.clean = min(engine.search.clean, domains.removed_count)
    marks.level = level


@kernel
def candidate(engine: Engine, variable: int) -> int:
    """The value of the last solution while it is present, and any other after that. See `repair.py`."""
    value, domains = engine.search.reference[variable], engine.domains
    return value if domains.present[value] else domains.dense[domains.first[variable]]


@kernel
def candidate_satisfies(engine: Engine, literal: int) -> bool:
    if literal <= FALSE:
        return literal == TRUE
    return (candidate(engine, engine.domains.owner[literal >> 1]) == literal >> 1) != (literal & 1 == 1)
