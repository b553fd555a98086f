"""XCSP 2.1, in which the Renault catalogues are published."""

from viadom.formats.files.source import Source
from viadom.formats.format import Format, deferred
from viadom.formats.parsing.elements import is_xml, parse_xml


def _recognise(source: Source) -> bool:
    root = source.parsed(parse_xml) if is_xml(source) else None
    return (
        root is not None and root.tag == "instance" and bool(root.all("presentation") or root.all("domains"))
    )


FORMAT = Format("XCSP 2.1", (), _recognise, deferred(f"{__name__}.reader", "read_xcsp2"))
