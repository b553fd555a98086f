"""What a catalogue is made of, before it is laid out in sheets."""

from dataclasses import dataclass, field
from typing import NamedTuple

from viadom.formats.sheets.writer.blocks import Block
from viadom.formats.sheets.writer.names import SheetNames
from viadom.models.charges import Charge
from viadom.models.expressions import Expression
from viadom.models.money import Money
from viadom.models.options import Option
from viadom.models.prices import Row
from viadom.models.values import Value


class Allowed(NamedTuple):
    sheet: str
    columns: tuple[str, ...]
    #: Each with its price.
    rows: dict[Row, Money]


class Ban(NamedTuple):
    columns: tuple[str, ...]
    rows: list[Row]
    #: The sheet that it came from, if that is known.
    origin: str
    message: str


class RangeRow(NamedTuple):
    cells: Block
    price: Money = 0
    message: str = ""


class RangeTable(NamedTuple):
    """Its rows stand for so many combinations that neither the writer nor the reader lists them."""

    sheet: str
    columns: tuple[str, ...]
    rows: list[RangeRow]
    is_forbidden: bool = False


class Rule(NamedTuple):
    text: str
    condition: Expression
    message: str


class ChargeRow(NamedTuple):
    #: A formula is text.
    amount: Money | str
    when: str
    #: What the reader makes of the row.
    charge: Charge


@dataclass
class Catalogue:
    options: list[Option] = field(default_factory=list)
    #: The price of each value that has one. `None` if the model has no prices.
    prices: dict[tuple[str, Value], Money] | None = None
    currency: str = ""
    tables: list[Allowed] = field(default_factory=list)
    bans: list[Ban] = field(default_factory=list)
    range_tables: list[RangeTable] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    charges: list[ChargeRow] = field(default_factory=list)
    #: Whether the charges come before the tables of ranges, as they then do in a parts list.
    has_charges_first: bool = False
    names: SheetNames = field(default_factory=SheetNames)
    #: What will not read back as it was.
    losses: list[str] = field(default_factory=list)

    @property
    def domains(self) -> dict[str, tuple[Value, ...]]:
        return {option.name: tuple(choice.value for choice in option.choices) for option in self.options}

    @property
    def ranges(self) -> set[str]:
        """The options whose values are given as ranges."""
        return {option.name for option in self.options if option.is_range}
