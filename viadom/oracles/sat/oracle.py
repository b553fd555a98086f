"""The `sat` oracle."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from viadom.errors import InputError
from viadom.flat import Encoding, FlatNetwork, flatten
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Query, View
from viadom.oracles.sat.session import Part, Session
from viadom.oracles.sat.shuffling import ShuffledEncoding
from viadom.oracles.sat.solver import require_usable
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.seeds import require_seed, split_options


class SatOracle(Oracle):
    """Encodes the network once, asks by assumptions, and keeps what the `solver` learns.

    With a `seed`, the solver meets the variables in a random order.
    """

    answered_by = frozenset({"sat"})
    is_trusted = True

    def __init__(self, network: Network, solver: str = "minisatgh", *, seed: int | None = None) -> None:
        super().__init__(network)
        require_usable(solver)
        require_seed(seed)
        self._solver = solver
        self._seed = seed
        self._sessions: dict[bool, Session] = {}

    @classmethod
    def from_options(cls, network: Network, options: str) -> SatOracle:
        solvers, seed = split_options(options)
        if len(solvers) > 1:
            raise InputError(f"sat takes one solver and a seed, as in sat:glucose4,seed=1; not {options!r}.")
        return cls(network, *solvers) if seed is None else cls(network, *solvers, seed=seed)

    def for_network(self, network: Network) -> SatOracle:
        if self._seed is None:
            # A subclass need not know of seeds.
            return type(self)(network, self._solver)
        return type(self)(network, self._solver, seed=self._seed)

    def prepare(self, deadline: Deadline) -> None:
        self._session(deadline, switchable=False)

    def search_solution_for(self, query: Query) -> Answer:
        return self._answer(self._everything, query, switchable=False)

    def view(self, subinstance: Network) -> Oracle:
        return _SatView(self, subinstance)

    @property
    def nodes(self) -> int:
        return self._count("decisions")

    @property
    def failures(self) -> int:
        return self._count("conflicts")

    def _count(self, what: str) -> int:
        return sum(session.solver.count(what) for session in self._sessions.values())

    @cached_property
    def _everything(self) -> Part:
        return Part(np.arange(len(self.index)), np.zeros(0, np.int64))

    def _answer(self, part: Part, query: Query, *, switchable: bool) -> Answer:
        try:
            session = self._session(query.deadline, switchable=switchable)
        except OutOfTime:
            return Answer.unknown()
        return session.answer(part, query)

    def _session(self, deadline: Deadline, *, switchable: bool) -> Session:
        if switchable not in self._sessions:
            deadline.check()
            encoding = self._encoded(flatten(self.network, deadline), switchable=switchable)
            self._sessions[switchable] = Session(self._solver, encoding, self.index)
        self._sessions[switchable].solver.load(deadline)
        return self._sessions[switchable]

    def _encoded(self, flat: FlatNetwork, *, switchable: bool) -> Encoding | ShuffledEncoding:
        if self._seed is None:
            return Encoding(flat, switchable=switchable)
        return ShuffledEncoding(flat, self._seed, switchable=switchable)


class _SatView(View):
    """All views share a second solver, in which each constraint has a selector."""

    whole: SatOracle

    def prepare(self, deadline: Deadline) -> None:
        self.whole._session(deadline, switchable=True)

    def search_solution_for(self, query: Query) -> Answer:
        return self.whole._answer(self._part, query, switchable=True)

    @cached_property
    def _part(self) -> Part:
        values = self.index.values_of(self.index.numbers(self.network.variables))
        return Part(values, np.array(self.whole.network.positions(self.network.constraints), np.int64))
