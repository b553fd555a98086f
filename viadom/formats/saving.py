"""Writes a network to a file or a stream, in the format asked for."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Literal

from viadom.errors import FormatError, unknown_name
from viadom.formats.atomic import write_atomically
from viadom.formats.dimacs.writer import write_dimacs
from viadom.formats.source import printable, uncompressed
from viadom.formats.xcsp3.writer import write_xcsp3
from viadom.models.network import Network

_WRITERS = {"xcsp3": write_xcsp3, "dimacs": write_dimacs}
_BY_SUFFIX = {".xml": "xcsp3", ".xcsp3": "xcsp3", ".cnf": "dimacs", ".dimacs": "dimacs"}
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE),
}


def save(
    network: Network,
    destination: str | os.PathLike[str] | IO[str],
    format: Literal["xcsp3", "dimacs"] | None = None,
) -> None:
    """Writes `network` to a path, whole or not at all, or to a text stream.

    With no `format`, the path's suffix decides, and a stream gets XCSP3. A suffix such as ".gz" compresses.
    """
    if format is not None and format not in _WRITERS:
        raise unknown_name("format", format, _WRITERS)
    if not isinstance(destination, str | os.PathLike):
        destination.write(_WRITERS[format or "xcsp3"](network))
        return
    chosen = format or _BY_SUFFIX.get(uncompressed(destination).suffix.lower())
    if chosen is None:
        cure = "End it in .xml for XCSP3 or .cnf for DIMACS, or give the format."
        raise FormatError(f"{printable(os.fspath(destination))}: the name does not tell the format. {cure}")
    compress = _COMPRESSORS.get(Path(destination).suffix.lower(), bytes)
    write_atomically(destination, compress(_WRITERS[chosen](network).encode()))
