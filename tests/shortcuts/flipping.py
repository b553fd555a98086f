"""Puts random sweeps and queries to one flipper, with no MAC behind it, and checks each answer."""

from collections import Counter

import numpy as np

from tests.shortcuts.circuits import Truth, as_network
from viadom.engine.flips.flipper import flipper_for
from viadom.flat import flatten
from viadom.oracles import Deadline


def ask_at_random(count, clauses, seed, times):
    """The domains shrink and grow, as under clicks and retractions. Returns what has happened how often."""
    flipper = flipper_for(flatten(as_network(count, clauses)), Deadline())
    truth = Truth(count, clauses)
    rng = np.random.default_rng(seed)
    seen = Counter()
    excluded = []
    for _ in range(times):
        within = np.ones(2 * count, np.bool_)
        within[excluded] = False
        check = rng.choice([_check_sweep, _check_sweep, _check_query, _check_held_sweep])
        check(flipper, truth, within, rng, seen)
        if excluded and (rng.random() < 0.3 or not truth.has_solution(within)):
            excluded.pop(rng.integers(len(excluded)))
        elif rng.random() < 0.7:
            excluded.append(rng.integers(2 * count))
    return seen


def _sweep(flipper, truth, domains, unproved, held, seen):
    """Its solutions, or `None` after a wipe-out."""
    solutions = []
    for swept in flipper.sweep(domains, unproved, held, Deadline()):
        bits = np.unpackbits(swept.rows.view(np.uint8), axis=1, count=len(domains), bitorder="little")
        solutions += list(bits.astype(np.bool_))
        seen["mended"] += swept.mended
        seen["refuted under held values" if held else "refuted"] += swept.refutations
        if swept.is_wiped_out:
            seen["wiped out"] += 1
            return None
    assert all(map(truth.is_solution, solutions))
    seen["sweeps"] += 1
    seen["left unproved"] += bool(unproved.any())
    return solutions


def _check_sweep(flipper, truth, within, rng, seen):
    closure = truth.closure(within)
    asked = within & (rng.random(len(within)) < rng.choice([0.1, 1, 1]))
    domains, unproved = within.copy(), asked.copy()
    solutions = _sweep(flipper, truth, domains, unproved, [], seen)
    if solutions is None:
        assert not closure.any()
        return
    assert not (closure > domains).any() and not (domains > within).any()
    witnessed = np.zeros_like(within)
    for solution in solutions:
        assert not (solution > within).any()
        witnessed |= solution
    assert not (asked & domains & ~unproved & ~witnessed).any()


def _check_held_sweep(flipper, truth, within, rng, seen):
    """As for alternatives: the held values are in a solution together, and their opposites are asked for."""
    held = []
    narrowed = within.copy()
    for _ in range(4):
        closure = truth.closure(narrowed)
        choices = np.flatnonzero(closure & closure[np.arange(len(within)) ^ 1])
        if len(choices):
            held.append(int(rng.choice(choices)))
            narrowed[held[-1] ^ 1] = False
    # One that follows from the others has no alternative.
    closure = truth.closure(narrowed)
    implied = np.flatnonzero(closure & (narrowed > closure)[np.arange(len(within)) ^ 1])
    held += rng.permutation(implied)[:2].tolist()
    if not held:
        return
    narrowed[np.array(held) ^ 1] = False
    domains, unproved = within.copy(), np.zeros_like(within)
    unproved[np.array(held) ^ 1] = True
    assert _sweep(flipper, truth, domains, unproved, held, seen) is not None
    for value in held:
        other = narrowed.copy()
        other[[value, value ^ 1]] = False, True
        assert unproved[value ^ 1] or domains[value ^ 1] == truth.has_solution(other)


def _check_query(flipper, truth, within, rng, seen):
    value = rng.choice([None, int(rng.integers(len(within)))])
    found = flipper.search(within, value, rng.random(len(within)) < 0.5, Deadline())
    narrowed = within.copy()
    if value is not None:
        narrowed[value ^ 1] = False
    if found is False:
        assert not truth.has_solution(narrowed)
    elif found is not None:
        values = np.zeros_like(within)
        values[found] = True
        assert truth.is_solution(values) and not (values > narrowed).any()
        seen["solved"] += 1
