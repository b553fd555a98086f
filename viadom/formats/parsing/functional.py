"""The functional notation of XCSP, as in `eq(add(x,1),y)`. The parser keeps its own stack."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from viadom.errors import FormatError, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.models.builders.counting import count
from viadom.models.expressions import Expression, Operand, Variable, nodes
from viadom.models.intervals import UNBOUNDED, Interval, bounds

_TOKEN = re.compile(r"([^\s(),]+)\s*(\()?|([(),])")
_ASSOCIATIVE = frozenset({"add", "mul", "min", "max", "and", "or", "xor"})
#: How many operands each operator takes. None is any number.
_ARITIES: dict[str, int | None] = {
    **dict.fromkeys(["neg", "abs", "sqr", "not"], 1),
    **dict.fromkeys(["sub", "div", "mod", "pow", "dist", "lt", "le", "gt", "ge", "imp", "in", "notin"], 2),
    **dict.fromkeys([*sorted(_ASSOCIATIVE), "eq", "ne", "iff", "set"]),
    "if": 3,
}
OPERATORS = frozenset(_ARITIES)


@dataclass(slots=True)
class _Call:
    operator: str
    operands: list[Any] = field(default_factory=list)
    #: The closing parentheses that it still needs. A chain of one associative operator is one call.
    unclosed: int = 1


def parse_functional(text: str, leaf: Callable[[str], Operand], draft: Draft) -> Operand:
    """The expression in `text`. `leaf` says what a name or a number stands for."""
    calls, parentheses, expects_operand, terms = [_Call("")], 0, True, 0
    for token in _TOKEN.finditer(text):
        word, opening, mark = token.groups()
        call = calls[-1]
        if word and expects_operand:
            terms += 1
            if opening:
                parentheses += 1
                _open(word, calls)
                draft.source.require("nesting", len(calls) - 1)
                draft.source.require("chain", parentheses)
            else:
                call.operands.append(leaf(word))
                expects_operand = False
        elif mark == "," and parentheses and not expects_operand:
            expects_operand = True
        elif mark == ")" and parentheses and (not expects_operand or _is_empty_set(call)):
            parentheses, call.unclosed, expects_operand = parentheses - 1, call.unclosed - 1, False
            if not call.unclosed:
                calls.pop()
                calls[-1].operands.append(_applied(call.operator, call.operands))
                if call.operator == "pow":
                    _check_exponent(call.operands[1], draft)
        else:
            raise FormatError(f"unexpected {token[0].strip()[:40]!r} in the expression {_start_of(text)}.")
    if parentheses or expects_operand or isinstance(calls[0].operands[0], tuple):
        raise FormatError(f"the expression {_start_of(text)} is incomplete.")
    draft.spend("terms", terms)
    return calls[0].operands[0]


def as_condition(operand: Operand) -> Expression:
    return operand if isinstance(operand, Expression) else Expression("ne", (operand, 0))


def membership(item: Operand, members: Sequence[Operand] | range, *, inside: bool) -> Expression:
    """`in`, or `notin`. Both are false where `item` is undefined, so one is not the negation of the other."""
    if isinstance(members, range):
        if inside:
            return Expression("in", (item, members))
        return Expression("lt", (item, members.start)) | Expression("ge", (item, members.stop))
    if any(isinstance(member, Expression) for member in members) or (not inside and may_be_undefined(item)):
        return count([item], members) == int(inside)
    among = Expression("in", (item, frozenset(members)))
    return among if inside else ~among


def may_be_undefined(operand: Any) -> bool:
    for node in nodes(operand):
        if node.operator in ("div", "mod", "floordiv", "floormod", "pow"):
            if not isinstance(node.operands[1], int) or node.operands[1] <= 0:
                return True
        elif node.operator == "element":
            return True
    return False


def _open(operator: str, calls: list[_Call]) -> None:
    if operator not in _ARITIES:
        raise unknown_name("operator", operator, _ARITIES)
    if operator == calls[-1].operator and operator in _ASSOCIATIVE:
        calls[-1].unclosed += 1
    else:
        calls.append(_Call(operator))


def _is_empty_set(call: _Call) -> bool:
    return call.operator == "set" and not call.operands


def _applied(operator: str, operands: list[Any]) -> Any:
    """An expression or, for `set`, a tuple."""
    if _ARITIES[operator] not in (None, len(operands)):
        raise FormatError(f"{operator} takes {_ARITIES[operator]} operands, not {len(operands)}.")
    sets = [position for position, operand in enumerate(operands) if isinstance(operand, tuple)]
    if sets != ([1] if operator in ("in", "notin") else []):
        raise FormatError("set(...) stands as the second operand of in and notin, and nowhere else.")
    if sets:
        return membership(operands[0], operands[1], inside=operator == "in")
    if operator == "sqr":
        (base,) = operands
        return base * base if isinstance(base, Variable) else Expression("pow", (base, 2))
    return tuple(operands) if operator == "set" else Expression(operator, tuple(operands))


def _check_exponent(exponent: Operand, draft: Draft) -> None:
    def of_variable(name: str) -> Interval:
        low, high = draft.domains[name][0], draft.domains[name][-1]
        if isinstance(low, int) and isinstance(high, int):
            return Interval(low, high)
        return UNBOUNDED

    if bounds(exponent, of_variable).low < 0:
        # Through `parsed`, a file gets one warning, however often a group repeats the power.
        draft.source.parsed(_warn_of_negative_exponent)


def _warn_of_negative_exponent(source: Source) -> None:
    source.warn(
        "the exponent of pow may be negative, for which XCSP defines no result. "
        "Wherever it is, the nearest condition counts as false."
    )


def _start_of(text: str) -> str:
    return repr(text.strip()[:60] + "..." * (len(text.strip()) > 60))
