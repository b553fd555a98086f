"""Tables of allowed or forbidden combinations, one to a file."""

from viadom.formats.csv.reader import TABLE_SUFFIXES, read_table
from viadom.formats.csv.sheets import parse_sheet
from viadom.formats.format import Format
from viadom.formats.source import Source


def _recognise(source: Source) -> bool:
    """Almost any text can pass for a table of one column, so only the suffix can say that it is one."""
    if source.suffix in TABLE_SUFFIXES:
        return True
    return not source.text.lstrip().startswith(("{", "[", "<")) and len(source.parsed(parse_sheet).header) > 1


FORMAT = Format("tables in CSV", TABLE_SUFFIXES, _recognise, read_table)
