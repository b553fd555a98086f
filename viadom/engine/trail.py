"""Opening levels, and undoing all that was done on them."""

from viadom.engine.domains import restore
from viadom.engine.state import NONE, State, Trail
from viadom.runtime.kernels import kernel


@kernel
def store(trail: Trail, cell: int, value: int) -> None:
    """Change a cell until the present level is left."""
    trail.saved_cell[trail.saved_count] = cell
    trail.saved_value[trail.saved_count] = trail.cells[cell]
    trail.saved_count += 1
    trail.cells[cell] = value


@kernel
def open_level(state: State, decision: int) -> None:
    """The `decision` is only noted. It is for the caller to assign it."""
    marks = state.marks
    level = marks.level
    marks.removed_count[level] = state.domains.removed_count
    marks.saved_count[level] = state.trail.saved_count
    marks.failed_count[level] = state.failed.count
    marks.cursor[level] = state.branching.cursor
    marks.decision[level] = decision
    marks.level = level + 1
    state.domains.current_cause = NONE


@kernel
def backtrack(state: State, level: int) -> None:
    """Return to the state in which `level` was left."""
    marks = state.marks
    domains = state.domains
    trail = state.trail
    domains.current_cause = NONE
    if level >= marks.level:
        return

    for place in range(marks.removed_count[level], domains.removed_count):
        restore(domains, domains.removed[place])
    domains.removed_count = marks.removed_count[level]
    domains.propagated = domains.removed_count

    for place in range(trail.saved_count - 1, marks.saved_count[level] - 1, -1):
        trail.cells[trail.saved_cell[place]] = trail.saved_value[place]
    trail.saved_count = marks.saved_count[level]

    state.failed.count = marks.failed_count[level]
    state.branching.cursor = marks.cursor[level]
    state.repair.clean_until = min(state.repair.clean_until, domains.removed_count)
    marks.level = level
