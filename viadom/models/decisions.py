"""What a user decides."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from viadom.errors import InputError
from viadom.models.constraints import Clause, Constraint, Table
from viadom.models.expressions import Expression, Predicate, as_constraint, structure
from viadom.models.index import Indices, Mask, ValueIndex
from viadom.models.money import Money, as_money, spoken
from viadom.models.values import Value, as_value, consecutive_runs

#: More consecutive numbers than this are shown as a range.
_LONGEST_LISTED = 16


@dataclass(frozen=True, eq=False, repr=False)
class Decision:
    """Make one with `Decision.assign`, `exclude`, `restrict`, `post` or `budget`. Two are equal if written alike."""

    kind: Literal["assign", "exclude", "restrict", "post", "budget"]
    #: `None` for a posted constraint and for a budget.
    variable: str | None = None
    values: tuple[Value, ...] = ()
    constraint: Constraint | None = None
    #: The most that the product may cost, for a budget.
    amount: Money | None = None

    @classmethod
    def assign(cls, variable: str, value: Value) -> Decision:
        return cls("assign", variable, (as_value(value),))

    @classmethod
    def exclude(cls, variable: str, values: Value | Iterable[Value]) -> Decision:
        return cls("exclude", variable, _listed(values))

    @classmethod
    def restrict(cls, variable: str, values: Value | Iterable[Value]) -> Decision:
        return cls("restrict", variable, _listed(values))

    @classmethod
    def post(cls, constraint: Constraint | Expression) -> Decision:
        return cls("post", constraint=as_constraint(constraint))

    @classmethod
    def budget(cls, amount: Money | str) -> Decision:
        return cls("budget", amount=as_money(amount))

    @property
    def value(self) -> Value | None:
        """The value of an assignment."""
        return self.values[0] if self.kind == "assign" else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Decision) or self.kind != other.kind or self.variable != other.variable:
            return False
        return self.values == other.values if self.variable is not None else self._key == other._key

    def __hash__(self) -> int:
        return hash((self.variable, self.values) if self.variable is not None else self._key)

    @cached_property
    def _key(self) -> Hashable:
        match self.constraint:
            case Table(columns, relation, forbidden, name):
                return columns, frozenset(relation), forbidden, name
            case Clause(literals, name):
                return literals, name
            case Predicate(expression, name):
                return structure(expression), name
        return self.kind, self.amount

    def __str__(self) -> str:
        if self.kind == "post":
            return str(self.constraint)
        if self.amount is not None:
            return f"a budget of {spoken(self.amount)}"
        negated = self.kind == "exclude"
        if len(self.values) == 1:
            return f"{self.variable} {'!=' if negated else '='} {self.values[0]}"
        words: list[str] = []
        for run in consecutive_runs(self.values):
            words += [f"{run[0]}..{run[-1]}"] if len(run) > _LONGEST_LISTED else map(str, run)
        return f"{self.variable} {'not in' if negated else 'in'} {{{', '.join(words)}}}"

    def __repr__(self) -> str:
        return f"<Decision: {self}>"


def narrowed(index: ValueIndex, domains: Mask, decisions: Sequence[Decision]) -> Mask:
    """`domains` without the values that the decisions shut out directly."""
    if len(decisions) > 8:
        return domains & (first_to_shut_out(index, decisions) == len(decisions))
    domains = domains.copy()
    for decision in decisions:
        if decision.variable is not None:
            values = [index.of(decision.variable, value) for value in decision.values]
            if decision.kind == "exclude":
                domains[values] = False
            else:
                kept = [value for value in values if domains[value]]
                domains[index.span(decision.variable)] = False
                for value in kept:
                    domains[value] = True
    return domains


def assignments_among(index: ValueIndex, decisions: Sequence[Decision]) -> tuple[Indices, Indices]:
    """The positions of the assignments, and their values."""
    positions = [position for position, each in enumerate(decisions) if each.kind == "assign"]
    values = [index.of(each.variable or "", each.values[0]) for each in decisions if each.kind == "assign"]
    return np.array(positions, np.int64), np.array(values, np.int64)


def first_to_shut_out(index: ValueIndex, decisions: Sequence[Decision]) -> Indices:
    """For each value, the position of the first decision that rules it out directly, or else their number."""
    first = np.full(len(index), len(decisions))
    positions, assigned = assignments_among(index, decisions)
    variables = index.owner[assigned]
    values, sizes = index.values_of(variables), index.first[variables + 1] - index.first[variables]
    others = values != assigned.repeat(sizes)
    np.minimum.at(first, values[others], positions.repeat(sizes)[others])
    for position, decision in enumerate(decisions):
        if decision.kind in ("exclude", "restrict"):
            np.minimum(first, position, out=first, where=~narrowed(index, index.mask(), [decision]))
    return first


def posted(decisions: Iterable[Decision]) -> tuple[Constraint, ...]:
    return tuple(decision.constraint for decision in decisions if decision.constraint is not None)


def budget_among(decisions: Iterable[Decision]) -> Money | None:
    return min((decision.amount for decision in decisions if decision.amount is not None), default=None)


def role_of(decision: Decision) -> object:
    """Of the decisions with one role, a configuration holds just one."""
    return (decision.kind, decision.variable) if decision.kind in ("assign", "budget") else decision


def without_replaced(decisions: Iterable[Decision]) -> Sequence[Decision]:
    """A repeated decision keeps its place. A new assignment or budget takes the last place, and the old one goes."""
    kept: dict[object, Decision] = {}
    for decision in decisions:
        if not isinstance(decision, Decision):
            raise InputError(
                f"{decision!r} is not a decision. Make one with Decision.assign(variable, value)."
            )
        key = role_of(decision)
        if (known := kept.setdefault(key, decision)) is not decision and known != decision:
            del kept[key]
            kept[key] = decision
    return list(kept.values())


def _listed(values: Value | Iterable[Value]) -> tuple[Value, ...]:
    several = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if listed := tuple(dict.fromkeys(map(as_value, several))):
        return listed
    raise InputError("A decision needs at least one value.")
