"""Rewrites any expression with the operators of `<intension>` alone, for the writer.

A global constraint under a disjunction, or a `count` within a sum, has no other spelling in XCSP3-core.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from viadom.errors import FormatError
from viadom.formats.parsing.functional import may_be_undefined
from viadom.models.expressions import Expression, Variable
from viadom.models.operators import CONNECTIVES, DEFINITIONS, FUNCTIONS
from viadom.models.values import Value, in_order

Items = Sequence[Any]
_NEUTRAL = {"add": 0, "mul": 1, "and": 1, "or": 0, "xor": 0, "iff": 1}


def _call(operator: str, *operands: Any) -> Expression:
    return Expression(operator, operands)


def comparison(increasing: bool, strict: bool) -> str:
    return ("l" if increasing else "g") + ("t" if strict else "e")


class Intension:
    def __init__(self, domains: Mapping[str, tuple[Value, ...]]) -> None:
        self._domains = domains

    def condition(self, operand: Any) -> str:
        """Text whose value is 0 or 1, as XCSP3 wants beneath a connective."""
        if isinstance(operand, Variable):
            is_boolean = self._within(operand, range(2))
        else:
            is_boolean = operand.operator not in FUNCTIONS if isinstance(operand, Expression) else False
        return self.text(operand if is_boolean else _call("ne", operand, 0))

    def text(self, operand: Any) -> str:
        if isinstance(operand, Variable):
            return operand.name
        if not isinstance(operand, Expression):
            return str(int(operand) if isinstance(operand, bool) else operand)
        operator, operands = operand.operator, operand.operands
        if operator == "value":
            return self.text(operands[0])
        if operator in _NEUTRAL and len(operands) < 2:
            return self._degenerate(operator, operands)
        if operator in CONNECTIVES:
            return f"{operator}({','.join(map(self.condition, operands))})"
        if operator == "if":
            return f"if({self.condition(operands[0])},{self.text(operands[1])},{self.text(operands[2])})"
        if operator in ("min", "max") and len(operands) == 1:
            return self.text(operands[0])
        if operator in ("eq", "ne") and len(operands) < 2:
            return self.text(_call("and", *_definedness(operands)))
        if operator == "in":
            return self._membership(*operands)
        if operator in ("floordiv", "floormod", "element") or operator in DEFINITIONS:
            return self.text(self._defined(operator, operands))
        return f"{operator}({','.join(map(self.text, operands))})"

    def _degenerate(self, operator: str, operands: Items) -> str:
        if operands and operator != "iff":
            return self.condition(operands[0]) if operator in CONNECTIVES else self.text(operands[0])
        return f"eq({_NEUTRAL[operator]},1)" if operator in CONNECTIVES else str(_NEUTRAL[operator])

    def _membership(self, item: Any, members: range | frozenset[Value]) -> str:
        if not members:
            return self.text(_call("or"))
        if isinstance(members, range) and isinstance(item, Variable):
            return self._membership(item, frozenset(v for v in self._domains[item.name] if v in members))
        # What `if` and `element` pick may be a string, which has no order.
        if isinstance(members, range) and members.step == 1 and not _picks(item):
            return self.text(_between(item, members))
        return f"in({self.text(item)},set({','.join(map(str, in_order(members)))}))"

    def _defined(self, operator: str, operands: Items) -> Any:
        if operator in ("floordiv", "floormod"):
            return self._floored(operator, *operands)
        guards = list(_definedness(operands))
        if operator == "element":
            items, position = operands
            meaning = _pick(items, position, range(len(items)))
            if not self._within(position, range(len(items))):
                guards.append(_between(position, range(len(items))))
        elif operator in FUNCTIONS:
            meaning = DEFINITIONS[operator].decomposition(_InPlace(), *_as_expressions(operands))
        else:
            meaning = _call(
                "and", *DEFINITIONS[operator].decomposition(_InPlace(), *_as_expressions(operands))
            )
        if operator not in FUNCTIONS:
            return _call("and", *guards, meaning)
        # Undefined exactly where a guard fails, even for a tool that evaluates both branches.
        defined = _call("and", *guards)
        return _call("if", defined, meaning, _call("div", 0, defined)) if guards else meaning

    def _floored(self, operator: str, dividend: Any, divisor: Any) -> Expression:
        if self._within(dividend, range(2**62)) and self._within(divisor, range(2**62)):
            return _call(operator.removeprefix("floor"), dividend, divisor)
        rest = _call("mod", _call("mod", dividend, divisor) + divisor, divisor)
        return rest if operator == "floormod" else _call("div", _call("sub", dividend, rest), divisor)

    def _within(self, operand: Any, bounds: range) -> bool:
        values = self._domains[operand.name] if isinstance(operand, Variable) else [operand]
        return all(isinstance(value, int) and value in bounds for value in values)


def _definedness(operand: Any) -> Iterator[Expression]:
    """A term equals itself only where it is defined."""
    if isinstance(operand, tuple):
        for item in operand:
            yield from _definedness(item)
    elif isinstance(operand, Expression) and operand.operator in FUNCTIONS and may_be_undefined(operand):
        yield operand == operand


def _picks(item: Any) -> bool:
    return isinstance(item, Expression) and item.operator in ("if", "element")


def _between(item: Any, bounds: range) -> Expression:
    return _call("ge", item, bounds.start) & _call("lt", item, bounds.stop)


def _pick(items: Items, position: Any, places: range) -> Any:
    """By halves, so that a long list does not nest deeply."""
    if len(places) == 1:
        return items[places[0]]
    low, high = places[: len(places) // 2], places[len(places) // 2 :]
    return _call(
        "if", _call("lt", position, high[0]), _pick(items, position, low), _pick(items, position, high)
    )


def _as_expressions(operand: Any) -> Any:
    """Decompositions use Python's operators, which two bare values would answer at once."""
    if isinstance(operand, tuple):
        return tuple(map(_as_expressions, operand))
    return (
        _call("value", operand)
        if isinstance(operand, int | str) and not isinstance(operand, bool)
        else operand
    )


class _InPlace:
    """The context of a decomposition that is written out: nothing is known of values, and nothing can be named."""

    def values(self, item: Expression) -> Sequence[int]:
        return range(-(2**61), 2**61)

    def shared(self, expression: Expression) -> Expression:
        first, *others = expression.operands
        is_chain = first.operator == expression.operator
        return _call(expression.operator, *first.operands, *others) if is_chain else expression

    def hidden(self, size: int) -> Expression:
        raise FormatError(
            "A constraint with hidden variables needs an XCSP3 element of its own to be written."
        )

    def number(self, value: Value) -> Any:
        return value
