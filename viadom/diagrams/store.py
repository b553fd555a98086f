"""The diagrams of one network: each is compiled when it is first needed, and then kept."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from threading import Lock
from time import monotonic
from typing import NamedTuple

import numpy as np

from viadom.diagrams import memory
from viadom.diagrams.compiled import Compiled
from viadom.diagrams.compiler import Compilation
from viadom.diagrams.definability import with_determined
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import IMPOSSIBLE
from viadom.flat.costs import Costs, costs_of
from viadom.models.constraints import Constraint
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.runtime.deadline import POLL_SECONDS, Deadline, OutOfTime, recallable

#: Besides those of the network itself, this many diagrams are kept.
_REMEMBERED = 8
#: Up to this estimated width, a long trial comes before a narrower diagram is tried. Up to the next, before a search.
_NARROW = 27
_WORTH_A_WAIT = 48


class _Form(NamedTuple):
    """What a diagram is compiled from. It is a key, so it holds its masks as bytes."""

    posted: tuple[Constraint, ...]
    #: The domains.
    within: bytes
    has_joint_costs: bool
    #: Under a projection: a flag for each variable, and whether the prices of the others are heeded.
    counted: bytes | None = None
    keeps_cheapest: bool = False

    def covers(self, posted: tuple[Constraint, ...], domains: Mask, needs_joint_costs: bool) -> bool:
        if self.posted != posted or self.counted is not None:
            return False
        if needs_joint_costs and not self.has_joint_costs:
            return False
        return not np.count_nonzero(domains & ~_mask(self.within))


class Diagrams:
    """Threads may share it. It leaves out any budget of the `network`."""

    def __init__(self, network: Network) -> None:
        self._given = network
        #: No solution lies outside these domains.
        self.root = network.index.mask()
        #: `None` is one that is too wide. The dictionary is replaced and never changed, so reading needs no lock.
        self._known: dict[_Form, Compiled | None] = {}
        #: The last compilation, if it is unfinished.
        self._paused: dict[_Form, Compilation] = {}
        #: Narrower forms that have failed their trial.
        self._failed_trials: deque[_Form] = deque(maxlen=_REMEMBERED)
        #: The seconds spent on doing without the root's diagram, which its compilation is still to get in turn.
        self._owed = 0.0
        #: For the last projection, the variables that it determines.
        self._determined: dict[bytes, Mask] = {}
        self._lock = Lock()

    def narrow_root(self, closure: Mask) -> None:
        """Before the first diagram, which the closure of the network makes smaller."""
        if self._given.budget is None:
            self.root = closure

    @cached_property
    def network(self) -> Network:
        return self._given.with_budget(None)

    def network_with(self, posted: tuple[Constraint, ...]) -> Network:
        if not posted:
            return self.network
        return self.network.with_constraints(posted)

    @cached_property
    def costs(self) -> Costs:
        return costs_of(self.network)

    def known(
        self, posted: tuple[Constraint, ...], domains: Mask, needs_prices: bool = True
    ) -> Compiled | None:
        """`covering`, if it has been compiled."""
        needs_joint_costs = needs_prices and bool(self.costs.joint_scopes)
        for form, diagram in self._known.items():
            if diagram is not None and form.covers(posted, domains, needs_joint_costs):
                return diagram
        return None

    def covering(
        self,
        posted: tuple[Constraint, ...],
        domains: Mask,
        deadline: Deadline,
        needs_prices: bool = True,
        is_repeatable: bool = False,
    ) -> Compiled:
        """One that has all solutions of the network and the `posted` constraints within these `domains`.

        That of the root serves every later question. If it is too wide, or fails a trial that a narrower one passes,
        less is compiled: no prices, or just these domains. May raise `OutOfTime` or `TooWide`.

        The samples of a seed depend on the diagram. So if it `is_repeatable`, it is the root's wherever that fits.
        """
        forms = self._forms(posted, domains, needs_prices)
        if is_repeatable:
            with suppress(TooWide):
                return self._first_that_fits(forms[:-1], deadline)
        return (
            self.known(posted, domains, needs_prices)
            or self._by_trials(forms, deadline)
            or self._first_that_fits(forms, deadline)
        )

    def if_quick(self, posted: tuple[Constraint, ...], domains: Mask, deadline: Deadline) -> Compiled | None:
        """`covering`, if it passes a trial. `None` is a cheap sign that it is too wide, and no proof.

        It raises nothing, and a trial that has failed is not made again.
        """
        forms = self._forms(posted, domains, needs_prices=True)
        with suppress(OutOfTime):
            if diagram := self.known(posted, domains) or self._by_trials(forms, deadline):
                return diagram
            if widest := self._not_too_wide(forms)[:1]:
                return self._attempt(widest[0], lambda each: each.trial(_WORTH_A_WAIT, deadline), deadline)
        return None

    def possible_if_quick(self, domains: Mask, deadline: Deadline) -> Mask | None:
        """The values of the solutions within these `domains`, if the whole network passes a trial.

        The root's diagram holds just the network's solutions, and domains only switch its leaves off. So a value has a
        cheapest solution exactly when it has any. That is the GIC closure only where there is no budget.
        """
        diagram = self.if_quick((), self.root, deadline)
        return None if diagram is None else diagram.extreme(domains).by_value() != IMPOSSIBLE

    def is_too_wide(self, posted: tuple[Constraint, ...], domains: Mask) -> bool:
        """Whether `covering` has been found not to fit."""
        return not self._not_too_wide(self._forms(posted, domains, needs_prices=True))

    @contextmanager
    def doing_without(self) -> Iterator[None]:
        """For work that the root's diagram would have spared. Its compilation gets as long at the next trial.

        So a session takes at most about twice as long as it would have with the better choice from the start.
        """
        started = monotonic()
        try:
            yield
        finally:
            self._owed += monotonic() - started

    def projected(
        self,
        posted: tuple[Constraint, ...],
        domains: Mask,
        counted: Mask,
        deadline: Deadline,
        needs_prices: bool,
        is_repeatable: bool = False,
    ) -> Compiled:
        """`covering`, with one solution for each product. If prices are needed, that is a cheapest.

        The solution that stands for a product must obey the decisions on the variables that are not `counted`. So
        those are compiled in, and only the others can switch values off later.
        """
        counted = self._with_determined(counted, deadline)
        if counted.all():
            return self.covering(posted, domains, deadline, needs_prices, is_repeatable)
        needs_joint_costs = needs_prices and bool(self.costs.joint_scopes)
        keeps_cheapest = needs_prices and self._has_uncounted_prices(counted)
        is_value_counted = counted[self.network.index.owner]
        widest_domains = np.where(is_value_counted, self.root, domains)
        widest_first = [
            _Form(posted, within.tobytes(), needs_joint_costs, counted.tobytes(), keeps_cheapest)
            for within in (widest_domains, domains)
        ]
        if not is_repeatable and (diagram := self._by_trials(widest_first, deadline)):
            return diagram
        return self._first_that_fits(widest_first, deadline)

    def in_good_time(
        self, posted: tuple[Constraint, ...], domains: Mask, deadline: Deadline
    ) -> Compiled | None:
        """`covering`, for a caller that can search instead. It leaves that one half of the time."""
        with suppress(OutOfTime, TooWide), recallable(deadline, deadline.remaining / 2) as share:
            return self.covering(posted, domains, share)
        return None

    def _with_determined(self, counted: Mask, deadline: Deadline) -> Mask:
        if counted.all():
            return counted
        key = counted.tobytes()
        determined = self._determined.get(key)
        if determined is None:
            determined = with_determined(self.network, counted, deadline)
            self._determined = {key: determined}
        return determined

    def _has_uncounted_prices(self, counted: Mask) -> bool:
        """Whether the price can depend on a variable that is not `counted`."""
        is_value_counted = counted[self.network.index.owner]
        if self.costs.own[~is_value_counted].any():
            return True
        return not all(counted[list(scope)].all() for scope in self.costs.joint_scopes)

    def _forms(self, posted: tuple[Constraint, ...], domains: Mask, needs_prices: bool) -> list[_Form]:
        """Those that cover the `domains`, the widest first."""
        has_joint_costs = bool(self.costs.joint_scopes)
        needs_joint_costs = has_joint_costs and needs_prices
        root = self.root.tobytes()
        return [
            _Form(posted, root, has_joint_costs),
            _Form(posted, root, needs_joint_costs),
            _Form(posted, domains.tobytes(), needs_joint_costs),
        ]

    def _not_too_wide(self, forms: list[_Form]) -> list[_Form]:
        known = self._known
        return [form for form in dict.fromkeys(forms) if form not in known or known[form] is not None]

    def _by_trials(self, forms: list[_Form], deadline: Deadline) -> Compiled | None:
        """The first that is quick to compile. Trials only choose among diagrams: none is refused for failing one."""
        forms = self._not_too_wide(forms)
        if not forms:
            return None
        widest, *narrower = forms
        if diagram := self._attempt(widest, lambda each: each.trial(_NARROW, deadline), deadline):
            return diagram
        for form in narrower:
            if diagram := self._known.get(form):
                return diagram
        if diagram := self._catch_up(widest, deadline):
            return diagram
        with suppress(OutOfTime), recallable(deadline, deadline.remaining / 2) as share:
            for form in narrower:
                if diagram := self._trial_aside(form, share):
                    return diagram
        return None

    def _catch_up(self, form: _Form, deadline: Deadline) -> Compiled | None:
        """Give a compilation of the root the time that it is owed."""
        seconds = min(self._owed, deadline.remaining / 2)
        if seconds <= 0 or form.within != self.root.tobytes():
            return None
        self._owed -= seconds
        with suppress(OutOfTime), recallable(deadline, seconds) as share:
            return self._attempt(form, lambda each: each.finish(share), share)
        return None

    def _trial_aside(self, form: _Form, deadline: Deadline) -> Compiled | None:
        """It leaves the paused compilation as it is."""
        with self._turn(deadline):
            if form in self._known or form in self._failed_trials:
                return self._known.get(form)
            try:
                with self.doing_without():
                    diagram = self._new_compilation(form).trial(_NARROW, deadline)
            except TooWide:
                self._keep(form, None)
                return None
            if diagram is None:
                self._failed_trials.append(form)
            else:
                self._keep(form, diagram)
            return diagram

    def _first_that_fits(self, forms: list[_Form], deadline: Deadline) -> Compiled:
        for form in forms:
            if diagram := self._attempt(form, lambda each: each.finish(deadline), deadline):
                return diagram
        raise TooWide

    def _attempt(
        self, form: _Form, work: Callable[[Compilation], Compiled | None], deadline: Deadline
    ) -> Compiled | None:
        """`None` if it is too wide, or if the `work` leaves it unfinished."""
        known = self._known
        if form in known:
            return known[form]
        with self._turn(deadline):
            # Another thread may have compiled it in the meantime.
            if form not in self._known:
                try:
                    self._compile(form, work, deadline)
                except TooWide:
                    self._keep(form, None)
            return self._known.get(form)

    def _compile(
        self, form: _Form, work: Callable[[Compilation], Compiled | None], deadline: Deadline
    ) -> None:
        """Only a limit on time or work leaves a compilation fit to go on, and only the last one is kept."""
        compilation = self._paused.get(form)
        self._paused = {}
        if compilation is None:
            compilation = self._new_compilation(form)
        try:
            diagram = work(compilation)
        except OutOfTime:
            self._paused = {form: compilation}
            raise
        if diagram is None:
            self._paused = {form: compilation}
        else:
            self._keep(form, diagram)

    def _new_compilation(self, form: _Form) -> Compilation:
        costs = self.costs
        if not form.has_joint_costs:
            costs = costs._replace(joint=[], formulas=())
        counted = np.ones(len(self.network.variables), np.bool_)
        if form.counted is not None:
            counted = _mask(form.counted)
        network = self.network_with(form.posted)
        return Compilation(network, costs, _mask(form.within), counted, form.keeps_cheapest)

    def _keep(self, form: _Form, diagram: Compiled | None) -> None:
        """The oldest ones make room, but not those of the network itself."""
        known = {**self._known, form: diagram}
        root = self.root.tobytes()
        evictable = [each for each in self._known if each.posted or each.counted or each.within != root]
        while evictable and (len(evictable) >= _REMEMBERED or _byte_count(known) > memory.MOST_BYTES):
            oldest = evictable.pop(0)
            del known[oldest]
        self._known = known

    @contextmanager
    def _turn(self, deadline: Deadline) -> Iterator[None]:
        """One thread compiles at a time. The others wait, each until its own deadline."""
        while not self._lock.acquire(timeout=min(deadline.remaining, POLL_SECONDS)):
            deadline.check()
        try:
            yield
        finally:
            self._lock.release()


def _mask(flags: bytes) -> Mask:
    return np.frombuffer(flags, np.bool_)


def _byte_count(known: dict[_Form, Compiled | None]) -> int:
    return sum(diagram.byte_count for diagram in known.values() if diagram is not None)
