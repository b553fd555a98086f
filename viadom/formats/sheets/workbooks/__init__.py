"""Reads the sheets of xlsx, xlsm, xls and ods files as grids.

`calamine` has the cells read in a process of its own (`child`). `xlsx`, `xls` and `ods` each make a `survey` of what
that misses, such as error cells and `number_formats`, and `reader` joins the two.
"""

from pathlib import PurePosixPath

from viadom.formats.files.source import Source
from viadom.formats.files.zips import Zip
from viadom.formats.sheets.grids import Grid

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
#: Office Open XML, OpenDocument and Numbers each keep one of these.
_OF_DOCUMENTS = ("[Content_Types].xml", "xl/workbook.xml", "mimetype", "Index/Document.iwa")


def is_office_document(archive: Zip) -> bool:
    return any(PurePosixPath(name) in archive.members for name in _OF_DOCUMENTS)


def read_grids(data: bytes, whole: Source) -> tuple[list[Grid], set[str]]:
    """The sheets that are not empty, hidden ones too, and the currencies that numbers are shown in."""
    from viadom.formats.sheets.workbooks.reader import read

    with whole.placing_errors():
        return read(data, whole)
