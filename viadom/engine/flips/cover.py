"""Proves or removes all wanted values. It first mends the solutions that proved them last time.

A click contradicts nearly every known solution, but each lies a few flips from one that is valid and holds nearly the
same values. So a pool of solutions is kept. Each that holds enough wanted values is mended in its place, and only the
values that are then left get a query and a solution of their own.

This is sound whatever the pool holds, provided that each row is a solution of the network. A row proves values only
after a search has brought it within the domains, and a row is overwritten only with a solution. A value is removed
only after its own search has refuted it. Steering never removes one, since it fails under assumptions of its own.
"""

from viadom.engine.flips.queries import (
    Queries,
    adopt_solution,
    assume,
    continue_query,
    next_wanted,
    remove_value,
    start_query,
    steer,
)
from viadom.engine.flips.search import WIPED_OUT, keep
from viadom.engine.flips.state import NO_VALUE, Flips, copy_set, occurrences
from viadom.engine.state import NONE, OUT_OF_CONFLICTS, PAUSED, REFUTED, SOLVED
from viadom.runtime.kernels import as_word, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Ints, Shorts, Struct, per

#: The most solutions that one call hands back.
MOST_FOUND = 64
#: A row is mended only if it holds a wanted value for each so many clauses that its mending must read.
_WORTH_OF_A_VALUE = 2000


class Cover(Struct):
    queries: Queries
    #: The pool: a ring of `capacity` sets of values, in which `stored` solutions have been put so far.
    rows: Ints = per("pool word")
    capacity: int
    stored: int = 0
    #: The rows are looked at from the newest to the oldest. This many have been.
    rows_seen: int = 0
    #: Then the wanted values are, in order, from this one on.
    next_value: int = 0
    #: All wanted values lie in these words.
    first_word: int = 0
    stop_word: int = 0
    #: The search in hand, if one `is_searching`: it mends this `row`, or else is for this `target`.
    is_searching: int = 0
    row: int = NONE
    target: int = NO_VALUE
    #: Assignments that hold in every query but those on their own variable. With any, the pool is left alone.
    held: Shorts = per("variable")
    held_count: int = 0
    #: What this call has done: its solutions, how many of them are mended ones, and its refutations.
    found: Ints = per("found word")
    found_count: int = 0
    mended_count: int = 0
    refutations: int = 0


@kernel
def start_cover(cover: Cover) -> None:
    cover.rows_seen = cover.capacity if cover.held_count else 0
    cover.next_value = 0
    cover.is_searching = False
    cover.first_word = 0
    cover.stop_word = cover.queries.flips.formula.word_count
    _trim_wanted_words(cover)


@kernel
def continue_cover(cover: Cover, pause_at: int) -> int:
    """`SOLVED` once each value has had its turn, and `REFUTED` after a wipe-out. Hard values stay wanted.

    `OUT_OF_CONFLICTS` says that the network is too hard to go on.
    """
    queries = cover.queries
    cover.found_count = 0
    cover.mended_count = 0
    cover.refutations = 0
    while cover.found_count < MOST_FOUND and queries.flips.work < pause_at:
        if not cover.is_searching and not (_start_mending(cover) or _start_for_a_value(cover)):
            return SOLVED
        outcome = _continue_search(cover, pause_at)
        cover.is_searching = outcome == PAUSED
        if outcome == PAUSED:
            break
        if outcome == SOLVED:
            _credit_solution(cover)
        elif outcome == OUT_OF_CONFLICTS:
            if queries.patience < 0:
                return OUT_OF_CONFLICTS
        else:
            cover.refutations += 1
            if cover.held_count:
                # `engine/sweeping.py` says why a target that fails under held values can be removed.
                if not remove_value(queries, cover.target):
                    return REFUTED
            elif outcome == WIPED_OUT:
                return REFUTED
    return PAUSED


@kernel
def _continue_search(cover: Cover, pause_at: int) -> int:
    """At its start, the held values are assumed."""
    if not cover.is_searching:
        for place in range(cover.held_count):
            value = cover.held[place]
            if value >> 1 != cover.target >> 1 and not assume(cover.queries, value):
                keep(cover.queries.flips)
                return REFUTED
    return continue_query(cover.queries, pause_at)


@kernel
def _start_mending(cover: Cover) -> bool:
    """False if no row is left that is worth it."""
    flips = cover.queries.flips
    words = flips.formula.word_count
    while cover.rows_seen < min(cover.stored, cover.capacity) and cover.first_word < cover.stop_word:
        cover.rows_seen += 1
        row = (cover.stored - cover.rows_seen) % cover.capacity
        if _is_worth_mending(cover, row * words):
            for word in range(words):
                flips.candidate[word] = cover.rows[row * words + word]
            cover.row = row
            cover.target = NO_VALUE
            start_query(cover.queries, as_word(NO_VALUE))
            return True
    return False


@kernel
def _is_worth_mending(cover: Cover, row_at: int) -> bool:
    queries = cover.queries
    formula = queries.flips.formula
    gains = 0
    for word in range(cover.first_word, cover.stop_word):
        gains |= cover.rows[row_at + word] & queries.wanted[word] & queries.allowed[word]
    if not gains:
        return False

    cost = 0
    for word in range(formula.word_count):
        lost = cover.rows[row_at + word] & ~queries.allowed[word]
        while lost:
            value = 64 * word + lowest_bit(lost)
            lost ^= one_bit(value)
            cost += occurrences(formula, value)
    for word in range(cover.first_word, cover.stop_word):
        gains = cover.rows[row_at + word] & queries.wanted[word] & queries.allowed[word]
        while gains:
            gains ^= one_bit(lowest_bit(gains))
            cost -= _WORTH_OF_A_VALUE
            if cost <= 0:
                return True
    return False


@kernel
def _start_for_a_value(cover: Cover) -> bool:
    """False if each has had its turn."""
    queries = cover.queries
    # A row that is stored from now on needs no mending.
    cover.rows_seen = cover.capacity
    cover.row = NONE
    cover.target = next_wanted(queries, cover.next_value)
    if cover.target == NO_VALUE:
        return False
    cover.next_value = cover.target + 1
    copy_set(queries.flips.formula, queries.latest, queries.flips.candidate)
    start_query(queries, cover.target)
    return True


@kernel
def _credit_solution(cover: Cover) -> None:
    queries = cover.queries
    flips = queries.flips
    if cover.row != NONE:
        _write_candidate(flips, cover.rows, cover.row)
    elif not cover.held_count:
        steer(queries)
        _write_candidate(flips, cover.rows, cover.stored % cover.capacity)
        cover.stored += 1
    adopt_solution(queries)
    proved = 0
    for word in range(cover.first_word, cover.stop_word):
        proved |= queries.wanted[word] & flips.candidate[word]
        queries.wanted[word] &= ~flips.candidate[word]
    if proved:
        _write_candidate(flips, cover.found, cover.found_count)
        cover.found_count += 1
        if cover.row != NONE:
            cover.mended_count += 1
        _trim_wanted_words(cover)


@kernel
def _write_candidate(flips: Flips, rows: Ints, row: int) -> None:
    words = flips.formula.word_count
    flips.work += words // 4
    for word in range(words):
        rows[row * words + word] = flips.candidate[word]


@kernel
def _trim_wanted_words(cover: Cover) -> None:
    wanted = cover.queries.wanted
    while cover.first_word < cover.stop_word and not wanted[cover.first_word]:
        cover.first_word += 1
    while cover.first_word < cover.stop_word and not wanted[cover.stop_word - 1]:
        cover.stop_word -= 1
