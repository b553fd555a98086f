"""The four global constraints of XCSP 2.1."""

from collections.abc import Callable
from typing import Any

from viadom.errors import FormatError, unknown_name
from viadom.models.builders import basic
from viadom.models.builders.equality import all_different
from viadom.models.builders.packing import cumulative
from viadom.models.expressions import Expression, Operand
from viadom.models.operators import COMPARISONS


def global_constraint(name: str, parameters: Callable[[], list[Any]]) -> Expression:
    """The `parameters` are read only for a known `name`, since an unknown one is the likelier fault."""
    if name.lower() not in _GLOBALS:
        raise unknown_name("global constraint", name, _GLOBALS)
    form, build = _GLOBALS[name.lower()]
    try:
        return build(*parameters())
    except (TypeError, KeyError, _ShapeError):
        raise FormatError(f"the parameters of {name} must read {form}.") from None


class _ShapeError(Exception):
    """The parameters of a global constraint are not of its form."""


def _record(fields: list[Any], *keys: str) -> list[Any]:
    """A dictionary's values, whether it gives its keys or keeps the conventional order."""
    if len(fields) and isinstance(fields[0], str):
        by_key = dict(zip(fields[::2], fields[1::2]))
        if 2 * len(by_key.keys() & {f"/{key}" for key in keys}) != len(fields):
            raise _ShapeError
        fields = [by_key.get(f"/{key}") for key in keys]
    if len(fields) != len(keys) or not all(isinstance(each, int | Expression | None) for each in fields):
        raise _ShapeError
    return fields


def _weighted_sum(terms: list[Any], operator: str, limit: Operand) -> Expression:
    if operator not in COMPARISONS or not isinstance(limit, int | Expression):
        raise _ShapeError
    pairs = [_record(term, "coef", "var") for term in terms]
    total = basic.sum_of([pair[1] for pair in pairs], [pair[0] for pair in pairs])
    return Expression(operator, (total, limit))


def _element(index: Any, items: list[Any], value: Any) -> Expression:
    # The global constraint catalogue counts from 1.
    return basic.element(items, index - 1) == value


def _cumulative(tasks: list[Any], limit: Operand) -> Expression:
    origins, lengths, heights, links = [], [], [], []
    for task in tasks:
        origin, length, end, height = _record(task, "origin", "duration", "end", "height")
        if origin is not None and length is not None and end is not None:
            links.append(Expression("eq", (origin + length, end)))
        origins.append(end - length if origin is None else origin)
        lengths.append(end - origin if length is None else length)
        heights.append(height)
    load = cumulative(origins, lengths, heights, limit)
    return basic.all_of([load, *links]) if links else load


_GLOBALS: dict[str, tuple[str, Callable[..., Expression]]] = {
    "alldifferent": ("[ x y ... ]", all_different),
    "weightedsum": ("[ { coefficient variable } ... ] <eq/> limit", _weighted_sum),
    "element": ("index [ x y ... ] value", _element),
    "cumulative": ("[ { origin duration end height } ... ] limit", _cumulative),
}
