"""The `mac` oracle: the Python side of the native search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np

from viadom.models.constraints import Constraint
from viadom.models.index import Indices, Mask
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Query, View
from viadom.oracles.mac.options import Options, keywords
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

if TYPE_CHECKING:
    from viadom.oracles.mac.runner import Runner
    from viadom.oracles.mac.state import Part


class MacOracle(Oracle):
    """Maintains arc consistency during a backtracking search, compiled with Numba.

    `heuristic` is "dom/wdeg" (with restarts), "dom/ddeg" (values in order, no restarts) or "lex"
    (variables in order too). `failed_values` is "none", "fvc" or "afvc". With `repair`, a search starts
    from the last solution; with `steering`, it heads for the values that the caller prefers; with
    `nogoods`, it remembers at a restart what it has refuted. With `matrices`, binary tables are bit matrices.
    With `focus`, the weights of dom/wdeg favour recent conflicts, and those with few open variables.
    """

    _back_ends = frozenset({"mac"})

    def __init__(
        self,
        network: Network,
        *,
        heuristic: str = "dom/wdeg",
        failed_values: str = "none",
        repair: bool = True,
        steering: bool = True,
        nogoods: bool = True,
        matrices: bool = True,
        focus: bool = True,
    ) -> None:
        super().__init__(network)
        self._options = Options(heuristic, failed_values, repair, steering, nogoods, matrices, focus)
        self.lexicographic = heuristic == "lex"
        self._runner: Runner | None = None

    @classmethod
    def from_options(cls, network: Network, options: str) -> Self:
        return cls(network, **keywords(options))

    def for_network(self, network: Network) -> Oracle:
        return type(self)(network, **vars(self._options))

    def prepare(self, deadline: Deadline) -> None:
        self._running(deadline)

    @property
    def nodes(self) -> int:
        return self._runner.nodes if self._runner else 0

    @property
    def _conflicts(self) -> int:
        return self._runner.engine.search.conflicts if self._runner else 0

    def search_solution_for(self, query: Query) -> Answer:
        try:
            runner = self._running(query.deadline)
        except OutOfTime:
            return Answer.unknown()
        return runner.search(runner.whole, query)

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        runner = self._running(deadline)
        return runner.propagate(runner.whole, within, value)

    def view(self, subinstance: Network) -> Oracle:
        return _MacView(self, subinstance)

    def _propagates_exactly(self, constraint: Constraint) -> bool:
        return bool(self._flattened(NEVER).exact[self.network.positions([constraint])[0]])

    def _blame(self, values: Indices) -> list[Constraint]:
        return [self.network.constraints[source] for source in self._running(NEVER).blame(values)]

    def _propagator(self, deadline: Deadline) -> Oracle:
        return self

    def _running(self, deadline: Deadline) -> Runner:
        if self._runner is None:
            from viadom.oracles.mac.runner import Runner

            self._runner = Runner(self._flattened(deadline), deadline, self._options)
        return self._runner


class _MacView(View):
    """Shares all arrays with the whole. Switching to it costs one propagation of its own constraints."""

    whole: MacOracle
    _part: Part | None = None

    def search_solution_for(self, query: Query) -> Answer:
        try:
            runner = self.whole._running(query.deadline)
        except OutOfTime:
            return Answer.unknown()
        return runner.search(self._part or self._new_part(runner), query)

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        runner = self.whole._running(deadline)
        return runner.propagate(self._part or self._new_part(runner), within, value)

    def _new_part(self, runner: Runner) -> Part:
        constraints = np.array(self.whole.network.positions(self.network.constraints), np.int64)
        self._part = runner.part(constraints, self.index.numbers(self.network.variables))
        return self._part
