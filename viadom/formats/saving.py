"""Writes a network to a file or a stream, in the format asked for."""

import bz2
import gzip
import lzma
import os
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from viadom.errors import FormatError, ViadomWarning, unknown_name
from viadom.formats.files.atomic import write_atomically
from viadom.formats.files.source import printable
from viadom.formats.loading import load
from viadom.formats.registry import FORMATS, format_of
from viadom.models.network import Network

#: `save` writes these too, but only to a path.
CATALOGUE_FORMATS = ("xlsx", "csv")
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
    *,
    overwrite: bool = False,
) -> None:
    """Writes `network` to a path, whole or not at all, or to a text stream.

    With no `format`, the path's suffix decides, and a stream gets XCSP3. A suffix such as ".gz" compresses.
    A catalogue is "xlsx", or "csv" for a folder, which a path with no suffix is too. People edit catalogues by
    hand, so one that exists is replaced only with `overwrite`.
    """
    writers = {name: each.write for name, each in FORMATS.items() if each.write}
    if format is not None and format not in (*writers, *CATALOGUE_FORMATS):
        raise unknown_name("format", format, [*writers, *CATALOGUE_FORMATS])
    if not isinstance(destination, str | os.PathLike):
        if format in CATALOGUE_FORMATS:
            raise FormatError("A catalogue cannot be written to a stream. Name a workbook or a folder.")
        destination.write(writers[format or "xcsp3"](network))
        _warn_of_options(network)
        _warn_of_auxiliary(network, format)
        return
    if kind := catalogue_format(destination, format):
        from viadom.formats.sheets.writer import save_catalogue

        save_catalogue(network, Path(destination), kind == "xlsx", overwrite, load)
        _warn_of_auxiliary(network, kind)
        return
    chosen = format or format_of(destination)
    if chosen is None or chosen not in writers:
        endings = " or ".join(f"{FORMATS[name].suffixes[0]} for {FORMATS[name].title}" for name in writers)
        cure = (
            f"End it in {endings} or .xlsx for a workbook, name a folder for CSV files, or give the format."
        )
        raise FormatError(f"{printable(os.fspath(destination))}: the name does not tell the format. {cure}")
    compress = _COMPRESSORS.get(Path(destination).suffix.lower(), bytes)
    write_atomically(destination, compress(writers[chosen](network).encode()))
    _warn_of_options(network)
    _warn_of_auxiliary(network, chosen)


def _warn_of_auxiliary(network: Network, format: str | None) -> None:
    if network.auxiliary and format != "dimacs":
        remark = (
            "The auxiliary variables are written as ordinary ones, so counts and samples of the file may differ. "
            "Write DIMACS to keep the difference."
        )
        warnings.warn(remark, ViadomWarning, stacklevel=3)


def _warn_of_options(network: Network) -> None:
    options = network.options
    choices = [choice for option in options for choice in option.choices]
    describes_options = any(
        each.label or each.description or each.group or each.default is not None for each in options
    )
    if describes_options or any(each.label or each.description or each.image for each in choices):
        remark = (
            "The labels, groups, defaults and pictures are left out: only a catalogue has a place for them."
        )
        warnings.warn(remark, ViadomWarning, stacklevel=3)
    kinds = {
        "article numbers": any(each.sku for each in choices),
        "quantities in the parts list": any(each.each is not None for each in choices),
        "attributes": any(each.attributes for each in choices),
    }
    if lost := [kind for kind, is_there in kinds.items() if is_there]:
        remark = f"The values' {' and '.join(lost)} are left out: only a catalogue has a place for them."
        warnings.warn(remark, ViadomWarning, stacklevel=3)


def catalogue_format(path: str | os.PathLike[str], format: str | None = None) -> str | None:
    """The one of `CATALOGUE_FORMATS` that `save` writes to `path`, or `None` if it writes something else."""
    name, place = os.fspath(path), Path(path)
    if format is not None or name in ("", "-"):
        return format if format in CATALOGUE_FORMATS and name else None
    if name.endswith(("/", os.sep)):
        return "csv"
    if place.suffix.lower() == ".xlsx":
        return "xlsx"
    is_folder = os.path.isdir(place) if os.path.exists(place) else not place.suffix  # noqa: PTH110, PTH112
    return "csv" if is_folder and format_of(place) is None else None
