"""Conditions on forms: required outright, or turned into a 0/1 form of their own."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from viadom.flat.builder import Builder
from viadom.flat.forms import MAGNITUDE_LIMIT, ONE, UNBOUNDED, ZERO, Form, scope_of
from viadom.flat.primitives import FALSE, TRUE
from viadom.models.index import Indices

#: A function is tabulated only over this many combinations, of this many variables.
_GRID_CELLS = 4096
_GRID_VARIABLES = 6
#: The most rows times values, which is its size in bits, of a table made under `Logic.most_cells`.
_TABLE_BITS = 1 << 29
#: A helper has at most this many values. A wider number is written in digits.
HELPER_VALUES = 1 << 15
_DIGIT_BASE = 1 << 10


class Logic:
    """Serves one user constraint: its helpers are shared with no other, so that it can be switched off."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        #: Whether comparisons are tabulated too. It pays when the whole condition then becomes one table.
        self.tabulating = False
        #: While it is set, functions are tabulated over this many combinations, if that is more than usual.
        self.most_cells = 0
        #: The helper that stands for each term on several variables.
        self._linearised: dict[tuple[tuple[int, ...], bytes], Form] = {}

    # Tabulating

    def is_small(self, variables: Collection[int]) -> bool:
        """Whether a function of these variables may be tabulated."""
        if len(variables) <= 1:
            return True
        if len(variables) > _GRID_VARIABLES:
            return False
        sizes = [self.builder.size(variable) for variable in variables]
        cells = math.prod(sizes)
        if cells <= _GRID_CELLS:
            return True
        return cells <= self.most_cells and cells * sum(sizes) <= _TABLE_BITS

    def tabulated(self, function: Callable[..., Any], *forms: Form) -> Form | None:
        """`function` applied to the `forms` for each combination of their variables, if those are few."""
        scope = scope_of(forms)
        if not self.is_small(scope):
            return None
        grids = [form.grid(scope) for form in forms]
        numbers = np.asarray(function(*grids), np.int64)
        least = int(numbers.min())
        if least == numbers.max():
            return Form.of(least)
        return Form(0, {scope: numbers})

    # Numbers on new variables

    def helper(self, numbers: Indices) -> Form:
        """A new variable that is one of the `numbers`."""
        return Form.on(self.builder.helper(len(numbers)), numbers)

    def unknown(self, low: int, high: int) -> Form:
        """A new number that can be anything from `low` to `high`, and perhaps more."""
        digits = [Form.of(low)]
        unit = 1
        span = high - low
        while span >= HELPER_VALUES:
            digits.append(self.helper(np.arange(_DIGIT_BASE) * unit))
            unit *= _DIGIT_BASE
            span //= _DIGIT_BASE
        digits.append(self.helper(np.arange(span + 1) * unit))
        return Form.total(digits)

    def linear(self, form: Form) -> Form:
        """The same number, with a helper standing for each function of several variables."""
        if form.is_linear:
            return form
        terms = [self._linear_term(scope, numbers) for scope, numbers in form.terms.items()]
        return Form.total([Form.of(form.constant), *terms])

    def _linear_term(self, scope: tuple[int, ...], numbers: Indices) -> Form:
        if len(scope) == 1:
            return Form.on(scope[0], numbers)
        key = (scope, numbers.tobytes())
        if key not in self._linearised:
            # A table has a row for each combination, which ends in the helper's value for it.
            outcomes, offsets = np.unique(numbers.ravel(), return_inverse=True)
            result = self.helper(outcomes)
            combinations = np.indices(numbers.shape).reshape(len(scope), -1)
            cells = np.vstack([combinations, offsets]).astype(np.int32)
            self.builder.add_table(scope + result.scope, cells)
            self._linearised[key] = result
        return self._linearised[key]

    def compact(self, form: Form) -> Form:
        """The same number on at most one variable or, if it is too wide for that, on a few digits."""
        if len(form.scope) <= 1:
            return form
        if self.tabulating:
            as_one_term = self.tabulated(lambda numbers: numbers, form)
            if as_one_term is not None:
                return self.linear(as_one_term)
        if len(form.terms) == 1:
            return self.linear(form)
        return self.copy(form)

    def copy(self, form: Form) -> Form:
        """The same number, on new variables."""
        if len(form.scope) <= 1:
            result = self.helper(np.unique(form.numbers))
        else:
            result = self.unknown(form.low, form.high)
        self.require_equal(form, result)
        return result

    # Conditions that must hold

    def require(self, form: Form, low: int = 1, high: int = UNBOUNDED, inside: bool = True) -> None:
        """`form` lies between `low` and `high` or, if not `inside`, does not. By default: a condition holds."""
        if not form.is_linear and self.is_small(form.scope):
            numbers = form.numbers
            is_between = (low <= numbers) & (numbers <= high)
            self.builder.add_grid(form.scope, is_between if inside else ~is_between)
        else:
            self._add_sum(form, low, high, TRUE if inside else FALSE)

    def require_equal(self, left: Form, right: Form) -> None:
        self.require(difference(left, right), 0, 0)

    def _add_sum(self, form: Form, low: int, high: int, literal: int) -> None:
        form = self.linear(form)
        terms = {scope[0]: numbers for scope, numbers in form.terms.items()}
        self.builder.add_sum(terms, low - form.constant, high - form.constant, literal)

    # Conditions as forms

    def within(self, form: Form, low: int, high: int = UNBOUNDED) -> Form:
        """The condition that `form` lies between `low` and `high`."""
        if high < max(low, form.low) or form.high < low:
            return ZERO
        if low <= form.low and form.high <= high:
            return ONE
        if self.tabulating or len(form.scope) == 1 or len(form.terms) == 1:
            result = self.tabulated(lambda numbers: (low <= numbers) & (numbers <= high), form)
            if result is not None:
                return result
        result = self.helper(np.arange(2))
        [variable] = result.scope
        self._add_sum(form, low, high, self.builder.takes(variable, 1))
        return result

    def equal(self, left: Form, right: Form) -> Form:
        return self.within(difference(left, right), 0, 0)

    def truth(self, form: Form) -> Form:
        """The condition that `form` is not 0."""
        if form.low >= 0 and form.high <= 1:
            return form
        return ~self.within(form, 0, 0)

    def any_of(self, conditions: Sequence[Form]) -> Form:
        if len(conditions) == 1:
            return conditions[0]
        return self.within(Form.total(conditions), 1)

    def all_of(self, conditions: Sequence[Form]) -> Form:
        if len(conditions) == 1:
            return conditions[0]
        return self.within(Form.total(conditions), len(conditions))


def difference(left: Form, right: Form) -> Form:
    """A form that is 0 exactly when `left` equals `right`."""
    has_strings = max(left.high, right.high) > MAGNITUDE_LIMIT
    if has_strings and len(left.scope) == 1 and len(right.scope) == 1:
        # Strings have huge numbers. Ranks are equal in the same cases, and easier on a solver.
        order = np.union1d(left.numbers, right.numbers)
        left = Form.on(left.scope[0], np.searchsorted(order, left.numbers))
        right = Form.on(right.scope[0], np.searchsorted(order, right.numbers))
    return left - right
