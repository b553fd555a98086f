"""A percentage is the number that it shows, divided by 100. Where people may mean something else, it is refused."""

from typing import Any

from viadom.errors import InputError
from viadom.formats.conditions.vocabulary import Vocabulary, share_in, term_in
from viadom.formats.parsing.spelling import as_number
from viadom.models.expressions import Expression
from viadom.models.operators import MIRRORED

_KEEP_THE_KIND = ("neg", "abs", "min", "max", "round", "ceil", "floor")


class Percentages:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._known: dict[int, bool] = {}

    def is_one(self, operand: Any) -> bool:
        """Raises if a percentage within it is in doubt."""
        if term := term_in(operand):
            return self._vocabulary.column(term).has_percentages
        if isinstance(operand, tuple):
            return any(list(map(self.is_one, operand)))
        if not isinstance(operand, Expression):
            return isinstance(operand, str) and share_in(operand) is not None
        if id(operand) not in self._known:
            self._known[id(operand)] = self._gives_one(operand.operator, operand.operands)
        return self._known[id(operand)]

    def _gives_one(self, name: str, operands: tuple[Any, ...]) -> bool:
        others = [operand for operand in operands if not self.is_one(operand)]
        if len(others) == len(operands):
            return name == "percent"
        if name in ("add", "sub"):
            # A calculator takes 200 + 10% for 220, and a spreadsheet for 200.1.
            if not all(isinstance(each, int) and each == 1 for each in others):
                raise InputError("A percentage is added to a number. Multiply instead, as in X * (1 + 10%).")
            return not others
        if name in MIRRORED and any(map(_is_above_one, others)):
            raise InputError(f"A percentage is compared with {others[0]}. Write {others[0]}%.")
        if name in ("if", "else"):
            return self.is_one(operands[1:])
        return name in _KEEP_THE_KIND


def _is_above_one(operand: Any) -> bool:
    number = None if isinstance(operand, Expression) else as_number(operand)
    return number is not None and number > 1
