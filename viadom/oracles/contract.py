"""The oracle contract. A back end writes `search_solution_for`; everything else has a default."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from viadom.models.constraints import Constraint
from viadom.models.index import Indices, Mask, Solution
from viadom.models.network import Network
from viadom.runtime.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from viadom.flat.primitives import FlatNetwork
    from viadom.oracles.mac.oracle import MacOracle


@dataclass(slots=True)
class Query:
    """Has the network a solution within `domains`? All else is a hint, which a back end may ignore.

    The arrays belong to the caller, who may change them afterwards: copy what you keep.
    """

    #: The values allowed. It changes seldom, so an incremental back end can keep what follows from it.
    within: Mask
    #: A value index that the solution must hold, if any.
    value: int | None = None
    #: The value indices of the variable that `value` belongs to. `Oracle.ask` fills it in.
    span: slice | None = None
    #: Values that the caller would like to see in the solution.
    prefer: Mask | None = None
    #: Answer "unknown" soon after this.
    deadline: Deadline = NEVER
    #: Answer "unknown" after about this many conflicts.
    effort: int | None = None
    #: For a lexicographic oracle: a promise that no solution comes before this one.
    after: Solution | None = None

    @property
    def domains(self) -> Mask:
        """`within`, with the variable of `value` reduced to that value."""
        domains = self.within.copy()
        if self.value is not None:
            domains[self.span] = False
            domains[self.value] = self.within[self.value]
        return domains


class Verdict(enum.StrEnum):
    SATISFIABLE = "satisfiable"
    UNSATISFIABLE = "unsatisfiable"
    UNKNOWN = "unknown"


@dataclass(slots=True)
class Answer:
    """Build one with `Answer.found`, `Answer.refuted` or `Answer.unknown`."""

    verdict: Verdict
    #: A value index for each variable, in the network's order.
    solution: Solution | None = None
    #: Values outside `within` whose absence is enough for the refutation. `None` means all of them.
    core: Mask | None = None

    @classmethod
    def found(cls, solution: ArrayLike) -> Answer:
        return cls(Verdict.SATISFIABLE, np.asarray(solution, np.int32))

    @classmethod
    def refuted(cls, core: Mask | None = None) -> Answer:
        return cls(Verdict.UNSATISFIABLE, core=core)

    @classmethod
    def unknown(cls) -> Answer:
        return cls(Verdict.UNKNOWN)

    @property
    def is_refuted(self) -> bool:
        return self.verdict is Verdict.UNSATISFIABLE


class Oracle(ABC):
    """A solver for one network. It owns its mutable state, so use it from one thread at a time.

    After an exception, Ctrl-C included, it is not used again.
    """

    #: Whether each solution is the first in the order of the variables and their values.
    lexicographic = False
    #: The built-in back ends that have answered for it, so that a second opinion comes from another.
    _back_ends: frozenset[str] = frozenset()
    _flat: FlatNetwork | None = None

    def __init__(self, network: Network) -> None:
        self.network = network
        #: The numbering of values in queries and answers.
        self.index = network.index

    @abstractmethod
    def search_solution_for(self, query: Query) -> Answer:
        """A solution within `query.domains`, a proof that there is none, or "unknown"."""

    def ask(
        self,
        within: Mask,
        value: int | None = None,
        *,
        prefer: Mask | None = None,
        deadline: Deadline = NEVER,
        effort: int | None = None,
        after: Solution | None = None,
    ) -> Answer:
        """Put a query to `search_solution_for`."""
        span = None if value is None else self.index.siblings(value)
        return self.search_solution_for(Query(within, value, span, prefer, deadline, effort, after))

    def prepare(self, deadline: Deadline) -> None:  # noqa: B027
        """Do the set-up now, so that it is timed apart from the search. May raise `OutOfTime`."""

    @property
    def nodes(self) -> int:
        """The branching decisions taken so far, if the back end counts them."""
        return 0

    def view(self, subinstance: Network) -> Oracle:
        """An oracle for `subinstance`: this one, with all other constraints switched off.

        A view keeps this oracle's value indices. Its solutions cover the sub-instance's variables.
        By default, each view is a new back end of the same kind.
        """
        return _RebuiltView(self, subinstance)

    def for_network(self, network: Network) -> Oracle:
        """The same back end, with the same options, on another network."""
        return type(self)(network)

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        """What cheap propagation leaves of the domains, or `None` after a wipe-out. May raise `OutOfTime`."""
        return self._propagator(deadline).propagate(within, value, deadline)

    def _propagates_exactly(self, constraint: Constraint) -> bool:
        """Whether `propagate` may stand in for this oracle in enforcing GAC on `constraint`."""
        return False

    def _blame(self, values: Indices) -> list[Constraint]:
        """The constraints by which the last `propagate` removed these `values`."""
        return self._native._blame(values)

    def _flattened(self, deadline: Deadline) -> FlatNetwork:
        from viadom.flat.lowering import flatten

        if self._flat is None:
            self._flat = flatten(self.network, deadline)
        return self._flat

    def _propagator(self, deadline: Deadline) -> Oracle:
        self._native._flat = self._flattened(deadline)
        return self._native

    @cached_property
    def _native(self) -> MacOracle:
        from viadom.oracles.mac.oracle import MacOracle

        return MacOracle(self.network)

    @cached_property
    def _rebuilt(self) -> Callable[[Network], Oracle]:
        # A level can hold millions of views, so only the solvers of the latest are kept.
        return lru_cache(maxsize=256)(self.for_network)


class View(Oracle):
    """What all views share: a sub-instance, and the oracle on the whole network."""

    def __init__(self, whole: Oracle, subinstance: Network) -> None:
        self.whole, self.network, self.index = whole, subinstance, whole.index
        self.lexicographic = whole.lexicographic
        self._native_view: Oracle | None = None

    @property
    def nodes(self) -> int:
        return self.whole.nodes

    def view(self, subinstance: Network) -> Oracle:
        return self.whole.view(subinstance)

    def _blame(self, values: Indices) -> list[Constraint]:
        return self.whole._blame(values)

    def _propagates_exactly(self, constraint: Constraint) -> bool:
        return self.whole._propagates_exactly(constraint)

    def _propagator(self, deadline: Deadline) -> Oracle:
        if self._native_view is None:
            self._native_view = self.whole._propagator(deadline).view(self.network)
        return self._native_view


class _RebuiltView(View):
    def search_solution_for(self, query: Query) -> Answer:
        values = self.index.values_of(self.index.numbers(self.network.variables))
        rebuilt = self.whole._rebuilt(self.network)
        answer = rebuilt.ask(
            query.within[values],
            None if query.value is None else int(np.searchsorted(values, query.value)),
            prefer=None if query.prefer is None else query.prefer[values],
            deadline=query.deadline,
            effort=query.effort,
            after=None if query.after is None else np.searchsorted(values, query.after).astype(np.int32),
        )
        self.whole._back_ends |= rebuilt._back_ends
        return Answer(answer.verdict) if answer.solution is None else Answer.found(values[answer.solution])
