"""The whole flat network as clauses."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from viadom.flat.cnf.formula import TOP, Clauses, Formula, grouped, runs
from viadom.flat.cnf.sum_clauses import encode_sum
from viadom.flat.cnf.table_clauses import TableEncoder
from viadom.flat.primitives import Distinct, FlatNetwork, Sum, Table
from viadom.models.index import Indices


class Encoding:
    """A flat network as clauses, numbered as in DIMACS. Variable 1 is always true.

    If `switchable`, each user constraint is in force only while its selector is true. If `functional`,
    each solution of the flat network has exactly one model.
    """

    def __init__(self, flat: FlatNetwork, *, switchable: bool = False, functional: bool = False) -> None:
        self._flat, self._formula = flat, Formula(flat.first, functional)
        self._tables = TableEncoder(self._formula)
        #: The SAT literal of each value index.
        self.literals = self._formula.literals
        #: The SAT variable of each user constraint.
        self.selectors = self._formula.several(flat.constraint_count if switchable else 0)
        #: Every SAT variable that a query can name lies at or below this one.
        self.last_named = self._formula.variable_count
        # The constant literals of the flat network are negative, so they index from the end.
        self._translation = np.outer(np.append(self.literals, TOP), [1, -1]).ravel()

    def clauses(self) -> Clauses:
        """Made as they are read, so that a loader can stop at its deadline and go on later. Call it once."""
        # A solver's models stop at the highest variable that it has seen.
        yield self.last_named, -self.last_named
        yield from self._definitions()
        yield from self._plain_clauses()
        for primitive in self._other_primitives():
            yield from self._encoded(primitive)

    def _other_primitives(self) -> list[Table | Distinct | Sum]:
        return [*self._flat.tables, *self._flat.distincts, *self._flat.sums]

    def _encoded(self, primitive: Table | Distinct | Sum) -> Clauses:
        if isinstance(primitive, Table):
            clauses = self._tables.encode(primitive)
        elif isinstance(primitive, Distinct):
            clauses = _encode_distinct(self._formula, primitive)
        else:
            clauses = encode_sum(self._formula, primitive, int(self._translation[primitive.literal]))
        yield from self._guarded(primitive.source, clauses)
        yield from self._definitions()

    def _definitions(self) -> Clauses:
        while self._formula.definitions:
            yield from self._formula.definitions.popleft()

    def _plain_clauses(self) -> Clauses:
        source, start, literals = self._flat.clauses
        translated: Indices = self._translation[literals]
        if len(self.selectors):
            return runs(
                np.insert(translated, start[1:], -self.selectors[source]), start + np.arange(len(start))
            )
        return runs(translated, start)

    def _guarded(self, source: int, clauses: Clauses) -> Clauses:
        if not len(self.selectors):
            return clauses
        off = -int(self.selectors[source])
        return ((*clause, off) for clause in clauses)


class SeparateEncoding(Encoding):
    """The same clauses in groups that share only the values of the user's variables, so each can be checked alone."""

    def __init__(self, flat: FlatNetwork) -> None:
        super().__init__(flat)
        # The only value of a user's variable is a constant in all clauses, but gets a SAT variable too.
        self.literals = self.literals.copy()
        is_only_value = (self.literals == TOP) & (flat.owner < flat.visible)
        self.literals[is_only_value] = self._formula.several(np.count_nonzero(is_only_value))

    @property
    def variable_count(self) -> int:
        """Of the groups read so far."""
        return self._formula.variable_count

    def groups(self) -> Iterator[Clauses]:
        """One for each of the user's variables, and then one for each constraint. Read each before the next."""
        flat, formula = self._flat, self._formula
        formula.definitions.clear()
        for variable in range(flat.visible):
            first, stop = flat.first[variable : variable + 2].tolist()
            is_fixed = stop - first == 1
            yield iter([[int(self.literals[first])]]) if is_fixed else formula.exactly_one_value(variable)
        parts = defaultdict[int, list[Clauses]](list)
        for helper, source in enumerate(flat.helper_source.tolist(), flat.visible):
            parts[source].append(formula.exactly_one_value(helper))
        for primitive in self._other_primitives():
            parts[primitive.source].append(self._encoded(primitive))
        plain = self._plain_clauses()
        for source, count in enumerate(
            np.bincount(flat.clauses.source, minlength=flat.constraint_count).tolist()
        ):
            formula.forget_shared()
            yield chain(islice(plain, count), *parts.pop(source, ()))


def _encode_distinct(formula: Formula, distinct: Distinct) -> Clauses:
    literals = np.concatenate([formula.values(variable) for variable in distinct.scope])
    keys = np.concatenate(distinct.keys)
    places = np.repeat(np.arange(len(distinct.scope)), list(map(len, distinct.keys)))
    used, keys = np.unique(keys, return_inverse=True)
    if len(used) < len(distinct.scope):
        # Resolution would need exponential time to see that there are more pigeons than holes.
        yield ()
        return
    for takers, owners in zip(grouped(literals, keys, len(used)), grouped(places, keys, len(used))):
        if len(used) == len(distinct.scope):
            yield takers
        if owners[0] != owners[-1]:
            yield from formula.at_most_one(takers)
