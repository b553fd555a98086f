"""Expression trees, built with Python's operators, and the constraint that one is true.

Operators carry their XCSP3 names. Conditions count as 0 and 1 in arithmetic, and a number counts
as true unless it is 0. `evaluation.py` says what each built-in operator means.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NoReturn, TypeAlias

import numpy as np

from viadom.errors import ModelError
from viadom.models.base import Constraint
from viadom.models.operators import COMPARISONS, DEFINITIONS, FUNCTIONS, is_global_constraint
from viadom.models.values import Value, as_domain, as_name, as_value, in_order

_KINDS = {"add": "sum", "min": "minimum", "max": "maximum", "element": "element"}
_INFIX = {
    **{"add": "+", "sub": "-", "mul": "*", "floordiv": "//", "floormod": "%", "pow": "**"},
    **{"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
    **{"and": "&", "or": "|", "xor": "^", "imp": "=>", "iff": "<=>", "in": "in"},
}


def as_operand(operand: object) -> Operand:
    if isinstance(operand, Expression):
        return operand
    if not isinstance(operand, str | Integral | np.bool_):
        raise ModelError(f"{operand!r} cannot stand in an expression: use variables, integers or strings.")
    return as_value(operand)


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Expression:
    """An operator applied to operands.

    An operand is an expression, a value, a tuple of operands, or a fixed parameter of any other
    type, such as the `frozenset` or `range` on the right of `in`.
    """

    operator: str
    operands: tuple[Any, ...]

    # Makes `numpy.int64(2) * x` defer to `__rmul__`.
    __array_ufunc__ = None

    def implies(self, other: Operand) -> Expression:
        return _binary("imp", self, other)

    def iff(self, other: Operand) -> Expression:
        return _binary("iff", self, other)

    def is_in(self, values: Iterable[Value]) -> Expression:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ModelError(f"is_in takes a collection of values, not {values!r}. Write [{values!r}].")
        members = values if isinstance(values, range) else frozenset(map(as_value, values))
        return Expression("in", (self, members))

    def named(self, name: str) -> Constraint:
        """This condition as a constraint that explanations call `name`."""
        return Predicate(self, name)

    def __add__(self, other: Operand) -> Expression:
        return _chained("add", self, other)

    def __radd__(self, other: Operand) -> Expression:
        # The built-in `sum` starts from 0.
        return self if isinstance(other, int) and other == 0 else _binary("add", other, self)

    def __sub__(self, other: Operand) -> Expression:
        if self.operator in ("add", "sub"):
            return _chained("add", self, Expression("neg", (as_operand(other),)))
        return _binary("sub", self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return _binary("sub", other, self)

    def __mul__(self, other: Operand) -> Expression:
        return _chained("mul", self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return _binary("mul", other, self)

    def __floordiv__(self, other: Operand) -> Expression:
        return _binary("floordiv", self, other)

    def __truediv__(self, other: Operand) -> NoReturn:
        raise ModelError("Values are whole numbers: divide with //.")

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _binary("floordiv", other, self)

    def __mod__(self, other: Operand) -> Expression:
        return _binary("floormod", self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return _binary("floormod", other, self)

    def __pow__(self, other: Operand) -> Expression:
        return _binary("pow", self, other)

    def __rpow__(self, other: Operand) -> Expression:
        return _binary("pow", other, self)

    def __neg__(self) -> Expression:
        return Expression("neg", (self,))

    def __abs__(self) -> Expression:
        return Expression("abs", (self,))

    def __eq__(self, other: object) -> Expression:  # type: ignore[override]
        return _binary("eq", self, other)

    def __ne__(self, other: object) -> Expression:  # type: ignore[override]
        return _binary("ne", self, other)

    def __lt__(self, other: Operand) -> Expression:
        return _binary("lt", self, other)

    def __le__(self, other: Operand) -> Expression:
        return _binary("le", self, other)

    def __gt__(self, other: Operand) -> Expression:
        return _binary("gt", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return _binary("ge", self, other)

    def __and__(self, other: Operand) -> Expression:
        return _chained("and", self, other)

    def __or__(self, other: Operand) -> Expression:
        return _chained("or", self, other)

    def __xor__(self, other: Operand) -> Expression:
        return _chained("xor", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> Expression:
        return Expression("not", (self,))

    def __bool__(self) -> NoReturn:
        raise ModelError(
            f"{self!r} has no truth value yet. Write &, | and ~ for and, or and not, with each side in "
            "parentheses; (a < b) & (b < c) for a < b < c; and x.is_in(values) for x in values."
        )

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        if self.operator in _INFIX and len(self.operands) > 1:
            return f" {_INFIX[self.operator]} ".join(_shown(part, nested=True) for part in self.operands)
        if self.operator in ("not", "neg"):
            return ("~" if self.operator == "not" else "-") + _shown(self.operands[0], nested=True)
        return f"{self.operator}({', '.join(map(_shown, self.operands))})"


Operand: TypeAlias = Expression | int | str


class Variable(Expression):
    """A variable, known by its name. It needs a `domain` only where it declares itself to a `Network`."""

    __slots__ = ()

    def __init__(self, name: str, domain: Iterable[Value] | None = None) -> None:
        super().__init__("variable", (as_name(name), None if domain is None else as_domain(name, domain)))

    @property
    def name(self) -> str:
        return self.operands[0]

    @property
    def domain(self) -> tuple[Value, ...] | None:
        return self.operands[1]

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Predicate(Constraint):
    """The `expression` is true."""

    expression: Expression
    name: str | None = None
    scope: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        names = (node.name for node in nodes(self.expression) if isinstance(node, Variable))
        object.__setattr__(self, "scope", tuple(dict.fromkeys(names)))

    @property
    def kind(self) -> str:
        operator, operands = self.expression.operator, self.expression.operands
        if operator not in COMPARISONS and operator != "in":
            return operator if is_global_constraint(operator) else "expression"
        subject = getattr(operands[0], "operator", "")
        return (
            subject if subject in DEFINITIONS and subject in FUNCTIONS else _KINDS.get(subject, "expression")
        )

    def __invert__(self) -> Predicate:
        match self.expression:
            case Expression("not", (Expression() as inner,)):
                # Two negations cancel, so a constraint that must stand on its own does so again.
                negation = inner
            case _:
                # A comparison is not turned into its opposite: both are false where a number is undefined.
                negation = ~self.expression
        return Predicate(negation, self._name_of_negation())

    def __repr__(self) -> str:
        return repr(self.expression)


def applied(operator: str, *operands: Any) -> Expression:
    """An expression even if all the operands are constants, which Python's own operators would work out."""
    return Expression(operator, operands)


def as_constraint(given: Any) -> Constraint:
    if isinstance(given, Constraint):
        return given
    if isinstance(given, Expression):
        return Predicate(given)
    hint = " Python has already evaluated it: compare variables, not their names." * isinstance(given, bool)
    raise ModelError(f"{given!r} is not a constraint.{hint}")


def nodes(operand: Any) -> Iterator[Expression]:
    """Every distinct expression within `operand`, parents first and from left to right."""
    pending, seen = [operand], set()
    while pending:
        node = pending.pop()
        if isinstance(node, tuple):
            pending.extend(reversed(node))
        elif isinstance(node, Expression) and id(node) not in seen:
            seen.add(id(node))
            yield node
            if not isinstance(node, Variable):
                pending.extend(reversed(node.operands))


def substituted(operand: Any, replacements: Mapping[str, Any]) -> Any:
    """With other operands in the place of these variables. A part that was shared stays shared."""
    done: dict[int, Expression] = {}

    def rewritten(part: Any) -> Any:
        if isinstance(part, Variable):
            return replacements.get(part.name, part)
        if isinstance(part, Expression):
            if id(part) not in done:
                done[id(part)] = Expression(part.operator, rewritten(part.operands))
            return done[id(part)]
        return tuple(map(rewritten, part)) if type(part) is tuple else part

    return rewritten(operand)


def structure(operand: Any) -> Hashable:
    """Equal for two expressions that are written alike. `==` on expressions builds a condition instead."""
    if isinstance(operand, Variable):
        return "variable", operand.name
    if isinstance(operand, Expression):
        return operand.operator, structure(operand.operands)
    return tuple(map(structure, operand)) if isinstance(operand, tuple) else operand


def _binary(operator: str, left: object, right: object) -> Expression:
    return Expression(operator, (as_operand(left), as_operand(right)))


def _chained(operator: str, left: Expression, right: object) -> Expression:
    """An associative operation, kept flat so that a long chain does not become a deep tree."""
    if left.operator == operator:
        return Expression(operator, (*left.operands, as_operand(right)))
    return _binary(operator, left, right)


def _shown(operand: Any, nested: bool = False) -> str:
    if isinstance(operand, tuple):
        return f"[{', '.join(map(_shown, operand))}]"
    if isinstance(operand, frozenset):
        return f"{{{', '.join(map(repr, in_order(operand)))}}}"
    if nested and isinstance(operand, Expression) and operand.operator in _INFIX:
        return f"({operand!r})"
    return repr(operand)
