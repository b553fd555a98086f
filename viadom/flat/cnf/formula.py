"""The SAT variables that stand for values, and the literals that are derived from them.

An encoder is a generator of clauses, so that whoever loads them can stop at any point and resume later.
A clause is a sequence of literals as in DIMACS: a SAT variable, or its negative.
"""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from itertools import combinations, pairwise
from math import ceil, isqrt
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from viadom.models.index import Indices, Mask, starts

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
#: So many runs of an array become Python lists at a time.
_RUNS_PER_BLOCK = 4096


class Term(NamedTuple):
    """The weight that one variable adds to a sum."""

    variable: int
    #: The distinct weights, in ascending order.
    levels: Indices
    #: For each value, where its weight stands in `levels`.
    ranks: Indices

    @staticmethod
    def of(variable: int, weights: Indices) -> "Term":
        levels, ranks = np.unique(weights, return_inverse=True)
        return Term(variable, levels, ranks)

    @property
    def weights(self) -> Indices:
        """For each value."""
        return self.levels[self.ranks]

    @property
    def greatest(self) -> int:
        return int(self.levels[-1])

    @property
    def mirrored_ranks(self) -> Indices:
        return len(self.levels) - 1 - self.ranks

    def mirrored(self) -> "Term":
        """The greatest weight minus this one."""
        return Term(self.variable, self.greatest - self.levels[::-1], self.mirrored_ranks)


class Formula:
    """The supply of SAT variables, and the literals that several constraints share."""

    def __init__(self, first: Indices, functional: bool = False) -> None:
        """Variable `x` of the network has the value indices `first[x]` to `first[x + 1] - 1`."""
        #: Whether each new variable must be a function of the values, which takes more clauses.
        self.functional = functional
        self._first: list[int] = first.tolist()
        #: For each value index, the literal that says that the value is taken.
        self.literals = _direct_encoding(first)
        self.variable_count = int(self.literals.max(initial=TOP))
        many_valued = np.flatnonzero(np.diff(first) > 2).tolist()
        #: Clauses not yet loaded that define shared literals. They hold even if a constraint is switched off.
        self.definitions: deque[Clauses] = deque([self._domains(many_valued)])
        self._members: dict[tuple[int, bytes], int] = {}
        self._ladders: dict[tuple[int, bytes], Indices] = {}

    def fresh(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def several(self, count: int | np.intp) -> Indices:
        """So many fresh variables."""
        first = self.variable_count + 1
        self.variable_count += int(count)
        return np.arange(first, self.variable_count + 1)

    def values(self, variable: int) -> Indices:
        """The literal of each of its values."""
        return self.literals[self._first[variable] : self._first[variable + 1]]

    def at_most_one(self, literals: list[int]) -> Clauses:
        if len(literals) <= _PAIRWISE_LIMIT:
            yield from combinations([-literal for literal in literals], 2)
        else:
            yield from self._at_most_one_in_a_grid(literals)

    def _at_most_one_in_a_grid(self, literals: list[int]) -> Clauses:
        """The product encoding (Chen, 2010).

        The literals fill a square. Each implies its row and its column, and at most one row and one column hold.
        """
        width = isqrt(len(literals) - 1) + 1
        height = ceil(len(literals) / width)
        rows = self.several(height).tolist()
        columns = self.several(width).tolist()
        for place, literal in enumerate(literals):
            yield -literal, rows[place // width]
            yield -literal, columns[place % width]
        if self.functional:
            # A row or a column holds only if one of its literals does.
            for place, row in enumerate(rows):
                yield -row, *literals[width * place : width * (place + 1)]
            for place, column in enumerate(columns):
                yield -column, *literals[place::width]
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
        values = self.values(variable)
        count = np.count_nonzero(members)
        if count == 0:
            return -TOP
        if count == len(values):
            return TOP
        if count == 1:
            return int(values[members.argmax()])
        if count == len(values) - 1:
            return -int(values[members.argmin()])
        # A set and its complement share one SAT variable.
        if members[0]:
            return -self.member(variable, ~members)
        key = variable, np.packbits(members).tobytes()
        if key not in self._members:
            literal = self.fresh()
            self._members[key] = literal
            self.definitions.append(disjunction(literal, values[members].tolist()))
            self.definitions.append(disjunction(-literal, values[~members].tolist()))
        return self._members[key]

    def exactly(self, term: Term) -> Defining[dict[int, int]]:
        """For each weight of `term`, in ascending order, the literal that says that it has this weight."""
        literals = {}
        for weight, values in zip(term.levels.tolist(), self._values_by_level(term)):
            if len(values) == 1:
                literals[weight] = values[0]
            else:
                literals[weight] = self.fresh()
                yield from disjunction(literals[weight], values)
        return literals

    def at_least(self, term: Term) -> Indices:
        """The order encoding: for each level, the literal that says that it is reached; then a false one."""
        if len(term.levels) == 2:
            return np.array([TOP, self.member(term.variable, term.ranks == 1), -TOP])
        ranks = term.ranks.tobytes()
        # A term and its mirror image share one ladder.
        if term.mirrored_ranks.tobytes() < ranks:
            return -self.at_least(term.mirrored())[::-1]
        key = term.variable, ranks
        if key not in self._ladders:
            ladder = np.concatenate([[TOP], self.several(len(term.levels) - 1), [-TOP]])
            self._ladders[key] = ladder
            self.definitions.append(self._ladder(term, ladder.tolist()))
        return self._ladders[key]

    def _ladder(self, term: Term, ladder: list[int]) -> Clauses:
        """A level that is passed is reached. One of its values is taken if and only if it is reached and not passed."""
        for (reached, passed), values in zip(pairwise(ladder), self._values_by_level(term)):
            yield -passed, reached
            yield -reached, passed, *values
            for value in values:
                yield -value, reached
                yield -value, -passed

    def _values_by_level(self, term: Term) -> Iterator[list[int]]:
        return grouped(self.values(term.variable), term.ranks, len(term.levels))

    def _domains(self, variables: list[int]) -> Clauses:
        yield (TOP,)
        for variable in variables:
            yield from self.exactly_one_value(variable)


def _direct_encoding(first: Indices) -> Indices:
    """A literal for each value. Most get a SAT variable of their own.

    The only value of a variable is `TOP`, and the two values of a Boolean are the two literals of one SAT variable.
    """
    sizes = np.diff(first)
    constants = first[:-1][sizes == 1]
    false_values = first[:-1][sizes == 2]
    has_own_variable = np.ones(first[-1], np.bool_)
    has_own_variable[constants] = False
    has_own_variable[false_values] = False
    literals = TOP + np.cumsum(has_own_variable)
    literals[constants] = TOP
    literals[false_values] = -literals[false_values + 1]
    return literals


def disjunction(literal: int, members: list[int]) -> Clauses:
    """`literal` holds if and only if one of the `members` does."""
    yield -literal, *members
    for member in members:
        yield -member, literal


def conjunction(literal: int, members: list[int]) -> Clauses:
    """`literal` holds if and only if all the `members` do."""
    return disjunction(-literal, [-member for member in members])


def runs(items: Indices, bounds: Indices) -> Iterator[list[int]]:
    """`items[bounds[i]:bounds[i + 1]]` for each `i`, made into lists a block at a time."""
    for first in range(0, len(bounds) - 1, _RUNS_PER_BLOCK):
        block = bounds[first : first + _RUNS_PER_BLOCK + 1]
        listed = items[block[0] : block[-1]].tolist()
        offsets = (block - block[0]).tolist()
        yield from [listed[start:stop] for start, stop in pairwise(offsets)]


def bounds_of(groups: Indices, count: int | np.intp) -> Indices:
    """Where each of `count` groups starts and ends, once their members are in order."""
    return starts(np.bincount(groups, minlength=count))


def grouped(items: Indices, groups: Indices, count: int) -> Iterator[list[int]]:
    """The `items` of group 0, of group 1, and so on."""
    order = np.argsort(groups, kind="stable")
    return runs(items[order], bounds_of(groups, count))
