"""Arc failed value consistency: Algorithm 2 of Lecoutre and Roussel (2009), on binary constraints."""

from viadom.engine.domains import remove
from viadom.engine.state import NONE, Engine
from viadom.runtime.kernels import kernel


@kernel
def enforce_afvc(engine: Engine) -> bool:
    """Remove each value that is compatible with nothing in the conflict set of some failed value."""
    failed, domains = engine.failed, engine.domains
    chosen = 0
    for place in range(failed.count - 1, -1, -1):
        if chosen < failed.capacity and failed.binary[domains.owner[failed.values[place]]]:
            failed.chosen[chosen] = failed.values[place]
            chosen += 1
    if chosen == 0:
        return True
    for value in range(engine.domains.value_count):
        failed.supported[value] = NONE
    # The paper's queue Q is the end of the trail of removals.
    queue = domains.removed_count
    for pair in range(chosen * engine.domains.value_count):
        failed.last[pair] = NONE
        if not _support_or_remove(engine, pair):
            return False
    while queue < domains.removed_count:
        pair = failed.supported[domains.removed[queue]]
        queue += 1
        while pair != NONE:
            following = failed.next_supported[pair]
            if not _support_or_remove(engine, pair):
                return False
            pair = following
    return True


@kernel
def _support_or_remove(engine: Engine, pair: int) -> bool:
    value = pair % engine.domains.value_count
    return (
        not engine.domains.present[value] or _seek_afvc_support(engine, pair) or remove(engine.domains, value)
    )


@kernel
def _seek_afvc_support(engine: Engine, pair: int) -> bool:
    failed = engine.failed
    refuted, value = failed.chosen[pair // engine.domains.value_count], pair % engine.domains.value_count
    start = failed.chi_start[refuted]
    for place in range(start + failed.last[pair] + 1, failed.chi_start[refuted + 1]):
        support = failed.chi[place]
        engine.work += 4
        if engine.domains.present[support] and _compatible(engine, value, support):
            failed.last[pair] = place - start
            failed.next_supported[pair], failed.supported[support] = failed.supported[support], pair
            return True
    return False


@kernel
def _compatible(engine: Engine, value: int, other: int) -> bool:
    failed = engine.failed
    if engine.domains.owner[value] == engine.domains.owner[other]:
        return value == other
    low, high = failed.chi_start[value], failed.chi_start[value + 1]
    while low < high:
        middle = (low + high) >> 1
        if failed.chi[middle] == other:
            return False
        low, high = (middle + 1, high) if failed.chi[middle] < other else (low, middle)
    return True
