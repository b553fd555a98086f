"""CSV as text: finds the separator, cuts the text into cells, and writes a cell so that it stays text."""

import io
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib.util import find_spec, module_from_spec
from itertools import count, islice
from typing import Any

import numpy as np

from viadom.errors import FormatError
from viadom.formats.files.source import Source, printable
from viadom.formats.sheets.cells import cleaned
from viadom.formats.sheets.grids import ERROR, Grid, error_cell
from viadom.formats.sheets.headers import FENCE, Row, Sheet, check_names, count_known, sheet_of

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_DECLARED_SEPARATOR = re.compile(r'"?sep=([,;\t|:])"?[,;\t]*\n', re.IGNORECASE)
#: How many rows decide the separator.
_SAMPLE = 200
#: How many characters are searched for a header of known names.
_HEAD = 100_000


def as_text_cell(text: str) -> str:
    """`text` for a CSV file, so that a spreadsheet sees no formula in it, and a terminal no command."""
    text = printable(text)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[0-9]+", text)
    return f"'{text}" if is_formula else text


def parse_sheet(source: Source, known_columns: Iterable[str] = ()) -> Sheet:
    known = {name.casefold() for name in known_columns}
    return sheet_of(_rows(source, _separator(source, known)), source, known)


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
        if len(record) == 1 and FENCE.fullmatch(record[0]):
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
    recognised = max((count_known(cells, known) for cells in rows), default=0)
    quotes = sum(cell.count('"') for cells in rows for cell in cells)
    return recognised, max(widths.values(), default=0), -quotes
