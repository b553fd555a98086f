"""The released home of these names. New programs import them from `viadom.formats`."""

from viadom.formats import (
    Limits,
    Row,
    Sheet,
    as_text_cell,
    load,
    printable,
    read_sheet,
    save,
    write_atomically,
)

__all__ = [
    "Limits",
    "Row",
    "Sheet",
    "as_text_cell",
    "load",
    "printable",
    "read_sheet",
    "save",
    "write_atomically",
]
