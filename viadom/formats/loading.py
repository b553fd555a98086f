"""Finds the format of a file from its content, and hands it to that format's reader."""

import gc
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.csv.reader import TABLE_SUFFIXES, read_folder, read_table
from viadom.formats.csv.sheets import parse_sheet
from viadom.formats.dimacs.reader import PROBLEM_LINE, read_dimacs
from viadom.formats.elements import parse_xml
from viadom.formats.limits import DEFAULT_LIMITS, Limits
from viadom.formats.source import Readable, Source, read_source
from viadom.formats.uvl.reader import read_uvl
from viadom.formats.xcsp2.reader import read_xcsp2
from viadom.formats.xcsp3.reader import read_xcsp3
from viadom.models.network import Network

_XML = re.compile(r"\s*<(\?|!|instance\b|featureModel\b|html\b)")
_UVL = re.compile(
    r"(\s++|//.*+|/\*(?s:.*?)\*/)*+(namespace[ \t]+[^\s,;]+[ \t]*(\n|/|$)|include\s|imports\s|features\s)"
)
_UVL_TREE = re.compile(r"^[ \t]*features[ \t]*(/.*)?\n\s*?[ \t/]", re.MULTILINE)
_ONLY_COMMENTS = re.compile(r"(\s*+c([ \t].*+)?(\n|$))++\s*")
_UNKNOWN = "the format is not recognised. viadom reads XCSP3, XCSP 2.1, DIMACS CNF, UVL and tables in CSV."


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
            return _reader_of(opened)(opened)


def _reader_of(source: Source) -> Callable[[Source], Network]:
    text = source.text
    if _XML.match(text):
        return _read_xml
    if (start := _UVL.match(text)) and ("namespace" in start[0] or _UVL_TREE.search(text)):
        return read_uvl
    if PROBLEM_LINE.search(text) or _ONLY_COMMENTS.fullmatch(text):
        return read_dimacs
    # Anything else is a table or a broken file. The suffix says who can best explain what is broken.
    by_suffix = {".xml": _read_xml, ".uvl": read_uvl, ".cnf": read_dimacs, ".dimacs": read_dimacs}
    if source.suffix not in by_suffix:
        return _read_csv
    try:
        is_table = len(parse_sheet(source).header) > 1 and not text.lstrip().startswith("<")
    except FormatError:
        is_table = False
    source.line = None
    return _read_csv if is_table else by_suffix[source.suffix]


def _read_xml(source: Source) -> Network:
    root = parse_xml(source)
    source.line = root.line
    if root.tag != "instance":
        cure = "Export the model as UVL or DIMACS." if root.tag == "featureModel" else "XCSP has <instance>."
        raise FormatError(f"XML whose root is <{root.tag}> is not supported. {cure}")
    if root.all("presentation") or root.all("domains"):
        return read_xcsp2(root, source)
    return read_xcsp3(root, source)


def _read_csv(source: Source) -> Network:
    # Almost any text can pass for a table of one column.
    is_declared = source.suffix in TABLE_SUFFIXES
    if not is_declared and source.text.lstrip().startswith(("{", "[", "<")):
        raise FormatError(_UNKNOWN)
    sheet = parse_sheet(source)
    if not is_declared and len(sheet.header) == 1:
        source.line = None
        raise FormatError(f"{_UNKNOWN} A table of one column needs the suffix .csv.")
    return read_table(source, sheet)
