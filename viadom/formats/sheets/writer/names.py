"""Names for sheets. A name is also a file's, and a word such as "forbidden" in it has a meaning."""

import re
from collections.abc import Sequence
from itertools import chain, count
from pathlib import PurePath

from viadom.formats.files.source import normalised
from viadom.formats.sheets.catalogue import is_passed_over
from viadom.formats.sheets.conventions import BAN, LIKE_A_BAN, words_of

OPTIONS = "options"
RULES = "rules"
#: What Excel allows, in units of UTF-16. An emoji takes two.
_LONGEST = 31
_ILLEGAL = re.compile(r'[\s\[\]:*?/\\<>|"]+')
_RESERVED = re.compile(r"history|read[ _-]?me.*|(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)


class SheetNames:
    def __init__(self) -> None:
        self._taken = {OPTIONS, RULES}

    def allowing(self, name: str | None, columns: Sequence[str]) -> str:
        """For a sheet of allowed rows: as near to `name` as can be."""
        choices = map(_legal, (name or "", " and ".join(columns), "table"))
        return self._unique(next(each for each in choices if each and not _sounds_like_a_ban(each)))

    def forbidding(self, name: str) -> str:
        return self._unique(name if is_ban(name) else "not allowed")

    def for_charges(self) -> str:
        return self._unique("charges")

    def _unique(self, name: str) -> str:
        endings = chain([""], (f" {number}" for number in count(2)))
        numbered = (_cut(name, _LONGEST - len(ending)) + ending for ending in endings)
        found = next(each for each in numbered if each.casefold() not in self._taken)
        self._taken.add(found.casefold())
        return found


def is_ban(name: str) -> bool:
    """Whether a sheet can have this name, and is then sure to be read as forbidden rows."""
    return _legal(name) == name and bool(BAN.match(words_of(name)))


def _sounds_like_a_ban(name: str) -> bool:
    return any(words.search(words_of(name)) for words in (BAN, LIKE_A_BAN))


def _legal(name: str) -> str:
    """Empty if nothing like it will do."""
    text = _ILLEGAL.sub(" ", "".join(each if each.isprintable() else " " for each in normalised(name)))
    text = _cut(text.strip(" .'"), _LONGEST)
    return "" if _RESERVED.fullmatch(text) or is_passed_over(PurePath(text)) else text


def _cut(text: str, units: int) -> str:
    kept = text.encode("utf-16-le")[: 2 * units]
    return kept.decode("utf-16-le", errors="ignore").rstrip(" .'")
