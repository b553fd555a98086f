"""Surveys an OpenDocument workbook. Only a row that repeats, or that has something of note, is looked into."""

import re
from functools import lru_cache, partial
from html import unescape
from itertools import accumulate, product

from viadom.errors import LimitError
from viadom.formats.files.limits import Limits
from viadom.formats.sheets.grids import ERROR, Area, Flaw, error_cell
from viadom.formats.sheets.workbooks.number_formats import as_percentage, as_shown, currencies_in, is_plain
from viadom.formats.sheets.workbooks.survey import FAR_CELL, UNSAVED, Reading, Survey

_TABLE, _ROW, _CELL = (
    re.compile(rb"<table:%s(\s[^<>]*|/)?>" % tag)
    for tag in (b"table", b"table-row", b"(?:covered-)?table-cell")
)
_ATTRIBUTE = re.compile(rb"""\s([\w:-]{1,60})\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_OF_NOTE = (b"-spanned", b"table:formula", b'"error"', b'"percentage"')
_TEXT = re.compile(rb"<text:p>([^<]*)")
#: A number that is shown with anything but digits, a point and groups of thousands, or with a zero in front.
_ADORNED = re.compile(
    rb"""office:value\s*=[^<>]*+>\s*+<text:p\b[^<>/]*+>"""
    rb"(?!-?(?:0|[1-9][0-9]*+(?:[.,][0-9]{3})*+)(?:[.,][0-9]++)?</text:p>)"
)
_SPACE = re.compile(rb"<text:(?:s|tab|line-break)\b[^<>]*>")
_TAG = re.compile(rb"<[^<>]*>")
#: One element can repeat itself any number of times.
_MOST_MARKED = 10**6


def survey_ods(xml: bytes, limits: Limits) -> Survey:
    survey = Survey()
    survey.currencies = {each.decode() for each in set(re.findall(rb'office:currency="([A-Z]{3})"', xml))}
    for attributes, table in _parts(xml, _TABLE) if _is_of_note(xml) or b"rows-repeated" in xml else ():
        name, rows = unescape(attributes.get(b"table:name", b"").decode(errors="replace")), range(0)
        for attributes, content in _parts(table, _ROW):
            above, rows = rows, range(rows.stop, rows.stop + _times(attributes, b"rows-repeated"))
            if len(above) > 1 or len(rows) > 1 or _is_of_note(content):
                if (cells := rows.stop * _width(content)) > limits.terms:
                    raise LimitError(f'the sheet "{name}" claims {cells:,} cells. {FAR_CELL}')
                _survey_row(content, rows, name, survey)
    return survey


def _is_of_note(xml: bytes) -> bool:
    return any(mark in xml for mark in _OF_NOTE) or _ADORNED.search(xml) is not None


def _parts(xml: bytes, opening: re.Pattern[bytes]) -> list[tuple[dict[bytes, bytes], bytes]]:
    """The attributes of each element that opens so, and all that follows until the next."""
    pieces = opening.split(xml)
    known = {
        text: {name: double or single for name, double, single in _ATTRIBUTE.findall(text or b"")}
        for text in set(pieces[1::2])
    }
    return [(known[text], rest) for text, rest in zip(pieces[1::2], pieces[2::2])]


def _times(attributes: dict[bytes, bytes], what: bytes) -> int:
    number = attributes.get(b"table:number-" + what, b"")
    return int(number[:12]) if number.isdigit() else 1


def _width(row: bytes) -> int:
    """As far as its last value. Blank cells often fill a row to the end of the sheet."""
    cells = [attributes for attributes, _ in _parts(row, _CELL)]
    ends = accumulate(_times(cell, b"columns-repeated") for cell in cells)
    return max((end for cell, end in zip(cells, ends) if b"office:value-type" in cell), default=0)


def _survey_row(xml: bytes, rows: range, name: str, survey: Survey) -> None:
    column = 0
    for attributes, content in _parts(xml, _CELL):
        columns = range(column, column := column + _times(attributes, b"columns-repeated"))
        height, width = _times(attributes, b"rows-spanned"), _times(attributes, b"columns-spanned")
        flaw = _flaw(attributes, content)
        reading = _reading(attributes, content, survey)
        if flaw is None and height == width == 1 and reading is None:
            continue
        marked = survey.flaws[name], survey.merged[name], survey.readings[name]
        if sum(map(len, marked)) + len(rows) * len(columns) > _MOST_MARKED:
            raise LimitError(
                f'the sheet "{name}" has more than {_MOST_MARKED:,} errors, formatted numbers or merged cells.'
            )
        for top, left in product(rows, columns):
            if flaw is not None:
                survey.flaws[name][top, left] = flaw
            if reading is not None:
                survey.readings[name][top, left] = reading
            if height * width > 1:
                survey.merged[name].append(Area(top, left, top + height, left + width))


def _reading(attributes: dict[bytes, bytes], content: bytes, survey: Survey) -> Reading | None:
    """For a number that means more than itself. Notes a currency that is shown as mere text."""
    kind = attributes.get(b"office:value-type")
    if kind == b"percentage":
        return as_percentage
    if kind not in (b"float", b"currency"):
        return None
    paragraph = content.partition(b"</text:p>")[0]
    text = unescape(_TAG.sub(b"", _SPACE.sub(b" ", paragraph)).decode(errors="replace"))
    if b"office:currency" not in attributes:
        survey.currencies |= currencies_in([text])
    return None if is_plain(text) else _showing(text)


@lru_cache(maxsize=1024)
def _showing(text: str) -> Reading:
    return partial(as_shown, text=text)


def _flaw(attributes: dict[bytes, bytes], content: bytes) -> Flaw | None:
    shown = found[1].decode(errors="replace") if (found := _TEXT.search(content)) else ""
    has_formula = b"table:formula" in attributes
    if attributes.get(b"calcext:value-type") == b"error" or (has_formula and ERROR.fullmatch(shown)):
        return error_cell(shown or "#N/A")
    # A formula whose result is empty text has no type either, but it has a paragraph.
    is_unsaved = has_formula and b"office:value-type" not in attributes and b"<text:p" not in content
    return UNSAVED if is_unsaved else None
