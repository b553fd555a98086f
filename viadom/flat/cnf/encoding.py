"""The whole flat network as clauses."""

import numpy as np

from viadom.flat.cnf.formula import TOP, Clauses, Formula, grouped, runs
from viadom.flat.cnf.sum_clauses import encode_sum
from viadom.flat.cnf.table_clauses import TableEncoder
from viadom.flat.primitives import Distinct, FlatNetwork
from viadom.models.index import Indices


class Encoding:
    """A flat network as clauses, numbered as in DIMACS. Variable 1 is always true.

    If `switchable`, each user constraint is in force only while its selector is true. If `functional`,
    each solution of the flat network has exactly one model.
    """

    def __init__(self, flat: FlatNetwork, *, switchable: bool = False, functional: bool = False) -> None:
        self._flat, self._formula = flat, Formula(flat.first, functional)
        #: The SAT literal of each value index.
        self.literals = self._formula.literals
        #: The SAT variable of each user constraint.
        self.selectors = self._formula.several(len(flat.exact) if switchable else 0)
        #: Every SAT variable that a query can name lies at or below this one.
        self.last_named = self._formula.variable_count
        # The constant literals of the flat network are negative, so they index from the end.
        self._translation = np.outer(np.append(self.literals, TOP), [1, -1]).ravel()

    def clauses(self) -> Clauses:
        """Made as they are read, so that a loader can stop at its deadline and go on later. Call it once."""
        flat, formula, tables = self._flat, self._formula, TableEncoder(self._formula)
        # A solver's models stop at the highest variable that it has seen.
        yield self.last_named, -self.last_named
        yield from self._definitions()
        yield from self._plain_clauses()
        for table in flat.tables:
            yield from self._guarded(table.source, tables.encode(table))
        for distinct in flat.distincts:
            yield from self._guarded(distinct.source, _encode_distinct(formula, distinct))
        for each in flat.sums:
            yield from self._guarded(
                each.source, encode_sum(formula, each, int(self._translation[each.literal]))
            )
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
