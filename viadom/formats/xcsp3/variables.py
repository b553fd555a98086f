"""Reads `<variables>`: integer and symbolic variables, and arrays of them."""

import math
import re

from viadom.errors import FormatError
from viadom.formats.parsing.elements import Element
from viadom.formats.parsing.integers import integer, integer_domain
from viadom.formats.xcsp3.terms import NAME, Terms
from viadom.models.values import Value


def declare_variables(section: Element, terms: Terms) -> None:
    for element in section.children:
        terms.draft.source.line = element.line
        name, kind = element.attribute("id"), element.attributes.get("type", "integer")
        if kind not in ("integer", "symbolic"):
            raise FormatError(f"{name!r} is of type {kind!r}. Only integer and symbolic are supported.")
        if not NAME.fullmatch(name):
            raise FormatError(
                f"{name!r} cannot be an id. Start with a letter, then use letters, digits and _."
            )
        if name in terms.arrays or name in terms.draft.domains:
            raise FormatError(f"{name!r} is declared twice. Rename one of the two.")
        if element.tag == "var":
            terms.draft.declare(name, _domain(element, kind, terms))
        else:
            _declare_array(element, name, kind, terms)


def _declare_array(array: Element, name: str, kind: str, terms: Terms) -> None:
    size = "".join(array.attribute("size").split())
    if not re.fullmatch(r"(\[0*[1-9][0-9]*\])+", size):
        raise FormatError(f'the size of an array reads like "[4][5]", not {size[:40]!r}.')
    if array.attributes.get("startIndex", "0") != "0":
        raise FormatError("startIndex is not supported on an <array>.")
    terms.draft.source.require("nesting", size.count("["))
    terms.arrays[name] = sizes = tuple(map(integer, size[1:-1].split("][")))
    terms.draft.afford("variables", math.prod(sizes))
    particular, others = _domains(array, name, kind, terms)
    for cell in terms.cells(name, list(map(range, sizes))):
        if (domain := particular.get(cell, others)) is not None:
            terms.draft.declare(cell, domain)


def _domains(
    array: Element, name: str, kind: str, terms: Terms
) -> tuple[dict[str, tuple[Value, ...]], tuple[Value, ...] | None]:
    """The domains of the cells that have their own, and that of the others, if they exist."""
    if not array.children:
        return {}, _domain(array, kind, terms)
    domains: dict[str, tuple[Value, ...]] = {}
    for element in array.only(["domain"], terms.draft.source):
        terms.draft.source.line = element.line
        domain = _domain(element, kind, terms)
        for word in element.attribute("for").split():
            if word != "others" and not word.startswith(f"{name}[") and "as" not in array.attributes:
                raise FormatError(f"{word!r} is not a cell of {name}.")
            for cell in [word] if word == "others" else terms.cells(name, terms.reference(word, name)[1]):
                if domains.setdefault(cell, domain) is not domain:
                    raise FormatError(f"{cell} has two domains.")
    return domains, domains.get("others")


def _domain(element: Element, kind: str, terms: Terms) -> tuple[Value, ...]:
    words = element.plain_text().split()
    if kind == "integer":
        domain = integer_domain(words, terms.draft)
        terms.draft.spend("terms", len(domain))
        return domain
    for word in words:
        if not NAME.fullmatch(word):
            raise FormatError(
                f"{word!r} cannot be a symbol. Start with a letter, then use letters, digits and _."
            )
    terms.symbols.update(dict.fromkeys(words))
    return tuple(dict.fromkeys(words))
