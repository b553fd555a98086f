"""Circuits that add, in unary and in binary. Each output is equivalent to what it stands for."""

from collections import deque
from itertools import combinations, pairwise, product

from viadom.flat.cnf.formula import PAUSE, TOP, Defining, Formula, Term, conjunction, disjunction


def totalizer(formula: Formula, inputs: list[int], reach: int) -> Defining[list[int]]:
    """For k from 0 to `reach`, a literal for "at least k `inputs` hold"; then a false one.

    This is the totalizer of Bailleux and Boufkhad (2003), cut off at `reach`. It counts each half of the inputs, and
    adds the two counts by these rules:

        left >= i and right >= j  =>  total >= i + j
        left <= i and right <= j  =>  total <= i + j
    """
    if len(inputs) == 1:
        return [TOP, inputs[0], -TOP]
    middle = len(inputs) // 2
    left = yield from totalizer(formula, inputs[:middle], reach)
    right = yield from totalizer(formula, inputs[middle:], reach)
    top = min(len(inputs), reach)
    total = [TOP, *formula.several(top).tolist(), -TOP]
    for i in range(len(left) - 1):
        for j in range(len(right) - 1):
            if i + j > top:
                break
            if i + j > 0:
                yield -left[i], -right[j], total[i + j]
            if i + j < top:
                yield left[i + 1], right[j + 1], -total[i + j + 1]
    return total


def adder(formula: Formula, terms: list[Term], bounds: list[int]) -> Defining[list[int]]:
    """For each of the `bounds`, a literal for "the sum is at least this" (Warners, 1998).

    The weights are written in binary and added column by column, and the digits of the sum are compared with each
    bound. That is always small, but it propagates little.
    """
    columns = yield from _bits_by_column(formula, terms)
    digits = yield from _add_columns(formula, columns)
    literals = []
    for bound in bounds:
        literal = yield from _at_least(formula, digits, bound)
        literals.append(literal)
    return literals


def _bits_by_column(formula: Formula, terms: list[Term]) -> Defining[list[deque[int]]]:
    """For each place, from the lowest, a literal for that bit of each term. One more column follows, for carries."""
    digit_count = sum(term.greatest for term in terms).bit_length()
    columns: list[deque[int]] = [deque() for _ in range(digit_count + 1)]
    for term in terms:
        weights = term.weights
        for place in range(term.greatest.bit_length()):
            has_bit = ((weights >> place) & 1) == 1
            bit = formula.member(term.variable, has_bit)
            if bit != -TOP:
                columns[place].append(bit)
        yield PAUSE
    return columns


def _add_columns(formula: Formula, columns: list[deque[int]]) -> Defining[list[int]]:
    """Reduce each column to one digit, and carry into the next. Returns the digits."""
    digits = []
    for column, next_column in pairwise(columns):
        while len(column) > 1:
            bits = [column.popleft() for _ in range(min(3, len(column)))]
            digit, carry = yield from _add_bits(formula, bits)
            column.append(digit)
            next_column.append(carry)
        digits.append(column[0] if column else -TOP)
    # The last column holds carries that the sum is too small to set.
    for carry in columns[-1]:
        yield (-carry,)
    return digits


def _add_bits(formula: Formula, bits: list[int]) -> Defining[tuple[int, int]]:
    """A half adder for two `bits`, or a full adder for three. Returns the digit and the carry."""
    digit = formula.fresh()
    carry = formula.fresh()
    # The digit holds if and only if an odd number of the bits do.
    for values in product((True, False), repeat=len(bits)):
        differs = [-bit if value else bit for bit, value in zip(bits, values)]
        is_odd = sum(values) % 2 == 1
        yield *differs, digit if is_odd else -digit
    # The carry holds if and only if at least two of them do.
    for one, other in combinations(bits, 2):
        yield -one, -other, carry
    for all_but_one in combinations(bits, len(bits) - 1):
        yield *all_but_one, -carry
    # These are implied, but they let the outputs propagate to the inputs (Eén and Sörensson, 2006).
    for bit in bits:
        if len(bits) == 3:
            yield -carry, -digit, bit
        else:
            yield -carry, -digit, -TOP
        yield carry, digit, -bit
    return digit, carry


def _at_least(formula: Formula, digits: list[int], bound: int) -> Defining[int]:
    """Compares from the lowest digit up, so that each higher one overrules those before it."""
    if bound.bit_length() > len(digits):
        return -TOP
    so_far = TOP
    for place, digit in enumerate(digits):
        result = formula.fresh()
        if (bound >> place) & 1:
            yield from conjunction(result, [digit, so_far])
        else:
            yield from disjunction(result, [digit, so_far])
        so_far = result
    return so_far
