"""The SAT variables that stand for values, and the literals that are derived from them.

An encoder is a generator of clauses, so that whoever loads them can stop at any point and resume later.
"""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from itertools import combinations, pairwise
from math import isqrt
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from viadom.models.index import Indices, Mask

Clause: TypeAlias = Sequence[int]
Clauses: TypeAlias = Iterator[Clause]
_Result = TypeVar("_Result")
#: Clauses that define something, and then that thing.
Defining: TypeAlias = Generator[Clause, None, _Result]

#: A SAT variable that is always true.
TOP = 1
#: A clause that says nothing. It marks a point in a long computation at which loading may stop.
PAUSE = (TOP,)
#: Up to this many literals, "at most one" is a clause for each pair.
_PAIRWISE_LIMIT = 8


class Term(NamedTuple):
    """The weight that one variable adds to a sum."""

    variable: int
    #: The distinct weights, in ascending order.
    levels: Indices
    #: For each value, where its weight stands in `levels`.
    ranks: Indices

    @staticmethod
    def of(variable: int, weights: Indices) -> "Term":
        return Term(variable, *np.unique(weights, return_inverse=True))

    @property
    def greatest(self) -> int:
        return int(self.levels[-1])

    def mirrored(self) -> "Term":
        """The greatest weight minus this one."""
        return Term(self.variable, self.greatest - self.levels[::-1], len(self.levels) - 1 - self.ranks)


class Formula:
    def __init__(self, first: Indices, functional: bool = False) -> None:
        #: Whether each new variable must be a function of the values, which takes more clauses.
        self.functional = functional
        self._first: list[int] = first.tolist()
        sizes = np.diff(first)
        size = np.repeat(sizes, sizes)
        offset = np.arange(len(size)) - np.repeat(first[:-1], sizes)
        # The two values of a Boolean are the two literals of one SAT variable.
        negative, own = (size == 2) & (offset == 0), (size > 2) | (offset == 1)
        numbers = TOP + np.cumsum(own)
        #: For each value index, the literal that says that the value is taken.
        self.literals: Indices = np.where(size == 1, TOP, np.where(negative, -numbers - 1, numbers))
        self.variable_count = TOP + int(own.sum())
        #: Clauses not yet loaded that define shared literals. They hold even if a constraint is switched off.
        self.definitions: deque[Clauses] = deque([self._domains(np.flatnonzero(sizes > 2).tolist())])
        self._members: dict[tuple[int, bytes], int] = {}
        self._ladders: dict[tuple[int, bytes], Indices] = {}

    def fresh(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def several(self, count: int | np.intp) -> Indices:
        self.variable_count += int(count)
        return np.arange(self.variable_count - count, self.variable_count) + 1

    def values(self, variable: int) -> Indices:
        return self.literals[self._first[variable] : self._first[variable + 1]]

    def at_most_one(self, literals: list[int]) -> Clauses:
        """Pairs if there are few; else at most one row and one column of a grid (Chen, 2010)."""
        if len(literals) <= _PAIRWISE_LIMIT:
            yield from combinations([-literal for literal in literals], 2)
            return
        width = isqrt(len(literals) - 1) + 1
        rows, columns = self.several(-(-len(literals) // width)).tolist(), self.several(width).tolist()
        for place, literal in enumerate(literals):
            yield -literal, rows[place // width]
            yield -literal, columns[place % width]
        if self.functional:
            yield from (
                (-row, *literals[width * place : width * (place + 1)]) for place, row in enumerate(rows)
            )
            yield from ((-column, *literals[place::width]) for place, column in enumerate(columns))
        yield from self.at_most_one(rows)
        yield from self.at_most_one(columns)

    def exactly_one_value(self, variable: int) -> Clauses:
        """A variable of two values needs no clause."""
        values = self.values(variable).tolist()
        if len(values) != 2:
            yield values
            yield from self.at_most_one(values)

    def forget_shared(self) -> None:
        """Later clauses get literals of their own in place of those that were defined so far."""
        self._members.clear()
        self._ladders.clear()

    def member(self, variable: int, members: Mask) -> int:
        """The literal that says that `variable` takes one of the `members`."""
        values, count = self.values(variable), np.count_nonzero(members)
        if count in (0, len(values)):
            return TOP if count else -TOP
        if count in (1, len(values) - 1):
            return int(values[members.argmax()] if count == 1 else -values[members.argmin()])
        if members[0]:
            return -self.member(variable, ~members)
        key = variable, np.packbits(members).tobytes()
        if key not in self._members:
            self._members[key] = literal = self.fresh()
            self.definitions.append(disjunction(literal, values[members].tolist()))
            self.definitions.append(disjunction(-literal, values[~members].tolist()))
        return self._members[key]

    def exactly(self, term: Term) -> Defining[list[int]]:
        """For each level of `term`, the literal that says that the weight is that level."""
        literals = []
        for group in grouped(self.values(term.variable), term.ranks, len(term.levels)):
            literals.append(group[0] if len(group) == 1 else self.fresh())
            if len(group) > 1:
                yield from disjunction(literals[-1], group)
        return literals

    def at_least(self, term: Term) -> Indices:
        """For each level of `term`, the literal that says that it is reached; then a false one."""
        if len(term.levels) == 2:
            return np.array([TOP, self.member(term.variable, term.ranks == 1), -TOP])
        # A term and its mirror image share one ladder.
        key, mirror = term.ranks.tobytes(), (len(term.levels) - 1 - term.ranks).tobytes()
        if mirror < key:
            return -self.at_least(term.mirrored())[::-1]
        if (term.variable, key) not in self._ladders:
            ladder = np.concatenate([[TOP], self.several(len(term.levels) - 1), [-TOP]])
            self._ladders[term.variable, key] = ladder
            self.definitions.append(self._ladder(term, ladder.tolist()))
        return self._ladders[term.variable, key]

    def _ladder(self, term: Term, ladder: list[int]) -> Clauses:
        groups = grouped(self.values(term.variable), term.ranks, len(term.levels))
        for (reached, passed), group in zip(pairwise(ladder), groups):
            yield -passed, reached
            yield -reached, passed, *group
            for value in group:
                yield -value, reached
                yield -value, -passed

    def _domains(self, variables: list[int]) -> Clauses:
        yield (TOP,)
        for variable in variables:
            yield from self.exactly_one_value(variable)


def disjunction(literal: int, members: list[int]) -> Clauses:
    """`literal` holds if and only if one of the `members` does."""
    yield -literal, *members
    for member in members:
        yield -member, literal


def runs(items: Indices, bounds: Indices) -> Iterator[list[int]]:
    """`items[bounds[i]:bounds[i + 1]]` for each `i`, made into lists a block at a time."""
    for block in range(0, len(bounds) - 1, 4096):
        some = bounds[block : block + 4097]
        listed = items[some[0] : some[-1]].tolist()
        yield from [listed[start:stop] for start, stop in pairwise((some - some[0]).tolist())]


def bounds_of(groups: Indices, count: int | np.intp) -> Indices:
    """Where each of `count` groups starts and ends, once their members are in order."""
    return np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=count))])


def grouped(items: Indices, groups: Indices, count: int) -> Iterator[list[int]]:
    """The `items` of group 0, of group 1, and so on."""
    return runs(items[np.argsort(groups, kind="stable")], bounds_of(groups, count))
