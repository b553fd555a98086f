"""The Simple XML Feature Model format, of the SPLOT repository."""

from viadom.formats.format import Format, deferred
from viadom.formats.parsing.elements import root_tag

FORMAT = Format(
    "SXFM",
    (".sxfm", ".splx"),
    lambda source: root_tag(source) == "feature_model",
    deferred(f"{__name__}.reader", "read_sxfm"),
)
