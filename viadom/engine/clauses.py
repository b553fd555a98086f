"""Unit propagation with two watched literals."""

from viadom.engine.domains import candidate_satisfies, is_false, is_true, make_true, other_value
from viadom.engine.state import FIRST_BUMP, NO_CONFLICT, NONE, Clauses, Engine
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints


@kernel
def lay_out_clauses(engine: Engine, start: Ints, literals: Ints) -> None:
    """From the arrays of the flat network."""
    clauses, domains, end = engine.clauses, engine.domains, 0
    for clause in range(clauses.count):
        for place in range(start[clause], start[clause + 1]):
            # "x is not its only value" is false before any event, so it could never wake a watcher.
            if not is_false(domains, literals[place]):
                clauses.literals[end] = literals[place]
                clauses.watch_count[literals[place]] += 1
                end += 1
        clauses.start[clause + 1] = end
    for literal in range(2 * domains.value_count):
        engine.search.weight[domains.owner[literal >> 1]] += FIRST_BUMP * clauses.watch_count[literal]
        # For now this is where the literal's own list starts. Filling the list moves it to the end.
        clauses.occurs_start[literal + 1] = 0 if literal == 0 else clauses.occurs_start[literal] + end
        end, clauses.watch_count[literal] = clauses.watch_count[literal], 0
    _list_clauses(clauses)


@kernel
def _list_clauses(clauses: Clauses) -> None:
    for clause in range(clauses.count):
        head, stop = clauses.start[clause], clauses.start[clause + 1]
        for place in range(head, stop):
            following = clauses.literals[place] + 1
            clauses.occurs[clauses.occurs_start[following]] = ~clause if stop - head == 2 else clause
            clauses.occurs_start[following] += 1
    for clause in range(clauses.count):
        head, length = clauses.start[clause], clauses.start[clause + 1] - clauses.start[clause]
        if length > 1:
            one, other, code = (
                clauses.literals[head],
                clauses.literals[head + 1],
                ~clause if length == 2 else clause,
            )
            _watch(clauses, one, code, other)
            _watch(clauses, other, code, one)


@kernel
def _watch(clauses: Clauses, literal: int, code: int, blocker: int) -> None:
    clauses.watches[clauses.occurs_start[literal] + clauses.watch_count[literal]] = int(code) << 32 | int(
        blocker
    )
    clauses.watch_count[literal] += 1


@kernel
def is_active(engine: Engine, clause: int) -> bool:
    return engine.part.is_whole != 0 or engine.active[engine.clauses.source[clause]] == engine.epoch


@kernel
def propagate_clauses(engine: Engine, falsified: int) -> bool:
    """Visit the clauses that watch a literal that has just become false."""
    clauses, domains = engine.clauses, engine.domains
    start = clauses.occurs_start[falsified]
    watch, stop = start, start + clauses.watch_count[falsified]
    engine.work += stop - start
    consistent = True
    while consistent and watch < stop:
        code, other = clauses.watches[watch] >> 32, clauses.watches[watch] & 0xFFFFFFFF
        clause = max(code, ~code)
        watch += 1
        if is_true(domains, other) or not is_active(engine, clause):
            continue
        if code >= 0:
            head = clauses.start[clause]
            other = clauses.literals[head] ^ clauses.literals[head + 1] ^ falsified
            if not is_true(domains, other) and _move_watch(engine, clause, falsified, other):
                watch, stop = watch - 1, stop - 1
                clauses.watches[watch] = clauses.watches[stop]
                continue
            clauses.watches[watch - 1] = code << 32 | other
        domains.agent = -2 - clause
        consistent = make_true(domains, other)
    clauses.watch_count[falsified] = stop - start
    return consistent


@kernel
def _move_watch(engine: Engine, clause: int, falsified: int, other: int) -> bool:
    clauses = engine.clauses
    head = clauses.start[clause]
    for place in range(head + 2, clauses.start[clause + 1]):
        literal = clauses.literals[place]
        if not is_false(engine.domains, literal):
            clauses.literals[head], clauses.literals[head + 1] = other, literal
            clauses.literals[place] = falsified
            _watch(clauses, literal, clause, other)
            return True
    return False


@kernel
def start_clause(engine: Engine, clause: int) -> bool:
    """Apply a clause that is too short to watch."""
    clauses, domains = engine.clauses, engine.domains
    head, length = clauses.start[clause], clauses.start[clause + 1] - clauses.start[clause]
    domains.agent = -2 - clause
    return length > 1 or (length == 1 and make_true(domains, clauses.literals[head]))


@kernel
def mend_clause(engine: Engine, clause: int) -> int:
    clauses, decision = engine.clauses, NONE
    for place in range(clauses.start[clause], clauses.start[clause + 1]):
        literal = clauses.literals[place]
        if candidate_satisfies(engine, literal):
            return NONE
        if not is_false(engine.domains, literal):
            value = other_value(engine.domains, literal >> 1) if literal & 1 else literal >> 1
            if decision == NONE or engine.search.prefer[value] > engine.search.prefer[decision]:
                decision = value
    return decision


@kernel
def clause_conflict(engine: Engine, clause: int, value: int) -> int:
    domains, clauses, size = engine.domains, engine.clauses, 0
    for place in range(clauses.start[clause], clauses.start[clause + 1]):
        literal = clauses.literals[place]
        engine.work += 1
        if domains.owner[literal >> 1] == domains.owner[value]:
            if (literal >> 1 == value) != (literal & 1 == 1):
                return NO_CONFLICT
        elif is_true(domains, literal):
            return NO_CONFLICT
        else:
            engine.failed.conflict[size] = literal >> 1 if literal & 1 else other_value(domains, literal >> 1)
            size += 1
    return size
