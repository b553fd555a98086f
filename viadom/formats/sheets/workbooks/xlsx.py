"""Surveys a workbook in Office Open XML (ECMA-376). A sheet is searched and not parsed, which is far quicker."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import PurePath

from viadom.errors import FormatError, LimitError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import as_source
from viadom.formats.files.zips import Zip
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.sheets.grids import Flaw, cell_at, cell_name, error_cell
from viadom.formats.sheets.workbooks.number_formats import BUILT_IN_FORMATS, currencies_in, readings_of
from viadom.formats.sheets.workbooks.survey import DAMAGED, FAR_CELL, UNSAVED, Reading, Survey

_PREFIX = rb"(?:\w{1,20}:)?"
_ROOT = re.compile(rb"<(%s)worksheet\b" % _PREFIX)
_DIMENSION = re.compile(rb"""<%sdimension\s+ref=["']\w+:([A-Z]{1,7}[0-9]{1,10})["']""" % _PREFIX)
_ATTRIBUTE = re.compile(rb"""\s(\w+)\s*=\s*["']([^"']*)["']""")
_PLACE = re.compile(rb"[A-Z]{1,3}[1-9][0-9]{0,6}")
#: A sheet that claims this many cells is not even opened.
_ABSURD = 10**9


def survey_xlsx(archive: Zip, limits: Limits) -> Survey:
    package, survey = _Package(archive, limits), Survey()
    path = next((path for kind, path in package.relations("").values() if kind == "officeDocument"), "")
    book, related = package.parsed(path), package.relations(path)
    # A program that cannot calculate may save 0 as each result, and ask the spreadsheet to put that right.
    is_uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in _all(book, "calcPr"))
    styles = [part for kind, part in related.values() if kind == "styles"]
    formats = _number_formats(package.parsed(styles[0])) if styles else []
    survey.currencies = currencies_in(formats)
    readings = {b"%d" % style: reading for style, reading in readings_of(formats).items()}
    for sheet in _all(book, "sheet"):
        kind, part = related.get(sheet.get("id", ""), ("", ""))
        if kind == "worksheet":
            name, xml = sheet.get("name", ""), package.read(part)
            prefix = root[1] if (root := _ROOT.search(xml, 0, 10_000)) else b""
            _refuse_absurd_claim(xml, prefix, name, limits)
            xml = _with_places(xml, prefix)
            survey.flaws[name] = dict(_flaws(xml, prefix, name, is_uncalculated))
            survey.readings[name] = dict(_cells_in_styles(xml, prefix, readings))
    return survey


class _Package:
    def __init__(self, archive: Zip, limits: Limits) -> None:
        self._archive, self._limits = archive, limits
        self._parts: dict[str, PurePath] = {str(path).casefold(): path for path in archive.members}

    def read(self, path: str) -> bytes:
        if path.casefold() not in self._parts:
            raise FormatError(DAMAGED.format(f" (it lacks {path or 'its main part'})"))
        return self._archive.read(self._parts[path.casefold()])

    def parsed(self, path: str) -> Element:
        data = self.read(path)
        try:
            return parse_xml(as_source(data, path, self._limits, None))
        except FormatError:
            raise FormatError(DAMAGED.format(f" (in {path})")) from None

    def relations(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by its identifier."""
        folder, name = posixpath.split(path)
        return {
            each.get("Id", ""): (
                each.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/"),
            )
            for each in _all(self.parsed(posixpath.join(folder, "_rels", f"{name}.rels")), "Relationship")
        }


def _elements(parent: Element, tag: str) -> Iterator[Element]:
    for each in parent.content:
        if isinstance(each, Element):
            yield from [each] if each.tag.rpartition(":")[2] == tag else _elements(each, tag)


def _all(parent: Element, tag: str) -> Iterator[dict[str, str]]:
    """The attributes of each such element, without their prefixes."""
    for each in _elements(parent, tag):
        yield {name.rpartition(":")[2]: value for name, value in each.attributes.items()}


def _number_formats(styles: Element) -> list[str]:
    """That of each style of cell."""
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    for formats in _elements(styles, "numFmts"):
        codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in _all(formats, "numFmt")}
    listed = (each for cells in _elements(styles, "cellXfs") for each in _all(cells, "xf"))
    return [codes.get(each.get("numFmtId", ""), "") for each in listed]


def _refuse_absurd_claim(xml: bytes, prefix: bytes, name: str, limits: Limits) -> None:
    """Formatting alone can stretch a sheet to its very end. Then its last row is there, and is empty."""
    if not (claim := _DIMENSION.search(xml, 0, 10_000)):
        return
    row, column = cell_at(corner := claim[1].decode())
    last = xml[xml.rfind(b"<%srow " % prefix) :].partition(b"sheetData>")[0]
    is_empty = b' r="%d"' % (row + 1) in last and not re.search(rb"<%s(v|is)>" % prefix, last)
    if (cells := (row + 1) * (column + 1)) > max(_ABSURD - 1, limits.terms) and not is_empty:
        raise LimitError(f'the sheet "{name}" claims {cells:,} cells, as far as {corner}. {FAR_CELL}')


def _with_places(xml: bytes, prefix: bytes) -> bytes:
    """A row or a cell need not say where it is. It then follows the one before it."""
    if not re.search(rb"<%sc(?! r=)[\s/>]" % prefix, xml):
        return xml
    row = column = -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = dict(_ATTRIBUTE.findall(tag[2])).get(b"r", b"")
        if tag[1] == b"row":
            row = int(given[:10]) - 1 if given.isdigit() else row + 1
            column = -1
        elif given:
            column = cell_at(given.decode())[1] if _PLACE.fullmatch(given) else column + 1
        else:
            column += 1
            return b'<%sc r="%s"%s' % (prefix, cell_name(row, column).encode(), tag[2])
        return tag[0]

    return re.sub(rb"<%s(row|c)(?=[\s/>])([^<>]*+)" % prefix, placed, xml)


def _flaws(
    xml: bytes, prefix: bytes, name: str, is_uncalculated: bool
) -> Iterator[tuple[tuple[int, int], Flaw]]:
    result = re.compile(rb"<%sv(?:\s[^<>]*)?>([^<]*)</|<%sis>" % (prefix, prefix))
    marks = rb"<%sf[\s/>]" % prefix, b'"e"', b"'e'"
    for attributes, content in (cell for mark in marks for cell in _cells_with(mark, xml, prefix)):
        found, kind = result.search(content), attributes.get(b"t")
        saved = found[1] if found else b""
        if kind == b"e":
            flaw = error_cell((saved or b"#N/A").decode(errors="replace"))
        elif b"<%sf" % prefix not in content:
            continue
        elif (saved == b"" and (kind != b"str" or is_uncalculated)) or (saved == b"0" and is_uncalculated):
            flaw = UNSAVED
        else:
            continue
        if not _PLACE.fullmatch(place := attributes.get(b"r", b"")):
            raise FormatError(f'in a cell of the sheet "{name}", {flaw.reason}')
        yield cell_at(place.decode()), flaw


def _cells_in_styles(
    xml: bytes, prefix: bytes, readings: dict[bytes, Reading]
) -> Iterator[tuple[tuple[int, int], Reading]]:
    # A cell that names no style has the first.
    mark = rb"<%sv[\s>]" % prefix if b"0" in readings else rb"""s=["'](?:%s)["']""" % b"|".join(readings)
    for attributes, _ in _cells_with(mark, xml, prefix) if readings else ():
        reading = readings.get(attributes.get(b"s", b"0"))
        place = attributes.get(b"r", b"")
        if reading is not None and _PLACE.fullmatch(place):
            yield cell_at(place.decode()), reading


def _cells_with(mark: bytes, xml: bytes, prefix: bytes) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The attributes and the content of each cell in which the pattern `mark` is found, unless it is empty."""
    sought, cell, done = re.compile(mark), re.compile(rb"<%sc(\s[^<>]*)?(?<!/)>" % prefix), 0
    while found := sought.search(xml, done):
        start, done = xml.rfind(b"<%sc" % prefix, done, found.start()), found.end()
        if start >= 0 and (opening := cell.match(xml, start)):
            if (end := xml.find(b"</%sc>" % prefix, start)) < 0:
                return
            yield dict(_ATTRIBUTE.findall(opening[1] or b"")), xml[opening.end() : end]
            done = max(done, end)
