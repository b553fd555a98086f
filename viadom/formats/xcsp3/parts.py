"""The element of one constraint, read part by part. What is left unread at the end is refused."""

from collections.abc import Sized

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.elements import Element
from viadom.formats.parsing.integers import integer
from viadom.formats.parsing.outline import refuse_attributes
from viadom.formats.xcsp3.terms import Condition, Terms
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.values import Value, in_order

#: Attributes that any element may have, and that change no meaning.
LABELS = ("id", "class", "note", "as")


class Parts:
    """A part counts as read only once its content is taken, and an attribute once its value is."""

    def __init__(self, element: Element, terms: Terms) -> None:
        self.element, self.terms = element, terms
        self._read: set[Element | tuple[Element, str]] = set()
        self._nested: set[Element] = set()
        self._by_tag: dict[str, list[Element]] = {}
        self.children = element.children
        if self.children:
            for child in self.children:
                self._by_tag.setdefault(child.tag, []).append(child)
            if element.text.strip():
                raise FormatError(f"unexpected text in <{element.tag}>: {element.text.strip()[:40]!r}.")
        else:
            # The short form leaves out the tag of a constraint's only part.
            self._by_tag["function" if element.tag in ("intension", "intention") else "list"] = [element]

    def has(self, tag: str) -> bool:
        return tag in self._by_tag

    def all(self, tag: str) -> list[Element]:
        return self._by_tag.get(tag, [])

    def one(self, tag: str) -> Element:
        if len(found := self.all(tag)) != 1:
            raise FormatError(f"<{self.element.tag}> takes one <{tag}>, but has {len(found)}.")
        return found[0]

    def taken(self, part: Element) -> Element:
        """`part`, whose text the caller is about to read."""
        for inner in part.content:
            if isinstance(inner, Element):
                raise FormatError(f"<{inner.tag}> is not supported in <{part.tag}>.")
        self._read.add(part)
        return part

    def text(self, tag: str) -> str:
        return self.taken(self.one(tag)).text.strip()

    def texts(self, tag: str) -> list[str]:
        return [self.taken(part).text for part in self.all(tag)]

    def nested(self, child: Element) -> Element:
        """`child`, a constraint that the caller will read as `Parts` of its own."""
        self._nested.add(child)
        return child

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

    def lists(self) -> list[list[Operand]]:
        """One `<list>`, or more."""
        return list(map(self.terms.operands, self.texts("list") or [self.text("list")]))

    def rows(self) -> list[list[Operand]]:
        """A `<matrix>`, or one row for each `<list>`."""
        return self.terms.matrix(self.text("matrix")) if self.has("matrix") else self.lists()

    def tuples(self, tag: str, size: int) -> list[list[str]]:
        rows = self.terms.tuples(self.text(tag))
        for row in rows:
            if len(row) != size:
                raise FormatError(f"a tuple in <{tag}> has {size} entries, unlike ({','.join(row)}).")
        return rows

    def all_values(self) -> tuple[Value, ...]:
        """Those of the variables in the list."""
        domains = [self.terms.draft.domains[name] for name in self.variables()]
        self.terms.draft.spend("terms", sum(map(len, domains)))
        return in_order(set().union(*domains))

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
        spellings = str(default).lower(), str(not default).lower(), "0", "1"
        return self.choice(element, name, *spellings) in ("true", "1")

    def number(self, element: Element, name: str, default: int = 0) -> int:
        return integer(self.attribute(element, name, str(default)))

    def position(self, index: Operand, element: Element, start: str = "startIndex") -> Operand:
        """`index` into the list `element`, counted from 0."""
        first = self.number(element, start)
        return Expression("sub", (index, first)) if first else index

    def refuse_the_rest(self) -> None:
        for element in (self.element, *self.children):
            if element in self._nested:
                continue
            if element is not self.element and element not in self._read:
                raise FormatError(f"<{element.tag}> is not supported in this form of <{self.element.tag}>.")
            if element.attributes:
                read = (name for name in element.attributes if (element, name) in self._read)
                refuse_attributes(element, (*LABELS, *read))


def same_length(items: Sized, others: Sized, tag: str) -> None:
    if len(items) != len(others):
        raise FormatError(f"<{tag}> needs {len(items)} entries, but has {len(others)}.")
