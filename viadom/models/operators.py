"""Every operator that an expression can have: the built-in ones, and those that `builders/` defines."""

from collections.abc import Callable
from typing import Any, NamedTuple

COMPARISONS = frozenset({"eq", "ne", "lt", "le", "gt", "ge"})
#: What an inequality becomes when its sides are swapped, or both negated.
MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
CONNECTIVES = frozenset({"not", "and", "or", "xor", "iff", "imp"})
#: Operators whose result is a number (or, for `if` and `element`, any value). All others are conditions.
FUNCTIONS = {"variable", "neg", "abs", "add", "sub", "mul", "div", "mod", "floordiv", "floormod", "pow"}
FUNCTIONS |= {"dist", "min", "max", "if", "element"}
ALL, NONE = slice(None), slice(0)


class Definition(NamedTuple):
    #: From the values of the operands to the result. It checks the decomposition, so the two share no code.
    meaning: Callable[..., Any]
    #: From a `Context` and the operands to simpler conditions that all hold or, for a function, to one number.
    decomposition: Callable[..., Any]
    #: The operands that may be strings.
    strings: slice = NONE
    is_function: bool = False
    #: Whether the decomposition makes hidden variables, which a negation or a disjunction cannot hold.
    hides: bool = False


DEFINITIONS: dict[str, Definition] = {}


def define(operator: str, definition: Definition) -> None:
    DEFINITIONS[operator] = definition
    if definition.is_function:
        FUNCTIONS.add(operator)


def is_global_constraint(operator: str) -> bool:
    return operator in DEFINITIONS and operator not in FUNCTIONS


def hides_variables(operator: str) -> bool:
    return operator in DEFINITIONS and DEFINITIONS[operator].hides
