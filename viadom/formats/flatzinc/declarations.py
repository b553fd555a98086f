"""What the names of a FlatZinc model stand for, and its variables under the names that MiniZinc prints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import Any

from viadom.errors import FormatError, unknown_name
from viadom.formats.flatzinc.syntax import HOW_TO_COMPILE, Call, Declaration, IntegerSet, Subscript
from viadom.formats.flatzinc.wide import WIDE
from viadom.formats.parsing.draft import BOOLEAN, Draft
from viadom.models.builders.basic import any_of
from viadom.models.constraints import Constraint, Relation
from viadom.models.expressions import Expression, Variable

_NOUNS = {
    "bool": "a Boolean",
    "int": "an integer",
    "const": "a fixed integer",
    "float": "a float",
    "set": "a fixed set of integers",
}
#: For each type of constant, the kinds of argument that it can be. A Boolean counts as 0 or 1.
_KINDS: dict[type, frozenset[str]] = {
    bool: frozenset({"bool", "int", "const"}),
    int: frozenset({"int", "const", "float"}),
    float: frozenset({"float"}),
    range: frozenset({"set"}),
    frozenset: frozenset({"set"}),
}
_OF_BOOLEAN, _OF_INTEGER = frozenset({"bool", "int"}), frozenset({"int"})


@dataclass(slots=True, eq=False)
class Array:
    items: tuple[Any, ...]
    #: The kinds that all its items are of.
    kinds: frozenset[str]
    #: Whether it is known to count from another index than 1 in the MiniZinc model.
    is_shifted: bool = False
    #: Its items as rows, by their length. Many tables share one array.
    relations: dict[int, Relation] = field(default_factory=dict)


class Scope:
    def __init__(self, declarations: Sequence[Declaration], draft: Draft) -> None:
        self._draft, self._source = draft, draft.source
        #: The line of each `var int`. Until its bounds are found, it has a stand-in for a domain.
        self.unbounded: dict[str, int] = {}
        #: What the declarations themselves require, with their lines.
        self.constraints: list[tuple[int, Constraint]] = []
        self.outputs: list[str] = []
        #: The variables that the compiler has made and does not show.
        self.introduced: list[str] = []
        self._meanings: dict[str, Any] = {}
        self._booleans: set[str] = set()
        self._values = cache(self._new_values)
        self._cell_of = self._cells_of_introduced(declarations)
        #: The ranges of those of them that have many values. They count as `unbounded` until they are laid out.
        self.wide: dict[str, range] = {}
        for declaration in declarations:
            self._source.line = declaration.line
            if declaration.name in self._meanings:
                raise FormatError(f"{declaration.name!r} is declared twice. Rename one of the two.")
            _refuse_unsupported(declaration)
            read = self._scalar if declaration.size is None else self._array
            self._meanings[declaration.name] = read(declaration)

    def argument(self, written: Any, kind: str, place: str) -> Any:
        """What is `written`, which must be of this `kind`: one of `_NOUNS`, with "[]" after it for an `Array`."""
        meaning, each = self._resolved(written), kind.removesuffix("[]")
        if each == kind and kind in self._kinds(meaning):
            return _plain(meaning)
        if each != kind and isinstance(meaning, Array) and each in meaning.kinds:
            return meaning
        raise FormatError(f"{place} must be {'an array, each item ' * (each != kind)}{_NOUNS[each]}.")

    def _resolved(self, written: Any) -> Any:
        if isinstance(written, str):
            if written not in self._meanings:
                raise unknown_name("name", written, self._meanings)
            return self._meanings[written]
        if isinstance(written, list):
            return self._as_array(list(map(self._resolved, written)))
        if isinstance(written, Subscript):
            array = self._resolved(written.array)
            if not isinstance(array, Array) or not 1 <= written.position <= len(array.items):
                raise FormatError(f"{written.array} has no item {written.position}.")
            item = array.items[written.position - 1]
            return bool(item) if isinstance(item, int) and "bool" in array.kinds else item
        if isinstance(written, Call):
            raise FormatError(
                f"FlatZinc has no call such as {written.name}(...) within an argument. "
                f"If this is MiniZinc source, compile it: {HOW_TO_COMPILE}"
            )
        return written

    def _as_array(self, items: list[Any]) -> Array:
        return Array(tuple(map(_plain, items)), frozenset(_NOUNS).intersection(*set(map(self._kinds, items))))

    def _kinds(self, meaning: Any) -> frozenset[str]:
        if isinstance(meaning, Variable):
            return _OF_BOOLEAN if meaning.name in self._booleans else _OF_INTEGER
        return _KINDS.get(type(meaning), frozenset())

    def _scalar(self, declared: Declaration) -> Any:
        value = None if declared.value is None else self._value(declared, "")
        if not declared.is_variable:
            self._confine(value, declared)
            return bool(value) if declared.kind == "bool" else value
        name = self._cell_of.get(declared.name, declared.name)
        if "output_var" in declared.annotations:
            self.outputs.append(name)
        elif _is_introduced(declared) and declared.name not in self._cell_of:
            self.introduced.append(name)
            if value is None and isinstance(declared.domain, range) and len(declared.domain) > WIDE:
                self.wide[name] = declared.domain
                return self._variable(name, replace(declared, domain=None), None)
        return self._variable(name, declared, value)

    def _array(self, declared: Declaration) -> Array:
        size, names = declared.size or 0, self._cell_names(declared)
        if declared.value is None:
            self._draft.afford("variables", size)
            names = names or [f"{declared.name}[{position}]" for position in range(1, size + 1)]
            array = self._as_array([self._variable(name, declared, None) for name in names])
            if _is_introduced(declared) and "output_array" not in declared.annotations:
                self.introduced += names
        else:
            given = self._value(declared, "[]")
            if len(given.items) != size:
                raise FormatError(f"{declared.name} has {size} indices, but {len(given.items)} items.")
            self._draft.spend("terms", size)
            array = Array(given.items, given.kinds)
            for item in array.items:
                self._confine(item, declared)
            for name, item in zip(names, array.items):
                if not isinstance(item, Variable) or item.name != name:
                    self._variable(name, declared, item)
        if "output_array" in declared.annotations:
            self.outputs += names
            array.is_shifted = any(span.start != 1 for span in _index_sets(declared))
        return array

    def _value(self, declared: Declaration, brackets: str) -> Any:
        is_fixed = not declared.is_variable and declared.kind == "int"
        kind = "const" if is_fixed else declared.kind
        return self.argument(declared.value, kind + brackets, f"the value of {declared.name}")

    def _variable(self, name: str, declared: Declaration, value: Variable | int | None) -> Variable:
        """A new variable of the `declared` type, equal to the `value` if there is one."""
        domain = range(2) if declared.kind == "bool" else declared.domain
        if isinstance(value, int) and (domain is None or value in domain):
            domain, value = range(value, value + 1), None
        if domain is not None:
            self._draft.declare(name, self._values(domain) or BOOLEAN)
        elif isinstance(value, Variable) and value.name not in self.unbounded:
            self._draft.declare(name, self._draft.domains[value.name])
        else:
            self._draft.declare(name, BOOLEAN)
            self.unbounded[name] = declared.line
        variable = self._draft.variable(name)
        if declared.kind == "bool":
            self._booleans.add(name)
        if domain is not None and not domain:
            self._require(any_of([]), declared)
        if value is not None:
            self._require(variable == value, declared)
        return variable

    def _new_values(self, domain: IntegerSet) -> tuple[int, ...]:
        self._draft.afford("values", len(domain))
        return tuple(sorted(domain))

    def _confine(self, item: Variable | int | None, declared: Declaration) -> None:
        """The type of an array restricts the variables that it lists."""
        if (allowed := declared.domain) is None:
            return
        if isinstance(item, Variable):
            values = self._draft.domains[item.name]
            is_plain = isinstance(allowed, range) and item.name not in self.unbounded
            is_implied = is_plain and values[0] in allowed and values[-1] in allowed
        else:
            is_implied = item in allowed
        if not is_implied:
            self._require(Expression("in", (item, allowed)), declared)

    def _require(self, condition: Expression, declared: Declaration) -> None:
        self.constraints.append((declared.line, condition.named(f"{declared.name} at line {declared.line}")))

    def _cells_of_introduced(self, declarations: Sequence[Declaration]) -> dict[str, str]:
        """A variable that the compiler has named takes the name of the first output cell that holds it."""
        nameless = {
            each.name
            for each in declarations
            if _is_introduced(each) and "output_var" not in each.annotations
        }
        cells: dict[str, str] = {}
        for each in declarations:
            self._source.line = each.line
            for name, item in zip(self._cell_names(each), each.value if isinstance(each.value, list) else ()):
                if isinstance(item, str) and item in nameless:
                    cells.setdefault(item, name)
        return cells

    def _cell_names(self, declared: Declaration) -> list[str]:
        """`x[2,3]` and so on, for an output array."""
        if "output_array" not in declared.annotations or declared.kind not in ("bool", "int"):
            return []
        spans = _index_sets(declared)
        self._source.require("nesting", len(spans))
        if math.prod(map(len, spans)) != declared.size:
            raise FormatError(f"the index sets in output_array do not fit the size of {declared.name}.")
        self._draft.afford("variables", declared.size)
        return [f"{declared.name}[{','.join(map(str, cell))}]" for cell in _cells(spans)]


def _is_introduced(declared: Declaration) -> bool:
    return declared.name.startswith("X_INTRODUCED") or "var_is_introduced" in declared.annotations


def _cells(spans: list[range]) -> Iterator[tuple[int, ...]]:
    # `product` would lay out a vast span, even beside an empty one.
    return product(*spans) if all(spans) else iter(())


def _index_sets(declared: Declaration) -> list[range]:
    match declared.annotations["output_array"]:
        case [list(sets)] if sets and all(isinstance(each, range) or each == frozenset() for each in sets):
            return [each or range(1, 1) for each in sets]
    raise FormatError("output_array takes a list of ranges, as in output_array([1..2,0..3]).")


def _plain(meaning: Any) -> Any:
    return int(meaning) if isinstance(meaning, bool) else meaning


def _refuse_unsupported(declared: Declaration) -> None:
    if declared.is_variable and declared.kind == "float":
        raise FormatError(
            f"{declared.name} is a float variable, which has no finite domain. Scale it to an integer."
        )
    if declared.is_variable and declared.kind == "set":
        raise FormatError(
            f'{declared.name} is a set variable. Add include "nosets.mzn"; to the model, '
            "so that MiniZinc compiles sets to Booleans."
        )
    if not declared.is_variable and declared.value is None:
        raise FormatError(
            f"the parameter {declared.name} has no value. If this is MiniZinc source, compile it: {HOW_TO_COMPILE}"
        )
