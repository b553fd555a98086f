"""Tables, clauses, and the builders of operators that the evaluator and the lowering know by themselves."""

from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from viadom.errors import ModelError
from viadom.models.builders.operands import alongside, as_operands
from viadom.models.constraints import Cell, Clause, Constraint, Literal, Relation, Table, opposite
from viadom.models.expressions import Expression, Operand, Variable, as_operand
from viadom.models.frames import Frame, is_frame, read_frame


def table(
    variables: Iterable[Variable | str] | Frame,
    rows: Iterable[Sequence[Cell]] | NDArray[np.integer] | Frame | None = None,
    *,
    forbidden: bool = False,
    name: str | None = None,
) -> Constraint:
    """The `variables` take one of the `rows` or, if `forbidden`, none. `ANY` in a row matches every value.

    A data frame of pandas or polars can stand for the rows or, on its own, for both.
    """
    if is_frame(variables) and rows is None:
        return Table(*read_frame(variables, None), forbidden, name)
    if rows is None or not isinstance(variables, Iterable):
        raise ModelError(
            "A table takes a list of variables and their rows, or a data frame of pandas or polars."
        )
    columns = tuple(variable.name if isinstance(variable, Variable) else variable for variable in variables)
    if not all(isinstance(column, str) for column in columns):
        raise ModelError(f"The columns of a table are variables or their names, not {list(columns)}.")
    if is_frame(rows):
        return Table(*read_frame(rows, columns), forbidden, name)
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind in "iu":
        return Table(columns, Relation.from_array(rows), forbidden, name)
    return Table(
        columns, Relation.from_rows(cast(Iterable[Sequence[Cell]], rows), len(columns)), forbidden, name
    )


def clause(literals: Iterable[Expression], *, name: str | None = None) -> Constraint:
    """At least one of the `literals` holds. Each is `x`, `~x`, `x == value` or `x != value`."""
    return Clause(tuple(map(_literal, literals)), name)


def _literal(expression: Expression) -> Literal:
    match expression:
        case Variable():
            return expression.name, 0, False
        case Expression("not", (inner,)):
            return opposite(_literal(inner))
        case Expression("eq" | "ne" as operator, (Variable() as left, int() | str() as value)):
            return left.name, value, operator == "eq"
    raise ModelError(f"{expression!r} is not a literal. Write x, ~x, x == value or x != value.")


def all_of(conditions: Iterable[Operand]) -> Expression:
    return Expression("and", as_operands(conditions))


def any_of(conditions: Iterable[Operand]) -> Expression:
    return Expression("or", as_operands(conditions))


def if_then_else(condition: Operand, then: Operand, otherwise: Operand) -> Expression:
    return Expression("if", as_operands([condition, then, otherwise]))


def sum_of(terms: Iterable[Operand], coefficients: Iterable[Operand] | None = None) -> Expression:
    """The sum of the `terms`, each times its coefficient, which can be a variable too."""
    items = as_operands(terms)
    if coefficients is not None:
        factors = alongside(items, coefficients, "coefficients")
        items = tuple(Expression("mul", pair) for pair in zip(factors, items))
    return Expression("add", items)


def minimum(items: Iterable[Operand]) -> Expression:
    return Expression("min", _some(items, "minimum"))


def maximum(items: Iterable[Operand]) -> Expression:
    return Expression("max", _some(items, "maximum"))


def element(items: Iterable[Operand], position: Operand) -> Expression:
    """`items[position]`. A condition on it is false where the position is out of range."""
    return Expression("element", (_some(items, "element"), as_operand(position)))


def _some(items: Iterable[Operand], constraint: str) -> tuple[Operand, ...]:
    if listed := as_operands(items):
        return listed
    raise ModelError(f"{constraint} needs at least one item.")
