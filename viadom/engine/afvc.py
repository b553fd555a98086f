"""Arc failed value consistency: Algorithm 2 of Lecoutre and Roussel (2009), on binary constraints.

The conflict set of a value, the paper's chi, holds the values that are incompatible with it. Each solution takes
one from the conflict set of each failed value. So each pair (failed value, value) needs a support: a member of
that conflict set which is present, and compatible with the value.
"""

from viadom.engine.domains import remove
from viadom.engine.state import NONE, State
from viadom.runtime.kernels import kernel


@kernel
def enforce_afvc(state: State) -> bool:
    """Remove each value that is compatible with nothing in the conflict set of some failed value."""
    failed = state.failed
    domains = state.domains
    chosen_count = _choose_failed_values(state)
    if chosen_count == 0:
        return True
    for value in range(domains.value_count):
        failed.supported[value] = NONE
    # The paper's queue Q is the end of the trail of removals.
    head = domains.removed_count
    for pair in range(chosen_count * domains.value_count):
        failed.last[pair] = NONE
        if not _support_or_remove(state, pair):
            return False
    while head < domains.removed_count:
        pair = failed.supported[domains.removed[head]]
        head += 1
        while pair != NONE:
            following = failed.next_supported[pair]
            if not _support_or_remove(state, pair):
                return False
            pair = following
    return True


@kernel
def _choose_failed_values(state: State) -> int:
    """List the latest ones whose conflict sets are complete, as far as there is room, and return their number."""
    failed = state.failed
    count = 0
    for place in range(failed.count - 1, -1, -1):
        value = failed.values[place]
        if count < failed.capacity and failed.binary[state.domains.owner[value]]:
            failed.chosen[count] = value
            count += 1
    return count


@kernel
def _support_or_remove(state: State, pair: int) -> bool:
    """False after a wipe-out."""
    value = pair % state.domains.value_count
    if not state.domains.present[value] or _seek_afvc_support(state, pair):
        return True
    return remove(state.domains, value)


@kernel
def _seek_afvc_support(state: State, pair: int) -> bool:
    """Go on from the last support. The pair joins the list of the one that is found."""
    failed = state.failed
    failed_value = failed.chosen[pair // state.domains.value_count]
    value = pair % state.domains.value_count
    start = failed.chi_start[failed_value]
    for place in range(start + failed.last[pair] + 1, failed.chi_start[failed_value + 1]):
        support = failed.chi[place]
        state.work += 4
        if state.domains.present[support] and _are_compatible(state, value, support):
            failed.last[pair] = place - start
            failed.next_supported[pair] = failed.supported[support]
            failed.supported[support] = pair
            return True
    return False


@kernel
def _are_compatible(state: State, value: int, other: int) -> bool:
    """By binary search in the conflict set of `value`."""
    failed = state.failed
    if state.domains.owner[value] == state.domains.owner[other]:
        return value == other
    low = failed.chi_start[value]
    high = failed.chi_start[value + 1]
    while low < high:
        middle = (low + high) >> 1
        if failed.chi[middle] == other:
            return False
        if failed.chi[middle] < other:
            low = middle + 1
        else:
            high = middle
    return True
