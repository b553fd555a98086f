"""Checks that each group of clauses says what its constraint says, against the plain evaluator.

A group may name only the values of its own scope, and further variables that no other group names. So if each group
can be satisfied under each tuple that its constraint allows, every solution of the model extends to all the clauses,
and a proof about the clauses is one about the model. Nothing here knows how the clauses were made.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice, product
from random import Random
from typing import NamedTuple

import numpy as np

from viadom.certificates.contents import Lowered
from viadom.certificates.groups import Group, Groups
from viadom.certificates.tuples import Row, near_the_edge, rows_of
from viadom.errors import VerificationError, shortened
from viadom.models.constraints import Clause, Constraint, Table
from viadom.models.copies import renamed
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, structure
from viadom.models.index import Indices, Solution
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline

#: A scope is small if it has at most this many tuples, and those times the literals of its clauses are at most this.
_MOST_TUPLES, _MOST_WORK = 4096, 20_000_000
#: Any other is tried on this many drawn tuples, fewer if its clauses are long, and on this many from witnesses.
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_WITNESSES = 40, 400, 32


class Coverage(NamedTuple):
    """How many constraints were checked on every tuple, and how many on witnesses and drawn tuples."""

    in_full: int
    on_samples: int


def check_meaning(
    network: Network, clauses: Lowered, witnesses: Sequence[Solution], deadline: Deadline
) -> Coverage:
    """Raises `VerificationError` on a fault. May raise `OutOfTime`."""
    index, groups = network.index, Groups(network.index, clauses)
    offsets = np.array(witnesses, np.int64).reshape(len(witnesses), len(index.variables)) - index.first[:-1]
    # Models state most constraints many times over. Equal ones with equal clauses are tried on their tuples once.
    shapes: set[Hashable] = set()

    def is_checked_in_full(number: int, constraint: Constraint) -> bool:
        deadline.check()
        if isinstance(constraint, Clause) and groups.is_just(number, constraint):
            return True
        trial = _Trial(network, constraint, groups.group(number, constraint), deadline)
        known = [] if trial.is_small else _some_rows(offsets[:, index.numbers(constraint.scope)])
        if (shape := trial.shape()) not in shapes:
            shapes.add(shape)
            trial.check(trial.all_tuples() if trial.is_small else trial.drawn_tuples(known))
        trial.check(known)
        return trial.is_small

    for number, variable in enumerate(network.variables):
        if clauses.sizes[number]:
            # Any value will do, so its clauses stand for a constraint that always holds.
            value = network.domains[variable][0]
            always = Clause(((variable, value, True), (variable, value, False)), f"{variable} has one value")
            is_checked_in_full(number, always)
    in_full = sum(
        is_checked_in_full(*pair) for pair in enumerate(network.constraints, len(network.variables))
    )
    return Coverage(in_full, len(network.constraints) - in_full)


def _some_rows(offsets: Indices) -> list[Row]:
    distinct = list(dict.fromkeys(map(tuple, offsets.tolist())))
    return distinct[:: len(distinct) // _MOST_WITNESSES + 1]


class _Trial:
    """One constraint against its clauses."""

    def __init__(self, network: Network, constraint: Constraint, group: Group, deadline: Deadline) -> None:
        self._constraint, self._group, self._deadline = constraint, group, deadline
        self._domains = [network.domains[variable] for variable in constraint.scope]
        self._sizes = list(map(len, self._domains))
        self._affordable = _MOST_WORK // (len(group.literals) + 1)
        self.is_small = math.prod(self._sizes) <= min(_MOST_TUPLES, self._affordable)

    def check(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self._deadline.check()
            holds = self._holds(row)
            if holds != self._group.admits(row, self._deadline):
                values = ", ".join(f"{name} = {value!r}" for name, value in self._assignment(row).items())
                verdicts = (
                    "allows {}, but its clauses do not" if holds else "forbids {}, but its clauses do not"
                )
                complaint = verdicts.format(shortened(values) or "everything")
                raise VerificationError(f"The constraint {shortened(str(self._constraint))} {complaint}.")

    def all_tuples(self) -> Iterator[Row]:
        return product(*map(range, self._sizes))

    def drawn_tuples(self, known: list[Row]) -> Iterator[Row]:
        """A quarter are what the clauses allow and a table lists. The others lie near those or the `known` ones."""
        random, count = Random(0), min(max(self._affordable // 8, _FEWEST_DRAWS), _MOST_DRAWS)
        seeds = list(islice(self._group.solutions(random, self._deadline), count // 8))
        if isinstance(self._constraint, Table):
            seeds += rows_of(self._constraint, self._domains, count // 8, random)
        walk = near_the_edge(self._holds, self._sizes, [*known, *seeds], random)
        seen: set[Row] = set()
        for row in chain(seeds, islice(walk, 3 * count)):
            if row not in seen:
                seen.add(row)
                yield row
            if len(seen) == count:
                return

    def shape(self) -> Hashable:
        """Equal only if the constraints, their domains and their clauses differ in nothing but names."""
        plain = renamed(
            self._constraint, {name: str(place) for place, name in enumerate(self._constraint.scope)}
        )
        meaning: Hashable
        if isinstance(plain, Table):
            meaning = plain.columns, plain.relation, plain.forbidden
        else:
            meaning = structure(plain.expression) if isinstance(plain, Predicate) else plain.literals  # type: ignore[attr-defined]
        return plain.kind, meaning, tuple(map(id, self._domains)), self._group.digest()

    def _holds(self, row: Row) -> bool:
        return satisfies(self._assignment(row), self._constraint)

    def _assignment(self, row: Row) -> dict[str, int | str]:
        return {
            name: domain[offset] for name, domain, offset in zip(self._constraint.scope, self._domains, row)
        }
