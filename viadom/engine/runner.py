"""Drives the compiled engine: copies queries in, runs slices until the deadline, copies answers out."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.engine import state
from viadom.engine.arrays import words_for
from viadom.engine.layout import build_engine
from viadom.engine.options import Budget, Options
from viadom.engine.regions import find_region
from viadom.engine.search import probe_slice, search_slice, set_up_query, sweep_slice
from viadom.engine.sweeping import MOST_ROWS
from viadom.errors import VerificationError
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import load_libraries

_NO_LIMIT = 1 << 60
_WORK_OF_A_CONFLICT = 20_000
#: The search for a region is given up after this many steps for each value. By then it costs more than it saves.
_REGION_WORK = 4


class Swept(NamedTuple):
    """What one slice of a sweep has done."""

    #: Its solutions, each a bit set of its values. They are overwritten by the next slice.
    rows: NDArray[np.uint64]
    refutations: int = 0
    nodes: int = 0
    is_wiped_out: bool = False
    #: A value that it leaves to an ordinary query.
    hard: int | None = None


class Disturbance(NamedTuple):
    """What some removals have reached, as masks over whole variables. `regions.py` says what follows from it."""

    #: Outside this, each value that was in a solution still is, if there is any solution.
    region: Mask
    #: An old solution proves its values in the region if it is valid on these variables.
    checked: Mask
    #: How many constraints are checked because of their helpers.
    scopes: int


class Runner:
    def __init__(self, flat: FlatNetwork, deadline: Deadline, options: Options) -> None:
        load_libraries(__package__, deadline)
        self.engine = build_engine(flat, options)
        self.whole = self.engine.part
        self._first_helper, self._helper_source = flat.visible, flat.helper_source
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
        return list(map(self._source, self.engine.domains.cause[values].tolist()))

    def culprit(self) -> int | None:
        agent = self.engine.domains.agent
        return None if agent == state.NONE else self._source(agent)

    def _source(self, cause: int) -> int:
        return self.engine.propagators.source[cause] if cause >= 0 else self.engine.clauses.source[-2 - cause]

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
            outcome = search_slice(engine, resume, conflicts + effort)
            while outcome == state.PAUSED and not (deadline.expired or engine.faulty):
                # Where conflicts are slow, an effort also ends with the work of that many ordinary ones.
                if search.conflicts > conflicts and engine.work - work > effort * _WORK_OF_A_CONFLICT:
                    break
                outcome = search_slice(engine, True, conflicts + effort)
        engine.halted = False
        self._require_sound()
        self._unfinished = None if outcome in (state.SOLVED, state.REFUTED) else (part, value)
        if outcome == state.SOLVED:
            return search.solution[: part.visible_count].copy()
        return False if outcome == state.REFUTED else None

    def sweep(
        self,
        part: state.Part,
        domains: Mask,
        unproved: Mask,
        held: Sequence[int],
        deadline: Deadline,
        budget: Budget,
    ) -> Iterator[Swept]:
        """Prove or remove each `unproved` value, narrowing both masks in place. May raise `OutOfTime`.

        Each query assumes the `held` values of the other variables. The caller may put queries between two slices.
        """
        engine, search, sweep = self.engine, self.engine.search, self._sweep
        # A value that fails under assumptions is no failed value once they are lifted.
        if held and engine.failed.mode != state.NO_FAILED_VALUES:
            return
        sweep.held[: len(held)], sweep.held_count = held, len(held)
        outcome, resume, rows = state.PAUSED, False, sweep.rows.view(np.uint64).reshape(MOST_ROWS, -1)
        while outcome != state.SOLVED:
            deadline.check()
            if not self._set_up(part, domains, None):
                yield Swept(rows[:0], is_wiped_out=True)
                return
            self._prefer[:], search.has_preferences, nodes = unproved, True, search.nodes
            sweep.budget, sweep.refill, sweep.limit = budget.left, budget.refill_per_query, budget.limit
            outcome, resume = sweep_slice(engine, sweep, resume), True
            self._require_sound()
            budget.left, domains[:], unproved[:] = sweep.budget, self._within, self._prefer
            # The last word can hold values of helpers too.
            rows[: sweep.row_count, -1] &= np.uint64(2 ** (len(domains) % 64 or 64) - 1)
            hard = search.target if outcome == state.OUT_OF_CONFLICTS else None
            self._unfinished = None if hard is None or held else (part, hard)
            yield Swept(
                rows[: sweep.row_count],
                sweep.refutations,
                search.nodes - nodes,
                outcome == state.REFUTED,
                hard,
            )

    def probe(self, part: state.Part, within: Mask, values: Indices, deadline: Deadline) -> Mask | None:
        """`propagate`, and singleton tests of the `values` to a fixpoint. May raise `OutOfTime`."""
        probes, domains, outcome = self._probes, within.copy(), state.PAUSED
        probes.order[: len(values)], probes.count, probes.passed = values, len(values), 0
        # In a search, the next wipe-out is likely to begin where the last one did.
        probes.cursor, probes.round = (
            int(values.searchsorted(probes.last_refuted)) % max(len(values), 1),
            probes.round + 1,
        )
        while outcome == state.PAUSED:
            deadline.check()
            outcome = probe_slice(self.engine, probes) if self._set_up(part, domains, None) else state.REFUTED
            domains &= self._within
        return self.propagate(part, domains, None) if outcome == state.SOLVED else None

    def narrow(self, part: state.Part, before: Mask, after: Mask) -> tuple[Mask | None, Disturbance | None]:
        """What propagation leaves of `after`, and the region in which it differs from `before`, if that is small."""
        has_held, since = self._set_up(part, before, None), self.engine.domains.removed_count
        left = self.propagate(part, after, None)
        most_work = _REGION_WORK * len(after)
        region = self._region
        if not has_held or left is None or not find_region(self.engine, region, since, most_work):
            return left, None
        return left, Disturbance(
            region.values[: len(after)], region.checked[: len(after)], region.scope_count
        )

    @cached_property
    def _sweep(self) -> state.Sweep:
        words = words_for(len(self._within))
        return state.Sweep(
            lengths={**(self.engine.lengths or {}), "row word": MOST_ROWS * words}, row_words=words
        )

    @cached_property
    def _probes(self) -> state.Probes:
        return state.Probes(lengths=self.engine.lengths)

    @cached_property
    def _region(self) -> state.Region:
        return state.Region(
            lengths=self.engine.lengths, first_helper=self._first_helper, helper_source=self._helper_source
        )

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
