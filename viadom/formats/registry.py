"""The formats by name, in the order in which they are tried."""

import os
from importlib import import_module

from viadom.formats.files.source import uncompressed
from viadom.formats.format import Format

_FOLDERS = {
    "featureide": "featureide",
    "sxfm": "sxfm",
    "xcsp2": "xcsp2",
    "xcsp3": "xcsp3",
    "uvl": "uvl",
    "dimacs": "dimacs",
    "flatzinc": "flatzinc",
    "csv": "sheets.csv",
}

FORMATS: dict[str, Format] = {
    name: import_module(f"viadom.formats.{folder}").FORMAT for name, folder in _FOLDERS.items()
}


def format_names(*, writable: bool = False) -> list[str]:
    """The formats that `load` reads or, with `writable`, those that `save` writes."""
    return [name for name, each in FORMATS.items() if each.write or not writable]


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that the suffix of `path` stands for. A suffix such as ".gz" is passed over."""
    suffix = uncompressed(path).suffix.lower()
    return next((name for name, each in FORMATS.items() if suffix in each.suffixes), None)
