"""The way back from boxes to the tables of ranges that they were read from."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from viadom.formats.conditions import wording_of
from viadom.formats.sheets.writer.blocks import Block, are_read_unlisted
from viadom.models.boxes import as_boxes, overlaps
from viadom.models.charges import Charge, fixed_amount
from viadom.models.constraints import ANY, Cell, Constraint
from viadom.models.expressions import Expression, Predicate
from viadom.models.money import Money
from viadom.models.values import Value


class Boxes(NamedTuple):
    columns: tuple[str, ...]
    #: Each cell lists its values in the order of the domain, even if they are all.
    blocks: list[Block]
    is_forbidden: bool


class BoxReader:
    def __init__(self, values: Mapping[str, Mapping[Value, Value]]) -> None:
        """`values` has, for each variable, what each value is in the catalogue."""
        self._values = values
        self._places = {name: {value: at for at, value in enumerate(own)} for name, own in values.items()}
        self._cells: dict[tuple[str, Collection[Cell]], tuple[Cell, ...]] = {}

    def of_constraint(self, constraint: Constraint) -> Boxes | None:
        if not isinstance(constraint, Predicate):
            return None
        return self.of_condition(constraint.expression)

    def of_condition(self, condition: Expression | None) -> Boxes | None:
        """`None` for a condition of another form, and for one that its owner wrote as a rule."""
        if condition is None or wording_of(condition) is not None:
            return None
        is_forbidden = condition.operator == "not"
        inner = condition.operands[0] if is_forbidden else condition
        found = as_boxes(inner) if isinstance(inner, Expression) else None
        if found is None:
            return None
        columns, boxes = found
        blocks = (tuple(map(self._cell, columns, box)) for box in boxes)
        return Boxes(columns, [block for block in blocks if all(block)], is_forbidden)

    def prices_of(self, boxes: Boxes, charges: Iterable[Charge]) -> list[Money] | None:
        """For each block, if the `charges` add nothing but one amount for some of these blocks."""
        prices: dict[Block, Money] = dict.fromkeys(boxes.blocks, 0)
        for charge in charges:
            own = self.of_condition(charge.when)
            has_formula = isinstance(charge.amount, Expression) or isinstance(charge.divisor, Expression)
            if own is None or own.is_forbidden or own.columns != boxes.columns or has_formula or charge.sku:
                return None
            blocks = set(own.blocks)
            if any(prices.get(block) != 0 for block in blocks):
                return None
            prices.update(dict.fromkeys(blocks, fixed_amount(charge)))
        amounts = [prices[block] for block in boxes.blocks]
        return None if any(amounts) and any(overlaps(boxes.blocks, amounts)) else amounts

    def as_unlisted(self, columns: Sequence[str], blocks: list[Block]) -> list[Block] | None:
        """As rows that the reader keeps as boxes, with "any" where it can. `None` if they stand for too few."""
        shortened = [self.with_any(columns, block) for block in blocks]
        return next(filter(are_read_unlisted, (shortened, blocks)), None)

    def with_any(self, columns: Sequence[str], block: Block) -> Block:
        return tuple(
            (ANY,) if len(cell) == len(self._values[name]) else cell for name, cell in zip(columns, block)
        )

    def _cell(self, name: str, members: Collection[Cell]) -> tuple[Cell, ...]:
        if (name, members) not in self._cells:
            values = self._values[name]
            # A range may be far longer than the domain.
            candidates: Iterable[Any] = members if isinstance(members, frozenset) else values
            kept = [each for each in candidates if each in values and each in members]
            kept.sort(key=self._places[name].__getitem__)
            self._cells[name, members] = tuple(values[each] for each in kept)
        return self._cells[name, members]
