"""Integers in text: one at a time, as domains, and by the million with NumPy."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError
from viadom.formats.parsing.draft import Draft

#: Beyond this magnitude, the back ends' arithmetic is not exact.
LARGEST = 2**52

INTEGER = re.compile(r"[+-]?[0-9]+")


def integer(text: str) -> int:
    if not INTEGER.fullmatch(text):
        if "infinity" in text:
            raise FormatError("an infinite range is not supported. Give it two bounds.")
        raise FormatError(f"expected an integer, not {text[:40]!r}.")
    if len(text) > 40 or abs(int(text)) > LARGEST:
        raise FormatError(f"{text[:40]} is too large. Integers go up to 2**52 in magnitude.")
    return int(text)


def interval(text: str) -> range:
    """`3` or `3..5`, both ends included."""
    low, dots, high = text.partition("..")
    return range(integer(low), integer(high if dots else low) + 1)


def integer_domain(words: Iterable[str], draft: Draft) -> tuple[int, ...]:
    """The values of these integers and intervals, in ascending order."""
    intervals = list(map(interval, words))
    for span in intervals:
        if not span:
            raise FormatError(
                f"the range {span.start}..{span.stop - 1} is empty. Write its lower bound first."
            )
    draft.afford("values", sum(map(len, intervals)))
    if len(intervals) == 1:
        return tuple(intervals[0])
    return tuple(sorted(set().union(*intervals)))


def integer_rows(text: str, shape: str) -> tuple[NDArray[np.int64], NDArray[np.bool_]] | None:
    """The rows of a table of plain integers and `*`, and where the stars are. None for any other text.

    `shape` is one row without spaces, with 0 for each cell: "(0,0,0)" or "000|".
    """
    if not text.isascii():
        return None
    chars = np.frombuffer(f" {text} ".encode(), np.uint8)
    is_digit = (chars >= ord("0")) & (chars <= ord("9"))
    in_cell = is_digit | (chars == ord("-")) | (chars == ord("*"))
    edges = np.flatnonzero(in_cell[1:] != in_cell[:-1]) + 1
    starts, ends = edges[::2], edges[1::2]
    if not _has_shape(chars, in_cell, starts, shape):
        return None
    stars, negative = chars[starts] == ord("*"), chars[starts] == ord("-")
    digits = ends - starts - (stars | negative)
    longest = int(digits.max(initial=0))
    if longest > 15 or digits.sum() != np.count_nonzero(is_digit) or np.any(stars != (digits == 0)):
        return None
    cells = chars[ends - 1].astype(np.int64) - ord("0")
    for place in range(1, longest):
        longer = np.flatnonzero(digits > place)
        cells[longer] += (chars[ends[longer] - 1 - place].astype(np.int64) - ord("0")) * 10**place
    cells[negative] *= -1
    arity = shape.count("0")
    return cells.reshape(-1, arity), stars.reshape(-1, arity)


def _has_shape(
    chars: NDArray[np.uint8], in_cell: NDArray[np.bool_], starts: NDArray[np.intp], shape: str
) -> bool:
    outline = np.where(in_cell, np.uint8(ord(" ")), chars)
    outline[starts] = ord("0")
    found = outline.tobytes().translate(None, b" \t\n")
    return found == shape.encode() * (len(found) // len(shape))
