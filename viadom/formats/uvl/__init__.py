"""The Universal Variability Language, for feature models."""

import re

from viadom.formats.files.source import Source
from viadom.formats.format import Format, deferred

_START = re.compile(r'(\s++|//.*+|/\*(?s:.*?)\*/)*+(namespace|include|imports|features|constraints)[\s"/]')
_TREE = re.compile(r"^[ \t]*+features[ \t]*+(/.*)?\n\s*?[ \t/]", re.MULTILINE)


def _recognise(source: Source) -> bool:
    """It starts with a section, and has an indented tree beneath `features`."""
    return bool(_START.match(source.text) and _TREE.search(source.text))


FORMAT = Format(
    "UVL",
    (".uvl",),
    _recognise,
    deferred(f"{__name__}.reader", "read_uvl"),
    deferred(f"{__name__}.writer", "write_uvl"),
)
