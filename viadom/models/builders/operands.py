"""What builders check their operands with, and what decompositions get."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from viadom.errors import ModelError
from viadom.models.expressions import Expression, Operand, as_operand
from viadom.models.values import Value

Numbers = Sequence[int]
Items = Sequence[Expression]
Conditions = Iterator[Expression]


class Context(Protocol):
    """What a decomposition may ask of the rewriting in progress."""

    def values(self, item: Expression) -> Sequence[int]:
        """In ascending order, at least the numbers that `item` can be. It can be a vast `range`."""

    def shared(self, expression: Expression) -> Expression:
        """`expression`, rewritten once, for use in many places."""

    def hidden(self, size: int) -> Expression:
        """A new variable from 0 to `size - 1`. Only a constraint that is never negated can have one."""

    def number(self, value: Value) -> int:
        """The integer that stands for `value`."""


def as_operands(items: Iterable[Any]) -> tuple[Operand, ...]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise ModelError(f"Expected a list of variables or values, not {items!r}.")
    return tuple(map(as_operand, items))


def one_or_more(items: Any) -> tuple[Operand, ...]:
    return as_operands(items if isinstance(items, Iterable) and not isinstance(items, str) else [items])


def alongside(items: tuple[Operand, ...], others: Iterable[Operand], noun: str) -> tuple[Operand, ...]:
    listed = as_operands(others)
    if len(listed) != len(items):
        raise ModelError(f"Expected {len(items)} {noun}, but there are {len(listed)}.")
    return listed


def as_matrix(rows: Iterable[Iterable[Operand]], constraint: str) -> tuple[tuple[Operand, ...], ...]:
    listed = tuple(map(as_operands, rows))
    if len(set(map(len, listed))) > 1:
        raise ModelError(f"The rows of {constraint} must all have the same length.")
    return listed
