"""Reading and changing domains. A kernel that changes one returns False if it meets a wipe-out.

A domain never becomes empty: the removal of its last value is refused.
"""

from viadom.engine.state import BLOCK_BITS, Domains
from viadom.flat.primitives import FALSE, TRUE
from viadom.runtime.kernels import kernel, lowest_bit, one_bit


@kernel
def declared_values(domains: Domains, variable: int) -> range:
    """All values of the variable, present or not."""
    return range(domains.first[variable], domains.first[variable + 1])


@kernel
def present_places(domains: Domains, variable: int) -> range:
    """The places in `domains.dense` of the variable's present values."""
    first = domains.first[variable]
    return range(first, first + domains.size[variable])


@kernel
def present_places_backwards(domains: Domains, variable: int) -> range:
    """For a loop that removes values. A removal swaps with the last place, which such a loop has passed."""
    first = domains.first[variable]
    return range(first + domains.size[variable] - 1, first - 1, -1)


@kernel
def any_value(domains: Domains, variable: int) -> int:
    """A present value. If the variable is fixed, this is its value."""
    return domains.dense[domains.first[variable]]


@kernel
def other_value(domains: Domains, value: int) -> int:
    """Another present value of the same variable. There must be one."""
    first = domains.first[domains.owner[value]]
    if domains.dense[first] == value:
        return domains.dense[first + 1]
    return domains.dense[first]


@kernel
def remove(domains: Domains, value: int) -> bool:
    if not domains.present[value]:
        return True
    variable = domains.owner[value]
    size = domains.size[variable] - 1
    if size == 0:
        return False

    # Swap it with the last present value, so that backtracking has only to raise the size.
    place = domains.position[value]
    last_place = domains.first[variable] + size
    last_value = domains.dense[last_place]
    domains.dense[place] = last_value
    domains.position[last_value] = place
    domains.dense[last_place] = value
    domains.position[value] = last_place
    domains.size[variable] = size

    domains.block_changed[variable >> BLOCK_BITS] = True
    domains.present[value] = False
    domains.falsified[2 * value] = True
    if size == 1:
        only_value = domains.dense[last_place - 1]
        domains.falsified[2 * only_value + 1] = True
    bit = domains.bit[value]
    domains.bits[bit >> 6] ^= one_bit(bit)

    domains.cause[value] = domains.current_cause
    domains.removed[domains.removed_count] = value
    domains.removed_count += 1
    return True


@kernel
def restore(domains: Domains, value: int) -> None:
    """Undo a removal. The domain is right again once all its later removals are undone too, in any order."""
    variable = domains.owner[value]
    domains.present[value] = True
    domains.falsified[2 * value] = False
    # If the variable was fixed, it is open again.
    domains.falsified[2 * any_value(domains, variable) + 1] = False
    bit = domains.bit[value]
    domains.bits[bit >> 6] ^= one_bit(bit)
    domains.size[variable] += 1
    domains.block_changed[variable >> BLOCK_BITS] = True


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
    for place in present_places_backwards(domains, domains.owner[value]):
        if domains.dense[place] != value:
            remove(domains, domains.dense[place])
    return True


@kernel
def is_false(domains: Domains, literal: int) -> bool:
    """For a literal that is not a constant."""
    return domains.falsified[literal] != 0


@kernel
def is_true(domains: Domains, literal: int) -> bool:
    """For a literal that is not a constant."""
    return domains.falsified[literal ^ 1] != 0


@kernel
def satisfies(value: int, literal: int) -> bool:
    """Whether the literal holds when its variable takes this value."""
    if literal & 1:
        return value != literal >> 1
    return value == literal >> 1


@kernel
def satisfying_value(domains: Domains, literal: int) -> int:
    """A present value under which the literal holds. The literal must not be false."""
    if literal & 1:
        return other_value(domains, literal >> 1)
    return literal >> 1


@kernel
def make_true(domains: Domains, literal: int) -> bool:
    """The literal can be one of the constants `TRUE` and `FALSE`, which are negative."""
    if literal <= FALSE:
        return literal == TRUE
    if literal & 1:
        return remove(domains, literal >> 1)
    return assign(domains, literal >> 1)
