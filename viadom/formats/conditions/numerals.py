"""Numbers as people type them in a condition, and the commas that could either part them or belong to them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from viadom.errors import FormatError, InputError, shortened
from viadom.formats.parsing.spelling import certain_number_in, number_in
from viadom.models.matching import value_of
from viadom.models.values import Value

_SPACERS = "'\u2019 \u00a0\u202f\u2009"
#: Digits, with all the marks between them. In a list it may be several numbers.
NUMERAL = re.compile(rf"[0-9]++(?:[.,][0-9]++|[{_SPACERS}][0-9]{{3}}(?![0-9]))*+")
_GROUPED = re.compile(
    rf"(?P<whole>[1-9][0-9]{{0,2}}(?P<mark>[.,{_SPACERS}])[0-9]{{3}}((?P=mark)[0-9]{{3}}){{0,4}})"
    r"((?!(?P=mark))[.,](?P<decimals>[0-9]{1,20}))?"
)
_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


class TwoReadings(InputError):
    """A comma could part two numbers, or belong to one."""

    @classmethod
    def of(cls, numeral: str) -> "TwoReadings":
        return cls(
            f"{shortened(numeral, 60)!r} could be one number or several. Write decimals with a point and "
            "thousands with no mark, and put a space after each comma that parts a list."
        )


def number_of(numeral: str) -> Value | None:
    """`None` if it is not one number. Raises for one such as 1,250."""
    number = certain_number_in(numeral)
    if number is None:
        number = _grouped(numeral)
    return None if number is None else value_of(number)


def refuse_point_before_thousands(numeral: str) -> None:
    """Where 1.125 may well be meant as 1125."""
    if _LIKE_THOUSANDS.fullmatch(numeral):
        whole = numeral.replace(".", "")
        raise FormatError(f"{numeral!r} could be {whole} or {numeral}. Write {whole} or {numeral}0.")


def can_be_parted(numeral: str) -> bool:
    """Whether it can be a list. The 05 of 0,05 is no number by itself."""
    return "," in numeral and all(map(_is_number, numeral.split(",")))


def can_be_joined(numeral: str) -> bool:
    """Whether any of its commas can belong to a number."""
    return any(_is_number(f"{left},{right}") for left, right in pairwise(numeral.split(",")))


def are_parted(numerals: Sequence[str], items: int, fewest: int, most: int | None) -> bool:
    """Whether the commas in these numerals part the operands of a function. If not, each numeral is one number.

    The call has `items` operands if they do not, and takes from `fewest` to `most`.
    """
    parted = items + sum(numeral.count(",") for numeral in numerals)
    if parted <= fewest:
        return True
    if items == most:
        return False
    raise TwoReadings.of(numerals[0])


def _is_number(numeral: str) -> bool:
    return number_in(numeral) is not None or _grouped(numeral) is not None


def _grouped(numeral: str) -> Decimal | None:
    if not (found := _GROUPED.fullmatch(numeral)):
        return None
    return number_in(f"{found['whole'].replace(found['mark'], '')}.{found['decimals'] or 0}")
