"""Rows whose cells are sets of values, such as ranges of sizes. Their combinations are never listed."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from viadom.models.builders.basic import all_of, any_of
from viadom.models.charges import Charge
from viadom.models.constraints import ANY, Cell
from viadom.models.expressions import Expression, Variable
from viadom.models.money import Money, places_of
from viadom.models.values import Value

#: For each of some variables, the values that it may take. `(ANY,)` stands for all.
Box: TypeAlias = Sequence[Collection[Cell]]
_Domains: TypeAlias = Mapping[str, Sequence[Value]]

#: Rows that stand for no more combinations than this are best listed, as a table.
MOST_LISTED = 50_000
#: So are rows that stand for no more than this many each.
_MOST_FOR_A_ROW = 100


def is_better_unlisted(combinations: float, rows: int) -> bool:
    return combinations > max(MOST_LISTED, _MOST_FOR_A_ROW * rows)


def in_boxes(domains: _Domains, names: Sequence[str], boxes: Iterable[Box]) -> Expression:
    """The condition that the variables lie in one of the `boxes`."""
    return _Conditions(domains, names).in_one_of(boxes)


def box_charges(
    label: str, domains: _Domains, names: Sequence[str], priced: Iterable[tuple[Box, Money]]
) -> list[Charge]:
    """One for each amount but 0. Boxes that overlap must have one amount, which then counts once."""
    by_amount: dict[Money, list[Box]] = {}
    for box, amount in priced:
        if amount:
            by_amount.setdefault(amount, []).append(box)
    conditions = _Conditions(domains, names)
    return [
        Charge(label, amount, conditions.in_one_of(boxes), places=max(places_of(amount), 2))
        for amount, boxes in by_amount.items()
    ]


def overlaps(boxes: Sequence[Box], amounts: Sequence[Money]) -> Iterator[tuple[int, int]]:
    """The positions of an earlier box and a later one that overlap and differ in amount, once for each later one."""
    columns = [_Column(cells) for cells in zip(*boxes)]
    codes = {amount: code for code, amount in enumerate(amounts)}
    prices = np.array([codes[amount] for amount in amounts])
    for later in range(len(boxes)):
        clashes = prices[:later] != prices[later]
        for column in columns:
            clashes &= column.meets(later)[:later]
        if clashes.any():
            yield int(clashes.argmax()), later


def as_boxes(condition: Expression) -> tuple[tuple[str, ...], list[Box]] | None:
    """The inverse of `in_boxes`. `None` for any other condition."""
    if condition.operator != "or" or not condition.operands:
        return None
    rows = [_cells_of(operand) for operand in condition.operands]
    names = tuple(rows[0])
    if not names or any(tuple(row) != names for row in rows):
        return None
    return names, [tuple(row.values()) for row in rows]


def _cells_of(operand: object) -> dict[str, Collection[Cell]]:
    """Empty if it is no box."""
    if not isinstance(operand, Expression) or operand.operator != "and":
        return {}
    cells = {}
    for part in operand.operands:
        match part:
            case Expression("in", (Variable() as variable, members)) if variable.name not in cells:
                cells[variable.name] = members
            case _:
                return {}
    return cells


class _Conditions:
    """A cell that stands in many boxes gets one condition, which is then worked out once."""

    def __init__(self, domains: _Domains, names: Sequence[str]) -> None:
        self._domains = domains
        self._names = names
        self._known: dict[tuple[str, Collection[Value]], Expression] = {}
        #: By the `id` of a cell. Holding the cell keeps Python from giving that to another.
        self._seen: dict[tuple[str, int], tuple[Collection[Cell], Expression]] = {}

    def in_one_of(self, boxes: Iterable[Box]) -> Expression:
        return any_of([all_of(list(map(self._in_cell, self._names, box))) for box in boxes])

    def _in_cell(self, name: str, cell: Collection[Cell]) -> Expression:
        if (name, id(cell)) not in self._seen:
            values = [each for each in cell if each is not ANY]
            members = _compact(values if len(values) == len(cell) else self._domains[name])
            condition = self._known.setdefault((name, members), Variable(name).is_in(members))
            self._seen[name, id(cell)] = cell, condition
        return self._seen[name, id(cell)][1]


def _compact(values: Collection[Value]) -> frozenset[Value] | range:
    """Evenly spaced numbers become a range."""
    numbers = sorted({value for value in values if isinstance(value, int)})
    if len(numbers) == len(values) > 2:
        evenly_spaced = range(numbers[0], numbers[-1] + 1, numbers[1] - numbers[0])
        if len(evenly_spaced) == len(numbers) and list(evenly_spaced) == numbers:
            return evenly_spaced
    return frozenset(values)


class _Column:
    """The cells that all boxes have for one variable."""

    def __init__(self, cells: Sequence[Collection[Cell]]) -> None:
        by_identity = {id(cell): cell for cell in cells}
        sets = {key: frozenset(cell) for key, cell in by_identity.items()}
        self._distinct = list(dict.fromkeys(sets.values()))
        places = {each: place for place, each in enumerate(self._distinct)}
        self._places = np.array([places[sets[id(cell)]] for cell in cells])
        self._met: dict[int, np.ndarray] = {}

    def meets(self, position: int) -> np.ndarray:
        """For each box, whether its cell shares a value with that of the box at this position."""
        place = self._places[position]
        if place not in self._met:
            cell = self._distinct[place]
            flags = [ANY in cell or ANY in other or not cell.isdisjoint(other) for other in self._distinct]
            self._met[place] = np.array(flags)
        return self._met[place][self._places]
