"""Refuses a formula that would swell when it is stated with integers.

Rounding reads its operand twice, and so does a sum of quotients with each divisor. Nested, that doubles each time. The
parts are shared here, but what works on an expression later may walk it as a tree.
"""

from typing import Any, NamedTuple

from viadom.errors import InputError
from viadom.models.expressions import Expression, Variable

_ALWAYS_ALLOWED = 50_000
_MOST_REPEATS = 20
_DEEPEST = 210


class _Extent(NamedTuple):
    size: int = 1
    depth: int = 0


class Growth:
    def __init__(self) -> None:
        #: By the `id` of an expression. Holding the expression keeps Python from giving that to another.
        self._extents: dict[int, tuple[Expression, _Extent]] = {}
        self._distinct = 0

    def count_as_one(self, node: Expression) -> None:
        self._extents[id(node)] = node, _Extent()

    def check(self, *parts: Any) -> None:
        size, depth = self._extent(parts)
        if size > _ALWAYS_ALLOWED + _MOST_REPEATS * self._distinct or depth > _DEEPEST:
            raise InputError("This has too many divisions or roundings within each other. Make it simpler.")

    def _extent(self, operand: Any) -> _Extent:
        if isinstance(operand, tuple):
            extents = list(map(self._extent, operand))
            return _Extent(
                sum(each.size for each in extents), max((each.depth for each in extents), default=0)
            )
        if not isinstance(operand, Expression) or isinstance(operand, Variable):
            return _Extent()
        if id(operand) not in self._extents:
            size, depth = self._extent(operand.operands)
            self._extents[id(operand)] = operand, _Extent(size + 1, depth + 1)
            self._distinct += len(operand.operands)
        return self._extents[id(operand)][1]
