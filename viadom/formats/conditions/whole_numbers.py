"""States decimals, quotients, attributes and options such as "none or a length" with the model's operators on integers.

An expression that has only integers in its arithmetic comes back as it is.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from viadom.errors import InputError, unknown_name
from viadom.formats.conditions import ratios
from viadom.formats.conditions.divisors import Divisors
from viadom.formats.conditions.gaps import Gap, refuse_gaps
from viadom.formats.conditions.growth import Growth
from viadom.formats.conditions.ratios import Integer, Ratio, aligned
from viadom.formats.conditions.terms import Lookup
from viadom.formats.conditions.vocabulary import Term, quantity_in, term_in
from viadom.models.builders.basic import all_of
from viadom.models.expressions import Expression, Operand, Variable, applied
from viadom.models.operators import COMPARISONS, CONNECTIVES, MIRRORED
from viadom.models.tabulation import Tabulator

#: They give a truth value. All but those of order may have text as their operands.
_RELATIONS = (*COMPARISONS, "all_different", "all_equal")
_CHOICES = ("if", "else")


class WholeNumbers:
    """It serves one condition or formula."""

    def __init__(self, lookup: Callable[[Term], Lookup], tabulator: Tabulator) -> None:
        self._lookup = lookup
        self._tabulator = tabulator
        self._gaps: list[Gap] = []
        #: Those of options that can be text. A comparison takes its own away again, since it is false there.
        self._texts: list[Gap] = []
        self._divisors = Divisors(tabulator, self._gaps)
        self._growth = Growth()
        #: By the `id` of the operand.
        self._conditions: dict[int, Integer] = {}
        self._numbers: dict[int, tuple[Ratio, list[Gap]]] = {}

    def refuse_gaps(self, result: Expression) -> None:
        refuse_gaps(result, [*self._gaps, *self._texts])

    def condition(self, operand: Operand) -> Integer:
        if id(operand) not in self._conditions:
            self._conditions[id(operand)] = self._new_condition(operand)
        return self._conditions[id(operand)]

    def number(self, operand: Operand) -> Ratio:
        if not isinstance(operand, Expression):
            if (number := quantity_in(operand)) is None:
                raise InputError(f"{operand!r} is text, but a number is needed. Compare text with = or !=.")
            return ratios.constant(Fraction(number))
        if id(operand) in self._numbers:
            ratio, texts = self._numbers[id(operand)]
            self._texts += texts
            return ratio
        before = len(self._texts)
        term = term_in(operand)
        ratio = self._term(term) if term else self._applied(operand.operator, operand.operands)
        self._growth.check(ratio.top, *ratio.divisors)
        self._numbers[id(operand)] = ratio, self._texts[before:]
        return ratio

    def _new_condition(self, operand: Operand) -> Integer:
        if isinstance(operand, Expression) and operand.operator == "else":
            for branch in operand.operands[1:]:
                if not isinstance(branch, Expression) or self._is_never_zero(branch):
                    raise InputError(f"{branch} is no condition. Write X = A, or X in (A, B).")
            return applied("if", *map(self.condition, operand.operands))
        term = term_in(operand)
        if term and self._lookup(term).words:
            example = next(iter(self._lookup(term).column.values_by_cell))
            raise InputError(
                f"{term} is text, but a condition is needed. Compare it, as in {term} = {example}."
            )
        if isinstance(operand, str):
            raise InputError(f"{operand!r} is text, but a condition is needed. Write X = A, or X in (A, B).")
        before = len(self._texts)
        ratio = self.number(operand)
        if isinstance(operand, Expression) and operand.operator == "quotient":
            raise InputError("A quotient is a number, but a condition is needed. For a choice, write A or B.")
        # No comparison around it can excuse these.
        self._gaps += self._texts[before:]
        return ratios.as_fraction(ratio)[0]

    def _is_never_zero(self, operand: Expression) -> bool:
        return isinstance(operand, Variable) and 0 not in self._lookup(Term(operand.name)).column.cells

    def _term(self, term: Term) -> Ratio:
        lookup = self._lookup(term)
        ratio = lookup.number
        assert isinstance(ratio.top, Expression)
        if lookup.is_integer_variable:
            return ratio
        # A node of its own, because text may be a gap here and none in a comparison elsewhere.
        top = Expression(ratio.top.operator, ratio.top.operands)
        self._growth.count_as_one(top)
        self._gaps += lookup.blanks(top)
        (self._gaps if term.attribute else self._texts).extend(lookup.texts(top))
        return ratio._replace(top=top)

    def _applied(self, name: str, operands: tuple[Any, ...]) -> Ratio:
        if name in CONNECTIVES:
            return Ratio(Expression(name, tuple(map(self.condition, operands))))
        if name in _RELATIONS:
            return Ratio(self._relation(name, operands))
        if name in _CHOICES:
            return ratios.chosen(self.condition(operands[0]), *map(self.number, operands[1:]))
        if name == "pow":
            return ratios.power(self.number(operands[0]), operands[1])
        if name == "round":
            return self._rounded(self.number(operands[0]), operands[1])
        return self._calculated(name, list(map(self.number, operands)))

    def _calculated(self, name: str, numbers: list[Ratio]) -> Ratio:
        match name, numbers:
            case "mul", _:
                return ratios.product(numbers)
            case "quotient", [dividend, divisor]:
                return ratios.product([dividend, self._divisors.inverse(divisor)])
            case "percent", [number]:
                return number._replace(scale=number.scale / 100)
            case "floor", [number]:
                return ratios.floor(number)
            case "ceil", [number]:
                return ratios.ceiling(number)
        tops, unit = aligned(numbers)
        return (
            Ratio(Expression(name, tops)) if name == "floordiv" else unit._replace(top=Expression(name, tops))
        )

    def _rounded(self, number: Ratio, places: int) -> Ratio:
        can_be_negative = number.scale < 0 or self._tabulator.bounds(number.top).low < 0
        return ratios.rounded(number, places, can_be_negative)

    # Comparisons

    def _relation(self, name: str, operands: tuple[Any, ...]) -> Expression:
        if name in COMPARISONS and (picked := self._picked(name, *operands)) is not None:
            return picked
        is_listed = isinstance(operands[0], tuple)
        items = operands[0] if is_listed else operands
        if name in COMPARISONS and (
            name in MIRRORED or self._calculates(items, lambda each: each.column.numbers)
        ):
            return self._compared(name, *items)
        if self._calculates(items, lambda each: not each.words):
            items = aligned(list(map(self.number, items)))[0]
        else:
            items = tuple(map(self._as_it_is, items))
        return Expression(name, (items, *operands[1:]) if is_listed else items)

    def _picked(self, name: str, left: Operand, right: Operand) -> Expression | None:
        """`wheels > 27` and `glass.tint = grey` need no arithmetic: they pick some of the values."""
        if term_in(right) and not isinstance(left, Expression):
            return self._picked(MIRRORED.get(name, name), right, left)
        term = term_in(left)
        other = term_in(right)
        if term is None or (other is None and isinstance(right, Expression)):
            return None
        if name not in MIRRORED:
            has_attribute = term.attribute or (other and other.attribute)
            return self._equal(name, term, other or right) if has_attribute else None
        lookup = self._lookup(term)
        bound = None if isinstance(right, Expression) else quantity_in(right)
        if bound is None or lookup.is_integer_variable:
            return None
        holds = getattr(operator, name)
        picked = lookup.where_number(lambda number: holds(number, bound))
        if term.attribute:
            self._gaps += [*lookup.blanks(picked), *lookup.texts(picked)]
        return picked

    def _equal(self, name: str, term: Term, other: Any) -> Expression:
        """`other` is a term or a value, and one of the two is an attribute."""
        lookup = self._lookup(term)
        if isinstance(other, Term):
            equal = lookup.where_equal(self._lookup(other))
            self._gaps += self._lookup(other).blanks(equal)
        else:
            equal = lookup.where_cell_is(other)
        self._gaps += lookup.blanks(equal)
        return equal if name == "eq" else ~equal

    def _compared(self, name: str, left: Operand, right: Operand) -> Expression:
        """Where an option is text, only != holds."""
        before = len(self._texts)
        numbers = [self.number(left), self.number(right)]
        if name not in MIRRORED:
            self._refuse_other_value(left, right)
            self._refuse_other_value(right, left)
        tops = aligned(numbers)[0]
        if len(self._texts) == before:
            return Expression(name, tops)
        del self._texts[before:]
        holds = all_of([*self._are_numbers([left, right]), Expression("eq" if name == "ne" else name, tops)])
        return ~holds if name == "ne" else holds

    def _refuse_other_value(self, operand: Operand, other: Operand) -> None:
        """In `width = 600/800`, the quotient is not what was meant."""
        term = term_in(operand)
        is_quotient = isinstance(other, Expression) and other.operator == "quotient"
        number = ratios.constant_in(self.number(other)) if term and is_quotient else None
        if term and number is not None:
            column = self._lookup(term).column
            if number not in column.numbers.values():
                raise unknown_name("value", str(number), column.values_by_cell, f" for {str(term)!r}")

    def _are_numbers(self, operands: Sequence[Any]) -> Iterator[Expression]:
        """The conditions under which the arithmetic in these operands meets no text."""
        for operand in operands:
            if term := term_in(operand):
                if not term.attribute and self._lookup(term).words:
                    yield self._lookup(term).is_a_number()
            elif not isinstance(operand, Expression) or operand.operator in (*CONNECTIVES, *_RELATIONS):
                continue
            elif operand.operator in _CHOICES:
                test, *branches = operand.operands
                needs = [list(self._are_numbers([branch])) for branch in branches]
                if any(needs):
                    yield applied(
                        "if", self.condition(test), *(all_of(each) if each else 1 for each in needs)
                    )
            else:
                yield from self._are_numbers(operand.operands)

    def _calculates(self, items: Sequence[Operand], counts_as_number: Callable[[Lookup], object]) -> bool:
        """Whether operands that are tested for equality have arithmetic, and can all be numbers."""
        is_calculated = False
        for leaf in _leaves(items):
            term = term_in(leaf)
            if term and not counts_as_number(self._lookup(term)):
                return False
            if not isinstance(leaf, Expression) and quantity_in(leaf) is None:
                return False
            is_calculated |= isinstance(leaf, Expression) and not isinstance(leaf, Variable)
        return is_calculated

    def _as_it_is(self, operand: Operand) -> Operand:
        """An operand that is only tested for equality, and so may stay text."""
        if isinstance(operand, Variable) or not isinstance(operand, Expression):
            return operand
        if operand.operator in _CHOICES:
            test, *branches = operand.operands
            return applied("if", self.condition(test), *map(self._as_it_is, branches))
        numerator, divisor = ratios.as_fraction(self.number(operand))
        if isinstance(divisor, Expression) or divisor != 1:
            raise InputError("A calculation with decimals can be compared only with numbers, not with text.")
        return numerator


def _leaves(operands: Sequence[Operand]) -> Iterator[Operand]:
    """What they can come to, looking through each "if"."""
    for operand in operands:
        if isinstance(operand, Expression) and operand.operator in _CHOICES:
            yield from _leaves(operand.operands[1:])
        else:
            yield operand
