"""Reads prices as people write them: 1450, "1.450,00 €", "$1,450.00", "CHF 1'450.-", "€12 each"."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from viadom.errors import FormatError, InputError
from viadom.formats.files.source import Source
from viadom.formats.sheets.catalogue.currencies import (
    are_one_currency,
    is_currency,
    is_multiple,
    is_no_currency,
    words_in,
)
from viadom.formats.sheets.catalogue.report import Report
from viadom.formats.sheets.conventions import CURRENCY, PRICE_COLUMN
from viadom.formats.sheets.grids import Flaw, Quantity
from viadom.models.matching import FULL_WIDTH, Number, denoised, value_of
from viadom.models.money import Money, as_money, from_units, places_of

_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) *(?P<before>{CURRENCY})? *(?P<late_sign>[-+]?) *"
    rf"(?P<digits>[0-9.,' ]*[0-9]|-)(?P<round>[.,]--?)? *(?P<after>{CURRENCY})?"
)
#: Groups of three digits or, as in India, of two before the last.
_DIGITS = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<thousands>[.,' ])(?:(?:[0-9]{3}(?P=thousands))*|(?:[0-9]{2},)+)[0-9]{3})"
    r"(?:(?!(?P=thousands))[.,](?P<decimals>[0-9]+))?"
)
#: Most amounts are like this, and need none of the rest.
_USUAL = re.compile(r"(?P<whole>[0-9]{1,12})([.,](?P<cents>[0-9]{1,2}))?")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_EXPONENT = re.compile(r"[-+]?[0-9](?:[.,][0-9]{1,20})?[eE][-+][0-9]{2}")
_PLAIN_MARKS = FULL_WIDTH | str.maketrans("\u2212\u2013\u2014\u2019\u202f\u2009", "---'  ")
#: A number with more decimals than this is what a division left, and the sheet shows it rounded.
_MOST_PLACES = 6
_LONGEST = 80
_PIECE = r"(?:each|ea|piece|pce?|pcs|item|unit|st(?:ü|ue)ck|stk|st|pièce|unité|pezzo|pz|unidad|ud|stuk)\.?"
#: The words that make an amount the price of one piece.
EACH = re.compile(
    rf"(?:(?:/|(?<![^\W\d])(?:per|pro|je|par|por|la|al|a|for) ) *{_PIECE}|(?<![^\W\d])(?:each|ea|apiece)\.?)(?!\w)",
    re.IGNORECASE,
)
_FOR_EACH = re.compile(
    rf"(?P<first>.+?),? *(?:{EACH.pattern}|\({EACH.pattern}\))|(?:each|je|à):? +(?P<last>.+)", re.IGNORECASE
)
_FOR_A_UNIT = re.compile(r"[0-9].*(/|\b(per|pro|je) ) *[^\W\d]", re.IGNORECASE)


class Price(NamedTuple):
    amount: Money
    #: Whether it is for each piece.
    is_each: bool = False


class AmountReader:
    """Reads the amounts of one catalogue, which must all be in one currency."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.currency = ""
        self.has_prices = False
        #: The words that an assumption has been made about. Each is reported once.
        self._doubted: set[str] = set()

    def open_column(self, name: str) -> None:
        """The header may tell the currency, as in "price (€)"."""
        self.has_prices = True
        found = PRICE_COLUMN.fullmatch(name)
        if found and found[1] and (is_multiple(found[1]) or not is_no_currency(found[1])):
            self._note(found[1])
            return
        for word in words_in(name):
            if is_multiple(word):
                raise _not_in_full(name, word)
            if is_currency(word) and not (word.isalpha() and name.isupper() and word in ("ALL", "TOP")):
                self._note(word)

    def price(self, text: str) -> Price:
        """As `amount`, but it may be for each piece."""
        if not _says_each(text):
            return Price(self.amount(text))
        if isinstance(text, Quantity):
            return Price(_of_number(text), True)
        return Price(self.amount(_without_each(text)), True)

    def amount(self, text: str) -> Money:
        if _says_each(text):
            raise FormatError(
                "a price for each can stand only in the option list, beside a number or a range. "
                "Here, write a flat amount, or add a charge such as 12 * handles."
            )
        if isinstance(text, Quantity):
            self._assume_once(
                text.unit,
                f"the cell shows {text.unit!r} beside its number. It is read as a flat price of {text}, and so are "
                "others like it. If that is meant, take the words out of the number format.",
            )
        amount, words = _parsed(text)
        for word in words:
            if is_no_currency(word) and word != self.currency:
                raise _not_a_price(text)
            self._note(word)
        return amount

    def doubt_formats(self, whole: Source, shown: Collection[str]) -> None:
        """`shown` has the currencies of a workbook's number formats, which do not say which cells are prices."""
        first, *others = [*filter(None, [self.currency]), *sorted(shown)] or [""]
        if other := next((each for each in others if not are_one_currency(each, first)), None):
            self._report.assume(
                whole,
                -1,
                0,
                f"its cells show amounts in both {first} and {other}. Nothing is converted, so all prices are added "
                "as their bare numbers. Convert those in another currency, and give them the same number format.",
            )

    def _note(self, currency: str) -> None:
        if not are_one_currency(currency, self.currency or currency):
            raise FormatError(f"this is in {currency}, but other prices are in {self.currency}. Convert it.")
        if not self.currency and not is_currency(currency):
            self._assume_once(
                currency,
                f"{currency!r} is no currency that viadom knows. It is read as that of all prices, even of those "
                "that do not name it, and it changes no figure. If it means something else, write the amounts in full.",
            )
        self.currency = self.currency or currency

    def _assume_once(self, word: str, message: str) -> None:
        if word not in self._doubted:
            self._doubted.add(word)
            self._report.assume_here(message)


def figure_in(text: str) -> Money | None:
    """The amount that a cell shows, flat or for each, in whatever currency. None if it shows none."""
    if not text or isinstance(text, Flaw):
        return None
    try:
        return _parsed(_without_each(text))[0]
    except InputError:
        return None


def has_currency(text: str) -> bool:
    return any(map(is_currency, words_in(text[:_LONGEST]))) and figure_in(text) is not None


def _says_each(text: str) -> bool:
    if isinstance(text, Quantity):
        return EACH.fullmatch(text.unit.strip("() ")) is not None
    return _without_each(text) != text and figure_in(text) is not None


def _without_each(text: str) -> str:
    found = _FOR_EACH.fullmatch(" ".join(text.split())) if len(text) < _LONGEST else None
    return found["first"] or found["last"] if found else text


def _of_number(text: Number) -> Money:
    if places_of(Decimal(text)) > _MOST_PLACES:
        raise FormatError(f"the price {text} is not rounded. Put its formula in ROUND(..., 2).")
    return as_money(Decimal(text))


def _parsed(text: str) -> tuple[Money, list[str]]:
    """The amount, and the words beside it that have the form of a currency."""
    if usual := _USUAL.fullmatch(text):
        cents = int((usual["cents"] or "").ljust(2, "0"))
        return from_units(100 * int(usual["whole"]) + cents, 2) if cents else int(usual["whole"]), []
    if isinstance(text, Number):
        return _of_number(text), []
    if not text:
        return 0, []
    plain = text.translate(_PLAIN_MARKS)
    if _WITH_EXPONENT.fullmatch(plain):
        return as_money(Decimal(plain.replace(",", "."))), []
    # Accountants put a negative amount in parentheses, and a dash for nothing.
    found = _AMOUNT.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", plain)) if len(plain) < _LONGEST else None
    digits = found and _DIGITS.fullmatch(found["digits"].strip().replace("-", "0"))
    if not found or not digits or (found["sign"] and found["late_sign"]):
        raise _not_a_price(text)
    whole = re.sub("[^0-9]", "", digits["whole"])
    decimals = digits["decimals"] or "0"
    if _TWO_WAYS.fullmatch(digits[0]):
        small = Decimal(digits[0].replace(",", "."))
        if not found["round"]:
            exact = f"{small:.2f}" if places_of(small) < 3 else f"{small:.4f}"
            raise FormatError(
                f"{text!r} could be {value_of(small * 1000)} or {value_of(small)}. "
                f"Write {value_of(small * 1000)} or {exact}."
            )
        whole = str(value_of(small * 1000))
        decimals = "0"
    amount = as_money(denoised(Decimal(f"{found['sign']}{found['late_sign']}{whole}.{decimals}")))
    return amount, [word for word in (found["before"], found["after"]) if word]


def _not_a_price(text: str) -> FormatError:
    start = text[:_LONGEST]
    if _without_each(text) != text:
        # The amount itself may be what is wrong, as in "1,250 each".
        _parsed(_without_each(text))
    elif _FOR_A_UNIT.search(start):
        return FormatError(
            f'{text!r} is not a price. For a price that is multiplied by the value, write it as "12 each". '
            "For one by length or area, add a charge."
        )
    elif re.search("[0-9]", start) and (multiples := list(filter(is_multiple, words_in(start)))):
        return _not_in_full(text, multiples[0])
    return FormatError(f"{text!r} is not a price. Write it as 1200 or 12.50, or as 0 if it adds nothing.")


def _not_in_full(text: str, word: str) -> FormatError:
    return FormatError(
        f"in {text!r}, {word!r} is no currency, and is not multiplied out. Write amounts in full, as 2000000 or 0.50."
    )
