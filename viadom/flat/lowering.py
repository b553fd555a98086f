"""From a network to its flat network, one constraint at a time."""

from collections import deque
from collections.abc import Hashable
from functools import cache, partial
from itertools import chain, compress, repeat
from operator import attrgetter
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from viadom.errors import ModelError
from viadom.flat.builder import Builder, Cells
from viadom.flat.forms import FIRST_STRING, Form, require_in_range
from viadom.flat.predicates import PredicateLowering, is_non_linear
from viadom.flat.primitives import FALSE, TRUE, Clauses, FlatNetwork
from viadom.models.clause_lists import ClauseList
from viadom.models.constraints import STAR, Clause, Literal, Table
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.index import Indices, ValueIndex, ranges, starts
from viadom.models.network import Network, clause_list_of
from viadom.models.values import Value
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

_OUTSIDE = -2
#: Products and quotients propagate poorly once decomposed, so a condition with one is tabulated up to this many
#: combinations. All those of a network together get sixteen times as many.
_PRODUCT_CELLS = 1 << 20
_in_use = WeakValueDictionary[Network, FlatNetwork]()


def flatten(network: Network, deadline: Deadline = NEVER) -> FlatNetwork:
    """The flat form of `network`. All who hold it at one time share it: change nothing. May raise `OutOfTime`."""
    return Flattening(network).finish(deadline)


class Flattening:
    """After `OutOfTime`, another call goes on from where the last one stopped, if that is a clean place."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._paused: _Lowering | None = None

    def finish(self, deadline: Deadline) -> FlatNetwork:
        network = self._network
        if (flat := _in_use.get(network)) is None:
            listed = clause_list_of(network)
            flat = _of_clause_list(network.index, listed) if listed else self._lowered(deadline)
            _in_use[network] = flat
        return flat

    def _lowered(self, deadline: Deadline) -> FlatNetwork:
        lowering = self._paused or _Lowering(self._network)
        self._paused = None
        try:
            return lowering.run(deadline)
        except OutOfTime:
            if lowering.can_go_on:
                self._paused = lowering
            raise


def _of_clause_list(index: ValueIndex, listed: ClauseList) -> FlatNetwork:
    """Its literals are those of the flat network already."""
    source, start, literals = np.arange(len(listed)), listed.start, listed.literals
    exact = np.ones(len(listed), np.bool_)
    if len(listed.repeating):
        exact[listed.repeating] = False
        # Only the first of equal literals stays. A clause with both values of a variable is never falsified.
        places = ranges(start[listed.repeating], start[listed.repeating + 1])
        keys = start.searchsorted(places, "right") << 32 | literals[places]
        again = np.delete(places, np.unique(keys, return_index=True)[1])
        if len(again):
            start, literals = start - again.searchsorted(start), np.delete(literals, again)
    clauses = Clauses(source, start, literals)
    return FlatNetwork(index.first, index.owner, len(index.variables), source[:0], [], [], [], clauses, exact)


class _Lowering:
    def __init__(self, network: Network) -> None:
        self._network, self._index, self._deadline = network, network.index, NEVER
        self._domains = network.domains
        self._builder = Builder(network.index, len(network.constraints))
        self._strings: dict[str, int] = {}
        self._cells: dict[tuple[int, ...], Cells] = {}
        self._numbers: dict[int, Indices] = {}
        self._variable, self._most_cells = cache(self._new_variable), cache(self._cells_for_a_product)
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

    def _clauses(self, positions: Indices, clauses: list[Any]) -> None:
        """A feature model can have a quarter of a million, so the plain ones are handled all at once."""
        members = list(map(attrgetter("literals"), clauses))
        lengths = np.fromiter(map(len, members), np.int64, len(members))
        listed = list(chain.from_iterable(members))
        numbers = {literal: self._literal(literal) for literal in set(listed)}
        literals = np.fromiter(map(numbers.__getitem__, listed), np.int64, len(listed))
        is_plain = lengths == np.fromiter(map(len, map(attrgetter("scope"), clauses)), np.int64, len(clauses))
        owner, start = np.repeat(np.arange(len(clauses)), lengths), starts(lengths)
        is_plain[owner[literals <= FALSE]] = False
        self._builder.add_plain_clauses(positions[is_plain], lengths[is_plain], literals[is_plain[owner]])
        for number in np.flatnonzero(~is_plain).tolist():
            self._builder.source = int(positions[number])
            self._builder.add_clause(literals[start[number] : start[number + 1]].tolist())
            self._builder.mark_inexact()

    def _literal(self, literal: Literal) -> int:
        variable, value, equal = literal
        offset = self._index.offsets(variable).get(value)
        if offset is None:
            return FALSE if equal else TRUE
        return 2 * (self._builder.first[self._index.position[variable]] + offset) + (not equal)

    def _table(self, table: Table) -> None:
        self._deadline.check()
        key = (id(table.relation), *(id(self._domains[variable]) for variable in table.columns))
        if key not in self._cells:
            self._cells[key] = self._as_offsets(table)
        columns = [self._index.position[variable] for variable in table.columns]
        add = partial(
            self._builder.add_forbidden if table.forbidden else self._builder.add_table,
            columns,
            self._cells[key],
        )
        if table.forbidden and len(columns) == len(table.scope):
            self._builder.add_shape(("forbidden", key), columns, add)
        else:
            add()

    def _as_offsets(self, table: Table) -> Cells:
        """The rows that lie within the domains, with each value as its offset in its domain."""
        codes = cells = table.relation.codes
        strays = False
        for column, (variable, values) in enumerate(zip(table.columns, table.relation.values)):
            if values != self._domains[variable][: len(values)]:
                offsets = self._index.offsets(variable)
                translation = [*(offsets.get(value, _OUTSIDE) for value in values), STAR]
                strays |= _OUTSIDE in translation
                cells = codes.copy() if cells is codes else cells
                np.array(translation, np.int32).take(codes[column], out=cells[column], mode="wrap")
        return np.ascontiguousarray(cells[:, (cells != _OUTSIDE).all(axis=0)] if strays else cells)

    def _predicate(self, predicate: Predicate) -> None:
        """Models state most constraints many times over, on other variables, so each shape is rewritten once."""
        self._deadline.check()
        shape = _shape(predicate), *(id(self._domains[variable]) for variable in predicate.scope)
        variables = [self._index.position[variable] for variable in predicate.scope]
        self._builder.add_shape(shape, variables, partial(self._rewrite, predicate))

    def _rewrite(self, predicate: Predicate) -> None:
        lowering = self._unfinished or PredicateLowering(
            self._builder, self._variable, self._number, self._most_cells, self._deadline
        )
        self._unfinished = lowering
        lowering.deadline = self._deadline
        try:
            lowering.post_constraint(predicate.expression)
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
            is_numeric = set(map(type, domain)) == {int}
            numbers: Any = domain if is_numeric else [value for value in domain if isinstance(value, int)]
            require_in_range(max(-min(numbers, default=0), max(numbers, default=0)))
            self._numbers[id(domain)] = np.array(
                domain if is_numeric else list(map(self._number, domain)), np.int64
            )
        return Form.on(self._index.position[name], self._numbers[id(domain)])

    def _number(self, value: Value) -> int:
        if isinstance(value, str):
            return self._strings.setdefault(value, FIRST_STRING + len(self._strings))
        # Decompositions hand the numbers of strings back.
        if not FIRST_STRING <= value < FIRST_STRING + len(self._strings):
            require_in_range(value)
        return value


def _shape(predicate: Predicate) -> Hashable:
    """Equal for two predicates that are written alike but for the names of their variables."""
    places = {name: place for place, name in enumerate(predicate.scope)}
    pending: list[Any] = [predicate.expression]
    tokens, seen = list[Hashable](), dict[int, int]()
    while pending:
        node = pending.pop()
        if isinstance(node, Variable):
            tokens += "variable", places[node.name]
        elif isinstance(node, tuple):
            tokens += "tuple", len(node)
            pending += node
        elif not isinstance(node, Expression):
            tokens += type(node).__name__, node if isinstance(node, Hashable) else id(node)
        elif id(node) in seen:
            tokens += "again", seen[id(node)]
        else:
            seen[id(node)] = len(tokens)
            tokens += "operator", node.operator
            pending.append(node.operands)
    return tuple(tokens)
