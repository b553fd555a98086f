"""Any constraint as a condition, which can then be negated or tied to a variable."""

from collections.abc import Iterable, Sequence

from viadom.formats.parsing.draft import Draft
from viadom.models.builders.basic import all_of, any_of
from viadom.models.constraints import ANY, Cell, Clause, Constraint, Table
from viadom.models.expressions import Expression, Operand, Predicate


def condition_of(constraint: Constraint | Expression, draft: Draft) -> Expression:
    match constraint:
        case Expression():
            return constraint
        case Predicate():
            return constraint.expression
        case Clause():
            return any_of(
                Expression("eq" if equal else "ne", (draft.variable(name), value))
                for name, value, equal in constraint.literals
            )
    assert isinstance(constraint, Table)
    draft.spend("terms", constraint.relation.codes.size)
    listed = some_row(list(map(draft.variable, constraint.columns)), constraint.relation)
    return ~listed if constraint.forbidden else listed


def some_row(items: Sequence[Operand], rows: Iterable[Sequence[Cell]]) -> Expression:
    return any_of(
        all_of(Expression("eq", (item, cell)) for item, cell in zip(items, row) if cell is not ANY)
        for row in rows
    )
