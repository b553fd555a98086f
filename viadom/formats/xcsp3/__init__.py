"""XCSP3-core. It takes any XML that no earlier format has recognised, and says what is wrong with it."""

from viadom.formats.format import Format, deferred
from viadom.formats.parsing.elements import is_xml

FORMAT = Format(
    "XCSP3",
    (".xml", ".xcsp3"),
    is_xml,
    deferred(f"{__name__}.reader", "read_xcsp3"),
    deferred(f"{__name__}.writer", "write_xcsp3"),
)
