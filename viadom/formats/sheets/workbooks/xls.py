"""Surveys a workbook in the binary format of Excel 97 to 2003 ([MS-XLS]). Its stream is a series of records."""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from itertools import islice

import olefile

from viadom.errors import FormatError
from viadom.formats.sheets.grids import Flaw, error_cell
from viadom.formats.sheets.workbooks.number_formats import BUILT_IN_FORMATS, currencies_in, readings_of
from viadom.formats.sheets.workbooks.survey import DAMAGED, LOCKED, UNSAVED, Survey

_FORMULA, _EOF, _BOUND_SHEET, _XF, _BOOL_ERR, _FORMAT, _BOF = 0x6, 0xA, 0x85, 0xE0, 0x205, 0x41E, 0x809
_NUMBER, _RK, _MUL_RK = 0x203, 0x27E, 0xBD
_ERRORS = {0x0: "#NULL!", 0x7: "#DIV/0!", 0xF: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
#: The kinds of a formula's result, where it is not a number.
_AN_ERROR, _EMPTY = 2, 3
#: LibreOffice saves 0 as the result of a formula that gives text, if the cell has a format for numbers.
_LOST_TEXT = -1
_TEXT_NOT_SAVED = Flaw.of(
    "=", "the formula gives text, but 0 was saved as its result. Save the workbook as xlsx or ods."
)
#: DOLLAR, FIXED, REPT, MID, TEXT, CHAR, LOWER, UPPER, PROPER, LEFT, RIGHT, TRIM, REPLACE, SUBSTITUTE, T, CLEAN
#: and CONCATENATE.
_TEXT_FUNCTIONS = (13, 14, 30, 31, 48, 111, 112, 113, 114, 115, 116, 118, 119, 120, 130, 162, 336)
#: The last token of a formula that gives text: the operator &, or a call of one of those.
_GIVES_TEXT = re.compile(
    rb"(?:\x08|(?:\x41|\x42.)(?:%s))\Z"
    % b"|".join(re.escape(struct.pack("<H", each)) for each in _TEXT_FUNCTIONS),
    re.DOTALL,
)
_FILE_PASS, _IS_STYLE, _SECTOR = 0x2F, 0x4, 512
#: It names the version of the engine that last calculated the workbook.
_RECALC_ID = 0x1C1
#: The version of Excel 97 and later. Earlier ones have no Unicode.
_BIFF8 = 0x600


def workbook_stream(data: bytes) -> bytes:
    """It lies in a compound file, which other office documents use too."""
    try:
        # olefile takes the sizes of the allocation tables on trust.
        if max(struct.unpack_from("<I24xI", data, 44)) * _SECTOR > len(data):
            raise EOFError
        with olefile.OleFileIO(io.BytesIO(data)) as compound:
            name = next(filter(compound.exists, ("Workbook", "Book")), None)
            stream = compound.openstream(name).read() if name else b""
            is_locked = compound.exists("EncryptedPackage")
    # What a damaged file makes it raise is not documented.
    except Exception:
        raise FormatError(DAMAGED.format("")) from None
    if is_locked or any(kind == _FILE_PASS for kind, _ in islice(_records(stream, 0), 5)):
        raise FormatError(LOCKED)
    if not stream:
        raise FormatError("this is an office document, but not a workbook.")
    return stream


def survey_xls(stream: bytes, names: Sequence[str]) -> Survey:
    """`names` are those of the worksheets, in order."""
    survey = Survey()
    try:
        book = list(_records(stream, 0))
        starts = [
            struct.unpack_from("<I", body)[0] for kind, body in book if kind == _BOUND_SHEET and not body[5]
        ]
        results = [each for name, start in zip(names, starts) for each in _results(stream, start, name)]
        formats = _number_formats(book, is_unicode=_word(stream, 4) >= _BIFF8)
        survey.currencies = currencies_in(formats)
        if readings := readings_of(formats):
            for name, start in zip(names, starts):
                survey.readings[name] = {
                    place: readings[style] for place, style in _numbers(stream, start) if style in readings
                }
    except (struct.error, IndexError):
        raise FormatError(DAMAGED.format("")) from None
    # A program that cannot calculate saves empty text as the result of every formula, and names no engine.
    has_engine = any(kind == _RECALC_ID for kind, _ in book)
    is_uncalculated = not has_engine and all(kind == _EMPTY for _, _, kind, _ in results)
    for name, place, kind, code in results:
        if is_uncalculated:
            survey.flaws[name][place] = UNSAVED
        elif kind == _AN_ERROR:
            survey.flaws[name][place] = error_cell(_ERRORS.get(code, "#N/A"))
        elif kind == _LOST_TEXT:
            survey.flaws[name][place] = _TEXT_NOT_SAVED
    return survey


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record of one part, without those of a chart within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        at += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at - size : at]


def _results(stream: bytes, start: int, name: str) -> Iterator[tuple[str, tuple[int, int], int | None, int]]:
    """Of each formula and each error: the sheet, the cell, the kind of result, and the code of an error."""
    for kind, body in _records(stream, start):
        if kind == _FORMULA:
            yield name, struct.unpack_from("<HH", body), _kind_of_result(body), body[8]
        elif kind == _BOOL_ERR and body[7]:
            yield name, struct.unpack_from("<HH", body), _AN_ERROR, body[6]


def _kind_of_result(formula: bytes) -> int | None:
    """`None` for a number."""
    if formula[12:14] == b"\xff\xff":
        return formula[6]
    is_zero = not any(formula[6:14])
    return _LOST_TEXT if is_zero and _GIVES_TEXT.search(formula[22 : 22 + _word(formula, 20)]) else None


def _numbers(stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], int]]:
    """The cells that may hold a number, each with its style."""
    for kind, body in _records(stream, start):
        if kind in (_NUMBER, _RK, _MUL_RK, _FORMULA):
            row, first = struct.unpack_from("<HH", body)
            for column, at in enumerate(range(4, len(body) - 2, 6) if kind == _MUL_RK else [4], first):
                yield (row, column), _word(body, at)


def _number_formats(book: list[tuple[int, bytes]], is_unicode: bool) -> list[str]:
    """That of each style of cell. The named styles stand among them, used or not, and count as having none."""
    codes = BUILT_IN_FORMATS | {
        _word(body, 0): _format_code(body, is_unicode)
        for kind, body in book
        if kind == _FORMAT and len(body) > 3
    }
    return [
        "" if body[4] & _IS_STYLE else codes.get(_word(body, 2), "") for kind, body in book if kind == _XF
    ]


def _format_code(body: bytes, is_unicode: bool) -> str:
    if not is_unicode:
        return body[3:].decode("cp1252", errors="replace")
    return body[5:].decode("utf-16-le" if body[4:5] == b"\x01" else "latin-1", errors="replace")


def _word(body: bytes, at: int) -> int:
    return struct.unpack_from("<H", body, at)[0]
