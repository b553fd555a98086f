"""States a global constraint whole, for a back end that takes it.

Each function brings its constraint into the plain shape that `Global` promises, with ordinary primitives for the rest.
Where it cannot, or the back end does not take the constraint, it adds nothing and returns `False` or `None`. The
caller then decomposes.

A function of numbers becomes a global on a new number, its result. That global is total: whatever the operands are,
some result meets it. So it may be required even where the function stands under a negation.
"""

from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from viadom.flat.forms import ONE, Form, scope_of
from viadom.flat.logic import HELPER_VALUES, Logic
from viadom.flat.primitives import GLOBAL_MAGNITUDE, Number
from viadom.models.builders.paths import Automaton

Forms = Sequence[Form]


def _is_taken(logic: Logic, name: str, *lists: Forms) -> bool:
    if any(form.magnitude > GLOBAL_MAGNITUDE for form in chain(*lists)):
        return False
    return logic.builder.keeps(name)


def _add(logic: Logic, name: str, *lists: Forms, constants: tuple[Any, ...] = ()) -> None:
    operands = tuple(tuple(_number(logic.linear(form)) for form in forms) for forms in lists)
    logic.builder.add_global(name, operands, constants)


def _number(form: Form) -> Number:
    weights = tuple(form.terms[(variable,)] for variable in form.scope)
    return Number(form.constant, form.scope, weights)


def _fits_one_variable(form: Form) -> bool:
    """Whether `Logic.compact` needs no digits for it."""
    return len(form.scope) <= 1 or form.width < HELPER_VALUES


# Constraints


def _no_overlap(logic: Logic, origins: Sequence[Forms], lengths: Sequence[Forms], zero_ignored: bool) -> bool:
    if not origins or len(origins[0]) not in (1, 2):
        return False
    if any(length.low < 0 for length in chain(*lengths)):
        return False
    name = "no_overlap" if len(origins[0]) == 1 else "no_overlap_2d"
    if not _is_taken(logic, name, *origins, *lengths):
        return False
    present = [ONE] * len(origins)
    if zero_ignored:
        present = [logic.all_of([logic.within(length, 1) for length in box]) for box in lengths]
    _add(logic, name, *zip(*origins), *zip(*lengths), present)
    return True


def _cumulative(logic: Logic, origins: Forms, lengths: Forms, heights: Forms, limit: Form) -> bool:
    if any(form.low < 0 for form in chain(lengths, heights)):
        return False
    if not _is_taken(logic, "cumulative", origins, lengths, heights, [limit]):
        return False
    logic.require(limit, 0)
    _add(logic, "cumulative", origins, lengths, heights, [limit])
    return True


def _circuit(logic: Logic, successors: Forms, size: Form | None) -> bool:
    if not successors or not all(map(_fits_one_variable, successors)):
        return False
    if not _is_taken(logic, "circuit", successors):
        return False
    successors = [logic.compact(successor) for successor in successors]
    members = []
    for node, successor in enumerate(successors):
        logic.require(successor, 0, len(successors) - 1)
        members.append(~logic.within(successor, node, node))
    logic.require(Form.total(members), 1)
    if size is not None:
        logic.require_equal(Form.total(members), size)
    _add(logic, "circuit", successors)
    return True


def _channel(logic: Logic, items: Forms, inverse: Forms) -> bool:
    if not items or len(items) != len(inverse):
        return False
    if not _is_taken(logic, "inverse", items, inverse):
        return False
    _add(logic, "inverse", items, inverse)
    return True


def _regular(logic: Logic, items: Forms, automaton: Automaton) -> bool:
    states: dict[Hashable, int] = {automaton.start: 0}
    targets: dict[tuple[int, int], int] = {}
    for state, label, target in automaton.transitions:
        # No item is a string, or so large.
        if isinstance(label, str) or abs(label) > GLOBAL_MAGNITUDE:
            continue
        tail = states.setdefault(state, len(states))
        head = states.setdefault(target, len(states))
        is_deterministic = targets.setdefault((tail, label), head) == head
        if not is_deterministic:
            return False
    finals = tuple(number for state, number in states.items() if state in automaton.finals)
    if not (items and targets and finals):
        return False
    if not _is_taken(logic, "regular", items):
        return False
    transitions = tuple((tail, label, head) for (tail, label), head in targets.items())
    _add(logic, "regular", items, constants=(transitions, finals))
    return True


#: By the user's operator. Each takes the logic and the operator's operands, with a form for each number.
CONSTRAINTS: dict[str, Callable[..., bool]] = {
    "no_overlap": _no_overlap,
    "cumulative": _cumulative,
    "circuit": _circuit,
    "channel": _channel,
    "regular": _regular,
    "mdd": _regular,
}


def xor(logic: Logic, truths: Forms) -> None:
    """For a back end that takes it."""
    _add(logic, "xor", truths)


# Functions. One of a single variable is just another list of weights, so it needs no global.


def maximum(logic: Logic, forms: Forms, low: int, high: int) -> Form | None:
    """The result lies between `low` and `high`."""
    if len(scope_of(forms)) <= 1 or not _is_taken(logic, "maximum", forms):
        return None
    result = logic.unknown(low, high)
    _add(logic, "maximum", forms, [result])
    return result


def element(logic: Logic, options: Forms, position: Form) -> Form | None:
    """`options[position]`; the nearest option, where the position is out of range."""
    if position.width == 0 or len(scope_of([position, *options])) <= 1:
        return None
    is_in_range = position.low >= 0 and position.high < len(options)
    if not (is_in_range or _fits_one_variable(position)):
        return None
    if not _is_taken(logic, "element", options, [position]):
        return None
    if not is_in_range:
        position = _clipped(logic.compact(position), len(options) - 1)
    if all(len(option.scope) <= 1 for option in options):
        result = logic.helper(np.unique(np.concatenate([np.ravel(option.numbers) for option in options])))
    else:
        result = logic.unknown(min(option.low for option in options), max(option.high for option in options))
    _add(logic, "element", options, [position], [result])
    return result


def _clipped(position: Form, last: int) -> Form:
    numbers = np.clip(position.numbers, 0, last)
    if not position.scope:
        return Form.of(int(numbers))
    return Form.on(position.scope[0], numbers)


def product(logic: Logic, left: Form, right: Form) -> Form | None:
    corners = [one * other for one in (left.low, left.high) for other in (right.low, right.high)]
    if len(scope_of([left, right])) <= 1 or max(map(abs, corners)) > GLOBAL_MAGNITUDE:
        return None
    if not _is_taken(logic, "product", [left, right]):
        return None
    result = logic.unknown(min(corners), max(corners))
    _add(logic, "product", [left, right], [result])
    return result


def division(logic: Logic, dividend: Form, divisor: Form, floor: bool) -> tuple[Form, Form] | None:
    """The global rounds toward zero, which is rounding down unless the dividend is negative."""
    if divisor.low < 1 or (floor and dividend.low < 0):
        return None
    if len(scope_of([dividend, divisor])) <= 1 or not _is_taken(logic, "division", [dividend, divisor]):
        return None
    below = max(-dividend.low, 0)
    above = max(dividend.high, 0)
    quotient = logic.unknown(-(below // divisor.low), above // divisor.low)
    remainder = logic.unknown(-min(below, divisor.high - 1), min(above, divisor.high - 1))
    _add(logic, "division", [dividend, divisor], [quotient, remainder])
    return quotient, remainder
