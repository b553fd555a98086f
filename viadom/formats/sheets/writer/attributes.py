"""The attributes that rules and charges will find in the option list that is written."""

from collections.abc import Iterable
from decimal import Decimal

from viadom.formats.conditions.vocabulary import spellings_of
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.models.options import Option
from viadom.models.values import Value


def attribute_columns(options: Iterable[Option]) -> list[str]:
    """The value with the most attributes tells their order."""
    rows = dict.fromkeys(tuple(dict(each.attributes)) for option in options for each in option.choices)
    return list(dict.fromkeys(name for names in sorted(rows, key=len, reverse=True) for name in names))


class WrittenAttributes:
    """As the reader's `Attributes`, for the parser of conditions."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._options = {option.name: option for option in catalogue.options}

    def names(self, option: str) -> list[str]:
        own = ["price"] * (self._catalogue.prices is not None)
        own += ["sku"] * any(choice.sku for choice in self._options[option].choices)
        return [*self._headers(option), *own]

    def read(self, option: str, name: str) -> dict[Value, Value | Decimal]:
        choices = self._options[option].choices
        if name == "price":
            prices = self._catalogue.prices or {}
            return {each.value: Decimal(prices.get((option, each.value), 0)) for each in choices}
        if name == "sku":
            return {each.value: each.sku for each in choices if each.sku}
        header = self._headers(option)[name]
        return {each.value: cell for each in choices for key, cell in each.attributes if key == header}

    def _headers(self, option: str) -> dict[str, str]:
        """By each spelling."""
        headers = attribute_columns([self._options[option]])
        spelt = {spelling: header for header in headers for spelling in spellings_of(header)}
        return spelt | dict(zip(headers, headers))
