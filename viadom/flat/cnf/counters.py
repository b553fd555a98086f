"""Circuits that add, in unary and in binary."""

from collections import deque
from itertools import combinations, pairwise, product

from viadom.flat.cnf.formula import PAUSE, TOP, Defining, Formula, Term, disjunction


def totalizer(formula: Formula, inputs: list[int], reach: int) -> Defining[list[int]]:
    """For k from 0 to `reach`, a literal for "at least k `inputs` hold"; then a false one.

    This is the totalizer of Bailleux and Boufkhad (2003), cut off at `reach`.
    """
    if len(inputs) == 1:
        return [TOP, inputs[0], -TOP]
    left = yield from totalizer(formula, inputs[: len(inputs) // 2], reach)
    right = yield from totalizer(formula, inputs[len(inputs) // 2 :], reach)
    top = min(len(inputs), reach)
    reached = [TOP, *formula.several(top).tolist(), -TOP]
    for i in range(len(left) - 1):
        for j in range(min(len(right) - 1, top - i + 1)):
            if i + j > 0:
                yield -left[i], -right[j], reached[i + j]
            if i + j < top:
                yield left[i + 1], right[j + 1], -reached[i + j + 1]
    return reached


def adder(formula: Formula, terms: list[Term], bounds: list[int]) -> Defining[list[int]]:
    """For each of the `bounds`, a literal for "the sum is at least this" (Warners, 1998)."""
    columns = [deque[int]() for _ in range(sum(term.greatest for term in terms).bit_length() + 1)]
    for term in terms:
        weights = term.levels[term.ranks]
        for place in range(term.greatest.bit_length()):
            if (bit := formula.member(term.variable, (weights >> place) & 1 == 1)) != -TOP:
                columns[place].append(bit)
        yield PAUSE
    # The last column holds carries that the sum is too small to set.
    for column, carries in pairwise(columns):
        while len(column) > 1:
            digit, carry = yield from _add_bits(
                formula, [column.popleft() for _ in range(min(3, len(column)))]
            )
            column.append(digit)
            carries.append(carry)
    for carry in columns.pop():
        yield (-carry,)
    digits, literals = [column[0] if column else -TOP for column in columns], []
    for bound in bounds:
        literals.append((yield from _at_least(formula, digits, bound)))
    return literals


def _add_bits(formula: Formula, bits: list[int]) -> Defining[tuple[int, int]]:
    """The digit and the carry of two or three `bits`."""
    digit, carry = formula.fresh(), formula.fresh()
    for signs in product((1, -1), repeat=len(bits)):
        yield *(-sign * bit for sign, bit in zip(signs, bits)), digit if signs.count(1) % 2 else -digit
    for one, other in combinations(bits, 2):
        yield -one, -other, carry
    for others in combinations(bits, len(bits) - 1):
        yield *others, -carry
    # Implied, but they let the outputs propagate to the inputs (Eén and Sörensson, 2006).
    for bit in bits:
        yield -carry, -digit, bit if len(bits) == 3 else -TOP
        yield carry, digit, -bit
    return digit, carry


def _at_least(formula: Formula, digits: list[int], bound: int) -> Defining[int]:
    """Compares from the lowest digit up, so that each higher one overrules those before it."""
    if bound >> len(digits):
        return -TOP
    so_far = TOP
    for place, digit in enumerate(digits):
        sign, result = -1 if bound >> place & 1 else 1, formula.fresh()
        yield from disjunction(sign * result, [sign * digit, sign * so_far])
        so_far = result
    return so_far
