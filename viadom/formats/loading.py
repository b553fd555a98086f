"""Finds the format of a file from its content, and hands it to that format's reader."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.csv.reader import read_folder
from viadom.formats.elements import is_xml
from viadom.formats.format import Format
from viadom.formats.limits import DEFAULT_LIMITS, Limits
from viadom.formats.registry import FORMATS, format_of
from viadom.formats.source import Readable, Source, read_source
from viadom.models.network import Network


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A reader makes millions of objects and no cycles. Python would search them again and again for one."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def load(source: Readable, *, limits: Limits = DEFAULT_LIMITS, encoding: str | None = None) -> Network:
    """The network in a file, a folder of CSV tables, a binary stream, or "-" for standard input.

    The format and the compression are found from the content. `encoding` is for text that is not Unicode.
    """
    with _collector_paused():
        # `Path("")` would be the current folder, and `Path.is_dir` raises on a name that is too long.
        if isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source):  # noqa: PTH112
            return read_folder(Path(source), limits, encoding)
        opened = read_source(source, limits, encoding)
        with opened.placing_errors():
            return _format_of(opened).read(opened)


def _format_of(source: Source) -> Format:
    """If no format recognises the content, the one that the suffix names can best explain what is broken."""
    named = FORMATS.get(format_of(source.name) or "")
    for each in FORMATS.values():
        try:
            if each.recognise(source):
                return each
        except FormatError:
            if named is None or is_xml(source):
                raise
    source.line = None
    if named is None:
        *others, last = (each.title for each in FORMATS.values())
        cure = " A table of one column needs the suffix .csv." * (source.text.lstrip()[0] not in "{[<")
        raise FormatError(f"the format is not recognised. viadom reads {', '.join(others)} and {last}.{cure}")
    return named
