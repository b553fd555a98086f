"""UVL's tokens, gathered into lines."""

import re
from collections.abc import Iterator

from viadom.errors import FormatError
from viadom.formats.features.trees import Line
from viadom.formats.files.source import Source

_NAME = r""" (?: "[^"\n]*+" | \w[\w#§%?\\';.]*+ ) """
#: A reference such as `parts."Front wheel".price` is one token.
_TOKEN = re.compile(
    rf"""(?P<newline>\n[^\S\n]*) | [^\S\n]+ | //[^\n]* | /\*.*?\*/
    | (?P<token> {_NAME} (?: (?: \. | (?<=\.) ) {_NAME} )*+ | '[^'\n]*' | \.[0-9]+
               | \[[ 0-9]+(?:\.\.[ 0-9*]+)?\] | <=> | => | [<>=!]= | /\* | \S )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def lines_of(source: Source) -> Iterator[Line[list[str]]]:
    number, line = 0, Line[list[str]](1, "", [])
    expected: list[str] = []
    for found in _TOKEN.finditer("\n" + source.text):
        if token := found["token"]:
            source.line = number
            _match_brackets(token, expected, source)
            line.content.append(token)
            continue
        number += found[0].count("\n")
        if found["newline"] and not expected:
            if line.content:
                yield line
            line = Line(number, found[0][1:], [])
    if expected:
        source.line = line.number
        raise FormatError(f"{expected[-1]!r} is missing. Is the file cut short?")
    if line.content:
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
    return token.replace('"', "") if token[0].isalnum() or token[0] in '_"' else None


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
