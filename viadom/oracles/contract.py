"""The oracle contract. A back end writes `search_solution_for`. All else that it can be asked has a default here."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from viadom.engine.service import Engine
from viadom.errors import VerificationError
from viadom.flat import FlatNetwork
from viadom.flat.lowering import Flattening
from viadom.models.index import Mask, Solution
from viadom.models.network import Network
from viadom.models.witnesses import WitnessChecker
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

if TYPE_CHECKING:
    from viadom.engine.swept import Swept
    from viadom.flat.costs import Costs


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
    #: Whether propagation may answer in its place about one constraint, where that is exact.
    defers_to_propagation = False
    #: Whether its solutions are used without being evaluated. A subclass does not inherit this.
    is_trusted = False
    #: Whether `sweep_values`, `possible` and `least_cost` may answer in the place of `search_solution_for`.
    #: A subclass does not inherit this either: it may change how a query is answered, and they would pass that by.
    offers_shortcuts = False
    #: The names in `viadom.flat.GLOBALS` that it takes whole. `flattened` decomposes all others.
    supported_globals: Iterable[str] = ()
    #: The built-in back ends that have answered for it, so that `verify` asks another for a second opinion.
    answered_by: frozenset[str] = frozenset()
    #: What `create_oracle` made it with, options included.
    _recipe: Callable[[Network], Oracle] | None = None
    _is_prepared = False
    #: The nodes of the back ends that stand behind its default views.
    _nodes_of_views = 0
    _default_engine: Engine | None = None
    _flattening: Flattening | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.is_trusted = vars(cls).get("is_trusted", False)
        cls.offers_shortcuts = vars(cls).get("offers_shortcuts", False)

    def __getstate__(self) -> Any:
        """The default engine holds addresses in this process, so a copy builds its own. It flattens anew too."""
        state = super().__getstate__()
        if isinstance(state, dict):
            return {
                name: part for name, part in state.items() if name not in ("_default_engine", "_flattening")
            }
        return state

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
        """Put a query to `search_solution_for`, after `prepare` if that is still to do."""
        if not self._is_prepared:
            try:
                prepare_once(self, deadline)
            except OutOfTime:
                return Answer.unknown()
        span = None if value is None else self.index.siblings(value)
        return self.search_solution_for(Query(within, value, span, prefer, deadline, effort, after))

    def prepare(self, deadline: Deadline) -> None:  # noqa: B027
        """The set-up, which is timed apart. It comes before the first query, and again only after `OutOfTime`."""

    @property
    def nodes(self) -> int:
        """The branching decisions taken so far, if the back end counts them."""
        return 0

    @property
    def failures(self) -> int:
        """The dead ends met so far, if the back end counts them."""
        return 0

    def view(self, subinstance: Network) -> Oracle:
        """An oracle for `subinstance`: this one, with all other constraints switched off.

        A view keeps this oracle's value indices. Its solutions cover the sub-instance's variables.
        By default, each view is a new back end of the same kind.
        """
        return _RebuiltView(self, subinstance)

    def for_network(self, network: Network) -> Oracle:
        """The same back end, with the same options, on another network."""
        again = None if self._recipe is None else self._recipe(network)
        # A function may hand out one and the same oracle, whatever it is asked for.
        return type(self)(network) if again is None or again is self else again

    def propagate(self, within: Mask, value: int | None = None, deadline: Deadline = NEVER) -> Mask | None:
        """What cheap propagation leaves of the domains, or `None` after a wipe-out. May raise `OutOfTime`."""
        return self.shared_propagator().propagate(within, value, deadline)

    def shared_propagator(self) -> Engine:
        """The engine that algorithms prune and lay blame with. It is the same one at each call.

        A back end that searches on an engine gives that, so that neither redoes the other's work.
        """
        if self._default_engine is None:
            self._default_engine = self._new_engine()
        return self._default_engine

    def _new_engine(self) -> Engine:
        return Engine(self.network)

    def flattened(self, deadline: Deadline = NEVER) -> FlatNetwork:
        """The network as primitives, and as the `supported_globals`.

        May raise `OutOfTime`, and the next call then goes on from there.
        """
        if self._flattening is None:
            self._flattening = Flattening(self.network, self.supported_globals)
        return self._flattening.finish(deadline)

    # Shortcuts. They are called only if the oracle `offers_shortcuts`, and each may raise `OutOfTime`.

    def sweep_values(
        self, domains: Mask, unproved: Mask, held: Sequence[int], deadline: Deadline
    ) -> Iterator[Swept]:
        """Settle many `unproved` values in one call, in place, as `Runner.sweep` does. By default it settles none."""
        return iter(())

    def possible(self, within: Mask, deadline: Deadline) -> Mask | None:
        """The values of all the solutions `within` these domains, if one pass gives them. By default it does not."""
        return None

    def least_cost(
        self, costs: Costs, sign: int, within: Mask, deadline: Deadline
    ) -> tuple[int, Answer] | None:
        """A lower bound on `sign` times the price, and a solution if one reaches it.

        `None`, the default, says that the oracle cannot optimise. It is then asked about the price digit by digit.
        """
        return None

    @cached_property
    def _checker(self) -> WitnessChecker:
        return WitnessChecker(self.network, self.index)

    @cached_property
    def _rebuilt(self) -> Callable[[Network], Oracle]:
        # A level can hold millions of views, so only the solvers of the latest are kept.
        return lru_cache(maxsize=256)(self.for_network)


@runtime_checkable
class TakesOptions(Protocol):
    """A class of oracle, or another maker of one, whose name may be followed by a colon and options."""

    def from_options(self, network: Network, options: str) -> Oracle:
        """In a class of oracle, it is a class method. `options` is the text after the colon."""


def prepare_once(oracle: Oracle, deadline: Deadline) -> None:
    """May raise `OutOfTime`."""
    if not oracle._is_prepared:
        oracle.prepare(deadline)
        oracle._is_prepared = True


def require_valid(answer: Answer, oracle: Oracle, within: Mask, value: int | None = None) -> None:
    """An oracle that is not trusted is not believed: its solution is evaluated. Only `verify` checks a refutation."""
    if oracle.is_trusted:
        return
    name = type(oracle.whole if isinstance(oracle, View) else oracle).__name__
    if not isinstance(answer, Answer):
        raise VerificationError(
            f"{name} answered {answer!r}. Return Answer.found, Answer.refuted or Answer.unknown."
        )
    solution = answer.solution
    if solution is None:
        if answer.verdict is Verdict.SATISFIABLE:
            raise VerificationError(f"{name} answered satisfiable with no solution. Return Answer.found.")
        return
    if not (oracle._checker.is_whole(solution) and oracle.index.assume(within, value)[solution].all()):
        raise VerificationError(
            f"{name} found a solution outside query.domains. Give one value index for each variable, in order."
        )
    if fault := oracle._checker.fault_in(solution):
        raise VerificationError(f"{name} gave a solution that {fault}.")


class View(Oracle):
    """What all views share: a sub-instance, and the oracle on the whole network."""

    def __init__(self, whole: Oracle, subinstance: Network) -> None:
        self.whole = whole
        self.network = subinstance
        self.index = whole.index
        self.lexicographic = whole.lexicographic
        self.is_trusted = whole.is_trusted
        self.defers_to_propagation = whole.defers_to_propagation

    def prepare(self, deadline: Deadline) -> None:
        prepare_once(self.whole, deadline)

    @property
    def nodes(self) -> int:
        return self.whole.nodes

    @property
    def failures(self) -> int:
        return self.whole.failures

    def for_network(self, network: Network) -> Oracle:
        return self.whole.for_network(network)

    def view(self, subinstance: Network) -> Oracle:
        return self.whole.view(subinstance)

    def _new_engine(self) -> Engine:
        return self.whole.shared_propagator().view(self.network)


class _RebuiltView(View):
    def __init__(self, whole: Oracle, subinstance: Network) -> None:
        super().__init__(whole, subinstance)
        # It checks each answer itself, before translating it.
        self.is_trusted = True

    def prepare(self, deadline: Deadline) -> None:
        """Its back end is built, and prepared, when a query needs it."""

    @property
    def nodes(self) -> int:
        return self.whole._nodes_of_views

    @property
    def failures(self) -> int:
        """Only `solve` reads them, and it uses no view."""
        return 0

    def search_solution_for(self, query: Query) -> Answer:
        values = self.index.values_of(self.index.numbers(self.network.variables))
        rebuilt = self.whole._rebuilt(self.network)
        nodes = rebuilt.nodes if rebuilt._is_prepared else 0
        within = query.within[values]
        value = None if query.value is None else int(np.searchsorted(values, query.value))
        answer = rebuilt.ask(
            within,
            value,
            prefer=None if query.prefer is None else query.prefer[values],
            deadline=query.deadline,
            effort=query.effort,
            after=None if query.after is None else np.searchsorted(values, query.after).astype(np.int32),
        )
        self.whole.answered_by |= rebuilt.answered_by
        self.whole._nodes_of_views += rebuilt.nodes - nodes if rebuilt._is_prepared else 0
        require_valid(answer, rebuilt, within, value)
        if answer.solution is not None:
            return Answer.found(values[answer.solution])
        if not answer.is_refuted or answer.core is None:
            return Answer(answer.verdict)
        core = np.zeros(len(self.index), np.bool_)
        core[values] = answer.core
        return Answer.refuted(core)
