"""Words a constraint as a rule."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from viadom.errors import InputError
from viadom.formats.conditions import ConditionParser
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.rules import refuse_slips
from viadom.models.builders.basic import all_of, any_of
from viadom.models.conditions import condition_of, premises_and_conclusions
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.expressions import Expression, Variable, structure
from viadom.models.network import Network
from viadom.models.values import Value, in_order

#: From the loosest binding to the tightest.
_LINK, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)
_COMPARISONS = {"eq": "=", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_ARITHMETIC = {"sub": ("-", _SUM), "floordiv": ("//", _PRODUCT), "floormod": ("%", _PRODUCT)}
_CHAINS = {"or": ("or", _OR), "and": ("and", _AND), "add": ("+", _SUM), "mul": ("*", _PRODUCT)}
_LONGEST_SUM = 5


class _Unspellable(Exception):
    pass


class RuleSpeller:
    def __init__(self, options: Network) -> None:
        self._options = options
        self._parser = ConditionParser(options)

    def rule(self, constraint: Constraint) -> tuple[str, Expression] | None:
        """The text, and the condition that the reader makes of it. `None` if the language of rules falls short."""
        try:
            condition = self._condition(constraint)
            quoted = _Words(is_quoting=True).of(condition)
            refuse_slips(read := self._parser.freely(quoted), self._options)
        except (_Unspellable, InputError, RecursionError):
            return None
        # A name reads better without quotes, but may then be taken for something else.
        with suppress(InputError):
            plain = _Words(is_quoting=False).of(condition)
            if not plain.startswith("#") and structure(self._parser.freely(plain)) == structure(read):
                return plain, read
        return quoted, read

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
    def __init__(self, is_quoting: bool) -> None:
        self._is_quoting = is_quoting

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
        if membership := _as_membership(operand):
            subject, verb, values = membership
            return f"{self.of(subject, _SUM)} {verb} ({self._listed(values)})", _COMPARISON
        return self._applied(operand.operator, operand.operands)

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
            case "if", _:
                return f"if_then_else({self._listed(operands)})", _ATOM
            case "all_different" | "all_equal", (items, *excepted) if not any(excepted):
                return f"{operator}({self._listed(items)})", _ATOM
        raise _Unspellable


def _as_membership(condition: Expression) -> tuple[Any, str, tuple[Value, ...]] | None:
    """The parser reads `x in (a, b)` as `x = a or x = b`, and this is the way back."""
    match condition:
        case Expression("not", (Expression() as inner,)) if found := _as_membership(inner):
            return found[0], "not in" if found[1] == "in" else "in", found[2]
        case Expression("in", (subject, members)) if 0 < len(members) <= 1000:
            return subject, "in", in_order(members)
        case Expression("or", parts) if len(parts) > 1:
            pairs = [part.operands for part in parts if getattr(part, "operator", "") == "eq"]
            if len(pairs) == len(parts) and all(len(pair) == 2 for pair in pairs):
                subjects, values = zip(*pairs)
                is_one_variable = isinstance(subjects[0], Variable) and len({*map(structure, subjects)}) == 1
                if is_one_variable and not any(isinstance(value, Expression) for value in values):
                    return subjects[0], "in", values
    return None
