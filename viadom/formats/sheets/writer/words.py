"""Prints an expression in the language of rules."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.writer.cells import Runs
from viadom.models.builders.basic import if_then_else
from viadom.models.expressions import Expression, Variable, applied, structure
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


class Unspellable(Exception):
    """The language has no way to say it."""


class Words:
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
                raise Unspellable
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
        raise Unspellable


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
