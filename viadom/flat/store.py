"""Where primitives and helpers are kept until the flat network is whole."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence, Sized
from itertools import chain
from typing import NamedTuple

import numpy as np

from viadom.flat.primitives import Clauses, Distinct, FlatNetwork, Sum, Table
from viadom.models.index import Indices, ValueIndex, ranges, starts


class _Counts(NamedTuple):
    variables: int
    tables: int
    sums: int
    distincts: int
    clauses: int
    inexact: int


class Store:
    def __init__(self, index: ValueIndex, constraint_count: int) -> None:
        #: The position of the user constraint being rewritten.
        self.source = 0
        self.first: list[int] = index.first.tolist()
        self._visible = len(index.variables)
        self._helper_source: list[int] = []
        self._tables: list[Table] = []
        self._sums: list[Sum] = []
        self._distincts: list[Distinct] = []
        self._clauses: list[Sequence[int]] = []
        self._clause_source: list[int] = []
        self._batches: list[tuple[Indices, Indices, Indices]] = []
        self._inexact: list[int] = []
        self._constraint_count = constraint_count
        #: For each shape: the variables that it was first added on, and what there was before and after.
        self._shapes: dict[Hashable, tuple[Sequence[int], _Counts, _Counts]] = {}

    def size(self, variable: int) -> int:
        return self.first[variable + 1] - self.first[variable]

    def owner(self, literal: int) -> int:
        return bisect_right(self.first, literal >> 1) - 1

    def helper(self, size: int) -> int:
        self.first.append(self.first[-1] + size)
        self._helper_source.append(self.source)
        return len(self.first) - 2

    def add_plain_clause(self, literals: Sequence[int]) -> None:
        """A clause with no constant, and no variable twice."""
        self._clauses.append(literals)
        self._clause_source.append(self.source)

    def add_plain_clauses(self, sources: Indices, lengths: Indices, literals: Indices) -> None:
        self._batches.append((sources, lengths, literals))

    def mark_inexact(self) -> None:
        self._inexact.append(self.source)

    def add_shape(self, shape: Hashable, variables: Sequence[int], add: Callable[[], None]) -> None:
        """Call `add` the first time that this `shape` is seen. After that, copy what it added onto the new `variables`.

        These are distinct, and `shape` holds all else that `add` depends on, the sizes of their domains included.
        """
        if (known := self._shapes.get(shape)) is not None:
            self._copy(variables, *known)
        else:
            before = self.counts()
            add()
            self._shapes[shape] = variables, before, self.counts()

    def counts(self) -> _Counts:
        lists: tuple[Sized, ...] = self._tables, self._sums, self._distincts, self._clauses, self._inexact
        return _Counts(len(self.first) - 1, *map(len, lists))

    def _copy(
        self, variables: Sequence[int], originals: Sequence[int], start: _Counts, stop: _Counts
    ) -> None:
        new, source = dict(zip(originals, variables)), self.source
        for helper in range(start.variables, stop.variables):
            new[helper] = self.helper(self.size(helper))

        def scope(old: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(map(new.__getitem__, old))

        def literal(old: int) -> int:
            return (
                old if old < 0 else old + 2 * (self.first[new[owner := self.owner(old)]] - self.first[owner])
            )

        for table in self._tables[start.tables : stop.tables]:
            self._tables.append(Table(source, scope(table.scope), table.cells))
        for each in self._sums[start.sums : stop.sums]:
            self._sums.append(
                Sum(source, scope(each.scope), each.weights, each.low, each.high, literal(each.literal))
            )
        for distinct in self._distincts[start.distincts : stop.distincts]:
            self._distincts.append(Distinct(source, scope(distinct.scope), distinct.keys, distinct.key_count))
        for clause in self._clauses[start.clauses : stop.clauses]:
            self.add_plain_clause(list(map(literal, clause)))
        if start.inexact < stop.inexact:
            self.mark_inexact()

    def _all_clauses(self) -> Clauses:
        singly = self._clause_source, map(len, self._clauses), chain.from_iterable(self._clauses)
        batches = [tuple(np.fromiter(part, np.int64) for part in singly), *self._batches]
        sources, lengths, literals = map(np.concatenate, zip(*batches))
        order, start = np.argsort(sources, kind="stable"), starts(lengths)
        return Clauses(
            sources[order], starts(lengths[order]), literals[ranges(start[order], start[order + 1])]
        )

    def finish(self) -> FlatNetwork:
        first = np.array(self.first, np.int64)
        clauses = self._all_clauses()
        lengths = np.diff(clauses.start)
        kinds: list[Sequence[Table | Sum | Distinct]] = [self._tables, self._sums, self._distincts]
        # GAC on one primitive, with some unit clauses, is GAC on all of them together. On two it is not.
        wide = np.array([each.source for kind in kinds for each in kind], np.int64)
        parts = np.bincount(
            np.concatenate([wide, clauses.source[lengths > 1]]), minlength=self._constraint_count
        )
        exact = parts <= 1
        exact[[*self._inexact, *self._helper_source]] = False
        return FlatNetwork(
            first=first,
            owner=np.repeat(np.arange(len(first) - 1), np.diff(first)),
            visible=self._visible,
            helper_source=np.array(self._helper_source, np.int64),
            tables=self._tables,
            sums=self._sums,
            distincts=self._distincts,
            clauses=clauses,
            undivided=exact,
        )
