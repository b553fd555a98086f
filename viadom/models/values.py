"""The names of variables, and their values: integers and strings."""

from collections.abc import Iterable
from numbers import Integral
from typing import TypeAlias

import numpy as np

from viadom.errors import ModelError

Value: TypeAlias = int | str


def as_name(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise ModelError(f"{name!r} cannot name a variable: a name is a non-empty string.")
    return name


def as_value(value: object) -> Value:
    """`value` as a plain `int` or `str`."""
    if type(value) is int:
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Integral | np.bool_):
        return int(value)
    raise ModelError(f"{value!r} cannot be a value: values are integers or strings.")


def as_domain(variable: str, values: Iterable[Value]) -> tuple[Value, ...]:
    """The distinct `values` in the order given. A set has no order, so it is sorted."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"The domain of {variable!r} must be a collection of values, not {values!r}.")
    domain = tuple(values) if isinstance(values, range) else tuple(dict.fromkeys(map(as_value, values)))
    if not domain:
        raise ModelError(f"Variable {variable!r} has no value. Give it at least one.")
    return in_order(domain) if isinstance(values, set | frozenset) else domain


def consecutive_runs(values: Iterable[Value]) -> list[list[Value]]:
    """The values in their order, with integers that follow each other in one list."""
    runs: list[list[Value]] = []
    for value in values:
        if runs and isinstance(value, int) and runs[-1][-1] == value - 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return runs


def in_order(values: Iterable[Value]) -> tuple[Value, ...]:
    """Integers in ascending order, then strings."""
    return tuple(sorted(values, key=lambda value: (isinstance(value, str), value)))
