"""Constraints as plain data for JSON. Saved configurations hold this form, and certificates a digest of it."""

from collections.abc import Mapping
from typing import Any

from viadom.models.builders.basic import table
from viadom.models.builders.paths import Automaton
from viadom.models.constraints import ANY, Clause, Constraint, Table
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.values import as_value, in_order


def encoded_constraint(constraint: Constraint) -> dict[str, Any]:
    if isinstance(constraint, Table):
        rows = [[None if cell is ANY else cell for cell in row] for row in constraint.relation]
        return {"table": list(constraint.columns), "rows": rows, "forbidden": constraint.forbidden}
    if isinstance(constraint, Clause):
        return {"clause": list(map(list, constraint.literals))}
    assert isinstance(constraint, Predicate)
    return {"expression": _encoded_operand(constraint.expression)}


def decoded_constraint(entry: Mapping[str, Any], name: str | None) -> Constraint:
    if "table" in entry:
        rows = ([ANY if cell is None else cell for cell in row] for row in entry["rows"])
        return table(entry["table"], rows, forbidden=bool(entry["forbidden"]), name=name)
    if "clause" in entry:
        literals = ((Variable(x).name, as_value(value), bool(equal)) for x, value, equal in entry["clause"])
        return Clause(tuple(literals), name)
    if not isinstance(expression := _decoded_operand(entry["expression"]), Expression):
        raise TypeError("not an expression")
    return Predicate(expression, name)


def _encoded_operand(operand: Any) -> Any:
    match operand:
        case Variable():
            return {"variable": operand.name}
        case Expression():
            return {"operator": operand.operator, "operands": _encoded_operand(operand.operands)}
        case tuple():
            return list(map(_encoded_operand, operand))
        case frozenset():
            return {"set": list(in_order(operand))}
        case range():
            return {"range": [operand.start, operand.stop, operand.step]}
        case Automaton(transitions, start, finals):
            numbers = {start: 0}
            arcs = [
                [numbers.setdefault(a, len(numbers)), x, numbers.setdefault(b, len(numbers))]
                for a, x, b in transitions
            ]
            return {
                "transitions": arcs,
                "finals": sorted(numbers[state] for state in finals if state in numbers),
            }
    return operand


def _decoded_operand(data: Any) -> Any:
    match data:
        case {"variable": name}:
            return Variable(name)
        case {"operator": str(operator), "operands": list(operands)}:
            return Expression(operator, _decoded_operand(operands))
        case list():
            return tuple(map(_decoded_operand, data))
        case {"set": values}:
            return frozenset(map(as_value, values))
        case {"range": bounds}:
            return range(*bounds)
        case {"transitions": arcs, "finals": finals}:
            return Automaton(tuple((int(a), as_value(x), int(b)) for a, x, b in arcs), 0, frozenset(finals))
    return data if data is None or isinstance(data, bool) else as_value(data)
