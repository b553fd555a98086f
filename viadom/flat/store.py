"""Where primitives and helpers are kept until the flat network is whole."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from viadom.flat.primitives import Clauses, Distinct, FlatNetwork, Global, Number, Sum, Table
from viadom.models.index import Indices, Mask, ValueIndex, ranges, starts


class Counts(NamedTuple):
    """How much there is of each kind. Two of these mark what was added in between."""

    variables: int
    tables: int
    sums: int
    distincts: int
    globals: int
    clauses: int


class _Original(NamedTuple):
    """The variables that a shape was first added on, and what there was before and after."""

    variables: Sequence[int]
    before: Counts
    after: Counts


class _Batch(NamedTuple):
    """Many clauses: the source and the length of each, and all their literals in a row."""

    sources: Indices
    lengths: Indices
    literals: Indices


class Store:
    """The global constraints that are named in `keep` are stored whole."""

    def __init__(self, index: ValueIndex, constraint_count: int, keep: frozenset[str]) -> None:
        #: The position of the user constraint being rewritten.
        self.source = 0
        #: As in `FlatNetwork`.
        self.first: list[int] = index.first.tolist()
        self._visible = len(index.variables)
        self._constraint_count = constraint_count
        self._keep = keep
        self._keepable: set[str] = set()
        self._helper_source: list[int] = []
        self._tables: list[Table] = []
        self._sums: list[Sum] = []
        self._distincts: list[Distinct] = []
        self._globals: list[Global] = []
        self._clauses: list[Sequence[int]] = []
        self._clause_source: list[int] = []
        self._batches: list[_Batch] = []
        self._divided: list[int] = []
        self._originals: dict[Hashable, _Original] = {}

    def size(self, variable: int) -> int:
        return self.first[variable + 1] - self.first[variable]

    def takes(self, variable: int, offset: int) -> int:
        """The literal that says that `variable` takes its value at `offset`."""
        return 2 * (self.first[variable] + offset)

    def owner(self, literal: int) -> int:
        return bisect_right(self.first, literal >> 1) - 1

    def helper(self, size: int) -> int:
        variable = len(self.first) - 1
        self.first.append(self.first[-1] + size)
        self._helper_source.append(self.source)
        return variable

    def keeps(self, name: str) -> bool:
        """Whether the back end takes this global constraint. Ask only where the answer changes what is added."""
        self._keepable.add(name)
        return name in self._keep

    def add_global(
        self, name: str, operands: tuple[tuple[Number, ...], ...], constants: tuple[Any, ...]
    ) -> None:
        self._globals.append(Global(self.source, name, operands, constants))

    def add_plain_clause(self, literals: Sequence[int]) -> None:
        """A clause with no constant, and no literal twice."""
        self._clauses.append(literals)
        self._clause_source.append(self.source)

    def add_plain_clauses(self, sources: Indices, lengths: Indices, literals: Indices) -> None:
        self._batches.append(_Batch(sources, lengths, literals))

    def mark_divided(self) -> None:
        """GAC on what the present constraint has become may be less than GAC on it."""
        self._divided.append(self.source)

    def counts(self) -> Counts:
        return Counts(
            variables=len(self.first) - 1,
            tables=len(self._tables),
            sums=len(self._sums),
            distincts=len(self._distincts),
            globals=len(self._globals),
            clauses=len(self._clauses),
        )

    def add_shape(self, shape: Hashable, variables: Sequence[int], add: Callable[[], None]) -> None:
        """Call `add` the first time that this `shape` is seen. After that, copy what it added onto the new `variables`.

        These are distinct, and `shape` holds all else that `add` depends on, the sizes of their domains included.
        """
        original = self._originals.get(shape)
        if original is None:
            before = self.counts()
            add()
            self._originals[shape] = _Original(variables, before, self.counts())
        else:
            self._copy(original, variables)

    def _copy(self, original: _Original, variables: Sequence[int]) -> None:
        before = original.before
        after = original.after
        renamed = dict(zip(original.variables, variables))
        for helper in range(before.variables, after.variables):
            renamed[helper] = self.helper(self.size(helper))

        def scope(old: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(map(renamed.__getitem__, old))

        def literal(old: int) -> int:
            is_constant = old < 0
            if is_constant:
                return old
            owner = self.owner(old)
            return old + 2 * (self.first[renamed[owner]] - self.first[owner])

        def numbers(old: tuple[Number, ...]) -> tuple[Number, ...]:
            return tuple(Number(each.constant, scope(each.scope), each.weights) for each in old)

        for table in self._tables[before.tables : after.tables]:
            self._tables.append(Table(self.source, scope(table.scope), table.cells))
        for total in self._sums[before.sums : after.sums]:
            condition = literal(total.literal)
            self._sums.append(
                Sum(self.source, scope(total.scope), total.weights, total.low, total.high, condition)
            )
        for distinct in self._distincts[before.distincts : after.distincts]:
            self._distincts.append(
                Distinct(self.source, scope(distinct.scope), distinct.keys, distinct.key_count)
            )
        for kept in self._globals[before.globals : after.globals]:
            self.add_global(kept.name, tuple(map(numbers, kept.operands)), kept.constants)
        for clause in self._clauses[before.clauses : after.clauses]:
            self.add_plain_clause(list(map(literal, clause)))

    def finish(self) -> FlatNetwork:
        first = np.array(self.first, np.int64)
        clauses = self._all_clauses()
        return FlatNetwork(
            first=first,
            owner=np.repeat(np.arange(len(first) - 1), np.diff(first)),
            visible=self._visible,
            helper_source=np.array(self._helper_source, np.int64),
            tables=self._tables,
            sums=self._sums,
            distincts=self._distincts,
            clauses=clauses,
            undivided=self._undivided(clauses),
            globals=self._globals,
            keepable=frozenset(self._keepable),
        )

    def _all_clauses(self) -> Clauses:
        """In the order of their sources."""
        singles = _Batch(
            sources=np.array(self._clause_source, np.int64),
            lengths=np.fromiter(map(len, self._clauses), np.int64),
            literals=np.fromiter(chain.from_iterable(self._clauses), np.int64),
        )
        batches = [singles, *self._batches]
        sources = np.concatenate([batch.sources for batch in batches])
        lengths = np.concatenate([batch.lengths for batch in batches])
        literals = np.concatenate([batch.literals for batch in batches])
        order = np.argsort(sources, kind="stable")
        start = starts(lengths)
        places = ranges(start[order], start[order + 1])
        return Clauses(sources[order], starts(lengths[order]), literals[places])

    def _undivided(self, clauses: Clauses) -> Mask:
        """GAC on one primitive, with some unit clauses, is GAC on all of them together. On two it is not."""
        others: list[Table | Sum | Distinct] = [*self._tables, *self._sums, *self._distincts]
        sources_of_others = np.array([primitive.source for primitive in others], np.int64)
        sources_of_long_clauses = clauses.source[np.diff(clauses.start) > 1]
        sources = np.concatenate([sources_of_others, sources_of_long_clauses])
        undivided = np.bincount(sources, minlength=self._constraint_count) <= 1
        undivided[self._divided] = False
        undivided[self._helper_source] = False
        undivided[[kept.source for kept in self._globals]] = False
        return undivided
