"""One query: a solution within the domains, as near to a known solution as can be, and then steered."""

from viadom.engine.flips.learnt import forget_learnt, make_room_to_learn
from viadom.engine.flips.propagation import propagate
from viadom.engine.flips.search import WIPED_OUT, begin, examine_all_clauses, keep, search, undo
from viadom.engine.flips.state import NO_CLAUSE, NO_VALUE, Flips, add, copy_set, discard, has
from viadom.engine.flips.trail import assign, is_certain
from viadom.engine.state import OUT_OF_CONFLICTS, PAUSED, SOLVED
from viadom.runtime.kernels import as_word, kernel, lowest_bit, one_bit
from viadom.runtime.structs import Bytes, Ints, Struct, per

#: More conflicts than any search meets.
_ENDLESS = 1 << 60
#: Conflicts that may be spent on adding one wanted value to a solution.
_STEERING_CONFLICTS = 5
#: After this many failures, a value is left to a query of its own. It is probably in no solution.
_STEERING_FAILURES = 3
#: Steering one solution may take this much work for each member of the formula.
_STEERING_WORK = 16
#: It cannot pause for a look at the clock, so on a very long formula it stops here.
_MOST_STEERING_WORK = 32_000_000
#: A query may take `2 ** patience` work for each member of the formula. A success raises the patience by one, up to
#: the most, and a failure lowers it by two. So on a network that is too hard for flips, they soon cost next to nothing.
_MOST_PATIENCE = 6
#: In the limits for each member, a formula counts as this much longer than it is.
_PADDING = 1000


class Queries(Struct):
    """What lasts from one search to the next."""

    flips: Flips
    #: The caller's domains, and the values that it would like to see in solutions.
    given: Ints = per("word")
    wanted: Ints = per("word")
    #: If `is_loaded`: the domains that were given last, and what propagation and refutations have left of them.
    loaded: Ints = per("word")
    allowed: Ints = per("word")
    is_loaded: int = 0
    #: Whether the last search assumed more than the domains, so that what it has learnt holds for no other.
    has_assumed: int = 0
    #: The last solution, if there `has_been` one.
    latest: Ints = per("word")
    has_been: int = 0
    #: How often steering has failed to add each value, under the loaded domains.
    failures: Bytes = per("value")
    patience: int = _MOST_PATIENCE
    #: What `flips.work` will be when the present search is given up.
    give_up_at: int = 0


# The domains


@kernel
def load_domains(queries: Queries) -> bool:
    """Bring `allowed` within `given`. False after a wipe-out.

    If they have only shrunk, what was propagated is kept.
    """
    flips = queries.flips
    formula = flips.formula
    # A time limit may have cut the last search short.
    keep(flips)
    grown = 0
    changed = 0
    for word in range(formula.word_count):
        grown |= queries.given[word] & ~queries.loaded[word]
        changed |= queries.given[word] ^ queries.loaded[word]
    if queries.is_loaded and not changed:
        return True
    if grown or not queries.is_loaded:
        forget_learnt(flips)
        for word in range(formula.word_count):
            queries.allowed[word] = -1
    for value in range(2 * formula.variable_count):
        queries.failures[value] = 0
    copy_set(formula, queries.given, queries.loaded)

    _begin_within_allowed(queries, as_word(NO_VALUE))
    for word in range(formula.word_count):
        lost = queries.allowed[word] & ~(queries.given[word] & formula.permitted[word])
        while lost:
            value = 64 * word + lowest_bit(lost)
            lost ^= one_bit(value)
            if value < 2 * formula.variable_count and not _rule_out(flips, value):
                queries.is_loaded = False
                return False
    return _adopt_removals(queries)


@kernel
def remove_value(queries: Queries, value: int) -> bool:
    """One that has failed under assumptions. False after a wipe-out."""
    _begin_within_allowed(queries, as_word(NO_VALUE))
    if not _rule_out(queries.flips, value):
        return False
    is_consistent = _adopt_removals(queries)
    # It is in a solution of the loaded domains, for all we know. So domains that still have it must count as wider.
    discard(queries.loaded, value)
    return is_consistent


@kernel
def _begin_within_allowed(queries: Queries, target: int) -> None:
    flips = queries.flips
    if queries.has_assumed:
        forget_learnt(flips)
        queries.has_assumed = False
    make_room_to_learn(flips)
    flips.work += flips.formula.word_count
    copy_set(flips.formula, queries.allowed, flips.possible)
    begin(flips, target)


@kernel
def _rule_out(flips: Flips, value: int) -> bool:
    """False if it is the last value of its variable."""
    if not has(flips.possible, value ^ 1):
        return False
    assign(flips, value ^ 1, as_word(NO_CLAUSE))
    return True


@kernel
def _adopt_removals(queries: Queries) -> bool:
    flips = queries.flips
    is_consistent = propagate(flips) == NO_CLAUSE
    keep(flips)
    copy_set(flips.formula, flips.possible, queries.allowed)
    queries.is_loaded = is_consistent
    return is_consistent


# The search


@kernel
def start_query(queries: Queries, target: int) -> None:
    """The candidate must be a solution, within any domains, if there `has_been` one."""
    flips = queries.flips
    formula = flips.formula
    _begin_within_allowed(queries, target)
    queries.give_up_at = flips.work + ((formula.length + _PADDING) << max(queries.patience, 0))
    if not queries.has_been:
        for word in range(formula.word_count):
            flips.candidate[word] = 0
        for variable in range(formula.variable_count):
            add(flips.candidate, 2 * variable)
    for word in range(formula.word_count):
        lost = flips.candidate[word] & ~queries.allowed[word]
        while lost:
            value = 64 * word + lowest_bit(lost)
            lost ^= one_bit(value)
            assign(flips, value ^ 1, as_word(NO_CLAUSE))
    # Those follow from the domains, which are propagated already. Their flips are still to be examined.
    flips.propagated = flips.trail_count
    if not queries.has_been:
        examine_all_clauses(flips)


@kernel
def assume(queries: Queries, value: int) -> bool:
    """After `start_query`: this query alone requires the value too. False if it is impossible."""
    flips = queries.flips
    queries.has_assumed = True
    if not has(flips.possible, value):
        return False
    if not is_certain(flips, value):
        assign(flips, value, as_word(NO_CLAUSE))
    return True


@kernel
def continue_query(queries: Queries, pause_at: int) -> int:
    """As `search`, with `OUT_OF_CONFLICTS` if it is given up. What it finds to be in no solution leaves `allowed`."""
    flips = queries.flips
    outcome = search(flips, as_word(_ENDLESS), min(pause_at, queries.give_up_at))
    if outcome == PAUSED:
        if flips.work < queries.give_up_at:
            return PAUSED
        outcome = OUT_OF_CONFLICTS
    keep(flips)
    if outcome == OUT_OF_CONFLICTS:
        queries.patience = max(queries.patience - 2, -1)
        return outcome
    queries.patience = min(queries.patience + 1, _MOST_PATIENCE)
    if queries.has_assumed:
        return outcome
    if outcome == WIPED_OUT:
        queries.is_loaded = False
    else:
        copy_set(flips.formula, flips.possible, queries.allowed)
    return outcome


@kernel
def adopt_solution(queries: Queries) -> None:
    flips = queries.flips
    copy_set(flips.formula, flips.candidate, queries.latest)
    queries.has_been = True


# Steering


@kernel
def next_wanted(queries: Queries, start: int) -> int:
    """The first value from `start` on that is wanted and allowed, or `NO_VALUE`."""
    from_start = -1 << (start & 63)
    for word in range(start >> 6, queries.flips.formula.word_count):
        values = queries.wanted[word] & queries.allowed[word] & from_start
        if values:
            return 64 * word + lowest_bit(values)
        from_start = -1
    return NO_VALUE


@kernel
def steer(queries: Queries) -> None:
    """After a query that is solved: add one wanted value after another to the candidate, which stays a solution.

    Each value that it has come to hold stays assigned, with what follows from that, so later ones cannot undo it.
    """
    flips = queries.flips
    allowance = _STEERING_WORK * (flips.formula.length + _PADDING)
    stop_at = flips.work + min(allowance, _MOST_STEERING_WORK)
    value = next_wanted(queries, as_word(0))
    if value != NO_VALUE and flips.target != NO_VALUE and not is_certain(flips, flips.target):
        _try_to_add(queries, flips.target, stop_at)
    while value != NO_VALUE and flips.work < stop_at:
        is_open = has(flips.possible, value) and has(flips.possible, value ^ 1)
        is_promising = has(flips.candidate, value) or queries.failures[value] < _STEERING_FAILURES
        if is_open and is_promising and not _try_to_add(queries, value, stop_at):
            queries.failures[value] += 1
            # The candidate holds the opposite, so this succeeds. What follows from it spares later attempts.
            _try_to_add(queries, value ^ 1, stop_at)
        value = next_wanted(queries, value + 1)


@kernel
def _try_to_add(queries: Queries, value: int, stop_at: int) -> bool:
    flips = queries.flips
    begin(flips, as_word(NO_VALUE))
    assume(queries, value)
    if search(flips, flips.conflicts + _STEERING_CONFLICTS, stop_at) != SOLVED:
        undo(flips)
        forget_learnt(flips)
        return False
    keep(flips)
    make_room_to_learn(flips)
    return True
