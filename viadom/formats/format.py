"""What a format provides. Each has a folder, whose `__init__.py` holds its `FORMAT`."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from viadom.formats.files.source import Source
from viadom.models.network import Network


class Format(NamedTuple):
    #: What messages call it.
    title: str
    #: In lower case, the usual one first.
    suffixes: tuple[str, ...]
    #: Whether the content, whatever the file's name, is in this format.
    recognise: Callable[[Source], bool]
    read: Callable[[Source], Network]
    write: Callable[[Network], str] | None = None


def deferred(module: str, function: str) -> Callable[[Any], Any]:
    """A reader or writer that is imported when it is called, so that a file costs only its own format."""
    return lambda argument: getattr(import_module(module), function)(argument)
