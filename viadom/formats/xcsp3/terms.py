"""The text within XCSP3's elements: lists and their shorthands, tuples, matrices and conditions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.elements import Element
from viadom.formats.parsing.functional import membership, parse_functional
from viadom.formats.parsing.integers import INTEGER, integer, integer_rows, interval
from viadom.models.constraints import ANY, Cell, Relation
from viadom.models.expressions import Expression, Operand
from viadom.models.operators import COMPARISONS
from viadom.models.values import Value

#: What the reader takes for an id or a symbol. It is more than XCSP3 allows, and than the writer uses.
NAME = re.compile(r"[^\W\d][\w.-]*")
_REFERENCE = re.compile(r"([^\[\]()]+)((?:\[[^\[\]]*\])+)")
_REPEATED = re.compile(r"([-+0-9.]+|\*)x([0-9]+)")
_PIECE = re.compile(r"[(){}]|,|\s+|[^(){},\s]+")
_CONDITION = re.compile(r"\(\s*(\w+)\s*,(.*)\)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    """`(le,10)`: what a sum, a count or the like is compared with."""

    operator: str
    operand: Operand | Sequence[Operand]

    def __call__(self, subject: Operand) -> Expression:
        if isinstance(self.operand, list | range):
            return membership(subject, self.operand, inside=self.operator == "in")
        return Expression(self.operator, (subject, self.operand))


class Terms:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        #: The size of each array in each of its dimensions.
        self.arrays: dict[str, tuple[int, ...]] = {}
        #: The values of the symbolic variables.
        self.symbols: dict[str, None] = {}
        self._leaves: dict[str, Operand] = {}
        self._relations: dict[tuple[Element, int], Relation] = {}

    def words(self, text: str) -> list[str]:
        """The items of a list, with `x[]`, `x[1..3]` and `0x5` spelt out."""
        words: list[str] = []
        for word in _split(text, commas=False) if "(" in text or "{" in text else text.split():
            if word not in self.draft.domains and (expansion := self._expanded(word)) is not None:
                words += expansion
            else:
                words.append(word)
        self.draft.spend("terms", len(words))
        return words

    def operand(self, word: str) -> Operand:
        return parse_functional(word, self.leaf, self.draft) if "(" in word else self.leaf(word)

    def operands(self, text: str) -> list[Operand]:
        operands: list[Operand] = []
        for word in self.words(text):
            if ".." in word and "[" not in word:
                self.draft.spend("terms", len(interval(word)))
                operands += interval(word)
            else:
                operands.append(self.operand(word))
        return operands

    def leaf(self, word: str) -> Operand:
        if word not in self._leaves:
            if INTEGER.fullmatch(word):
                self._leaves[word] = integer(word)
            elif word in self.draft.domains:
                self._leaves[word] = self.draft.variable(word)
            elif word in self.symbols:
                self._leaves[word] = word
            elif word in ("false", "true"):
                self._leaves[word] = int(word == "true")
            else:
                raise unknown_name("variable", word, [*self.draft.domains, *self.symbols])
        return self._leaves[word]

    def value(self, word: str) -> Value:
        """A constant. It need not be in any domain."""
        if word in self.draft.domains and word not in self.symbols:
            raise FormatError(f"expected a constant, but {word} is a variable.")
        return word if self.symbols and NAME.fullmatch(word) else integer(word)

    def values(self, text: str) -> list[Value]:
        values: list[Value] = []
        for word in self.words(text):
            if ".." in word:
                self.draft.spend("terms", len(interval(word)))
            values += interval(word) if ".." in word else [self.value(word)]
        return values

    def tuples(self, text: str) -> list[list[str]]:
        """The cells of `(a,b)(c,d)`."""
        rows = [_split(inside, commas=True) for inside in _parenthesised(text)]
        self.draft.spend("terms", sum(map(len, rows)))
        return rows

    def matrix(self, text: str) -> list[list[Operand]]:
        """From `x[][]`, or from its rows as tuples."""
        if text.lstrip().startswith("("):
            rows = [self.operands(" ".join(row)) for row in self.tuples(text)]
        else:
            name, spans, wide = self.reference(text.strip())
            if len(wide) > 2 or len(spans) < 2:
                raise FormatError(f"a matrix has two dimensions, but {text.strip()!r} has {len(wide)}.")
            cells = list(map(self.leaf, self.cells(name, spans)))
            # `x[][1]` is one column, and `x[1][]` one row.
            width = len(spans[wide[1] if len(wide) == 2 else -1])
            rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        if len(set(map(len, rows))) != 1:
            raise FormatError("the rows of a matrix must all have the same length.")
        return rows

    def condition(self, text: str) -> Condition:
        if not (found := _CONDITION.fullmatch(text.strip())):
            raise FormatError(f"a condition reads (operator,operand), not {text.strip()[:60]!r}.")
        operator, operand = found[1].lower(), found[2].strip()
        if operator in COMPARISONS:
            return Condition(operator, self.operand(operand))
        if operator not in ("in", "notin"):
            raise unknown_name("operator", operator, [*sorted(COMPARISONS), "in", "notin"], " in a condition")
        if members := re.fullmatch(r"\{(.*)\}|set\((.*)\)", operand, re.DOTALL):
            return Condition(operator, self.operands(" ".join(_split(members[1] or members[2] or "", True))))
        return Condition(operator, interval(operand))

    def conditions(self, text: str) -> list[Condition]:
        return [self.condition(f"({inside})") for inside in _parenthesised(text)]

    def relation(self, element: Element, columns: Sequence[str]) -> Relation:
        """The table in `element`. The constraints of a group share one."""
        key = element, len(columns)
        if key not in self._relations:
            text = element.text
            if len(columns) == 1 and "(" not in text:
                return self._unary(text, self.draft.domains[columns[0]])
            rows = integer_rows(text, f"({','.join('0' * len(columns))})")
            self._relations[key] = (
                Relation.from_array(*rows)
                if rows
                else Relation.from_rows(self._rows(element, len(columns)), len(columns))
            )
        return self._relations[key]

    def reference(self, word: str, array: str | None = None) -> tuple[str, list[range], list[int]]:
        """For `x[2][]`: the array, its indices in each dimension, and the dimensions given as a span."""
        if not (found := _REFERENCE.fullmatch(word)):
            raise FormatError(f"expected cells of an array, such as x[][], not {word[:60]!r}.")
        name, indices = array or found[1], found[2][1:-1].split("][")
        if name not in self.arrays:
            raise unknown_name("array", name, self.arrays)
        sizes = self.arrays[name]
        spans = [interval(index) if index else range(size) for index, size in zip(indices, sizes)]
        fits = all(0 <= span.start < span.stop <= size for span, size in zip(spans, sizes))
        if len(indices) != len(sizes) or not fits:
            raise FormatError(f"{word} lies outside {name}, whose size is {subscripts(sizes)}.")
        return name, spans, [place for place, index in enumerate(indices) if not index or ".." in index]

    def cells(self, name: str, spans: Sequence[range]) -> Iterator[str]:
        self.draft.spend("terms", math.prod(map(len, spans)))
        parts = ([f"[{index}]" for index in span] for span in spans)
        return map("".join, product([name], *parts))

    def _expanded(self, word: str) -> list[str] | None:
        if "[" in word and "(" not in word:
            name, spans, wide = self.reference(word)
            # Cells with no domain do not exist: a span skips them.
            return [cell for cell in self.cells(name, spans) if not wide or cell in self.draft.domains]
        if "x" in word and (repeated := _REPEATED.fullmatch(word)):
            self.draft.spend("terms", integer(repeated[2]))
            return [repeated[1]] * integer(repeated[2])
        return None

    def _unary(self, text: str, domain: tuple[Value, ...]) -> Relation:
        words = text.split()
        spans = [interval(word) for word in words if ".." in word]
        self.draft.spend("terms", len(words) + len(spans) * len(domain))
        cells = [self._cell(word) for word in words if ".." not in word]
        cells += [value for span in spans for value in domain if isinstance(value, int) and value in span]
        return Relation.from_rows([(cell,) for cell in cells], 1)

    def _rows(self, element: Element, arity: int) -> Iterator[list[Cell]]:
        """Tuple by tuple: for symbols, and to stop at the line of a bad tuple."""
        source, line = self.draft.source, element.line
        outer, (*rows, rest) = source.line, element.text.split(")")
        for row in rows:
            source.line = line = line + row.count("\n")
            cells = row.strip().removeprefix("(").split(",")
            if not row.lstrip().startswith("("):
                raise FormatError(f"expected a tuple in parentheses, not {row.strip()[:60]!r}.")
            if len(cells) != arity:
                raise FormatError(f"the tuple {row.strip()[:60]}) has {len(cells)} values, not {arity}.")
            yield [self._cell(cell.strip()) for cell in cells]
        if rest.strip():
            raise FormatError(f"expected a tuple in parentheses, not {rest.strip()[:60]!r}.")
        source.line = outer

    def _cell(self, word: str) -> Cell:
        return ANY if word == "*" else self.value(word)


def subscripts(indices: Sequence[int]) -> str:
    return "".join(f"[{index}]" for index in indices)


def _split(text: str, commas: bool) -> list[str]:
    """At the commas, or else at the spaces, that stand outside all brackets."""
    if commas and "(" not in text and "{" not in text and all(words := list(map(str.strip, text.split(",")))):
        return words
    parts: list[list[str]] = [[]]
    depth = 0
    for piece in _PIECE.findall(text):
        depth += (piece in "({") - (piece in ")}")
        if not depth and (piece == "," if commas else piece.isspace()):
            parts.append([])
        else:
            parts[-1].append(piece)
    words = ["".join(part).strip() for part in parts]
    if commas and len(words) > 1 and not all(words):
        raise FormatError(f"a value is missing in ({text[:60]}).")
    return [word for word in words if word]


def _parenthesised(text: str) -> Iterator[str]:
    """What stands within each outermost pair of parentheses."""
    depth = start = 0
    for mark in re.finditer(r"[()]", text):
        if not depth and (mark[0] == ")" or text[start : mark.start()].strip()):
            break
        depth += 1 if mark[0] == "(" else -1
        if not depth:
            yield text[start : mark.start()].lstrip()[1:]
            start = mark.end()
    if text[start:].strip():
        raise FormatError(f"expected a tuple in parentheses, not {text[start:].strip()[:60]!r}.")
