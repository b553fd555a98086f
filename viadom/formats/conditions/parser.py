"""Turns the text of a condition into a constraint, and that of a formula into a quotient of integers."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from viadom.errors import InputError
from viadom.formats.conditions.numerals import TwoReadings
from viadom.formats.conditions.percentages import Percentages
from viadom.formats.conditions.ratios import Integer, as_fraction, reduced
from viadom.formats.conditions.syntax import Restated, operand_of
from viadom.formats.conditions.terms import Lookup
from viadom.formats.conditions.vocabulary import Attributes, Term, Vocabulary
from viadom.formats.conditions.whole_numbers import WholeNumbers
from viadom.formats.conditions.wording import Freely, literally
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Operand, Predicate, Variable, applied
from viadom.models.network import Network
from viadom.models.operators import COMPARISONS, CONNECTIVES
from viadom.models.tabulation import Tabulator
from viadom.models.validation import Validator

_COMMA_BETWEEN_DIGITS = re.compile("[0-9],[0-9]")


class Formula(NamedTuple):
    amount: Integer
    #: It is positive for all values.
    divisor: Integer


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class _Worded(Expression):
    """It knows the text that it was read from, which has the attributes and decimals that it no longer shows."""

    text: str = ""


def wording_of(operand: object) -> str | None:
    """The text of a whole condition. For the amount of a formula, that of the formula with its divisor."""
    return operand.text if isinstance(operand, _Worded) else None


def parse_condition(network: Network, text: str) -> Constraint:
    """The constraint that `text` states, such as "colour = sky blue requires gears >= 8". It is named by `text`."""
    parser = ConditionParser(network)
    # What makes sense just as it is spelt means that, whatever else a freer reading could find in it.
    try:
        literal = parser.literally(text).named(text)
    except InputError:
        return parser.freely(text).named(text)
    if not _COMMA_BETWEEN_DIGITS.search(text):
        return literal
    # Python's syntax knows no decimal comma, so it would part 27,5.
    if ", " in text or any(map(parser.has_decimals, literal.scope)):
        try:
            return parser.freely(text).named(text)
        except TwoReadings:
            raise
        except InputError:
            return literal
    return literal


class ConditionParser:
    def __init__(self, network: Network, attributes: Attributes | None = None) -> None:
        """Without `attributes`, they are those of the network's options."""
        self.network = network
        self.validator = Validator(dict(network.domains))
        self.tabulator = Tabulator(network.domains)
        self._vocabulary = Vocabulary(network, attributes)
        self._lookups: dict[Term, Lookup] = {}

    def literally(self, text: str) -> Expression:
        return self._condition(literally(self.network, text), text)

    def freely(self, text: str) -> Expression:
        return _worded(self._condition(Freely(self._vocabulary, text).restated(), text), text)

    def formula(
        self, text: str, when: Expression | None = None, is_currency: Callable[[str], bool] = lambda _: False
    ) -> Formula:
        """It must have a value wherever `when` holds. `is_currency` tells which words may stand beside a number."""
        written = operand_of(
            self._vocabulary, Freely(self._vocabulary, text, is_currency).restated(), "formula"
        )
        _refuse_condition(written)
        if Percentages(self._vocabulary).is_one(written):
            raise InputError("This is a percentage, but not of anything. Multiply it, as in 10% * width.")
        numbers = WholeNumbers(self._lookup, self.tabulator)
        amount, divisor = as_fraction(reduced(numbers.number(written)))
        whole = applied("add", amount, divisor)
        numbers.refuse_gaps(whole if when is None else applied("if", when, whole, 0))
        self.validator.check(whole.named(text))
        if isinstance(amount, Expression) or isinstance(divisor, Expression):
            amount = _worded(amount if isinstance(amount, Expression) else applied("add", amount), text)
        return Formula(amount, divisor)

    def has_decimals(self, variable: str) -> bool:
        return self._vocabulary.column(Term(variable)).has_decimals

    def _condition(self, restated: Restated, text: str) -> Expression:
        written = operand_of(self._vocabulary, restated, "condition")
        if not isinstance(written, Expression) or not Predicate(written).scope:
            raise InputError(
                "The condition names no variable. Put an odd variable in `backticks`, not in quotes."
            )
        Percentages(self._vocabulary).is_one(written)
        numbers = WholeNumbers(self._lookup, self.tabulator)
        whole = numbers.condition(written)
        assert isinstance(whole, Expression)
        numbers.refuse_gaps(whole)
        self.validator.check(whole.named(text))
        return whole

    def _lookup(self, term: Term) -> Lookup:
        if term not in self._lookups:
            self._lookups[term] = Lookup(self._vocabulary.column(term))
        return self._lookups[term]


def _worded(expression: Expression, text: str) -> Expression:
    if isinstance(expression, Variable):
        return expression
    return _Worded(expression.operator, expression.operands, text)


def _refuse_condition(formula: Operand) -> None:
    """Within arithmetic a condition counts as 1 or 0. As the whole amount, it is a slip."""
    match formula:
        case Expression("else", (_, then, otherwise)):
            _refuse_condition(then)
            _refuse_condition(otherwise)
        case Expression("imp"):
            raise InputError('"if" has no "else". Write: if A then 20 else 0.')
        case Expression(name) if name in COMPARISONS or name in CONNECTIVES:
            raise InputError("This is a condition, but an amount is needed. Write: if A then 20 else 0.")
