"""The entry points that `flipper.py` calls. Each does a slice of work, after which Python can look at the clock."""

from viadom.engine.flips.cover import Cover, continue_cover, start_cover
from viadom.engine.flips.layout import lay_out_formula
from viadom.engine.flips.queries import (
    Queries,
    adopt_solution,
    continue_query,
    load_domains,
    start_query,
    steer,
)
from viadom.engine.flips.search import WIPED_OUT
from viadom.engine.flips.state import Flips, copy_set
from viadom.engine.state import REFUTED, SOLVED
from viadom.runtime.kernels import entry_point
from viadom.runtime.structs import Ints

#: The work between two pauses, in units of `Flips.work`. It takes some milliseconds.
_SLICE = 1_000_000


@entry_point
def lay_out(flips: Flips, clause_count: int, start: Ints, literals: Ints) -> None:
    lay_out_formula(flips, clause_count, start, literals)


@entry_point
def load(queries: Queries) -> bool:
    return load_domains(queries)


@entry_point
def query_slice(queries: Queries, target: int, resume: bool) -> int:
    """A solution within `queries.given` that holds the `target`, if that is not `NO_VALUE`. It is left in `latest`."""
    flips = queries.flips
    if not resume:
        if not load_domains(queries):
            return REFUTED
        copy_set(flips.formula, queries.latest, flips.candidate)
        start_query(queries, target)
    outcome = continue_query(queries, flips.work + _SLICE)
    if outcome == SOLVED:
        steer(queries)
        adopt_solution(queries)
    return REFUTED if outcome == WIPED_OUT else outcome


@entry_point
def cover_slice(cover: Cover, resume: bool) -> int:
    """A slice of `cover.continue_cover`, within `queries.given`."""
    if not resume:
        cover.found_count = 0
        cover.mended_count = 0
        cover.refutations = 0
        if not load_domains(cover.queries):
            return REFUTED
        start_cover(cover)
    return continue_cover(cover, cover.queries.flips.work + _SLICE)
