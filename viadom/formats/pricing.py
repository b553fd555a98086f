"""Gives a model its prices: from a price file beside it, or from an attribute of its features."""

from viadom.errors import FormatError
from viadom.formats.features.price_attributes import attribute_prices
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import (
    COMPOUND_MARK,
    ZIP_MARKS,
    Readable,
    Source,
    as_source,
    name_of,
    read_bytes,
)
from viadom.formats.xcsp2 import FORMAT as XCSP2
from viadom.formats.xcsp2.reader import read_price_file
from viadom.models.network import Network


def with_prices_from(
    network: Network,
    prices: Readable | None,
    price_attribute: str | None,
    limits: Limits,
    encoding: str | None,
) -> Network:
    model = Source(network.name or "the model", limits)
    has_its_own = network.prices is not None
    if price_attribute is not None:
        with model.placing_errors():
            network = network.with_prices(attribute_prices(network.features, price_attribute, model))
    if prices is not None:
        network = _with_price_file(network, prices, limits, encoding)
    if has_its_own:
        model.warn("it has prices of its own, and those given are added to them.")
    return network


def _with_price_file(network: Network, file: Readable, limits: Limits, encoding: str | None) -> Network:
    name, data = name_of(file), read_bytes(file, limits)
    is_text = not data.startswith((*ZIP_MARKS, COMPOUND_MARK))
    source = as_source(data, name, limits, encoding) if is_text else Source(name, limits)
    with source.placing_errors():
        if not XCSP2.recognise(source):
            source.line = None
            raise FormatError(
                "this is not a price file, which is a WCSP in XCSP 2.1. "
                "The prices of a catalogue go in a price column of its own sheets."
            )
        return read_price_file(source, network)
