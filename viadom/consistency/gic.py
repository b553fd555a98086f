"""GIC1 to GIC4 (Bessiere, Fargier and Lecoutre, 2016, section 4). Each class shows what it adds to the last.

They keep their state between calls, so they maintain GIC as well as establish it. Unlike the paper's,
they do not assume that the network is satisfiable, nor that the domains only shrink.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from viadom.consistency import trees
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.consistency.solutions import SolutionTable
from viadom.consistency.witnesses import seek_witnesses
from viadom.engine.service import Engine
from viadom.models.index import Mask, Solution
from viadom.oracles.contract import Oracle, Verdict

if TYPE_CHECKING:
    from viadom.engine.runner import Disturbance


class GIC1:
    """Algorithm 1: one search for each value."""

    def __init__(self, oracle: Oracle, engine: Engine) -> None:
        self.oracle, self.engine = oracle, engine
        #: Every algorithm records its solutions, as witnesses. Only GIC4 reads them.
        self.solutions = SolutionTable(len(oracle.index))

    def enforce(self, pruning: Pruning, run: Run) -> None:
        """Raises `WipeOut` or `OutOfTime`. A value for which the oracle has no answer stays unproved."""
        self.solutions.forget_old()
        self.start(pruning, run)
        if not pruning.is_finished:
            self.prove(pruning, run)

    def prove(self, pruning: Pruning, run: Run) -> None:
        """After `start`. The values that are not `unproved` have a witness or, if it is partial, were not asked for."""
        self.settle(pruning, run)

    def settle(self, pruning: Pruning, run: Run) -> None:
        """Prove or remove each unproved value, whatever is known of the others."""
        search = partial(self._traced_search if pruning.observer else self.search, pruning, run)
        # One refutation of the whole network is far cheaper than one for each value of a variable.
        if not np.count_nonzero(pruning.domains > pruning.unproved) and search(None) is Verdict.UNSATISFIABLE:
            raise WipeOut
        for value in seek_witnesses(
            self.order(pruning, run), pruning.unproved, search, run, len(pruning.domains)
        ):
            pruning.remove(value)
            if pruning.observer:
                pruning.observer.removed([value], [self.oracle.network])
            self.propagate(pruning, run)

    def start(self, pruning: Pruning, run: Run) -> None:
        """Propagate, and use what is known from earlier calls."""
        self.propagate(pruning, run)

    def propagate(self, pruning: Pruning, run: Run) -> None:
        left = self.engine.propagate(pruning.domains, None, run.deadline)
        if pruning.observer and left is not None:
            removed = np.flatnonzero(pruning.domains > left)
            pruning.observer.propagated(removed.tolist(), self.engine.blame(removed), self.oracle.network)
        pruning.narrow(left)

    def order(self, pruning: Pruning, run: Run) -> Iterable[int]:
        return self.oracle.index.by_crowding(np.flatnonzero(pruning.unproved)).tolist()

    def search(self, pruning: Pruning, run: Run, value: int | None) -> Verdict:
        answer = run.ask(self.oracle, pruning.domains, value, self.preferred(pruning))
        if answer.solution is not None:
            self.solutions.add(answer.solution)
            self.handle_solution(value, answer.solution, pruning)
        return answer.verdict

    def _traced_search(self, pruning: Pruning, run: Run, value: int | None) -> Verdict:
        assert pruning.observer
        unproved, verdict = pruning.unproved.copy(), self.search(pruning, run, value)
        if len(proved := np.flatnonzero(unproved > pruning.unproved)):
            support = np.zeros_like(unproved)
            support[self.solutions.solution(len(self.solutions) - 1)] = True
            pruning.observer.found(proved.tolist(), self.oracle.network, support)
        return verdict

    def preferred(self, pruning: Pruning) -> Mask | None:
        return None

    def handle_solution(self, value: int | None, solution: Solution, pruning: Pruning) -> None:
        if value is not None:
            pruning.unproved[value] = False


class GIC2(GIC1):
    """Algorithms 2 and 4: a solution proves all its values, so the search is steered to those that need it.

    The paper's test `stamp[x][a] < time` is `pruning.unproved`, which starts afresh with each call.
    """

    def preferred(self, pruning: Pruning) -> Mask | None:
        return pruning.unproved

    def handle_solution(self, value: int | None, solution: Solution, pruning: Pruning) -> None:
        pruning.unproved[solution] = False


class GIC3(GIC2):
    """Algorithm 4 with its grey lines: the last solution found for a value is tried before a search."""

    def __init__(self, oracle: Oracle, engine: Engine) -> None:
        super().__init__(oracle, engine)
        self.residue: dict[int | None, Solution] = {}

    def search(self, pruning: Pruning, run: Run, value: int | None) -> Verdict:
        residue = self.residue.get(value)
        if residue is None or not pruning.domains[residue].all():
            return super().search(pruning, run, value)
        run.reused_witnesses += 1
        self.handle_solution(value, residue, pruning)
        return Verdict.SATISFIABLE

    def handle_solution(self, value: int | None, solution: Solution, pruning: Pruning) -> None:
        self.residue.update(dict.fromkeys([value, *solution[pruning.unproved[solution]].tolist()], solution))
        super().handle_solution(value, solution, pruning)


class GIC4(GIC2):
    """Algorithm 6: the table of all solutions found is traversed first, as in simple tabular reduction.

    The paper's `lastSize` test is gone, since after a retraction the same size is not the same domain.
    After a closure, only the region that later removals disturb is proved again, and a solution need only
    be valid there.
    """

    #: Whether it may use an oracle's sweep or single pass, and leave out the values of `trees.py`.
    takes_shortcuts = True
    #: It is looked into at the first click, since one closure does not repay the look.
    _was_forest: bool | None = None

    @cached_property
    def _looks_for_trees(self) -> bool:
        return self.oracle.defers_to_propagation and trees.is_worth_a_look(
            self.oracle.network, self.oracle.index
        )

    def prove(self, pruning: Pruning, run: Run) -> None:
        # A search costs at least the number of values, and a few searches cost less than the look.
        is_long = np.count_nonzero(pruning.unproved) * len(pruning.unproved) > 2 * trees.WIDE**2
        if not (is_long and self.takes_shortcuts and self._looks_for_trees):
            self.settle(pruning, run)
            return
        outside = trees.values_outside_the_core(self.engine, self.oracle.index, pruning.domains, run.deadline)
        deferred, core = pruning.unproved & outside, pruning.domains & ~outside
        if pruning.is_partial:
            # The argument needs the whole core, whether or not it was asked for.
            if np.count_nonzero(core & ~pruning.unproved) >= np.count_nonzero(deferred):
                self.settle(pruning, run)
                return
            pruning.unproved |= core
        run.took("trees", bool(deferred.any()))
        pruning.unproved ^= deferred
        is_core_closed = False
        try:
            self.settle(pruning, run)
            is_core_closed = pruning.is_finished
        finally:
            if not is_core_closed:
                pruning.unproved |= deferred & pruning.domains

    def settle(self, pruning: Pruning, run: Run) -> None:
        if self.engine.searches_by_flips and not np.count_nonzero(pruning.domains > pruning.unproved):
            # Flips find out soon enough if there is no solution, so they need no query for any solution first.
            next(self.sweep(pruning, run), None)
            if pruning.is_finished:
                return
        super().settle(pruning, run)

    def start(self, pruning: Pruning, run: Run) -> None:
        possible = self.oracle.possible(pruning.domains, run.deadline) if self._asks_in_bulk else None
        if possible is not None:
            run.took("diagram's pass" if self.oracle.network.budget is None else "budget's pass")
            pruning.close(possible)
            return
        if pruning.closed is not None and self._is_forest(run):
            run.took("forest")
            super().start(pruning, run)
            pruning.unproved[:] = False
            return
        disturbance = None
        if pruning.closed is None:
            super().start(pruning, run)
        else:
            left, disturbance = self.engine.narrow(pruning.closed, pruning.domains, run.deadline)
            pruning.narrow(left)
        if disturbance is None:
            self._credit_solutions(pruning.domains, pruning, run)
        else:
            self._keep_to_region(disturbance, pruning, run)

    def _is_forest(self, run: Run) -> bool:
        if not (self.takes_shortcuts and self.oracle.defers_to_propagation):
            return False
        if self._was_forest is None:
            self._was_forest = trees.is_forest(self.engine, self.oracle.index, run.deadline)
        return self._was_forest

    def _credit_solutions(self, allowed: Mask, pruning: Pruning, run: Run) -> int:
        """The known solutions with only `allowed` values prove those. Returns their number.

        Each is a solution of this very network, whichever decisions or customer it was found for. Its helpers are not
        kept, and need not be: decisions limit only the user's variables.
        """
        if not len(self.solutions):
            return 0
        valid = self.solutions.within(allowed)
        count = int(np.count_nonzero(valid))
        run.reused_witnesses += count
        run.took("known solutions", count)
        pruning.unproved &= ~self.solutions.values_in(valid)
        return count

    def _keep_to_region(self, disturbance: "Disturbance", pruning: Pruning, run: Run) -> None:
        """Leave unproved only what the removals can have affected. `engine/regions.py` has the argument."""
        if not np.count_nonzero(disturbance.checked):
            run.took("empty region")
            pruning.unproved[:] = False
        elif len(self.solutions):
            allowed = pruning.domains | ~disturbance.checked
            if self._credit_solutions(allowed, pruning, run) or self._has_solution(pruning, run):
                # The region has a solution, so the rest keeps those that it had.
                pruning.unproved &= disturbance.region
                run.took("region")
                run.took("region with helpers", disturbance.scopes)

    @property
    def _asks_in_bulk(self) -> bool:
        return self.takes_shortcuts and self.oracle.offers_shortcuts

    def _has_solution(self, pruning: Pruning, run: Run) -> bool:
        if (verdict := self.search(pruning, run, None)) is Verdict.UNSATISFIABLE:
            raise WipeOut
        return verdict is Verdict.SATISFIABLE

    def order(self, pruning: Pruning, run: Run) -> Iterator[int]:
        yield from self.sweep(pruning, run)
        if not pruning.is_finished:
            yield from super().order(pruning, run)

    def sweep(self, pruning: Pruning, run: Run, held: Sequence[int] = ()) -> Iterator[int]:
        """Settles what the oracle can do in bulk, and yields each value that it finds hard.

        The query for a value assumes the `held` values of the other variables.
        """
        if self._asks_in_bulk:
            for swept in self.oracle.sweep_values(pruning.domains, pruning.unproved, held, run.deadline):
                self.solutions.extend(swept.rows)
                run.count(len(swept.rows), swept.refutations, swept.nodes)
                run.took("sweep with held values" if held else "sweep", len(swept.rows) + swept.refutations)
                run.took("mended solutions", swept.mended)
                if swept.is_wiped_out:
                    raise WipeOut
                if swept.hard is not None:
                    yield swept.hard
                if run.wants_progress:
                    run.report("values", np.count_nonzero(~pruning.unproved), len(pruning.unproved))
