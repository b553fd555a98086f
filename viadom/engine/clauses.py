"""Unit propagation with two watched literals (Moskewicz et al., 2001).

Rule: l1 or l2 or ... or ln. When all literals but one are false, that one is made true.

The literal `2 * v` says that the value v is taken, and `2 * v + 1` that it is not. If the literals are on different
variables, the rule is GAC: while two are not false, either can satisfy the clause whatever the other variables take.

A clause watches its first two literals, and is visited only when one of those becomes false. It then watches
another that is not false. If there is none, the rule applies, and satisfies the clause, so one visit is enough.
Backtracking makes no literal false, so the watches need no trail.

Each watch carries a blocker: another literal of the clause. While that is true, the clause need not be read.
The blocker of a binary clause is its other literal, so such a clause is never read at all.
"""

from viadom.engine.candidate import candidate_satisfies
from viadom.engine.domains import is_false, is_true, make_true, satisfies, satisfying_value
from viadom.engine.state import FIRST_BUMP, NO_CONFLICT, NONE, Clauses, State
from viadom.engine.structure import clause_of, is_clause_active, literal_places
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints

_BLOCKER_BITS = 0xFFFFFFFF


@kernel
def start_clause(state: State, clause: int) -> bool:
    """Apply a clause if it is too short to watch. False after a wipe-out."""
    clauses = state.clauses
    head = clauses.start[clause]
    length = clauses.start[clause + 1] - head
    state.domains.current_cause = -2 - clause
    if length == 0:
        return False
    if length == 1:
        return make_true(state.domains, clauses.literals[head])
    return True


@kernel
def propagate_clauses(state: State, falsified: int) -> bool:
    """Visit the clauses that watch a literal that has just become false. False after a wipe-out."""
    clauses = state.clauses
    domains = state.domains
    start = clauses.occurs_start[falsified]
    stop = start + clauses.watch_count[falsified]
    state.work += stop - start
    place = start
    is_consistent = True
    while is_consistent and place < stop:
        code = clauses.watches[place] >> 32
        other = clauses.watches[place] & _BLOCKER_BITS
        clause = clause_of(code)
        if is_true(domains, other) or not is_clause_active(state, clause):
            place += 1
            continue
        is_binary = code < 0
        if not is_binary:
            other = _other_watched_literal(clauses, clause, falsified)
            if not is_true(domains, other) and _move_watch(state, clause, falsified, other):
                # The last watch of the list fills the gap, and is visited next.
                stop -= 1
                clauses.watches[place] = clauses.watches[stop]
                continue
            clauses.watches[place] = code << 32 | other
        # Either `other` is true already, or all the rest are false.
        domains.current_cause = -2 - clause
        is_consistent = make_true(domains, other)
        place += 1
    clauses.watch_count[falsified] = stop - start
    return is_consistent


@kernel
def _other_watched_literal(clauses: Clauses, clause: int, watched: int) -> int:
    """`watched` is one of the first two literals, so it cancels out."""
    head = clauses.start[clause]
    return clauses.literals[head] ^ clauses.literals[head + 1] ^ watched


@kernel
def _move_watch(state: State, clause: int, falsified: int, other: int) -> bool:
    """Watch a literal that is not false in place of `falsified`. False if there is none."""
    clauses = state.clauses
    head = clauses.start[clause]
    for place in range(head + 2, clauses.start[clause + 1]):
        literal = clauses.literals[place]
        if not is_false(state.domains, literal):
            clauses.literals[head] = other
            clauses.literals[head + 1] = literal
            clauses.literals[place] = falsified
            _watch(clauses, literal, clause, other)
            return True
    return False


@kernel
def _watch(clauses: Clauses, literal: int, code: int, blocker: int) -> None:
    place = clauses.occurs_start[literal] + clauses.watch_count[literal]
    # Run as plain Python, the two can be 32-bit numbers, which the shift would overflow.
    clauses.watches[place] = int(code) << 32 | int(blocker)
    clauses.watch_count[literal] += 1


@kernel
def mend_clause(state: State, clause: int) -> int:
    """For repair: `NONE` if the candidate satisfies the clause, or else a value that does, a preferred one if any."""
    prefer = state.query.prefer
    decision = NONE
    for place in literal_places(state.clauses, clause):
        literal = state.clauses.literals[place]
        if candidate_satisfies(state, literal):
            return NONE
        if not is_false(state.domains, literal):
            value = satisfying_value(state.domains, literal)
            if decision == NONE or (prefer[value] and not prefer[decision]):
                decision = value
    return decision


@kernel
def clause_conflict(state: State, clause: int, value: int) -> int:
    """For FVC: present values of the other variables that violate the clause together with the failed `value`."""
    domains = state.domains
    size = 0
    for place in literal_places(state.clauses, clause):
        literal = state.clauses.literals[place]
        state.work += 1
        if domains.owner[literal >> 1] == domains.owner[value]:
            if satisfies(value, literal):
                return NO_CONFLICT
        elif is_true(domains, literal):
            return NO_CONFLICT
        else:
            state.failed.conflict[size] = satisfying_value(domains, literal ^ 1)
            size += 1
    return size


@kernel
def lay_out_clauses(state: State, start: Ints, literals: Ints) -> None:
    """Fill `state.clauses` from the arrays of the flat network."""
    _copy_literals(state, start, literals)
    _make_room_for_occurrences(state)
    _list_occurrences(state.clauses)
    _watch_first_two_literals(state.clauses)


@kernel
def _copy_literals(state: State, start: Ints, literals: Ints) -> None:
    """Meanwhile `watch_count` counts the occurrences of each literal."""
    clauses = state.clauses
    end = 0
    for clause in range(clauses.count):
        for place in range(start[clause], start[clause + 1]):
            literal = literals[place]
            # "x is not its only value" is false before any event, so it could never wake a watcher.
            if not is_false(state.domains, literal):
                clauses.literals[end] = literal
                clauses.watch_count[literal] += 1
                end += 1
        clauses.start[clause + 1] = end


@kernel
def _make_room_for_occurrences(state: State) -> None:
    """Put the start of each literal's list in `occurs_start[literal + 1]`. Filling the list moves that to its end."""
    clauses = state.clauses
    start = 0
    for literal in range(2 * state.domains.value_count):
        count = clauses.watch_count[literal]
        clauses.watch_count[literal] = 0
        clauses.occurs_start[literal + 1] = start
        start += count
        # The weight of a variable starts as its degree.
        state.branching.weight[state.domains.owner[literal >> 1]] += FIRST_BUMP * count


@kernel
def _list_occurrences(clauses: Clauses) -> None:
    for clause in range(clauses.count):
        code = _code_of(clauses, clause)
        for place in literal_places(clauses, clause):
            literal = clauses.literals[place]
            clauses.occurs[clauses.occurs_start[literal + 1]] = code
            clauses.occurs_start[literal + 1] += 1


@kernel
def _watch_first_two_literals(clauses: Clauses) -> None:
    for clause in range(clauses.count):
        head = clauses.start[clause]
        if clauses.start[clause + 1] - head > 1:
            code = _code_of(clauses, clause)
            first = clauses.literals[head]
            second = clauses.literals[head + 1]
            _watch(clauses, first, code, second)
            _watch(clauses, second, code, first)


@kernel
def _code_of(clauses: Clauses, clause: int) -> int:
    is_binary = clauses.start[clause + 1] - clauses.start[clause] == 2
    return ~clause if is_binary else clause
