"""Reads names and values from a typed line. They may hold spaces, commas or "=", and seldom need quotes."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, cast

from viadom import InputError, Network, UnknownNameError, Value

QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_BREAK = re.compile(r"[\s,=]|$")
_RANGE = re.compile(r"(-?[0-9]{1,18})\.\.(-?[0-9]{1,18})")
#: A longer name with a space in it needs quotes.
_LONGEST = 300


def unquoted(text: str) -> str:
    if not re.fullmatch(QUOTED, text):
        return text
    with suppress(ValueError):
        return json.loads(text)
    return text[1:-1]


def quoted(name: Value) -> str:
    """`name` in a form that always reads back as one word."""
    text = str(name)
    is_plain = text.isprintable() and re.fullmatch(r"""[^\s,="']+""", text)
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())


def _take(text: str, is_known: Callable[[str], bool]) -> tuple[str, str]:
    """The longest known name at the start of `text`, or else a quoted one, or else one word; and the rest."""
    ends = [found.start() for found in _BREAK.finditer(text)]
    for end in reversed(ends):
        if 0 < end <= _LONGEST and is_known(text[:end]):
            return text[:end], text[end:]
    if found := re.match(QUOTED, text):
        return unquoted(found[0]), text[found.end() :]
    end = next((end for end in ends if end), 0)
    return text[:end], text[end:]


def take_variable(network: Network, text: str) -> tuple[str, str]:
    """A variable, and the text after it and after any "=" that follows it."""
    if not text.strip():
        raise InputError("A variable is missing.")
    name, rest = _take(text.strip(), network.__contains__)
    return network[name].name, rest.lstrip().removeprefix("=").lstrip()


def variables_in(network: Network, text: str) -> list[str]:
    variables = []
    while text := text.lstrip(", \t"):
        variable, text = take_variable(network, text)
        variables.append(variable)
    return variables


def take_pair(network: Network, text: str) -> tuple[str, Value, str]:
    """The variable and value of "X=V" or "X V", and the rest."""
    variable, text = take_variable(network, text)
    word, rest = _take_value(network, variable, text)
    return variable, network.parse_value(variable, word), rest.lstrip(", \t")


def pair_in(network: Network, text: str) -> tuple[str, Value]:
    variable, value, rest = take_pair(network, text)
    if rest:
        raise InputError(f"Expected one value of {variable!r}, but {rest!r} follows it.")
    return variable, value


def pairs_in(network: Network, text: str) -> dict[str, Value]:
    pairs = {}
    while text:
        variable, value, text = take_pair(network, text)
        pairs[variable] = value
    return pairs


def values_in(network: Network, text: str) -> tuple[str, list[Value]]:
    """The variable and values of "X = A, B, 1..5"."""
    variable, text = take_variable(network, text)
    domain, values = network.domains[variable], list[Value]()
    while text or not values:
        word, text = _take_value(network, variable, text)
        text = text.lstrip(", \t")
        if word not in domain and (bounds := _RANGE.fullmatch(word)):
            span = range(int(bounds[1]), int(bounds[2]) + 1)
            if not (within := [value for value in domain if isinstance(value, int) and value in span]):
                raise InputError(f"{variable!r} has no value in {word}.")
            values += within
        else:
            values.append(network.parse_value(variable, word))
    return variable, values


def _take_value(network: Network, variable: str, text: str) -> tuple[str, str]:
    if not text:
        raise InputError(
            f"A value is missing, as in {quoted(variable)}={quoted(network.domains[variable][0])}."
        )
    exact = set(map(str, network.domains[variable]))

    def is_value(phrase: str) -> bool:
        if phrase in exact:
            return True
        # "1,8" lists two values if it can, even if 1.8 is a third.
        items = [unquoted(item) for item in re.findall(r"[^\s,]+", phrase)]
        if exact.issuperset(items):
            return False
        try:
            network.parse_value(variable, phrase)
        except UnknownNameError:
            return False
        return True

    return _take(text, is_value)


def file_and_blank(text: str) -> tuple[str, Literal["open", "unselected"] | None]:
    """What follows `load`."""
    found = re.fullmatch(r"(.*\S)\s+(?:--)?blank\s*[= ]\s*(\w+)", text)
    if found is None:
        return text, None
    return found[1], cast(Literal["open", "unselected"], found[2].lower())
