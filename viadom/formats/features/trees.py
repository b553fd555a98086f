"""What the readers of feature models share: indentation, exact numbers, and rules across the tree."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from viadom.errors import FormatError, shortened
from viadom.formats.files.source import Source
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.expressions import Expression, Variable
from viadom.models.features import Feature, FeatureGroup

_Content = TypeVar("_Content")

NUMBER = re.compile(r"[+-]?([0-9]++(\.[0-9]*+)?|\.[0-9]++)([eE][+-]?[0-9]{1,3})?")


_ATTRIBUTES_MATTER = ContextVar("attributes_matter", default=False)
attributes_matter = _ATTRIBUTES_MATTER.get


@contextmanager
def relying_on_attributes(is_so: bool) -> Iterator[None]:
    """Where attributes are to be prices, a reader must not pass over one that it cannot read."""
    before = _ATTRIBUTES_MATTER.set(is_so)
    try:
        yield
    finally:
        _ATTRIBUTES_MATTER.reset(before)


class Line(NamedTuple, Generic[_Content]):
    number: int
    indent: str
    content: _Content


@dataclass(slots=True)
class Block(Generic[_Content]):
    """A line, and those indented beneath it."""

    number: int
    content: _Content
    children: list[Block[_Content]] = field(default_factory=list)


def parents_by(widths: Sequence[int]) -> list[int]:
    """For each line, the place of the nearest one above that is indented less, or -1."""
    parents: list[int] = []
    for place, width in enumerate(widths):
        above = place - 1
        while above >= 0 and widths[above] >= width:
            above = parents[above]
        parents.append(above)
    return parents


def nested(lines: Sequence[Line[_Content]], widths: Sequence[int], source: Source) -> list[Block[_Content]]:
    """The outermost blocks. `widths` says how far each line is indented."""
    top: list[Block[_Content]] = []
    blocks = [Block(line.number, line.content) for line in lines]
    width_beneath: dict[int, int] = {}
    for block, width, parent in zip(blocks, widths, parents_by(widths)):
        if width_beneath.setdefault(parent, width) != width:
            source.line = block.number
            raise FormatError(
                "the indentation matches no line above. Use the same tabs or spaces throughout."
            )
        (blocks[parent].children if parent >= 0 else top).append(block)
    return top


def solitary_groups(children: Iterable[tuple[bool, Feature]]) -> list[FeatureGroup]:
    """Groups for features that each say whether they are mandatory. They stay in their order."""
    return [
        FeatureGroup("mandatory" if is_mandatory else "optional", tuple(feature for _, feature in run))
        for is_mandatory, run in groupby(children, key=lambda child: child[0])
    ]


def exact_number(text: str) -> int | Decimal:
    if not NUMBER.fullmatch(text) or len(text) > 400:
        raise FormatError(f"expected a number, not {text[:40]!r}.")
    return int(text) if text.lstrip("+-").isdigit() else Decimal(text)


def as_rule(formula: Expression, spelling: str) -> Constraint:
    """A clause if `formula` is one, named as it is spelt."""
    name = shortened(spelling)
    literals = _as_disjunction(formula, True)
    return formula.named(name) if literals is None else Clause(tuple(literals), name)


def _as_disjunction(formula: Expression, positive: bool) -> list[Literal] | None:
    """The literals of `formula`, or of its negation, if that is a plain clause."""
    if isinstance(formula, Variable):
        return [(formula.name, int(positive), True)]
    if formula.operator == "not":
        return _as_disjunction(formula.operands[0], not positive)
    if formula.operator == "imp" and positive:
        signs = [False, True]
    elif formula.operator == ("or" if positive else "and"):
        signs = [positive] * len(formula.operands)
    else:
        return None
    literals = []
    for operand, sign in zip(formula.operands, signs):
        if (part := _as_disjunction(operand, sign)) is None:
            return None
        literals += part
    return literals
