"""Reads the option list: a row for each value, with its price and how it is shown."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from viadom.errors import FormatError
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import number_in
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.values import Range, Values, declared_value, range_in
from viadom.formats.sheets.conventions import is_price_column, mark_in
from viadom.formats.sheets.grids import Date
from viadom.models.matching import folded, value_of
from viadom.models.money import Money
from viadom.models.options import Choice, Option
from viadom.models.values import Value

#: The columns that make a sheet an option list.
KEY_COLUMNS = ("option", "value")
COLUMNS = (*KEY_COLUMNS, "label", "description", "group", "price", "default", "image")
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".avif", ".svg")
_URL = re.compile(r"[A-Za-z][\w+.-]*:")
_Read = TypeVar("_Read")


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
    #: Whether a row has more than its name. If not, the name was a heading or a note.
    is_meant: bool = False

    def option(self) -> Option:
        return Option(
            self.name,
            tuple(self.choices),
            self.label,
            self.description,
            self.group,
            self.default,
            self.is_range,
        )


class OptionList:
    def __init__(self, draft: Draft, amounts: AmountReader, home: Path | None) -> None:
        self._draft, self._amounts, self._home = draft, amounts, home
        #: By their names in folded case.
        self.entries: dict[str, Entry] = {}
        self._has_warned_of_pictures = False

    def find(self, name: str) -> Values | None:
        entry = self.entries.get(folded(name))
        return entry.values if entry else None

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries.values()]

    def read(self, page: Page) -> None:
        columns = page.columns(_column_name, COLUMNS)
        if "price" in columns:
            with page.at(page.top, columns["price"]):
                self._amounts.open_column(page.header[columns["price"]])
        entry, group = None, ""
        for number in page.rows.tolist():
            if page.is_banner(number) and not page.is_blank(number, columns["option"]):
                page.warn_of_note(number, min(columns.values()))
                continue
            row = _Row(page, number, columns)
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
            if row.has("value"):
                self._add_values(entry, row)
            else:
                self._describe(entry, row)
        self._drop_empty()

    def _drop_empty(self) -> None:
        for key, entry in list(self.entries.items()):
            if not entry.is_meant:
                entry.page.warn_of_note(entry.row, entry.column)
                del self.entries[key]
            elif not entry.choices and not len(entry.page.report):
                entry.page.error(
                    entry.row, entry.column, f"{entry.name!r} has no value. Give it at least one."
                )

    def _describe(self, entry: Entry, row: "_Row") -> None:
        """A row with no value is about the option itself."""
        if row.has_only("option", "group"):
            return
        is_about_a_value = row.read("price", self._amounts.amount) or row.read("default", mark_in)
        if is_about_a_value or not row.has("option") or entry.label or entry.description:
            row.error("value", f"the cell is blank. Fill in a value of {entry.name!r}, or remove the row.")
            return
        entry.label, entry.description = row.text("label"), row.text("description")
        if entry.choices and (entry.label or entry.description):
            row.warn("value", f"the cell is blank, so this row describes the option {entry.name!r} itself.")
        if row.has("image"):
            row.warn("image", "the picture is not shown: only a value can have one.")
        if row.has("default") and mark_in(row.text("default")) is None:
            row.error("default", "mark the default with x, in the row of its value.")

    def _add_values(self, entry: Entry, row: "_Row") -> None:
        label, description = row.text("label"), row.text("description")
        price = row.read("price", self._amounts.amount)
        image = row.read("image", lambda text: self._picture(text, row))
        with row.at("value"):
            text = row.page.text(row.number, row.columns["value"])
            if isinstance(text, Date):
                cure = (
                    "If you typed something else, such as 1/2, format the column as text and type it again."
                )
                row.warn("value", f"the cell holds a date or a time, which is read as {str(text)!r}. {cure}")
            if span := range_in(text):
                values = self._values_of(span, row)
                # One label cannot tell many numbers apart, so it is the option's.
                entry.label, entry.description = entry.label or label, entry.description or description
                label = description = ""
            else:
                values, entry.is_range = [declared_value(text)], False
            self._draft.afford("values", len(values))
            for value in values:
                entry.values.add(value, text)
                entry.choices.append(Choice(value, label, description, image))
            if price:
                entry.prices.update(dict.fromkeys(values, price))
            row.read("default", lambda mark: _set_default(entry, mark, None if span else values[0]))

    def _values_of(self, span: Range, row: "_Row") -> list[Value]:
        if span.step is None and (span.low % 1 or span.high % 1):
            raise FormatError("a range with decimals needs a step, as in 1.5..3 step 0.5.")
        self._draft.afford("values", span.size + sum(len(entry.choices) for entry in self.entries.values()))
        values = list(span.values())
        if values[-1] != value_of(span.high):
            row.warn(
                "value", f"the steps do not land on {value_of(span.high)}, so the last value is {values[-1]}."
            )
        return values

    def _picture(self, text: str, row: "_Row") -> Path | None:
        """The file is sure to lie in the catalogue's own folder, since a service will hand it to anyone."""
        if not text:
            return None
        cure = "Put the picture in the catalogue's folder, and give its path from there."
        written = PureWindowsPath(text)
        if written.anchor or _URL.match(text) or ".." in written.parts:
            raise FormatError(f"{text!r} lies outside the catalogue's folder. {cure}")
        if written.suffix.lower() not in PICTURE_SUFFIXES:
            raise FormatError(
                f"{text!r} is not a picture. Its name must end in {', '.join(PICTURE_SUFFIXES)}."
            )
        if self._home is None:
            if not self._has_warned_of_pictures:
                row.warn(
                    "image", "the pictures are left out, because the catalogue is not read from a folder."
                )
            self._has_warned_of_pictures = True
            return None
        try:
            path = self._home.joinpath(*written.parts).resolve()
            is_file = path.is_file()
        except (OSError, RuntimeError, ValueError):
            raise FormatError(
                f"{text!r} cannot be read: its name is too long, or its links form a loop."
            ) from None
        if not path.is_relative_to(self._home.resolve()) or path.suffix.lower() not in PICTURE_SUFFIXES:
            raise FormatError(f"{text!r} is a link to something else than a picture in this folder. {cure}")
        if not is_file:
            row.warn("image", f"there is no file {text!r}, so no picture is shown. {cure}")
        return path if is_file else None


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


class _Row:
    def __init__(self, page: Page, number: int, columns: dict[str, int]) -> None:
        self.page, self.number, self.columns = page, number, columns
        self._texts: dict[str, str] = {}

    def has(self, name: str) -> bool:
        return name in self.columns and not self.page.is_blank(self.number, self.columns[name])

    def has_only(self, *names: str) -> bool:
        return not any(self.has(name) for name in self.columns if name not in names)

    def text(self, name: str) -> str:
        if name not in self._texts:
            self._texts[name] = self.read(name, str.__str__) or ""
        return self._texts[name]

    def read(self, name: str, meaning: Callable[[str], _Read]) -> _Read | None:
        """None if the cell is blank or, which is reported, bad."""
        if self.has(name):
            with self.at(name):
                return meaning(self.page.text(self.number, self.columns[name]))
        return None

    def at(self, name: str) -> AbstractContextManager[None]:
        return self.page.at(self.number, self.columns[name])

    def error(self, name: str, message: str) -> None:
        self.page.error(self.number, self.columns[name], message)

    def warn(self, name: str, message: str) -> None:
        self.page.warn(self.number, self.columns[name], message)
