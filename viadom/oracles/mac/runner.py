"""Drives the compiled engine: copies queries in, runs slices until the deadline, copies answers out."""

import numpy as np

from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask
from viadom.oracles.contract import Answer, Query, Verdict
from viadom.oracles.mac import state
from viadom.oracles.mac.compiling import ensure_compiled
from viadom.oracles.mac.layout import build_engine, build_part
from viadom.oracles.mac.options import Options
from viadom.oracles.mac.search import search_slice, set_up_query
from viadom.runtime.deadline import Deadline

_NO_LIMIT = 1 << 60
_WORK_OF_A_CONFLICT = 20_000


class Runner:
    def __init__(self, flat: FlatNetwork, deadline: Deadline, options: Options) -> None:
        has_failed_values = options.failed_values != "none"
        ensure_compiled(has_failed_values, deadline)
        self.engine = build_engine(flat, options)
        self.whole = self.engine.part
        self._failed = self.engine.failed if has_failed_values else None
        self._flat, self._steering = flat, options.steering
        self._lexicographic = options.heuristic == "lex"
        self._current: state.Part | None = None
        self._unfinished: tuple[state.Part, int | None] | None = None
        visible = slice(flat.first[flat.visible])
        self._within, self._prefer = self.engine.search.within[visible], self.engine.search.prefer[visible]
        self._present = self.engine.domains.present[visible]

    @property
    def nodes(self) -> int:
        return self.engine.search.nodes

    def part(self, constraints: Indices, variables: Indices) -> state.Part:
        return build_part(self._flat, constraints, variables)

    def propagate(self, part: state.Part, within: Mask, value: int | None) -> Mask | None:
        return within & self._present if self._set_up(part, within, value) else None

    def blame(self, values: Indices) -> list[int]:
        """The position of the constraint that removed each of the `values`, in the last propagation."""
        propagators, clauses = self.engine.propagators, self.engine.clauses
        causes = self.engine.domains.cause[values].tolist()
        return [propagators.source[cause] if cause >= 0 else clauses.source[-2 - cause] for cause in causes]

    def search(self, part: state.Part, query: Query) -> Answer:
        engine, search = self.engine, self.engine.search
        # Asked the same again, as `auto` does when a race begins, the search goes on where it stopped.
        resume = self._unfinished == (part, query.value) and np.array_equal(self._within, query.within)
        if not resume and not self._set_up(part, query.within, query.value):
            return Answer.refuted()
        search.has_preferences = steers = self._steering and query.prefer is not None
        self._prefer[:] = query.prefer if steers else False
        if self._lexicographic:
            search.has_after = query.after is not None
            if query.after is not None:
                search.after[: len(query.after)] = query.after
        effort = _NO_LIMIT if query.effort is None else min(int(query.effort), _NO_LIMIT)
        conflicts, work = search.conflicts, engine.work
        with query.deadline.on_recall(self._halt):
            outcome = search_slice(engine, self._failed, resume, conflicts + effort)
            while outcome == state.PAUSED and not query.deadline.expired:
                # Where conflicts are slow, an effort also ends with the work of that many ordinary ones.
                if search.conflicts > conflicts and engine.work - work > effort * _WORK_OF_A_CONFLICT:
                    break
                outcome = search_slice(engine, self._failed, True, conflicts + effort)
        engine.halted = False
        self._unfinished = None if outcome in (state.SOLVED, state.REFUTED) else (part, query.value)
        if outcome == state.SOLVED:
            return Answer(Verdict.SATISFIABLE, search.solution[: part.visible_count].copy())
        return Answer.refuted() if outcome == state.REFUTED else Answer.unknown()

    def _halt(self) -> None:
        self.engine.halted = True

    def _set_up(self, part: state.Part, within: Mask, value: int | None) -> bool:
        is_new, self._unfinished = part is not self._current, None
        if is_new:
            self.engine.part = self._current = part
        self._within[:] = within
        self.engine.search.target = state.NONE if value is None else value
        return set_up_query(self.engine, is_new)
