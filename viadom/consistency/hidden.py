"""Levels that check tuples, by the hidden variable encoding (Dechter and Pearl, 1989; Rossi, Petrie and Dhar, 1990).

Each such constraint gets a variable whose values are its tuples. The plain enforcer then does the rest.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from viadom.consistency.checks import Check, JudgedCheck, Level, Prober, Removal, checks_of, derived_from
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.events import Observer, TupleRemoved
from viadom.consistency.pairs import ChecksTuples
from viadom.consistency.probes import ProbingEnforcer
from viadom.consistency.run import Allowance, Run, WipeOut, bytes_of_solver, next_within
from viadom.consistency.supports import Assignments
from viadom.consistency.tuples import tuples_of
from viadom.models.constraints import Constraint, Relation, Table
from viadom.models.copies import WithCopies, unused_name, with_copies
from viadom.models.index import Domains, Indices, Mask
from viadom.models.network import Network, assembled
from viadom.models.values import Value
from viadom.oracles.contract import Oracle


class TupleEnforcer(ProbingEnforcer):
    """The plain enforcer, until its level first asks for the tuples of a constraint."""

    _checked: tuple[Constraint, ...] = ()
    _encoding: _Encoding | None = None

    @property
    def assignments(self) -> list[Assignments]:
        return self._encoding.enforcer.assignments if self._encoding else super().assignments

    def surviving_tuples(self) -> dict[Constraint, tuple[Indices, Mask]]:
        """For each constraint whose tuples are checked: its rows of value indices, and which the last call left."""
        return self._encoding.surviving_tuples() if self._encoding else {}

    def local_consistency_enforcing(self, domains: Mask, run: Run, observer: Observer | None) -> bool:
        while True:
            try:
                if not self._checked:
                    return super().local_consistency_enforcing(domains, run, observer)
                self._encoding = self._encoding or self._encoded(domains, run)
                return self._encoding.enforce(domains, run, observer)
            except ChecksTuples as more:
                self._checked, self._encoding = (*self._checked, *more.args), None

    def _encoded(self, domains: Mask, run: Run) -> _Encoding:
        checked = dict.fromkeys(self._checked)
        checks = checks_of(
            self._level, self._network, Domains(self.oracle.index, domains.copy()), self._prober
        )
        while check := next_within(checks, run, self._memory):
            run.deadline.check()
            if isinstance(check, Check):
                checked |= {item: None for item in check.variables if isinstance(item, Constraint)}
        self._checked = tuple(checked)
        encoding = _Encoding(self._network, self._level, self.oracle)
        encoding.hide(checked, run, self._memory)
        oracle = self.oracle.for_network(encoding.network)
        encoding.enforcer = TupleEnforcer(
            encoding.network,
            encoding.level(self._prober),
            oracle,
            oracle.shared_propagator(),
            self._memory,
            self._effort,
            always_defers=self._always_defers,
        )
        encoding.enforcer._is_judge = self._is_judge
        return encoding


class _Encoding:
    """The hidden variables come after all others, so that those keep their value indices."""

    network: Network
    enforcer: Enforcer

    def __init__(self, source: Network, level: Level, oracle: Oracle) -> None:
        self._source, self._level, self._oracle, self.size = source, level, oracle, len(oracle.index)
        #: For each constraint, the table that stands for it. Its last column is the hidden variable.
        self.links: dict[Constraint, Table] = {}
        self._rows: dict[Constraint, Indices] = {}
        self._originals: dict[Constraint | str, Constraint] = {}
        #: Domains that were given, each within those before it, and what was left of them and of the tuples.
        self._closures: list[tuple[Mask, Mask]] = []

    def hide(self, constraints: Iterable[Constraint], run: Run, memory: Allowance) -> None:
        def meanwhile(count: int) -> None:
            run.deadline.check()
            memory.spend(count * (200 + 24 * len(part.variables)))

        index, domains = self._oracle.index, dict(self._oracle.network.domains)
        for constraint in (constraint for constraint in constraints if constraint.scope):
            rows = tuples_of(part := self._source.subinstance([constraint]), meanwhile)
            self._rows[constraint] = index.values_of(index.numbers(part.variables))[rows]
            hidden = unused_name(f"tuple of {len(self.links) + 1}", domains)
            domains[hidden] = tuple(range(max(len(rows), 1)))
            codes = np.vstack([(rows - part.index.first[:-1]).T, np.arange(len(rows))]).astype(
                np.int32, order="C"
            )
            columns = (*part.variables, hidden)
            link = self.links[constraint] = Table(
                columns, Relation(tuple(domains[x] for x in columns), codes)
            )
            self._originals |= {link: constraint, hidden: constraint}
        self.network = assembled(domains, [*self._source.constraints, *self.links.values()])
        memory.spend(bytes_of_solver(self.network))

    def level(self, prober: Prober | None) -> Level:
        """The user's level sees, and probes, the network without the hidden variables."""

        def encoded(
            network: Network, domains: Domains | None = None, _: object = None
        ) -> Iterator[Check | Removal]:
            seen = None if domains is None else Domains(self._oracle.index, domains.mask[: self.size])
            for check in checks_of(self._level, self._source, seen, prober):
                if isinstance(check, Removal):
                    yield check
                    continue
                # A judge finds its own sub-instances by the scopes that it knows.
                part = self._encoded(check.subinstance, keeps_originals=isinstance(check, JudgedCheck))
                plain = Check(part, [each for item in check.variables for each in self._items(item)])
                yield JudgedCheck.of(plain, check.judge) if isinstance(check, JudgedCheck) else plain

        return derived_from([self._level], encoded, getattr(self._level, "__name__", "level"))

    def _items(self, item: Any) -> tuple[Any, ...]:
        if not isinstance(item, Constraint):
            return (item,)
        if item.scope and item not in self.links:
            raise _MoreTuples(item)
        return self.links[item].columns if item.scope else ()

    def _encoded(self, part: Network, keeps_originals: bool) -> Network:
        if isinstance(part, WithCopies):
            core, *parts = (self._encoded(each, keeps_originals) for each in (part.core, *part.parts))
            return with_copies(core, parts)
        constraints = [self.links.get(each, each) for each in part.constraints]
        return self.network.subinstance([*constraints, *part.constraints * keeps_originals], part.variables)

    def decoded(self, part: Network) -> Network:
        constraints = [self._originals.get(each, each) for each in part.constraints]
        return self._source.subinstance(constraints, filter(self._source.__contains__, part.variables))

    def tuple_of(self, value: int) -> tuple[Constraint, tuple[Value, ...]] | None:
        hidden, number = self.network.index.pair(value)
        constraint = self._originals[hidden]
        for row in self._rows[constraint][int(number) :][:1]:
            return constraint, tuple(map(self._oracle.index.assignment(row).__getitem__, constraint.scope))
        return None

    def enforce(self, domains: Mask, run: Run, observer: Observer | None) -> bool:
        """A tuple that was removed within wider domains stays removed, so a search finds each just once a branch."""
        while self._closures and np.count_nonzero(domains > self._closures[-1][0]):
            self._closures.pop()
        extended = self._closures[-1][1].copy() if self._closures else self.network.index.mask()
        extended[: self.size] = domains
        if self._closures and np.array_equal(domains, self._closures[-1][0]):
            self._closures.pop()
        self._closures.append((domains.copy(), extended))
        try:
            return self.enforcer.local_consistency_enforcing(
                extended, run, observer and _Decoder(observer, self)
            )
        except _MoreTuples as more:
            raise ChecksTuples(*more.args) from None
        except WipeOut as wipe_out:
            self._closures.pop()
            raise WipeOut(*map(self.decoded, wipe_out.args)) from None
        finally:
            domains &= extended[: self.size]
            self._oracle.answered_by |= self.enforcer.oracle.answered_by

    def surviving_tuples(self) -> dict[Constraint, tuple[Indices, Mask]]:
        left, span = (
            self._closures[-1][1] if self._closures else self.network.index.mask(),
            self.network.index.span,
        )
        return {
            constraint: (rows, left[span(self.links[constraint].columns[-1])][: len(rows)])
            for constraint, rows in self._rows.items()
        }


class _MoreTuples(BaseException):
    """A level that reads the domains asks for tuples that it did not before. This is no fault of the level's."""


class _Decoder(Observer):
    """Passes events on in the user's terms. The supports of tuples are too many to be of interest."""

    def __init__(self, observer: Observer, encoding: _Encoding) -> None:
        super().__init__(observer.index, observer.trace)
        self._observer, self._encoding, self._size = observer, encoding, encoding.size

    def removed(self, values: list[int], parts: list[Network], level: str | None = None) -> None:
        for value, part in zip(values, parts):
            if value < self._size:
                self._observer.removed([value], [self._encoding.decoded(part)], level)
            # Propagation takes only the tuples that hold a removed value.
            elif self.trace and len(part.constraints) > 1 and (found := self._encoding.tuple_of(value)):
                self.trace(TupleRemoved(*found, self._encoding.decoded(part)))

    def lost(self, values: Iterable[int], part: Network) -> None:
        self._observer.lost((value for value in values if value < self._size), self._encoding.decoded(part))

    def found(self, values: Iterable[int], part: Network, support: Mask) -> None:
        if visible := [value for value in values if value < self._size]:
            self._observer.found(visible, self._encoding.decoded(part), support[: self._size])
