"""Works out an expression for many assignments at once, with NumPy. `evaluation.py` says what each operator means.

A part of an expression that reads just one variable is worked out once for its whole domain. Two values that agree
on all such parts cannot be told apart by the expression.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viadom.models.expressions import Expression, Variable, nodes, structure
from viadom.models.index import Indices
from viadom.models.intervals import Interval, bounds
from viadom.models.operators import CONNECTIVES, FUNCTIONS
from viadom.models.values import Value

#: For each variable, positions in its domain. The arrays are broadcast against each other.
Offsets: TypeAlias = Mapping[str, Any]

#: Texts are numbered from here, and no number may reach it.
_FIRST_TEXT = 1 << 61


class Numbers(NamedTuple):
    #: Integers, or truth values. They mean nothing where they are not defined.
    values: NDArray[Any]
    #: `None` where all are.
    is_defined: NDArray[np.bool_] | None = None

    @property
    def integers(self) -> Indices:
        return np.asarray(self.values, np.int64)

    @property
    def truths(self) -> NDArray[np.bool_]:
        is_true = np.asarray(self.values, np.bool_)
        return is_true if self.is_defined is None else is_true & self.is_defined


class Tabulator:
    def __init__(self, domains: Mapping[str, Sequence[Value]]) -> None:
        self.domains = domains
        self._codes_of_texts: dict[str, int] = {}
        self._bounds: dict[str, Interval] = {}
        #: By the `id` of an expression. Holding the expression keeps Python from giving that to another.
        self._scopes: dict[int, tuple[Expression, frozenset[str]]] = {}
        self._columns: dict[int, Numbers] = {}
        self._columns_by_structure: dict[Hashable, Numbers] = {}

    def can_work_out(self, operand: Any) -> bool:
        """Whether it has only operators that are known here, and only numbers that fit a machine word."""
        for node in nodes(operand):
            if node.operator not in _KNOWN:
                return False
            if any(isinstance(each, int) and abs(each) >= _FIRST_TEXT for each in node.operands):
                return False
            is_calculated = node.operator in FUNCTIONS and node.operator != "if"
            if is_calculated and self.bounds(node).magnitude >= _FIRST_TEXT:
                return False
        return True

    def bounds(self, operand: Any) -> Interval:
        return bounds(operand, self._bounds_of_variable)

    def scope(self, operand: Any) -> frozenset[str]:
        if isinstance(operand, tuple):
            return frozenset().union(*map(self.scope, operand))
        if not isinstance(operand, Expression):
            return frozenset()
        if id(operand) not in self._scopes:
            is_variable = isinstance(operand, Variable)
            names = frozenset(operand.operands[:1]) if is_variable else self.scope(operand.operands)
            self._scopes[id(operand)] = operand, names
        return self._scopes[id(operand)][1]

    def readings(self, operand: Any) -> Iterator[tuple[str, Numbers]]:
        """All that it reads of its variables: the largest parts that have just one, each over that one's domain."""
        pending = [operand]
        seen = set()
        while pending:
            part = pending.pop()
            if isinstance(part, tuple):
                pending.extend(part)
            elif isinstance(part, Expression) and id(part) not in seen:
                seen.add(id(part))
                scope = self.scope(part)
                if len(scope) == 1 and self.can_work_out(part):
                    yield min(scope), self._column(part)
                elif isinstance(part, Variable):
                    yield part.name, Numbers(np.arange(len(self.domains[part.name])))
                else:
                    pending.extend(part.operands)

    def numbers(self, operand: Any, offsets: Offsets) -> Numbers:
        """The result may lack axes along which it does not change."""
        known: dict[int, Numbers] = {}

        def of(part: Any) -> Numbers:
            if not isinstance(part, Expression):
                return Numbers(np.array(self._code(part)))
            if id(part) not in known:
                scope = self.scope(part)
                if len(scope) == 1:
                    known[id(part)] = _picked(self._column(part), offsets[min(scope)])
                else:
                    known[id(part)] = self._applied(part, of)
            return known[id(part)]

        return of(operand)

    def _column(self, part: Any) -> Numbers:
        """For each value of its only variable."""
        if not self.scope(part):
            return self.numbers(part, {})
        if id(part) not in self._columns:
            key = structure(part)
            if key not in self._columns_by_structure:
                self._columns_by_structure[key] = self._new_column(part)
            self._columns[id(part)] = self._columns_by_structure[key]
        return self._columns[id(part)]

    def _new_column(self, part: Expression) -> Numbers:
        if isinstance(part, Variable):
            return Numbers(np.array([self._code(value) for value in self.domains[part.name]], np.int64))
        size = len(self.domains[min(self.scope(part))])
        values, is_defined = self._applied(part, self._column)
        if is_defined is not None:
            is_defined = np.broadcast_to(is_defined, size)
        return Numbers(np.broadcast_to(values, size), is_defined)

    def _applied(self, part: Expression, of: Callable[[Any], Numbers]) -> Numbers:
        name = part.operator
        if name == "in":
            item = of(part.operands[0])
            return _as_condition(self._is_member(item.integers, part.operands[1]), [item])
        if name == "if":
            condition = of(part.operands[0])
            if condition.truths.all():
                return of(part.operands[1])
            if not condition.truths.any():
                return of(part.operands[2])
            return _chosen(condition, of(part.operands[1]), of(part.operands[2]))
        operands = [of(operand) for operand in part.operands]
        if name in CONNECTIVES:
            return Numbers(_CONNECTIVES[name]([operand.truths for operand in operands]))
        if name in _DIVISIONS:
            return _divided(name, *operands)
        if name == "pow":
            return _raised(*operands)
        integers = [operand.integers for operand in operands]
        if name in _COMPARISONS:
            return _as_condition(_COMPARISONS[name](integers), operands)
        return Numbers(_ARITHMETIC[name](integers), _where_all_are_defined(operands))

    def _is_member(self, items: Indices, members: frozenset[Value] | range) -> NDArray[np.bool_]:
        if isinstance(members, range) and len(members[:2]) == 2:
            low, high = sorted([members[0], members[-1]])
            is_between = (low <= items) & (items <= min(high, _FIRST_TEXT - 1))
            return is_between & (items % abs(members.step) == low % abs(members.step))
        fitting = [each for each in members if isinstance(each, str) or abs(each) < _FIRST_TEXT]
        return np.isin(items, np.array([self._code(each) for each in fitting], np.int64))

    def _code(self, value: Value) -> int:
        if isinstance(value, str):
            return self._codes_of_texts.setdefault(value, _FIRST_TEXT + len(self._codes_of_texts))
        return value

    def _bounds_of_variable(self, name: str) -> Interval:
        if name not in self._bounds:
            numbers = [value for value in self.domains[name] if isinstance(value, int)]
            self._bounds[name] = Interval(min(numbers, default=0), max(numbers, default=0))
        return self._bounds[name]


def axes(offsets: Mapping[str, Indices]) -> Offsets:
    """All combinations. Each variable gets an axis, in their order, unless it has one offset: NumPy has only 64."""
    varying = {name: own for name, own in offsets.items() if len(own) != 1}
    fixed = {name: own[0] for name, own in offsets.items() if name not in varying}
    return fixed | dict(zip(varying, np.ix_(*varying.values())))


def for_each_combination(results: NDArray[Any], sizes: Sequence[int]) -> NDArray[Any]:
    """What was worked out on `axes` with so many offsets for each variable, in one row."""
    return np.broadcast_to(results, [size for size in sizes if size != 1]).ravel()


def combinations_at(places: Indices, sizes: Sequence[int]) -> Indices:
    """For each variable, which of its offsets it has at these `places` of `for_each_combination`."""
    columns = np.empty((len(sizes), len(places)), np.int64)
    for variable in reversed(range(len(sizes))):
        places, columns[variable] = np.divmod(places, sizes[variable])
    return columns


def _picked(column: Numbers, offsets: Any) -> Numbers:
    is_defined = None if column.is_defined is None else column.is_defined[offsets]
    return Numbers(column.values[offsets], is_defined)


def _where_all_are_defined(operands: Sequence[Numbers]) -> NDArray[np.bool_] | None:
    flags = [operand.is_defined for operand in operands if operand.is_defined is not None]
    return _all(flags) if flags else None


def _as_condition(holds: NDArray[np.bool_], operands: Sequence[Numbers]) -> Numbers:
    """It is false where an operand is undefined."""
    return Numbers(Numbers(holds, _where_all_are_defined(operands)).truths)


def _chosen(condition: Numbers, then: Numbers, otherwise: Numbers) -> Numbers:
    values = np.where(condition.truths, then.values, otherwise.values)
    if then.is_defined is None and otherwise.is_defined is None:
        return Numbers(values)
    flags = [True if branch.is_defined is None else branch.is_defined for branch in (then, otherwise)]
    return Numbers(values, np.where(condition.truths, *flags))


def _divided(name: str, dividend: Numbers, divisor: Numbers) -> Numbers:
    divisors = divisor.integers
    operands = [dividend, divisor]
    if not divisors.all():
        operands.append(Numbers(divisors, divisors != 0))
        divisors = np.where(divisors == 0, 1, divisors)
    return Numbers(_DIVISIONS[name](dividend.integers, divisors), _where_all_are_defined(operands))


def _toward_zero(dividends: Indices, divisors: Indices) -> Indices:
    is_negative = (dividends < 0) != (divisors < 0)
    if not is_negative.any():
        return dividends // divisors
    return np.where(is_negative, -(-dividends // divisors), dividends // divisors)


def _raised(base: Numbers, exponent: Numbers) -> Numbers:
    exponents = exponent.integers
    operands = [base, exponent]
    if (exponents < 0).any():
        operands.append(Numbers(exponents, exponents >= 0))
    return Numbers(base.integers ** np.maximum(exponents, 0), _where_all_are_defined(operands))


def _folded(operation: Any, items: Sequence[Any], of_none: Any) -> Any:
    return reduce(operation, items) if items else np.array(of_none)


def _all(truths: Sequence[Any]) -> Any:
    return _folded(np.logical_and, truths, True)


def _all_equal(items: Sequence[Any]) -> Any:
    return _all([left == right for left, right in pairwise(items)])


_Operation: TypeAlias = Callable[[list[Any]], Any]

_CONNECTIVES: dict[str, _Operation] = {
    "not": lambda truths: np.logical_not(*truths),
    "and": _all,
    "or": lambda truths: _folded(np.logical_or, truths, False),
    "xor": lambda truths: _folded(np.logical_xor, truths, False),
    "iff": _all_equal,
    "imp": lambda truths: truths[0] <= truths[1],
}
_COMPARISONS: dict[str, _Operation] = {
    "eq": _all_equal,
    "ne": lambda items: _all([left != right for left, right in combinations(items, 2)]),
    "lt": lambda items: np.less(*items),
    "le": lambda items: np.less_equal(*items),
    "gt": lambda items: np.greater(*items),
    "ge": lambda items: np.greater_equal(*items),
}
_ARITHMETIC: dict[str, _Operation] = {
    "neg": lambda items: np.negative(*items),
    "abs": lambda items: np.abs(*items),
    # The small arrays come first, so that few operations are on large ones.
    "add": lambda items: _folded(np.add, sorted(items, key=np.size), 0),
    "mul": lambda items: _folded(np.multiply, sorted(items, key=np.size), 1),
    "sub": lambda items: np.subtract(*items),
    "dist": lambda items: np.abs(np.subtract(*items)),
    "min": lambda items: reduce(np.minimum, items),
    "max": lambda items: reduce(np.maximum, items),
}
_DIVISIONS: dict[str, Callable[[Any, Any], Any]] = {
    "floordiv": np.floor_divide,
    "floormod": np.mod,
    "div": _toward_zero,
    "mod": np.fmod,
}
_KNOWN = {"variable", "in", "if", "pow", *_CONNECTIVES, *_COMPARISONS, *_ARITHMETIC, *_DIVISIONS}
