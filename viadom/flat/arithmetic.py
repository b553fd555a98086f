"""Arithmetic on forms.

A non-linear operation is stated in the first of these ways that suits it:

1. as a global constraint on a new number, if the back end takes that whole (`whole.py`);
2. as a table of its results, if its variables have few combinations;
3. with helpers and sums, whose size grows with the domains and not with their product.

Each operation gives some result for all operands. `apply` adds the conditions under which that is the user's result.
"""

from collections.abc import Sequence

import numpy as np

from viadom.errors import ModelError
from viadom.flat import whole
from viadom.flat.forms import ONE, UNBOUNDED, ZERO, Form, require_in_range
from viadom.flat.logic import Logic
from viadom.models.constraints import STAR
from viadom.models.index import Indices

#: A choice is one table if its rows times its values, which is its size in bits, are at most this.
_CHOICE_BITS = 1 << 23
#: With a greater exponent, only a base of -1, 0 or 1 stays in range.
_GREATEST_EXPONENT = 64


def apply(logic: Logic, operator: str, forms: list[Form], needs: list[Form]) -> Form:
    """The result of `operator`. The conditions under which it is defined are added to `needs`."""
    match operator:
        case "add":
            return Form.total(forms)
        case "sub":
            return forms[0] - forms[1]
        case "neg":
            return -forms[0]
        case "mul":
            return product_of(logic, forms)
        case "abs":
            return absolute(logic, forms[0])
        case "dist":
            return absolute(logic, forms[0] - forms[1])
        case "max":
            return maximum(logic, forms)
        case "min":
            return -maximum(logic, [-form for form in forms])
        case "pow":
            base, exponent = forms
            needs.append(logic.within(exponent, 0))
            return power(logic, base, exponent)
        case "div" | "mod" | "floordiv" | "floormod":
            dividend, divisor = forms
            is_zero = logic.within(divisor, 0, 0)
            needs.append(~is_zero)
            # Where the result is not needed, 1 stands in for 0.
            divisor += is_zero
            quotient, remainder = division(logic, dividend, divisor, floor=operator.startswith("floor"))
            return remainder if operator.endswith("mod") else quotient
    raise ModelError(f"The operator {operator!r} has no lowering.")


def maximum(logic: Logic, forms: Sequence[Form], at_least: int = -UNBOUNDED) -> Form:
    """The result is no less than any form, and no more than one of them. The caller may know a lower bound."""
    low = max(at_least, *(form.low for form in forms))
    forms = [form for form in forms if form.high >= low]
    if len(forms) == 1:
        return forms[0]
    high = max(form.high for form in forms)
    result = whole.maximum(logic, forms, low, high)
    if result is None:
        result = logic.tabulated(lambda *grids: np.max(np.broadcast_arrays(*grids), axis=0), *forms)
    if result is None:
        result = logic.unknown(low, high)
        for form in forms:
            logic.require(result - form, 0)
        is_reached = [logic.within(form - result, 0) for form in forms]
        logic.require(Form.total(is_reached))
    return result


def absolute(logic: Logic, form: Form) -> Form:
    if form.low >= 0:
        return form
    return maximum(logic, [form, -form], at_least=0)


def element(logic: Logic, options: Sequence[Form], position: Form, needs: list[Form]) -> Form:
    needs.append(logic.within(position, 0, len(options) - 1))
    return whole.element(logic, options, position) or choice(logic, options, position)


def choice(logic: Logic, options: Sequence[Form], position: Form) -> Form:
    """`options[position]`; the nearest option, where the position is out of range."""
    last = len(options) - 1

    def pick(positions: Indices, *grids: Indices) -> Indices:
        positions, *candidates = np.broadcast_arrays(np.clip(positions, 0, last), *grids)
        return np.take_along_axis(np.array(candidates), positions[np.newaxis], axis=0)[0]

    if position.low == position.high:
        return options[min(max(position.low, 0), last)]
    result = logic.tabulated(pick, position, *options)
    if result is not None:
        return result
    position = logic.compact(position)
    options = [logic.linear(option) for option in options]
    if all(len(form.scope) <= 1 for form in (position, *options)):
        outcomes = np.unique(np.concatenate([np.ravel(option.numbers) for option in options]))
        result = logic.helper(outcomes)
        if _add_choice_table(logic, options, position, result):
            return result
    else:
        least = min(option.low for option in options)
        greatest = max(option.high for option in options)
        result = logic.unknown(least, greatest)
    for number, option in enumerate(options):
        low = -UNBOUNDED if number == 0 else number
        high = UNBOUNDED if number == last else number
        is_picked = logic.within(position, low, high)
        logic.require(~is_picked + logic.equal(result, option))
    return result


def _add_choice_table(logic: Logic, options: Sequence[Form], position: Form, result: Form) -> bool:
    """One row for each value of each option, with stars for the other options. False if that is too large."""
    picked = [options[number] for number in np.clip(position.numbers, 0, len(options) - 1).tolist()]
    variables = list(dict.fromkeys(variable for option in picked for variable in option.scope))
    columns = [*position.scope, *result.scope, *variables]
    row_count = sum(option.numbers.size for option in picked)
    value_count = sum(map(logic.builder.size, columns))
    if row_count * value_count > _CHOICE_BITS:
        return False
    blocks = []
    for offset, option in enumerate(picked):
        block = np.full((len(columns), option.numbers.size), STAR, np.int32)
        block[0] = offset
        block[1] = np.searchsorted(result.numbers, option.numbers)
        for variable in option.scope:
            block[2 + variables.index(variable)] = np.arange(option.numbers.size)
        blocks.append(block)
    logic.builder.add_table(columns, np.hstack(blocks))
    return True


def product_of(logic: Logic, factors: Sequence[Form]) -> Form:
    if not factors:
        return ONE
    result = factors[0]
    for factor in factors[1:]:
        result = product(logic, result, factor)
    return result


def product(logic: Logic, left: Form, right: Form) -> Form:
    require_in_range(left.magnitude * right.magnitude)
    narrow, wide = sorted([left, right], key=lambda form: form.width)
    if narrow.width == 0:
        return wide * narrow.low
    return (
        whole.product(logic, left, right)
        or logic.tabulated(np.multiply, left, right)
        or _long_product(logic, narrow, wide)
    )


def _long_product(logic: Logic, narrow: Form, wide: Form) -> Form:
    """Long multiplication: each binary digit of the narrow factor switches a multiple of the wide one."""
    narrow = logic.compact(narrow)
    wide = logic.compact(wide)
    parts = [wide * narrow.low]
    for (variable,), numbers in narrow.terms.items():
        excess = numbers - numbers.min()
        unit = max(int(np.gcd.reduce(excess)), 1)
        multiples = excess // unit
        for place in range(int(multiples.max()).bit_length()):
            digit = Form.on(variable, (multiples >> place) & 1)
            parts.append(choice(logic, [ZERO, wide], digit) * (unit << place))
    return Form.total(parts)


def product_excess(logic: Logic, factor: Form, other: Form, bound: int) -> Form:
    """A form that is at least 0 exactly where the product is at least `bound`. `factor` has one variable.

    Each value of the factor puts a bound on the other, and a sum can weigh each value on its own. Positive values
    bound it from below and negative ones from above, so each sign gives a condition.
    """
    require_in_range(factor.magnitude * other.magnitude)
    signs = []
    if factor.high > 0 or factor.low >= 0:
        signs.append(1)
    if factor.low < 0:
        signs.append(-1)
    excesses = [_excess_for_positive_values(factor * sign, other * sign, bound) for sign in signs]
    if len(excesses) == 1:
        return excesses[0]
    return logic.all_of([logic.within(excess, 0) for excess in excesses]) - ONE


def _excess_for_positive_values(factor: Form, other: Form, bound: int) -> Form:
    """`other`, minus the least that it must be for the value of `factor`. A negative value asks nothing here."""
    [variable] = factor.scope
    numbers = factor.numbers
    always = other.low
    never = other.high + 1
    rounded_up = -(-bound // np.maximum(numbers, 1))
    least = np.where(numbers > 0, rounded_up, always)
    least[numbers == 0] = always if bound <= 0 else never
    return other - Form.on(variable, np.clip(least, always, never))


def division(logic: Logic, dividend: Form, divisor: Form, floor: bool) -> tuple[Form, Form]:
    """The quotient, rounded down or toward zero, and the remainder. The divisor is never 0."""

    def divide(dividends: Indices, divisors: Indices) -> tuple[Indices, Indices]:
        # A grid also holds combinations that other primitives rule out, and there the divisor can be 0.
        divisors = np.where(divisors == 0, 1, divisors)
        remainders = np.mod(dividends, divisors) if floor else np.fmod(dividends, divisors)
        return (dividends - remainders) // divisors, remainders

    if results := whole.division(logic, dividend, divisor, floor):
        return results
    quotient = logic.tabulated(lambda *grids: divide(*grids)[0], dividend, divisor)
    remainder = logic.tabulated(lambda *grids: divide(*grids)[1], dividend, divisor)
    if quotient is not None and remainder is not None:
        return quotient, remainder
    return _division_by_its_definition(logic, dividend, divisor, floor)


def _division_by_its_definition(
    logic: Logic, dividend: Form, divisor: Form, floor: bool
) -> tuple[Form, Form]:
    """dividend = quotient * divisor + remainder, and the remainder is smaller than the divisor.

    It has the sign of the divisor when rounding down, and that of the dividend when rounding toward zero.
    """
    greatest_quotient = dividend.magnitude // max(divisor.low, 1)
    greatest_remainder = divisor.magnitude - 1
    if dividend.low >= 0 and divisor.low >= 0:
        quotient = logic.unknown(0, greatest_quotient)
        remainder = logic.unknown(0, greatest_remainder)
    else:
        quotient = logic.unknown(-greatest_quotient - 1, greatest_quotient + 1)
        remainder = logic.unknown(-greatest_remainder, greatest_remainder)
    logic.require(product(logic, quotient, divisor) + remainder - dividend, 0, 0)
    logic.require(absolute(logic, divisor) - absolute(logic, remainder), 1)
    signed = divisor if floor else dividend
    for sign in (1, -1):
        has_sign = logic.within(signed * sign, 0)
        logic.require(~has_sign + logic.within(remainder * sign, 0))
    return quotient, remainder


def power(logic: Logic, base: Form, exponent: Form) -> Form:
    """A choice among the powers of `base`. It is anything where the exponent is negative."""
    require_in_range(base.magnitude ** min(max(exponent.high, 0), _GREATEST_EXPONENT))
    result = logic.tabulated(lambda bases, exponents: bases ** np.maximum(exponents, 0), base, exponent)
    if result is not None:
        return result
    if exponent.high > _GREATEST_EXPONENT:
        # The base is -1, 0 or 1, so beyond 0 only the parity of the exponent counts.
        _, is_odd = division(logic, absolute(logic, exponent), Form.of(2), floor=True)
        exponent = choice(logic, [ZERO, Form.of(2) - is_odd], logic.within(exponent, 1))
    powers = [ONE]
    for _ in range(exponent.high):
        powers.append(product(logic, powers[-1], base))
    return choice(logic, powers, exponent)
