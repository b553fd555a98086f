"""The numbers that a cell or a rule declares, and the slips that people make in names."""

import difflib
import re
from collections.abc import Iterable
from decimal import Decimal

from viadom.errors import FormatError
from viadom.formats.parsing.integers import LARGEST
from viadom.models.matching import denoised, folded, value_of
from viadom.models.values import Value

CURRENCY_SIGNS = "$£¥₩₪₫€₱₴₹₺₽฿"
#: With a zero in front, as in 007, it is a code and not a number.
NUMBER = "[-+\u2212]?(?:0|[1-9][0-9]{0,15})(?:[.,][0-9]{1,20})?"
_NUMBER = re.compile(NUMBER)
#: Its separator could stand before the thousands. Only 1.125 is safe, since it is kept just as it is written.
_TWO_WAYS = re.compile("[-+\u2212]?[1-9][0-9]{0,2}(,[0-9]{3}|\\.[0-9]{2}0)")
_NOT_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,15})\.[0-9]{0,34}[1-9]")


def number_in(text: str) -> Decimal | None:
    """The number that all of `text` is, with a decimal point or a decimal comma."""
    if not _NUMBER.fullmatch(text):
        return None
    number = Decimal(text.replace(",", ".").replace("\u2212", "-"))
    return denoised(number) if abs(number) <= LARGEST else None


def certain_number_in(text: str) -> Decimal | None:
    """As `number_in`, but it refuses one such as 1,250."""
    number = number_in(text)
    if number is not None and _TWO_WAYS.fullmatch(text):
        raise FormatError(
            f"{text!r} could be {value_of(number * 1000)} or {value_of(number)}. Write one of those."
        )
    return number


def as_number(value: Value) -> Decimal | None:
    """The inverse of `value_of`."""
    return Decimal(value) if isinstance(value, int) or _NOT_WHOLE.fullmatch(value) else None


def is_list_item(text: str, value: Value) -> bool:
    """Whether `text`, which names `value`, can stand beside a comma as an item. The 00 of 26,00 is only decimals."""
    return isinstance(value, str) or not re.match("0[0-9]", text)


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
