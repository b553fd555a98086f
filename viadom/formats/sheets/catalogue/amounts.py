"""Reads prices as people write them: 1450, "1.450,00 €", "$1,450.00", "CHF 1'450.-"."""

import re
from decimal import Decimal

from viadom.errors import FormatError
from viadom.formats.sheets.conventions import CURRENCY, PRICE_COLUMN
from viadom.models.matching import FULL_WIDTH, Number, denoised, value_of
from viadom.models.money import Money, as_money, places_of

_AMOUNT = re.compile(
    rf"(?P<sign>[-+]?) *(?P<before>{CURRENCY})? *(?P<late_sign>[-+]?) *"
    rf"(?P<digits>[0-9.,' ]*[0-9]|-)(?P<round>[.,]--?)? *(?P<after>{CURRENCY})?"
)
#: Groups of three digits or, as in India, of two before the last.
_DIGITS = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<thousands>[.,' ])(?:(?:[0-9]{3}(?P=thousands))*|(?:[0-9]{2},)+)[0-9]{3})"
    r"(?:(?!(?P=thousands))[.,](?P<decimals>[0-9]+))?"
)
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_EXPONENT = re.compile(r"[-+]?[0-9](?:[.,][0-9]{1,20})?[eE][-+][0-9]{2}")
_PLAIN_MARKS = FULL_WIDTH | str.maketrans("\u2212\u2013\u2014\u2019\u202f\u2009", "---'  ")
_SAME_CURRENCY = {
    "EUR": "€",
    "EURO": "€",
    "EUROS": "€",
    "GBP": "£",
    "USD": "$",
    "US$": "$",
    "FR": "CHF",
    "SFR": "CHF",
}
#: A number with more decimals than this is what a division left, and the sheet shows it rounded.
_MOST_PLACES = 6


class AmountReader:
    """Reads the amounts of one catalogue, which must all be in one currency."""

    def __init__(self) -> None:
        self.currency = ""
        self.has_prices = False

    def open_column(self, name: str) -> None:
        """The header may tell the currency, as in "price (€)"."""
        self.has_prices = True
        if found := PRICE_COLUMN.fullmatch(name):
            self._note(found[1])

    def amount(self, text: str) -> Money:
        if isinstance(text, Number):
            if places_of(Decimal(text)) > _MOST_PLACES:
                raise FormatError(f"the price {text} is not rounded. Put its formula in ROUND(..., 2).")
            return as_money(Decimal(text))
        if not text:
            return 0
        plain = text.translate(_PLAIN_MARKS)
        if _WITH_EXPONENT.fullmatch(plain):
            return as_money(Decimal(plain.replace(",", ".")))
        # Accountants put a negative amount in parentheses, and a dash for nothing.
        found = _AMOUNT.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", plain)) if len(plain) < 80 else None
        digits = found and _DIGITS.fullmatch(found["digits"].strip().replace("-", "0"))
        if not found or not digits or (found["sign"] and found["late_sign"]):
            raise FormatError(f"{text!r} is not a price. Write it as 1200 or 12.50, or leave it blank for 0.")
        whole, decimals = re.sub("[^0-9]", "", digits["whole"]), digits["decimals"] or "0"
        if _TWO_WAYS.fullmatch(digits[0]):
            small = Decimal(digits[0].replace(",", "."))
            if not found["round"]:
                exact = f"{small:.2f}" if places_of(small) < 3 else f"{small:.4f}"
                raise FormatError(
                    f"{text!r} could be {value_of(small * 1000)} or {value_of(small)}. "
                    f"Write {value_of(small * 1000)} or {exact}."
                )
            whole, decimals = str(value_of(small * 1000)), "0"
        self._note(found["before"])
        self._note(found["after"])
        return as_money(denoised(Decimal(f"{found['sign']}{found['late_sign']}{whole}.{decimals}")))

    def _note(self, currency: str | None) -> None:
        if currency and _standard(currency) != _standard(self.currency or currency):
            raise FormatError(f"this is in {currency}, but other prices are in {self.currency}. Convert it.")
        self.currency = self.currency or currency or ""


def _standard(currency: str) -> str:
    code = currency.upper().rstrip(".")
    return _SAME_CURRENCY.get(code, code)
