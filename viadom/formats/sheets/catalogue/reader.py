"""Tells the kind of each sheet by its header, and puts the catalogue together."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from viadom.errors import FormatError, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.spelling import misspelt
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.matrices import corner_in, read_matrix
from viadom.formats.sheets.catalogue.options import COLUMNS, KEY_COLUMNS, OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.report import Report, TooManyErrors
from viadom.formats.sheets.catalogue.rules import read_rules
from viadom.formats.sheets.catalogue.tables import TableReader, is_note
from viadom.formats.sheets.conventions import is_price_column
from viadom.formats.sheets.csv.reader import read_tables
from viadom.formats.sheets.csv.sheets import has_header, parse_grid
from viadom.formats.sheets.grids import Grid
from viadom.models.matching import folded
from viadom.models.network import Network, with_options
from viadom.models.prices import CostTable

_README = re.compile(r"read[ _-]?me", re.IGNORECASE)
_LIKE_A_RULE = re.compile(r"[=<>≠≤≥]|\bin *\(")
#: How many rows of a sheet of no known kind are searched for a misspelt option.
_FIRST_ROWS = 10


def read_sheets(
    sheets: Sequence[Source | Grid], whole: Source, name: str, home: Path | None, currency: str = ""
) -> Network:
    """The model of these CSV files or sheets. Pictures lie in the folder `home`, if there is one.

    `currency` is the sign that a workbook shows its numbers with. One that the cells spell out comes first.
    """
    if lists := list(filter(is_option_list, sheets)):
        report = Report(whole, list(map(_source_of, sheets)))
        catalogue = _Catalogue(whole, report, home)
        with suppress(TooManyErrors):
            catalogue.read(lists, sheets)
        report.raise_errors()
        with whole.placing_errors():
            return catalogue.network(name, currency)
    covers = [each for each in sheets if isinstance(each, Grid) and _README.match(each.source.stem)]
    return read_tables([each for each in sheets if each not in covers], whole, name)


def is_option_list(sheet: Source | Grid) -> bool:
    return _key_row(sheet) is not None if isinstance(sheet, Grid) else has_header(sheet, KEY_COLUMNS)


def _key_row(grid: Grid) -> int | None:
    return next((row for row, cells in grid.head() if {*map(folded, cells.values())} >= {*KEY_COLUMNS}), None)


def _source_of(sheet: Source | Grid) -> Source:
    return sheet.source if isinstance(sheet, Grid) else sheet


class _Catalogue:
    def __init__(self, whole: Source, report: Report, home: Path | None) -> None:
        self._report, self._draft, self._amounts = report, Draft(whole), AmountReader()
        self._options = OptionList(self._draft, self._amounts, home)
        self._costs: list[CostTable] = []

    def read(self, lists: list[Source | Grid], sheets: Sequence[Source | Grid]) -> None:
        options = self._options
        # If the first declares options that are named "option" and "value", the others are tables.
        grids = {each: self._grid(each, lambda text: folded(text) in COLUMNS) for each in lists}
        rest = [each for each in sheets if each not in grids]
        for sheet, grid in grids.items():
            if grid and None not in map(options.find, KEY_COLUMNS):
                rest.append(sheet)
            elif grid and (top := _key_row(grid)) is not None:
                options.read(Page(grid, top, self._report))
        if not options.entries:
            if not len(self._report):
                self._report.error(_source_of(lists[0]), -1, 0, "the option list has a header but no option.")
            return
        for sheet in rest:
            if grid := self._grid(sheet, self._is_heading):
                with self._report.at(grid.source):
                    self._read_sheet(grid)

    def network(self, name: str, currency: str) -> Network:
        entries = self._options.entries.values()
        for entry in entries:
            self._draft.declare(entry.name, tuple(entry.values))
        network = with_options(self._draft.network(name), (entry.option() for entry in entries))
        if not self._amounts.has_prices:
            return network
        own = [CostTable(entry.name, entry.prices) for entry in entries if entry.prices]
        return network.with_prices([*own, *self._costs], currency=self._amounts.currency or currency)

    def _grid(self, sheet: Source | Grid, is_known: Callable[[str], bool]) -> Grid | None:
        if isinstance(sheet, Grid):
            return sheet
        with self._report.at(sheet):
            try:
                return parse_grid(sheet, is_known)
            except FormatError as error:
                raise FormatError(f"at line {sheet.line}, {error}") from None
        return None

    def _is_heading(self, text: str) -> bool:
        return self._starts_a_sheet(text) or is_price_column(text) or folded(text) == "message"

    def _starts_a_sheet(self, text: str) -> bool:
        options = self._options
        return options.find(text) is not None or folded(text) == "rule" or bool(corner_in(text, options))

    def _read_sheet(self, grid: Grid) -> None:
        options = self._options
        if (top := self._header_row(grid)) is None:
            self._pass_over(grid)
            return
        page = Page(grid, top, self._report)
        corners = [column for column, text in page.header.items() if corner_in(text, options)]
        if corners:
            read_matrix(page, corners[0], options, self._draft)
        elif self._holds_rules(page):
            read_rules(page, self._bare_network, self._draft)
        elif costs := TableReader(page, options, self._draft, self._amounts).read():
            self._costs.append(costs)

    def _holds_rules(self, page: Page) -> bool:
        """An option may be named "rule". Then only a message beside it makes a sheet one of rules."""
        names = set(map(folded, page.header.values()))
        if self._options.find("rule") is None:
            return "rule" in names
        return names == {"rule", "message"} and self._options.find("message") is None

    def _header_row(self, grid: Grid) -> int | None:
        """The first row that names an option or a rule, unless it is a title such as "Frame" above the header."""
        head = list(grid.head())
        named = [{at: text for at, text in cells.items() if self._starts_a_sheet(text)} for _, cells in head]
        candidates = [at for at, names in enumerate(named) if names]
        for at in candidates[:-1]:
            (row, cells), (column, text) = head[at], min(named[at].items())
            values, beneath = self._options.find(text), head[at + 1][1].get(column, "")
            if (
                len(named[at]) > 1
                or (values is None and len(cells) > 1)
                or (values is None and not named[at + 1])
            ):
                return row
            if beneath and values is not None and not is_note(values, beneath):
                return row
        if not candidates:
            return None
        most = max(len(head[at][1]) for at in candidates)
        return next(head[at][0] for at in candidates if len(head[at][1]) == most)

    def _pass_over(self, grid: Grid) -> None:
        """A sheet of no known kind is a cover or a note, unless it names an option."""
        names = self._options.names
        mention = re.compile(rf"(?<!\w)({'|'.join(re.escape(folded(name)) for name in names)})(?!\w)")
        for row, cells in list(grid.head())[:_FIRST_ROWS]:
            for column, text in list(cells.items())[:100]:
                if (
                    _LIKE_A_RULE.search(text)
                    and mention.search(folded(text))
                    and not _README.match(grid.source.stem)
                ):
                    cause = 'this looks like a rule, but no header says so. Write "rule" above the rules.'
                    self._report.error(grid.source, row, column, cause)
                    return
                for part in text.split("\\") if len(cells) > 1 or row == 0 else ():
                    if (
                        part.strip()
                        and (meant := misspelt(part, names))
                        and folded(part) != folded(grid.source.stem)
                    ):
                        self._report.error(
                            grid.source, row, column, str(unknown_name("option", part.strip(), [meant]))
                        )
                        return
        if named := next((text for text in grid.texts if self._options.find(text) is not None), None):
            raise FormatError(
                f"it names the option {named!r}, but no header does. Start the sheet with its header."
            )
        self._report.warn(
            grid.source, -1, 0, "it is not read, because no header in it names an option or a rule."
        )

    @cached_property
    def _bare_network(self) -> Network:
        """The options with no constraint. One whose values all had errors gets a stand-in."""
        return Network({entry.name: tuple(entry.values) or (0,) for entry in self._options.entries.values()})
