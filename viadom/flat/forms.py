"""What an expression becomes on its way to primitives: a sum of functions of a few variables each."""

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
        constant, terms = 0, dict[tuple[int, ...], Indices]()
        for form in forms:
            constant += form.constant
            for scope, numbers in form.terms.items():
                terms[scope] = terms[scope] + numbers if scope in terms else numbers
        return Form(constant, terms)

    @cached_property
    def scope(self) -> tuple[int, ...]:
        return tuple(sorted({variable for scope in self.terms for variable in scope}))

    @cached_property
    def low(self) -> int:
        return self.constant + sum(int(numbers.min()) for numbers in self.terms.values())

    @cached_property
    def high(self) -> int:
        return self.constant + sum(int(numbers.max()) for numbers in self.terms.values())

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)

    @property
    def is_linear(self) -> bool:
        """Whether each term is a function of one variable."""
        return all(len(scope) == 1 for scope in self.terms)

    def grid(self, scope: tuple[int, ...]) -> Indices:
        """Its value for each combination of the variables in `scope`. An axis that it ignores has length 1."""
        result = np.full((1,) * len(scope), self.constant, np.int64)
        for variables, numbers in self.terms.items():
            lengths = dict(zip(variables, numbers.shape))
            result = result + numbers.reshape([lengths.get(variable, 1) for variable in scope])
        return result

    @property
    def numbers(self) -> Indices:
        """Its value for each combination of its own variables."""
        return self.grid(self.scope)

    def __add__(self, other: Form) -> Form:
        return Form.total([self, other])

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    def __mul__(self, factor: int) -> Form:
        terms = {scope: numbers * factor for scope, numbers in self.terms.items()} if factor else {}
        return Form(self.constant * factor, terms)

    def __invert__(self) -> Form:
        """The negation of a condition."""
        return ONE - self


ZERO, ONE = Form.of(0), Form.of(1)
