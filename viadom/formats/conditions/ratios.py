"""Exact arithmetic on fractions, whose numerators and divisors are expressions on integers.

Constant factors are gathered in one `Fraction`, so they cancel and the integers stay small. No sum and no function is
ever multiplied out, so a part that reads one variable stays an expression of its own. Arithmetic on plain integers
comes back just as it was written.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import gcd, lcm, prod
from typing import NamedTuple, TypeAlias

from viadom.errors import InputError
from viadom.models.evaluation import number_of
from viadom.models.expressions import Expression, Variable, applied, nodes

Integer: TypeAlias = Expression | int

#: Each term of a sum is multiplied by all that it lacks.
_MOST_DIVISORS = 30


class Ratio(NamedTuple):
    """`scale * top`, divided by each of the `divisors`. Those are positive for all values."""

    top: Integer
    scale: Fraction = Fraction(1)
    divisors: tuple[Expression, ...] = ()

    @property
    def is_plain(self) -> bool:
        return self.scale == 1 and not self.divisors


ONE = Ratio(1)


def constant(number: Fraction) -> Ratio:
    return Ratio(number.numerator) if number.denominator == 1 else Ratio(1, number)


def constant_in(ratio: Ratio) -> Fraction | None:
    scale, factors = _factored(ratio)
    return None if factors or ratio.divisors else scale


def reduced(ratio: Ratio) -> Ratio:
    """With the constant factors of its top in its scale."""
    scale, factors = _factored(ratio)
    return Ratio(_multiplied(factors, 1), scale, ratio.divisors)


def as_fraction(ratio: Ratio) -> tuple[Integer, Integer]:
    """The numerator, and the divisor, which is positive."""
    if ratio.is_plain:
        return ratio.top, 1
    scale, factors = _factored(ratio)
    return _multiplied(factors, scale.numerator), _multiplied(ratio.divisors, scale.denominator)


def aligned(ratios: Sequence[Ratio]) -> tuple[tuple[Integer, ...], Ratio]:
    """Each as a whole number of one unit, and that unit, which is positive."""
    if all(ratio.is_plain for ratio in ratios):
        return tuple(ratio.top for ratio in ratios), ONE
    by_id = {id(divisor): divisor for ratio in ratios for divisor in ratio.divisors}
    common: Counter[int] = Counter()
    for ratio in ratios:
        common |= Counter(map(id, ratio.divisors))
    if common.total() > _MOST_DIVISORS:
        raise InputError(f"More than {_MOST_DIVISORS} divisors that are not constant meet here. Use fewer.")
    factored = list(map(_factored, ratios))
    unit = common_unit([scale for scale, _ in factored])
    tops = []
    for ratio, (scale, factors) in zip(ratios, factored):
        lacking = common - Counter(map(id, ratio.divisors))
        tops.append(_multiplied([*factors, *map(by_id.__getitem__, lacking.elements())], int(scale / unit)))
    return tuple(tops), Ratio(1, unit, tuple(map(by_id.__getitem__, common.elements())))


def common_unit(numbers: Sequence[Fraction]) -> Fraction:
    """The largest positive number of which each is a whole multiple."""
    numerator = gcd(*(number.numerator for number in numbers))
    return Fraction(numerator or 1, lcm(*(number.denominator for number in numbers)))


def product(ratios: Sequence[Ratio]) -> Ratio:
    if all(ratio.is_plain for ratio in ratios):
        return Ratio(applied("mul", *(ratio.top for ratio in ratios)))
    factored = list(map(_factored, ratios))
    top = _multiplied([factor for _, factors in factored for factor in factors], 1)
    scale = prod((scale for scale, _ in factored), start=Fraction(1))
    return Ratio(top, scale, tuple(divisor for ratio in ratios for divisor in ratio.divisors))


def inverse(ratio: Ratio, size: Expression | None = None, sign: Integer = 1) -> Ratio:
    """Of a reduced ratio. Its top is `sign * size`, unless it is 1."""
    factors = [*ratio.divisors, sign] if isinstance(sign, Expression) else list(ratio.divisors)
    return Ratio(_multiplied(factors, 1), 1 / ratio.scale, () if size is None else (size,))


def power(base: Ratio, exponent: int) -> Ratio:
    return Ratio(applied("pow", base.top, exponent), base.scale**exponent, base.divisors * exponent)


def chosen(test: Integer, then: Ratio, otherwise: Ratio) -> Ratio:
    """A divisor stays within its own branch, where the test may keep it from being 0."""
    tops, unit = aligned([then._replace(divisors=()), otherwise._replace(divisors=())])
    top = applied("if", test, *tops)
    if not then.divisors and not otherwise.divisors:
        return unit._replace(top=top)
    divisor = applied("if", test, _multiplied(then.divisors, 1), _multiplied(otherwise.divisors, 1))
    return Ratio(top, unit.scale, (divisor,))


def floor(ratio: Ratio) -> Ratio:
    numerator, divisor = as_fraction(ratio)
    return Ratio(numerator if _is_one(divisor) else applied("floordiv", numerator, divisor))


def ceiling(ratio: Ratio) -> Ratio:
    numerator, divisor = as_fraction(ratio)
    if _is_one(divisor):
        return Ratio(numerator)
    return Ratio(applied("floordiv", applied("add", numerator, divisor - 1), divisor))


def rounded(ratio: Ratio, places: int, can_be_negative: bool) -> Ratio:
    """A half goes away from zero. For n >= 0, n / d rounds to (n + d // 2) // d."""
    unit = Fraction(10) ** -places
    numerator, divisor = as_fraction(ratio._replace(scale=ratio.scale / unit))
    if _is_one(divisor):
        return ratio
    if not can_be_negative:
        return Ratio(applied("floordiv", applied("add", numerator, divisor // 2), divisor), unit)
    size = applied("floordiv", applied("add", applied("abs", numerator), divisor // 2), divisor)
    return Ratio(applied("mul", sign_of(numerator), size), unit)


def sign_of(integer: Integer) -> Expression:
    """-1 or 1."""
    return applied("if", applied("lt", integer, 0), -1, 1)


def _is_one(integer: Integer) -> bool:
    return isinstance(integer, int) and integer == 1


def _factored(ratio: Ratio) -> tuple[Fraction, list[Expression]]:
    """Its constant factor, and the other factors of its top."""
    scale = ratio.scale
    factors = []
    pending = [ratio.top]
    while pending:
        factor = pending.pop()
        if isinstance(factor, Expression) and factor.operator == "mul":
            pending.extend(reversed(factor.operands))
        elif (number := _worked_out(factor)) is not None:
            scale *= number
        elif isinstance(factor, Expression):
            factors.append(factor)
    return scale, factors


def _worked_out(integer: Integer) -> int | None:
    if not any(isinstance(node, Variable) for node in nodes(integer)):
        with suppress(ArithmeticError):
            return int(number_of(integer, {}))
    return None


def _multiplied(factors: Sequence[Expression], number: int) -> Integer:
    if not factors:
        return number
    if number != 1:
        return applied("mul", *factors, number)
    return factors[0] if len(factors) == 1 else applied("mul", *factors)
