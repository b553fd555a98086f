"""Puts its definition in the place of an introduced variable that has too many values to list.

MiniZinc names each partial result, and gives a product such as 1075 * net a range of millions. If a constraint says
that the variable equals an expression, then every solution gives it that value. So the expression can stand in for it
everywhere, and all that is left of the variable is that the expression lies in its range.
"""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from viadom.models.builders.basic import sum_of
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Predicate, Variable, applied, substituted

#: An introduced variable with at most this many values always stays.
WIDE = 4096
#: The wider ones stay as long as they have no more than this many values together.
_MOST_VALUES = 1 << 17
#: A longer definition is not copied, so that a chain of them cannot grow without bound.
_MOST_OPERANDS, _DEEPEST = 2000, 30


def substitute_widest(spans: Mapping[str, range], constraints: list[Constraint], limit: int) -> list[str]:
    """Rewrites the `constraints` in place, and returns the variables that are gone. `limit` is that on values."""
    uses: dict[str, set[int]] = {name: set() for name in spans}
    for position, constraint in enumerate(constraints):
        for name in filter(uses.__contains__, constraint.scope):
            uses[name].add(position)
    excess = sum(map(len, spans.values())) - min(_MOST_VALUES, limit // 2)
    gone = []
    for name in sorted(spans, key=lambda each: -len(spans[each])):
        if excess > 0 and len(spans[name]) > WIDE and _substitute(name, spans[name], constraints, uses):
            gone.append(name)
            excess -= len(spans[name])
    return gone


def _substitute(name: str, span: range, constraints: list[Constraint], uses: dict[str, set[int]]) -> bool:
    conditions = {
        position: constraint.expression
        for position in sorted(uses[name])
        if isinstance(constraint := constraints[position], Predicate)
    }
    if len(conditions) < len(uses[name]):
        return False
    for defining, condition in conditions.items():
        definition = _solved_for(name, condition)
        if definition is not None and _is_short(definition) and name not in _names_in(definition):
            conditions[defining] = applied("in", Variable(name), span)
            break
    else:
        return False
    for position, condition in conditions.items():
        constraints[position] = Predicate(
            substituted(condition, {name: definition}), constraints[position].name
        )
    for other in filter(uses.__contains__, _names_in(definition)):
        uses[other] |= uses[name]
    return True


def _solved_for(name: str, condition: Expression) -> Any:
    """What the variable equals, or `None`."""
    match condition:
        case Expression("eq", (other, Variable() as alone)) if alone.name == name:
            return other
        case Expression("eq", (Variable() as alone, other)) if alone.name == name:
            return other
        case Expression("eq", (Expression("add", terms), total)):
            for place, term in enumerate(terms):
                if factor := _unit_factor(name, term):
                    rest = sum_of([*terms[:place], *terms[place + 1 :]])
                    return applied("sub", total, rest) if factor == 1 else applied("sub", rest, total)
    return None


def _unit_factor(name: str, term: Any) -> int:
    match term:
        case Variable() if term.name == name:
            return 1
        case Expression("mul", (1 | -1 as factor, Variable() as variable)) if variable.name == name:
            return factor
    return 0


def _names_in(operand: Any) -> tuple[str, ...]:
    return Predicate(applied("add", operand)).scope


def _is_short(operand: Any) -> bool:
    """A part that is used twice counts twice."""
    layer, count = [operand], 0
    for _ in range(_DEEPEST):
        layer = list(chain.from_iterable(map(_parts, layer)))
        count += len(layer)
        if count > _MOST_OPERANDS:
            return False
    return not layer


def _parts(operand: Any) -> tuple[Any, ...]:
    if isinstance(operand, Expression) and not isinstance(operand, Variable):
        return operand.operands
    return operand if type(operand) is tuple else ()
