"""Amounts of money. They are exact: integers or `Decimal`, and never floats."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import TypeAlias

from viadom.errors import ModelError, shortened

Money: TypeAlias = int | Decimal

_PLAIN = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]{1,30})?")
_MOST_PLACES, _LARGEST = 9, 10**24


def as_money(amount: object) -> Money:
    """An integer, a `Decimal`, or text such as "12.50". A whole amount comes back as an `int`."""
    if isinstance(amount, str) and _PLAIN.fullmatch(amount.strip()):
        amount = Decimal(amount)
    if isinstance(amount, float):
        raise ModelError(f'{amount} is a float, and money is exact. Give an integer, or Decimal("{amount}").')
    if isinstance(amount, Integral) and not isinstance(amount, bool):
        amount = int(amount)
    elif not (isinstance(amount, Decimal) and amount.is_finite()):
        raise ModelError(f"{shortened(repr(amount), 60)} is not an amount. Write it as 1200 or 12.50.")
    if not -_LARGEST < amount < _LARGEST:
        raise ModelError(f"An amount is beyond {_LARGEST:,}.")
    if (places := places_of(amount)) > _MOST_PLACES:
        raise ModelError(
            f"{shortened(str(amount), 60)} has more than {_MOST_PLACES} decimal places. Round it."
        )
    return from_units(in_units(amount, places), places) if places else int(amount)


def places_of(amount: Money) -> int:
    """The decimal places that it needs."""
    if isinstance(amount, int) or not amount:
        return 0
    _, digits, exponent = amount.as_tuple()
    zeros = len(digits) - len(bytes(digits).rstrip(b"\0"))
    return max(-int(exponent) - zeros, 0)


def in_units(amount: Money, places: int) -> int:
    """The amount in units of its last decimal place, rounded down."""
    return amount * 10**places if isinstance(amount, int) else Fraction(amount) * 10**places // 1


def from_units(units: int, places: int) -> Money:
    """With no `places` an `int`. Otherwise a `Decimal`, which reads 375 or 2959.90."""
    if not places:
        return units
    whole, part = divmod(abs(units), 10**places)
    decimals = "." + str(part).zfill(places).rstrip("0").ljust(2, "0") if part else ""
    return Decimal(f"{'-' * (units < 0)}{whole}{decimals}")


def spoken(amount: Money) -> str:
    """As in 9,420 or 2,959.90."""
    return f"{Decimal(amount):,f}"
