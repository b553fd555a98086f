"""Reads a matrix: one option down the side, another across the top, and a mark or a price for each pair."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, product
from operator import itemgetter
from typing import NamedTuple

from viadom.errors import FormatError, unknown_name
from viadom.formats.conditions.vocabulary import spellings_of
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.bands import Header, Side, is_a_band
from viadom.formats.sheets.catalogue.matrix_cells import Entry, MatrixCells
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.tables import is_forbidden, is_note
from viadom.formats.sheets.catalogue.values import Values
from viadom.formats.sheets.conventions import NOTES, mark_in
from viadom.formats.sheets.grids import cell_name
from viadom.models.boxes import box_charges, in_boxes, is_better_unlisted
from viadom.models.charges import Charge
from viadom.models.constraints import Relation, Table
from viadom.models.matching import folded
from viadom.models.money import Money
from viadom.models.prices import CostTable
from viadom.models.values import Value

_MOST_SHOWN = 5


def corner_in(text: str, options: OptionList) -> tuple[str, str] | None:
    """The two names of a corner such as "frame \\ brakes"."""
    halves = _halves_of(text, options)
    return halves and (_name_in(halves[0], options), _name_in(halves[1], options))


def _halves_of(text: str, options: OptionList) -> tuple[str, str] | None:
    """Beside a backslash, one name that is known is enough."""
    if len(text) > 500 or options.find(text) is not None:
        return None
    best = None
    for cut in re.finditer(r"[\\/]", text):
        halves = text[: cut.start()].strip(), text[cut.end() :].strip()
        known = sum(options.find(_name_in(half, options)) is not None for half in halves)
        if known == 2:
            return halves
        if known and cut[0] == "\\":
            best = halves
    return best


def _name_in(text: str, options: OptionList) -> str:
    """It may have a unit after it, as in "width (mm)"."""
    names = spellings_of(text)
    return next((name for name in names if options.find(name) is not None), names[0])


def read_matrix(
    page: Page, corner: int, options: OptionList, draft: Draft, amounts: AmountReader
) -> Sequence[CostTable | Charge]:
    """Posts the pairs that are allowed, and returns what they cost."""
    errors_before = len(page.report)
    with page.at():
        if is_forbidden(page):
            raise FormatError(
                "its name or title says that it forbids, but a mark in a matrix allows. "
                "Mark the pairs that are allowed and rename it, or list the forbidden pairs in a table."
            )
    with page.at(page.top, corner):
        matrix = _Matrix(page, corner, options, draft)
        blocks = matrix.blocks(amounts)
        if len(page.report) == errors_before:
            return matrix.post(blocks)
    return []


class _Block(NamedTuple):
    """One cell, with the values of its two headers."""

    down: tuple[Value, ...]
    across: tuple[Value, ...]
    entry: Entry
    row: int
    column: int


class _Matrix:
    def __init__(self, page: Page, corner: int, options: OptionList, draft: Draft) -> None:
        self._page = page
        self._corner = corner
        self._options = options
        self._draft = draft
        self._halves = _halves_of(page.header[corner], options) or ("", "")
        self._side, self._top = (_values_of(_name_in(half, options), options) for half in self._halves)
        if self._side is self._top:
            raise FormatError(f"the corner names {self._side.option!r} twice. Name two options.")
        self._names = self._side.option, self._top.option

    def blocks(self, amounts: AmountReader) -> list[_Block]:
        """Column by column. There are none if a cell has an error."""
        page = self._page
        errors_before = len(page.report)
        columns = self._columns()
        page.keep([self._corner, *columns])
        page.drop_notes(self._is_note)
        rows = page.rows.tolist()
        across = self._headers(self._top, self._halves[1], [Header(page.top, column) for column in columns])
        down = self._headers(self._side, self._halves[0], [Header(row, self._corner) for row in rows])
        cells = MatrixCells(page, columns, amounts)
        entries = cells.read()
        if len(page.report) > errors_before:
            return []
        blocks = [
            _Block(side, top, entry, row, column)
            for column, top, own in zip(columns, across, entries)
            for row, side, entry in zip(rows, down, own)
            if side and top
        ]
        self._refuse_clashes(blocks, _representatives(down), _representatives(across))
        if cells.has_prices:
            self._doubt_zeros(blocks)
        return blocks

    def post(self, blocks: list[_Block]) -> Sequence[CostTable | Charge]:
        made = [(block, block.entry) for block in blocks if block.entry is not None]
        if not blocks and self._page.rows.size and len(self._page.header) > 1:
            raise FormatError(
                "no cell has values in both of its headers, so the matrix allows nothing. "
                "Write the headers in the units of the option list."
            )
        if not made:
            raise FormatError(
                "the matrix has no mark, so it allows nothing. Write x or an amount for each pair that is allowed."
            )
        self._doubt_left_out(self._side, {block.row: block.down for block in blocks}.values(), "row")
        self._doubt_left_out(self._top, {block.column: block.across for block in blocks}.values(), "column")
        combinations = sum(len(block.down) * len(block.across) for block, _ in made)
        if is_better_unlisted(combinations, len(made)):
            return self._post_boxes(made)
        self._draft.spend("terms", 2 * combinations)
        return self._post_table(made)

    def _columns(self) -> list[int]:
        page = self._page
        page.spread_header()
        return [
            column
            for column, text in page.header.items()
            if (column != self._corner and (self._top.matches(text) or is_a_band(text)))
            or (column > self._corner and not NOTES.fullmatch(folded(text)))
        ]

    def _is_note(self, column: int, text: str) -> bool:
        is_prose = len(text.split()) > 2 and not is_a_band(text)
        return column == self._corner and is_prose and is_note(self._side, text)

    def _headers(self, values: Values, name_in_corner: str, headers: list[Header]) -> list[tuple[Value, ...]]:
        entry = self._options.entries[folded(values.option)]
        side = Side(self._page, values, f"{entry.name} {entry.label} {entry.description}")
        side.doubt_corner(Header(self._page.top, self._corner), name_in_corner)
        return side.read(headers)

    def _refuse_clashes(
        self, blocks: list[_Block], down: dict[int, list[Value]], across: dict[int, list[Value]]
    ) -> None:
        """Headers may overlap if their cells agree."""
        firsts: dict[tuple[Value, Value], _Block] = {}
        for block in blocks:
            sides = down[id(block.down)]
            tops = across[id(block.across)]
            self._draft.afford("terms", len(firsts) + len(sides) * len(tops))
            for pair in product(sides, tops):
                if (first := firsts.setdefault(pair, block)).entry != block.entry:
                    other = cell_name(first.row, first.column)
                    cause = f"this cell and {other} disagree on {pair[0]!r} with {pair[1]!r}."
                    self._page.error(block.row, block.column, f"{cause} Give it only one row and one column.")
                    break

    def _doubt_zeros(self, blocks: list[_Block]) -> None:
        """Where a larger size has 0 and nothing is blank, 0 may be the owner's sign for "not made"."""
        if any(block.entry is None for block in blocks):
            return
        along_rows = _zeros_after_a_price((block.across[0], block.row, block) for block in blocks)
        along_columns = _zeros_after_a_price((block.down[0], block.column, block) for block in blocks)
        for zero in chain(along_rows, along_columns):
            if mark_in(self._page.text(zero.row, zero.column)) is False:
                self._page.assume(
                    zero.row,
                    zero.column,
                    "0 is read as on sale at no charge, here and elsewhere, though a smaller size has a price. "
                    'If that is meant, write "free". If the size is not made, leave the cell blank.',
                )
                return

    def _doubt_left_out(self, values: Values, headers: Iterable[tuple[Value, ...]], line: str) -> None:
        present = set[Value]().union(*headers)
        runs = [list(run) for is_present, run in groupby(values, present.__contains__) if not is_present]
        if not runs:
            return
        missing = [text for run in runs for text in _shown(run)]
        listed = ", ".join(missing[:_MOST_SHOWN]) + ", ..." * (len(missing) > _MOST_SHOWN)
        cure = f"Add a {line} for each."
        if len(missing) < sum(map(len, runs)):
            cure = f'Add a {line} for them. A header such as "up to 1400" stands for all sizes above the one before.'
        cause = f"the matrix leaves out {listed} of {values.option!r}, which no product can then have."
        self._page.assume(self._page.top, self._corner, f"{cause} {cure}")

    def _post_table(self, made: list[tuple[_Block, Money]]) -> list[CostTable]:
        page = self._page
        costs = {pair: amount for block, amount in made for pair in product(block.down, block.across)}
        page.post(
            self._draft,
            Table(self._names, Relation.from_rows(costs, 2), False, page.name),
            page.top,
            self._corner,
        )
        priced = {pair: amount for pair, amount in costs.items() if amount}
        return [CostTable(self._names, priced, name=page.name)] if priced else []

    def _post_boxes(self, made: list[tuple[_Block, Money]]) -> list[Charge]:
        page = self._page
        domains = {values.option: tuple(values) for values in (self._side, self._top)}
        priced = [((block.down, block.across), amount) for block, amount in made]
        self._draft.spend("terms", 4 * len(made))
        allowed = in_boxes(domains, self._names, [box for box, _ in priced])
        page.post(self._draft, allowed.named(page.name), page.top, self._corner)
        return box_charges(page.name, domains, self._names, priced)


def _values_of(name: str, options: OptionList) -> Values:
    if (values := options.find(name)) is None:
        raise unknown_name("option", name, options.names)
    return values


def _representatives(headers: list[tuple[Value, ...]]) -> dict[int, list[Value]]:
    """By the `id` of each header's values: the first of each set of them that stand under just the same headers."""
    places: dict[Value, list[int]] = {}
    for place, values in enumerate(headers):
        for value in values:
            places.setdefault(value, []).append(place)
    firsts: dict[tuple[int, ...], Value] = {}
    for value, own in places.items():
        firsts.setdefault(tuple(own), value)
    kept = set(firsts.values())
    return {id(values): [value for value in values if value in kept] for values in headers}


def _zeros_after_a_price(cells: Iterable[tuple[Value, int, _Block]]) -> Iterator[_Block]:
    """Each cell comes with its size and its line."""
    sized = [(number, line, block) for size, line, block in cells if (number := as_number(size)) is not None]
    priced_lines = set()
    for _, line, block in sorted(sized, key=itemgetter(0)):
        if block.entry:
            priced_lines.add(line)
        elif line in priced_lines:
            yield block


def _shown(run: list[Value]) -> list[str]:
    """Of neighbours in the option list."""
    if len(run) > _MOST_SHOWN and all(as_number(value) is not None for value in run):
        return [f"{run[0]}..{run[-1]}"]
    return list(map(repr, run))
