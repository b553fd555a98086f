"""Numbers that remember the unit of their attribute, and are plain numbers in every other way."""

from decimal import Decimal


class _Whole(int):
    unit: str


class _Fractional(Decimal):
    unit: str


def with_unit(number: int | Decimal, unit: str) -> int | Decimal:
    if not unit:
        return number
    measured = _Whole(number) if isinstance(number, int) else _Fractional(number)
    measured.unit = unit
    return measured


def unit_of(number: object) -> str:
    return getattr(number, "unit", "")
