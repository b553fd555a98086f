"""A catalogue's pictures. They are read once and named after their content, so no request can name a file."""

import re
import warnings
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

from fastapi import Response

from viadom import InputError, Option, ViadomWarning
from viadom.web.refusals import Refusal

#: In bytes: one picture, and all of a model's.
LARGEST, MOST = 5_000_000, 200_000_000

SUFFIXES = frozenset({".png", ".jpg", ".jpeg", ".gif", ".webp", ".avif", ".svg"})
_MARKS = {
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/avif": rb"....ftypavi[fs]",
    # The root element, after any declarations and comments.
    "image/svg+xml": rb"(?:\xef\xbb\xbf)?(?>\s+|<!--.*?-->|<[?!][^<>]*>?|\]\s*>)*+<(?:\w+:)?svg[\s>]",
}
_HEADERS = {
    # An SVG that is opened by itself is a document. It may style itself, but runs and fetches nothing.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
    "Cache-Control": "max-age=31536000, immutable",
}


class Pictures:
    """One that cannot be served is left out with a warning: the shop is of use without it."""

    def __init__(self, options: Iterable[Option]) -> None:
        self.names: dict[Path, str] = {}
        self._contents: dict[str, tuple[bytes, str]] = {}
        self._room = MOST
        for file in files_of(options):
            try:
                self._add(file)
            except (OSError, InputError) as error:
                cause = f"{error.strerror}." if isinstance(error, OSError) else error
                warnings.warn(f"The picture {file} is left out. {cause}", ViadomWarning, stacklevel=2)

    def response(self, name: str) -> Response:
        if name not in self._contents:
            raise Refusal(404, "not-found", "The model has no such picture. Fetch the model again.")
        content, media_type = self._contents[name]
        return Response(content, headers=_HEADERS, media_type=media_type)

    def _add(self, file: Path) -> None:
        content = _read(file)
        name = sha256(content).hexdigest()[:24]
        if name not in self._contents:
            if len(content) > self._room:
                raise InputError(f"The pictures are over {MOST:,} bytes in all. Save them smaller.")
            self._contents[name] = content, _media_type(content)
            self._room -= len(content)
        self.names[file] = name


def files_of(options: Iterable[Option]) -> list[Path]:
    return list({choice.image: None for option in options for choice in option.choices if choice.image})


def _read(file: Path) -> bytes:
    if not file.is_file():
        raise InputError("There is no such file. Put it back, or empty its cell.")
    with file.open("rb") as stream:
        content = stream.read(LARGEST + 1)
    if len(content) > LARGEST:
        raise InputError(f"It is over {LARGEST:,} bytes. Save it smaller.")
    return content


def _media_type(content: bytes) -> str:
    for media_type, mark in _MARKS.items():
        if re.match(mark, content, re.DOTALL):
            return media_type
    raise InputError("It is not PNG, JPEG, GIF, WebP, AVIF or SVG. Save it as one of those.")
