"""XML as a tree of elements that know their lines. No entity is ever declared or expanded."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from typing import NoReturn
from xml.parsers import expat

from viadom.errors import FormatError
from viadom.formats.files.source import Source

_START = re.compile(r"\s*<(\?|!|(instance|featureModel|extendedFeatureModel|feature[_-]model|html)\b)")
#: FeatureIDE writes `a or b or c` as one of these within another. Such a chain is one level of nesting.
_CHAINED = ("conj", "disj")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    #: Its text and its elements, in order.
    content: list[str | Element] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join([part if isinstance(part, str) else " " for part in self.content])

    @property
    def children(self) -> list[Element]:
        return [part for part in self.content if isinstance(part, Element)]

    def plain_text(self) -> str:
        """The text of an element that must hold nothing else."""
        if children := self.children:
            raise FormatError(f"<{children[0].tag}> is not supported in <{self.tag}>.")
        return self.text

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise FormatError(f"<{self.tag}> needs the attribute {name!r}.")
        return self.attributes[name].strip()

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def optional(self, tag: str) -> Element | None:
        found = self.all(tag)
        if len(found) > 1:
            raise FormatError(f"<{self.tag}> takes one <{tag}>, but has {len(found)}.")
        return found[0] if found else None

    def one(self, tag: str) -> Element:
        if (found := self.optional(tag)) is None:
            raise FormatError(f"<{self.tag}> needs a <{tag}>.")
        return found

    def only(self, tags: Collection[str], source: Source) -> list[Element]:
        """The children, which must all have one of these `tags`, with no text between them."""
        source.line = self.line
        for part in self.content:
            if isinstance(part, str):
                if not part.isspace():
                    raise FormatError(f"unexpected text in <{self.tag}>: {part.strip()[:40]!r}.")
            elif part.tag not in tags:
                source.line = part.line
                raise FormatError(f"<{part.tag}> is not supported in <{self.tag}>.")
        return self.children


def is_xml(source: Source) -> bool:
    return _START.match(source.text) is not None


def root_tag(source: Source) -> str | None:
    return source.parsed(parse_xml).tag if is_xml(source) else None


def parse_xml(source: Source) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text, parser.buffer_size = True, 2**20
    text = source.text.lstrip()
    blank_lines = source.text.count("\n", 0, len(source.text) - len(text))
    opened, elements = [Element("", {}, 0)], count(1)
    levels = [0]

    def start(tag: str, attributes: dict[str, str]) -> None:
        source.line = parser.CurrentLineNumber + blank_lines
        if tag in _CHAINED and tag == opened[-1].tag:
            levels.append(levels[-1])
            source.require("chain", len(opened) + 1 - levels[-1])
        else:
            levels.append(levels[-1] + 1)
            source.require("nesting", levels[-1])
        source.require("terms", next(elements))
        element = Element(tag, attributes, source.line)
        opened[-1].content.append(element)
        opened.append(element)

    def end(_: str) -> None:
        opened.pop()
        levels.pop()

    def keep_line_breaks(comment: str) -> None:
        """So that a reader can count the lines of an element's text."""
        if breaks := comment.count("\n"):
            opened[-1].content.append("\n" * breaks)

    def refuse_entity(*_: object) -> NoReturn:
        source.line = parser.CurrentLineNumber + blank_lines
        raise FormatError("XML entities are not expanded. Write their text in place.")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CommentHandler = keep_line_breaks
    parser.CharacterDataHandler = lambda data: opened[-1].content.append(data)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, False)
        if len(opened) > 1:
            source.line = source.text.count("\n") + 1
            raise FormatError(f"the file is cut short: <{opened[-1].tag}> is not closed.")
        parser.Parse("", True)
    except expat.ExpatError as error:
        source.line = error.lineno + blank_lines
        raise FormatError(f"not well-formed XML: {expat.ErrorString(error.code)}.") from None
    except UnicodeError:
        raise FormatError("not valid Unicode. Save the file as UTF-8.") from None
    source.line = opened[0].children[0].line
    return opened[0].children[0]
