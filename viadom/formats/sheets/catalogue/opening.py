"""Gathers the sheets of a folder or of a workbook."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePath

from viadom.errors import FormatError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source, read_source, uncompressed
from viadom.formats.parsing.draft import assumed
from viadom.formats.sheets.catalogue.reader import read_sheets
from viadom.formats.sheets.csv.reader import TABLE_SUFFIXES
from viadom.formats.sheets.workbooks import WORKBOOK_SUFFIXES, read_grids
from viadom.models.network import Network, provenance_of, with_provenance
from viadom.models.provenance import Assumption

#: Files that may hold a table, and so are not passed over in silence.
_OTHER_SHEETS = (".txt", ".numbers", *WORKBOOK_SUFFIXES)
#: How many folders below a subfolder are searched for a table that is not read.
_MOST_SEARCHED = 100


def read_workbook(data: bytes, whole: Source, home: Path | None) -> Network:
    grids, currencies = read_grids(data, whole)
    return read_sheets(grids, whole, whole.stem, home, currencies)


def read_folder(folder: Path, limits: Limits, encoding: str | None) -> Network:
    whole = Source(str(folder), limits)
    assumptions: list[Assumption] = []
    with whole.placing_errors():
        paths = list(_table_files(folder, whole, assumptions))
        if not paths:
            raise FormatError("the folder has no .csv or .tsv file.")
    sources, size = [], 0
    for path in paths:
        sources.append(source := read_source(path, limits, encoding))
        with source.placing_errors():
            source.require("bytes", size := size + len(source.text))
    network = read_sheets(sources, whole, folder.resolve().name, folder)
    known = provenance_of(network)
    return with_provenance(network, replace(known, assumptions=(*assumptions, *known.assumptions)))


def reading_order(path: PurePath) -> tuple[str, str]:
    return path.name.casefold(), path.name


def is_passed_over(path: PurePath) -> bool:
    """Whatever its suffix, it is no part of the catalogue that it lies in."""
    return path.name.lower().startswith((".", "~$", "readme", "license.txt"))


def is_table(path: PurePath) -> bool:
    return uncompressed(path).suffix.lower() in TABLE_SUFFIXES and not is_passed_over(path)


def _table_files(folder: Path, whole: Source, assumptions: list[Assumption]) -> Iterator[Path]:
    """It adds to the `assumptions` for each file that is not read, but may be a part of the model."""
    try:
        paths = [path for path in sorted(folder.iterdir(), key=reading_order) if not is_passed_over(path)]
    except OSError as error:
        raise FormatError(f"cannot be read: {error.strerror}.") from None
    tables = {uncompressed(path).stem for path in paths if is_table(path)}
    for path in paths:
        name = uncompressed(path)
        if not path.is_file():
            if table := next(_tables_below(path), None):
                message = (
                    f"{table.relative_to(folder)} is not read, because it lies in a subfolder, so it has no effect. "
                    f"If the tables in {path.name} belong to the model, move them up beside the others."
                )
                assumptions.append(assumed(whole, message))
        elif is_table(path):
            yield path
        elif name.suffix.lower() in _OTHER_SHEETS and name.stem not in tables:
            cure = "If it is the catalogue, give that file. " * (name.suffix.lower() in WORKBOOK_SUFFIXES)
            message = (
                f"{path.name} is not read, so it has no effect. {cure}If it is a table, save it as .csv."
            )
            if _is_prose(path):
                whole.warn(message)
            else:
                assumptions.append(assumed(whole, message))


def _is_prose(path: Path) -> bool:
    """A file of text with no separator between cells."""
    if path.suffix.lower() != ".txt":
        return False
    try:
        with path.open("rb") as file:
            return not re.search(rb"\t|[,;][^ \r\n]", file.read(2000))
    except OSError:
        return False


def _tables_below(folder: Path) -> Iterator[Path]:
    for parent, _, names in islice(os.walk(folder), _MOST_SEARCHED):
        yield from filter(is_table, (Path(parent, name) for name in sorted(names)))
