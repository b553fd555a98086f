"""From the bytes of a plain DIMACS file to arrays, natively. Any other file is left to the reader, line by line."""

from typing import NamedTuple

import numpy as np

from viadom.runtime.kernels import entry_point, kernel
from viadom.runtime.structs import Bytes, Ints, Shorts, Struct, per

_SPACE, _TAB, _NEWLINE, _MINUS, _DOLLAR, _ZERO, _SMALL_C, _SMALL_P, _CASE = *b" \t\n-$0cp", 32
_NOT_PLAIN = -1


class _Scan(Struct):
    #: It ends with a line break.
    text: Bytes
    length: int
    variable_count: int
    #: As in a `ClauseList`.
    start: Ints
    clause_count: int = 0
    literals: Ints
    literal_count: int = 0
    repeating: Ints
    repeating_count: int = 0
    #: For each variable, one more than the last clause that it stood in.
    last_clause: Shorts = per("variable")
    #: The numbers of the comments that name a variable, and their names, each with a line break.
    numbers: Ints
    name_count: int = 0
    names: Bytes
    names_length: int = 0


class Scanned(NamedTuple):
    start: Ints
    literals: Ints
    repeating: Ints
    #: The number and the name in each comment that names a variable.
    numbers: list[int]
    names: list[str]


def scan(text: str, variable_count: int) -> Scanned | None:
    data = np.frombuffer(f"{text}\n".encode(errors="surrogatepass"), np.uint8)
    # Memory is only taken where these are written to.
    start, literals, repeating, numbers = (
        np.empty(len(data) // least + 2, np.int64) for least in (2, 2, 6, 5)
    )
    names, start[0] = np.empty(len(data), np.uint8), 0
    found = _Scan(
        lengths={"variable": variable_count},
        text=data,
        length=len(data),
        variable_count=variable_count,
        start=start,
        literals=literals,
        repeating=repeating,
        numbers=numbers,
        names=names,
    )
    if not _scan_lines(found):
        return None
    start.resize(found.clause_count + 1, refcheck=False)
    literals.resize(found.literal_count, refcheck=False)
    texts = names[: found.names_length].tobytes().decode(errors="surrogatepass").split("\n")
    return Scanned(
        start,
        literals,
        repeating[: found.repeating_count].copy(),
        numbers[: found.name_count].tolist(),
        texts[:-1],
    )


@entry_point
def _scan_lines(scan: _Scan) -> bool:
    text, at, headers = scan.text, 0, 0
    while at < scan.length:
        at = _after_blanks(text, at)
        if text[at] == _SMALL_C:
            at = _scan_comment(scan, at + 1)
        elif text[at] | _CASE == _SMALL_P and _is_blank(text[at + 1]):
            headers += 1
        elif text[at] | _CASE != _SMALL_C:
            at = _scan_literals(scan, at)
        if at == _NOT_PLAIN:
            return False
        while text[at] != _NEWLINE:
            at += 1
        at += 1
    return headers == 1 and scan.start[scan.clause_count] == scan.literal_count


@kernel
def _scan_literals(scan: _Scan, at: int) -> int:
    text, count = scan.text, scan.literal_count
    while text[at] != _NEWLINE:
        is_negative = text[at] == _MINUS
        at = first = at + int(is_negative)
        number = 0
        while _ZERO <= text[at] < _ZERO + 10:
            number, at = 10 * number + int(text[at]) - _ZERO, at + 1
        if (
            not 0 < at - first < 10
            or number > scan.variable_count
            or not (_is_blank(text[at]) or text[at] == _NEWLINE)
        ):
            return _NOT_PLAIN
        if number == 0:
            scan.clause_count += 1
            scan.start[scan.clause_count] = count
        else:
            if scan.last_clause[number - 1] == scan.clause_count + 1:
                _note_repeat(scan)
            scan.last_clause[number - 1] = scan.clause_count + 1
            scan.literals[count] = 4 * number - 2 - 2 * int(is_negative)
            count += 1
        at = _after_blanks(text, at)
    scan.literal_count = count
    return at


@kernel
def _note_repeat(scan: _Scan) -> None:
    if not scan.repeating_count or scan.repeating[scan.repeating_count - 1] != scan.clause_count:
        scan.repeating[scan.repeating_count] = scan.clause_count
        scan.repeating_count += 1


@kernel
def _scan_comment(scan: _Scan, after_c: int) -> int:
    text, number = scan.text, 0
    at = first = _after_blanks(text, after_c)
    while _ZERO <= text[at] < _ZERO + 10:
        number, at = 10 * number + int(text[at]) - _ZERO, at + 1
    name = _after_blanks(text, at)
    # Unicode has more blanks than these two.
    if not (_SPACE <= text[at] < 127 or text[at] == _TAB or text[at] == _NEWLINE):
        return _NOT_PLAIN
    if (
        first == after_c
        or not 0 < at - first <= 15
        or not (text[at] == _DOLLAR or (name > at and text[name] != _NEWLINE))
    ):
        return at
    is_auxiliary, end = text[at] == _DOLLAR, scan.names_length
    at = first if is_auxiliary else name
    while text[at] != _NEWLINE and not (is_auxiliary and at > name):
        scan.names[end], end, at = text[at], end + 1, at + 1
    scan.names[end], scan.names_length, scan.numbers[scan.name_count] = _NEWLINE, end + 1, number
    scan.name_count += 1
    return at


@kernel
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB)


@kernel
def _after_blanks(text: Bytes, at: int) -> int:
    while _is_blank(text[at]):
        at += 1
    return at
