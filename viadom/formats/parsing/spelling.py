"""How people spell names and numbers, in cells and in rules."""

import difflib
import re
from collections.abc import Iterable
from decimal import Decimal

from viadom.errors import FormatError
from viadom.formats.parsing.integers import LARGEST
from viadom.models.money import places_of
from viadom.models.values import Value

CURRENCY_SIGNS = "$£¥₩₪₫€₱₴₹₺₽฿"
#: With a zero in front, as in 007, it is a code and not a number.
NUMBER = "[-+\u2212]?(?:0|[1-9][0-9]{0,15})(?:[.,][0-9]{1,20})?"
_NUMBER = re.compile(NUMBER)
#: Its separator could stand before the thousands. Only 1.125 is safe, since it is kept just as it is written.
_TWO_WAYS = re.compile("[-+\u2212]?[1-9][0-9]{0,2}(,[0-9]{3}|\\.[0-9]{2}0)")
_NOT_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,15})\.[0-9]{0,34}[1-9]")
#: East Asian keyboards type these in place of ASCII.
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PLAIN_MARKS = FULL_WIDTH | str.maketrans("\u2018\u2019\u201c\u201d\u201e\u2013", '\'\'"""-')


def folded(text: str) -> str:
    """Equal for texts that differ only in letter case, in padding, or in the marks that autocorrection puts in."""
    text = " ".join(text.casefold().split())
    return text if text.isascii() else text.translate(_PLAIN_MARKS)


def number_in(text: str) -> Decimal | None:
    """The number that all of `text` is, with a decimal point or a decimal comma."""
    if not _NUMBER.fullmatch(text):
        return None
    number = Decimal(text.replace(",", ".").replace("\u2212", "-"))
    return denoised(number) if abs(number) <= LARGEST else None


def denoised(number: Decimal) -> Decimal:
    """A program that writes a float in full may give 89.90000000000001."""
    return Decimal(without_noise(float(number))) if places_of(number) > 12 else number


def without_noise(number: float) -> str:
    """A spreadsheet shows 15 digits. A difference such as 100.1 - 100 has noise even in those."""
    if number == int(number) and abs(number) <= 2**53:
        return str(int(number))
    short = round(number, 6) + 0.0
    return f"{Decimal(f'{short if abs(short - number) < 1e-10 else number:.15g}'):f}"


def certain_number_in(text: str) -> Decimal | None:
    """As `number_in`, but it refuses one such as 1,250."""
    number = number_in(text)
    if number is not None and _TWO_WAYS.fullmatch(text):
        raise FormatError(
            f"{text!r} could be {value_of(number * 1000)} or {value_of(number)}. Write one of those."
        )
    return number


def value_of(number: Decimal) -> Value:
    """An integer or, if it is not whole, text with a point."""
    return int(number) if number == int(number) else f"{number:f}".rstrip("0")


def as_number(value: Value) -> Decimal | None:
    """The inverse of `value_of`."""
    return Decimal(value) if isinstance(value, int) or _NOT_WHOLE.fullmatch(value) else None


def misspelt(text: str, known: Iterable[str]) -> str | None:
    """The one of the `known` names that `text` is most likely a slip for, if any is that near."""
    names = {folded(name): name for name in known}
    word = folded(text[:200])
    nearest = difflib.get_close_matches(word, names, n=1, cutoff=0.8)
    # In a word of four letters, one wrong letter or two that are swapped fall below that.
    nearest = nearest or [name for name in names if len(name) == len(word) == 4 and _is_one_slip(word, name)]
    return names[nearest[0]] if nearest else None


def _is_one_slip(word: str, name: str) -> bool:
    wrong = sum(map(str.__ne__, word, name))
    return wrong == 1 or (wrong == 2 and sorted(word) == sorted(name))
