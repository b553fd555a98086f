"""Tells the kind of each sheet by its header, and puts the catalogue together."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from viadom.errors import FormatError
from viadom.formats.conditions import ConditionParser
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.sheets.catalogue.amounts import AmountReader
from viadom.formats.sheets.catalogue.captions import Captions
from viadom.formats.sheets.catalogue.charge_doubts import ChargeDoubts
from viadom.formats.sheets.catalogue.charges import read_charges
from viadom.formats.sheets.catalogue.copies import Copies
from viadom.formats.sheets.catalogue.matrices import corner_in, read_matrix
from viadom.formats.sheets.catalogue.mentions import Mentions
from viadom.formats.sheets.catalogue.options import COLUMNS, KEY_COLUMNS, OptionList
from viadom.formats.sheets.catalogue.pages import Page
from viadom.formats.sheets.catalogue.rates import doubt_rates
from viadom.formats.sheets.catalogue.report import Report, TooManyErrors
from viadom.formats.sheets.catalogue.rules import read_rules
from viadom.formats.sheets.catalogue.tables import TableReader, is_note
from viadom.formats.sheets.catalogue.unknown_sheets import is_readme, pass_over, refuse_mistyped_list
from viadom.formats.sheets.conventions import charge_column, is_price_column
from viadom.formats.sheets.csv.reader import read_tables
from viadom.formats.sheets.csv.sheets import has_header, parse_grid
from viadom.formats.sheets.grids import Grid
from viadom.models.charges import Charge
from viadom.models.matching import folded
from viadom.models.network import Network, with_options
from viadom.models.prices import CostTable

#: How many rows may stand above the header of the charges.
_MOST_TITLES = 20


def read_sheets(
    sheets: Sequence[Source | Grid],
    whole: Source,
    name: str,
    home: Path | None,
    currencies: Collection[str] = (),
) -> Network:
    """The model of these CSV files or sheets. Pictures lie in the folder `home`, if there is one.

    `currencies` are those that a workbook shows its numbers with. One that the cells spell out comes first.
    """
    if lists := list(filter(is_option_list, sheets)):
        report = Report(whole, list(map(_source_of, sheets)))
        catalogue = _Catalogue(whole, report, home)
        with suppress(TooManyErrors):
            catalogue.read(lists, sheets)
        report.raise_errors()
        with whole.placing_errors():
            return catalogue.network(name, currencies)
    covers = [each for each in sheets if isinstance(each, Grid) and is_readme(each)]
    return read_tables([each for each in sheets if each not in covers], whole, name)


def is_option_list(sheet: Source | Grid) -> bool:
    return _key_row(sheet) is not None if isinstance(sheet, Grid) else has_header(sheet, KEY_COLUMNS)


def _key_row(grid: Grid) -> int | None:
    return next((row for row, cells in grid.head() if {*map(folded, cells.values())} >= {*KEY_COLUMNS}), None)


def _heads_charges(cells: Mapping[int, str]) -> bool:
    return {charge_column(text[:100]) for text in cells.values()} >= {"charge", "amount"}


def _source_of(sheet: Source | Grid) -> Source:
    return sheet.source if isinstance(sheet, Grid) else sheet


class _Catalogue:
    def __init__(self, whole: Source, report: Report, home: Path | None) -> None:
        self._whole = whole
        self._report = report
        self._draft = Draft(whole)
        self._amounts = AmountReader(report)
        self._options = OptionList(self._draft, self._amounts, home)
        self._captions = Captions(self._options)
        self._copies = Copies()
        self._costs: list[CostTable | Charge] = []

    def read(self, lists: list[Source | Grid], sheets: Sequence[Source | Grid]) -> None:
        options = self._options
        # If the first declares options that are named "option" and "value", the others are tables.
        grids = {each: self._grid(each, lambda text: folded(text) in COLUMNS) for each in lists}
        rest = [each for each in sheets if each not in grids]
        pages = {
            sheet: Page(grid, top, self._report)
            for sheet, grid in grids.items()
            if grid and (top := _key_row(grid)) is not None
        }
        options.afford(pages.values())
        mentions = Mentions(rest)
        for sheet, page in pages.items():
            if None not in map(options.find, KEY_COLUMNS):
                rest.append(sheet)
            else:
                options.read(page, mentions)
        if not options.entries:
            if not len(self._report):
                self._report.error(_source_of(lists[0]), -1, 0, "the option list has a header but no option.")
            return
        options.doubt_sizes()
        for sheet in rest:
            if grid := self._grid(sheet, self._is_heading):
                with self._report.at(grid.source):
                    self._read_sheet(grid)
        # A formula that has an error may not have got as far as its attributes.
        options.attributes.warn_of_unread(mentions if len(self._report) else None)

    def network(self, name: str, currencies: Collection[str]) -> Network:
        if self._amounts.has_prices:
            self._amounts.doubt_formats(self._whole, currencies)
        entries = self._options.entries.values()
        for entry in entries:
            self._draft.declare(entry.name, tuple(entry.values))
        self._draft.assumptions += self._report.assumptions
        options = (entry.option(self._options.attributes) for entry in entries)
        network = with_options(self._draft.network(name), options)
        if not self._amounts.has_prices:
            return network
        own = [CostTable(entry.name, entry.prices) for entry in entries if entry.prices]
        shown = min(currencies) if len(currencies) == 1 else ""
        return network.with_prices([*own, *self._costs], currency=self._amounts.currency or shown)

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
        is_further = (
            is_price_column(text) or folded(text) == "message" or charge_column(text[:100]) is not None
        )
        return is_further or self._starts_a_sheet(text)

    def _starts_a_sheet(self, text: str) -> bool:
        options = self._options
        return options.find(text) is not None or folded(text) == "rule" or bool(corner_in(text, options))

    def _read_sheet(self, grid: Grid) -> None:
        options = self._options
        if (top := self._header_row(grid)) is None:
            pass_over(grid, options, self._report)
            return
        if refuse_mistyped_list(grid, top, options, self._report):
            return
        page = Page(grid, top, self._report)
        corners = [column for column, text in page.header.items() if corner_in(text, options)]
        if corners:
            self._read_matrix(page, corners[0])
        elif self._holds_charges(page):
            self._copies.add(page, ["charge", "amount"])
            self._costs += read_charges(
                page, options, self._parser, self._draft, self._amounts, self._charge_doubts
            )
        elif self._holds_rules(page):
            self._copies.add(page, ["rule"])
            read_rules(page, self._parser, self._draft)
        else:
            self._read_table(page)

    def _read_matrix(self, page: Page, corner: int) -> None:
        self._copies.add(page, map(folded, corner_in(page.header[corner], self._options) or ()))
        if costs := read_matrix(page, corner, self._options, self._draft, self._amounts):
            self._costs += costs
            doubt_rates(page, corner, page.captions)
            self._captions.doubt(page, costs, is_matrix=True)

    def _read_table(self, page: Page) -> None:
        names = [folded(text) for text in page.header.values() if self._options.find(text) is not None]
        self._copies.add(page, names)
        if costs := TableReader(page, self._options, self._draft, self._amounts).read():
            self._costs += costs
            self._captions.doubt(page, costs, is_matrix=False)

    def _holds_charges(self, page: Page) -> bool:
        """Options may be named "charge" or "amount". A sheet that reads as a table of options stays one."""
        if not _heads_charges(page.header):
            return False
        columns = {
            at: values for at, text in page.header.items() if (values := self._options.find(text)) is not None
        }
        if any(charge_column(page.header[column]) is None for column in columns):
            return False
        cells = [(values, text) for column, values in columns.items() for text in page.cells(column)]
        has_others = len(columns) < sum(charge_column(text) is not None for text in page.header.values())
        return not columns or (has_others and not all(values.is_readable(text) for values, text in cells))

    def _holds_rules(self, page: Page) -> bool:
        """An option may be named "rule". Then only a message beside it makes a sheet one of rules."""
        names = set(map(folded, page.header.values()))
        if self._options.find("rule") is None:
            return "rule" in names
        return names == {"rule", "message"} and self._options.find("message") is None

    def _header_row(self, grid: Grid) -> int | None:
        """The first row that names an option or a rule, unless it is a title such as "Frame" above the header."""
        head = list(grid.head())
        for row, cells in head[:_MOST_TITLES]:
            if _heads_charges(cells):
                return row
            if len(cells) > 1 and any(map(self._starts_a_sheet, cells.values())):
                break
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

    @cached_property
    def _parser(self) -> ConditionParser:
        return ConditionParser(self._bare_network, self._options.attributes)

    @cached_property
    def _charge_doubts(self) -> ChargeDoubts:
        return ChargeDoubts(self._parser.tabulator)

    @cached_property
    def _bare_network(self) -> Network:
        """The options with no constraint. One whose values all had errors gets a stand-in."""
        return Network({entry.name: tuple(entry.values) or (0,) for entry in self._options.entries.values()})
