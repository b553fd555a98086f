"""Prices as an attribute of a feature model, which is charged for each feature that is selected."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Context, Decimal

import numpy as np

from viadom.errors import FormatError, InputError, shortened, unknown_name
from viadom.formats.features.units import unit_of
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import distinct_names
from viadom.models.features import Attribute, Feature, features_in
from viadom.models.money import Money, as_money, from_units, in_units, places_of
from viadom.models.prices import CostTable, Prices

#: The name of the attribute that is written, unless it is taken.
USUAL_NAME = "price"
#: A double holds 15 digits faithfully, so a number with more was printed from one, noise and all.
_FAITHFUL_DIGITS = 15
#: A few additions of doubles spoil one digit more.
_WITHOUT_NOISE = Context(prec=_FAITHFUL_DIGITS - 1)


def attribute_prices(root: Feature | None, attribute: str, model: Source) -> Prices:
    if root is None:
        raise FormatError(
            f"it is not a feature model, so it has no attribute {attribute!r}. Give it a price file instead."
        )
    known = _by_attribute(root)
    if not known:
        raise FormatError(f"no feature has the attribute {attribute!r}, or any other with a value.")
    if attribute not in known:
        raise unknown_name("attribute", attribute, known)
    for name, values in known.items():
        if name != attribute and name.strip().casefold() == attribute.strip().casefold():
            feature = next(iter(values))
            model.warn(f"{feature!r} has the attribute {name!r}, not {attribute!r}. That is not charged.")
    if len(units := sorted({*map(unit_of, known[attribute].values())} - {""})) > 1:
        raise FormatError(f"{attribute!r} is given in {' and in '.join(units)}. Use one unit throughout.")
    amounts = _amounts(attribute, known[attribute])
    tables = (CostTable(feature, {1: amount}) for feature, amount in amounts.items())
    return Prices(tuple(tables), currency="".join(units))


def amounts_by_feature(prices: Prices, root: Feature) -> dict[str, Money] | None:
    """What selecting each feature adds; the root has what every product costs. `None` if that cannot say all."""
    features, places = {each.name for each in features_in(root)}, prices.places
    units = Counter({root.name: in_units(prices.base, places)})
    for each in prices.tables + prices.charges:
        name, *others = each.variables or [root.name]
        if others or name not in features:
            return None
        without, selected = (in_units(each.cost_of({name: value}), places) for value in (0, 1))
        units[root.name] += without
        units[name] += selected - without
    return {name: from_units(amount, places) for name, amount in units.items() if amount}


def with_price_attribute(root: Feature, amounts: Mapping[str, Money]) -> tuple[Feature, str | None]:
    """A tree in which some attribute holds the `amounts`, and its name if it had to be added."""
    known = _by_attribute(root)
    for name, values in known.items():
        with suppress(FormatError):
            if _amounts(name, values) == amounts:
                return root, None
    name = distinct_names([*known, USUAL_NAME])[-1]
    amounts, priced = {root.name: 0, **amounts}, dict[str, Feature]()
    for feature in reversed(list(features_in(root))):
        groups = (
            replace(each, features=tuple(priced[x.name] for x in each.features)) for each in feature.groups
        )
        price = {name: amounts[feature.name]} if feature.name in amounts else {}
        priced[feature.name] = replace(
            feature, groups=tuple(groups), attributes={**feature.attributes, **price}
        )
    return priced[root.name], name


def _by_attribute(root: Feature) -> dict[str, dict[str, Attribute]]:
    """Each attribute's value for each feature that has it. A nested one goes by a name such as "cost.net"."""
    known: dict[str, dict[str, Attribute]] = {}
    for feature in features_in(root):
        attributes = list(feature.attributes.items())
        for name, value in attributes:
            known.setdefault(name, {}).setdefault(feature.name, value)
            if isinstance(value, Mapping):
                attributes += [(f"{name}.{key}", inner) for key, inner in value.items()]
    return known


def _amounts(attribute: str, values: Mapping[str, Attribute]) -> dict[str, Money]:
    """Those that are not 0."""
    amounts = {name: _amount(value, f"the {attribute} of {name!r}") for name, value in values.items()}
    return {name: amount for name, amount in amounts.items() if amount}


def _amount(value: Attribute, what: str) -> Money:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        shown = str(value).lower() if isinstance(value, bool) else shortened(repr(value), 60)
        raise FormatError(f"{what} is {shown}, not a number. Write it as 1200 or 12.50, with no quotes.")
    try:
        return as_money(value if isinstance(value, int) else _denoised(value))
    except InputError as error:
        raise FormatError(f"{what}: {error}") from None


def _denoised(number: Decimal) -> Decimal:
    """19.99 for 19.989999999999998, or for 19.989999771118164, as binary floating point prints it."""
    if len(number.as_tuple().digits) <= _FAITHFUL_DIGITS or not 1e-9 < abs(number) < 1e9:
        return number
    if places_of(rounded := _WITHOUT_NOISE.plus(number)) <= 4:
        return rounded
    single = np.float32(float(number))
    return Decimal(str(single)) if float(single) == float(number) else rounded
