"""What an expression becomes on its way to primitives: a sum of functions of a few variables each.

Over domains of 0, 1 and 2, the expression `2 * x - y + 5` is the constant 5, the term [0, 2, 4] on x, and the term
[0, -1, -2] on y. A term lists a number for each value, so `x * x` and `x == 1` are terms on x just as `2 * x` is.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viadom.errors import ModelError
from viadom.models.index import Indices

#: No number may be larger than this, so that sums of many of them still fit in 64 bits.
MAGNITUDE_LIMIT = 1 << 52
#: Strings are numbered from here, out of reach of every integer.
FIRST_STRING = 1 << 53
#: A bound that no form reaches.
UNBOUNDED = 1 << 62


def require_in_range(magnitude: int) -> None:
    if abs(magnitude) > MAGNITUDE_LIMIT:
        raise ModelError("It can reach numbers beyond 2**52. Scale its values or coefficients down.")


@dataclass(frozen=True, eq=False)
class Form:
    """`constant` plus the `terms`. A condition is a form that is 0 or 1."""

    constant: int
    #: For each tuple of variables, in ascending order: a number for each combination of their values.
    terms: dict[tuple[int, ...], Indices]

    @staticmethod
    def of(constant: int) -> Form:
        return Form(constant, {})

    @staticmethod
    def on(variable: int, numbers: Indices) -> Form:
        return Form(0, {(variable,): numbers})

    @staticmethod
    def total(forms: Iterable[Form]) -> Form:
        constant = 0
        terms: dict[tuple[int, ...], Indices] = {}
        for form in forms:
            constant += form.constant
            for scope, numbers in form.terms.items():
                if scope in terms:
                    terms[scope] = terms[scope] + numbers
                else:
                    terms[scope] = numbers
        return Form(constant, terms)

    @cached_property
    def scope(self) -> tuple[int, ...]:
        return tuple(sorted({variable for scope in self.terms for variable in scope}))

    @cached_property
    def low(self) -> int:
        """It is never less than this. Where terms share a variable, it may never be as little."""
        return self.constant + sum(int(numbers.min()) for numbers in self.terms.values())

    @cached_property
    def high(self) -> int:
        return self.constant + sum(int(numbers.max()) for numbers in self.terms.values())

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)

    @property
    def width(self) -> int:
        return self.high - self.low

    @property
    def is_linear(self) -> bool:
        """Whether each term is a function of one variable."""
        return all(len(scope) == 1 for scope in self.terms)

    def grid(self, scope: tuple[int, ...]) -> Indices:
        """Its value for each combination of the variables in `scope`. An axis that it ignores has length 1."""
        result = np.full((1,) * len(scope), self.constant, np.int64)
        for variables, numbers in self.terms.items():
            lengths = dict(zip(variables, numbers.shape))
            shape = [lengths.get(variable, 1) for variable in scope]
            result = result + numbers.reshape(shape)
        return result

    @property
    def numbers(self) -> Indices:
        """Its value for each combination of its own variables."""
        return self.grid(self.scope)

    def __add__(self, other: Form) -> Form:
        return Form.total([self, other])

    def __sub__(self, other: Form) -> Form:
        return self + -other

    def __neg__(self) -> Form:
        return self * -1

    def __mul__(self, factor: int) -> Form:
        if factor == 0:
            return ZERO
        terms = {scope: numbers * factor for scope, numbers in self.terms.items()}
        return Form(self.constant * factor, terms)

    def __invert__(self) -> Form:
        """The negation of a condition."""
        return ONE - self


ZERO = Form.of(0)
ONE = Form.of(1)


def scope_of(forms: Iterable[Form]) -> tuple[int, ...]:
    """The variables of all these forms, in ascending order."""
    return tuple(sorted({variable for form in forms for variable in form.scope}))
