"""Any constraint as a condition, which can be combined with others, tied to a variable or written as a formula."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from viadom.models.builders.basic import all_of, any_of
from viadom.models.constraints import ANY, Cell, Clause, Constraint, Literal, Table, literal_condition
from viadom.models.expressions import Expression, Operand, Predicate
from viadom.models.values import Value


def condition_of(
    constraint: Constraint, spell: Callable[[Literal], Operand] = literal_condition
) -> Expression:
    """True exactly where `constraint` holds. A table's is as large as the table.

    `spell` gives the condition for a literal of a clause or a cell of a table, for formats with their own way.
    """
    if isinstance(constraint, Predicate):
        return constraint.expression
    if isinstance(constraint, Clause):
        return any_of(spell(literal) for literal in constraint.literals)
    assert isinstance(constraint, Table)
    listed = some_row(constraint.columns, constraint.relation, lambda name, value: spell((name, value, True)))
    return ~listed if constraint.forbidden else listed


def some_row(
    columns: Sequence[Any], rows: Iterable[Sequence[Cell]], equals: Callable[[Any, Value], Operand]
) -> Expression:
    """Some row matches. `equals` gives the condition that a column has a value."""
    matches = []
    for row in rows:
        cells = [equals(column, cell) for column, cell in zip(columns, row) if cell is not ANY]
        matches.append(all_of(cells))
    return any_of(matches)


def premises_and_conclusions(disjunction: Expression) -> tuple[list[Expression], list[Expression]]:
    """`~a | ~b | c | d` says that the premises `a` and `b` together imply one of the conclusions `c` and `d`."""
    premises = []
    conclusions = []
    for part in disjunction.operands:
        if part.operator == "not":
            premises.append(part.operands[0])
        else:
            conclusions.append(part)
    return premises, conclusions
