"""The plain evaluator: whether an assignment satisfies a constraint. It shares no code with any back end.

A division by zero, a negative exponent and a position out of range are undefined. The nearest
condition around an undefined number is false; the branch of an `if` that is not taken does not count.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from viadom.errors import ModelError
from viadom.models.constraints import STAR, Clause, Constraint, Table
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.operators import CONNECTIVES, DEFINITIONS, FUNCTIONS
from viadom.models.values import Value

_Assignment = Mapping[str, Value]
#: The numbers worked out so far, by the `id` of their expression, which may stand in many places of a constraint.
_Known = dict[int, Any]


def satisfies(assignment: _Assignment, constraint: Constraint) -> bool:
    if isinstance(constraint, Table):
        return _has_row(constraint, assignment) != constraint.forbidden
    if isinstance(constraint, Clause):
        return any((assignment[name] == value) == equal for name, value, equal in constraint.literals)
    assert isinstance(constraint, Predicate)
    return _is_true(constraint.expression, assignment, {})


def is_true(condition: Expression, assignment: _Assignment) -> bool:
    return _is_true(condition, assignment, {})


def number_of(operand: Any, assignment: _Assignment) -> Any:
    """Raises `ArithmeticError` where it is undefined."""
    return _evaluate(operand, assignment, {})


def _has_row(table: Table, assignment: _Assignment) -> bool:
    rows = np.arange(len(table.relation))
    for name, values, column in zip(table.columns, table.relation.values, table.relation.codes):
        cells = column[rows]
        code = values.index(assignment[name]) if assignment[name] in values else STAR
        rows = rows[(cells == code) | (cells == STAR)]
    return len(rows) > 0


def _is_true(operand: Any, assignment: _Assignment, known: _Known) -> bool:
    try:
        return _evaluate(operand, assignment, known) != 0
    except ArithmeticError:
        return False


def _evaluate(operand: Any, assignment: _Assignment, known: _Known) -> Any:
    if isinstance(operand, Variable):
        return assignment[operand.name]
    if isinstance(operand, tuple):
        return tuple([_evaluate(item, assignment, known) for item in operand])
    if not isinstance(operand, Expression):
        return operand
    name, operands = operand.operator, operand.operands
    if name == "if":
        return _evaluate(operands[1 if _is_true(operands[0], assignment, known) else 2], assignment, known)
    meaning = _MEANINGS.get(name) or DEFINITIONS[name].meaning
    if name in CONNECTIVES:
        return int(meaning(*[_is_true(item, assignment, known) for item in operands]))
    if name in FUNCTIONS:
        if id(operand) not in known:
            known[id(operand)] = meaning(*_evaluate(operands, assignment, known))
        return known[id(operand)]
    try:
        return int(meaning(*_evaluate(operands, assignment, known)))
    except ArithmeticError:
        return 0


def _div(dividend: int, divisor: int) -> int:
    """Rounds toward zero, as XCSP3 does."""
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def _pow(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ArithmeticError
    if abs(base) > 1 and exponent * base.bit_length() > 1 << 16:
        raise ModelError("A power is too large to work out. Use smaller bases or exponents.")
    return base**exponent


def _element(items: Sequence[Value], position: int) -> Value:
    if not 0 <= position < len(items):
        raise ArithmeticError
    return items[position]


def _is_member(item: Value, members: frozenset[Value] | range) -> bool:
    # A range would compare a string with each of its numbers in turn.
    return not (isinstance(item, str) and isinstance(members, range)) and item in members


_MEANINGS: dict[str, Callable[..., Any]] = {
    "neg": operator.neg,
    "abs": abs,
    "add": lambda *terms: sum(terms),
    "sub": operator.sub,
    "mul": lambda *factors: math.prod(factors),
    "div": _div,
    "mod": lambda dividend, divisor: dividend - divisor * _div(dividend, divisor),
    "floordiv": operator.floordiv,
    "floormod": operator.mod,
    "pow": _pow,
    "dist": lambda left, right: abs(left - right),
    "min": lambda *items: min(items),
    "max": lambda *items: max(items),
    "element": _element,
    "eq": lambda *items: len(set(items)) <= 1,
    "ne": lambda *items: len(set(items)) == len(items),
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "in": _is_member,
    "not": operator.not_,
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "xor": lambda *truths: sum(truths) % 2,
    "iff": lambda *truths: len(set(truths)) <= 1,
    "imp": lambda premise, conclusion: conclusion or not premise,
}
