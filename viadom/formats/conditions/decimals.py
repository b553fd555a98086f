"""Lets values such as "27.5" compare and add as numbers, by counting in units of the last decimal place."""

import operator
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from viadom.errors import InputError
from viadom.formats.parsing.spelling import as_number
from viadom.models.builders.basic import sum_of
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.money import in_units, places_of
from viadom.models.operators import CONNECTIVES, MIRRORED
from viadom.models.validation import leaves
from viadom.models.values import Value

#: Their operands may be text. They need numbers only where one of them is calculated.
_EQUALITIES = ("eq", "ne", "all_different", "all_equal")
#: Their result is in the unit of their operands.
_KEEP_THE_UNIT = ("add", "sub", "neg", "abs", "min", "max", "floormod")


class _Scaled(NamedTuple):
    #: The number times 10 ** `places`.
    units: Operand
    places: int = 0

    def at(self, places: int) -> Operand:
        factor = 10 ** (places - self.places)
        assert not isinstance(self.units, str)
        return self.units if factor == 1 else self.units * factor


class WholeNumbers:
    """An expression that has only integers in its arithmetic comes back as it is."""

    def __init__(self, domains: Mapping[str, Sequence[Value]]) -> None:
        self._domains = domains

    def condition(self, operand: Operand) -> Operand:
        if isinstance(operand, str) or not self._is_number(operand):
            example = (
                f"{operand!r} = {self._domains[operand.name][0]}" if isinstance(operand, Variable) else ""
            )
            cure = f"Compare it, as in {example}." if example else "Write X = A, or X in (A, B)."
            raise InputError(f"{operand!r} is text, but a condition is needed. {cure}")
        return self._number(operand).units

    def _number(self, operand: Operand) -> _Scaled:
        if isinstance(operand, Variable):
            return self._variable(operand)
        if isinstance(operand, Expression):
            return self._applied(operand.operator, operand.operands)
        if (number := as_number(operand)) is None:
            raise InputError(f"{operand!r} is text, but a number is needed. Compare text with = or !=.")
        return _Scaled(in_units(number, places_of(number)), places_of(number))

    def _variable(self, variable: Variable) -> _Scaled:
        if not self._has_text(variable):
            return _Scaled(variable)
        numbers = self._numbers(variable)
        places = max(map(places_of, numbers.values()))
        weights = [in_units(number, places) for number in numbers.values()]
        return _Scaled(sum_of([variable == value for value in numbers], weights), places)

    def _numbers(self, variable: Variable) -> dict[Value, Decimal]:
        numbers = {}
        for value in self._domains[variable.name]:
            if (number := as_number(value)) is None:
                raise InputError(
                    f"{variable!r} can be the text {value!r}, but a number is needed. Compare it with =, != or in."
                )
            numbers[value] = number
        return numbers

    def _applied(self, name: str, operands: tuple[Any, ...]) -> _Scaled:
        if name in CONNECTIVES:
            return _Scaled(Expression(name, tuple(map(self.condition, operands))))
        if name in MIRRORED and (values := self._values_in_order(name, *operands)) is not None:
            return _Scaled(values)
        if name == "if":
            branches, places = self._aligned(operands[1:])
            return _Scaled(Expression(name, (self.condition(operands[0]), *branches)), places)
        if name == "mul":
            factors = list(map(self._number, operands))
            places = sum(factor.places for factor in factors)
            return _Scaled(Expression(name, tuple(factor.units for factor in factors)), places)
        if name == "pow":
            base = self._number(operands[0])
            return _Scaled(Expression(name, (base.units, operands[1])), base.places * operands[1])
        is_listed = isinstance(operands[0], tuple)
        items = operands[0] if is_listed else operands
        if name in _EQUALITIES and not self._calculates(items):
            items, places = tuple(map(self._as_it_is, items)), 0
        else:
            items, places = self._aligned(items)
        restated = Expression(name, (items, *operands[1:]) if is_listed else items)
        return _Scaled(restated, places if name in _KEEP_THE_UNIT else 0)

    def _values_in_order(self, name: str, left: Operand, right: Operand) -> Expression | None:
        """`wheels > 27` needs no arithmetic: it picks some of the values."""
        if isinstance(right, Variable) and not isinstance(left, Expression):
            name, left, right = MIRRORED[name], right, left
        if not isinstance(left, Variable) or isinstance(right, Expression) or not self._has_text(left):
            return None
        if (bound := as_number(right)) is None:
            return None
        holds = getattr(operator, name)
        return left.is_in(value for value, number in self._numbers(left).items() if holds(number, bound))

    def _aligned(self, operands: Sequence[Operand]) -> tuple[tuple[Operand, ...], int]:
        numbers = list(map(self._number, operands))
        places = max(number.places for number in numbers)
        return tuple(number.at(places) for number in numbers), places

    def _as_it_is(self, operand: Operand) -> Operand:
        """An operand that is only tested for equality, and so may stay text."""
        if isinstance(operand, Variable) or not isinstance(operand, Expression):
            return operand
        if operand.operator == "if":
            test, *branches = operand.operands
            return Expression("if", (self.condition(test), *map(self._as_it_is, branches)))
        number = self._number(operand)
        if number.places:
            raise InputError("A calculation with decimals can be compared only with numbers, not with text.")
        return number.units

    def _calculates(self, items: tuple[Operand, ...]) -> bool:
        is_calculated = (
            isinstance(each, Expression) and not isinstance(each, Variable) for each in leaves(items)
        )
        return any(is_calculated) and all(map(self._is_number, leaves(items)))

    def _is_number(self, operand: Operand) -> bool:
        if isinstance(operand, Variable):
            return not self._has_text(operand) or None not in map(as_number, self._domains[operand.name])
        return isinstance(operand, Expression) or as_number(operand) is not None

    def _has_text(self, variable: Variable) -> bool:
        return str in map(type, self._domains[variable.name])
