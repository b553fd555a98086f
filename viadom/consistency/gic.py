"""GIC1 to GIC4 (Bessiere, Fargier and Lecoutre, 2016, section 4). Each class shows what it adds to the last.

They keep their state between calls, so they maintain GIC as well as establish it. Unlike the paper's,
they do not assume that the network is satisfiable, nor that the domains only shrink.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.consistency.solutions import SolutionTable
from viadom.consistency.witnesses import seek_witnesses
from viadom.engine.service import Propagator
from viadom.models.index import Mask, Solution
from viadom.oracles.contract import Oracle, Verdict


class GIC1:
    """Algorithm 1: one search for each value."""

    def __init__(self, oracle: Oracle, propagator: Propagator) -> None:
        self.oracle, self.propagator = oracle, propagator
        #: Every algorithm records its solutions, as witnesses. Only GIC4 reads them.
        self.solutions = SolutionTable(len(oracle.index))

    def enforce(self, pruning: Pruning, run: Run) -> None:
        """Raises `WipeOut` or `OutOfTime`. A value for which the oracle has no answer stays unproved."""
        self.solutions.forget_old()
        pruning.narrow(self.propagator.propagate(pruning.domains, None, run.deadline))
        self.start(pruning, run)
        search = partial(self.search, pruning, run)
        # One refutation of the whole network is far cheaper than one for each value of a variable.
        if np.array_equal(pruning.unproved, pruning.domains) and search(None) is Verdict.UNSATISFIABLE:
            raise WipeOut
        for value in seek_witnesses(
            self.order(pruning, run), pruning.unproved, search, run, len(pruning.domains)
        ):
            pruning.remove(value)
            pruning.narrow(self.propagator.propagate(pruning.domains, None, run.deadline))

    def start(self, pruning: Pruning, run: Run) -> None:
        """Use what is known from earlier calls."""

    def order(self, pruning: Pruning, run: Run) -> Iterable[int]:
        return self.oracle.index.by_crowding(np.flatnonzero(pruning.unproved)).tolist()

    def search(self, pruning: Pruning, run: Run, value: int | None) -> Verdict:
        answer = run.ask(self.oracle, pruning.domains, value, self.preferred(pruning))
        if answer.solution is not None:
            self.solutions.add(answer.solution)
            self.handle_solution(value, answer.solution, pruning)
        return answer.verdict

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

    def __init__(self, oracle: Oracle, propagator: Propagator) -> None:
        super().__init__(oracle, propagator)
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
    """

    def start(self, pruning: Pruning, run: Run) -> None:
        valid = self.solutions.within(pruning.domains)
        run.reused_witnesses += int(np.count_nonzero(valid))
        pruning.unproved &= ~self.solutions.values_in(valid)
