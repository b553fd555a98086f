"""Binary tables as bit matrices, revised a word at a time (Lecoutre and Vion, 2008). They keep no state."""

from viadom.oracles.mac.domains import remove_bits
from viadom.oracles.mac.state import Engine
from viadom.runtime.kernels import kernel


@kernel
def revise(engine: Engine, slot: int, other: int) -> bool:
    """Remove the values of the slot `other` that no value of `slot` allows."""
    domains, matrices = engine.domains, engine.matrices
    variable, revised = engine.propagators.variable[slot], engine.propagators.variable[other]
    first, bits = domains.first[variable], domains.bits_start[revised]
    words = domains.bits_start[revised + 1] - bits
    engine.work += words * domains.size[variable]
    for word in range(words):
        unsupported, rows = domains.bits[bits + word], matrices.rows_at[slot] + word
        for place in range(first, first + domains.size[variable]):
            unsupported &= ~matrices.rows[rows + domains.dense[place] * words]
            if not unsupported:
                break
        if unsupported and not remove_bits(domains, revised, word, unsupported):
            return False
    return True


@kernel
def allowed_word(engine: Engine, slot: int, value: int, partner: int, word: int) -> int:
    """One word of the values of the variable `partner` that go with this value of `slot`."""
    words = engine.domains.bits_start[partner + 1] - engine.domains.bits_start[partner]
    return engine.matrices.rows[engine.matrices.rows_at[slot] + value * words + word]
