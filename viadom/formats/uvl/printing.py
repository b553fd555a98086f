"""Names, attributes and constraints, as UVL spells them."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from viadom.errors import FormatError
from viadom.formats.parsing.draft import distinct_names
from viadom.formats.uvl.formulas import COMPARISONS
from viadom.models.builders.basic import all_of, any_of
from viadom.models.conditions import condition_of, premises_and_conclusions
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Predicate, Variable
from viadom.models.features import Attribute, Feature, features_in
from viadom.models.operators import CONNECTIVES

_BARE = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_KEYWORDS = frozenset(
    {
        *("namespace", "include", "imports", "as", "features", "cardinality", "constraint", "constraints"),
        *(
            "mandatory",
            "optional",
            "or",
            "alternative",
            "true",
            "false",
            "sum",
            "avg",
            "len",
            "floor",
            "ceil",
        ),
        *("Boolean", "Integer", "Real", "String", "Arithmetic", "Type"),
    }
)
_JOINS = {"and": " & ", "or": " | ", "imp": " => ", "iff": " <=> "}
_SYMBOLS = {operator: symbol for symbol, operator in COMPARISONS.items()}


class Unspellable(Exception):
    """UVL has no such operator or value."""


def spelt_name(name: str) -> str:
    if _BARE.fullmatch(name) and name not in _KEYWORDS:
        return name
    if not set(name).isdisjoint('"\n\r\0'):
        raise FormatError(f"UVL cannot spell the name {name!r}. Rename it, or write XCSP3 instead.")
    return f'"{name}"'


def spelt_attributes(attributes: Mapping[str, Attribute]) -> str:
    return "{" + ", ".join(f"{spelt_name(key)} {_value(value)}" for key, value in attributes.items()) + "}"


def _value(value: Attribute) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int():
            return str(value)
        case Decimal() if value.is_finite():
            return f"{value:f}"
        case str():
            # UVL has no escapes, so a text stands on one line and holds only one kind of quote.
            text = re.sub(r"[\n\r\0]+", " ", value)
            if "'" not in text:
                return f"'{text}'"
            return '"' + text.replace('"', "''") + '"'
        case tuple():
            return f"[{', '.join(map(_value, value))}]"
        case Mapping():
            return spelt_attributes(value)
    raise FormatError(f"UVL cannot spell the attribute {value!r}. Give an int or a Decimal for a number.")


class Speller:
    """For the constraints on one tree. Every inner operator gets parentheses, since tools differ on precedence."""

    def __init__(self, root: Feature) -> None:
        self._features = {each.name: each for each in features_in(root)}
        self._integers = {each.integer for each in self._features.values() if each.integer is not None}
        self._root = Variable(root.name)
        #: Arithmetic can count a feature only through an attribute. These features need one of this name, worth 1.
        self.units: dict[str, str] = {}

    def constraint(self, constraint: Constraint) -> str:
        condition = condition_of(constraint, self._literal)
        if isinstance(constraint, Clause):
            premises, conclusions = premises_and_conclusions(condition)
            if premises and conclusions:
                condition = all_of(premises).implies(any_of(conclusions))
        return self.condition(condition)

    def _literal(self, literal: Literal) -> Expression:
        name, value, equal = literal
        if name in self._integers and isinstance(value, int):
            return Variable(name) == value if equal else Variable(name) != value
        if value not in (0, 1):
            return any_of([]) if equal else all_of([])
        return Variable(name) if bool(value) == equal else ~Variable(name)

    def condition(self, term: Any, is_inner: bool = False) -> str:
        match term:
            case Variable() if term.name in self._features:
                return self._name(term.name)
            case Expression("not", (operand,)):
                return f"!{self.condition(operand, True)}"
            case Expression("and" | "or", (operand,)):
                return self.condition(operand, is_inner)
            case Expression("and" | "or" as operator, ()):
                return self.condition(
                    Expression("or" if operator == "and" else "and", (self._root, ~self._root)), is_inner
                )
            case Expression("eq" | "ne" as operator, (Variable() as left, int(value))) if (
                left.name in self._features
            ):
                return self.condition(self._literal((left.name, value, operator == "eq")), is_inner)
            case Expression("le", (Expression("add", parts), 1)) if all(map(self._is_condition, parts)):
                return self.condition(all_of(_at_most_one(parts)), is_inner)
            case Expression(operator, operands) if operator in ("and", "or") or (
                operator in _JOINS and len(operands) == 2
            ):
                text = _JOINS[operator].join(self.condition(operand, True) for operand in operands)
            case Expression(operator, (left, right)) if operator in _SYMBOLS:
                text = f"{self._number(left)} {_SYMBOLS[operator]} {self._number(right)}"
            case _:
                text = f"{self._number(term)} != 0"
        return f"({text})" if is_inner else text

    def _is_condition(self, term: Any) -> bool:
        if isinstance(term, Variable):
            return term.name in self._features
        return isinstance(term, Expression) and (term.operator in CONNECTIVES or term.operator in _SYMBOLS)

    def _name(self, variable: str) -> str:
        return spelt_name(self._features[variable].integer or variable)

    def _counted(self, term: Any) -> Any:
        """A condition on one feature, such as a budget adds up, as the number that it is. Any other term stays."""
        if isinstance(term, Variable) or not self._is_condition(term):
            return term
        condition = Predicate(term)
        if len(scope := condition.scope) > 1 or not self._features.keys() >= set(scope):
            return term
        without, selected = (int(satisfies(dict.fromkeys(scope, value), condition)) for value in (0, 1))
        return without if without == selected else Variable(scope[0]) if selected else 1 - Variable(scope[0])

    def _number(self, term: Any, is_inner: bool = False) -> str:
        if isinstance(term, Expression) and term.operator == "mul":
            term = Expression("mul", tuple(map(self._counted, term.operands)))
        match term := self._counted(term):
            case int():
                return str(int(term))
            case Variable():
                return spelt_name(term.name) if term.name in self._integers else self._multiple(1, term.name)
            case Expression("mul", (int(factor), Variable() as counted)) if counted.name in self._features:
                return self._multiple(factor, counted.name)
            case Expression("mul", operands) if operands:
                return " * ".join(self._number(operand, True) for operand in operands)
            case Expression("neg", (operand,)):
                return self._number(-1 * operand, is_inner)
            case Expression("add", operands):
                text = " + ".join(map(self._number, operands)) or "0"
            case Expression("sub", (left, right)):
                text = f"{self._number(left)} - {self._number(right, True)}"
            case Expression("max", (Expression("add", parts) as count, 1)) if all(
                map(self._is_condition, parts)
            ):
                # What an average is divided by: the count, plus 1 if it is 0.
                text = self._number(count + Expression("mul", tuple(1 - part for part in parts)))
            case _:
                raise Unspellable
        return f"({text})" if is_inner else text

    def _multiple(self, factor: int, variable: str) -> str:
        """`factor` if the feature is selected, else 0: by one of its own attributes, if one divides it."""
        feature = self._features[variable]
        ratios = {
            key: factor / Fraction(value)
            for key, value in feature.attributes.items()
            if isinstance(value, int | Decimal) and value is not True and value and "." not in key
        }
        if whole := [key for key, ratio in ratios.items() if ratio.denominator == 1]:
            key = min(whole, key=lambda key: abs(ratios[key]))
            factor = int(ratios[key])
        else:
            key = self.units[variable] = distinct_names([*feature.attributes, "one"])[-1]
        return f"{f'{factor} * ' * (factor != 1)}{self._name(variable)}.{spelt_name(key)}"


def _at_most_one(conditions: tuple[Any, ...]) -> Iterable[Expression]:
    """By halves, which takes n log n names where pairs would take n squared."""
    if half := len(conditions) // 2:
        yield ~all_of([any_of(conditions[:half]), any_of(conditions[half:])])
        yield from _at_most_one(conditions[:half])
        yield from _at_most_one(conditions[half:])
