"""A row of charges may be well formed, and still not do what its owner would think."""

import re
from collections.abc import Hashable, Mapping
from decimal import Decimal

from viadom.formats.sheets.catalogue.constancy import constant_truth
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import is_a_rate
from viadom.formats.sheets.catalogue.totals import has_total_word
from viadom.formats.sheets.conventions import DISCOUNT, words_of
from viadom.models.charges import Charge, charge_in_units
from viadom.models.expressions import Expression, structure
from viadom.models.money import Money, spoken
from viadom.models.tabulation import Tabulator

_PERCENTAGE = re.compile(r"([0-9]{1,3}(?:[.,][0-9]{1,3})?) ?%")
_COMPARISON = re.compile(r"[<>=\u2260\u2264\u2265]")
_LONGEST = 300


class ChargeDoubts:
    """For all the sheets of one catalogue."""

    def __init__(self, tabulator: Tabulator) -> None:
        self._tabulator = tabulator
        #: Where each charge first stands, by all that it says.
        self._firsts: dict[Hashable, tuple[Page, int]] = {}

    def check(self, charge: Charge, page: Page, row: int, columns: Mapping[str, int]) -> None:
        doubts = [
            ("charge", self._repetition(charge, page, row)),
            ("charge", _comment(charge)),
            ("amount", self._label(charge)),
            ("when", self._condition(charge)),
            ("sku", _condition_as_sku(charge)),
        ]
        for column, message in doubts:
            if message:
                page.assume(row, columns[column], message)

    def _repetition(self, charge: Charge, page: Page, row: int) -> str:
        key = charge.label, charge.sku, structure((charge.amount, charge.divisor, charge.when))
        first_page, first_row = self._firsts.setdefault(key, (page, row))
        if first_page is page and first_row == row:
            return ""
        sheet = "" if first_page is page else f" of {first_page.name!r}"
        cause = f"this row repeats row {first_row + 1}{sheet}, so {charge.label!r} is charged twice."
        return f"{cause} Remove one, or give it another name."

    def _label(self, charge: Charge) -> str:
        """It may say that the amount is not what is to be added."""
        if not isinstance(charge.amount, Expression) and not charge.amount:
            return ""
        if DISCOUNT.search(words_of(charge.label)) and self._only_adds(charge):
            cause = f"despite its name, {charge.label!r} adds to the price."
            return f"{cause} If it is a discount, put a minus before it. If not, give it another name."
        if isinstance(charge.amount, Expression):
            return ""
        if is_a_rate(charge.label) or _is_the_percentage_in(charge.label, charge.amount):
            cure = "If it is a rate, write the whole formula. If not, give it another name."
        elif charge.when is None and has_total_word(charge.label):
            cure = "If it is a total, remove the row. If not, give it another name."
        else:
            return ""
        return f"despite its name, {charge.label!r} adds a flat {spoken(charge.amount)} to the price. {cure}"

    def _only_adds(self, charge: Charge) -> bool:
        return constant_truth(charge_in_units(charge, charge.places) >= 0, self._tabulator) is True

    def _condition(self, charge: Charge) -> str:
        truth = None if charge.when is None else constant_truth(charge.when, self._tabulator)
        if truth is None:
            return ""
        if truth:
            cause = f"this holds for all values, so {charge.label!r} is always charged."
            return f"{cause} If that is meant, leave the cell blank. If not, check its units and its 'or'."
        cause = f"this holds for no values, so {charge.label!r} is never charged."
        return f"{cause} If that is meant, remove the row. If not, check its units and its 'and'."


def _comment(charge: Charge) -> str:
    """A rule is switched off so, but a label may be "#8 screws"."""
    if not charge.label.startswith("#") or charge.label[1:2].isdigit():
        return ""
    return f"despite the #, {charge.label!r} is charged. If it should be, take the # out. If not, remove the row."


def _condition_as_sku(charge: Charge) -> str:
    if charge.when is not None or not _COMPARISON.search(charge.sku):
        return ""
    cause = f"{charge.sku!r} is read as an article number, so {charge.label!r} is always charged."
    return f'{cause} If it is a condition, move it to the column "when".'


def _is_the_percentage_in(label: str, amount: Money) -> bool:
    """As is 19 or 0.19, in "VAT 19%"."""
    numbers = (Decimal(each.replace(",", ".")) for each in _PERCENTAGE.findall(label[:_LONGEST]))
    return any(abs(amount) in (number, number / 100) for number in numbers)
