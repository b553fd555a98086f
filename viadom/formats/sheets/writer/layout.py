"""Lays a catalogue out in sheets, as a person would."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from viadom.formats.sheets.writer.blocks import MOST_FOLDED, Block, folded_prices, folded_rows
from viadom.formats.sheets.writer.cells import Amount, CellSpeller, Content
from viadom.formats.sheets.writer.contents import Allowed, Ban, Catalogue, RangeTable
from viadom.formats.sheets.writer.names import OPTIONS, RULES, is_ban
from viadom.formats.sheets.writer.option_list import option_list
from viadom.models.boxes import MOST_LISTED
from viadom.models.constraints import ANY, Cell
from viadom.models.matching import folded
from viadom.models.values import Value

_LARGEST_MATRIX, _WIDEST_BANS = 20, 8


class Sheet(NamedTuple):
    name: str
    #: "options", "table", "matrix", "bans", "rules" or "charges".
    kind: str
    #: The header first.
    rows: list[Sequence[Content]]
    #: For a row above the header.
    title: str = ""


def laid_out(catalogue: Catalogue, pictures: Mapping[Path, str]) -> list[Sheet]:
    """`pictures` has the path that the option list gives for each picture."""
    layout = _Layout(catalogue)
    rules: list[Sequence[Content]] = [(rule.text, rule.message) for rule in catalogue.rules]
    ranges = list(map(layout.range_table, catalogue.range_tables))
    charges = [layout.charges()] if catalogue.charges else []
    return [
        Sheet(OPTIONS, "options", option_list(catalogue, pictures, layout.price_header)),
        *map(layout.table, catalogue.tables),
        *(charges + ranges if catalogue.has_charges_first else ranges + charges),
        *layout.bans(),
        *[Sheet(RULES, "rules", [("rule", "message"), *rules])] * bool(rules),
    ]


class _Layout:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._domains = catalogue.domains
        self._ranges = catalogue.ranges
        self._spellers = {name: CellSpeller(name, domain) for name, domain in self._domains.items()}
        self._taken = set(map(folded, self._domains))
        currency = f" ({catalogue.currency})" * bool(catalogue.currency)
        self.price_header = f"price{'s' * (f'price{folded(currency)}' in self._taken)}{currency}"

    def table(self, table: Allowed) -> Sheet:
        is_priced = any(table.rows.values())
        if len(table.columns) == 2 and not is_priced and self._suits_a_matrix(table):
            return self._matrix(table)
        rows: list[Sequence[Content]] = [(*table.columns, *[self.price_header] * is_priced)]
        priced = folded_prices(table.rows, self._has_range(table.columns))
        for block, price in priced:
            rows.append((*self._cells(table.columns, block), *[Amount(price)] * is_priced))
        title = "" if is_priced else self._title(table.columns, [block for block, _ in priced])
        return Sheet(table.sheet, "table", rows, title)

    def range_table(self, table: RangeTable) -> Sheet:
        is_priced = any(row.price for row in table.rows)
        has_messages = any(row.message for row in table.rows) and "message" not in self._taken
        rows: list[Sequence[Content]] = [
            (*table.columns, *[self.price_header] * is_priced, *["message"] * has_messages)
        ]
        for block, price, message in table.rows:
            cells = self._cells(table.columns, block)
            rows.append((*cells, *[Amount(price)] * is_priced, *[message] * has_messages))
        if table.is_forbidden:
            return Sheet(table.sheet, "bans", rows)
        title = "" if is_priced else self._title(table.columns, [row.cells for row in table.rows])
        return Sheet(table.sheet, "table", rows, title)

    def _title(self, columns: Sequence[str], blocks: Sequence[Block]) -> str:
        """Allowed rows that leave a value out look like forbidden ones, unless a title says what they are."""
        for name, cells in zip(columns, zip(*blocks)):
            present = set[Cell]().union(*set(cells))
            if ANY not in present and len(present) < len(self._domains[name]):
                return "" if "allowed" in self._taken else "Allowed"
        return ""

    def charges(self) -> Sheet:
        rows: list[Sequence[Content]] = [("charge", "amount", "when", "sku")]
        for amount, when, charge in self._catalogue.charges:
            rows.append(
                (charge.label, amount if isinstance(amount, str) else Amount(amount), when, charge.sku)
            )
        return Sheet(self._catalogue.names.for_charges(), "charges", rows)

    def _has_range(self, columns: Sequence[str]) -> bool:
        return not self._ranges.isdisjoint(columns)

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
        """Bans share a sheet for as long as it stays narrow, and for as long as the reader would list it."""
        groups: list[tuple[str, set[str], list[Ban]]] = []
        listed = 0
        for ban in self._catalogue.bans:
            name = ban.origin or (ban.message if is_ban(ban.message) else "")
            columns, bans = groups[-1][1:] if groups and groups[-1][0] == name else (set(), [])
            is_too_wide = len(columns.union(ban.columns)) > max(len(columns), _WIDEST_BANS)
            if not bans or is_too_wide or listed + len(ban.rows) > MOST_LISTED:
                groups.append((name, columns := set(), bans := []))
                listed = 0
            listed += len(ban.rows)
            columns.update(ban.columns)
            bans.append(ban)
        for name, columns, bans in groups:
            yield self._bans(name, [each for each in self._domains if each in columns], bans)

    def _bans(self, name: str, columns: list[str], bans: list[Ban]) -> Sheet:
        blocks = [folded_rows(ban.rows, self._has_range(ban.columns)) for ban in bans]
        messages = [
            ban.message if ban.message != name and len(own) <= MOST_FOLDED else ""
            for ban, own in zip(bans, blocks)
        ]
        has_messages = any(messages) and "message" not in self._taken
        rows: list[Sequence[Content]] = [(*columns, *["message"] * has_messages)]
        for ban, own, message in zip(bans, blocks, messages):
            for block in own:
                cells = dict(zip(ban.columns, block))
                widened = tuple(cells.get(each, (ANY,)) for each in columns)
                rows.append((*self._cells(columns, widened), *[message] * has_messages))
        return Sheet(self._catalogue.names.forbidding(name), "bans", rows)

    def _cells(self, columns: Sequence[str], block: Block) -> list[Value]:
        return [self._spellers[name].spelt(cells) for name, cells in zip(columns, block)]
