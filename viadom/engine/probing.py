"""Singleton tests: a value is removed if its assignment propagates to a wipe-out.

A removal can make a value fail that has passed, so the tests go round until all values have passed in a row.
"""

from viadom.engine.domains import any_value
from viadom.engine.loading import assume_target, remove_target
from viadom.engine.propagation import propagate
from viadom.engine.search import SLICE
from viadom.engine.state import LOADED, NONE, PAUSED, REFUTED, SOLVED, State
from viadom.engine.trail import backtrack
from viadom.runtime.kernels import kernel
from viadom.runtime.structs import Ints, Shorts, Struct, per


class Probes(Struct):
    #: The values to test, and the place of the next.
    order: Shorts = per("value")
    count: int = 0
    cursor: int = 0
    #: How many have passed since the last removal.
    passed: int = 0
    #: It rises with each removal. A value whose entry in `proved` equals it needs no test.
    round: int = 0
    proved: Ints = per("value")
    last_refuted: int = NONE


@kernel
def probe_values(state: State, probes: Probes) -> int:
    """`SOLVED` at the fixpoint, `REFUTED` after a wipe-out, or `PAUSED`. Narrows `query.within` in place."""
    pause_at = state.work + SLICE
    while probes.passed < probes.count:
        if state.work >= pause_at:
            return PAUSED
        backtrack(state, LOADED)
        value = probes.order[probes.cursor]
        probes.cursor = (probes.cursor + 1) % probes.count
        if not _needs_test(state, probes, value) or _passes_test(state, probes, value):
            probes.passed += 1
            continue
        probes.round += 1
        probes.passed = 0
        probes.last_refuted = value
        if not remove_target(state):
            return REFUTED
    return SOLVED


@kernel
def _needs_test(state: State, probes: Probes, value: int) -> bool:
    domains = state.domains
    if not domains.present[value] or domains.size[domains.owner[value]] == 1:
        return False
    return probes.proved[value] != probes.round


@kernel
def _passes_test(state: State, probes: Probes, value: int) -> bool:
    domains = state.domains
    since = domains.removed_count
    state.query.target = value
    if not (assume_target(state) and propagate(state)):
        return False
    # The test of a value that is left alone here would remove no more than this one has.
    for place in range(since, domains.removed_count):
        variable = domains.owner[domains.removed[place]]
        if domains.size[variable] == 1:
            probes.proved[any_value(domains, variable)] = probes.round
    state.work += 16 + domains.removed_count - since
    return True
