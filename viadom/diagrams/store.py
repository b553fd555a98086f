"""The diagrams of one network: each is compiled when it is first needed, and then kept."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from threading import Lock
from typing import NamedTuple

import numpy as np

from viadom.diagrams import memory
from viadom.diagrams.compiler import Compilation
from viadom.diagrams.definability import with_determined
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import Diagram
from viadom.flat.costs import Costs, costs_of
from viadom.models.constraints import Constraint
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.runtime.deadline import POLL_SECONDS, Deadline, OutOfTime, recallable

#: Besides the first, this many are kept.
_REMEMBERED = 8


class _Form(NamedTuple):
    posted: tuple[Constraint, ...]
    #: The bytes of a mask.
    within: bytes
    has_joint_costs: bool
    #: Under a projection: the bytes of a flag for each variable, and whether the others' prices are heeded.
    counted: bytes | None = None
    keeps_cheapest: bool = False


class Diagrams:
    """Threads may share it. It leaves out any budget of the `network`."""

    def __init__(self, network: Network) -> None:
        self._given = network
        #: No solution lies outside these domains.
        self.root = network.index.mask()
        #: `None` is one that is too wide. The dictionary is replaced and never changed, so reading needs no lock.
        self._known: dict[_Form, Diagram | None] = {}
        self._paused: dict[_Form, Compilation] = {}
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
        return self.network.with_constraints(posted) if posted else self.network

    @cached_property
    def costs(self) -> Costs:
        return costs_of(self.network.prices, self.network.index)

    def covering(
        self, posted: tuple[Constraint, ...], domains: Mask, deadline: Deadline, needs_prices: bool = True
    ) -> Diagram:
        """One that has all solutions of the network and the `posted` constraints within these `domains`.

        That of the root serves every later question. If it is too wide, less is compiled: no prices, or just these
        domains. May raise `OutOfTime` or `TooWide`.
        """
        is_joint = bool(self.costs.joint)
        must_be_joint = is_joint and needs_prices
        for form, diagram in self._known.items():
            fits = form.posted == posted and form.has_joint_costs >= must_be_joint and form.counted is None
            if diagram and fits and not np.count_nonzero(domains > np.frombuffer(form.within, np.bool_)):
                return diagram
        for within, has_joint_costs in (
            (self.root, is_joint),
            (self.root, must_be_joint),
            (domains, must_be_joint),
        ):
            if diagram := self._compiled(_Form(posted, within.tobytes(), has_joint_costs), deadline):
                return diagram
        raise TooWide

    def projected(
        self,
        posted: tuple[Constraint, ...],
        domains: Mask,
        counted: Mask,
        deadline: Deadline,
        needs_prices: bool,
    ) -> Diagram:
        """`covering`, with one solution for each product. If prices are needed, that is a cheapest.

        The solution that stands for a product must obey the decisions on the variables that are not `counted`. So
        those are compiled in, and only the others can switch values off later.
        """
        counted = self._with_determined(counted, deadline)
        if counted.all():
            return self.covering(posted, domains, deadline, needs_prices)
        is_counted = counted[self.network.index.owner]
        has_hidden_prices = self.costs.own[~is_counted].any() or not all(
            counted[list(each.scope)].all() for each in self.costs.joint
        )
        is_joint = needs_prices and bool(self.costs.joint)
        keeps_cheapest = needs_prices and bool(has_hidden_prices)
        for within in (np.where(is_counted, self.root, domains), domains):
            form = _Form(posted, within.tobytes(), is_joint, counted.tobytes(), keeps_cheapest)
            if diagram := self._known.get(form) or self._compiled(form, deadline):
                return diagram
        raise TooWide

    def in_good_time(
        self, posted: tuple[Constraint, ...], domains: Mask, deadline: Deadline
    ) -> Diagram | None:
        """`covering`, for a caller that can search instead. It leaves that one half of the time."""
        with suppress(OutOfTime, TooWide), recallable(deadline, deadline.remaining / 2) as share:
            return self.covering(posted, domains, share)
        return None

    def _with_determined(self, counted: Mask, deadline: Deadline) -> Mask:
        if counted.all():
            return counted
        if (wider := self._determined.get(counted.tobytes())) is None:
            wider = with_determined(self.network, counted, deadline)
            self._determined = {counted.tobytes(): wider}
        return wider

    def _compiled(self, form: _Form, deadline: Deadline) -> Diagram | None:
        if (known := self._known).get(form, True) is None:
            return known[form]
        with self._turn(deadline):
            if form not in self._known:
                try:
                    self._keep(form, self._compile(form, deadline))
                except TooWide:
                    self._keep(form, None)
            return self._known[form]

    def _compile(self, form: _Form, deadline: Deadline) -> Diagram:
        """Only a time limit leaves a compilation fit to go on, and only the last one is kept."""
        compilation, self._paused = self._paused.get(form), {}
        everything = np.ones(len(self.network.variables), np.bool_)
        compilation = compilation or Compilation(
            self.network_with(form.posted),
            self.costs if form.has_joint_costs else self.costs._replace(joint=[]),
            np.frombuffer(form.within, np.bool_),
            everything if form.counted is None else np.frombuffer(form.counted, np.bool_),
            form.keeps_cheapest,
            deadline,
        )
        try:
            return compilation.finish(deadline)
        except OutOfTime:
            self._paused = {form: compilation}
            raise

    def _keep(self, form: _Form, diagram: Diagram | None) -> None:
        """The oldest ones make room, but not those of the network itself."""
        known = {**self._known, form: diagram}
        root = self.root.tobytes()
        spare = [each for each in self._known if each.posted or each.counted or each.within != root]
        while spare and (len(spare) >= _REMEMBERED or sum(map(_size, known.values())) > memory.MOST_BYTES):
            del known[spare.pop(0)]
        self._known = known

    @contextmanager
    def _turn(self, deadline: Deadline) -> Iterator[None]:
        while not self._lock.acquire(timeout=min(deadline.remaining, POLL_SECONDS)):
            deadline.check()
        try:
            yield
        finally:
            self._lock.release()


def _size(diagram: Diagram | None) -> int:
    return 20 * diagram.arc_count + diagram.items.nbytes if diagram else 0
