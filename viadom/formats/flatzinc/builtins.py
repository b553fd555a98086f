"""The built-in predicates of FlatZinc, on integers and Booleans. Arrays count from 1."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from viadom.models.builders.basic import all_of, any_of, element, if_then_else, maximum, minimum, sum_of
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Operand, applied
from viadom.models.operators import COMPARISONS

Items = Sequence[Operand]


class Signature(NamedTuple):
    #: The kind of each argument, with spaces between: see `Scope.argument`. Two more are known to the reader:
    #: "values" is a set that is spelt out, and "rows" is an `Array` of constants that is handed over whole.
    kinds: str
    build: Callable[..., Expression | Constraint]
    #: Whether one more argument, a Boolean, may hold the result, even without "_reif" in the name.
    has_result: bool = False
    #: Whether it speaks of indices, and its MiniZinc model may have counted them from elsewhere than 1.
    is_positional: bool = False


def _function(operator: str, *operands: Operand) -> Expression:
    """The last operand is the result."""
    return applied(operator, *operands[:-1]) == operands[-1]


def _linear(operator: str, coefficients: Items, items: Items, bound: Operand) -> Expression:
    return applied(operator, sum_of(items, coefficients), bound)


def _power(base: Operand, exponent: Operand, result: Operand) -> Expression:
    """For a negative exponent, FlatZinc defines the result as 1 div the power."""
    if isinstance(exponent, int):
        power = applied("pow", base, abs(exponent))
        return (power if exponent >= 0 else applied("div", 1, power)) == result
    power = applied("pow", base, applied("abs", exponent))
    return if_then_else(applied("ge", exponent, 0), power, applied("div", 1, power)) == result


def _element(index: Operand, items: Items, result: Operand) -> Expression:
    return element(items, applied("sub", index, 1)) == result if items else any_of([])


def _clause(positive: Items, negative: Items) -> Expression:
    return any_of([*positive, *(applied("not", each) for each in negative)])


def _for_each_type(kind: str) -> dict[str, Signature]:
    fixed = "bool" if kind == "bool" else "const"
    return {
        **{f"{kind}_{name}": Signature(f"{kind} {kind}", partial(applied, name)) for name in COMPARISONS},
        **{
            f"{kind}_lin_{name}": Signature(f"const[] {kind}[] int", partial(_linear, name))
            for name in COMPARISONS
        },
        f"array_{kind}_element": Signature(f"int {fixed}[] {kind}", _element),
        f"array_var_{kind}_element": Signature(f"int {kind}[] {kind}", _element),
        f"array_var_{kind}_element_nonshifted": Signature(
            f"int {kind}[] {kind}", _element, is_positional=True
        ),
    }


_ARITHMETIC = {
    "plus": "add",
    "minus": "sub",
    "times": "mul",
    "div": "div",
    "mod": "mod",
    "min": "min",
    "max": "max",
}

BUILTINS = {
    **_for_each_type("int"),
    **_for_each_type("bool"),
    **{
        f"int_{name}": Signature("int int int", partial(_function, ours))
        for name, ours in _ARITHMETIC.items()
    },
    "int_abs": Signature("int int", partial(_function, "abs")),
    "int_negate": Signature("int int", partial(_function, "neg")),
    "int_pow": Signature("int int int", _power),
    "int_pow_fixed": Signature("int const int", _power),
    "array_int_maximum": Signature("int int[]", lambda result, items: maximum(items) == result),
    "array_int_minimum": Signature("int int[]", lambda result, items: minimum(items) == result),
    "set_in": Signature("int set", partial(applied, "in")),
    "bool2int": Signature("bool int", partial(applied, "eq")),
    "bool_not": Signature("bool bool", partial(applied, "ne")),
    "bool_clause": Signature("bool[] bool[]", _clause),
    **{f"bool_{name}": Signature("bool bool", partial(applied, name), True) for name in ("and", "or", "xor")},
    "array_bool_and": Signature("bool[]", all_of, True),
    "array_bool_or": Signature("bool[]", any_of, True),
    "array_bool_xor": Signature("bool[]", partial(Expression, "xor"), True),
}
