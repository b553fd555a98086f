"""What stands in braces after a feature: its attributes, and constraints among them."""

import re
from dataclasses import dataclass, field
from itertools import accumulate

from viadom.errors import FormatError
from viadom.formats.features.trees import NUMBER, exact_number
from viadom.formats.uvl.syntax import items_in, name_in
from viadom.models.features import Attribute, Attributes

_CONSTRAINT_KEYS = frozenset({"constraint", "constraints"})
#: The signs of a number are tokens of their own.
_SIGN = re.compile(r"(?:^|(?<=[eE]) )([+-]) ")


class _Malformed(Exception):
    pass


@dataclass
class Braces:
    formulas: list[list[str]] = field(default_factory=list)
    #: The attributes that could not be read, as they are spelt. The reader decides whether they matter.
    malformed: list[str] = field(default_factory=list)

    def read(self, tokens: list[str]) -> dict[str, Attribute]:
        attributes: dict[str, Attribute] = {}
        for item in items_in(tokens):
            key, *value = item
            if key == "constraint":
                self.formulas.append(value)
            elif key == "constraints":
                if value[:1] != ["["]:
                    raise FormatError("the attribute constraints takes a list in square brackets.")
                self.formulas += items_in(value)
            else:
                try:
                    self._add(key, self._value(value), attributes)
                except _Malformed:
                    self.malformed.append(spelling := " ".join(item)[:60])
                    if not _CONSTRAINT_KEYS.isdisjoint(value[:-1]):
                        raise FormatError(f"{spelling!r} holds a constraint. Is a comma missing?") from None
        return attributes

    def _add(self, key: str, value: Attribute, attributes: dict[str, Attribute]) -> None:
        name = name_in(key)
        if name is None or NUMBER.fullmatch(key) or attributes.setdefault(name, value) != value:
            raise _Malformed

    def _value(self, tokens: list[str]) -> Attribute:
        if not tokens:
            return True
        first = tokens[0]
        if first in ("{", "[") and _is_one_bracket(tokens):
            if first == "{":
                return Attributes(self.read(tokens))
            return tuple([self._value(item) for item in items_in(tokens)])
        if len(tokens) == 1:
            if first in ("true", "false"):
                return first == "true"
            # The grammar has single quotes, but real files have double ones too.
            if first[0] in "'\"" and first.count(first[0]) == 2 and first[-1] == first[0]:
                return first[1:-1]
            # A list of one number, or of none, looks like a cardinality.
            if first[0] == "[":
                return tuple([self._value([inner]) for inner in filter(None, [first[1:-1].strip()])])
        try:
            return exact_number(_SIGN.sub(r"\1", " ".join(tokens)))
        except FormatError:
            raise _Malformed from None


def _is_one_bracket(tokens: list[str]) -> bool:
    return all(accumulate((token in ("(", "[", "{")) - (token in (")", "]", "}")) for token in tokens[:-1]))
