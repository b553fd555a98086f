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
from viadom.formats.files.source import printable
from viadom.formats.sheets.grids import Area
from viadom.formats.sheets.workbooks.survey import DAMAGED, FAR_CELL, LOCKED

#: What the process may take: so much for any workbook, and so much more for each byte of it, once unpacked.
_BYTES, _BYTES_PER_BYTE = 512 * 2**20, 24
_SECONDS, _SECONDS_PER_BYTE = 60, 2e-6
#: How a process ends that is sent SIGKILL or SIGTERM.
_STOPPED = (-9, -15)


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
    """The answers that the process gave once it had started, and its last words."""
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
    except subprocess.TimeoutExpired as error:
        _once_started(_unpickled(error.stdout or b""), "it does not answer")
        raise FormatError(DAMAGED.format(" (reading it does not end)")) from None
    except OSError as error:
        raise _not_started(str(error)) from None
    complaint = ended.stderr.decode(errors="replace").strip()
    last_words = complaint.rpartition("\n")[2] or f"it ended with the status {ended.returncode}"
    answers = _once_started(_unpickled(ended.stdout), last_words)
    if ended.returncode in _STOPPED:
        raise ViadomError(
            "The process that reads workbooks was stopped from outside, perhaps because the system ran out of memory."
        )
    return answers, complaint


def _unpickled(output: bytes) -> list[tuple[str, Any]]:
    answers = []
    stream = io.BytesIO(output)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            answers.append(pickle.load(stream))
    return answers


def _once_started(answers: list[tuple[str, Any]], last_words: str) -> list[tuple[str, Any]]:
    """Until it has started, the process has not looked at the workbook, which is thus not to blame."""
    if not answers:
        raise _not_started(last_words)
    kind, content = answers[0]
    if kind == "fails":
        raise _not_started(": ".join(filter(None, content)))
    return answers[1:]


def _not_started(cause: str) -> ViadomError:
    return ViadomError(
        f"The process that reads workbooks cannot be started ({printable(shortened(cause, 300))}). "
        "The workbook is not at fault. Install python-calamine again, or save the sheets as CSV."
    )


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
