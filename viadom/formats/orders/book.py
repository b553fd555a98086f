"""Orders once their names and cells are matched to a model."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias

from viadom.models.decisions import Decision
from viadom.models.values import Value

#: What a feature is if an order is silent on it. With None, each file's own kind and content decide.
Blank: TypeAlias = Literal["open", "unselected"] | None


class Order(NamedTuple):
    #: None if it does not come from a sheet.
    line: int | None
    values: dict[str, Value]
    #: Each cell that is no value of its variable.
    unknown: dict[str, Value]
    #: None if it comes from no file. The third of a list of products in JSON is "products.json#3".
    file: str | None = None
    #: Those of a saved configuration that are no assignments.
    decisions: tuple[Decision, ...] = ()
    #: What it asks under names that match no variable. To leave a feature unselected is to ask nothing.
    unmatched: Mapping[str, Value] = MappingProxyType({})
    #: The variables in `values` that nobody chose: a tool worked them out, or the file is silent on them.
    derived: frozenset[str] = frozenset()

    @property
    def ignored(self) -> tuple[str, ...]:
        return tuple(self.unmatched)

    @property
    def place(self) -> str:
        return place_of(self.file, self.line)


class OrderBook(NamedTuple):
    orders: list[Order]
    #: The columns, or the names in configurations, that match no variable.
    ignored_columns: list[str]
    #: Those of totals, headings and notes.
    ignored_lines: list[int]
    #: Sentences that say what blanks and omissions were taken to mean.
    notes: list[str]


def place_of(file: str | None, line: int | None) -> str:
    if file is None or line is None:
        return file or ""
    return f"{file}, line {line}"


def listed(items: Sequence[str], most: int) -> str:
    if len(items) <= most + 1:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"
