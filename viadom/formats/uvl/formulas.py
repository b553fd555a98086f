"""Parses a constraint of UVL into a tree of operators, by the shunting-yard algorithm, which needs no recursion."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile
from typing import TypeAlias

from viadom.errors import FormatError, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.uvl.syntax import name_in

COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
#: Operator, and how tightly it binds.
_BINARY = {
    **{"<=>": ("iff", 1), "=>": ("imp", 2), "|": ("or", 3), "&": ("and", 4)},
    **{symbol: (operator, 6) for symbol, operator in COMPARISONS.items()},
    **{"+": ("add", 7), "-": ("add", 7), "*": ("mul", 8), "/": ("mul", 8)},
}
#: `!a < b` denies the comparison.
_UNARY = {"!": ("not", 5, "!"), "-": ("neg", 9, "-")}
#: `a - b` is read as `a + neg(b)` and `a / b` as `a * inverse(b)`, so that they chain too.
_INVERSES = {"-": "neg", "/": "inverse"}
_CHAINS = ("and", "or", "add", "mul")
#: The most references that each takes.
_FUNCTIONS = {"sum": 2, "avg": 2, "len": 1, "floor": 1, "ceil": 1}


@dataclass(slots=True)
class Node:
    """Open to more operands, so that a chain grows flat and in linear time."""

    operator: str
    operands: list[Term]
    depth: int = 1


#: A leaf is a token: a reference, a number or a text.
Term: TypeAlias = Node | str


def parse_formula(tokens: list[str], source: Source) -> Term:
    operands: list[Term] = []
    #: Operators that wait for an operand, each with its binding and its symbol. None is a parenthesis.
    pending: list[tuple[str, int, str] | None] = []

    def reduce(binding: int) -> None:
        while pending and (waiting := pending[-1]) and waiting[1] >= binding:
            pending.pop()
            operands.append(node := _combined(waiting[0], waiting[2], operands))
            source.require("nesting", node.depth)

    expects_operand = True
    remaining = iter(tokens)
    for token in remaining:
        if expects_operand and token == "(":
            pending.append(None)
        elif expects_operand and token in _UNARY:
            pending.append(_UNARY[token])
        elif expects_operand and (name_in(token) is not None or (token[0] in "'." and len(token) > 1)):
            operands.append(token)
            expects_operand = False
        elif not expects_operand and token in _BINARY:
            reduce(_BINARY[token][1])
            pending.append((*_BINARY[token], token))
            expects_operand = True
        elif not expects_operand and token == ")":
            reduce(0)
            pending.pop()
        elif not expects_operand and token == "(" and isinstance(function := operands.pop(), str):
            operands.append(_call(function, list(takewhile(")".__ne__, remaining))))
        else:
            cure = " Compare with ==." * (token == "=")
            raise FormatError(f"unexpected {token!r} in a constraint.{cure}")
    if expects_operand:
        raise FormatError("the constraint is incomplete.")
    reduce(0)
    return operands[0]


def _call(function: str, tokens: list[str]) -> Node:
    if function not in _FUNCTIONS:
        raise unknown_name("function", function, _FUNCTIONS)
    references = tokens[::2]
    is_listed = len(tokens) % 2 and set(tokens[1::2]) <= {","} and all(map(name_in, references))
    if not is_listed or len(references) > _FUNCTIONS[function]:
        wanted = "an attribute, or a feature and an attribute" if _FUNCTIONS[function] > 1 else "one name"
        raise FormatError(f"{function}() takes {wanted}.")
    return Node(function, [*references])


def _combined(operator: str, symbol: str, operands: list[Term]) -> Node:
    right = operands.pop()
    if operator in ("not", "neg"):
        return _around(operator, right)
    if symbol in _INVERSES:
        right = _around(_INVERSES[symbol], right)
    left = operands.pop()
    chains = operator in _CHAINS
    node = (
        left if chains and isinstance(left, Node) and left.operator == operator else _around(operator, left)
    )
    tail = (
        right
        if chains and isinstance(right, Node) and right.operator == operator
        else _around(operator, right)
    )
    node.operands += tail.operands
    node.depth = max(node.depth, tail.depth)
    return node


def _around(operator: str, operand: Term) -> Node:
    return Node(operator, [operand], operand.depth + 1 if isinstance(operand, Node) else 1)


def spelt(tokens: list[str]) -> str:
    """The constraint on one line, with a space on each side of a binary operator."""
    parts = []
    for before, token in zip(["(", *tokens], tokens):
        is_binary = token in _BINARY and not (before in _BINARY or before in ("(", "!"))
        parts.append(f" {token} " if is_binary else ", " if token == "," else token)
    return "".join(parts)
