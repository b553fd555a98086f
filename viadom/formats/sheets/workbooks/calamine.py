"""Has calamine read the cells of a workbook, in a process whose memory and time are bounded."""

import io
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.errors import FormatError, LimitError, ViadomError, shortened
from viadom.formats.files.limits import Limits
from viadom.formats.sheets.grids import Area
from viadom.formats.sheets.workbooks.survey import DAMAGED, FAR_CELL, LOCKED

#: What the process may take: so much for any workbook, and so much more for each byte of it, once unpacked.
_BYTES, _BYTES_PER_BYTE = 512 * 2**20, 24
_SECONDS, _SECONDS_PER_BYTE = 60, 2e-6


class Cells(NamedTuple):
    #: The distinct cells, as Python's own types. `codes[row, column]` is a position among them.
    distinct: list[Any]
    codes: NDArray[np.int32]
    merged: list[Area]


def read_cells(
    data: bytes, unpacked_size: int, limits: Limits, *, with_merged: bool
) -> Iterator[tuple[str, Cells]]:
    """Each sheet with its name. calamine fails if it is asked for the merged cells of an ods file."""
    answers, complaint = _run(data, unpacked_size, limits, with_merged)
    name = None
    for kind, content in answers:
        if kind == "opens":
            name = content
        elif kind == "cells":
            shape, distinct, codes, merged = content
            areas = [Area(top, left, bottom + 1, right + 1) for (top, left), (bottom, right) in merged]
            yield str(name), Cells(distinct, np.frombuffer(codes, np.int32).reshape(shape), areas)
        elif kind == "fails":
            raise _failure(content[0], content[1], name)
        else:
            return
    raise _failure("MemoryError" if "memory allocation" in complaint else "", complaint, name)


def _run(data: bytes, size: int, limits: Limits, with_merged: bool) -> tuple[list[tuple[str, Any]], str]:
    """The answers that the process gave before it ended, and its last words."""
    if find_spec("python_calamine") is None:
        raise ViadomError("Reading a workbook needs python-calamine. Install it with pip.")
    request = list(map(str, sys.path)), data, limits.terms, with_merged, _BYTES + _BYTES_PER_BYTE * size
    try:
        ended = subprocess.run(
            [sys.executable, "-I", "-S", str(Path(__file__).with_name("child.py"))],
            input=pickle.dumps(request),
            capture_output=True,
            timeout=_SECONDS + _SECONDS_PER_BYTE * size,
        )
    except subprocess.TimeoutExpired:
        raise FormatError(DAMAGED.format(" (reading it does not end)")) from None
    except OSError as error:
        raise ViadomError(f"The process that reads workbooks cannot be started: {error}.") from None
    answers, stream = [], io.BytesIO(ended.stdout)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            answers.append(pickle.load(stream))
    return answers, ended.stderr.decode(errors="replace").strip()


def _failure(kind: str, message: str, sheet: str | None) -> FormatError | LimitError:
    if kind == "MemoryError" or "capacity overflow" in message or "limit exceeded" in message:
        subject = "a sheet" if sheet is None else f'the sheet "{sheet}"'
        return LimitError(
            f"{subject} spans more cells than the limit 'terms' or the memory allows. {FAR_CELL}"
        )
    if kind == "PasswordError":
        return FormatError(LOCKED)
    details = [f'in the sheet "{sheet}"'] * (sheet is not None) + [shortened(message, 120)] * bool(message)
    return FormatError(DAMAGED.format(f" ({': '.join(details)})" if details else ""))
