"""The plain evaluator: what each constraint means. It shares no code with any back end.

A division by zero, a negative exponent and a position out of range are undefined. The nearest
condition around an undefined number is false; the branch of an `if` that is not taken does not count.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from viadom.errors import ModelError
from viadom.models.catalogue import Automaton
from viadom.models.constraints import STAR, Clause, Constraint, Predicate, Table
from viadom.models.expressions import CONNECTIVES, FUNCTIONS, Expression, Value, Variable

_Assignment = Mapping[str, Value]
Numbers = Sequence[int]


def satisfies(assignment: _Assignment, constraint: Constraint) -> bool:
    if isinstance(constraint, Table):
        return _has_row(constraint, assignment) != constraint.forbidden
    if isinstance(constraint, Clause):
        return any((assignment[name] == value) == equal for name, value, equal in constraint.literals)
    assert isinstance(constraint, Predicate)
    return _is_true(constraint.expression, assignment)


def _has_row(table: Table, assignment: _Assignment) -> bool:
    rows = np.arange(len(table.relation))
    for name, values, column in zip(table.columns, table.relation.values, table.relation.codes):
        cells = column[rows]
        code = values.index(assignment[name]) if assignment[name] in values else STAR
        rows = rows[(cells == code) | (cells == STAR)]
    return len(rows) > 0


def _is_true(operand: Any, assignment: _Assignment) -> bool:
    try:
        return _evaluate(operand, assignment) != 0
    except ArithmeticError:
        return False


def _evaluate(operand: Any, assignment: _Assignment) -> Any:
    if isinstance(operand, Variable):
        return assignment[operand.name]
    if isinstance(operand, tuple):
        return tuple(_evaluate(item, assignment) for item in operand)
    if not isinstance(operand, Expression):
        return operand
    name, operands = operand.operator, operand.operands
    if name == "if":
        return _evaluate(operands[1 if _is_true(operands[0], assignment) else 2], assignment)
    if name in CONNECTIVES:
        return int(_MEANINGS[name](*[_is_true(item, assignment) for item in operands]))
    if name in FUNCTIONS:
        return _MEANINGS[name](*_evaluate(operands, assignment))
    try:
        return int(_MEANINGS[name](*_evaluate(operands, assignment)))
    except ArithmeticError:
        return 0


def _div(dividend: int, divisor: int) -> int:
    """Rounds toward zero, as XCSP3 does."""
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def _pow(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ArithmeticError
    if abs(base) > 1 and exponent * base.bit_length() > 1 << 16:
        raise ModelError("A power is too large to work out. Use smaller bases or exponents.")
    return base**exponent


def _element(items: Sequence[Value], position: int) -> Value:
    if not 0 <= position < len(items):
        raise ArithmeticError
    return items[position]


def _is_member(item: Value, members: frozenset[Value] | range) -> bool:
    # A range would compare a string with each of its numbers in turn.
    return not (isinstance(item, str) and isinstance(members, range)) and item in members


def _all_different(items: Sequence[Any], excepting: Any = ()) -> bool:
    counted = [item for item in items if item not in excepting]
    return len(set(counted)) == len(counted)


def _in_order(left: Any, right: Any, increasing: bool, strict: bool) -> bool:
    return not strict if left == right else (left < right) == increasing


def _ordered(items: Numbers, gaps: Numbers, *order: bool) -> bool:
    return all(_in_order(left + gap, right, *order) for (left, right), gap in zip(pairwise(items), gaps))


def _precedence(items: Sequence[Value], values: Sequence[Value], covered: bool) -> bool:
    by_first_occurrence = tuple(dict.fromkeys(item for item in items if item in values))
    return by_first_occurrence == (values if covered else values[: len(by_first_occurrence)])


def _cardinality(items: Sequence[Value], values: Sequence[Value], times: Sequence[Any], closed: bool) -> bool:
    allowed = [number if isinstance(number, range) else [number] for number in times]
    counts_hold = all(items.count(value) in numbers for value, numbers in zip(values, allowed))
    return counts_hold and (not closed or set(items) <= set(values))


def _channel(items: Numbers, inverse: Numbers) -> bool:
    return all(0 <= item < len(inverse) and inverse[item] == position for position, item in enumerate(items))


def _no_overlap(origins: Sequence[Numbers], lengths: Sequence[Numbers], zero_ignored: bool) -> bool:
    boxes = [list(zip(*box)) for box in zip(origins, lengths) if not (zero_ignored and 0 in box[1])]
    return all(
        any(a + a_length <= b or b + b_length <= a for (a, a_length), (b, b_length) in zip(one, other))
        for one, other in combinations(boxes, 2)
    )


def _cumulative(origins: Numbers, lengths: Numbers, heights: Numbers, limit: int) -> bool:
    tasks = list(zip(origins, lengths, heights))
    moments = {moment for origin, length, _ in tasks for moment in (origin, origin + length)}
    loads = (sum(height for origin, length, height in tasks if 0 <= now - origin < length) for now in moments)
    return max(loads, default=0) <= limit


def _bin_packing(bins: Numbers, sizes: Numbers, bounds: int | Numbers, exact: bool) -> bool:
    def load(number: int) -> int:
        return sum(size for chosen, size in zip(bins, sizes) if chosen == number)

    if isinstance(bounds, int):
        return all(load(number) <= bounds for number in bins)
    fits = operator.eq if exact else operator.le
    exist = all(0 <= number < len(bounds) for number in bins)
    return exist and all(fits(load(number), bound) for number, bound in enumerate(bounds))


def _knapsack(amounts: Numbers, weights: Numbers, profits: Numbers, capacity: int, goal: int) -> bool:
    weight, profit = (sum(map(operator.mul, amounts, factors)) for factors in (weights, profits))
    return weight <= capacity and profit >= goal


def _circuit(successors: Numbers, size: int | None) -> bool:
    members = [node for node, successor in enumerate(successors) if node != successor]
    if not members or sorted(successors) != list(range(len(successors))):
        return False
    tour = [members[0]]
    while successors[tour[-1]] != tour[0]:
        tour.append(successors[tour[-1]])
    return len(tour) == len(members) and size in (None, len(tour))


def _accepts(items: Sequence[Value], automaton: Automaton) -> bool:
    states = {automaton.start}
    for item in items:
        states = {to for state, value, to in automaton.transitions if state in states and value == item}
    return bool(states & automaton.finals)


_MEANINGS: dict[str, Callable[..., Any]] = {
    "neg": operator.neg,
    "abs": abs,
    "add": lambda *terms: sum(terms),
    "sub": operator.sub,
    "mul": lambda *factors: math.prod(factors),
    "div": _div,
    "mod": lambda dividend, divisor: dividend - divisor * _div(dividend, divisor),
    "floordiv": operator.floordiv,
    "floormod": operator.mod,
    "pow": _pow,
    "dist": lambda left, right: abs(left - right),
    "min": lambda *items: min(items),
    "max": lambda *items: max(items),
    "element": _element,
    "count": lambda items, values: sum(item in values for item in items),
    "n_values": lambda items, excepting: len(set(items) - excepting),
    "eq": lambda *items: len(set(items)) <= 1,
    "ne": lambda *items: _all_different(items),
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "in": _is_member,
    "not": operator.not_,
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "xor": lambda *truths: sum(truths) % 2,
    "iff": lambda *truths: len(set(truths)) <= 1,
    "imp": lambda premise, conclusion: conclusion or not premise,
    "all_different": _all_different,
    "all_different_rows": _all_different,
    "all_equal": lambda items: len(set(items)) <= 1,
    "ordered": _ordered,
    "lex": lambda rows, *order: all(_in_order(left, right, *order) for left, right in pairwise(rows)),
    "precedence": _precedence,
    "cardinality": _cardinality,
    "channel": _channel,
    "no_overlap": _no_overlap,
    "cumulative": _cumulative,
    "bin_packing": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "regular": _accepts,
    "mdd": _accepts,
    "instantiation": operator.eq,
}
