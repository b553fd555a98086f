"""Non-linear operations on forms.

Each is tabulated where its variables have few combinations. Otherwise it is stated with helpers
and sums, whose size grows with the domains and not with their product. All are total: the caller
rules out the cases in which the user's operator is undefined.
"""

from collections.abc import Sequence

import numpy as np

from viadom.flat.forms import ONE, UNBOUNDED, ZERO, Form, require_in_range
from viadom.flat.logic import Logic
from viadom.models.constraints import STAR
from viadom.models.index import Indices

#: A choice is one table if its rows times its values, which is its size in bits, are at most this.
_CHOICE_BITS = 1 << 23


def maximum(logic: Logic, forms: Sequence[Form], at_least: int = -UNBOUNDED) -> Form:
    floor = max(at_least, *(form.low for form in forms))
    forms = [form for form in forms if form.high >= floor]
    if len(forms) == 1:
        return forms[0]
    result = logic.tabulated(lambda *grids: np.max(np.broadcast_arrays(*grids), axis=0), *forms)
    if result is None:
        result = logic.unknown(floor, max(form.high for form in forms))
        for form in forms:
            logic.require(result - form, 0)
        logic.require(Form.total(logic.within(form - result, 0) for form in forms))
    return result


def absolute(logic: Logic, form: Form) -> Form:
    return form if form.low >= 0 else maximum(logic, [form, form * -1], at_least=0)


def choice(logic: Logic, options: Sequence[Form], position: Form) -> Form:
    """`options[position]`; the nearest option, where the position is out of range."""

    def pick(positions: Indices, *grids: Indices) -> Indices:
        positions, *candidates = np.broadcast_arrays(np.clip(positions, 0, len(options) - 1), *grids)
        return np.take_along_axis(np.array(candidates), positions[np.newaxis], axis=0)[0]

    if position.low == position.high:
        return options[min(max(position.low, 0), len(options) - 1)]
    result = logic.tabulated(pick, position, *options)
    if result is not None:
        return result
    position, options = logic.compact(position), [logic.linear(option) for option in options]
    if all(len(form.scope) <= 1 for form in (position, *options)):
        outcomes = np.unique(np.concatenate([np.ravel(option.numbers) for option in options]))
        result = logic.helper(outcomes)
        if _add_choice_table(logic, options, position, result):
            return result
    else:
        result = logic.unknown(min(option.low for option in options), max(option.high for option in options))
    for number, option in enumerate(options):
        low, high = number or -UNBOUNDED, UNBOUNDED if number == len(options) - 1 else number
        logic.require(~logic.within(position, low, high) + logic.equal(result, option))
    return result


def _add_choice_table(logic: Logic, options: Sequence[Form], position: Form, result: Form) -> bool:
    """One row for each value of each option, with stars for the other options."""
    picked = [options[number] for number in np.clip(position.numbers, 0, len(options) - 1).tolist()]
    variables = list(dict.fromkeys(variable for option in picked for variable in option.scope))
    columns = [*position.scope, *result.scope, *variables]
    row_count = sum(option.numbers.size for option in picked)
    if row_count * sum(map(logic.builder.size, columns)) > _CHOICE_BITS:
        return False
    blocks = []
    for offset, option in enumerate(picked):
        block = np.full((len(columns), option.numbers.size), STAR, np.int32)
        block[0], block[1] = offset, np.searchsorted(result.numbers, option.numbers)
        for variable in option.scope:
            block[2 + variables.index(variable)] = np.arange(block.shape[1])
        blocks.append(block)
    logic.builder.add_table(columns, np.hstack(blocks))
    return True


def product(logic: Logic, left: Form, right: Form) -> Form:
    require_in_range(left.magnitude * right.magnitude)
    narrow, wide = sorted([left, right], key=lambda form: form.high - form.low)
    if narrow.low == narrow.high:
        return wide * narrow.low
    result = logic.tabulated(np.multiply, left, right)
    if result is not None:
        return result
    # Long multiplication: each binary digit of the narrow factor switches a multiple of the wide one.
    narrow, wide = logic.compact(narrow), logic.compact(wide)
    parts = [wide * narrow.low]
    for (variable,), numbers in narrow.terms.items():
        excess = numbers - numbers.min()
        unit = max(int(np.gcd.reduce(excess)), 1)
        for place in range((int(excess.max()) // unit).bit_length()):
            digit = Form.on(variable, (excess // unit >> place) & 1)
            parts.append(choice(logic, [ZERO, wide], digit) * (unit << place))
    return Form.total(parts)


def product_excess(logic: Logic, factor: Form, other: Form, bound: int) -> Form:
    """A form that is at least 0 exactly where the product is at least `bound`. `factor` has one variable.

    Each value of the factor puts a bound on the other, and a sum can weigh each value on its own.
    """
    require_in_range(factor.magnitude * other.magnitude)
    (variable,), numbers, sides = factor.scope, factor.numbers, []
    for sign in [sign for sign in (1, -1) if (sign * numbers).max() > 0] or [1]:
        side, own = other * sign, sign * numbers
        least = np.where(own > 0, -(-bound // np.maximum(own, 1)), side.low)
        least[own == 0] = side.low if bound <= 0 else side.high + 1
        sides.append(side - Form.on(variable, np.clip(least, side.low, side.high + 1)))
    return sides[0] if len(sides) == 1 else logic.all_of([logic.within(side, 0) for side in sides]) - ONE


def division(logic: Logic, dividend: Form, divisor: Form, floor: bool) -> tuple[Form, Form]:
    """The quotient, rounded down or toward zero, and the remainder. The divisor is never 0."""

    def divide(dividends: Indices, divisors: Indices) -> tuple[Indices, Indices]:
        # A grid also holds combinations that other primitives rule out, and there the divisor can be 0.
        divisors = np.where(divisors == 0, 1, divisors)
        remainders = np.mod(dividends, divisors) if floor else np.fmod(dividends, divisors)
        return (dividends - remainders) // divisors, remainders

    quotient = logic.tabulated(lambda *grids: divide(*grids)[0], dividend, divisor)
    remainder = logic.tabulated(lambda *grids: divide(*grids)[1], dividend, divisor)
    if quotient is not None and remainder is not None:
        return quotient, remainder
    natural = dividend.low >= 0 and divisor.low >= 0
    largest = dividend.magnitude // max(divisor.low, 1) + (not natural)
    quotient = logic.unknown(0 if natural else -largest, largest)
    remainder = logic.unknown(0 if natural else 1 - divisor.magnitude, divisor.magnitude - 1)
    logic.require(product(logic, quotient, divisor) + remainder - dividend, 0, 0)
    logic.require(absolute(logic, divisor) - absolute(logic, remainder), 1)
    leader = divisor if floor else dividend
    for sign in (1, -1):
        logic.require(~logic.within(leader * sign, 0) + logic.within(remainder * sign, 0))
    return quotient, remainder


def power(logic: Logic, base: Form, exponent: Form) -> Form:
    """Anything, where the exponent is negative."""
    require_in_range(base.magnitude ** min(max(exponent.high, 0), 64))
    result = logic.tabulated(lambda bases, exponents: bases ** np.maximum(exponents, 0), base, exponent)
    if result is not None:
        return result
    if exponent.high > 64:
        # The base is -1, 0 or 1, so beyond 0 only the parity of the exponent counts.
        odd = division(logic, absolute(logic, exponent), Form.of(2), floor=True)[1]
        exponent = choice(logic, [ZERO, Form.of(2) - odd], logic.within(exponent, 1))
    powers = [ONE]
    for _ in range(exponent.high):
        powers.append(product(logic, powers[-1], base))
    return choice(logic, powers, exponent)
