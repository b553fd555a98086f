"""Drives the compiled engine: copies queries in, runs slices until the deadline, copies answers out."""

from typing import Literal

import numpy as np

from viadom.engine import state
from viadom.engine.compiling import ensure_compiled
from viadom.engine.layout import build_engine
from viadom.engine.options import Options
from viadom.engine.search import search_slice, set_up_query
from viadom.errors import VerificationError
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, Solution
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
        self._steering = options.steering
        self._lexicographic = options.heuristic == "lex"
        self._current: state.Part | None = None
        self._unfinished: tuple[state.Part, int | None] | None = None
        visible = slice(flat.first[flat.visible])
        self._within, self._prefer = self.engine.search.within[visible], self.engine.search.prefer[visible]
        self._present = self.engine.domains.present[visible]

    def propagate(self, part: state.Part, within: Mask, value: int | None) -> Mask | None:
        return within & self._present if self._set_up(part, within, value) else None

    def blame(self, values: Indices) -> list[int]:
        """The position of the constraint that removed each of the `values`, in the last propagation."""
        propagators, clauses = self.engine.propagators, self.engine.clauses
        causes = self.engine.domains.cause[values].tolist()
        return [propagators.source[cause] if cause >= 0 else clauses.source[-2 - cause] for cause in causes]

    def search(
        self,
        part: state.Part,
        within: Mask,
        value: int | None,
        prefer: Mask | None,
        deadline: Deadline,
        effort: int | None,
        after: Solution | None,
    ) -> Solution | Literal[False] | None:
        """A solution, False if there is none, or `None` if a limit came first."""
        engine, search = self.engine, self.engine.search
        # Asked the same again, as `auto` does when a race begins, the search goes on where it stopped.
        resume = self._unfinished == (part, value) and np.array_equal(self._within, within)
        if not resume and not self._set_up(part, within, value):
            return False
        search.has_preferences = steers = self._steering and prefer is not None
        self._prefer[:] = prefer if steers else False
        if self._lexicographic:
            search.has_after = after is not None
            if after is not None:
                search.after[: len(after)] = after
        effort = _NO_LIMIT if effort is None else min(int(effort), _NO_LIMIT)
        conflicts, work = search.conflicts, engine.work
        with deadline.on_recall(self._halt):
            outcome = search_slice(engine, self._failed, resume, conflicts + effort)
            while outcome == state.PAUSED and not (deadline.expired or engine.faulty):
                # Where conflicts are slow, an effort also ends with the work of that many ordinary ones.
                if search.conflicts > conflicts and engine.work - work > effort * _WORK_OF_A_CONFLICT:
                    break
                outcome = search_slice(engine, self._failed, True, conflicts + effort)
        engine.halted = False
        self._require_sound()
        self._unfinished = None if outcome in (state.SOLVED, state.REFUTED) else (part, value)
        if outcome == state.SOLVED:
            return search.solution[: part.visible_count].copy()
        return False if outcome == state.REFUTED else None

    def _halt(self) -> None:
        self.engine.halted = True

    def _set_up(self, part: state.Part, within: Mask, value: int | None) -> bool:
        is_new, self._unfinished = part is not self._current, None
        if is_new:
            self.engine.part = self._current = part
        self._within[:] = within
        self.engine.search.target = state.NONE if value is None else value
        is_consistent = set_up_query(self.engine, is_new)
        self._require_sound()
        return is_consistent

    def _require_sound(self) -> None:
        if self.engine.faulty:
            raise VerificationError("The engine met a propagator of a kind that it does not know.")
