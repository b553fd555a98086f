"""Lays out the option list: a row for each value, or for each range of values that are alike."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby, pairwise
from pathlib import Path

from viadom.formats.parsing.spelling import as_number
from viadom.formats.sheets.cells import escaped
from viadom.formats.sheets.writer.attributes import attribute_columns
from viadom.formats.sheets.writer.cells import Amount, Content, amount_as_text
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.models.matching import value_of
from viadom.models.options import Choice, Option
from viadom.models.values import Value

#: The cells of a row by their columns. An attribute's is its name in a tuple, since it could be that of another.
_Cells = dict[str | tuple[str], Content]


def option_list(
    catalogue: Catalogue, pictures: Mapping[Path, str], price_header: str
) -> list[Sequence[Content]]:
    """With its header."""
    header: _Cells = {name: name for name in ("group", "option", "value", "label", "description")}
    if catalogue.prices is not None:
        header["price"] = price_header
    header |= {"default": "default", "image": "image"}
    if any(choice.sku for option in catalogue.options for choice in option.choices):
        header["sku"] = "sku"
    header |= {(name,): name for name in attribute_columns(catalogue.options)}
    rows = [header]
    group = ""
    for option in catalogue.options:
        own = list(_value_rows(option, catalogue, pictures))
        if option.label or option.description:
            own.insert(0, {"label": option.label, "description": option.description})
        own[0] |= {"group": option.group if option.group != group else "", "option": option.name}
        rows += own
        group = option.group
    return [[row.get(column, "") for column in header] for row in rows]


def _value_rows(option: Option, catalogue: Catalogue, pictures: Mapping[Path, str]) -> Iterator[_Cells]:
    prices = catalogue.prices or {}

    def price(choice: Choice) -> Content:
        if choice.each is not None:
            return f"{amount_as_text(choice.each)} each"
        amount = prices.get((option.name, choice.value))
        return Amount(amount) if amount else ""

    def looks(choice: Choice) -> _Cells:
        cells: _Cells = {(name,): value for name, value in choice.attributes}
        cells["label"] = choice.label
        cells["description"] = choice.description
        cells["price"] = price(choice)
        cells["image"] = pictures[choice.image] if choice.image else ""
        cells["sku"] = choice.sku
        return cells

    for cells, alike in groupby(option.choices, looks):
        values = [choice.value for choice in alike]
        if option.is_range:
            for span, run in _runs(values):
                default = option.default if option.default is not None and option.default in run else ""
                yield {**cells, "value": span, "default": default}
        else:
            for value in values:
                text = value if isinstance(value, int) else escaped(value)
                yield {**cells, "value": text, "default": "x" * (value == option.default)}


def _runs(values: Sequence[Value]) -> Iterator[tuple[Value, Sequence[Value]]]:
    """The numbers as ranges, each with its text."""
    numbers = [number for number in map(as_number, values) if number is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    start = 0
    while start < len(values) == len(numbers):
        step, end = (steps[start] if start < len(steps) and steps[start] > 0 else Decimal(1)), start
        while end < len(steps) and steps[end] == step:
            end += 1
        is_plain = step == 1 and isinstance(values[start], int)
        yield (
            f"{values[start]}..{values[end]}" + f" step {value_of(step)}" * (not is_plain),
            values[start : end + 1],
        )
        start = end + 1
