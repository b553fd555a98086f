"""Gives a model its prices: from a price file beside it, or from an attribute of its features."""

from decimal import Context, Decimal

import numpy as np

from viadom.errors import FormatError, InputError, shortened, unknown_name
from viadom.formats.featureide.units import unit_of
from viadom.formats.limits import Limits
from viadom.formats.source import ZIP_MARKS, Readable, Source, as_source, name_of, read_bytes
from viadom.formats.xcsp2 import FORMAT as XCSP2
from viadom.formats.xcsp2.reader import read_price_file
from viadom.models.features import Attribute, Feature, features_in
from viadom.models.money import Money, as_money, places_of
from viadom.models.network import Network
from viadom.models.prices import CostTable, Prices

#: A double holds 15 digits faithfully, so a number with more was printed from one, noise and all.
_FAITHFUL_DIGITS = 15
#: A few additions of doubles spoil one digit more.
_WITHOUT_NOISE = Context(prec=_FAITHFUL_DIGITS - 1)


def with_prices_from(
    network: Network,
    prices: Readable | None,
    price_attribute: str | None,
    limits: Limits,
    encoding: str | None,
) -> Network:
    model = Source(network.name or "the model", limits)
    if network.prices is not None:
        model.warn("it has prices of its own, and those given are added to them.")
    if price_attribute is not None:
        with model.placing_errors():
            network = network.with_prices(_attribute_prices(network.features, price_attribute, model))
    return network if prices is None else _with_price_file(network, prices, limits, encoding)


def _with_price_file(network: Network, file: Readable, limits: Limits, encoding: str | None) -> Network:
    name, data = name_of(file), read_bytes(file, limits)
    source = Source(name, limits) if data.startswith(ZIP_MARKS) else as_source(data, name, limits, encoding)
    with source.placing_errors():
        if not XCSP2.recognise(source):
            source.line = None
            raise FormatError(
                "this is not a price file, which is a WCSP in XCSP 2.1. "
                "The prices of a catalogue go in a price column of its own sheets."
            )
        return read_price_file(source, network)


def _attribute_prices(root: Feature | None, attribute: str, model: Source) -> Prices:
    if root is None:
        raise FormatError(
            f"it is not a feature model, so it has no attribute {attribute!r}. Give it a price file instead."
        )
    features = list(features_in(root))
    given = {each.name: each.attributes[attribute] for each in features if attribute in each.attributes}
    #: Each attribute, with a feature that has it.
    known = {key: feature.name for feature in features for key in feature.attributes}
    if not known:
        raise FormatError(f"no feature has the attribute {attribute!r}, or any other with a value.")
    if not given:
        raise unknown_name("attribute", attribute, known)
    for key, feature in known.items():
        if key != attribute and key.strip().casefold() == attribute.strip().casefold():
            model.warn(f"{feature!r} has the attribute {key!r}, not {attribute!r}. That is not charged.")
    if len(units := sorted({*map(unit_of, given.values())} - {""})) > 1:
        raise FormatError(f"{attribute!r} is given in {' and in '.join(units)}. Use one unit throughout.")
    amounts = {feature: _amount(value, f"the {attribute} of {feature!r}") for feature, value in given.items()}
    tables = (CostTable(feature, {1: amount}) for feature, amount in amounts.items() if amount)
    return Prices(tuple(tables), currency="".join(units))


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
