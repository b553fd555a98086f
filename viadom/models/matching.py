"""Which name, or which value, a person's text means."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from viadom.errors import InputError, unknown_name
from viadom.models.money import places_of
from viadom.models.values import Value

#: East Asian keyboards type these in place of ASCII.
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_MARKS = FULL_WIDTH | str.maketrans("\u2018\u2019\u201c\u201d\u201e\u2013", '\'\'"""-')
#: As people and spreadsheets write a number: 7, +7, 27,5 or 2.75E+01.
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}([.,][0-9]{1,20})?(e\+[0-9]{1,2}|e-0?[0-9])?")
#: With a mark before each group of three digits: 1,200 or 1 200,50.
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9][0-9]{0,2}(?P<mark>[.,' ])[0-9]{3}((?P=mark)[0-9]{3}){0,4})"
    r"((?!(?P=mark))(?P<decimals>[.,][0-9]{1,20}))?"
)
_LEADING_ZERO = re.compile(r"[-+]?0[0-9]")
_ESCAPED = re.compile(r"\\([*|])")
_TRUTHS = {"true": 1, "yes": 1, "false": 0, "no": 0}


class Number(str):
    """The text of what is known to be a number, as in a workbook. So its point is a decimal point, whatever follows."""


def value_of(number: Decimal) -> Value:
    """An integer or, if it is not whole, text with a point."""
    return int(number) if number == int(number) else f"{number:f}".rstrip("0")


def denoised(number: Decimal) -> Decimal:
    """A program that writes a float in full may give 89.90000000000001."""
    return Decimal(without_noise(float(number))) if places_of(number) > 12 else number


def without_noise(number: float) -> str:
    """A spreadsheet shows 15 digits. A difference such as 100.1 - 100 has noise even in those."""
    if number == int(number) and abs(number) <= 2**53:
        return str(int(number))
    short = round(number, 6) + 0.0
    return f"{Decimal(f'{short if abs(short - number) < 1e-10 else number:.15g}'):f}"


def caseless(text: str) -> str:
    """Equal for texts that differ only in letter case, in padding, or in how an accent is stored."""
    return unicodedata.normalize("NFC", text).strip().casefold()


def folded(text: str) -> str:
    """Equal for texts that differ only in letter case, in spaces, or in the marks that autocorrection puts in."""
    text = " ".join(text.casefold().split())
    return text if text.isascii() else text.translate(_PLAIN_MARKS)


def _loosest(text: str) -> str:
    """As `folded`, and also equal for the variants of a character in Unicode, such as ² and 2."""
    plain = folded(text)
    return plain if plain.isascii() else folded(unicodedata.normalize("NFKC", plain))


#: From the closest spelling to the loosest.
_KEYS = (caseless, folded, _loosest)


class NameMatcher:
    """Finds the names that a text spells. The closest spelling counts, so an exact match always wins."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = dict.fromkeys(names)
        self._indices: dict[Callable[[str], str], dict[str, list[str]]] = {}

    def matches(self, text: str) -> Sequence[str]:
        """Several names, if the text is equally close to them."""
        if text in self._names:
            return [str(text)]
        for key in _KEYS:
            if names := self._index(key).get(key(text)):
                return names
        return []

    @cached_property
    def longest(self) -> int:
        """A text with more visible ASCII characters matches no name, as no key drops one or merges two."""
        return max((len(text) for key in _KEYS for text in self._index(key)), default=0)

    def _index(self, key: Callable[[str], str]) -> dict[str, list[str]]:
        """It is made at first use, since most text is exact."""
        if key not in self._indices:
            index: dict[str, list[str]] = {}
            for name in self._names:
                index.setdefault(key(name), []).append(name)
            self._indices[key] = index
        return self._indices[key]


class ValueMatcher:
    """The one way from a person's text to a value of a variable: in a table, a rule, an order or a command.

    The text is read in these ways, and the first that finds any value decides:

    1. Exactly, as a value that is text, and then as an integer.
    2. As a value that is text, whatever its letter case, spaces and Unicode form (`NameMatcher`).
    3. Likewise, without the backslash that a table puts before * and |.
    4. As a number: 7.0, 07 and 7E+00 are 7, 27,50 is "27.5", and 1 200 is 1200. Only a value that is a number has such
       spellings, so 7 is not the code "007".
    5. As true, false, yes or no, if the values are just 0 and 1.

    Where that way finds two values, the text is ambiguous, as 1,250 is if both 1250 and "1.25" are values.
    """

    def __init__(self, variable: str, values: Collection[Value]) -> None:
        """`values` should be a mapping or a set, so that a value is found at once."""
        self._variable = variable
        self._values = values

    def value(self, text: str) -> Value:
        """Raises if the text means no value, or could mean several."""
        value = self.find(text)
        if value is None:
            raise unknown_name("value", str(text), self._values, f" for {self._variable!r}")
        return value

    def find(self, text: str) -> Value | None:
        """None if the text means no value. Raises if it could mean several."""
        values = self.matches(text)
        if len(values) > 1:
            choices = " or ".join(map(repr, values))
            raise InputError(
                f"For {self._variable!r}, {str(text)!r} could be {choices}. Write one of those exactly."
            )
        return values[0] if values else None

    def matches(self, text: str) -> Sequence[Value]:
        """All the values that the text could mean."""
        return (
            self._exactly(text)
            or self._texts.matches(text)
            or self._texts.matches(_ESCAPED.sub(r"\1", text))
            or self._as_number(text)
            or self._as_truth(text)
        )

    @cached_property
    def _texts(self) -> NameMatcher:
        return NameMatcher(value for value in self._values if isinstance(value, str))

    def _exactly(self, text: str) -> list[Value]:
        if text in self._values:
            return [str(text)]
        number = _integer_in(text)
        if number is not None and str(number) == text and number in self._values:
            return [number]
        return []

    def _as_number(self, text: str) -> list[Value]:
        plain = _loosest(text).replace("\u2212", "-")
        readings = [_number_in(plain)]
        if not isinstance(text, Number):
            readings.insert(0, _number_in(_ungrouped(plain)))
        values = dict.fromkeys(value_of(number) for number in readings if number is not None)
        return [value for value in values if value in self._values]

    def _as_truth(self, text: str) -> list[Value]:
        truth = _TRUTHS.get(_loosest(text))
        is_boolean = len(self._values) == 2 and 0 in self._values and 1 in self._values
        return [truth] if is_boolean and truth is not None else []


def _integer_in(text: str) -> int | None:
    with suppress(ValueError):
        return int(text)
    return None


def _ungrouped(text: str) -> str:
    """Without the marks that could stand before thousands."""
    found = _GROUPED.fullmatch(text)
    if found is None:
        return text
    return found["whole"].replace(found["mark"], "") + (found["decimals"] or "")


def _number_in(text: str) -> Decimal | None:
    if (integer := _integer_in(text)) is not None:
        return Decimal(integer)
    if not _NUMBER.fullmatch(text):
        return None
    number = denoised(Decimal(text.replace(",", ".")))
    # 01.02 is a code or a date.
    if _LEADING_ZERO.match(text) and number != int(number):
        return None
    return number
