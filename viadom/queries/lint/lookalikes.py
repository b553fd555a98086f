"""Names and values that are spelt so alike that they were probably meant to be one."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from typing import TypeVar

from viadom.models.values import Value

_Spelling = TypeVar("_Spelling", bound=Value)

#: Numbers, words, and the signs that carry a meaning, as in "A+", "<5" or "C#". Other punctuation does not count.
_TOKEN = re.compile(
    r"(?:(?<!\w)-)?[0-9]+(?:[.,][0-9]+)?|[^\W0-9_]+|-+$|[^\w\s.,;:'\"`\u2018-\u201e()/\u2013-]"
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ACCENT = re.compile("(?<=[A-Za-z])[\u0300-\u036f]+")
#: Shorter words that are one letter apart are mostly just different words, but for these.
_SHORTEST, _VARIANTS = 5, {"gray": "grey", "disk": "disc", "tire": "tyre", "tires": "tyres"}
_LONGEST = 100


def near_duplicates(spellings: Iterable[_Spelling], typos: bool) -> Iterator[tuple[_Spelling, _Spelling]]:
    """Each spelling that resembles an earlier one, with that one.

    Two resemble each other if they differ only in letter case, accents, spaces, punctuation or the way that a
    number is written. With `typos`, also if one slip of the keyboard in a long word turns one into the other.
    """
    first: dict[Hashable, _Spelling] = {}
    for spelling in spellings:
        tokens = _tokens(str(spelling))
        if not tokens:
            continue
        own, sought = [_run_together(tokens)], list[Hashable]()
        for offered, wanted in _slips(tokens) if typos and len(str(spelling)) <= _LONGEST else ():
            own.append(offered)
            sought.append(wanted)
        twin = next((first[key] for key in (own[0], *sought) if key in first), None)
        if twin is not None:
            yield spelling, twin
        for key in own:
            first.setdefault(key, spelling)


def _tokens(text: str) -> list[str]:
    plain = _CAMEL_HUMP.sub(" ", _ACCENT.sub("", unicodedata.normalize("NFD", text))).casefold()
    return [_plain(token) for token in _TOKEN.findall(plain)]


def _plain(token: str) -> str:
    """26.0 and 26,0 are 26. In 1,000 the zeros may count."""
    if re.fullmatch(r"-?[0-9]+[.,]([0-9]{1,2}|[0-9]{4,})", token):
        return token.replace(",", ".").rstrip("0").rstrip(".")
    return _VARIANTS.get(token, token)


def _run_together(tokens: list[str]) -> Hashable:
    """Only between two numbers does a gap count."""
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(tokens))


def _slips(tokens: list[str]) -> Iterator[tuple[Hashable, Hashable]]:
    """Pairs of keys. Two spellings are one slip apart if a first key of one is a second key of the other.

    The first letter of a word is taken to be right. So is the last, since "typea" and "typeb" are two things.
    """
    for place, word in enumerate(tokens):
        if len(word) < _SHORTEST or not word.isalpha() or not word.isascii():
            continue
        rest = tuple(tokens[:place]), tuple(tokens[place + 1 :])
        yield (rest, "whole", word), (rest, "shortened", word)
        for at in range(1, len(word)):
            head, letter, tail = word[:at], word[at], word[at + 1 :]
            yield (rest, "shortened", head + tail), (rest, "whole", head + tail)
            if tail:
                yield (rest, "changed", head, tail), (rest, "changed", head, tail)
                yield (rest, "whole", word), (rest, "whole", head + tail[0] + letter + tail[1:])
