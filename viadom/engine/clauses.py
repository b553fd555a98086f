"""Unit propagation with two watched literals."""

import numpy as np

from viadom.engine.arrays import grouped, zeros
from viadom.engine.domains import candidate_satisfies, is_false, is_true, make_true, other_value
from viadom.engine.state import NO_CONFLICT, NONE, Clauses, Engine
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import ranges, starts
from viadom.runtime.kernels import kernel


def lay_out_clauses(flat: FlatNetwork) -> Clauses:
    source, start, literals = flat.clauses
    clause = np.repeat(np.arange(len(source)), np.diff(start))
    # "x is not its only value" is false before any event, so it could never wake a watcher.
    possible = ~((literals & 1 == 1) & (np.diff(flat.first)[flat.owner[literals >> 1]] == 1))
    literals, clause = literals[possible], clause[possible]
    lengths = np.bincount(clause, minlength=len(source))
    start, literal_count = starts(lengths), 2 * len(flat.owner)
    occurs_start, occurs = grouped(literals, clause, literal_count)
    heads = start[:-1][lengths > 1]
    watched = np.concatenate([heads, heads + 1])
    watch_start, watched = grouped(literals[watched], watched, literal_count)
    watch_count = np.diff(watch_start)
    places = ranges(occurs_start[:-1], occurs_start[:-1] + watch_count)
    watcher, blocker = zeros(len(literals)), zeros(len(literals))
    watcher[places] = clause[watched]
    blocker[places] = literals[2 * start[clause[watched]] + 1 - watched]
    return Clauses(
        source=source,
        source_start=starts(np.bincount(source, minlength=len(flat.exact))),
        start=start,
        literals=literals,
        occurs_start=occurs_start,
        occurs=occurs,
        watch_count=watch_count,
        watcher=watcher,
        blocker=blocker,
    )


@kernel
def propagate_clauses(engine: Engine, falsified: int) -> bool:
    """Visit the clauses that watch a literal that has just become false."""
    clauses, domains = engine.clauses, engine.domains
    start = clauses.occurs_start[falsified]
    watch, stop = start, start + clauses.watch_count[falsified]
    engine.work += stop - start
    consistent = True
    while consistent and watch < stop:
        clause = clauses.watcher[watch]
        if is_true(domains, clauses.blocker[watch]) or engine.active[clauses.source[clause]] != engine.epoch:
            watch += 1
            continue
        head = clauses.start[clause]
        other = clauses.literals[head] ^ clauses.literals[head + 1] ^ falsified
        if not is_true(domains, other) and _move_watch(engine, clause, falsified, other):
            stop -= 1
            clauses.watcher[watch], clauses.blocker[watch] = clauses.watcher[stop], clauses.blocker[stop]
        else:
            clauses.blocker[watch] = other
            domains.agent = -2 - clause
            consistent = make_true(domains, other)
            watch += 1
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
            watch = clauses.occurs_start[literal] + clauses.watch_count[literal]
            clauses.watcher[watch], clauses.blocker[watch] = clause, other
            clauses.watch_count[literal] += 1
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
