"""Runs calamine, as a program of its own. It imports nothing of viadom, so that it starts at once.

calamine lays out every cell between a sheet's corners, and copies a text to each cell that shares it. So a few
kilobytes can ask for terabytes, and where an allocation fails, Rust ends the process that it runs in.

The request comes pickled on standard input. The answer is a series of pickles, each a kind and its content:
"starts" once calamine is loaded, "opens" with a sheet's name, "cells" with what is in it, and "done" or "fails"
to end.
"""

import io
import mmap
import pickle
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count
from typing import Any


def answers(data: bytes, most_cells: int, with_merged: bool, memory: int) -> Iterator[tuple[str, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    _confine(memory)
    yield "starts", None
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for number, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            yield "opens", about.name
            sheet = workbook.get_sheet_by_index(number, load_merged_cells=with_merged)
            shape = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
            if (most_cells := most_cells - shape[0] * shape[1]) < 0:
                raise MemoryError
            cells = _numbered(sheet.to_python(skip_empty_area=False))
            merged = sheet.merged_cell_ranges if with_merged else []
            yield "cells", (shape, *cells, merged)


def _numbered(rows: list[list[Any]]) -> tuple[list[Any], bytes]:
    """The distinct cells, and the place among them of each cell."""
    numbers = defaultdict[Any, int](count().__next__)
    codes = array("i", map(numbers.__getitem__, chain.from_iterable(rows)))
    # To a dictionary, True is 1.
    if (0 in numbers or 1 in numbers) and bool in set(map(type, chain.from_iterable(rows))):
        return _numbered(
            [[str(cell).upper() if type(cell) is bool else cell for cell in row] for row in rows]
        )
    return list(numbers), codes.tobytes()


def _confine(memory: int) -> None:
    """Allows `memory` more bytes. Windows has no such limits, and a lower limit that is in force stays."""
    memory += _address_space()
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or memory < soft:
            resource.setrlimit(resource.RLIMIT_AS, (memory, hard))


def _address_space() -> int:
    """What is taken already, where the system tells. Free-threaded Python starts with a gigabyte."""
    with suppress(OSError, ValueError), open("/proc/self/statm", "rb") as sizes:  # noqa: PTH123
        return int(sizes.read().split()[0]) * mmap.PAGESIZE
    return 0


def main() -> None:
    sys.path[:], data, most_cells, with_merged, memory = pickle.load(sys.stdin.buffer)
    last: tuple[str, Any] = "done", None
    try:
        for answer in answers(data, most_cells, with_merged, memory):
            sys.stdout.buffer.write(pickle.dumps(answer))
            sys.stdout.buffer.flush()
    # A panic in Rust is not an `Exception`.
    except BaseException as error:
        last = "fails", (type(error).__name__, str(error))
    sys.stdout.buffer.write(pickle.dumps(last))


if __name__ == "__main__":
    main()
