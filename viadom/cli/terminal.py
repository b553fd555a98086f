"""All that the commands print. Users' text is never markup, and its control characters are spelt out."""

from __future__ import annotations

import json
import logging
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich.cells import cell_len

from viadom import Progress, ViadomWarning
from viadom.formats import printable

#: Work that ends within this many seconds shows no progress bar.
_PATIENCE = 0.5
#: A longer cell sticks out of its column, so that one long name does not widen every row.
_WIDEST_COLUMN = 60


def say(*lines: str) -> None:
    """Results, on standard output."""
    sys.stdout.writelines(f"{printable(line)}\n" for line in lines)


def note(*lines: str) -> None:
    """Warnings, errors and remarks, on standard error."""
    sys.stderr.writelines(f"{printable(line)}\n" for line in lines)
    sys.stderr.flush()


def print_json(document: Mapping[str, Any]) -> None:
    sys.stdout.write(f"{json.dumps(document)}\n")


def table(rows: Sequence[Sequence[object]], header: Sequence[str] = (), align: str = "") -> list[str]:
    """The lines of a table, for `say`. `align` has "<" or ">" for each column; the default is "<"."""
    cells = [[printable(str(cell)) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [min(max(map(cell_len, column)), _WIDEST_COLUMN) for column in zip(*cells)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), "<")
    return ["  ".join(map(_padded, row, widths, sides)).rstrip() for row in cells]


def _padded(cell: str, width: int, side: str) -> str:
    padding = " " * (width - cell_len(cell))
    return padding + cell if side == ">" else cell + padding


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[Progress], None] | None]:
    """A bar on standard error while long work lasts. Yields its callback, or `None` off a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[count]}", markup=False),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False),
        refresh_per_second=4,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(printable(title), total=None, count="")

    def report(now: Progress) -> None:
        count = f"{now.done:,}" if now.total is None else f"{now.done:,} of {now.total:,}"
        bar.update(task, completed=now.done, total=now.total, count=printable(f"{count} {now.unit}"))

    delay = threading.Timer(_PATIENCE, bar.start)
    delay.start()
    try:
        yield report
    finally:
        delay.cancel()
        delay.join()
        if bar.live.is_started:
            bar.stop()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    """Shows the library's warnings and log lines as plain sentences."""
    logger, handler = logging.getLogger("viadom"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ViadomWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
