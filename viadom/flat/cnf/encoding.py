"""The whole flat network as clauses."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from viadom.errors import InputError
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
        if flat.globals:
            raise InputError(
                "Clauses cannot hold a global constraint whole. Flatten the network without keep=."
            )
        self._flat = flat
        self._formula = Formula(flat.first, functional)
        self._tables = TableEncoder(self._formula)
        #: The SAT literal of each value index.
        self.literals = self._formula.literals
        selector_count = flat.constraint_count if switchable else 0
        #: The SAT variable of each user constraint.
        self.selectors = self._formula.several(selector_count)
        #: Every SAT variable that a query can name lies at or below this one.
        self.last_named = self._formula.variable_count
        # The SAT literal of each literal of the flat network. Its constants are negative, so they index from the end.
        positive = np.append(self.literals, TOP)
        self._translation = np.column_stack([positive, -positive]).ravel()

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
            literal = int(self._translation[primitive.literal])
            clauses = encode_sum(self._formula, primitive, literal)
        yield from self._guarded(primitive.source, clauses)
        yield from self._definitions()

    def _definitions(self) -> Clauses:
        """Of the shared literals that were made since the last call."""
        while self._formula.definitions:
            yield from self._formula.definitions.popleft()

    def _plain_clauses(self) -> Clauses:
        """Those that are clauses in the flat network already. They are guarded in bulk."""
        source, start, literals = self._flat.clauses
        translated: Indices = self._translation[literals]
        if len(self.selectors) == 0:
            return runs(translated, start)
        guarded = np.insert(translated, start[1:], -self.selectors[source])
        # Each clause has grown by one literal.
        return runs(guarded, start + np.arange(len(start)))

    def _guarded(self, source: int, clauses: Clauses) -> Clauses:
        """Each clause also holds if its constraint is switched off."""
        if len(self.selectors) == 0:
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
        # The first definition is that of the domains, which get groups of their own.
        self._formula.definitions.clear()
        for variable in range(self._flat.visible):
            yield self._domain(variable)
        yield from self._constraint_groups()

    def _domain(self, variable: int) -> Clauses:
        first, stop = self._flat.first[variable : variable + 2].tolist()
        if stop - first == 1:
            return iter([[int(self.literals[first])]])
        return self._formula.exactly_one_value(variable)

    def _constraint_groups(self) -> Iterator[Clauses]:
        """A constraint has its plain clauses, the domains of its helpers, and its other primitives."""
        flat = self._flat
        # These are generators, so nothing is encoded until its group is read.
        parts: defaultdict[int, list[Clauses]] = defaultdict(list)
        for helper, source in enumerate(flat.helper_source.tolist(), flat.visible):
            parts[source].append(self._formula.exactly_one_value(helper))
        for primitive in self._other_primitives():
            parts[primitive.source].append(self._encoded(primitive))
        plain = self._plain_clauses()
        plain_counts = np.bincount(flat.clauses.source, minlength=flat.constraint_count)
        for source, count in enumerate(plain_counts.tolist()):
            self._formula.forget_shared()
            yield chain(islice(plain, count), *parts.pop(source, ()))


def _encode_distinct(formula: Formula, distinct: Distinct) -> Clauses:
    """At most one value with each key is taken. With just as many keys as variables, at least one is too."""
    variable_count = len(distinct.scope)
    # For each value of each variable: its literal, its variable's place in the scope, and its key, counted from 0.
    literals = np.concatenate([formula.values(variable) for variable in distinct.scope])
    places = np.repeat(np.arange(variable_count), [len(keys) for keys in distinct.keys])
    used_keys, keys = np.unique(np.concatenate(distinct.keys), return_inverse=True)
    key_count = len(used_keys)
    if key_count < variable_count:
        # Resolution would need exponential time to see that there are more pigeons than holes.
        yield ()
        return
    for takers, owners in zip(grouped(literals, keys, key_count), grouped(places, keys, key_count)):
        if key_count == variable_count:
            yield takers
        # The values of one variable exclude each other anyway.
        has_several_owners = owners[0] != owners[-1]
        if has_several_owners:
            yield from formula.at_most_one(takers)
