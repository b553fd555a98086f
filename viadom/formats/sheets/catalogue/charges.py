"""Reads a sheet of charges: amounts that a formula gives, each perhaps under a condition."""

import re

from viadom.errors import FormatError, InputError
from viadom.formats.conditions import ConditionParser
from viadom.formats.parsing.draft import Draft
from viadom.formats.sheets.catalogue.amounts import AmountReader, figure_in
from viadom.formats.sheets.catalogue.charge_doubts import ChargeDoubts
from viadom.formats.sheets.catalogue.currencies import is_currency, words_in
from viadom.formats.sheets.catalogue.options import OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import doubt_rates
from viadom.formats.sheets.catalogue.rules import condition_in, refuse_slips
from viadom.formats.sheets.catalogue.skus import sku_at
from viadom.formats.sheets.catalogue.totals import is_total_label
from viadom.formats.sheets.catalogue.unread import doubt_among_charges
from viadom.formats.sheets.conventions import CHARGE_COLUMNS, charge_column
from viadom.formats.sheets.grids import Date
from viadom.models.charges import Charge, fixed_amount, require_fit
from viadom.models.expressions import Expression, applied
from viadom.models.matching import Number, folded
from viadom.models.money import Money

_SIGN = re.compile("[=*/^%(+\u00d7\u00f7\u00b7\u22c5\u2715]|.[-\u2212\u2013]|^[^\\W\\d]|^`")
#: A span of prices, two prices or a date would be worked out without a word.
_NO_CALCULATION = re.compile(r"[^-/*+=(\u00d7\u00f7\u2013]+([-/\u2013][^-/*+=(\u00d7\u00f7\u2013]+)+")
_FOR_A_UNIT = re.compile(
    r"(/|\b(per|pro|je) ) *([mck]?m[2²³]?|sq\.? ?(m|ft)|qm|lfm|met(re|er)|kg)\.?$", re.IGNORECASE
)
_LONGEST_FIGURE = 80


def read_charges(
    page: Page,
    options: OptionList,
    parser: ConditionParser,
    draft: Draft,
    amounts: AmountReader,
    doubts: ChargeDoubts,
) -> list[Charge]:
    return _Charges(page, options, parser, draft, amounts).read(doubts)


class _Charges:
    def __init__(
        self, page: Page, options: OptionList, parser: ConditionParser, draft: Draft, amounts: AmountReader
    ) -> None:
        self._page = page
        self._options = options
        self._parser = parser
        self._draft = draft
        self._amounts = amounts
        self._columns = page.named_columns(charge_column, CHARGE_COLUMNS)
        page.warn_of_unread(page.drop_others(self._columns.values()), doubt_among_charges)

    def read(self, doubts: ChargeDoubts) -> list[Charge]:
        page = self._page
        with page.at(page.top, self._columns["amount"]):
            self._amounts.open_column(page.header[self._columns["amount"]])
        doubt_rates(page, self._columns["amount"], [page.header[self._columns["amount"]]])
        rows = [row for row in page.rows.tolist() if not self._is_passed_over(row)]
        charges = []
        for row in rows:
            if charge := self._charge(row):
                doubts.check(charge, page, row, self._columns)
                charges.append(charge)
        return charges

    def _is_passed_over(self, row: int) -> bool:
        page = self._page
        column = self._columns["charge"]
        label = page.grid.filled(row).get(column, "")
        if page.is_banner(row):
            page.warn_of_note(row, min(self._columns.values()))
        elif is_total_label(label) and figure_in(page.grid.filled(row).get(self._columns["amount"], "")):
            cure = "If it is one, remove the row. If it is a charge, give it another name."
            page.assume(
                row, column, f"{label!r} is read as a total of the rows above, and is not charged. {cure}"
            )
        elif all(page.is_blank(row, other) for other in self._columns.values() if other != column):
            cure = "If it is a charge, fill in its amount. If it is a note, start it with #."
            if not label.startswith("#"):
                page.assume(
                    row, column, f"{label[:60]!r} has no amount, so nothing is charged for it. {cure}"
                )
        else:
            return False
        return True

    def _charge(self, row: int) -> Charge | None:
        page = self._page
        errors_before = len(page.report)
        texts = {}
        for name in ("charge", "amount", "when"):
            with page.at(row, self._columns.get(name, 0)):
                texts[name] = page.text(row, self._columns.get(name))
                if not texts[name] and name in ("charge", "amount"):
                    wanted = (
                        "a number or a formula"
                        if name == "amount"
                        else "what the quote is to call this charge"
                    )
                    raise FormatError(f"the cell is blank. Write {wanted}, or remove the row.")
        self._draft.spend("terms", sum(map(len, texts.values())))
        when = None
        if folded(texts.get("when", "")) not in ("", "always"):
            with page.at(row, self._columns["when"]):
                when = condition_in(texts["when"], self._parser)
        if len(page.report) > errors_before:
            return None
        with page.at(row, self._columns["amount"]):
            amount, divisor = self._amount(texts["amount"], when)
            sku = sku_at(page, row, self._columns.get("sku"))
            charge = Charge(" ".join(texts["charge"].split()), amount, when, sku, divisor)
            require_fit(charge, self._parser.validator, self._parser.tabulator)
            return charge
        return None

    def _amount(self, text: str, when: Expression | None) -> tuple[Money | Expression, int | Expression]:
        if isinstance(text, Date):
            raise FormatError(
                "the cell holds a date or a time. Format the column as text, and type it again."
            )
        try:
            if self._is_a_figure(text):
                return self._amounts.amount(text), 1
            return self._formula(text, when)
        except InputError:
            if len(text) < _LONGEST_FIGURE and _FOR_A_UNIT.search(text):
                cure = "Write the whole formula, as in 85 * width * height / 1000000."
                raise FormatError(f"{text!r} does not say what it is multiplied by. {cure}") from None
            raise

    def _is_a_figure(self, text: str) -> bool:
        """Or a slip for one."""
        if isinstance(text, Number):
            return True
        if len(text) > _LONGEST_FIGURE or any(
            self._options.find(word) is not None for word in words_in(text)
        ):
            return False
        return figure_in(text) is not None or not _SIGN.search(text)

    def _formula(self, text: str, when: Expression | None) -> tuple[Money | Expression, int | Expression]:
        amount, divisor = self._parser.formula(text, when, self._is_currency)
        if isinstance(amount, Expression):
            refuse_slips(applied("add", amount, divisor), self._parser.network)
            return amount, divisor
        if _NO_CALCULATION.fullmatch(text):
            raise FormatError(
                f"{text!r} is not one amount. Write one or, if this is a calculation, put = before it."
            )
        return fixed_amount(Charge("", amount, divisor=divisor)), 1

    def _is_currency(self, word: str) -> bool:
        """It must then be that of the other prices."""
        if not is_currency(word) and word != self._amounts.currency:
            return False
        self._amounts.amount(f"1 {word}")
        return True
