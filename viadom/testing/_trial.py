"""A seeded series of queries to one oracle and its views, each answer checked against enumeration."""

import random
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from viadom.models.index import Domains, Indices, Mask, Solution
from viadom.models.network import Network
from viadom.oracles import Answer, Deadline, Oracle, OutOfTime, Verdict, create_oracle
from viadom.testing._brute_force import all_solutions

_QUERIES = 24


class _Subject(NamedTuple):
    """The oracle or one of its views."""

    name: str
    oracle: Oracle
    #: The value indices of its variables.
    values: Indices
    #: One row of value indices for each solution, in lexicographic order.
    solutions: Indices

    def solutions_in(self, allowed: Mask, value: int | None) -> Indices:
        found = self.solutions[allowed[self.solutions].all(axis=1)]
        return found if value is None else found[(found == value).any(axis=1)]


class Trial:
    def __init__(self, spec: str | Callable[[Network], Oracle], network: Network, seed: int) -> None:
        self.network, self._index, self._tried, self._random = (
            network,
            network.index,
            spec,
            random.Random(seed),
        )
        #: What has been asked so far, for people.
        self.calls: list[str] = []
        # The same two arrays serve every query, so that a back end that keeps them goes wrong.
        self._within, self._prefer = self._index.mask(), self._index.mask()
        self._given: list[tuple[Solution, Solution]] = []
        self._counters: dict[tuple[int, str], int] = {}

    def failure(self) -> Exception | None:
        try:
            self._run()
        except Exception as error:
            return error
        return None

    def _run(self) -> None:
        self.calls.append("oracle = create_oracle(network)")
        whole = self._subject_of("oracle", create_oracle(self.network, self._tried), self.network)
        if self._chance(0.5):
            self.calls.append("oracle.prepare(an expired deadline)")
            with suppress(OutOfTime):
                whole.oracle.prepare(Deadline(0))
            self._check_query(whole, None, deadline=Deadline(0))
        if self._chance(0.7):
            self._check_query(whole, None)
        outer = self._view("view", whole, self.network)
        subjects = [whole, whole, whole, outer, self._view("inner", outer, outer.oracle.network)]
        for _ in range(_QUERIES):
            self._change_domains()
            self._ask_something(self._random.choice(subjects))
        for source in (whole, outer):
            self.calls.append(f"other = {source.name}.for_network(the network of view)")
            other = Trial(source.oracle.for_network, outer.oracle.network, 0)
            other.calls, oracle = self.calls, create_oracle(other.network, other._tried)
            other._check_query(other._subject_of("other", oracle, other.network), None)

    def _subject_of(self, name: str, oracle: Oracle, network: Network) -> _Subject:
        rows = [[self._index.of(*pair) for pair in solution.items()] for solution in all_solutions(network)]
        solutions = np.array(rows, np.int64).reshape(len(rows), len(network.variables))
        return _Subject(
            name, oracle, self._index.values_of(self._index.numbers(network.variables)), solutions
        )

    def _view(self, name: str, parent: _Subject, network: Network) -> _Subject:
        constraints = [constraint for constraint in network.constraints if self._chance(0.6)]
        part = network.subinstance(constraints, [each for each in network.variables if self._chance(0.3)])
        positions = self.network.positions(constraints)
        self.calls.append(f"{name} = {parent.name}.view(constraints {positions} on {list(part.variables)})")
        return self._subject_of(name, parent.oracle.view(part), part)

    def _change_domains(self) -> None:
        """Leave them, narrow them, widen them, or now and then empty one."""
        within, draw = self._within, self._random.random()
        if draw < 0.3 or not len(within):
            return
        if not self._index.sizes(within).all() or draw < 0.4:
            within |= self._some(self._random.choice([0.7, 1]))
        elif draw < 0.45:
            within[self._index.siblings(self._random.randrange(len(within)))] = False
        else:
            value = self._random.randrange(len(within))
            if np.count_nonzero(within[self._index.siblings(value)]) > 1:
                within[value] = False

    def _ask_something(self, subject: _Subject) -> None:
        value = (
            int(self._random.choice(subject.values)) if len(subject.values) and self._chance(0.8) else None
        )
        hints: dict[str, Any] = {}
        if self._chance(0.6):
            self._prefer[:] = self._some(self._random.random())
            hints["prefer"] = self._prefer
        if subject.oracle.lexicographic and self._chance(0.5):
            expected = subject.solutions_in(self._within, value)
            if len(expected):
                earlier = subject.solutions[: 1 + subject.solutions.tolist().index(expected[0].tolist())]
                hints["after"] = self._random.choice(earlier).astype(np.int32)
        if self._chance(0.2):
            limit: dict[str, Any] = {"deadline": Deadline(0)} if self._chance(0.5) else {"effort": 1}
            self._check_query(subject, value, **hints, **limit)
        self._check_query(subject, value, **hints)
        if subject.oracle.defers_to_propagation or type(subject.oracle).propagate is not Oracle.propagate:
            self._propagate(subject, value)

    def _check_query(self, subject: _Subject, value: int | None, **hints: Any) -> None:
        self._record(f"{subject.name}.ask", value, hints)
        arrays = [self._within, *(hint for hint in hints.values() if isinstance(hint, np.ndarray))]
        copies = [array.copy() for array in arrays]
        answer = subject.oracle.ask(self._within, value, **hints)
        _require(all(map(np.array_equal, arrays, copies)), "it changed the caller's arrays.")
        _require(
            all(np.array_equal(*pair) for pair in self._given), "it changed a solution that it had given."
        )
        _require(isinstance(answer, Answer), f"it returned {answer!r}, which is not an Answer.")
        if answer.verdict is Verdict.UNKNOWN:
            _require(
                "deadline" in hints or "effort" in hints, 'it answered "unknown" though no limit was set.'
            )
            return
        self._check_counters(subject)
        if answer.is_refuted:
            self._check_refutation(subject, value, answer.core)
        else:
            self._check_solution(subject, value, answer.solution)

    def _check_counters(self, subject: _Subject) -> None:
        for name, count in (("nodes", subject.oracle.nodes), ("failures", subject.oracle.failures)):
            key = (id(subject.oracle), name)
            is_sensible = isinstance(count, int | np.integer) and count >= self._counters.get(key, 0)
            _require(is_sensible, f"its {name} are {count!r}, which is not a running total.")
            self._counters[key] = count

    def _check_solution(self, subject: _Subject, value: int | None, solution: Solution | None) -> None:
        if solution is None or solution.shape != subject.solutions.shape[1:]:
            raise AssertionError(f"its solution {solution} is not one value index for each variable.")
        matches = (subject.solutions_in(self._within, value) == solution).all(axis=1)
        _require(
            matches.any(), f"it gave {self._spelled(solution)}, which is no solution within the domains."
        )
        _require(
            matches[0] or not subject.oracle.lexicographic,
            f"{self._spelled(solution)} is not the first solution.",
        )
        self._given.append((solution, solution.copy()))

    def _check_refutation(self, subject: _Subject, value: int | None, core: Mask | None) -> None:
        for missed in subject.solutions_in(self._within, value)[:1]:
            raise AssertionError(f"it found no solution, but {self._spelled(missed)} is one.")
        if core is None:
            return
        _require(
            core.dtype == np.bool_ and core.shape == self._within.shape,
            "its core is not a mask of all values.",
        )
        _require(not (core & self._within).any(), f"its core {self._listed(core)} holds an allowed value.")
        for missed in subject.solutions_in(~core, value)[:1]:
            raise AssertionError(f"its core {self._listed(core)} does not rule out {self._spelled(missed)}.")

    def _propagate(self, subject: _Subject, value: int | None) -> None:
        self._record(f"{subject.name}.propagate", value, {})
        before = self._within.copy()
        left = subject.oracle.propagate(self._within, value)
        _require(np.array_equal(before, self._within), "it changed the caller's arrays.")
        for solution in subject.solutions_in(self._within, value):
            if left is None or not left[solution].all():
                raise AssertionError(f"its propagation lost the solution {self._spelled(solution)}.")

    def _record(self, method: str, value: int | None, hints: dict[str, Any]) -> None:
        shown = [
            f"all but {self._listed(~self._within)}",
            "None" if value is None else str(self._index.pair(value)),
        ]
        for name, hint in hints.items():
            text = self._listed(hint) if name == "prefer" else "expired" if name == "deadline" else hint
            shown.append(f"{name}={text}")
        self.calls.append(f"{method}({', '.join(shown)})")

    def _listed(self, mask: Mask) -> str:
        return repr(Domains(self._index, mask, sparse=True))

    def _spelled(self, solution: Solution | Indices) -> str:
        known = ((solution >= 0) & (solution < len(self._index))).all()
        return str([self._index.pair(value) for value in solution.tolist()] if known else solution)

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability

    def _some(self, share: float) -> Mask:
        return np.array([self._chance(share) for _ in range(len(self._index))], np.bool_)


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)
