"""Adding the caller's preferred values to a solution, so that one answer proves as many values as it can."""

from viadom.engine.domains import assign, backtrack, open_level
from viadom.engine.repair import adopt_candidate
from viadom.engine.state import DOM_WDEG, REPAIR, TARGET, Engine
from viadom.runtime.kernels import kernel

_MOST_SETBACKS = 6
#: Steering may owe this many conflicts. Each solution earns one, and each value that is brought in earns some.
_MOST_DEBT, _EARNED_BY_A_VALUE = 500, 4


@kernel
def start_steering(engine: Engine) -> bool:
    """Reopen the variables of a solution found with restarts. Other strategies steer as they go, or not at all."""
    search = engine.search
    search.steering_debt = max(search.steering_debt - 1, 0)
    if not can_afford_steering(engine):
        return False
    if search.has_preferences and search.repairs and search.strategy == DOM_WDEG:
        adopt_candidate(engine)
        backtrack(engine, TARGET)
        search.strategy, search.cursor, search.runs = REPAIR, 0, 0
    return search.has_preferences != 0 and search.strategy == REPAIR


@kernel
def can_afford_steering(engine: Engine) -> bool:
    """In a tight network nearly every try fails, and a new query proves more for the same work."""
    return engine.search.steering_debt < _MOST_DEBT


@kernel
def is_worth_trying(engine: Engine, value: int) -> bool:
    """For a preferred value."""
    search, domains = engine.search, engine.domains
    if not domains.present[value] or domains.size[domains.owner[value]] == 1:
        return False
    # A value that keeps failing is probably in no solution, so it is tried ever more rarely.
    return search.queries & ((1 << search.setbacks[value]) - 1) == 0


@kernel
def try_value(engine: Engine, value: int) -> int:
    """Assume the value on a new level, and return that level."""
    open_level(engine, value)
    assign(engine.domains, value)
    return engine.marks.level


@kernel
def conclude_try(engine: Engine, value: int, level: int, added: bool, conflicts: int) -> None:
    search, setbacks = engine.search, engine.search.setbacks
    is_new = search.reference[engine.domains.owner[value]] != value
    earned = _EARNED_BY_A_VALUE if added and is_new else 0
    search.steering_debt = max(search.steering_debt + conflicts - earned, 0)
    setbacks[value] = 0 if added else min(setbacks[value] + 1, _MOST_SETBACKS)
    if not added:
        backtrack(engine, level - 1)


@kernel
def list_wanted(engine: Engine) -> None:
    search, part, count = engine.search, engine.part, 0
    for run in range(part.run_count):
        for value in range(part.run_start[run], part.run_stop[run]):
            search.wanted[count] = value
            count += 1 if search.prefer[value] else 0
    search.wanted_count = count
