"""Unit propagation with two watched literals."""

from viadom.oracles.mac.domains import is_false, is_true, make_true
from viadom.oracles.mac.state import Engine
from viadom.runtime.kernels import kernel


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
