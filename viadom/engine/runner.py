"""Drives the compiled engine: copies queries in, runs slices until the deadline, copies answers out."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.engine.arrays import pool_capacity, words_for
from viadom.engine.layout import build_state
from viadom.engine.mending import Pool
from viadom.engine.options import Budget, Options
from viadom.engine.patching import Patches
from viadom.engine.probing import Probes
from viadom.engine.regions import Region, find_region
from viadom.engine.slices import probe_slice, search_slice, set_up_query, sweep_slice
from viadom.engine.state import NO_FAILED_VALUES, NONE, OUT_OF_CONFLICTS, PAUSED, REFUTED, SOLVED, Part
from viadom.engine.sweeping import MOST_ROWS, Sweep
from viadom.engine.swept import Swept
from viadom.errors import VerificationError
from viadom.flat.primitives import FlatNetwork
from viadom.models.index import Indices, Mask, Solution
from viadom.runtime.deadline import Deadline
from viadom.runtime.kernels import load_libraries

_NO_LIMIT = 1 << 60
#: What an ordinary conflict costs, in units of `State.work`.
_WORK_OF_A_CONFLICT = 20_000
#: The search for a region is given up after this many steps for each value. By then it costs more than it saves.
_REGION_WORK = 4


class Disturbance(NamedTuple):
    """What some removals have reached, as masks over whole variables. `regions.py` says what follows from it."""

    #: Outside this, each value that was in a solution still is, if there is any solution.
    region: Mask
    #: An old solution proves its values in the region if it is valid on these variables.
    checked: Mask
    #: How many constraints are checked because of their helpers.
    scopes: int


class Runner:
    """Each method takes the part to work on, and domains as a mask over the user's values."""

    def __init__(self, flat: FlatNetwork, deadline: Deadline, options: Options) -> None:
        load_libraries(__package__, deadline)
        self.state = build_state(flat, options)
        self.whole = self.state.part
        self._first_helper = flat.visible
        self._helper_source = flat.helper_source
        self._options = options
        #: The part that level `ROOT` reflects.
        self._current: Part | None = None
        #: The part and the target of a search that a limit has cut short, while it can still be resumed.
        self._unfinished: tuple[Part, int | None] | None = None
        # These are views of the state's arrays, without the values of helpers.
        visible = slice(flat.first[flat.visible])
        self._within = self.state.query.within[visible]
        self._prefer = self.state.query.prefer[visible]
        self._present = self.state.domains.present[visible]

    def propagate(self, part: Part, within: Mask, value: int | None) -> Mask | None:
        """What is left of the domains with `value` assigned, or `None` after a wipe-out."""
        if not self._set_up(part, within, value):
            return None
        return within & self._present

    def blame(self, values: Indices) -> list[int]:
        """The position of the constraint that removed each of the `values`, in the last propagation."""
        causes = self.state.domains.cause[values].tolist()
        return [self._source(cause) for cause in causes]

    def culprit(self) -> int | None:
        """The position of the constraint at which the last propagation met a wipe-out, if one is to blame."""
        cause = self.state.domains.current_cause
        return None if cause == NONE else self._source(cause)

    def _source(self, cause: int) -> int:
        if cause >= 0:
            return self.state.propagators.source[cause]
        return self.state.clauses.source[-2 - cause]

    def search(
        self,
        part: Part,
        within: Mask,
        value: int | None,
        prefer: Mask | None,
        deadline: Deadline,
        effort: int | None,
        after: Solution | None,
    ) -> Solution | Literal[False] | None:
        """A solution, False if there is none, or `None` if a limit came first. `effort` counts conflicts."""
        # Asked the same again, as `auto` does when a race begins, the search goes on where it stopped.
        resume = self._unfinished == (part, value) and np.array_equal(self._within, within)
        if not resume and not self._set_up(part, within, value):
            return False
        self._set_hints(prefer, after)
        effort = _NO_LIMIT if effort is None else min(int(effort), _NO_LIMIT)
        with deadline.on_recall(self._halt):
            outcome = self._search_in_slices(resume, effort, deadline)
        self.state.halted = False
        self._require_sound()
        if outcome not in (SOLVED, REFUTED):
            self._unfinished = (part, value)
            return None
        self._unfinished = None
        if outcome == REFUTED:
            return False
        return self.state.query.solution[: part.visible_count].copy()

    def _set_hints(self, prefer: Mask | None, after: Solution | None) -> None:
        """Each is passed on only if the options make use of it."""
        query = self.state.query
        if self._options.steering and prefer is not None:
            query.has_preferences = True
            self._prefer[:] = prefer
        else:
            query.has_preferences = False
            self._prefer[:] = False
        if self._options.heuristic == "lex":
            query.has_after = after is not None
            if after is not None:
                query.after[: len(after)] = after

    def _search_in_slices(self, resume: bool, effort: int, deadline: Deadline) -> int:
        state = self.state
        conflicts_before = state.search.conflicts
        give_up_at = conflicts_before + effort
        most_work = state.work + effort * _WORK_OF_A_CONFLICT
        outcome = search_slice(state, resume, give_up_at)
        while outcome == PAUSED and not deadline.expired and not state.faulty:
            # Where conflicts are slow, an effort also ends with the work of that many ordinary ones.
            if state.search.conflicts > conflicts_before and state.work > most_work:
                break
            outcome = search_slice(state, True, give_up_at)
        return outcome

    def sweep(
        self,
        part: Part,
        domains: Mask,
        unproved: Mask,
        held: Sequence[int],
        deadline: Deadline,
        budget: Budget,
    ) -> Iterator[Swept]:
        """Prove or remove each `unproved` value, narrowing both masks in place. May raise `OutOfTime`.

        Each query assumes the `held` values of the other variables. The caller may put queries between two slices.
        """
        state = self.state
        sweep = self._sweep
        # A value that fails under assumptions is no failed value once they are lifted.
        if held and state.failed.mode != NO_FAILED_VALUES:
            return
        sweep.held[: len(held)] = held
        sweep.held_count = len(held)
        sweep.uses_pool = self._options.mends and part.is_whole and not held
        outcome = PAUSED
        resume = False
        while outcome != SOLVED:
            deadline.check()
            if not self._set_up(part, domains, None):
                yield Swept(self._swept_rows(0), is_wiped_out=True)
                return
            nodes_before = state.search.nodes
            outcome = self._sweep_a_slice(domains, unproved, budget, resume)
            resume = True
            hard = state.query.target if outcome == OUT_OF_CONFLICTS else None
            # An ordinary query holds no values, so it can resume only a search that held none.
            if hard is not None and not held:
                self._unfinished = (part, hard)
            yield Swept(
                rows=self._swept_rows(sweep.row_count),
                refutations=sweep.refutations,
                nodes=state.search.nodes - nodes_before,
                is_wiped_out=outcome == REFUTED,
                hard=hard,
                mended=sweep.mended_count,
            )

    def _sweep_a_slice(self, domains: Mask, unproved: Mask, budget: Budget, resume: bool) -> int:
        sweep = self._sweep
        self._prefer[:] = unproved
        self.state.query.has_preferences = True
        sweep.budget = budget.left
        sweep.refill = budget.refill_per_query
        sweep.limit = budget.limit
        outcome = sweep_slice(self.state, sweep, resume)
        self._require_sound()
        budget.left = sweep.budget
        domains[:] = self._within
        unproved[:] = self._prefer
        return outcome

    def _swept_rows(self, count: int) -> NDArray[np.uint64]:
        rows = self._sweep.rows.view(np.uint64).reshape(MOST_ROWS, -1)[:count]
        bits_in_last_word = len(self._within) % 64
        if bits_in_last_word:
            # The rest of that word can hold values of helpers.
            rows[:, -1] &= np.uint64(2**bits_in_last_word - 1)
        return rows

    def probe(self, part: Part, within: Mask, values: Indices, deadline: Deadline) -> Mask | None:
        """`propagate`, and singleton tests of the `values` to a fixpoint. May raise `OutOfTime`."""
        probes = self._probes
        probes.order[: len(values)] = values
        probes.count = len(values)
        probes.passed = 0
        probes.round += 1
        # In a search, the next wipe-out is likely to begin where the last one did.
        place = int(values.searchsorted(probes.last_refuted))
        probes.cursor = place if place < len(values) else 0
        domains = within.copy()
        outcome = PAUSED
        while outcome == PAUSED:
            deadline.check()
            if not self._set_up(part, domains, None):
                return None
            outcome = probe_slice(self.state, probes)
            domains &= self._within
        if outcome == REFUTED:
            return None
        return self.propagate(part, domains, None)

    def narrow(self, part: Part, before: Mask, after: Mask) -> tuple[Mask | None, Disturbance | None]:
        """What propagation leaves of `after`, and the region in which it differs from `before`, if that is small."""
        was_consistent = self._set_up(part, before, None)
        since = self.state.domains.removed_count
        left = self.propagate(part, after, None)
        if not was_consistent or left is None:
            return left, None
        region = self._region
        value_count = len(after)
        if not find_region(self.state, region, since, _REGION_WORK * value_count):
            return left, None
        disturbance = Disturbance(
            region=region.values[:value_count],
            checked=region.checked[:value_count],
            scopes=region.scope_count,
        )
        return left, disturbance

    @cached_property
    def _sweep(self) -> Sweep:
        words = words_for(len(self._within))
        lengths = dict(self.state.lengths or {})
        pool_words = lengths["value word"]
        capacity = pool_capacity(pool_words, lengths["value"])
        lengths["row word"] = MOST_ROWS * words
        lengths["pool word"] = capacity * pool_words
        lengths["patch"] = 2 * lengths["variable"]
        patches = Patches(lengths=lengths, capacity=lengths["patch"])
        pool = Pool(lengths=lengths, patches=patches, word_count=pool_words, capacity=capacity)
        return Sweep(lengths=lengths, row_words=words, pool=pool)

    @cached_property
    def _probes(self) -> Probes:
        return Probes(lengths=self.state.lengths)

    @cached_property
    def _region(self) -> Region:
        return Region(
            lengths=self.state.lengths, first_helper=self._first_helper, helper_source=self._helper_source
        )

    def _halt(self) -> None:
        self.state.halted = True

    def _set_up(self, part: Part, within: Mask, value: int | None) -> bool:
        """Load a query and propagate it. False after a wipe-out."""
        self._unfinished = None
        is_new_part = part is not self._current
        if is_new_part:
            self.state.part = part
            self._current = part
        self._within[:] = within
        self.state.query.target = NONE if value is None else value
        is_consistent = set_up_query(self.state, is_new_part)
        self._require_sound()
        return is_consistent

    def _require_sound(self) -> None:
        if self.state.faulty:
            raise VerificationError("The engine met a propagator of a kind that it does not know.")
