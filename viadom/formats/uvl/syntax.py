"""UVL's tokens, gathered into lines, and its Boolean formulas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from viadom.errors import FormatError
from viadom.formats.draft import Draft
from viadom.formats.source import Source
from viadom.models.expressions import Expression

_TOKEN = re.compile(
    r"""(?P<newline>\n[^\S\n]*) | [^\S\n]+ | //[^\n]* | /\*.*?\*/
    | (?P<token> "[^"\n]*" | '[^'\n]*' | \w[\w#§%?\\';.]*
               | \[[ 0-9]+(?:\.\.[ 0-9*]+)?\] | <=> | => | /\* | \S )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
#: Operator, and how tightly it binds.
_BINARY = {"&": ("and", 4), "|": ("or", 3), "=>": ("imp", 2), "<=>": ("iff", 1)}


class Line(NamedTuple):
    """A line, with those that an open bracket joins to it."""

    number: int
    indent: str
    tokens: list[str]


def lines_of(source: Source) -> Iterator[Line]:
    number, line = 0, Line(1, "", [])
    expected: list[str] = []
    for found in _TOKEN.finditer("\n" + source.text):
        if token := found["token"]:
            source.line = number
            _match_brackets(token, expected, source)
            line.tokens.append(token)
            continue
        number += found[0].count("\n")
        if found["newline"] and not expected:
            if line.tokens:
                yield line
            line = Line(number, found[0][1:], [])
    if expected:
        source.line = line.number
        raise FormatError(f"{expected[-1]!r} is missing. Is the file cut short?")
    if line.tokens:
        yield line


def _match_brackets(token: str, expected: list[str], source: Source) -> None:
    if token in _CLOSING:
        expected.append(_CLOSING[token])
        source.require("chain" if token == "(" else "nesting", len(expected))
    elif token in (")", "]", "}") and (not expected or expected.pop() != token):
        raise FormatError(f"{token!r} closes nothing.")
    elif token in ('"', "'", "/*"):
        raise FormatError(f"{token} is not closed.")


def name_in(token: str) -> str | None:
    """The name that `token` spells, without its quotes."""
    if token[0] == '"':
        return token[1:-1]
    return token if token[0].isalnum() or token[0] == "_" else None


def items_in(tokens: list[str]) -> Iterator[list[str]]:
    """What the commas separate within a pair of brackets."""
    depth, start = 0, 1
    for place, token in enumerate(tokens):
        depth += (token in _CLOSING) - (token in (")", "]", "}"))
        if depth == 0 and place < len(tokens) - 1:
            raise FormatError(f"unexpected {tokens[place + 1]!r} after {token!r}.")
        if depth == 0 or (depth == 1 and token == ","):
            if place > start:
                yield tokens[start:place]
            start = place + 1


@dataclass(slots=True)
class _Node:
    """Open to more operands, so that a chain of `&` or `|` grows flat and in linear time."""

    operator: str
    operands: list[Expression]
    depth: int

    def closed(self) -> Expression:
        return Expression(self.operator, tuple(self.operands)) if self.operator else self.operands[0]


def parse_formula(tokens: list[str], draft: Draft) -> Expression:
    """By the shunting-yard algorithm, which needs no recursion."""
    draft.spend("terms", len(tokens))
    operands: list[_Node] = []
    pending: list[str] = []

    def reduce(binding: int) -> None:
        while pending and pending[-1] != "(" and (pending[-1] == "!" or _BINARY[pending[-1]][1] >= binding):
            operands.append(_combined(pending.pop(), operands))
            draft.source.require("nesting", operands[-1].depth)

    expects_operand = True
    for token in tokens:
        if expects_operand and token in ("!", "("):
            pending.append(token)
        elif expects_operand and (name := name_in(token)) is not None:
            _refuse_arithmetic(tokens, name, draft)
            operands.append(_Node("", [draft.variable(name)], 0))
            expects_operand = False
        elif not expects_operand and token in _BINARY:
            reduce(_BINARY[token][1])
            pending.append(token)
            expects_operand = True
        elif not expects_operand and token == ")":
            reduce(0)
            pending.pop()
        else:
            raise FormatError(
                f"unexpected {token!r}. Only UVL's Boolean level is supported: !, &, |, => and <=>."
            )
    if expects_operand:
        raise FormatError("the constraint is incomplete.")
    reduce(0)
    return operands[0].closed()


def _refuse_arithmetic(tokens: list[str], name: str, draft: Draft) -> None:
    """Says so, where an unknown name is an attribute or a function rather than a slip."""
    if name not in draft.domains and not {"=", "<", ">"}.isdisjoint(tokens):
        raise FormatError(f"{name!r} stands in a comparison. Only UVL's Boolean level is supported.")


def _combined(symbol: str, operands: list[_Node]) -> _Node:
    right = operands.pop()
    if symbol == "!":
        return _Node("not", [right.closed()], right.depth + 1)
    operator, left = _BINARY[symbol][0], operands.pop()
    chains = operator in ("and", "or")
    node = left if chains and left.operator == operator else _Node(operator, [left.closed()], left.depth + 1)
    flat = chains and right.operator == operator
    node.operands += right.operands if flat else [right.closed()]
    node.depth = max(node.depth, right.depth + (not flat))
    return node
