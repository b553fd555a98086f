"""Whether a catalogue that has been written reads back as it was meant."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

from viadom.formats.sheets.writer.agreement import Agreement
from viadom.formats.sheets.writer.attributes import attribute_columns
from viadom.formats.sheets.writer.blocks import Block
from viadom.formats.sheets.writer.charges import PLACES
from viadom.formats.sheets.writer.contents import Catalogue
from viadom.formats.sheets.writer.ranges import BoxReader
from viadom.models.charges import Charge, charge_in_units
from viadom.models.constraints import ANY, Table
from viadom.models.expressions import Expression, Predicate, structure
from viadom.models.network import Network
from viadom.models.options import Option
from viadom.models.prices import Prices, Row


def difference(meant: Catalogue, read: Network) -> str | None:
    """What differs, in a few words."""
    columns = set(attribute_columns(read.options))
    for option, found in zip(meant.options, read.options):
        if _shown(option, columns) != _shown(found, columns):
            return f"the option {option.name!r}"
    if len(meant.options) != len(read.options):
        return "the option list"
    comparison = _Comparison(meant, read)
    checks = {
        "the tables": comparison.has_the_tables,
        "the forbidden rows": comparison.has_the_bans,
        "the tables of ranges": comparison.has_the_ranges,
        "the rules": comparison.has_the_rules,
        "the prices": comparison.has_the_prices,
        "the charges": comparison.has_the_charges,
    }
    return next((part for part, is_kept in checks.items() if not is_kept()), None)


def unread_attributes(meant: Catalogue, read: Network) -> list[str]:
    columns = attribute_columns(read.options)
    return [name for name in attribute_columns(meant.options) if name not in columns]


class _Comparison:
    """Of a catalogue and a network that have the same options."""

    def __init__(self, meant: Catalogue, read: Network) -> None:
        self._meant = meant
        self._domains = read.domains
        self._prices = read.prices or Prices()
        self._tables = [each for each in read.constraints if isinstance(each, Table)]
        self._reader = BoxReader({name: dict(zip(domain, domain)) for name, domain in read.domains.items()})
        self._boxes = {
            each: self._reader.of_constraint(each) for each in read.constraints if isinstance(each, Predicate)
        }

    def has_the_tables(self) -> bool:
        allowed = {
            each.name: (each.columns, set(each.relation)) for each in self._tables if not each.forbidden
        }
        return allowed == {each.sheet: (each.columns, set(each.rows)) for each in self._meant.tables}

    def has_the_bans(self) -> bool:
        bans = _nogoods((each.columns, each.relation) for each in self._tables if each.forbidden)
        return bans == _nogoods((each.columns, each.rows) for each in self._meant.bans)

    def has_the_ranges(self) -> bool:
        """An allowed row belongs to its sheet. A forbidden one means the same in any."""
        found = {
            (None if boxes.is_forbidden else constraint.name, self._box(boxes.columns, block))
            for constraint, boxes in self._boxes.items()
            if boxes is not None
            for block in boxes.blocks
        }
        return found == {
            (None if table.is_forbidden else table.sheet, self._box(table.columns, row.cells))
            for table in self._meant.range_tables
            for row in table.rows
        }

    def has_the_rules(self) -> bool:
        rules = [structure(each.expression) for each, boxes in self._boxes.items() if boxes is None]
        return rules == [structure(each.condition) for each in self._meant.rules]

    def has_the_prices(self) -> bool:
        costs = Counter((each.variables, *row) for each in self._prices.tables for row in each.rows if row[1])
        due = Counter[Hashable](
            ((name,), (value,), price) for (name, value), price in (self._meant.prices or {}).items()
        )
        due.update(
            (each.columns, row, price)
            for each in self._meant.tables
            for row, price in each.rows.items()
            if price
        )
        return costs == due

    def has_the_charges(self) -> bool:
        """Both those of the sheet of charges and those that tables of ranges give."""
        listed = []
        of_ranges = set()
        for charge in self._prices.charges:
            boxes = self._reader.of_condition(charge.when)
            if boxes is None or isinstance(charge.amount, Expression):
                listed.append(charge)
            else:
                of_ranges |= {
                    (charge.label, charge.amount, self._box(boxes.columns, each)) for each in boxes.blocks
                }
        due = {
            (table.sheet, row.price, self._box(table.columns, row.cells))
            for table in self._meant.range_tables
            for row in table.rows
            if row.price
        }
        agreement = Agreement(self._domains, self._domains)
        return (
            of_ranges == due
            and len(listed) == len(self._meant.charges)
            and all(_are_alike(row.charge, each, agreement) for row, each in zip(self._meant.charges, listed))
        )

    def _box(self, columns: Sequence[str], block: Block) -> Hashable:
        cells = zip(columns, self._reader.with_any(columns, block))
        return frozenset((name, frozenset(cell)) for name, cell in cells if cell != (ANY,))


def _are_alike(meant: Charge, read: Charge, agreement: Agreement) -> bool:
    if (meant.label, meant.sku, structure(meant.when)) != (read.label, read.sku, structure(read.when)):
        return False
    return agreement.is_certain(charge_in_units(meant, PLACES), charge_in_units(read, PLACES))


def _shown(option: Option, columns: set[str]) -> object:
    """A picture may be a copy in another place. Only the attributes in these `columns` are read."""
    choices = [
        (
            (each.value, each.label, each.description, each.image is None, each.sku, each.each),
            {name: cell for name, cell in each.attributes if name in columns},
        )
        for each in option.choices
    ]
    return replace(option, choices=()), choices


def _nogoods(tables: Iterable[tuple[Sequence[str], Iterable[Row]]]) -> set[Hashable]:
    return {
        frozenset(pair for pair in zip(columns, row) if pair[1] is not ANY)
        for columns, rows in tables
        for row in rows
    }
