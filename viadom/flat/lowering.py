"""From a network to its flat network, one constraint at a time."""

from collections import deque
from collections.abc import Hashable, Iterable
from functools import cache, partial
from itertools import chain, compress, repeat
from operator import attrgetter
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from viadom.errors import InputError, ModelError, unknown_name
from viadom.flat.builder import Builder, Cells
from viadom.flat.forms import FIRST_STRING, Form, require_in_range
from viadom.flat.predicates import PredicateLowering, is_non_linear
from viadom.flat.primitives import FALSE, GLOBALS, Clauses, FlatNetwork
from viadom.models.clause_lists import ClauseList
from viadom.models.constraints import STAR, Clause, Literal, Table
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.index import Indices, ValueIndex, ranges, starts
from viadom.models.network import Network, clause_list_of
from viadom.models.values import Value
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

#: In the place of a cell: a value that is not in the variable's domain.
_OUTSIDE = -2
#: Products and quotients propagate poorly once decomposed, so a condition with one is tabulated up to this many
#: combinations. All those of a network together get sixteen times as many.
_PRODUCT_CELLS = 1 << 20
#: The flat networks that someone holds, and in which everything is decomposed.
_in_use = WeakValueDictionary[Network, FlatNetwork]()


def flatten(network: Network, deadline: Deadline = NEVER, *, keep: Iterable[str] = ()) -> FlatNetwork:
    """The flat form of `network`. All who hold it at one time share it: change nothing. May raise `OutOfTime`.

    The global constraints that are named in `keep` are listed in its `globals`, in the place of their decompositions.
    """
    return Flattening(network, keep).finish(deadline)


class Flattening:
    """After `OutOfTime`, another call goes on from where the last one stopped, if that is a clean place."""

    def __init__(self, network: Network, keep: Iterable[str] = ()) -> None:
        if isinstance(keep, str):
            raise InputError(f"The global constraints to keep are a list of names. Write [{keep!r}].")
        self._network = network
        self._keep = frozenset(keep)
        self._paused: _Lowering | None = None
        self._finished: FlatNetwork | None = None
        for name in self._keep:
            if name not in GLOBALS:
                raise unknown_name("global constraint", name, GLOBALS)

    def finish(self, deadline: Deadline) -> FlatNetwork:
        if self._finished is None:
            self._finished = self._shared_or_new(deadline)
        return self._finished

    def _shared_or_new(self, deadline: Deadline) -> FlatNetwork:
        shared = _in_use.get(self._network)
        if shared is not None and self._keeps_nothing_of(shared):
            return shared
        listed = clause_list_of(self._network)
        flat = _of_clause_list(self._network.index, listed) if listed else self._lowered(deadline)
        if self._keeps_nothing_of(flat):
            _in_use[self._network] = flat
        return flat

    def _keeps_nothing_of(self, flat: FlatNetwork) -> bool:
        """The lowering then takes the same steps as one that keeps nothing, so the two can share their result."""
        return self._keep.isdisjoint(flat.keepable)

    def _lowered(self, deadline: Deadline) -> FlatNetwork:
        lowering = self._paused or _Lowering(self._network, self._keep)
        self._paused = None
        try:
            return lowering.run(deadline)
        except OutOfTime:
            if lowering.can_go_on:
                self._paused = lowering
            raise


def _of_clause_list(index: ValueIndex, listed: ClauseList) -> FlatNetwork:
    """Its literals are those of the flat network already."""
    clauses = Clauses(np.arange(len(listed)), listed.start, listed.literals)
    undivided = np.ones(len(listed), np.bool_)
    if len(listed.repeating):
        undivided[listed.repeating] = False
        clauses = _without_repeats(clauses, listed.repeating)
    return FlatNetwork(
        first=index.first,
        owner=index.owner,
        visible=len(index.variables),
        helper_source=np.zeros(0, np.int64),
        tables=[],
        sums=[],
        distincts=[],
        clauses=clauses,
        undivided=undivided,
    )


def _without_repeats(clauses: Clauses, suspects: Indices) -> Clauses:
    """Only the first of equal literals stays. A clause with both values of a variable stays, and is always true."""
    places = ranges(clauses.start[suspects], clauses.start[suspects + 1])
    clause_of_place = clauses.start.searchsorted(places, "right")
    pairs = (clause_of_place << 32) | clauses.literals[places]
    _, firsts = np.unique(pairs, return_index=True)
    repeats = np.delete(places, firsts)
    if not len(repeats):
        return clauses
    start = clauses.start - repeats.searchsorted(clauses.start)
    return Clauses(clauses.source, start, np.delete(clauses.literals, repeats))


class _Lowering:
    def __init__(self, network: Network, keep: frozenset[str]) -> None:
        self._network = network
        self._index = network.index
        self._domains = network.domains
        self._deadline = NEVER
        self._builder = Builder(network.index, len(network.constraints), keep)
        #: The number of each string met so far.
        self._strings: dict[str, int] = {}
        #: By the addresses of a relation and its domains, and of a domain. Many constraints share those.
        self._cells: dict[tuple[int, ...], Cells] = {}
        self._numbers: dict[int, Indices] = {}
        self._variable = cache(self._new_variable)
        self._most_cells = cache(self._cells_for_a_product)
        constraints = network.constraints
        is_clause = np.fromiter(map(isinstance, constraints, repeat(Clause)), np.bool_, len(constraints))
        self._clauses(np.flatnonzero(is_clause), list(compress(constraints, is_clause.tolist())))
        self._pending = deque(np.flatnonzero(~is_clause).tolist())
        #: What had been added before the first pending constraint, and the forms that it has worked out so far.
        self._added = self._builder.counts()
        self._unfinished: PredicateLowering | None = None

    @property
    def can_go_on(self) -> bool:
        """Whether the constraint that was cut short has added nothing yet."""
        return self._builder.counts() == self._added

    def run(self, deadline: Deadline) -> FlatNetwork:
        self._deadline = deadline
        while self._pending:
            self._builder.source = self._pending[0]
            self._added = self._builder.counts()
            constraint = self._network.constraints[self._pending[0]]
            if isinstance(constraint, Table):
                self._table(constraint)
            elif isinstance(constraint, Predicate):
                self._predicate(constraint)
            else:
                raise ModelError(f"{constraint} is not a table, a clause or an expression.")
            self._pending.popleft()
            self._unfinished = None
        return self._builder.finish()

    # Clauses

    def _clauses(self, positions: Indices, clauses: list[Any]) -> None:
        """A feature model can have a quarter of a million, so the plain ones are handled all at once.

        A plain clause has no variable twice, and no value from outside a domain.
        """
        members = list(map(attrgetter("literals"), clauses))
        lengths = np.fromiter(map(len, members), np.int64, len(clauses))
        arities = np.fromiter(map(len, map(attrgetter("scope"), clauses)), np.int64, len(clauses))
        listed = list(chain.from_iterable(members))
        numbers = {literal: self._literal(literal) for literal in set(listed)}
        literals = np.fromiter(map(numbers.__getitem__, listed), np.int64, len(listed))
        clause_of_literal = np.repeat(np.arange(len(clauses)), lengths)
        is_constant = literals < 0
        is_plain = lengths == arities
        is_plain[clause_of_literal[is_constant]] = False
        self._builder.add_plain_clauses(
            positions[is_plain], lengths[is_plain], literals[is_plain[clause_of_literal]]
        )
        start = starts(lengths)
        for number in np.flatnonzero(~is_plain).tolist():
            self._builder.source = int(positions[number])
            self._builder.add_clause(literals[start[number] : start[number + 1]].tolist())
            self._builder.mark_divided()

    def _literal(self, literal: Literal) -> int:
        variable, value, equal = literal
        offset = self._index.offsets(variable).get(value)
        taken = FALSE if offset is None else self._builder.takes(self._index.position[variable], offset)
        return taken if equal else taken ^ 1

    # Tables

    def _table(self, table: Table) -> None:
        self._deadline.check()
        key = (id(table.relation), *(id(self._domains[variable]) for variable in table.columns))
        if key not in self._cells:
            self._cells[key] = self._as_offsets(table)
        cells = self._cells[key]
        columns = [self._index.position[variable] for variable in table.columns]
        has_repeated_variable = len(columns) > len(table.scope)
        if not table.forbidden:
            self._builder.add_table(columns, cells)
        elif has_repeated_variable:
            self._builder.add_forbidden(columns, cells)
        else:
            add = partial(self._builder.add_forbidden, columns, cells)
            self._builder.add_shape(("forbidden", key), columns, add)

    def _as_offsets(self, table: Table) -> Cells:
        """The rows that lie within the domains, with each value as its offset in its domain."""
        codes = table.relation.codes
        cells = codes
        has_strays = False
        for column, (variable, values) in enumerate(zip(table.columns, table.relation.values)):
            codes_are_offsets = values == self._domains[variable][: len(values)]
            if codes_are_offsets:
                continue
            offsets = self._index.offsets(variable)
            translation = [offsets.get(value, _OUTSIDE) for value in values]
            has_strays |= _OUTSIDE in translation
            if cells is codes:
                cells = codes.copy()
            # A star is -1, so it wraps around to the last entry.
            np.array([*translation, STAR], np.int32).take(codes[column], out=cells[column], mode="wrap")
        if has_strays:
            cells = cells[:, (cells != _OUTSIDE).all(axis=0)]
        return np.ascontiguousarray(cells)

    # Expressions

    def _predicate(self, predicate: Predicate) -> None:
        """Models state most constraints many times over, on other variables, so each shape is rewritten once."""
        self._deadline.check()
        shape = (_shape(predicate), *(id(self._domains[variable]) for variable in predicate.scope))
        variables = [self._index.position[variable] for variable in predicate.scope]
        self._builder.add_shape(shape, variables, partial(self._rewrite, predicate))

    def _rewrite(self, predicate: Predicate) -> None:
        if self._unfinished is None:
            self._unfinished = PredicateLowering(
                self._builder, self._variable, self._number, self._most_cells, self._deadline
            )
        self._unfinished.deadline = self._deadline
        try:
            self._unfinished.post_constraint(predicate.expression)
        except ModelError as error:
            raise ModelError(f"Cannot solve the constraint {str(predicate)[:80]}. {error}") from None
        except RecursionError:
            label = predicate.name or f"on {', '.join(predicate.scope[:5])}"
            raise ModelError(f"The constraint {label} is nested too deeply. Split it into several.") from None

    def _cells_for_a_product(self) -> int:
        predicates = (each for each in self._network.constraints if isinstance(each, Predicate))
        count = sum(is_non_linear(each.expression) for each in predicates)
        return min(_PRODUCT_CELLS, 16 * _PRODUCT_CELLS // max(count, 1))

    def _new_variable(self, name: str) -> Form:
        domain = self._domains[name]
        if id(domain) not in self._numbers:
            self._numbers[id(domain)] = self._numbers_of(domain)
        return Form.on(self._index.position[name], self._numbers[id(domain)])

    def _numbers_of(self, domain: tuple[Any, ...]) -> Indices:
        is_numeric = set(map(type, domain)) == {int}
        integers = domain if is_numeric else [value for value in domain if isinstance(value, int)]
        require_in_range(min(integers, default=0))
        require_in_range(max(integers, default=0))
        if is_numeric:
            return np.array(domain, np.int64)
        return np.array([self._number(value) for value in domain], np.int64)

    def _number(self, value: Value) -> int:
        if isinstance(value, str):
            return self._strings.setdefault(value, FIRST_STRING + len(self._strings))
        # Decompositions hand the numbers of strings back.
        stands_for_string = FIRST_STRING <= value < FIRST_STRING + len(self._strings)
        if not stands_for_string:
            require_in_range(value)
        return value


def _shape(predicate: Predicate) -> Hashable:
    """Equal for two predicates that are written alike but for the names of their variables."""
    places = {name: place for place, name in enumerate(predicate.scope)}
    tokens: list[Hashable] = []
    #: Where the tokens of each part start. A part that stands in several places is spelt out once.
    spelt_at: dict[int, int] = {}
    pending: list[Any] = [predicate.expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Variable):
            tokens += ("variable", places[node.name])
        elif isinstance(node, tuple):
            tokens += ("tuple", len(node))
            pending += node
        elif not isinstance(node, Expression):
            parameter = node if isinstance(node, Hashable) else id(node)
            tokens += (type(node).__name__, parameter)
        elif id(node) in spelt_at:
            tokens += ("again", spelt_at[id(node)])
        else:
            spelt_at[id(node)] = len(tokens)
            tokens += ("operator", node.operator)
            pending.append(node.operands)
    return tuple(tokens)
