"""The one reader of spreadsheets saved as text, and the way to write a cell that stays text."""

import io
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec, module_from_spec
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from viadom.errors import FormatError
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.files.source import Readable, Source, printable, read_source
from viadom.formats.sheets.grids import ERROR, Grid, error_cell

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_DECLARED_SEPARATOR = re.compile(r'"?sep=([,;\t|:])"?[,;\t]*\n', re.IGNORECASE)
_INVISIBLE = "\u200b\u2060\ufeff"
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
#: In a table of one column, only these can be told from the header.
_PLAINLY_A_TITLE = re.compile(r"#|forbidden(:|$)", re.IGNORECASE)
#: It comes along with a table that is copied out of Markdown.
_FENCE = re.compile(r"```\w*")
#: How many rows decide the separator and the header.
_SAMPLE = 200
#: How many characters are searched for a header of known names.
_HEAD = 100_000


class Row(NamedTuple):
    line: int
    #: Trimmed, and one for each column of the header. A blank or missing cell is "".
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    #: The file's name, for messages.
    name: str
    #: The text of each row above the header.
    titles: tuple[str, ...]
    header: tuple[str, ...]
    header_line: int
    #: Without the blank ones.
    rows: tuple[Row, ...]


def read_sheet(
    source: Readable,
    *,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    known_columns: Iterable[str] = (),
) -> Sheet:
    """A table as a spreadsheet saves it. `known_columns`, in any letter case, help to find the header."""
    opened = read_source(source, limits, encoding)
    with opened.placing_errors():
        return parse_sheet(opened, known_columns)


def as_text_cell(text: str) -> str:
    """`text` for a CSV file, so that a spreadsheet sees no formula in it, and a terminal no command."""
    text = printable(text)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[0-9]+", text)
    return f"'{text}" if is_formula else text


def parse_sheet(source: Source, known_columns: Iterable[str] = ()) -> Sheet:
    known = {name.casefold() for name in known_columns}
    return sheet_of(_rows(source, _separator(source, known)), source, known)


def sheet_of(all_rows: Iterable[Row], source: Source, known: set[str]) -> Sheet:
    """Finds the titles and the header among the rows of a file or of a workbook's sheet."""
    rows: list[Row] = []
    # The blank rows above each row. Lines would not tell, since a quoted cell can span several.
    gaps, cells = Counter[int](), 0
    for row in all_rows:
        if any(row.cells) and not (len(row.cells) == 1 and _FENCE.fullmatch(row.cells[0])):
            source.require("terms", cells := cells + len(row.cells))
            rows.append(row)
        elif len(rows) < _SAMPLE:
            gaps[len(rows)] += 1
    source.line = None
    if not rows:
        raise FormatError("the file has only blank cells.")
    start = _header_position(rows[:_SAMPLE], gaps, known, source)
    header = rows[start]
    columns = [place for place, name in enumerate(header.cells) if name]
    names = tuple(header.cells[place] for place in columns)
    source.line = header.line
    check_names(names, known)
    source.require("terms", len(names) * (len(rows) - start))
    # Sheets that were pasted together repeat their header.
    body = [
        _aligned(row, header, columns, source)
        for row in rows[start + 1 :]
        if row.cells != header.cells or len(names) == 1
    ]
    titles = tuple(" ".join(filter(None, row.cells)) for row in rows[:start])
    return Sheet(source.name, titles, names, header.line, tuple(body))


def plain_columns(source: Source) -> tuple[tuple[str, ...], list[list[str]]] | None:
    """The header and the raw cells of each column, if the text is no more than a grid with one kind of separator.

    Such a file needs no object for each row. `parse_sheet` reads any other, and says what is wrong with a bad one.
    """
    text, separators = source.text.rstrip("\n"), [each for each in _SEPARATORS if each in source.text]
    if len(separators) != 1 or '"' in text or _DECLARED_SEPARATOR.match(text):
        return None
    (separator,), breaks = separators, text.count("\n")
    width = text.partition("\n")[0].count(separator) + 1
    if (
        width < 2
        or not breaks
        or width * (breaks + 1) > source.limits.terms
        or text.count(separator) != (width - 1) * (breaks + 1)
    ):
        return None
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    header = tuple(map(cleaned, cells[:width]))
    if cells[width :: width + 1].count("\n") != breaks or not all(header):
        return None
    source.line = 1
    check_names(header, set())
    return header, [cells[width + 1 + column :: width + 1] for column in range(width)]


def parse_grid(source: Source, is_known: Callable[[str], bool]) -> Grid:
    """All the cells. The separator is the one under which some row has the most names that are known."""
    numbers, cells, lengths = defaultdict[str, int](count(1).__next__), array("i"), list[int]()
    for record in _records(source, _telling_separator(source, is_known)[0]):
        if len(record) == 1 and _FENCE.fullmatch(record[0]):
            record = []
        cells.extend(map(numbers.__getitem__, record))
        lengths.append(len(record))
        if not len(lengths) % _SAMPLE:
            source.require("terms", max(len(cells), len(lengths)))
    source.line = None
    source.require("terms", len(lengths) * (width := max(lengths, default=0)))
    codes = np.zeros((len(lengths), width), np.int32)
    codes[np.arange(width) < np.array(lengths)[:, None]] = cells
    texts = (error_cell(text) if ERROR.fullmatch(text) else text for text in map(cleaned, numbers))
    return replace(Grid.of(source, ["", *texts], codes), lengths=lengths)


def has_header(source: Source, names: Collection[str]) -> bool:
    """Whether one of the first rows has all these `names`, which are in lower case."""
    head = source.text[:_HEAD].casefold()
    if not all(name in head for name in names):
        return False
    header = _telling_separator(source, lambda cell: cell.casefold() in names)[1]
    return {cell.casefold() for cell in header}.issuperset(names)


def _telling_separator(source: Source, is_known: Callable[[str], bool]) -> tuple[str, tuple[str, ...]]:
    """With the header that it gives. Under a header of one name, the best is one that cuts no row."""
    declared, trials = _DECLARED_SEPARATOR.match(source.text), []
    start = replace(source, text=source.text[:_HEAD])
    for separator in declared[1] if declared else _SEPARATORS:
        rows = list(
            islice(filter(any, (row.cells for row in _rows(start, separator, strict=False))), _SAMPLE)
        )
        header = max(rows, key=lambda cells: sum(map(is_known, cells)), default=())
        overflowing = sum(any(cells[len(header) :]) for cells in rows)
        trials.append(((sum(map(is_known, header)), len(header), -overflowing), separator, header))
    return max(trials, key=lambda trial: trial[0])[1:]


def _rows(source: Source, separator: str, strict: bool = True) -> Iterator[Row]:
    clean = cache(cleaned)
    return (Row(source.line or 1, tuple(map(clean, cells))) for cells in _records(source, separator, strict))


def _records(source: Source, separator: str, strict: bool = True) -> Iterator[list[str]]:
    """While each is out, `source.line` is the line that it starts on."""
    declared = _DECLARED_SEPARATOR.match(source.text)
    text = "\n" + source.text[declared.end() :] if declared else source.text
    if strict and '" ' in text:
        # The csv module skips the padding before a quoted cell, but not the padding after it.
        cell = rf'(?:^|(?<={re.escape(separator)})) *("(?:[^"]|"")*+") *'
        text = re.sub(cell, r"\1", text, flags=re.MULTILINE)
    csv = _own_csv()
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    source.line = 1
    try:
        for cells in reader:
            yield cells
            source.line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise FormatError(
                'a quote is not closed where its cell ends. Within a cell, write "" for it.'
            ) from None


@cache
def _own_csv() -> Any:
    """A second instance of the core of `csv`. Its limit on a cell's length would otherwise be the whole program's."""
    spec: Any = find_spec("_csv")
    spec.loader.exec_module(module := module_from_spec(spec))
    module.field_size_limit(2**31 - 1)
    return module


def cleaned(cell: str) -> str:
    cell = cell.strip().strip(_INVISIBLE).strip()
    # Two ways to tell a spreadsheet that a cell is text: ="007", and '=A1.
    if len(cell) > 3 and cell.startswith('="') and cell.find('"', 2) == len(cell) - 1:
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _separator(source: Source, known: set[str]) -> str:
    if declared := _DECLARED_SEPARATOR.match(source.text):
        return declared[1]
    scores = {separator: _score(source, separator, known) for separator in _SEPARATORS}
    best, second, _ = sorted(scores, key=scores.__getitem__, reverse=True)
    source.line = None
    if scores[best][1] and scores[best] == scores[second]:
        raise FormatError(
            f"both {_SEPARATORS[best]} and {_SEPARATORS[second]} could separate the columns. "
            'Put the cells in quotes, or add a first line such as "sep=;".'
        )
    return best


def _score(source: Source, separator: str, known: set[str]) -> tuple[int, int, int]:
    """Known names found; rows that agree on a width above 1; and quotes left over, which count against it."""
    rows = list(islice(filter(any, (row.cells for row in _rows(source, separator, strict=False))), _SAMPLE))
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    recognised = max((_recognised(cells, known) for cells in rows), default=0)
    quotes = sum(cell.count('"') for cells in rows for cell in cells)
    return recognised, max(widths.values(), default=0), -quotes


def _recognised(cells: Iterable[str], known: set[str]) -> int:
    return sum(cell.casefold() in known for cell in cells) if known else 0


def _header_position(rows: list[Row], gaps: Counter[int], known: set[str], source: Source) -> int:
    filled = [sum(map(bool, row.cells)) for row in rows]
    if any(found := [_recognised(row.cells, known) for row in rows]):
        return found.index(max(found))
    if max(filled) == 1:
        return _header_of_one_column(rows, gaps, source)
    margin = min(_first_filled(row) for row in rows)
    start = next(at for at, row in enumerate(rows) if filled[at] > 1 or _first_filled(row) > margin)
    # Notes of several cells are told from a header by being narrower, and set off by a blank row.
    widest = filled.index(max(filled))
    if widest > start and gaps[widest] and not any(map(_NUMBER.fullmatch, rows[widest].cells)):
        return widest
    if (
        0 < start < len(rows)
        and start > len(rows) - start
        and all(len(r.cells) == 1 for r in rows[start + 1 :])
    ):
        source.line = rows[start].line
        raise FormatError(
            "this could be a header under titles, or a value with a separator. If so, quote it."
        )
    return start


def _header_of_one_column(rows: list[Row], gaps: Counter[int], source: Source) -> int:
    start = next((at for at, row in enumerate(rows) if not _PLAINLY_A_TITLE.match("".join(row.cells))), 0)
    if start + 2 < len(rows) and gaps[start + 1] > gaps[start + 2]:
        source.line = rows[start].line
        raise FormatError(
            "this could be a title or the header. Start a title with #, or close the gap beneath a header."
        )
    return start


def _first_filled(row: Row) -> int:
    return next(place for place, cell in enumerate(row.cells) if cell)


def check_names(names: tuple[str, ...], known: set[str]) -> None:
    if all(map(_NUMBER.fullmatch, names)) and not _recognised(names, known):
        raise FormatError("expected a header of names, but this row holds numbers. Add one above it.")
    for name, times in Counter(name.casefold() for name in names).items():
        if times > 1:
            raise FormatError(
                f"{times} columns are named {name!r}. Rename one, or add a header above this row."
            )


def _aligned(row: Row, header: Row, columns: list[int], source: Source) -> Row:
    if len(row.cells) == len(columns) == len(header.cells):
        return row
    for place, cell in enumerate(row.cells):
        if cell and (place >= len(header.cells) or not header.cells[place]):
            source.line = row.line
            raise FormatError(
                f"{cell!r} is in column {place + 1}, which has no name in the header ({source.unit} {header.line}). "
                "Name the column, quote a cell that holds a separator, or leave a blank row beneath a title."
            )
    return Row(row.line, tuple(row.cells[place] if place < len(row.cells) else "" for place in columns))
