"""Words a constraint as a rule, and a quotient as a formula."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from viadom.errors import InputError
from viadom.formats.conditions import ConditionParser, wording_of
from viadom.formats.lost_values import LostValues
from viadom.formats.sheets.catalogue.rules import refuse_slips
from viadom.formats.sheets.writer.agreement import Agreement
from viadom.formats.sheets.writer.attributes import WrittenAttributes
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.formats.sheets.writer.words import Unspellable, Words
from viadom.models.builders.basic import all_of, any_of
from viadom.models.conditions import condition_of, premises_and_conclusions
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.expressions import Expression, Predicate, Variable, applied, structure
from viadom.models.network import Network
from viadom.models.values import Value


class RuleSpeller:
    def __init__(self, catalogue: Catalogue, original: Mapping[str, Sequence[Value]]) -> None:
        """`original` has the domains of the model, in which values may be spelt otherwise."""
        self._options = Network(catalogue.domains)
        self.parser = ConditionParser(self._options, WrittenAttributes(catalogue))
        self.agreement = Agreement(original, self._options.domains)
        self._lost = LostValues(original)
        self._plain = Words(original, is_quoting=False)
        self._quoted = Words(original, is_quoting=True)

    def rule(self, constraint: Constraint) -> tuple[str, Expression] | None:
        """The text, and the condition that the reader makes of it. `None` if the language of rules falls short."""
        return self._as_its_owner_put_it(constraint) or self._worded(constraint)

    def formulas(self, amount: Expression | str, divisor: Expression | int) -> Iterator[str]:
        """Texts for their quotient, the most readable first. An `amount` that is text is a decimal number."""
        amount, divisor = map(self._lost.without, (amount, divisor))
        for words in (self._plain, self._quoted):
            with suppress(Unspellable, RecursionError):
                yield words.quotient(amount, divisor)

    def _as_its_owner_put_it(self, constraint: Constraint) -> tuple[str, Expression] | None:
        """Only that text names attributes. It may mean something else by now, if values or prices have changed."""
        if not isinstance(constraint, Predicate) or (text := wording_of(constraint.expression)) is None:
            return None
        with suppress(InputError):
            read = self._read(text)
            if self.agreement.is_certain(applied("and", constraint.expression), applied("and", read)):
                return text, read
        return None

    def _worded(self, constraint: Constraint) -> tuple[str, Expression] | None:
        try:
            condition = self._lost.without(self._condition(constraint))
            quoted = self._quoted.of(condition)
            read = self._read(quoted)
        except (Unspellable, InputError, RecursionError):
            return None
        # A name reads better without quotes, but may then be taken for something else.
        with suppress(InputError):
            plain = self._plain.of(condition)
            if not plain.startswith("#") and structure(self.parser.freely(plain)) == structure(read):
                return plain, read
        return quoted, read

    def _read(self, text: str) -> Expression:
        condition = self.parser.freely(text)
        refuse_slips(condition, self._options)
        return condition

    def _condition(self, constraint: Constraint) -> Expression:
        """A clause reads best as "if ... then ...", or as what cannot go together."""
        condition = condition_of(constraint, self._literal)
        if not isinstance(constraint, Clause):
            return condition
        premises, conclusions = premises_and_conclusions(condition)
        if not premises:
            return condition
        if not conclusions:
            return ~all_of(premises)
        return all_of(premises).implies(any_of(conclusions))

    def _literal(self, literal: Literal) -> Expression:
        name, value, is_equal = literal
        option = Variable(name)
        if is_equal and value == 0 and self._options.domains[name] == (0, 1):
            # So "a = 0 or b = 1" becomes "if a = 1 then b = 1".
            return ~(option == 1)
        return option == value if is_equal else ~(option == value)
