"""The element of one constraint, read part by part. What is left unread at the end is refused."""

from collections.abc import Collection

from viadom.errors import FormatError, unknown_name
from viadom.formats.elements import Element
from viadom.formats.integers import integer
from viadom.formats.xcsp3.terms import Condition, Terms
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.values import Value

#: Attributes that any element may have, and that change no meaning.
_LABELS = frozenset({"id", "class", "note", "as"})


class Parts:
    def __init__(self, element: Element, terms: Terms) -> None:
        self.element, self.terms = element, terms
        self._read: set[Element | tuple[Element, str]] = set()
        self._by_tag: dict[str, list[Element]] = {}
        if children := element.children:
            for child in children:
                self._by_tag.setdefault(child.tag, []).append(child)
            if element.text.strip():
                raise FormatError(f"unexpected text in <{element.tag}>: {element.text.strip()[:40]!r}.")
        else:
            # The short form leaves out the tag of a constraint's only part.
            self._by_tag["function" if element.tag == "intension" else "list"] = [element]

    def has(self, tag: str) -> bool:
        return tag in self._by_tag

    def all(self, tag: str) -> list[Element]:
        found = self._by_tag.get(tag, [])
        self._read.update(found)
        return found

    def one(self, tag: str) -> Element:
        if len(found := self.all(tag)) != 1:
            raise FormatError(f"<{self.element.tag}> takes one <{tag}>, but has {len(found)}.")
        return found[0]

    def text(self, tag: str) -> str:
        return self.one(tag).text.strip()

    def operands(self, tag: str = "list") -> list[Operand]:
        return self.terms.operands(self.text(tag))

    def operand(self, tag: str) -> Operand:
        if len(operands := self.operands(tag)) != 1:
            raise FormatError(f"<{tag}> takes one variable or value, but has {len(operands)}.")
        return operands[0]

    def variables(self) -> tuple[str, ...]:
        operands = self.operands()
        for operand in operands:
            if not isinstance(operand, Variable):
                raise FormatError(f"<{self.element.tag}> needs variables in its list, not {operand!r}.")
        if not operands:
            raise FormatError(f"the list of <{self.element.tag}> is empty.")
        return tuple(operand.name for operand in operands if isinstance(operand, Variable))

    def values(self, tag: str) -> list[Value]:
        """The constants in an optional part."""
        return self.terms.values(self.text(tag)) if self.has(tag) else []

    def integers(self, tag: str) -> list[int]:
        return [integer(word) for word in self.terms.words(self.text(tag))]

    def rows(self) -> list[list[Operand]]:
        """A `<matrix>`, or one row for each `<list>`."""
        if self.has("matrix"):
            return self.terms.matrix(self.text("matrix"))
        return [self.terms.operands(each.text) for each in self.all("list") or [self.one("list")]]

    def condition(self) -> Condition:
        return self.terms.condition(self.text("condition"))

    def attribute(self, element: Element, name: str, default: str) -> str:
        self._read.add((element, name))
        return element.attributes.get(name, default).strip()

    def choice(self, element: Element, name: str, *choices: str) -> str:
        """An attribute that is one of the `choices`, by default the first."""
        if (chosen := self.attribute(element, name, choices[0]).lower()) not in choices:
            raise unknown_name(name, chosen, choices)
        return chosen

    def flag(self, element: Element, name: str, default: bool = False) -> bool:
        return self.choice(element, name, str(default).lower(), str(not default).lower()) == "true"

    def number(self, element: Element, name: str, default: int = 0) -> int:
        return integer(self.attribute(element, name, str(default)))

    def position(self, index: Operand, element: Element, start: str = "startIndex") -> Operand:
        """`index` into the list `element`, counted from 0."""
        first = self.number(element, start)
        return Expression("sub", (index, first)) if first else index

    def refuse_the_rest(self) -> None:
        for element in (self.element, *self.element.children):
            if element is not self.element and element not in self._read:
                raise FormatError(f"<{element.tag}> is not supported in this form of <{self.element.tag}>.")
            if element is not self.element and element.children:
                raise FormatError(f"<{element.children[0].tag}> is not supported in <{element.tag}>.")
            if element.attributes:
                refuse_attributes(
                    element, [name for name in element.attributes if (element, name) in self._read]
                )


def refuse_attributes(element: Element, understood: Collection[str] = ()) -> None:
    """An attribute such as `reifiedBy` changes what a constraint means, so none may pass unread."""
    for name in element.attributes:
        if name not in _LABELS and name not in understood:
            raise FormatError(f"the attribute {name!r} is not supported on <{element.tag}>.")
