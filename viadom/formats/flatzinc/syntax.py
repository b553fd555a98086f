"""The grammar of FlatZinc: from text to declarations, constraints and a goal. Names are left as they stand."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.parsing.integers import integer

HOW_TO_COMPILE = "minizinc -c --solver gecode -G std --output-mode dzn model.mzn"
_TOKEN = re.compile(
    r"""(?:\s++|%.*+|/\*(?s:.*?)\*/)*+
    (?: (?P<name>[^\W\d]\w*+|'[^'\n]++')
      | (?P<float>-?[0-9]++(?:\.[0-9]++(?:[eE][-+]?[0-9]++)?|[eE][-+]?[0-9]++))
      | (?P<based>-?0(?:x[0-9a-fA-F]++|o[0-7]++))
      | (?P<integer>-?[0-9]++)
      | (?P<string>"(?:[^"\\\n]++|\\.)*+")
      | (?P<mark>::|\.\.|\S)
      | (?P<end>\Z) )""",
    re.VERBOSE,
)
_TRUTHS = {"true": True, "false": False}
_IN_PARAMETERS = frozenset({*"[]{},:", "..", "::"})
IntegerSet = range | frozenset[int]


class Text(NamedTuple):
    content: str


class Subscript(NamedTuple):
    """`x[3]`, which FlatZinc had until version 1.6."""

    array: str
    position: int


class Call(NamedTuple):
    name: str
    #: Each is an integer, a Boolean, a set, a name, a list, a `Text`, a `Subscript` or a `Call`.
    #: All that holds a float is one float.
    arguments: list[Any]


#: The arguments of each annotation, by its name.
Annotations = dict[str, list[Any]]


@dataclass(slots=True)
class Declaration:
    line: int
    name: str
    is_variable: bool
    #: "bool", "int", "float" or "set"; for an array, that of its elements.
    kind: str
    domain: IntegerSet | None
    #: The length of an array.
    size: int | None
    annotations: Annotations
    value: Any


class Statement(NamedTuple):
    line: int
    call: Call
    annotations: Annotations


class Model(NamedTuple):
    declarations: list[Declaration]
    constraints: list[Statement]
    #: The line of a `minimize` or a `maximize`.
    objective_line: int | None


def parse_flatzinc(source: Source) -> Model:
    return _Parser(source).model()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._terms = source, 0
        self._matches: Iterator[re.Match[str]] = _TOKEN.finditer(source.text)
        #: The line of the text up to the offset `_counted`.
        self._line, self._counted = 1, 0
        self._kind = self._token = ""
        self._advance()

    def model(self) -> Model:
        declarations, constraints = list[Declaration](), list[Statement]()
        while self._token != "solve":
            line = self._locate()
            if self._accept("predicate"):
                self._predicate()
            elif self._accept("constraint"):
                self._source.require("constraints", len(constraints) + 1)
                call = Call(self._name(), self._sequence("(", ")", 1))
                constraints.append(Statement(line, call, self._annotations()))
            else:
                declarations.append(self._declaration(line))
            self._expect(";")
        return Model(declarations, constraints, self._goal())

    def _goal(self) -> int | None:
        line = self._locate()
        self._advance()
        self._annotations()
        if optimises := self._accept("minimize") or self._accept("maximize"):
            self._expression(0)
        else:
            self._expect("satisfy")
        self._expect(";")
        if self._kind != "end":
            self._refuse("the end of the file after the solve item")
        return line if optimises else None

    def _predicate(self) -> None:
        """It has no body, so it only announces a constraint of the solver's own."""
        self._name()
        self._expect("(")
        while not self._accept(")"):
            if self._kind in ("mark", "end") and self._token not in _IN_PARAMETERS:
                self._refuse("')'")
            self._advance()

    def _declaration(self, line: int) -> Declaration:
        size = None
        if self._accept("array"):
            self._expect("[")
            indices = self._expression(0) if self._kind == "integer" else None
            if not isinstance(indices, range) or indices.start != 1:
                self._refuse("indices from 1, as in [1..9]")
            size = len(indices)
            self._expect("]")
            self._expect("of")
        is_variable = self._accept("var")
        kind, domain = self._type()
        self._expect(":")
        name, annotations = self._name(), self._annotations()
        value = self._expression(0) if self._accept("=") else None
        return Declaration(line, name, is_variable, kind, domain, size, annotations, value)

    def _type(self) -> tuple[str, IntegerSet | None]:
        if is_set := self._accept("set"):
            self._expect("of")
        domain: Any = None
        if self._token in ("bool", "int", "float"):
            kind = self._advance()
        elif self._token == "{" or self._kind in ("integer", "based", "float"):
            domain = self._expression(0)
            if isinstance(domain, int):
                self._refuse("'..'")
            kind, domain = ("float", None) if isinstance(domain, float) else ("int", domain)
        else:
            self._refuse("a type, a constraint or the solve item")
        return ("set", None) if is_set else (kind, domain)

    def _annotations(self) -> Annotations:
        annotations: Annotations = {}
        while self._accept("::"):
            match self._expression(0):
                case Call(name, arguments):
                    annotations[name] = arguments
                case str(name):
                    annotations[name] = []
                case Text() as label:
                    annotations["mzn_constraint_name"] = [label]
                case _:
                    self._refuse("an annotation")
        return annotations

    def _expression(self, depth: int) -> Any:
        self._terms += 1
        if self._terms > self._source.limits.terms or depth > self._source.limits.nesting:
            self._locate()
            self._source.require("terms", self._terms)
            self._source.require("nesting", depth)
        if self._kind == "name":
            return self._reference(depth)
        if self._token == "[":
            return self._sequence("[", "]", depth + 1)
        if self._token == "{":
            members = self._sequence("{", "}", depth + 1)
            if not all(type(member) in (int, float) for member in members):
                self._refuse("a set of numbers before this")
            return math.nan if float in map(type, members) else frozenset(members)
        if self._kind == "string":
            return Text(self._advance()[1:-1])
        low = self._number()
        if not self._accept(".."):
            return low
        high = self._number()
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else math.nan

    def _reference(self, depth: int) -> Any:
        if self._token in _TRUTHS:
            return _TRUTHS[self._advance()]
        name = self._name()
        if self._token == "(":
            return Call(name, self._sequence("(", ")", depth + 1))
        if not self._accept("["):
            return name
        if not isinstance(position := self._number(), int):
            self._refuse("an integer before this")
        self._expect("]")
        return Subscript(name, position)

    def _sequence(self, opening: str, closing: str, depth: int) -> list[Any]:
        self._expect(opening)
        items = []
        while not self._accept(closing):
            items.append(self._expression(depth))
            if not self._accept(",") and self._token != closing:
                self._refuse(f"',' or {closing!r}")
        return items

    def _number(self) -> int | float:
        if self._kind == "integer" and len(self._token) < 16:
            return int(self._advance())
        if self._kind == "float":
            return float(self._advance())
        if self._kind not in ("integer", "based"):
            self._refuse("a value")
        self._locate()
        return integer(str(int(self._advance()[:40], 0)) if self._kind == "based" else self._advance())

    def _name(self) -> str:
        if self._kind != "name":
            self._refuse("a name")
        return self._advance().strip("'")

    def _advance(self) -> str:
        """Passes over the token at hand, and returns it."""
        passed = self._token
        self._match = found = next(self._matches)
        self._kind = kind = found.lastgroup or ""
        self._token = found[kind]
        return passed

    def _accept(self, token: str) -> bool:
        return self._token == token and bool(self._advance())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            self._refuse(repr(token))

    def _locate(self) -> int:
        """The line of the token at hand, which errors will name."""
        offset = self._match.start(self._kind)
        self._line += self._source.text.count("\n", self._counted, offset)
        self._source.line, self._counted = self._line, offset
        return self._line

    def _refuse(self, expected: str) -> NoReturn:
        self._locate()
        if self._kind == "end":
            raise FormatError(
                "the file is cut short: FlatZinc ends with a solve item, such as 'solve satisfy;'."
            )
        raise FormatError(
            f"expected {expected}, not {self._token[:40]!r}. "
            f"If this is MiniZinc source, compile it to FlatZinc: {HOW_TO_COMPILE}"
        )
