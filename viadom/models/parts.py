"""The parts list of a product."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from viadom.models.money import Money, as_money, from_units, in_units
from viadom.models.options import Choice, Option
from viadom.models.prices import CostTable, Prices
from viadom.models.values import Value


@dataclass(frozen=True)
class Part:
    """One line of a parts list."""

    #: The article number, or "".
    sku: str
    label: str
    #: 1, or the value of an option with a price for each.
    quantity: Money
    #: For the whole quantity.
    amount: Money
    #: Those whose values call for it. There are none for the base price.
    variables: tuple[str, ...] = ()


def parts_list(prices: Prices, options: Iterable[Option], product: Mapping[str, Value]) -> tuple[Part, ...]:
    """The base price, the values, the combinations, and the charges. A line needs an amount or an article number."""
    described = {option.name: option for option in options}
    own = dict.fromkeys(product, 0)
    combinations = []
    for table in prices.tables:
        if len(table.variables) == 1:
            own[table.variables[0]] += in_units(table.cost_of(product), prices.places)
        else:
            combinations.append(table)

    lines = _Lines(prices.places)
    lines.add("", "Base price", prices.base, ())
    for name, value in product.items():
        option = described.get(name, Option(name, ()))
        choice = _choice(option, value)
        amount = from_units(own[name], prices.places)
        if choice.each is None:
            lines.add(choice.sku, _label(option, choice), amount, (name,))
        else:
            lines.add(choice.sku, option.label or name, amount, (name,), as_money(value))
    for table in combinations:
        lines.add(
            "", _label_of_combination(table, described, product), table.cost_of(product), table.variables
        )
    for charge in prices.charges:
        if charge.applies_to(product):
            lines.add(charge.sku, charge.label, charge.cost_of(product), charge.variables)
    return tuple(lines.parts)


class _Lines:
    def __init__(self, places: int) -> None:
        self._places = places
        self.parts: list[Part] = []

    def add(
        self, sku: str, label: str, amount: Money, variables: tuple[str, ...], quantity: Money = 1
    ) -> None:
        if amount or (sku and quantity):
            # Every amount has the type of the price.
            typed = from_units(in_units(amount, self._places), self._places)
            self.parts.append(Part(sku, label, quantity, typed, variables))


def _choice(option: Option, value: Value) -> Choice:
    return next((choice for choice in option.choices if choice.value == value), Choice(value))


def _label(option: Option, choice: Choice) -> str:
    """A label that a whole range shares does not say which number it is."""
    shown = choice.label or str(choice.value)
    if choice.label and sum(each.label == choice.label for each in option.choices) > 1:
        shown = f"{choice.value} ({choice.label})"
    return f"{option.label or option.name}: {shown}"


def _label_of_combination(
    table: CostTable, options: Mapping[str, Option], product: Mapping[str, Value]
) -> str:
    """Prices by size go by their sheet's name, as they do where the sizes are so many that they become charges."""
    own = [options.get(name, Option(name, ())) for name in table.variables]
    if table.name and any(option.is_range for option in own):
        return table.name
    return ", ".join(_label(option, _choice(option, product[option.name])) for option in own)
