"""Lays a catalogue out in sheets, as a person would."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.cells import escaped
from viadom.formats.sheets.writer.cells import CellSpeller
from viadom.formats.sheets.writer.names import OPTIONS, RULES, is_ban
from viadom.formats.sheets.writer.restating import Allowed, Ban, Catalogue
from viadom.models.constraints import ANY, Cell
from viadom.models.matching import folded, value_of
from viadom.models.money import Money
from viadom.models.options import Choice, Option
from viadom.models.prices import Row
from viadom.models.values import Value

#: Up to this many rows, those that differ in one cell are folded into one. A longer table is there to be filtered.
_MOST_FOLDED = 2000
_LARGEST_MATRIX, _WIDEST_BANS = 20, 8


class Amount(NamedTuple):
    money: Money


Content: TypeAlias = Value | Amount
#: A row whose cells each list some values.
_Block: TypeAlias = tuple[tuple[Cell, ...], ...]


class Sheet(NamedTuple):
    name: str
    #: "options", "table", "matrix", "bans" or "rules".
    kind: str
    #: The header first.
    rows: list[Sequence[Content]]


def laid_out(catalogue: Catalogue, pictures: Mapping[Path, str]) -> list[Sheet]:
    """`pictures` has the path that the option list gives for each picture."""
    layout = _Layout(catalogue, pictures)
    rules: list[Sequence[Content]] = [(rule.text, rule.message) for rule in catalogue.rules]
    return [
        layout.option_list(),
        *map(layout.table, catalogue.tables),
        *layout.bans(),
        *[Sheet(RULES, "rules", [("rule", "message"), *rules])] * bool(rules),
    ]


class _Layout:
    def __init__(self, catalogue: Catalogue, pictures: Mapping[Path, str]) -> None:
        self._catalogue, self._pictures = catalogue, pictures
        self._domains = {each.name: [choice.value for choice in each.choices] for each in catalogue.options}
        self._spellers = {name: CellSpeller(name, domain) for name, domain in self._domains.items()}
        self._taken = set(map(folded, self._domains))
        currency = f" ({catalogue.currency})" * bool(catalogue.currency)
        self._price = f"price{'s' * (f'price{folded(currency)}' in self._taken)}{currency}"

    def option_list(self) -> Sheet:
        header = ["group", "option", "value", "label", "description", self._price, "default", "image"]
        rows, group = [list[Content](header)], ""
        for option in self._catalogue.options:
            own = list(self._value_rows(option))
            if option.label or option.description:
                own.insert(0, ["", "", "", option.label, option.description, "", "", ""])
            own[0][:2] = option.group if option.group != group else "", option.name
            rows, group = rows + own, option.group
        if self._catalogue.prices is None:
            rows = [row[:5] + row[6:] for row in rows]
        return Sheet(OPTIONS, "options", list(rows))

    def _value_rows(self, option: Option) -> Iterator[list[Content]]:
        prices = self._catalogue.prices or {}

        def looks(choice: Choice) -> tuple[str, str, Content, str]:
            price = prices.get((option.name, choice.value))
            image = self._pictures[choice.image] if choice.image else ""
            return choice.label, choice.description, Amount(price) if price else "", image

        for (label, description, price, image), alike in groupby(option.choices, looks):
            values = [choice.value for choice in alike]
            if option.is_range:
                for span, run in _runs(values):
                    default = option.default if option.default is not None and option.default in run else ""
                    yield ["", "", span, label, description, price, default, image]
                continue
            for value in values:
                text = value if isinstance(value, int) else escaped(value)
                yield ["", "", text, label, description, price, "x" * (value == option.default), image]

    def table(self, table: Allowed) -> Sheet:
        is_priced = any(table.rows.values())
        if len(table.columns) == 2 and not is_priced and self._suits_a_matrix(table):
            return self._matrix(table)
        rows: list[Sequence[Content]] = [(*table.columns, *[self._price] * is_priced)]
        by_price: dict[Money, list[Row]] = {}
        for row, price in table.rows.items():
            by_price.setdefault(price, []).append(row)
        for price, alike in by_price.items():
            for block in _folded(alike):
                rows.append((*self._cells(table.columns, block), *[Amount(price)] * is_priced))
        return Sheet(table.sheet, "table", rows)

    def _suits_a_matrix(self, table: Allowed) -> bool:
        sizes = [len(self._domains[name]) for name in table.columns]
        is_plain = not any(ANY in row for row in table.rows) and set("\\/").isdisjoint("".join(table.columns))
        return is_plain and 1 < min(sizes) <= max(sizes) <= _LARGEST_MATRIX

    def _matrix(self, table: Allowed) -> Sheet:
        side, top = table.columns
        header = [f"{side} \\ {top}", *(self._spellers[top].spelt((each,)) for each in self._domains[top])]
        rows = (
            [self._spellers[side].spelt((a,)), *("x" * ((a, b) in table.rows) for b in self._domains[top])]
            for a in self._domains[side]
        )
        return Sheet(table.sheet, "matrix", [header, *rows])

    def bans(self) -> Iterator[Sheet]:
        """Bans share a sheet for as long as it stays narrow."""
        groups: list[tuple[str, set[str], list[Ban]]] = []
        for ban in self._catalogue.bans:
            name = ban.origin or (ban.message if is_ban(ban.message) else "")
            columns, bans = groups[-1][1:] if groups and groups[-1][0] == name else (set(), [])
            if not bans or len(columns.union(ban.columns)) > max(len(columns), _WIDEST_BANS):
                groups.append((name, columns := set(), bans := []))
            columns.update(ban.columns)
            bans.append(ban)
        for name, columns, bans in groups:
            yield self._bans(name, [each for each in self._domains if each in columns], bans)

    def _bans(self, name: str, columns: list[str], bans: list[Ban]) -> Sheet:
        messages = [
            ban.message if ban.message != name and len(ban.rows) <= _MOST_FOLDED else "" for ban in bans
        ]
        has_messages = any(messages) and "message" not in self._taken
        rows: list[Sequence[Content]] = [(*columns, *["message"] * has_messages)]
        for ban, message in zip(bans, messages):
            for block in _folded(ban.rows):
                cells = dict(zip(ban.columns, block))
                widened = tuple(cells.get(each, (ANY,)) for each in columns)
                rows.append((*self._cells(columns, widened), *[message] * has_messages))
        return Sheet(self._catalogue.names.forbidding(name), "bans", rows)

    def _cells(self, columns: Sequence[str], block: _Block) -> list[Value]:
        return [self._spellers[name].spelt(cells) for name, cells in zip(columns, block)]


def _folded(rows: Sequence[Row]) -> list[_Block]:
    """The same rows in fewer, whose cells list several values."""
    blocks: list[_Block] = [tuple((cell,) for cell in row) for row in rows]
    for at in reversed(range(len(rows[0]) if len(rows) <= _MOST_FOLDED else 0)):
        alike: dict[tuple[_Block, _Block, bool], list[Cell]] = {}
        for block in blocks:
            alike.setdefault((block[:at], block[at + 1 :], ANY in block[at]), []).extend(block[at])
        blocks = [(*before, tuple(cells), *after) for (before, after, _), cells in alike.items()]
    return blocks


def _runs(values: Sequence[Value]) -> Iterator[tuple[Value, Sequence[Value]]]:
    """The numbers as ranges, each with its text."""
    numbers = [number for number in map(as_number, values) if number is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    start = 0
    while start < len(values) == len(numbers):
        step, end = (steps[start] if start < len(steps) and steps[start] > 0 else Decimal(1)), start
        while end < len(steps) and steps[end] == step:
            end += 1
        is_plain = step == 1 and isinstance(values[start], int)
        yield (
            f"{values[start]}..{values[end]}" + f" step {value_of(step)}" * (not is_plain),
            values[start : end + 1],
        )
        start = end + 1
