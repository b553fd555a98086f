"""The steps of a sweep, which settles many values in one native call. `search.py` has its loop.

The domains are `search.within` and the unproved values `search.prefer`. Both are narrowed in place.

It is the loop of GIC2, and is sound for the same reasons. A value is proved only by a whole solution, helpers included,
that lies within the domains. It is removed only after a complete search: one that runs out of conflicts is handed back.
What a removal implies is struck from `loaded` as well, so a later query with wider domains starts from the root again.
No value of a helper is ever asked for, and none is reported.
"""

from viadom.engine.domains import assign, backtrack, remove
from viadom.engine.propagation import propagate
from viadom.engine.state import LOADED, Engine, Sweep
from viadom.engine.steering import list_wanted
from viadom.runtime.kernels import kernel

#: The most solutions that one call hands back.
MOST_ROWS = 64


@kernel
def start_sweep(engine: Engine, sweep: Sweep, resume: bool) -> None:
    """The values of the variable that has the most of them come first, since it needs the most solutions."""
    search, owner = engine.search, engine.domains.owner
    list_wanted(engine)
    sweep.row_count = sweep.refutations = 0
    if resume:
        return
    count = sweep.count = search.wanted_count
    sweep.cursor = largest = 0
    for place in range(count):
        sweep.crowd[owner[search.wanted[place]]] = 0
    for place in range(count):
        sweep.crowd[owner[search.wanted[place]]] += 1
        largest = max(largest, sweep.crowd[owner[search.wanted[place]]])
    for crowd in range(largest + 2):
        sweep.places[crowd] = 0
    for place in range(count):
        sweep.places[sweep.crowd[owner[search.wanted[place]]] - 1] += 1
    for crowd in range(largest - 1, 0, -1):
        sweep.places[crowd] += sweep.places[crowd + 1]
    for place in range(count):
        crowd = sweep.crowd[owner[search.wanted[place]]]
        sweep.order[sweep.places[crowd]] = search.wanted[place]
        sweep.places[crowd] += 1


@kernel
def find_next_value(engine: Engine, sweep: Sweep) -> bool:
    """Move the cursor on to an unproved value, if there is one."""
    while sweep.cursor < sweep.count and not engine.search.prefer[sweep.order[sweep.cursor]]:
        sweep.cursor += 1
    return sweep.cursor < sweep.count


@kernel
def assume_held(engine: Engine, sweep: Sweep) -> bool:
    """The target takes the place of its own variable's held value.

    A target that fails is removed for all later queries. Those on other variables hold its variable's assigned value,
    so they could not have used it. What propagation then removes is in no solution of any query.
    """
    domains = engine.domains
    for place in range(sweep.held_count):
        value = sweep.held[place]
        if domains.owner[value] != domains.owner[engine.search.target] and not assign(domains, value):
            return False
    return True


@kernel
def credit_solution(engine: Engine, sweep: Sweep) -> None:
    search, count = engine.search, 0
    for word in range(sweep.row_words):
        sweep.rows[sweep.row_count * sweep.row_words + word] = search.reference_bits[word]
    sweep.row_count += 1
    engine.work += search.wanted_count
    for place in range(search.wanted_count):
        value = search.wanted[place]
        search.prefer[value] &= ~search.reference_bits[value >> 6] >> (value & 63) & 1
        search.wanted[count] = value
        count += 1 if search.prefer[value] else 0
    search.wanted_count = count


@kernel
def remove_target(engine: Engine) -> bool:
    """No later query can use it, so it leaves the domains, and so does all that follows from that."""
    search, domains = engine.search, engine.domains
    backtrack(engine, LOADED)
    since = domains.removed_count
    if not (remove(domains, search.target) and propagate(engine)):
        search.failed_level, search.loaded[search.target] = LOADED, False
        return False
    _strike(engine, search.target)
    for place in range(since, domains.removed_count):
        _strike(engine, domains.removed[place])
    return True


@kernel
def _strike(engine: Engine, value: int) -> None:
    search = engine.search
    search.within[value] = search.loaded[value] = search.prefer[value] = False
