"""Refuses a constraint that makes no sense in its network, before any back end meets it."""

from collections.abc import Iterator
from typing import Any

from viadom.errors import ModelError, unknown_name
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Predicate, Variable, nodes
from viadom.models.operators import (
    ALL,
    COMPARISONS,
    CONNECTIVES,
    DEFINITIONS,
    FUNCTIONS,
    NONE,
    hides_variables,
)
from viadom.models.values import Value

#: For each built-in operator: the operands that may be strings, since it only picks them or tests equality.
_TAKES_STRINGS = {
    **dict.fromkeys([*COMPARISONS, *CONNECTIVES, *(FUNCTIONS - DEFINITIONS.keys())], NONE),
    **{"eq": ALL, "ne": ALL, "in": ALL, "element": slice(1), "if": slice(1, None)},
}


class Validator:
    def __init__(self, domains: dict[str, tuple[Value, ...]]) -> None:
        self._domains = domains
        shared = {id(domain): domain for domain in domains.values()}
        strings = {
            key: [value for value in domain if isinstance(value, str)] for key, domain in shared.items()
        }
        self._strings = dict.fromkeys(value for values in strings.values() for value in values)
        self._textual = {name for name, domain in domains.items() if strings[id(domain)]}

    @property
    def has_strings(self) -> bool:
        return bool(self._strings)

    def check(self, constraint: Constraint) -> None:
        for name in constraint.scope:
            if name not in self._domains:
                raise unknown_name("variable", name, self._domains, within(constraint))
        if isinstance(constraint, Predicate):
            self._check_expression(constraint)
            _refuse_nested_hidden_variables(constraint)

    def _check_expression(self, constraint: Predicate) -> None:
        self._refuse_strings(constraint.expression, constraint)
        for node in nodes(constraint.expression):
            if isinstance(node, Variable):
                continue
            strings = getattr(DEFINITIONS.get(node.operator), "strings", _TAKES_STRINGS.get(node.operator))
            if strings is None:
                raise unknown_name(
                    "operator", node.operator, [*_TAKES_STRINGS, *DEFINITIONS], within(constraint)
                )
            lenient = range(len(node.operands))[strings]
            for position, operand in enumerate(node.operands):
                if position not in lenient:
                    self._refuse_strings(operand, constraint)
                for leaf in leaves(operand):
                    if isinstance(leaf, str) and leaf not in self._strings:
                        raise unknown_name("value", leaf, self._strings, within(constraint))

    def _refuse_strings(self, operand: Any, constraint: Constraint) -> None:
        for leaf in leaves(operand):
            if isinstance(leaf, str) or (isinstance(leaf, Variable) and leaf.name in self._textual):
                raise ModelError(
                    f"{leaf!r} is text, but a number or a condition is needed{within(constraint)}. "
                    "Compare text with == or !=."
                )


def _refuse_nested_hidden_variables(constraint: Predicate) -> None:
    """A solver may choose hidden variables so as to break a decomposition, even where the constraint holds."""
    pending = [constraint.expression]
    while pending:
        node = pending.pop()
        if node.operator == "and":
            pending.extend(part for part in node.operands if isinstance(part, Expression))
            continue
        for inner in nodes(node.operands):
            if hides_variables(inner.operator):
                raise ModelError(
                    f"{inner.operator} cannot stand inside {node.operator!r}{within(constraint)}. It is solved "
                    "with hidden variables, so it cannot be negated or be part of a condition. "
                    "Post it on its own, or list its rows in a table."
                )


def leaves(operand: Any) -> Iterator[Any]:
    """What `operand` can evaluate to, looking through lists and through the operators that pick an operand."""
    pending = [operand]
    while pending:
        item = pending.pop()
        if isinstance(item, tuple):
            pending.extend(item)
        elif isinstance(item, Expression) and item.operator in ("if", "element"):
            pending.extend(item.operands[_TAKES_STRINGS[item.operator]])
        else:
            yield item


def within(constraint: Constraint) -> str:
    label = str(constraint)
    return f" in the constraint {label if len(label) <= 80 else label[:77] + '...'}"
