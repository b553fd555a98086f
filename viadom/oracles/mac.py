"""The `mac` oracle: the Python side of the native search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Self

from viadom.engine.options import FAILED_VALUES, HEURISTICS, Budget, Options, keywords
from viadom.engine.service import Engine
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Query, View
from viadom.runtime.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    from viadom.engine.swept import Swept


class MacOracle(Oracle):
    """Maintains arc consistency during a backtracking search, compiled with Numba.

    `heuristic` is "dom/wdeg" (with restarts), "dom/ddeg" (values in order, no restarts) or "lex"
    (variables in order too). `failed_values` is "none", "fvc" or "afvc". With `repair`, a search starts
    from the last solution; with `steering`, it heads for the values that the caller prefers; with
    `nogoods`, it remembers at a restart what it has refuted. With `matrices`, binary tables are bit matrices.
    With `focus`, the weights of dom/wdeg favour recent conflicts, and those with few open variables.
    With `sweep`, GIC4 puts its easy queries natively, many in one call. With `flips`, a network of clauses on
    Boolean variables is first searched by flipping the variables of known solutions. A `seed` breaks ties at random.
    """

    answered_by = frozenset({"mac"})
    is_trusted = True
    offers_shortcuts = True
    defers_to_propagation = True
    #: What `heuristic` and `failed_values` can be.
    HEURISTICS, FAILED_VALUES = HEURISTICS, FAILED_VALUES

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
        sweep: bool = True,
        flips: bool = True,
        seed: int | None = None,
    ) -> None:
        super().__init__(network)
        self._engine = Engine(
            network,
            Options(heuristic, failed_values, repair, steering, nogoods, matrices, focus, sweep, flips, seed),
        )
        self.lexicographic = heuristic == "lex"

    @classmethod
    def from_options(cls, network: Network, options: str) -> Self:
        return cls(network, **keywords(options))

    def for_network(self, network: Network) -> Oracle:
        # A subclass need not know of seeds.
        given = {name: value for name, value in vars(self._engine.options).items() if value is not None}
        return type(self)(network, **given)

    def prepare(self, deadline: Deadline) -> None:
        self._engine.prepare(deadline)

    @property
    def nodes(self) -> int:
        return self._engine.counters[0]

    @property
    def failures(self) -> int:
        return self._engine.counters[1]

    def search_solution_for(self, query: Query) -> Answer:
        return _search(self._engine, query)

    def shared_propagator(self) -> Engine:
        return self._engine

    def sweep_values(
        self, domains: Mask, unproved: Mask, held: Sequence[int], deadline: Deadline
    ) -> Iterator[Swept]:
        """Many queries at once; see `Runner.sweep`. It does nothing under options that need each to be put alone."""
        options = self._engine.options
        if options.sweep and options.steering and not self.lexicographic:
            yield from self._engine.sweep(domains, unproved, held, deadline, Budget())

    def view(self, subinstance: Network) -> Oracle:
        return _MacView(self, subinstance)


class _MacView(View):
    def __init__(self, whole: MacOracle, subinstance: Network) -> None:
        super().__init__(whole, subinstance)
        self._engine = whole.shared_propagator().view(subinstance)

    def search_solution_for(self, query: Query) -> Answer:
        return _search(self._engine, query)

    def shared_propagator(self) -> Engine:
        return self._engine


def _search(engine: Engine, query: Query) -> Answer:
    try:
        found = engine.search(
            query.within, query.value, query.prefer, query.deadline, query.effort, query.after
        )
    except OutOfTime:
        return Answer.unknown()
    return Answer.unknown() if found is None else Answer.refuted() if found is False else Answer.found(found)
