"""The variables, attributes and values that the phrases of a condition name."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Protocol

from viadom.errors import InputError, unknown_name
from viadom.formats.parsing.spelling import NUMBER, as_number, number_in
from viadom.models.expressions import Expression, Variable
from viadom.models.matching import NameMatcher, Number, ValueMatcher, value_of
from viadom.models.network import Network
from viadom.models.values import Value

#: No spelling of a number is longer.
_LONGEST_NUMBER = 50
_PERCENTAGE = re.compile(rf"({NUMBER})\s?%")
_UNIT = re.compile(r" *[(\[][^()\[\]]*[)\]]$")


class Attributes(Protocol):
    """What is known about the values of options, such as the weight of each glass."""

    def names(self, option: str) -> Collection[str]: ...

    def read(self, option: str, name: str) -> Mapping[Value, Value | Decimal]:
        """For each value that has this attribute."""


class Term(NamedTuple):
    """A variable, or an attribute of its value."""

    variable: str
    attribute: str = ""

    def __str__(self) -> str:
        return f"{self.variable}.{self.attribute}" if self.attribute else self.variable

    def as_operand(self) -> Expression:
        variable = Variable(self.variable)
        return Expression("attribute", (variable, self.attribute)) if self.attribute else variable


def term_in(operand: object) -> Term | None:
    match operand:
        case Variable():
            return Term(operand.name)
        case Expression("attribute", (variable, name)):
            return Term(variable.name, name)
    return None


def share_in(value: Value) -> Decimal | None:
    """0.2 for "20%"."""
    found = _PERCENTAGE.fullmatch(value) if isinstance(value, str) else None
    number = number_in(found[1]) if found else None
    return None if number is None else number / 100


def quantity_in(value: Value) -> Decimal | None:
    """The number that a value counts as in arithmetic."""
    number = as_number(value)
    return share_in(value) if number is None else number


class Column:
    """What a term comes to for each value of its variable."""

    def __init__(self, term: Term, domain: Collection[Value], cells: Mapping[Value, Value]) -> None:
        self.term = term
        self.domain = domain
        #: A value whose attribute is blank is left out.
        self.cells = cells

    @cached_property
    def values_by_cell(self) -> dict[Value, list[Value]]:
        values: dict[Value, list[Value]] = {}
        for value, cell in self.cells.items():
            values.setdefault(cell, []).append(value)
        return values

    @cached_property
    def matcher(self) -> ValueMatcher:
        return ValueMatcher(str(self.term), self.values_by_cell)

    @cached_property
    def numbers(self) -> dict[Value, Decimal]:
        """By the value of the variable."""
        numbers = {value: quantity_in(cell) for value, cell in self.cells.items()}
        return {value: number for value, number in numbers.items() if number is not None}

    @cached_property
    def strings(self) -> list[str]:
        return [cell for cell in self.values_by_cell if isinstance(cell, str)]

    @cached_property
    def has_decimals(self) -> bool:
        return any(as_number(cell) is not None for cell in self.strings)

    @cached_property
    def has_thousands(self) -> bool:
        return any(number >= 1000 for number in self.numbers.values())

    @cached_property
    def has_percentages(self) -> bool:
        return any(share_in(cell) is not None for cell in self.strings)

    @cached_property
    def longest(self) -> int:
        """A text with more visible ASCII characters names no cell. Each may have a backslash before it."""
        return max(2 * NameMatcher(self.strings).longest, _LONGEST_NUMBER)


class Vocabulary:
    """A phrase that could name two things names neither."""

    def __init__(self, network: Network, attributes: Attributes | None = None) -> None:
        self.network = network
        self._attributes = _AttributesOfChoices(network) if attributes is None else attributes
        self._variables = NameMatcher(network.variables)
        self._attribute_names: dict[str, list[str]] = {}
        self._columns: dict[Term, Column] = {}

    def variable(self, text: str) -> str | None:
        names = self._variables.matches(text)
        return names[0] if len(names) == 1 else None

    def attribute_names(self, variable: str) -> list[str]:
        if variable not in self._attribute_names:
            self._attribute_names[variable] = list(self._attributes.names(variable))
        return self._attribute_names[variable]

    def unknown_attribute(self, variable: str, text: str) -> InputError:
        if names := self.attribute_names(variable):
            return unknown_name("attribute", text, names, f" of {variable!r}")
        return InputError(
            f"{variable!r} has no attribute {text!r}. Give the option list a column of that name, and fill it in."
        )

    def column(self, term: Term) -> Column:
        if term not in self._columns:
            domain = self.network.domains[term.variable]
            cells: dict[Value, Value]
            if term.attribute:
                read = self._attributes.read(*term)
                cells = {value: _as_value(read[value]) for value in domain if value in read}
            else:
                cells = dict(zip(domain, domain))
            self._columns[term] = Column(term, domain, cells)
        return self._columns[term]

    def value(self, text: str, subject: Term | None) -> Value | None:
        """A value of `subject` or, with none, a text value of any variable."""
        if subject is None:
            return self._text_value(text)
        # A condition may hold any number, so 1.125 is that number even if only 1125 is a value.
        is_a_number = as_number(text) is not None
        values = self.column(subject).matcher.matches(Number(text) if is_a_number else text)
        if len(values) != 1:
            return None
        # In `a = yes`, a variable that is named "yes" comes before the 1 that the word can stand for.
        if isinstance(values[0], int) and number_in(text) is None and self.variable(text):
            return None
        return values[0]

    def is_text_value(self, text: str) -> bool:
        """Whether some variable has it, just as it is spelt."""
        return self._text_values.matches(text) == [text]

    @property
    def longest_variable(self) -> int:
        return self._variables.longest

    def longest_value(self, subject: Term | None) -> int:
        return self._text_values.longest if subject is None else self.column(subject).longest

    @cached_property
    def has_semicolons(self) -> bool:
        """Whether a name or a value has one."""
        return any(";" in text for text in (*self.network.variables, *self._all_texts))

    def _text_value(self, text: str) -> str | None:
        values = self._text_values.matches(text)
        if len(values) != 1:
            return None
        # The 2 of `a > 2` is a number, even if some variable has the value "②".
        if number_in(text) is not None and values[0] != text:
            return None
        return values[0]

    @cached_property
    def _all_texts(self) -> list[str]:
        return [
            value for domain in self.network.domains.values() for value in domain if isinstance(value, str)
        ]

    @cached_property
    def _text_values(self) -> NameMatcher:
        return NameMatcher(self._all_texts)


def _as_value(cell: Value | Decimal) -> Value:
    return value_of(cell) if isinstance(cell, Decimal) else cell


def spellings_of(header: str) -> list[str]:
    """A rule may leave out a unit in brackets, and write _ for a space: "net weight (kg)" is net_weight."""
    names = [header, _UNIT.sub("", header) or header]
    return list(dict.fromkeys([*names, *(re.sub(r"[\s-]+", "_", name) for name in names)]))


class _AttributesOfChoices:
    """Those that a network has kept from its catalogue."""

    def __init__(self, network: Network) -> None:
        self._choices = {option.name: option.choices for option in network.options}

    def names(self, option: str) -> Collection[str]:
        return self._headers(option)

    def read(self, option: str, name: str) -> Mapping[Value, Value]:
        header = self._headers(option)[name]
        choices = self._choices[option]
        return {choice.value: cell for choice in choices for key, cell in choice.attributes if key == header}

    def _headers(self, option: str) -> dict[str, str]:
        """By each of their spellings. One that two headers share names neither."""
        choices = self._choices.get(option, ())
        headers = {header: header for choice in choices for header, _ in choice.attributes}
        pairs = [(name, header) for header in headers for name in spellings_of(header)]
        counts = Counter(name for name, _ in pairs)
        return {name: header for name, header in pairs if counts[name] == 1} | headers
