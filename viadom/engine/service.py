"""Propagation as a service: what algorithms prune and lay blame with, whichever oracle searches for them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from viadom.engine.options import Options
from viadom.flat import FlatNetwork
from viadom.flat.lowering import Flattening
from viadom.models.constraints import Constraint
from viadom.models.index import Indices, Mask
from viadom.models.network import Network
from viadom.runtime.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from viadom.engine.runner import Disturbance, Runner
    from viadom.engine.state import Part


class Engine:
    """An engine for one network, built on first use. It serves one thread at a time."""

    def __init__(self, network: Network, options: Options | None = None) -> None:
        self.network = network
        self.options = options or Options()
        #: For a view, the engine of the whole network.
        self._whole: Engine | None = None
        self._flattening = Flattening(network)
        self._exact: Mask | None = None
        self._runner: Runner | None = None
        self._part: Part | None = None

    def view(self, subinstance: Network) -> Engine:
        """The same engine with all other constraints off. Switching to it costs one propagation of its own."""
        view = Engine(subinstance, self.options)
        view._whole = self._root
        return view

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        """What is left of the domains with `value` assigned, or `None` after a wipe-out. May raise `OutOfTime`."""
        runner, part = self.engaged(deadline)
        return runner.propagate(part, within, value)

    def probe(self, within: Mask, values: Indices, deadline: Deadline) -> Mask | None:
        """`propagate`, after removing each of the sorted `values` whose assignment propagates to a wipe-out."""
        runner, part = self.engaged(deadline)
        return runner.probe(part, within, values, deadline)

    def narrow(self, before: Mask, after: Mask, deadline: Deadline) -> tuple[Mask | None, Disturbance | None]:
        """`propagate(after)`, where `after` lies within `before`, and the region of `regions.py` if that is small."""
        runner, part = self.engaged(deadline)
        return runner.narrow(part, before, after)

    def blame(self, values: Indices) -> list[Constraint]:
        """The constraints by which the last `propagate` removed these `values`."""
        runner, _ = self.engaged(NEVER)
        constraints = self._root.network.constraints
        return [constraints[source] for source in runner.blame(values)]

    def culprit(self) -> Constraint | None:
        """The constraint at which the last `propagate` met a wipe-out, unless the domains alone gave one."""
        runner, _ = self.engaged(NEVER)
        source = runner.culprit()
        return None if source is None else self._root.network.constraints[source]

    def is_exact(self, constraint: Constraint) -> bool:
        """Whether `propagate` enforces GAC on `constraint`."""
        [position] = self._root.network.positions([constraint])
        return bool(self.exact(NEVER)[position])

    def exact(self, deadline: Deadline) -> Mask:
        """`is_exact` for each constraint of the whole network."""
        whole = self._root
        if whole._exact is None:
            from viadom.engine.exactness import exact_constraints

            whole._exact = exact_constraints(self.flattened(deadline))
        return whole._exact

    def flattened(self, deadline: Deadline) -> FlatNetwork:
        """That of the whole network, for a view too."""
        return self._root._flattening.finish(deadline)

    @property
    def counters(self) -> tuple[int, int]:
        """The nodes and the conflicts of all searches so far."""
        return (0, 0) if self._runner is None else self._runner.counters

    @property
    def mac_conflicts(self) -> int:
        """Without those of the search by flips, which keeps to a limit of its own."""
        return 0 if self._runner is None else self._runner.state.search.conflicts

    def engaged(self, deadline: Deadline) -> tuple[Runner, Part]:
        """The running engine, and the part of it that stands for `network`. May raise `OutOfTime`."""
        if self._runner is None or self._part is None:
            # Imported here, so that a program that never propagates does not import the kernels.
            from viadom.engine.layout import build_part
            from viadom.engine.runner import Runner

            if self._whole is None:
                self._runner = Runner(self.flattened(deadline), deadline, self.options)
                self._part = self._runner.whole
            else:
                self._runner, _ = self._whole.engaged(deadline)
                whole = self._whole.network
                constraints = np.array(whole.positions(self.network.constraints), np.int64)
                variables = whole.index.numbers(self.network.variables)
                self._part = build_part(self.flattened(deadline), constraints, variables)
        return self._runner, self._part

    @property
    def _root(self) -> Engine:
        """The engine of the whole network, which is this one unless it is a view."""
        return self._whole or self
