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
from viadom.formats.sheets.workbooks.survey import FAR_CELL, Survey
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


def read(data: bytes, whole: Source) -> tuple[list[Grid], str]:
    if data.startswith(COMPOUND_MARK):
        stream = workbook_stream(data)
        sheets = list(read_cells(data, len(data), whole.limits, with_merged=True))
        survey = survey_xls(stream, [name for name, _ in sheets])
    elif data.startswith(ZIP_MARKS):
        archive = Zip(data)
        size, survey = _survey_zipped(archive, whole)
        # The survey of an ods file has its merged cells.
        sheets = list(read_cells(data, size, whole.limits, with_merged=not _is_ods(archive)))
    else:
        raise FormatError("this is not a workbook, despite its name. Unpack it, and give the file itself.")
    grids, cells = [], 0
    for name, found in sheets:
        sheet = Worksheet(f'{whole.name}, sheet "{name}"', whole.limits, title=normalised(name).strip())
        merged = [*found.merged, *survey.merged[name]]
        grid = _grid(
            sheet, _with_percentages(found, survey.percentages[name]), survey.flaws[name], merged, cells
        )
        cells += grid.codes.size
        if grid.codes.any():
            grids.append(grid)
    if not grids:
        raise FormatError("the workbook has only blank cells.")
    signs = {_SIGNS.get(each, each) for each in survey.currencies}
    return grids, signs.pop() if len(signs) == 1 else ""


def _survey_zipped(archive: Zip, whole: Source) -> tuple[int, Survey]:
    """With its size once unpacked."""
    for name, kind in _OTHERS.items():
        if PurePosixPath(name) in archive.members:
            raise FormatError(f"this is {kind}. viadom reads workbooks as xlsx, xls or ods.")
    size = sum(each.file_size for each in archive.members.values())
    whole.require("bytes", size)
    archive.refuse_bomb(size)
    take_survey = survey_ods if _is_ods(archive) else survey_xlsx
    return size, take_survey(archive, whole.limits)


def _is_ods(archive: Zip) -> bool:
    return PurePosixPath("mimetype") in archive.members


def _with_percentages(cells: Cells, places: list[tuple[int, int]]) -> Cells:
    """A cell that shows 20% holds 0.2. It is read as it is shown, as it would be from CSV."""
    if not places:
        return cells
    codes, distinct, recoded = cells.codes.copy(), list(cells.distinct), dict[int, int]()
    for row, column in places:
        if row < len(codes) and column < codes.shape[1]:
            number = distinct[code := cells.codes[row, column]]
            if code not in recoded and isinstance(number, int | float) and abs(number) < 1e15:
                recoded[code] = len(distinct)
                distinct.append(f"{without_noise(100 * number)}%")
            codes[row, column] = recoded.get(code, code)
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
        case str():
            return cleaned(normalised(cell))
        case int() | float():
            return Number(without_noise(cell)) if math.isfinite(cell) else error_cell("#NUM!")
        case datetime.timedelta():
            minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
            return Date(f"{'-' * (cell.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    return Date(str(cell).removesuffix(" 00:00:00"))
