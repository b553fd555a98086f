"""An amount that a formula gives, perhaps under a condition."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import floor, gcd, prod

from viadom.errors import ModelError, shortened
from viadom.models.builders.basic import if_then_else
from viadom.models.classes import first_members, partitions_by_expression
from viadom.models.evaluation import is_true, number_of
from viadom.models.expressions import Expression, Predicate, applied, nodes
from viadom.models.money import Money, as_money, from_units, in_units, places_of
from viadom.models.tabulation import Tabulator, axes
from viadom.models.validation import Validator
from viadom.models.values import Value

_MOST_PLACES = 9
#: To see that a charge never divides by 0, at most this many combinations are tried.
_MOST_TRIED = 1 << 24
#: The solvers take no larger number within a formula.
_LARGEST_STEP = 1 << 52


@dataclass(frozen=True, eq=False, repr=False)
class Charge:
    """It adds `amount / divisor` to the price of a product, `when` a condition holds.

    The quotient is exact, and is then rounded to `places` decimals. A half is rounded away from zero.

    >>> from viadom import Variable
    >>> area = Variable("width") * Variable("height")
    >>> Charge("Glass", 85 * area, divisor=1_000_000).cost_of({"width": 1001, "height": 1000})
    Decimal('85.09')
    """

    #: What the quote calls it.
    label: str
    amount: Money | Expression
    when: Expression | None = None
    #: Its article number.
    sku: str = ""
    divisor: int | Expression = 1
    places: int = 2

    def __post_init__(self) -> None:
        if not isinstance(self.label, str) or not isinstance(self.sku, str):
            raise ModelError(
                f"The label and the sku of a charge are texts, not {self.label!r} and {self.sku!r}."
            )
        if not isinstance(self.amount, Expression):
            object.__setattr__(self, "amount", as_money(self.amount))
        if not isinstance(self.when, Expression | None):
            raise ModelError(f"In {self}, `when` must be a condition on variables, not {self.when!r}.")
        if not isinstance(self.divisor, Expression) and not (type(self.divisor) is int and self.divisor):
            raise ModelError(f"In {self}, the divisor must be an expression or an integer other than 0.")
        if type(self.places) is not int or not 0 <= self.places <= _MOST_PLACES:
            raise ModelError(f"In {self}, `places` must be from 0 to {_MOST_PLACES}, not {self.places!r}.")

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return Predicate(applied("and", self.amount, self.divisor, self.when)).scope

    def applies_to(self, assignment: Mapping[str, Value]) -> bool:
        return self.when is None or is_true(self.when, assignment)

    def cost_of(self, assignment: Mapping[str, Value]) -> Money:
        if not self.applies_to(assignment):
            return 0
        try:
            exact = Fraction(number_of(self.amount, assignment)) / number_of(self.divisor, assignment)
        except ArithmeticError:
            raise ModelError(f"For this product, {self} divides by 0.") from None
        units = floor(abs(exact) * 10**self.places + Fraction(1, 2))
        return as_money(from_units(units if exact >= 0 else -units, self.places))

    def __repr__(self) -> str:
        return f"the charge {shortened(self.label, 60)!r}"


def places_needed(charge: Charge) -> int:
    """Those of its finest amount, or more."""
    if _is_fixed(charge):
        return places_of(fixed_amount(charge))
    if isinstance(charge.divisor, int):
        for places in range(charge.places):
            if isinstance(charge.amount, Expression) and 10**places % charge.divisor == 0:
                return places
    return charge.places


def fixed_amount(charge: Charge) -> Money:
    """Of a charge with no formula, where it applies."""
    return Charge(charge.label, charge.amount, None, "", charge.divisor, charge.places).cost_of({})


def charge_in_units(charge: Charge, places: int) -> Expression:
    """What it adds, in units of this decimal place. That is at least as fine as `places_needed`."""
    units: Expression | int
    if _is_fixed(charge):
        units = in_units(fixed_amount(charge), places)
    else:
        rounded_to = places_needed(charge)
        units = _times(_rounded(charge, rounded_to), 10 ** (places - rounded_to))
    if charge.when is None:
        return applied("add", units)
    return if_then_else(charge.when, units, 0)


def require_fit(charge: Charge, validator: Validator, tabulator: Tabulator) -> None:
    """It names only what the network has, and has an amount for every combination of values."""
    units = charge_in_units(charge, places_needed(charge))
    validator.check((units >= 0).named(charge.label))
    if any(tabulator.bounds(node).magnitude > _LARGEST_STEP for node in nodes(units)):
        raise ModelError(
            f"The numbers within {charge} could pass 2**52. Use larger units, or fewer decimals in its factors "
            "and in the attributes that it reads."
        )
    if not tabulator.can_work_out(units):
        raise ModelError(f"A global constraint cannot stand in {charge}. Use arithmetic and conditions.")
    if _may_be_undefined(units, tabulator):
        raise ModelError(
            f"It is possible that {charge} divides by 0. Give it a condition that rules that out."
        )


def _is_fixed(charge: Charge) -> bool:
    return not isinstance(charge.amount, Expression) and not isinstance(charge.divisor, Expression)


def _rounded(charge: Charge, places: int) -> Expression:
    """n / d is (2n + d) // 2d for positive numbers. The sign is put back afterwards."""
    dividend: Expression
    scale = Fraction(10**places)
    if isinstance(charge.amount, Expression):
        dividend = charge.amount
    else:
        dividend = applied("add", 1)
        scale *= Fraction(charge.amount)
    if isinstance(charge.divisor, Expression):
        dividend = _times(dividend, scale.numerator)
        divisor = _times(charge.divisor, scale.denominator)
        size = (2 * abs(dividend) + abs(divisor)) // (2 * abs(divisor))
        return if_then_else((dividend < 0).iff(divisor < 0), size, -size)
    scale /= charge.divisor
    if scale.denominator == 1:
        return _times(dividend, scale.numerator)
    # "div" rounds toward zero, so half the divisor is added away from zero. One division serves both signs.
    doubling = 2 // gcd(2, scale.denominator)
    dividend = _times(dividend, scale.numerator * doubling)
    half = scale.denominator * doubling // 2
    return applied("div", applied("add", dividend, if_then_else(dividend < 0, -half, half)), 2 * half)


def _times(expression: Expression, factor: int) -> Expression:
    return expression if factor == 1 else expression * factor


def _may_be_undefined(units: Expression, tabulator: Tabulator) -> bool:
    if not any(_is_risky(node, tabulator) for node in nodes(units)):
        return False
    partitions = partitions_by_expression(units, tabulator)
    members = {name: first_members(partition) for name, partition in partitions.items()}
    if prod(map(len, members.values())) > _MOST_TRIED:
        return True
    is_defined = tabulator.numbers(units, axes(members)).is_defined
    return is_defined is not None and not is_defined.all()


def _is_risky(node: Expression, tabulator: Tabulator) -> bool:
    if node.operator == "pow":
        return tabulator.bounds(node.operands[1]).low < 0
    if node.operator in ("div", "mod", "floordiv", "floormod"):
        low, high = tabulator.bounds(node.operands[1])
        return low <= 0 <= high
    return False
