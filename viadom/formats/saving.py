"""Writes a network to a file or a stream, in the format asked for."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from viadom.errors import FormatError, unknown_name
from viadom.formats.atomic import write_atomically
from viadom.formats.registry import FORMATS, format_of
from viadom.formats.source import printable
from viadom.models.network import Network

_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
    ".lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE),
}


def save(
    network: Network,
    destination: str | os.PathLike[str] | IO[str],
    format: str | None = None,
) -> None:
    """Writes `network` to a path, whole or not at all, or to a text stream.

    With no `format`, the path's suffix decides, and a stream gets XCSP3. A suffix such as ".gz" compresses.
    """
    writers = {name: each.write for name, each in FORMATS.items() if each.write}
    if format is not None and format not in writers:
        raise unknown_name("format", format, writers)
    if not isinstance(destination, str | os.PathLike):
        destination.write(writers[format or "xcsp3"](network))
        return
    chosen = format or format_of(destination)
    if chosen is None or chosen not in writers:
        endings = " or ".join(f"{FORMATS[name].suffixes[0]} for {FORMATS[name].title}" for name in writers)
        cure = f"End it in {endings}, or give the format."
        raise FormatError(f"{printable(os.fspath(destination))}: the name does not tell the format. {cure}")
    compress = _COMPRESSORS.get(Path(destination).suffix.lower(), bytes)
    write_atomically(destination, compress(writers[chosen](network).encode()))
