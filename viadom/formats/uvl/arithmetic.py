"""Exact arithmetic on decimals and quotients, stated with the integers that a network has."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from viadom.errors import FormatError
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.integers import LARGEST
from viadom.models.builders.basic import all_of, any_of
from viadom.models.expressions import Expression
from viadom.models.operators import MIRRORED

#: Coefficients may pass `LARGEST` on their way, and cancel. This bounds the work that they can cause.
_MOST_BITS = 4096
_TOO_LARGE = "the numbers are too large, or have too many decimals: scaled to integers, they pass 2**52."


@dataclass(slots=True)
class Sum:
    """A constant, plus integer expressions with their coefficients."""

    constant: Fraction = Fraction(0)
    terms: dict[Expression, Fraction] = field(default_factory=dict)
    #: Its leaves and its depth when written out. A quotient repeats its parts, so these can outgrow the text.
    size: int = 1
    depth: int = 1

    def add(self, other: Sum) -> None:
        self.constant = _checked(self.constant + other.constant)
        for term, coefficient in other.terms.items():
            if total := _checked(self.terms.pop(term, 0) + coefficient):
                self.terms[term] = total
        self.size, self.depth = self.size + other.size, max(self.depth, other.depth)

    def times(self, factor: Fraction) -> Sum:
        terms = {term: _checked(own * factor) for term, own in self.terms.items()} if factor else {}
        return Sum(_checked(self.constant * factor), terms, self.size, self.depth)

    def in_integers(self) -> tuple[Fraction, list[Expression], int]:
        """A positive unit, and the terms and the constant as whole multiples of it."""
        numbers, scale = [self.constant, *self.terms.values()], 1
        for number in numbers:
            _checked(Fraction(scale := math.lcm(scale, number.denominator)))
        constant, *coefficients = whole = [
            number.numerator * scale // number.denominator for number in numbers
        ]
        # Coefficients stay as they are written, unless only dividing them makes them fit.
        common = math.gcd(*whole) if max(map(abs, whole)) > LARGEST else 1
        if max(map(abs, whole)) > LARGEST * common:
            raise FormatError(_TOO_LARGE)
        terms = [term if k == common else k // common * term for term, k in zip(self.terms, coefficients)]
        return Fraction(common, scale), terms, constant // common

    def compared(self, operator: str) -> Expression:
        """The condition that it stands to 0 as `operator` says."""
        _, terms, constant = self.in_integers()
        return Expression(operator, (_total(terms), -constant))


@dataclass(slots=True)
class Number:
    top: Sum
    #: None stands for 1.
    bottom: Sum | None = None
    #: It is undefined where one of these is 0.
    divisors: list[Sum] = field(default_factory=list)
    #: Whether `bottom` is known never to be negative.
    is_upright: bool = True


def constant(value: Fraction) -> Number:
    return Number(Sum(_checked(value)))


def weighted(terms: Iterable[tuple[Expression, Fraction]]) -> Sum:
    """The terms are distinct."""
    kept = {term: _checked(coefficient) for term, coefficient in terms if coefficient}
    return Sum(terms=kept, size=len(kept) + 1)


class Arithmetic:
    """Its operations may reuse their operands."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def total(self, numbers: list[Number]) -> Number:
        result = Number(Sum())
        # The plain ones come first, so that each is not multiplied by every divisor on its own.
        for number in sorted(numbers, key=lambda number: number.bottom is not None):
            if number.bottom is not None:
                result.top = self._product([result.top, number.bottom])
            result.top.add(self._product([number.top, result.bottom]))
            if number.bottom is not None:
                result.bottom = self._product([result.bottom, number.bottom])
            result.divisors += number.divisors
            result.is_upright &= number.is_upright
        return result

    def product(self, numbers: list[Number]) -> Number:
        bottoms = [number.bottom for number in numbers]
        return Number(
            self._product([number.top for number in numbers]),
            self._product(bottoms) if any(bottoms) else None,
            [divisor for number in numbers for divisor in number.divisors],
            all(number.is_upright for number in numbers),
        )

    def negative(self, number: Number) -> Number:
        return self.product([constant(Fraction(-1)), number])

    def inverse(self, number: Number) -> Number:
        top, bottom = number.top, number.bottom or Sum(Fraction(1))
        if top.terms:
            return Number(self._copy(bottom), top, [*number.divisors, top], is_upright=False)
        if not top.constant:
            raise FormatError("the constraint divides by 0.")
        return Number(bottom.times(1 / top.constant), None, number.divisors)

    def comparison(self, operator: str, left: Number, right: Number) -> Expression:
        """False where a divisor is 0."""
        difference = self.total([left, self.negative(right)])
        top, bottom = difference.top, difference.bottom
        if bottom is None or difference.is_upright or operator not in MIRRORED:
            holds = top.compared(operator)
        else:
            signs = (("gt", operator), ("lt", MIRRORED[operator]))
            holds = any_of(bottom.compared(sign) & top.compared(facing) for sign, facing in signs)
        defined = [self._copy(divisor).compared("ne") for divisor in difference.divisors]
        return all_of([*defined, holds]) if defined else holds

    def _copy(self, original: Sum) -> Sum:
        return self._product([original])

    def _product(self, given: Iterable[Sum | None]) -> Sum:
        """Always a new sum."""
        factor, variable = Fraction(1), []
        for each in filter(None, given):
            if each.terms:
                variable.append(each)
            else:
                factor = _checked(factor * each.constant)
        size = sum(each.size for each in variable)
        self._draft.spend("terms", size)
        if len(variable) < 2:
            return variable[0].times(factor) if variable else Sum(factor)
        operands = []
        for each in variable:
            unit, terms, constant = each.in_integers()
            factor = _checked(factor * unit)
            operands.append(_total([*terms, constant] if constant else terms))
        # Each product can put a sum and a coefficient around its operands.
        self._draft.source.require("nesting", depth := max(each.depth for each in variable) + 3)
        return Sum(
            terms={Expression("mul", tuple(operands)): factor} if factor else {}, size=size, depth=depth
        )


def _total(terms: Iterable[Expression | int]) -> Expression | int:
    listed = tuple(terms)
    return Expression("add", listed) if len(listed) > 1 else listed[0] if listed else 0


def _checked(number: Fraction) -> Fraction:
    if number.numerator.bit_length() + number.denominator.bit_length() > _MOST_BITS:
        raise FormatError(_TOO_LARGE)
    return number
