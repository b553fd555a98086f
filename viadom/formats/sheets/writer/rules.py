"""Words a constraint as a rule, and a quotient as a formula."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from viadom.errors import InputError
from viadom.formats.conditions import ConditionParser, wording_of
from viadom.formats.lost_values import LostValues
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.rules import refuse_slips
from viadom.formats.sheets.writer.agreement import Agreement
from viadom.formats.sheets.writer.attributes import WrittenAttributes
from viadom.formats.sheets.writer.cells import Runs
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.models.builders.basic import all_of, any_of, if_then_else
from viadom.models.conditions import condition_of, premises_and_conclusions
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.expressions import Expression, Predicate, Variable, applied, structure
from viadom.models.network import Network
from viadom.models.operators import FUNCTIONS
from viadom.models.values import Value, in_order

#: From the loosest binding to the tightest.
_LINK, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)
_COMPARISONS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_ARITHMETIC = {"sub": ("-", _SUM), "floordiv": ("//", _PRODUCT), "floormod": ("%", _PRODUCT)}
_CHAINS = {"or": ("or", _OR), "and": ("and", _AND), "add": ("+", _SUM), "mul": ("*", _PRODUCT)}
_LONGEST_SUM = 5
#: So many neighbours are put as two comparisons, and not as a list.
_SHORTEST_RUN = 12
_LONGEST_LIST = 1000


class _Unspellable(Exception):
    pass


class RuleSpeller:
    def __init__(self, catalogue: Catalogue, original: Mapping[str, Sequence[Value]]) -> None:
        """`original` has the domains of the model, in which values may be spelt otherwise."""
        self._options = Network(catalogue.domains)
        self.parser = ConditionParser(self._options, WrittenAttributes(catalogue))
        self.agreement = Agreement(original, self._options.domains)
        self._lost = LostValues(original)
        self._plain = _Words(original, is_quoting=False)
        self._quoted = _Words(original, is_quoting=True)

    def rule(self, constraint: Constraint) -> tuple[str, Expression] | None:
        """The text, and the condition that the reader makes of it. `None` if the language of rules falls short."""
        return self._as_its_owner_put_it(constraint) or self._worded(constraint)

    def formulas(self, amount: Expression | str, divisor: Expression | int) -> Iterator[str]:
        """Texts for their quotient, the most readable first. An `amount` that is text is a decimal number."""
        amount, divisor = map(self._lost.without, (amount, divisor))
        for words in (self._plain, self._quoted):
            with suppress(_Unspellable, RecursionError):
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
        except (_Unspellable, InputError, RecursionError):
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


class _Words:
    def __init__(self, domains: Mapping[str, Sequence[Value]], is_quoting: bool) -> None:
        self._domains = domains
        self._is_quoting = is_quoting
        self._runs: dict[str, Runs] = {}

    def quotient(self, amount: Expression | str, divisor: Expression | int) -> str:
        is_whole = isinstance(divisor, int) and divisor == 1
        if isinstance(amount, str):
            dividend = amount
        elif amount.operator in FUNCTIONS:
            dividend = self.of(amount, _SUM if is_whole else _PRODUCT)
        else:
            dividend = self.of(if_then_else(amount, 1, 0))
        return dividend if is_whole else f"{dividend} / {self.of(divisor, _ATOM)}"

    def of(self, operand: Any, tightness: int = _LINK) -> str:
        """In parentheses if it binds more loosely than `tightness`."""
        text, binding = self._worded(operand)
        return f"({text})" if binding < tightness else text

    def _listed(self, operands: Iterable[Any]) -> str:
        return ", ".join(self.of(each, _OR) for each in operands)

    def _worded(self, operand: Any) -> tuple[str, int]:
        if isinstance(operand, Variable):
            if "`" in operand.name:
                raise _Unspellable
            return f"`{operand.name}`" if self._is_quoting else operand.name, _ATOM
        if not isinstance(operand, Expression):
            return self._value(operand), _ATOM
        if shorter := self._by_runs(operand):
            return shorter
        if membership := _as_membership(operand):
            subject, verb, values = membership
            return f"{self.of(subject, _SUM)} {verb} ({self._listed(values)})", _COMPARISON
        return self._applied(operand.operator, operand.operands)

    def _by_runs(self, condition: Expression) -> tuple[str, int] | None:
        """For a variable that is to be one of many numbers, or of none."""
        if condition.operator != "in" or not isinstance(condition.operands[0], Variable):
            return None
        variable, members = condition.operands
        domain = self._domains[variable.name]
        if variable.name not in self._runs:
            self._runs[variable.name] = Runs(domain)
        runs, rest = self._runs[variable.name].of([each for each in domain if each in members], _SHORTEST_RUN)
        if not runs:
            return None if rest else (f"{self.of(variable)} != {self.of(variable)}", _COMPARISON)
        parts = [f"{low} <= {self.of(variable)} <= {high}" for low, high in runs]
        if rest:
            parts.append(self.of(variable.is_in(rest), _AND))
        return " or ".join(parts), _OR if len(parts) > 1 else _COMPARISON

    def _value(self, value: Value) -> str:
        if isinstance(value, int) or not self._is_quoting or as_number(value) is not None:
            return str(value)
        return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", value).replace("\n", "\\n"))

    def _applied(self, operator: str, operands: tuple[Any, ...]) -> tuple[str, int]:
        match operator, operands:
            case "imp", (premise, conclusion):
                return f"if {self.of(premise, _OR)} then {self.of(conclusion, _OR)}", _LINK
            case "not", (Expression("and", (first, second)),):
                return f"{self.of(first, _OR)} excludes {self.of(second, _OR)}", _LINK
            case "not", (inner,):
                return f"not {self.of(inner, _ATOM)}", _NOT
            case "neg", (inner,):
                return f"-({self.of(inner)})", _PRODUCT
            case "or" | "and", (Expression(inner) as only,) if inner in (*_COMPARISONS, "and", "or", "not"):
                return self._worded(only)
            case "add", terms if len(terms) == 1 or len(terms) > _LONGEST_SUM:
                return f"sum({self._listed(terms)})", _ATOM
            case _, (_, _, *_) if operator in _CHAINS:
                sign, binding = _CHAINS[operator]
                return f" {sign} ".join(self.of(each, binding + 1) for each in operands), binding
            case _, (left, right) if operator in _ARITHMETIC:
                sign, binding = _ARITHMETIC[operator]
                return f"{self.of(left, binding)} {sign} {self.of(right, binding + 1)}", binding
            case _, (left, right) if operator in _COMPARISONS:
                return f"{self.of(left, _SUM)} {_COMPARISONS[operator]} {self.of(right, _SUM)}", _COMPARISON
            case "dist", (left, right):
                return f"abs({self.of(left, _SUM)} - {self.of(right, _PRODUCT)})", _ATOM
            case ("abs" | "min" | "max", _) | ("iff", (_, _)):
                return f"{operator}({self._listed(operands)})", _ATOM
            case "pow", (base, int(power)) if power >= 0:
                return f"{self.of(base, _ATOM)} ** {power}", _PRODUCT
            case "xor", (left, right):
                return f"not iff({self._listed(operands)})", _NOT
            case "div", (left, right):
                size = applied("floordiv", applied("abs", left), applied("abs", right))
                return self._worded(if_then_else(applied("lt", applied("mul", left, right), 0), -size, size))
            case "if", _:
                return f"if_then_else({self._listed(operands)})", _ATOM
            case "all_different" | "all_equal", (items, *excepted) if not any(excepted):
                return f"{operator}({self._listed(items)})", _ATOM
        raise _Unspellable


def _is_long_list(condition: Expression) -> bool:
    return condition.operator == "in" and len(condition.operands[1]) >= _SHORTEST_RUN


def _as_membership(condition: Expression) -> tuple[Any, str, tuple[Value, ...]] | None:
    """The parser reads `x in (a, b)` as `x = a or x = b`, and this is the way back."""
    match condition:
        case Expression("not", (Expression() as inner,)) if not _is_long_list(inner) and (
            found := _as_membership(inner)
        ):
            return found[0], "not in" if found[1] == "in" else "in", found[2]
        case Expression("in", (subject, members)) if 0 < len(members) <= _LONGEST_LIST:
            return subject, "in", in_order(members)
        case Expression("or", parts) if len(parts) > 1:
            pairs = [part.operands for part in parts if getattr(part, "operator", "") == "eq"]
            if len(pairs) == len(parts) and all(len(pair) == 2 for pair in pairs):
                subjects, values = zip(*pairs)
                is_one_variable = isinstance(subjects[0], Variable) and len({*map(structure, subjects)}) == 1
                if is_one_variable and not any(isinstance(value, Expression) for value in values):
                    return subjects[0], "in", values
    return None
