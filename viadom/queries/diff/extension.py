"""A network that grows by helper variables, so that a solver can be asked to break a constraint."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

import numpy as np

from viadom.models.constraints import STAR, Clause, Constraint, Literal, Relation, Table, opposite
from viadom.models.copies import renamed, unused_name
from viadom.models.expressions import Predicate, Variable, nodes
from viadom.models.network import Network, assembled
from viadom.models.operators import hides_variables
from viadom.models.values import Value

_BOOLEAN = (0, 1)


class Extension:
    """A flag is a helper that makes something hold where it is 1. At 0 it demands nothing."""

    def __init__(self, domains: Mapping[str, tuple[Value, ...]], constraints: Iterable[Constraint]) -> None:
        self.domains = dict(domains)
        self.constraints = list(constraints)
        self._numbers = count(1)
        self._constants: dict[Value, str] = {}

    def network(self) -> Network:
        return assembled(dict(self.domains), dict.fromkeys(self.constraints))

    def flag(self) -> str:
        return self._helper(_BOOLEAN)

    def require_any(self, literals: Iterable[Literal]) -> None:
        self.constraints.append(Clause(tuple(literals)))

    def breaking(self, constraint: Constraint) -> list[Literal]:
        """Literals that can all hold wherever the constraint is broken. If it `can_be_negated`, nowhere else."""
        if isinstance(constraint, Clause):
            return list(map(opposite, constraint.literals))
        if not can_be_negated(constraint):
            return []
        flag = self.flag()
        if isinstance(constraint, Table):
            self.constraints.append(_negated_under(flag, constraint))
        else:
            assert isinstance(constraint, Predicate)
            self.constraints.append(Predicate((Variable(flag) == 0) | ~constraint.expression))
        return [(flag, 1, True)]

    def all_of(self, literals: Sequence[Literal]) -> Literal:
        """One literal that implies them all."""
        if len(literals) == 1:
            return literals[0]
        flag = self.flag()
        for literal in literals:
            self.require_any([(flag, 0, True), literal])
        return flag, 1, True

    def fixed(self, scope: Iterable[str], hidden: Mapping[str, Value]) -> dict[str, str]:
        """Names for a scope, with a constant in the place of each `hidden` variable."""
        return {name: self._constant(hidden[name]) if name in hidden else name for name in scope}

    def failures(
        self, constraints: Iterable[Constraint], solution: Mapping[str, Value], hidden: Iterable[str]
    ) -> list[Literal]:
        """Take a `solution` of the constraints, and keep its values for the `hidden` variables.

        For a product that those values do not complete, one of these literals can hold. For that of the `solution`
        none can.
        """
        kept = {name: solution[name] for name in hidden}
        literals = []
        for constraint in constraints:
            if isinstance(constraint, Clause):
                literals += self._failures_of_clause(constraint, kept)
            elif can_be_negated(constraint):
                literals += self.breaking(renamed(constraint, self.fixed(constraint.scope, kept)))
            else:
                literals += [(name, solution[name], False) for name in constraint.scope if name not in kept]
        return literals

    def _failures_of_clause(self, clause: Clause, kept: Mapping[str, Value]) -> list[Literal]:
        if any(name in kept and (kept[name] == value) == equal for name, value, equal in clause.literals):
            return []
        return [self.all_of([opposite(each) for each in clause.literals if each[0] not in kept])]

    def _constant(self, value: Value) -> str:
        if value not in self._constants:
            self._constants[value] = self._helper((value,))
        return self._constants[value]

    def _helper(self, domain: tuple[Value, ...]) -> str:
        name = unused_name(f"helper {next(self._numbers)}", self.domains)
        self.domains[name] = domain
        return name


def can_be_negated(constraint: Constraint) -> bool:
    """`circuit`, `regular` and `mdd` are solved with hidden variables of their own."""
    if not isinstance(constraint, Predicate):
        return True
    return not any(hides_variables(node.operator) for node in nodes(constraint.expression))


def _negated_under(flag: str, table: Table) -> Table:
    """The opposite table, with a column for the flag. An allowed one gets a row for all else."""
    relation = table.relation
    codes = np.vstack([np.ones((1, len(relation)), np.int32), relation.codes])
    if table.forbidden:
        anything = np.full((len(codes), 1), STAR, np.int32)
        anything[0] = 0
        codes = np.hstack([codes, anything])
    return Table((flag, *table.columns), Relation((_BOOLEAN, *relation.values), codes), not table.forbidden)
