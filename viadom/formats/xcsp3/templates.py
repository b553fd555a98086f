"""The constraint of a `<group>` or a `<slide>`, in which `%0`, `%1` and `%...` stand for arguments."""

import re
from collections.abc import Sequence

from viadom.errors import FormatError
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.elements import Element

_PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")


class Template:
    def __init__(self, element: Element, draft: Draft) -> None:
        self.tag, self._element, self._draft = element.tag, element, draft
        #: For each part with parameters: its text and its parameters, in turns.
        self._pieces: dict[Element, list[str]] = {}
        #: The children of each element that has some.
        self._parts: dict[Element, list[Element]] = {}
        self._take_apart(element)
        parameters = {parameter for pieces in self._pieces.values() for parameter in pieces[1::2]}
        self.takes_more = "..." in parameters
        #: How many arguments go by number.
        self.arity = 1 + max(map(int, parameters - {"..."}), default=-1)

    def applied(self, arguments: Sequence[str]) -> Element:
        """Parts with no parameter remain the same objects, so that a table is parsed once."""
        if len(arguments) < self.arity or (len(arguments) > self.arity and not self.takes_more):
            wanted = f"{'at least ' * self.takes_more}{self.arity}"
            raise FormatError(f"the <{self.tag}> takes {wanted} arguments, but is given {len(arguments)}.")
        return self._applied(self._element, arguments)

    def _take_apart(self, element: Element) -> None:
        if element.children:
            self._parts[element] = element.only({child.tag for child in element.children}, self._draft.source)
            for child in element.children:
                self._take_apart(child)
        elif "%" in element.text:
            self._pieces[element] = _PARAMETER.split(element.text)

    def _applied(self, whole: Element, arguments: Sequence[str]) -> Element:
        if whole in self._pieces:
            return self._filled(whole, arguments)
        if whole not in self._parts:
            return whole
        content: list[str | Element] = [self._applied(part, arguments) for part in self._parts[whole]]
        return Element(whole.tag, whole.attributes, whole.line, content)

    def _filled(self, part: Element, arguments: Sequence[str]) -> Element:
        pieces, depth = self._pieces[part].copy(), 0
        for place in range(1, len(pieces), 2):
            depth += pieces[place - 1].count("(") - pieces[place - 1].count(")")
            if pieces[place] == "...":
                self._draft.spend("terms", len(arguments))
                pieces[place] = ("," if depth else " ").join(arguments[self.arity :])
            else:
                pieces[place] = arguments[int(pieces[place])]
        self._draft.source.require("bytes", sum(map(len, pieces)))
        return Element(part.tag, part.attributes, part.line, ["".join(pieces)])
