"""Joins the cells that calamine reads and what a survey of the file adds into grids of text."""

import datetime
import math
from pathlib import PurePosixPath

import numpy as np

from viadom.errors import FormatError, LimitError
from viadom.formats.files.source import COMPOUND_MARK, ZIP_MARKS, Source, Worksheet, normalised
from viadom.formats.files.zips import Zip
from viadom.formats.sheets.cells import cleaned
from viadom.formats.sheets.grids import Area, Date, Flaw, Grid, error_cell
from viadom.formats.sheets.workbooks.calamine import Cells, read_cells
from viadom.formats.sheets.workbooks.ods import survey_ods
from viadom.formats.sheets.workbooks.ods_content import as_workbook, cells_only, content_of
from viadom.formats.sheets.workbooks.survey import FAR_CELL, Reading, Survey
from viadom.formats.sheets.workbooks.xls import survey_xls, workbook_stream
from viadom.formats.sheets.workbooks.xlsx import survey_xlsx
from viadom.models.matching import Number, without_noise

#: Other documents in zip files, by a member that each has.
_OTHERS = {
    "xl/workbook.bin": "a workbook in Excel's binary format",
    "Index/Document.iwa": "a workbook of Numbers, or another of Apple's documents",
    "word/document.xml": "a text document",
    "ppt/presentation.xml": "a presentation",
}
_SIGNS = {"EUR": "€", "GBP": "£", "USD": "$"}
#: A spreadsheet shows no more digits.
_LARGEST_SHOWN = 1e15


def read(data: bytes, whole: Source) -> tuple[list[Grid], set[str]]:
    if data.startswith(COMPOUND_MARK):
        sheets, survey = _read_xls(data, whole)
    elif data.startswith(ZIP_MARKS):
        sheets, survey = _read_zipped(Zip(data), whole)
    else:
        raise FormatError("this is not a workbook, despite its name. Unpack it, and give the file itself.")
    grids, cells = [], 0
    for name, found in sheets:
        sheet = Worksheet(f'{whole.name}, sheet "{name}"', whole.limits, title=normalised(name).strip())
        merged = [*found.merged, *survey.merged[name]]
        grid = _grid(sheet, _as_meant(found, survey.readings[name]), survey.flaws[name], merged, cells)
        cells += grid.codes.size
        if grid.codes.any():
            grids.append(grid)
    if not grids:
        raise FormatError("the workbook has only blank cells.")
    return grids, {_SIGNS.get(each, each) for each in survey.currencies}


def _read_xls(data: bytes, whole: Source) -> tuple[list[tuple[str, Cells]], Survey]:
    stream = workbook_stream(data)
    sheets = list(read_cells(data, len(data), whole.limits, with_merged=True))
    return sheets, survey_xls(stream, [name for name, _ in sheets])


def _read_zipped(archive: Zip, whole: Source) -> tuple[list[tuple[str, Cells]], Survey]:
    for name, kind in _OTHERS.items():
        if PurePosixPath(name) in archive.members:
            raise FormatError(f"this is {kind}. viadom reads workbooks as xlsx, xls or ods.")
    size = sum(each.file_size for each in archive.members.values())
    whole.require("bytes", size)
    archive.refuse_bomb(size)
    if PurePosixPath("mimetype") not in archive.members:
        survey = survey_xlsx(archive, whole.limits)
        return list(read_cells(archive.data, size, whole.limits, with_merged=True)), survey
    content = cells_only(content_of(archive))
    # The survey of an ods file has its merged cells.
    survey = survey_ods(content, whole.limits)
    return list(read_cells(as_workbook(content), size, whole.limits, with_merged=False)), survey


def _as_meant(cells: Cells, readings: dict[tuple[int, int], Reading]) -> Cells:
    """A cell that shows 20% holds 0.2, and one that shows 007 holds 7. Each is read as it would be from CSV."""
    if not readings:
        return cells
    codes = cells.codes.copy()
    distinct = list(cells.distinct)
    recoded: dict[tuple[int, Reading], int] = {}
    for (row, column), reading in readings.items():
        if row >= len(codes) or column >= codes.shape[1]:
            continue
        code = int(codes[row, column])
        number = distinct[code]
        if not isinstance(number, int | float) or not abs(number) < _LARGEST_SHOWN:
            continue
        if (code, reading) not in recoded:
            recoded[code, reading] = len(distinct)
            distinct.append(reading(number))
        codes[row, column] = recoded[code, reading]
    return cells._replace(distinct=distinct, codes=codes)


def _grid(
    sheet: Worksheet, cells: Cells, flaws: dict[tuple[int, int], Flaw], merged: list[Area], cells_before: int
) -> Grid:
    texts, codes = ["", *map(_text_of, cells.distinct)], cells.codes + 1
    if flaws:
        # A formula with no result may lie beyond the last cell that calamine knows of.
        rows, columns = np.array(list(flaws)).T
        height, width = max(len(codes), int(rows.max()) + 1), max(codes.shape[1], int(columns.max()) + 1)
        if cells_before + height * width > sheet.limits.terms:
            raise LimitError(f'the sheet "{sheet.title}" claims {height * width:,} cells. {FAR_CELL}')
        codes = np.pad(codes, ((0, height - len(codes)), (0, width - codes.shape[1])))
        codes[rows, columns] = len(texts) + np.arange(len(flaws))
        texts += flaws.values()
    grid, (height, width) = Grid.of(sheet, texts, codes), codes.shape
    grid.merged = [
        Area(top, left, min(bottom, height), min(right, width)) for top, left, bottom, right in merged
    ]
    sheet.require("terms", sum(area.size for area in grid.merged))
    return grid


def _text_of(cell: object) -> str:
    match cell:
        case Number():
            return cell
        case str():
            return cleaned(normalised(cell))
        case int() | float():
            return Number(without_noise(cell)) if math.isfinite(cell) else error_cell("#NUM!")
        case datetime.timedelta():
            minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
            return Date(f"{'-' * (cell.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    return Date(str(cell).removesuffix(" 00:00:00"))
