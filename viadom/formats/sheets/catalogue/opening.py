"""Gathers the sheets of a folder or of a workbook."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path, PurePath

from viadom.errors import FormatError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source, read_source, uncompressed
from viadom.formats.sheets.catalogue.reader import read_sheets
from viadom.formats.sheets.csv.reader import TABLE_SUFFIXES
from viadom.formats.sheets.workbooks import WORKBOOK_SUFFIXES, read_grids
from viadom.models.network import Network

#: Files that may hold a table, and so are not passed over in silence.
_OTHER_SHEETS = (".txt", ".numbers", *WORKBOOK_SUFFIXES)
#: How many folders below a subfolder are searched for a table that is not read.
_MOST_SEARCHED = 100


def read_workbook(data: bytes, whole: Source, home: Path | None) -> Network:
    grids, currency = read_grids(data, whole)
    return read_sheets(grids, whole, whole.stem, home, currency)


def read_folder(folder: Path, limits: Limits, encoding: str | None) -> Network:
    whole = Source(str(folder), limits)
    with whole.placing_errors():
        paths = list(_table_files(folder, whole))
        if not paths:
            raise FormatError("the folder has no .csv or .tsv file.")
    sources, size = [], 0
    for path in paths:
        sources.append(source := read_source(path, limits, encoding))
        with source.placing_errors():
            source.require("bytes", size := size + len(source.text))
    return read_sheets(sources, whole, folder.resolve().name, folder)


def reading_order(path: PurePath) -> tuple[str, str]:
    return path.name.casefold(), path.name


def is_passed_over(path: PurePath) -> bool:
    """Whatever its suffix, it is no part of the catalogue that it lies in."""
    return path.name.lower().startswith((".", "~$", "readme", "license.txt"))


def is_table(path: PurePath) -> bool:
    return uncompressed(path).suffix.lower() in TABLE_SUFFIXES and not is_passed_over(path)


def _table_files(folder: Path, whole: Source) -> Iterator[Path]:
    try:
        paths = [path for path in sorted(folder.iterdir(), key=reading_order) if not is_passed_over(path)]
    except OSError as error:
        raise FormatError(f"cannot be read: {error.strerror}.") from None
    tables = {uncompressed(path).stem for path in paths if is_table(path)}
    for path in paths:
        name = uncompressed(path)
        if not path.is_file():
            if table := next(_tables_below(path), None):
                whole.warn(
                    f"{table.relative_to(folder)} is not read, because it lies in a subfolder. "
                    f"If the tables in {path.name} belong to the model, move them up beside the others."
                )
        elif is_table(path):
            yield path
        elif name.suffix.lower() in _OTHER_SHEETS and name.stem not in tables:
            cure = "If it is the catalogue, give that file. " * (name.suffix.lower() in WORKBOOK_SUFFIXES)
            whole.warn(f"{path.name} is not read. {cure}If it is a table, save it as .csv.")


def _tables_below(folder: Path) -> Iterator[Path]:
    for parent, _, names in islice(os.walk(folder), _MOST_SEARCHED):
        yield from filter(is_table, (Path(parent, name) for name in sorted(names)))
