"""How a catalogue presents its variables and values to a customer. None of it changes a product or a price."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from viadom.models.money import Money
from viadom.models.values import Value


@dataclass(frozen=True)
class Choice:
    """One value of an option."""

    value: Value
    #: "" where the value speaks for itself.
    label: str = ""
    description: str = ""
    #: A picture's file, which lies in the catalogue's own folder or below it.
    image: Path | None = None
    #: The article number, or "".
    sku: str = ""
    #: If the value is a quantity, the price for each.
    each: Money | None = None
    #: Pairs of a name and a value, for the columns that rules and charges read, as in `glass.weight`.
    attributes: tuple[tuple[str, Value], ...] = ()


@dataclass(frozen=True)
class Option:
    """One variable, as the option list has it."""

    name: str
    #: One for each value, in the order of the domain.
    choices: tuple[Choice, ...]
    label: str = ""
    description: str = ""
    #: The section that it stands in, or "".
    group: str = ""
    default: Value | None = None
    #: Whether its values were given as a range of numbers.
    is_range: bool = False

    def within(self, values: Iterable[Value]) -> "Option":
        """This option with only these of its values."""
        kept = set(values)
        choices = tuple(choice for choice in self.choices if choice.value in kept)
        return replace(self, choices=choices, default=self.default if self.default in kept else None)
