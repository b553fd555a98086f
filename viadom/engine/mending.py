"""A pool of solutions, from which a sweep mends those that a click has broken.

A broken solution lies a few changes from a valid one that holds nearly the same values. To mend it is to make it the
reference, and patch that (`patching.py`) or, failing that, to run a repair that has no target. Either is cheaper than
a query for one of its values, which would assign that value, and propagate all that follows.

Each row is a whole solution of the whole network, helpers included, which is all that `repair.py` asks of a reference.
So a mended solution is as sound as any other. A mending that fails removes nothing.
"""

from viadom.engine.loading import assume_target
from viadom.engine.patching import Patches, patch_reference
from viadom.engine.search import solve
from viadom.engine.state import LOADED, NONE, SOLVED, State
from viadom.engine.trail import backtrack
from viadom.runtime.kernels import as_word, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Shorts, Struct, per

#: The conflicts that one mending may meet. They are too few for a restart.
_CONFLICTS = 8
#: The mendings that may prove nothing, before a sweep stops: this many, one for so many values, and one a success.
_SPARE_MENDINGS = 6
#: What a success adds to them: its own cost, and one more.
_BONUS = 2
#: A mending that takes a decision for each so many variables is a whole search, and a steered query would have proved
#: more. The spare mendings are then divided by this number too.
_FAR = 4


class Pool(Struct):
    #: A ring of `capacity` bit sets of values, in which `stored` solutions have been put so far.
    rows: Ints = per("pool word")
    word_count: int
    capacity: int
    stored: int = 0
    #: A sweep looks at the rows from the newest to the oldest. It has this many left, which follow the `row` in hand.
    rows_left: int = 0
    row: int = 0
    spare_mendings: int = 0
    patches: Patches
    #: The unproved values for which a row is mended, as a bit set.
    unproved: Ints = per("value word")


@kernel
def start_mending(pool: Pool, value_count: int) -> None:
    pool.rows_left = min(pool.stored, pool.capacity)
    pool.row = pool.stored % pool.capacity
    pool.spare_mendings = _SPARE_MENDINGS + value_count // _SPARE_MENDINGS


@kernel
def note_unproved_values(state: State, pool: Pool, unproved_count: Shorts, largest_count: int) -> None:
    """Only those of the variables that had at least half as many as any. The others come along with those."""
    for word in range(pool.word_count):
        pool.unproved[word] = 0
    for place in range(state.query.preferred_count):
        value = state.query.preferred[place]
        if 2 * unproved_count[state.domains.owner[value]] >= largest_count:
            pool.unproved[value >> 6] |= one_bit(value)


@kernel
def find_row_to_mend(state: State, pool: Pool) -> bool:
    """Move on to a row that holds an unproved value. False if there is none, or mending does not pay."""
    while pool.rows_left > 0 and pool.spare_mendings > 0 and state.query.preferred_count > 0:
        pool.rows_left -= 1
        pool.row = (pool.row + pool.capacity - 1) % pool.capacity
        state.work += pool.word_count // 4
        common = 0
        for word in range(pool.word_count):
            common |= pool.rows[pool.row * pool.word_count + word] & pool.unproved[word]
        if common:
            return True
    pool.rows_left = 0
    return False


@kernel
def mend_row(state: State, pool: Pool) -> int:
    """The outcome is that of `solve`. Its `REFUTED` means that the domains have no solution."""
    query = state.query
    backtrack(state, LOADED)
    _make_reference(state, pool)
    pool.spare_mendings -= 1
    state.repair.is_patching = True
    is_patched = patch_reference(state, pool.patches)
    state.repair.is_patching = False
    if is_patched:
        return SOLVED
    query.target = NONE
    assume_target(state)
    # Other rows hold the other unproved values, so steering would only undo what they have.
    query.has_preferences = False
    nodes_before = state.search.nodes
    outcome = solve(state, as_word(0), state.search.conflicts + _CONFLICTS)
    query.has_preferences = True
    if _FAR * (state.search.nodes - nodes_before) >= state.part.visible_count:
        # The bonus of a success may follow, and must not keep such mendings going.
        pool.spare_mendings = pool.spare_mendings // _FAR - _BONUS
    return outcome


@kernel
def _make_reference(state: State, pool: Pool) -> None:
    repair = state.repair
    for word in range(pool.word_count):
        bits = pool.rows[pool.row * pool.word_count + word]
        new = bits & ~repair.reference_bits[word]
        repair.reference_bits[word] = bits
        while new:
            value = 64 * word + lowest_bit(new)
            new ^= one_bit(value)
            repair.reference[state.domains.owner[value]] = value
    repair.has_reference = True
    repair.clean_until = 0
    state.work += pool.word_count + state.domains.removed_count


@kernel
def replace_row(state: State, pool: Pool) -> bool:
    """Whether the mended solution holds an unproved value. It replaces the broken one if it has kept any of its own."""
    mended = state.repair.reference_bits
    proved = 0
    kept = 0
    for word in range(pool.word_count):
        proved |= pool.unproved[word] & mended[word]
        kept |= pool.unproved[word] & mended[word] & pool.rows[pool.row * pool.word_count + word]
        pool.unproved[word] &= ~mended[word]
    if kept:
        _write_reference(state, pool, pool.row)
    if proved:
        pool.spare_mendings += _BONUS
    return proved != 0


@kernel
def add_row(state: State, pool: Pool) -> None:
    _write_reference(state, pool, pool.stored % pool.capacity)
    pool.stored += 1


@kernel
def _write_reference(state: State, pool: Pool, row: int) -> None:
    for word in range(pool.word_count):
        pool.rows[row * pool.word_count + word] = state.repair.reference_bits[word]
