"""The Universal Variability Language, for feature models."""

import re

from viadom.formats.format import Format, deferred
from viadom.formats.source import Source

_START = re.compile(
    r"(\s++|//.*+|/\*(?s:.*?)\*/)*+(namespace[ \t]+[^\s,;]+[ \t]*(\n|/|$)|include\s|imports\s|features\s)"
)
_TREE = re.compile(r"^[ \t]*features[ \t]*(/.*)?\n\s*?[ \t/]", re.MULTILINE)


def _recognise(source: Source) -> bool:
    start = _START.match(source.text)
    return bool(start and ("namespace" in start[0] or _TREE.search(source.text)))


FORMAT = Format("UVL", (".uvl",), _recognise, deferred(f"{__name__}.reader", "read_uvl"))
