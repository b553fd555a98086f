"""A row of the option list, whose cells go by the names of their columns."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from viadom.formats.sheets.catalogue.pages import Page

_Read = TypeVar("_Read")


class Row:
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

    def assume(self, name: str, message: str) -> None:
        self.page.assume(self.number, self.columns[name], message)
