"""Propagation as a service: what algorithms prune and lay blame with, whichever oracle searches for them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from viadom.engine.options import Budget, Options
from viadom.flat import FlatNetwork
from viadom.flat.lowering import Flattening
from viadom.models.constraints import Constraint
from viadom.models.index import Indices, Mask, Solution
from viadom.models.network import Network
from viadom.runtime.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from viadom.engine.flips.flipper import Flipper
    from viadom.engine.runner import Disturbance, Runner
    from viadom.engine.state import Part
    from viadom.engine.swept import Swept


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
        self._flipper: Flipper | None = None
        self._is_built = False
        #: The domains of the last `propagate`, if the flipper did it. It lays no blame.
        self._unblamed: Mask | None = None

    def view(self, subinstance: Network) -> Engine:
        """The same engine with all other constraints off. Switching to it costs one propagation of its own."""
        view = Engine(subinstance, self.options)
        view._whole = self._root
        return view

    def prepare(self, deadline: Deadline) -> None:
        """Build what takes the first query: the flipper if the network suits it, or else MAC. May raise `OutOfTime`."""
        if self._is_built:
            return
        if self._whole is None and self.options.takes_flips:
            # Imported here, so that a program that never propagates does not import the kernels.
            from viadom.engine.flips.flipper import flipper_for

            self._flipper = flipper_for(self.flattened(deadline), deadline, self.options.seed)
        if self._flipper is None:
            self.engaged(deadline)
        self._is_built = True

    @property
    def searches_by_flips(self) -> bool:
        """It is known once the engine has been used."""
        return self._flipper is not None

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        """What is left of the domains with `value` assigned, or `None` after a wipe-out. May raise `OutOfTime`."""
        self.prepare(deadline)
        if self._runner is None and self._flipper is not None and self._flipper.is_unused and value is None:
            # One closure by flips propagates just once, so it need not lay the network out for MAC.
            self._unblamed = within.copy()
            return self._flipper.propagate(within)
        self._unblamed = None
        runner, part = self.engaged(deadline)
        return runner.propagate(part, within, value)

    def search(
        self,
        within: Mask,
        value: int | None,
        prefer: Mask | None,
        deadline: Deadline,
        effort: int | None,
        after: Solution | None,
    ) -> Solution | Literal[False] | None:
        """A solution, False if there is none, or `None` if a limit came first. May raise `OutOfTime`.

        `effort` counts the conflicts of MAC, which takes a query that the flipper has given up.
        """
        self.prepare(deadline)
        if self._flipper is not None:
            found = self._flipper.search(within, value, prefer, deadline)
            if found is not None or deadline.expired:
                return found
        runner, part = self.engaged(deadline)
        return runner.search(part, within, value, prefer, deadline, effort, after)

    def sweep(
        self, domains: Mask, unproved: Mask, held: Sequence[int], deadline: Deadline, budget: Budget
    ) -> Iterator[Swept]:
        """As `Runner.sweep`, which takes the values that the flipper leaves. May raise `OutOfTime`."""
        self.prepare(deadline)
        if self._flipper is not None:
            for swept in self._flipper.sweep(domains, unproved, held, deadline):
                yield swept
                if swept.is_wiped_out:
                    return
            # If they have found no solution, the caller does best to ask MAC for any.
            if not np.count_nonzero(unproved) or not np.count_nonzero(domains > unproved):
                return
        runner, part = self.engaged(deadline)
        yield from runner.sweep(part, domains, unproved, held, deadline, budget)

    def probe(self, within: Mask, values: Indices, deadline: Deadline) -> Mask | None:
        """`propagate`, after removing each of the sorted `values` whose assignment propagates to a wipe-out."""
        self._unblamed = None
        runner, part = self.engaged(deadline)
        return runner.probe(part, within, values, deadline)

    def narrow(self, before: Mask, after: Mask, deadline: Deadline) -> tuple[Mask | None, Disturbance | None]:
        """`propagate(after)`, where `after` lies within `before`, and the region of `regions.py` if that is small."""
        self._unblamed = None
        runner, part = self.engaged(deadline)
        return runner.narrow(part, before, after)

    def blame(self, values: Indices) -> list[Constraint]:
        """The constraints by which the last `propagate` removed these `values`."""
        runner = self._blaming_runner()
        constraints = self._root.network.constraints
        return [constraints[source] for source in runner.blame(values)]

    def culprit(self) -> Constraint | None:
        """The constraint at which the last `propagate` met a wipe-out, unless the domains alone gave one."""
        source = self._blaming_runner().culprit()
        return None if source is None else self._root.network.constraints[source]

    def _blaming_runner(self) -> Runner:
        runner, part = self.engaged(NEVER)
        if self._unblamed is not None:
            runner.propagate(part, self._unblamed, None)
            self._unblamed = None
        return runner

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
        nodes, conflicts = (0, 0) if self._flipper is None else self._flipper.counters
        if self._runner is not None:
            nodes += self._runner.state.search.nodes
            conflicts += self._runner.state.search.conflicts
        return nodes, conflicts

    @property
    def mac_conflicts(self) -> int:
        """Without those of the search by flips, which keeps to a limit of its own."""
        return 0 if self._runner is None else self._runner.state.search.conflicts

    def engaged(self, deadline: Deadline) -> tuple[Runner, Part]:
        """The running MAC, and the part of it that stands for `network`. May raise `OutOfTime`."""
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
