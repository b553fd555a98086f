"""Reads tables of allowed or forbidden combinations. With no option list, their cells declare the values."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.integers import LARGEST
from viadom.formats.sheets.cells import BAR, cleaned, unescaped
from viadom.formats.sheets.csv.lists import blaming_the_list, key_columns, refuse_mistyped_list
from viadom.formats.sheets.csv.sheets import parse_sheet, plain_columns
from viadom.formats.sheets.csv.suspects import Placed, warn_of_contents, warn_of_heading
from viadom.formats.sheets.grids import Flaw, Grid, cell_name, numbered
from viadom.formats.sheets.headers import Row, Sheet, check_names, sheet_in
from viadom.models.constraints import ANY, STAR, Cell, Relation, Table
from viadom.models.matching import caseless
from viadom.models.network import Network
from viadom.models.values import Value, in_order

TABLE_SUFFIXES = (".csv", ".tsv")
_NEGATIONS = frozenset({"not", "no", "non", "never", "without"})
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,15}")


class _Plain(NamedTuple):
    """A plain table, column by column: the header on line 1, and one value in each cell."""

    header: tuple[str, ...]
    #: For each column, its distinct cells in the order in which they appear, and the place among them of each row's.
    cells: list[list[str]]
    codes: NDArray[np.int32]
    titles: tuple[str, ...] = ()
    header_line: int = 1


class _Parsed(NamedTuple):
    given: Source | Grid
    source: Source
    sheet: Sheet | _Plain


def _plain_table(source: Source) -> _Plain | None:
    if (plain := plain_columns(source)) is None:
        return None
    (header, columns), cells = plain, []
    codes = np.empty((len(header), len(columns[0])), np.int32)
    for place, column in enumerate(columns):
        numbers = defaultdict[str, int](count().__next__)
        codes[place] = np.fromiter(map(numbers.__getitem__, column), np.int32, len(column))
        cells.append(list(map(cleaned, numbers)))
    is_plain = all(map(all, cells)) and "|" not in source.text and header[0] not in cells[0]
    return _Plain(header, cells, codes) if is_plain else None


def _table_in(grid: Grid) -> Sheet | _Plain:
    """What a workbook's sheet would read as if it were saved as CSV. A merged cell counts for each of its rows."""
    grid.spread_down()
    source, texts, (height, width) = grid.source, list(map(str, grid.texts)), grid.codes.shape
    header = tuple(map(str, grid.row(0)))
    is_full = height > 1 and width > 1 and grid.codes.all() and not any("|" in text for text in texts)
    if is_full and not (grid.codes[1:, 0] == grid.codes[0, 0]).any():
        source.line = 1
        check_names(header, set())
        _refuse_flaws(grid, 0)
        cells, codes = [], np.empty((width, height - 1), np.int32)
        for place, column in enumerate(grid.codes[1:].T):
            distinct, _, codes[place] = numbered(column)
            cells.append([texts[code] for code in distinct])
        return _Plain(header, cells, codes)
    sheet = sheet_in(grid, set())
    _refuse_flaws(grid, sheet.header_line - 1)
    return sheet


def _refuse_flaws(grid: Grid, top: int) -> None:
    if flaws := [code for code, text in enumerate(grid.texts) if isinstance(text, Flaw)]:
        for row, column in np.argwhere(np.isin(grid.codes[top:], flaws))[:1].tolist():
            flaw = grid.row(top + row)[column]
            assert isinstance(flaw, Flaw)
            grid.source.line = None
            raise FormatError(f"in {cell_name(top + row, column)}, {flaw.reason}")


def read_table(source: Source) -> Network:
    tables = _Tables(Draft(source))
    sheet = _plain_table(source) or source.parsed(parse_sheet)
    _refuse_mistyped_list(source, sheet, set())
    tables.add(source, sheet)
    return tables.network(source.stem)


def read_tables(given: Sequence[Source | Grid], whole: Source, name: str) -> Network:
    """One model, in which every table must hold. `whole` is the folder, zip file or workbook that holds them."""
    sheets, failures = _parsed(given)
    headers = {each.casefold() for _, _, sheet in sheets for each in sheet.header}
    for _, source, sheet in sheets:
        with source.placing_errors():
            _refuse_mistyped_list(source, sheet, headers.difference(each.casefold() for each in sheet.header))
    for each, error in failures:
        with blaming_the_list(each, given, whole):
            raise error
    columns = {each.casefold() for *_, sheet in sheets if len(sheet.header) > 1 for each in sheet.header}
    tables = _Tables(Draft(whole))
    for each, source, sheet in sheets:
        with blaming_the_list(each, given, whole), source.placing_errors():
            tables.add(
                source, sheet if isinstance(sheet, _Plain) else _under_its_title(sheet, columns, source)
            )
    with whole.placing_errors():
        return tables.network(name)


def _parsed(given: Sequence[Source | Grid]) -> tuple[list[_Parsed], list[tuple[Source | Grid, FormatError]]]:
    """The sheets that are tables, and the error of each that is none. Another sheet may be the cause of that."""
    sheets = []
    failures = []
    for each in given:
        source = each.source if isinstance(each, Grid) else each
        try:
            with source.placing_errors():
                sheet = (
                    _table_in(each)
                    if isinstance(each, Grid)
                    else _plain_table(each) or each.parsed(parse_sheet)
                )
        except FormatError as error:
            failures.append((each, error))
        else:
            sheets.append(_Parsed(each, source, sheet))
    return sheets, failures


def _refuse_mistyped_list(source: Source, sheet: Sheet | _Plain, other_headers: set[str]) -> None:
    if isinstance(sheet, Sheet):
        refuse_mistyped_list(source, sheet, other_headers)
    elif len(key_columns(sheet.header)) == 2:
        columns = (map(cells.__getitem__, codes.tolist()) for cells, codes in zip(sheet.cells, sheet.codes))
        rows = tuple(Row(line, cells) for line, cells in enumerate(zip(*columns), 2))
        refuse_mistyped_list(source, Sheet(source.name, (), sheet.header, 1, rows), other_headers)


def _under_its_title(sheet: Sheet, columns: set[str], source: Source) -> Sheet:
    """In a single column a title looks like a header, but the other tables tell them apart."""
    if len(sheet.header) > 1 or not sheet.rows or sheet.header[0].casefold() in columns:
        return sheet
    line, (name,) = sheet.rows[0]
    if name.casefold() not in columns:
        return sheet
    source.line = sheet.header_line
    source.warn(f"{sheet.header[0]!r} is read as a title, because {name!r} beneath it names a variable.")
    return Sheet(sheet.name, (*sheet.titles, *sheet.header), (str(name),), line, sheet.rows[1:])


def _is_forbidden(source: Source, sheet: Sheet | _Plain) -> bool:
    for label in (source.stem, *sheet.titles):
        words = re.findall(r"[^\W_]+", label.casefold())
        if "forbidden" in words:
            if words[0] == "forbidden" or (words[-1] == "forbidden" and _NEGATIONS.isdisjoint(words)):
                return True
            raise FormatError(
                f"{label!r} leaves it unclear whether these rows are forbidden. If they are, start it with "
                'the word "forbidden". If not, take that word out.'
            )
    return False


class _Tables:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        #: The first spelling of each variable, by its name in folded case.
        self._names: dict[str, str] = {}
        #: For each variable, the first spelling of each value likewise.
        self._values: dict[str, dict[str, Value]] = {}
        #: For each variable, what each cell of a plain table has meant.
        self._meanings: dict[str, dict[str, Cell]] = {}
        self._warned: set[tuple[str, str]] = set()
        self._tables: list[Placed] = []

    def add(self, source: Source, sheet: Sheet | _Plain) -> None:
        source.line = None
        forbidden = _is_forbidden(source, sheet)
        warn_of_heading(self._draft, source, sheet.titles, sheet.header, forbidden)
        source.line = sheet.header_line
        if isinstance(sheet, Sheet) and not sheet.rows and not forbidden:
            raise FormatError(
                "the table has a header but no row, so it allows nothing. Is the file cut short?"
            )
        columns = tuple(self._variable(name, source) for name in sheet.header)
        relation = (
            self._of_plain(sheet, columns, source)
            if isinstance(sheet, _Plain)
            else self._of_rows(sheet, columns, source)
        )
        self._draft.post(table := Table(columns, relation, forbidden, source.stem))
        self._tables.append(Placed(source, table))

    def _of_plain(self, grid: _Plain, columns: tuple[str, ...], source: Source) -> Relation:
        self._draft.spend("terms", grid.codes.size)
        values = []
        for variable, words, codes in zip(columns, grid.cells, grid.codes):
            known = self._meanings.setdefault(variable, {})
            for number, word in enumerate(words):
                if word not in known:
                    source.line = int((codes == number).argmax()) + 2
                    known[word] = self._value(word, variable, source)
            cells = [known[word] for word in words]
            values.append(in_order({cell for cell in cells if cell is not ANY}))
            code_of: dict[Cell, int] = {ANY: STAR, **dict(zip(values[-1], count()))}
            codes[:] = np.array([code_of[cell] for cell in cells], np.int32)[codes]
        return Relation(tuple(values), grid.codes)

    def _of_rows(self, sheet: Sheet, columns: tuple[str, ...], source: Source) -> Relation:
        meanings: list[dict[str, tuple[Cell, ...]]] = [{} for _ in columns]
        rows: list[Sequence[Cell]] = []
        for row in sheet.rows:
            source.line = row.line
            choices = self._choices(row, columns, meanings, source)
            self._draft.spend("terms", len(columns) * math.prod(map(len, choices)))
            rows += product(*choices)
        return Relation.from_rows(rows, len(columns))

    def network(self, name: str) -> Network:
        self._draft.source.line = None
        for variable, values in self._values.items():
            if not values:
                raise FormatError(
                    f"no value of {variable!r} is named, only *. List its values in some table."
                )
            self._draft.declare(variable, tuple(values.values()))
        warn_of_contents(self._draft, self._tables)
        return self._draft.network(name)

    def _variable(self, spelling: str, source: Source) -> str:
        name = self._names.setdefault(spelling.casefold(), spelling)
        self._values.setdefault(name, {})
        self._note_spelling(spelling, name, source)
        return name

    def _choices(
        self, row: Row, columns: tuple[str, ...], meanings: list[dict[str, tuple[Cell, ...]]], source: Source
    ) -> list[tuple[Cell, ...]]:
        for text, variable, known in zip(row.cells, columns, meanings):
            if text not in known:
                words = [word.strip() for word in BAR.split(text)]
                if not all(words):
                    cause = f"{text!r} lacks a value beside a |" if text else "a cell is blank or missing"
                    raise FormatError(f'{cause}. Fill in "{variable}", or write * for any value.')
                known[text] = tuple(dict.fromkeys(self._value(word, variable, source) for word in words))
        return [known[text] for text, known in zip(row.cells, meanings)]

    def _value(self, word: str, variable: str, source: Source) -> Cell:
        """A cell here declares its value, so only letter case makes two cells one: 1.1 and 1.10 are two values."""
        if word == "*":
            return ANY
        text = unescaped(str(word))
        is_integer = _PLAIN_INTEGER.fullmatch(text) and abs(int(text)) <= LARGEST
        value = self._values[variable].setdefault(caseless(text), int(text) if is_integer else text)
        self._note_spelling(text, str(value), source)
        return value

    def _note_spelling(self, spelling: str, first: str, source: Source) -> None:
        if spelling != first and (spelling, first) not in self._warned:
            self._warned.add((spelling, first))
            source.warn(f"{spelling!r} is read as {first!r}: they differ only in letter case.")
