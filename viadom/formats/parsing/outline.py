"""Checks an XML tree against all that its reader knows, so that nothing else can pass unread."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.parsing.elements import Element


class Known(NamedTuple):
    """What an element may have. None stands for anything: it is harmless, or the reader checks it itself."""

    attributes: Collection[str] | None = ()
    children: Collection[str] | None = ()
    text: bool = False


def require_known(element: Element, outline: Mapping[str, Known], source: Source) -> None:
    """The `outline` has an entry for `element`, and for each child that an entry names."""
    known, source.line = outline[element.tag], element.line
    if known.attributes is not None:
        refuse_attributes(element, known.attributes)
    for part in element.content if known.children is not None else ():
        if isinstance(part, Element):
            if part.tag not in (known.children or ()):
                source.line = part.line
                raise FormatError(f"<{part.tag}> is not supported in <{element.tag}>.")
            require_known(part, outline, source)
            source.line = element.line
        elif not known.text and not part.isspace():
            raise FormatError(f"unexpected text in <{element.tag}>: {part.strip()[:40]!r}.")


def refuse_attributes(element: Element, understood: Collection[str]) -> None:
    for name in element.attributes:
        if name not in understood and not name.startswith(("xmlns", "xsi:", "xml:")):
            raise FormatError(f"the attribute {name!r} is not supported on <{element.tag}>.")
