"""Reads the option list: a row for each value, with its price and how it is shown."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.conditions.vocabulary import spellings_of
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import as_number, number_in
from viadom.formats.sheets.catalogue.amounts import AmountReader, Price
from viadom.formats.sheets.catalogue.attributes import Attributes, Listing
from viadom.formats.sheets.catalogue.mentions import Mentions
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.pictures import Pictures
from viadom.formats.sheets.catalogue.price_columns import doubt_attributes, may_be_for_each, price_column
from viadom.formats.sheets.catalogue.rows import Row
from viadom.formats.sheets.catalogue.skus import sku_at, sku_column
from viadom.formats.sheets.catalogue.thousands import doubt_thousands
from viadom.formats.sheets.catalogue.totals import drop_totals_of_options
from viadom.formats.sheets.catalogue.values import Range, Values, declared_value, range_in, range_meant_by
from viadom.formats.sheets.conventions import is_price_column, mark_in
from viadom.formats.sheets.grids import Date, Quantity
from viadom.models.matching import folded, value_of
from viadom.models.money import Money, as_money
from viadom.models.options import Choice, Option
from viadom.models.values import Value

#: The columns that make a sheet an option list.
KEY_COLUMNS = ("option", "value")
COLUMNS = (*KEY_COLUMNS, "label", "description", "group", "price", "default", "image")


@dataclass
class Entry:
    """An option while its rows are being read."""

    name: str
    values: Values
    page: Page
    row: int
    column: int
    group: str
    label: str = ""
    description: str = ""
    choices: list[Choice] = field(default_factory=list)
    prices: dict[Value, Money] = field(default_factory=dict)
    default: Value | None = None
    is_range: bool = True
    #: The article number in the row that describes it, for the values that are quantities.
    sku: str = ""
    #: The words that a number format shows beside its values.
    units: list[str] = field(default_factory=list)
    #: The cells of its values on its first sheet, by row and column.
    cells: list[tuple[int, int]] = field(default_factory=list)
    #: Whether a row has more than its name. If not, the name was a heading or a note.
    is_meant: bool = False

    def option(self, attributes: Attributes) -> Option:
        pairs = attributes.pairs(self.name)
        choices = (
            replace(each, attributes=pairs[each.value]) if each.value in pairs else each
            for each in self.choices
        )
        return Option(
            self.name,
            tuple(choices),
            self.label,
            self.description,
            self.group,
            self.default,
            self.is_range,
        )


class OptionList:
    def __init__(self, draft: Draft, amounts: AmountReader, home: Path | None) -> None:
        self._draft = draft
        self._amounts = amounts
        self._pictures = Pictures(home)
        self.attributes = Attributes(amounts)
        #: By their names in folded case.
        self.entries: dict[str, Entry] = {}
        self._value_count = 0

    def find(self, name: str) -> Values | None:
        entry = self.entries.get(folded(name))
        return entry.values if entry else None

    def is_range(self, name: str) -> bool:
        return self.entries[folded(name)].is_range

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries.values()]

    def afford(self, pages: Iterable[Page]) -> None:
        """Refuses too many values before any is made, since a few ranges can stand for millions."""
        count = 0
        for page in pages:
            column = next(column for column, text in page.header.items() if folded(text) == "value")
            for code, times in Counter(page.grid.codes[page.rows, column].tolist()).items():
                with suppress(FormatError):
                    span = range_in(page.grid.texts[code])
                    count += span.size * times if span else 0
            with page.at():
                self._draft.afford("values", count)

    def read(self, page: Page, mentions: Mentions) -> None:
        columns = self._columns(page, mentions)
        others = page.drop_others(columns.values())
        skus = sku_column(page, others)
        self.attributes.add_sheet(page, [column for column in others if column != skus])
        drop_totals_of_options(page, columns, mentions)
        entry, group = None, ""
        for number in page.rows.tolist():
            if page.is_banner(number) and not page.is_blank(number, columns["option"]):
                page.warn_of_note(number, min(columns.values()))
                continue
            row = Row(page, number, columns)
            group = row.text("group") or group
            if name := row.text("option"):
                first = Entry(name, Values(name), page, number, columns["option"], group)
                entry = self.entries.setdefault(folded(name), first)
            elif row.has_only("group"):
                continue
            if entry is None:
                row.error("option", "the cell is blank, and no option stands above it. Fill it in.")
                continue
            entry.is_meant |= not row.has_only("option")
            if row.text("group") and folded(group) != folded(entry.group):
                if entry.group and entry.choices:
                    row.error(
                        "group", f"{entry.name!r} is in the group {entry.group!r}. It can be in only one."
                    )
                entry.group = group
            sku = sku_at(page, number, skus)
            if row.has("value"):
                self._add_values(entry, row, sku)
            else:
                entry.sku = sku or entry.sku
                self._describe(entry, row)
        self._drop_empty()

    def doubt_sizes(self) -> None:
        for entry in self.entries.values():
            doubt_thousands(entry.page, entry.cells)
            # The ages 3-5 and 6-8 are two values to choose from, but 600-1500 by itself leaves no choice.
            meant = range_meant_by(str(entry.choices[0].value)) if len(entry.choices) == 1 else ""
            if meant and not _is_narrow(meant):
                entry.page.assume(
                    entry.row,
                    entry.column,
                    f"{entry.choices[0].value!r} is read as a name, so it is the only value of {entry.name!r}. "
                    f"For a range of numbers, write {meant}. If it is a name, add a word to it.",
                )

    def _columns(self, page: Page, mentions: Mentions) -> dict[str, int]:
        """A column that a rule or a charge names is an attribute, however like a price or a slip it looks."""
        others = {column: text for column, text in page.header.items() if _column_name(text) is None}
        named = {column for column, text in others.items() if mentions.has_attribute(spellings_of(text))}
        exact = [column for column, text in page.header.items() if is_price_column(text)]
        free = exact or [column for column in others if column not in named]
        price = price_column(page, free)
        if price is None:
            doubt_attributes(page, named)
        price_header = None if price is None else page.header[price]
        columns = page.named_columns(
            lambda text: "price" if text == price_header else _column_name(text), COLUMNS, apart=named
        )
        if "price" in columns:
            with page.at(page.top, columns["price"]):
                self._amounts.open_column(page.header[columns["price"]])
        return columns

    def _drop_empty(self) -> None:
        for key, entry in list(self.entries.items()):
            if not entry.is_meant:
                _pass_over(entry)
                del self.entries[key]
            elif not entry.choices and not len(entry.page.report):
                entry.page.error(
                    entry.row, entry.column, f"{entry.name!r} has no value. Give it at least one."
                )

    def _describe(self, entry: Entry, row: Row) -> None:
        """A row with no value is about the option itself."""
        if row.has_only("option", "group"):
            return
        is_default = row.read("default", mark_in)
        is_about_a_value = self._price(row).amount or is_default
        if is_about_a_value or not row.has("option") or entry.label or entry.description:
            row.error("value", f"the cell is blank. Fill in a value of {entry.name!r}, or remove the row.")
            return
        entry.label, entry.description = row.text("label"), row.text("description")
        if entry.choices and (entry.label or entry.description):
            cause = f"the cell is blank, so this row describes the option {entry.name!r} itself, and adds no value."
            row.assume("value", f"{cause} Fill in the value, or move the row above the option's values.")
        if row.has("image"):
            row.warn("image", "the picture is not shown: only a value can have one.")
        if row.has("default") and mark_in(row.text("default")) is None:
            row.error("default", "mark the default with x, in the row of its value.")

    def _price(self, row: Row) -> Price:
        return row.read("price", self._amounts.price) or Price(0)

    def _add_values(self, entry: Entry, row: Row, sku: str) -> None:
        label, description = row.text("label"), row.text("description")
        price = self._price(row)
        image = row.read("image", lambda text: self._pictures.find(text, row))
        with row.at("value"):
            text = row.page.text(row.number, row.columns["value"])
            if isinstance(text, Date):
                cure = (
                    "If you typed something else, such as 1/2, format the column as text and type it again."
                )
                row.assume(
                    "value", f"the cell holds a date or a time, which is read as {str(text)!r}. {cure}"
                )
            _doubt_units(entry, text, row)
            if row.page is entry.page:
                entry.cells.append((row.number, row.columns["value"]))
            if span := range_in(text):
                values = self._values_of(span, row)
                # One label cannot tell many numbers apart, so it is the option's.
                entry.label, entry.description = entry.label or label, entry.description or description
                label = description = ""
            else:
                values, entry.is_range = [declared_value(text)], False
            self._value_count += len(values)
            self._draft.afford("values", self._value_count)
            prices = _prices_of(values, price, row)
            each = price.amount if price.is_each and as_number(values[0]) is not None else None
            sku = sku or (entry.sku if each is not None else "")
            entry.values.add_all(values, text)
            entry.choices += [Choice(value, label, description, image, sku, each) for value in values]
            entry.prices.update(prices)
            self.attributes.add_row(entry.name, Listing(row.page, row.number, values, prices, sku))
            row.read("default", lambda mark: _set_default(entry, mark, None if span else values[0]))

    def _values_of(self, span: Range, row: Row) -> list[Value]:
        if span.step is None and (span.low % 1 or span.high % 1):
            raise FormatError("a range with decimals needs a step, as in 1.5..3 step 0.5.")
        values = list(span.values())
        if values[-1] != value_of(span.high):
            cause = f"the steps do not land on {value_of(span.high)}, so the last value is {values[-1]}."
            row.assume("value", f"{cause} End the range there, or change its step.")
        return values


def _is_narrow(span: str) -> bool:
    """A rating such as 220-240, or a season such as 2024-2025, is more likely a name."""
    low, high = map(Decimal, span.split(".."))
    return 5 * high <= 6 * low


def _doubt_units(entry: Entry, text: str, row: Row) -> None:
    """One unit can be left out. Without theirs, 500 GB would be more than 2 TB."""
    if not isinstance(text, Quantity) or text.unit in entry.units:
        return
    entry.units.append(text.unit)
    if len(entry.units) > 1:
        row.assume(
            "value",
            f"the cell shows {text.unit!r}, but another value of {entry.name!r} shows {entry.units[0]!r}. Each is read "
            f"as its bare number, so this one is {text}. Use one unit, or type the values as text.",
        )


def _prices_of(values: list[Value], price: Price, row: Row) -> dict[Value, Money]:
    """What the values of one row cost, where that is not 0."""
    if not price.amount and not price.is_each:
        return {}
    with row.at("price"):
        numbers = [number for number in map(as_number, values) if number is not None]
        if price.is_each and numbers:
            products = (as_money(number * Decimal(price.amount)) for number in numbers)
            return {value: amount for value, amount in zip(values, products) if amount}
        # A number format is often given to a whole column, and a value that is a word is one piece.
        if price.is_each and not isinstance(row.page.text(row.number, row.columns["price"]), Quantity):
            raise FormatError(
                f"a price for each is multiplied by the value, but {values[0]!r} is no number. "
                'Take out "each", or give the quantities as values, such as 0..4.'
            )
        if numbers and values != [1]:
            _doubt_that_it_is_flat(row, is_range=len(values) > 1)
        return dict.fromkeys(values if price.amount else (), price.amount)
    return {}


def _doubt_that_it_is_flat(row: Row, is_range: bool) -> None:
    header = row.page.header[row.columns["price"]]
    if not may_be_for_each(header):
        return
    cure = 'Name the column "price", and write "each" after the amounts that the value multiplies.'
    if is_range:
        raise FormatError(f"under {header!r}, this could be a flat price or one for each piece. {cure}")
    row.assume("price", f"despite {header!r}, this is read as a flat price, and is charged once. {cure}")


def _pass_over(entry: Entry) -> None:
    """A heading or a note starts with a capital, or has several words. Anything else may be a misplaced value."""
    if entry.name[0].isalnum() and not entry.name[0].isupper() and len(entry.name.split()) < 3:
        entry.page.assume(
            entry.row,
            entry.column,
            f"{entry.name!r} stands alone in its row, so it is read as a note, and nobody can choose it. "
            "If it is an option, give it values. If it is a value, move it to their column.",
        )
    else:
        entry.page.warn_of_note(entry.row, entry.column)


def _column_name(text: str) -> str | None:
    return "price" if is_price_column(text) else folded(text) if folded(text) in COLUMNS else None


def _set_default(entry: Entry, text: str, own: Value | None) -> None:
    """`own` is the row's value. The row of a range has none, so its cell holds the number itself."""
    default = (
        _default_of_range(entry.values, text) if own is None else _default_of_row(entry.values, text, own)
    )
    if default is None:
        return
    if entry.default not in (None, default):
        raise FormatError(f"{entry.name!r} already has the default {entry.default!r}. Keep one.")
    entry.default = default


def _default_of_range(values: Values, text: str) -> Value | None:
    # Beside the range 0..1, "no" declines to give a default. It does not name 0.
    if mark_in(text) is False and number_in(text) is None and values.twin_of(text) is None:
        return None
    if values.matches(text):
        return values.one(text)
    if mark_in(text) is False:
        return None
    raise FormatError(f"{text!r} is not in the range. Write the number that is the default.")


def _default_of_row(values: Values, text: str, own: Value) -> Value | None:
    is_marked = mark_in(text)
    if is_marked is False:
        return None
    if is_marked or own in values.matches(text):
        return own
    raise FormatError(
        f"{text!r} is not a mark. Write x in the row of the default, and leave the others blank."
    )
