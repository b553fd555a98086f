"""Finds the pictures that an option list names."""

import re
from pathlib import Path, PureWindowsPath

from viadom.errors import FormatError
from viadom.formats.sheets.catalogue.rows import Row

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".avif", ".svg")
_URL = re.compile(r"[A-Za-z][\w+.-]*:")


class Pictures:
    def __init__(self, home: Path | None) -> None:
        self._home = home
        self._has_warned = False

    def find(self, text: str, row: Row) -> Path | None:
        """The file is sure to lie in the catalogue's own folder, since a service will hand it to anyone."""
        if not text:
            return None
        cure = "Put the picture in the catalogue's folder, and give its path from there."
        written = PureWindowsPath(text)
        if written.anchor or _URL.match(text) or ".." in written.parts:
            raise FormatError(f"{text!r} lies outside the catalogue's folder. {cure}")
        if written.suffix.lower() not in PICTURE_SUFFIXES:
            raise FormatError(
                f"{text!r} is not a picture. Its name must end in {', '.join(PICTURE_SUFFIXES)}."
            )
        if self._home is None:
            if not self._has_warned:
                row.warn(
                    "image", "the pictures are left out, because the catalogue is not read from a folder."
                )
            self._has_warned = True
            return None
        try:
            path = self._home.joinpath(*written.parts).resolve()
            is_file = path.is_file()
        except (OSError, RuntimeError, ValueError):
            raise FormatError(
                f"{text!r} cannot be read: its name is too long, or its links form a loop."
            ) from None
        if not path.is_relative_to(self._home.resolve()) or path.suffix.lower() not in PICTURE_SUFFIXES:
            raise FormatError(f"{text!r} is a link to something else than a picture in this folder. {cure}")
        if not is_file:
            row.warn("image", f"there is no file {text!r}, so no picture is shown. {cure}")
        return path if is_file else None
