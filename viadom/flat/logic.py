"""Conditions on forms: required outright, or turned into a 0/1 form of their own."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from viadom.flat.builder import Builder
from viadom.flat.forms import MAGNITUDE_LIMIT, ONE, UNBOUNDED, ZERO, Form
from viadom.flat.primitives import FALSE, TRUE
from viadom.models.index import Indices

#: A function is tabulated only over this many combinations, of this many variables.
_GRID_CELLS, _GRID_VARIABLES = 4096, 6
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
        self._linearised: dict[tuple[tuple[int, ...], bytes], Form] = {}

    def is_small(self, variables: Sequence[int] | set[int]) -> bool:
        if len(variables) <= 1:
            return True
        if len(variables) > _GRID_VARIABLES:
            return False
        cells = math.prod(sizes := list(map(self.builder.size, variables)))
        return cells <= _GRID_CELLS or (cells <= self.most_cells and cells * sum(sizes) <= _TABLE_BITS)

    def tabulated(self, function: Callable[..., Any], *forms: Form) -> Form | None:
        """`function` applied to the `forms` for each combination of their variables, if those are few."""
        scope = tuple(sorted({variable for form in forms for variable in form.scope}))
        if not self.is_small(scope):
            return None
        numbers = np.asarray(function(*(form.grid(scope) for form in forms)), np.int64)
        least = int(numbers.min())
        return Form.of(least) if least == numbers.max() else Form(0, {scope: numbers})

    def helper(self, numbers: Indices) -> Form:
        return Form.on(self.builder.helper(len(numbers)), numbers)

    def unknown(self, low: int, high: int) -> Form:
        """A new number that can be anything from `low` to `high`, and perhaps more."""
        digits, unit, span = [Form.of(low)], 1, high - low
        while span >= HELPER_VALUES:
            digits.append(self.helper(np.arange(_DIGIT_BASE) * unit))
            unit, span = unit * _DIGIT_BASE, span // _DIGIT_BASE
        return Form.total([*digits, self.helper(np.arange(span + 1) * unit)])

    def linear(self, form: Form) -> Form:
        """The same number, with a helper standing for each function of several variables."""
        if form.is_linear:
            return form
        terms = (self._linear_term(scope, numbers) for scope, numbers in form.terms.items())
        return Form.total([Form.of(form.constant), *terms])

    def _linear_term(self, scope: tuple[int, ...], numbers: Indices) -> Form:
        if len(scope) == 1:
            return Form.on(scope[0], numbers)
        key = scope, numbers.tobytes()
        if key not in self._linearised:
            distinct, offsets = np.unique(numbers.ravel(), return_inverse=True)
            result = self._linearised[key] = self.helper(distinct)
            rows = np.vstack([np.indices(numbers.shape).reshape(len(scope), -1), offsets])
            self.builder.add_table(scope + result.scope, rows.astype(np.int32))
        return self._linearised[key]

    def compact(self, form: Form) -> Form:
        """The same number on at most one variable or, if it is too wide for that, on a few digits."""
        if len(form.scope) <= 1:
            return form
        if not self.tabulating or (result := self.tabulated(lambda numbers: numbers, form)) is None:
            result = form
        return self.linear(result) if len(result.terms) <= 1 else self.copy(form)

    def copy(self, form: Form) -> Form:
        """The same number, on new variables."""
        few = len(form.scope) <= 1
        result = self.helper(np.unique(form.numbers)) if few else self.unknown(form.low, form.high)
        self.require(*self.difference(form, result))
        return result

    def require(self, form: Form, low: int = 1, high: int = UNBOUNDED, inside: bool = True) -> None:
        """`form` lies between `low` and `high` or, if not `inside`, does not. By default: a condition holds."""
        if not form.is_linear and self.is_small(form.scope):
            numbers = form.numbers
            self.builder.add_grid(form.scope, ((low <= numbers) & (numbers <= high)) == inside)
        else:
            self._add_sum(form, low, high, TRUE if inside else FALSE)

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
        self._add_sum(form, low, high, 2 * (self.builder.first[result.scope[0]] + 1))
        return result

    def _add_sum(self, form: Form, low: int, high: int, literal: int) -> None:
        form = self.linear(form)
        terms = {scope[0]: numbers for scope, numbers in form.terms.items()}
        self.builder.add_sum(terms, low - form.constant, high - form.constant, literal)

    def difference(self, left: Form, right: Form) -> tuple[Form, int, int]:
        """A form and bounds that it meets exactly when `left` equals `right`."""
        if max(left.high, right.high) > MAGNITUDE_LIMIT and len(left.scope) == len(right.scope) == 1:
            # Strings have huge numbers. Ranks are equal in the same cases, and easier on a solver.
            order = np.union1d(left.numbers, right.numbers)
            left, right = (Form.on(x.scope[0], np.searchsorted(order, x.numbers)) for x in (left, right))
        return left - right, 0, 0

    def equal(self, left: Form, right: Form) -> Form:
        return self.within(*self.difference(left, right))

    def truth(self, form: Form) -> Form:
        return form if form.low >= 0 and form.high <= 1 else ~self.within(form, 0, 0)

    def any_of(self, conditions: Sequence[Form]) -> Form:
        return conditions[0] if len(conditions) == 1 else self.within(Form.total(conditions), 1)

    def all_of(self, conditions: Sequence[Form]) -> Form:
        return conditions[0] if len(conditions) == 1 else self.within(Form.total(conditions), len(conditions))
