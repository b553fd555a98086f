"""Finds the format of a file from its content, and hands it to that format's reader."""

import gc
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.features.trees import relying_on_attributes
from viadom.formats.files.folders import DiskFolder
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.files.source import (
    COMPOUND_MARK,
    ZIP_MARKS,
    Readable,
    Source,
    as_source,
    name_of,
    read_bytes,
)
from viadom.formats.foreign import refuse_foreign_text, refuse_foreign_xml
from viadom.formats.format import Format
from viadom.formats.registry import FORMATS, format_of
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


def load(
    source: Readable,
    *,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    prices: Readable | None = None,
    price_attribute: str | None = None,
) -> Network:
    """The network in a file, a workbook, a zip file, a folder of CSV files, a binary stream, or "-" for standard input.

    The format and the compression are found from the content. `encoding` is for text that is not Unicode.
    Prices come from the WCSP file `prices`, or from the numeric attribute `price_attribute` of a feature model.
    """
    with relying_on_attributes(price_attribute is not None):
        network = _model(source, limits, encoding)
    if prices is None and price_attribute is None:
        return network
    from viadom.formats.pricing import with_prices_from

    with _collector_paused():
        return with_prices_from(network, prices, price_attribute, limits, encoding)


def _model(source: Readable, limits: Limits, encoding: str | None) -> Network:
    with _collector_paused():
        # `Path("")` would be the current folder, and `Path.is_dir` raises on a name that is too long.
        if isinstance(source, str | os.PathLike) and source != "-" and os.path.isdir(source):  # noqa: PTH112
            from viadom.formats.sheets.catalogue import read_folder

            return read_folder(Path(source), limits, encoding)
        with ExitStack() as folders:
            is_path = isinstance(source, str | os.PathLike) and source != "-"
            home = Path(name_of(source)).parent if is_path else None
            opened = _open(source, home, limits, encoding, folders)
            if isinstance(opened, Network):
                return opened
            with opened.placing_errors():
                found = _format_of(opened)
                if found is not FORMATS["csv"]:
                    return found.read(opened)
                from viadom.formats.sheets.catalogue import is_option_list, read_sheets

                if not is_option_list(opened):
                    return found.read(opened)
            # From a zip file, it has another name and no pictures.
            return read_sheets(
                [opened], opened, opened.stem, home if opened.name == name_of(source) else None
            )


def _open(
    given: Readable, home: Path | None, limits: Limits, encoding: str | None, folders: ExitStack
) -> Source | Network:
    name, data = name_of(given), read_bytes(given, limits)
    if data.startswith(COMPOUND_MARK):
        from viadom.formats.sheets.catalogue import read_workbook

        return read_workbook(data, Source(name, limits), home)
    if data.startswith(ZIP_MARKS):
        from viadom.formats.archives import Archive

        return folders.enter_context(closing(Archive(data, name, limits, encoding))).model(home)
    if home is not None:
        return folders.enter_context(closing(DiskFolder(home, limits, encoding))).add(Path(name), name, data)
    return as_source(data, name, limits, encoding)


def _format_of(source: Source) -> Format:
    """If no format recognises the content, the one that the suffix names can best explain what is broken."""
    named, tables = FORMATS.get(format_of(source.name) or ""), FORMATS["csv"]
    refuse_foreign_xml(source)
    for each in FORMATS.values():
        try:
            if each is not tables and each.recognise(source):
                return each
        except FormatError:
            if named is None:
                raise
    # A table has no mark of its own, so it comes after all that have one, read or not.
    if named is not tables:
        refuse_foreign_text(source)
    try:
        if tables.recognise(source):
            return tables
        cure = " If it is a table, give it the suffix .csv." * (source.text.lstrip()[0] not in "{[<")
    except FormatError as error:
        cure = f" As a table, it fails{f' at line {source.line}' if source.line else ''}: {error}"
    source.line = None
    if named is None:
        *others, last = *(each.title for each in FORMATS.values()), "workbooks"
        raise FormatError(f"the format is not recognised. viadom reads {', '.join(others)} and {last}.{cure}")
    return named
