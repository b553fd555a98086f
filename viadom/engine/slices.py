"""The entry points that `runner.py` calls. Each does a slice of work, after which Python can look at the clock.

They share a file because the entry points of one module are compiled together, and these reach the same kernels.
"""

from viadom.engine.kinds import FullState
from viadom.engine.loading import assume_target, load_domains, switch_part
from viadom.engine.probing import Probes, probe_values
from viadom.engine.propagation import propagate
from viadom.engine.search import solve
from viadom.engine.state import LOADED, NO_LEVEL, ROOT, SOLVED
from viadom.engine.steering import list_preferred_values
from viadom.engine.sweeping import Sweep, sweep_values
from viadom.runtime.kernels import entry_point


@entry_point
def set_up_query(state: FullState, is_new_part: bool) -> bool:
    """Propagate the part, the domains and the target, each on its level. False after a wipe-out."""
    query = state.query
    if is_new_part:
        is_consistent = switch_part(state) and propagate(state)
        query.failed_level = NO_LEVEL if is_consistent else ROOT
    if query.failed_level == ROOT:
        return False
    if not (load_domains(state) and propagate(state)):
        query.failed_level = LOADED
        return False
    return assume_target(state) and propagate(state)


@entry_point
def search_slice(state: FullState, resume: bool, give_up_at: int) -> int:
    """After `set_up_query`, search as `search.solve` does, and leave any solution in `query.solution`."""
    part = state.part
    if state.query.has_preferences:
        list_preferred_values(state)
    outcome = solve(state, resume, give_up_at)
    if outcome == SOLVED:
        for place in range(part.visible_count):
            state.query.solution[place] = state.repair.reference[part.variables[place]]
    return outcome


@entry_point
def sweep_slice(state: FullState, sweep: Sweep, resume: bool) -> int:
    """After `set_up_query`, a slice of `sweeping.sweep_values`."""
    return sweep_values(state, sweep, resume)


@entry_point
def probe_slice(state: FullState, probes: Probes) -> int:
    """After `set_up_query`, a slice of `probing.probe_values`."""
    return probe_values(state, probes)
