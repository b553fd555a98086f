"""Writes products as the rows of a CSV file, or as FeatureIDE configurations. They read back as orders."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO

from viadom.errors import FormatError, InputError, unknown_name
from viadom.formats.files.atomic import write_atomically
from viadom.formats.files.source import normalised, printable
from viadom.formats.orders.featureide import configuration_text
from viadom.formats.orders.vocabulary import Vocabulary
from viadom.formats.sheets.cells import cleaned
from viadom.formats.sheets.csv.sheets import as_text_cell
from viadom.models.network import Network
from viadom.models.strays import warn_the_caller
from viadom.models.values import Value

_FORMATS = ("csv", "featureide")
_NUMBERED = re.compile(r"[0-9]{3,}\.xml")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save_products(
    network: Network,
    products: Iterable[Mapping[str, Value]],
    target: str | os.PathLike[str] | IO[str],
    format: str | None = None,
    *,
    over: Iterable[str] | None = None,
    overwrite: bool = False,
) -> None:
    """Writes a row of CSV for each product or, in a folder, a FeatureIDE configuration: 001.xml, 002.xml and so on.

    `format` is "csv" or "featureide". Without it, the suffix .csv or .xml decides, and a text stream takes CSV.
    A file named .xml takes a single product. `over` names the variables to write, by default those of the first
    product. Only `overwrite` replaces a file, or the numbered configurations in a folder.
    """
    rows = list(products)
    if over is None:
        over = [name for name in network.variables if not rows or name in rows[0]]
    columns = list(over)
    format = check_products_target(
        network, target, format, over=columns, number=len(rows), overwrite=overwrite
    )
    _require_values(network, rows, columns)
    vocabulary = Vocabulary(network)
    if format == "csv":
        texts = [_table(rows, columns, vocabulary)]
    else:
        texts = [_configuration(row, columns, vocabulary) for row in rows]
    if not isinstance(target, str | os.PathLike):
        target.write(texts[0])
    elif _takes_one_text(target, format):
        write_atomically(target, texts[0])
    else:
        _write_folder(Path(target), texts)


def check_products_target(
    network: Network,
    target: str | os.PathLike[str] | IO[str],
    format: str | None = None,
    *,
    over: Iterable[str] | None = None,
    number: int | None = None,
    overwrite: bool = False,
) -> str:
    """The format that `save_products` would write. It raises now what that would raise after the work is done.

    `number` is how many products there will be, if that is known.
    """
    format = format or _format_of(target)
    if format not in _FORMATS:
        raise unknown_name("format for products", format, _FORMATS)
    columns = network.variables if over is None else [network[name].name for name in over]
    if format == "featureide":
        _require_features(columns, Vocabulary(network))
        if number != 1 and _takes_one_text(target, format):
            raise InputError(
                "A FeatureIDE configuration holds one product. Name a folder for them, with no suffix."
            )
    if isinstance(target, str | os.PathLike):
        _require_free(Path(target), _takes_one_text(target, format), overwrite)
    return format


def _format_of(target: str | os.PathLike[str] | IO[str]) -> str:
    if not isinstance(target, str | os.PathLike):
        return "csv"
    format = {".csv": "csv", ".xml": "featureide"}.get(Path(target).suffix.lower())
    if format is None:
        raise InputError(
            f"{os.fspath(target)}: its name does not tell the format. End it with .csv, "
            "or give the format featureide for a folder of configurations."
        )
    return format


def _takes_one_text(target: str | os.PathLike[str] | IO[str], format: str) -> bool:
    return (
        format == "csv" or not isinstance(target, str | os.PathLike) or Path(target).suffix.lower() == ".xml"
    )


def _require_features(columns: Iterable[str], vocabulary: Vocabulary) -> None:
    for name in columns:
        if not vocabulary.is_feature(name):
            raise FormatError(
                f"A FeatureIDE configuration only selects features, and {name!r} has other values than 0 and 1. "
                "Write CSV, or name only features with the option over."
            )
        if _NOT_IN_XML.search(name):
            raise FormatError(f"XML cannot hold the control character in {name!r}. Rename that variable.")


def _require_free(path: Path, is_a_file: bool, overwrite: bool) -> None:
    cause = None
    if not os.path.isdir(path.parent):  # noqa: PTH112  (`Path.is_dir` raises on a name that is too long.)
        cause = "its folder does not exist."
    elif not os.access(path if os.path.exists(path) else path.parent, os.W_OK):  # noqa: PTH110
        cause = "permission denied."
    elif is_a_file and path.is_dir():
        cause = "it is a folder. Name a file."
    elif not is_a_file and path.exists() and not path.is_dir():
        cause = "it is a file, and the configurations need a folder."
    elif not overwrite and path.is_file():
        cause = "it exists already. Give the option overwrite to replace it."
    elif not overwrite and _numbered_in(path):
        cause = "it holds numbered configurations already. Give the option overwrite to replace them all."
    if cause:
        raise FormatError(printable(f"{path}: cannot be written: {cause}"))


def _require_values(network: Network, rows: Sequence[Mapping[str, Value]], columns: Sequence[str]) -> None:
    for position, row in enumerate(rows):
        for name in columns:
            if name not in row:
                raise InputError(f"Product {position} (from 0) gives no value to {name!r}.")
            network.index.of(name, row[name])


def _table(rows: Sequence[Mapping[str, Value]], columns: Sequence[str], vocabulary: Vocabulary) -> str:
    cells = {name: {value: _cell(value) for value in {row[name] for row in rows}} for name in columns}
    _warn_of_misreading(cells, vocabulary)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([cells[name][row[name]] for name in columns] for row in rows)
    return text.getvalue()


def _cell(value: Value) -> str:
    if not isinstance(value, str):
        return str(int(value))
    return as_text_cell(value)


def _warn_of_misreading(cells: Mapping[str, Mapping[Value, str]], vocabulary: Vocabulary) -> None:
    for name, column in cells.items():
        for value, cell in column.items():
            text = cleaned(normalised(cell))
            if not text or vocabulary.order({name: text}).values != {name: value}:
                warn_the_caller(
                    f"CSV cannot hold the value {value!r} of {name!r}, so it will not read back. JSON can."
                )
                return


def _configuration(row: Mapping[str, Value], columns: Sequence[str], vocabulary: Vocabulary) -> str:
    return configuration_text((name, row[name] == vocabulary.cell_for(name, True)) for name in columns)


def _write_folder(folder: Path, texts: Sequence[str]) -> None:
    """Those of an earlier run go last, or the folder would read as more products than were written."""
    width = max(3, len(str(len(texts))))
    paths = [folder / f"{number:0{width}}.xml" for number in range(1, len(texts) + 1)]
    try:
        folder.mkdir(exist_ok=True)
        for path, text in zip(paths, texts):
            write_atomically(path, text)
        for stale in _numbered_in(folder).difference(paths):
            stale.unlink()
    except OSError as error:
        raise FormatError(printable(f"{folder}: cannot be written: {error.strerror}.")) from None


def _numbered_in(folder: Path) -> set[Path]:
    return {path for path in folder.glob("*.xml") if _NUMBERED.fullmatch(path.name)}
