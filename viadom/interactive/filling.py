"""The two ways in which the page, and a file that it saves, fill in what is open."""

from collections.abc import Mapping
from typing import Protocol

from viadom.formats.orders.saved import Way
from viadom.models.network import Network
from viadom.models.values import Value


class Completer(Protocol):
    """What is needed of a `Configurator`."""

    @property
    def network(self) -> Network: ...

    def complete(self, near: Mapping[str, Value] | None = None) -> dict[str, Value]: ...

    def cheapest(self, near: Mapping[str, Value] | None = None) -> dict[str, Value]: ...


def defaults_of(network: Network) -> dict[str, Value]:
    return {option.name: option.default for option in network.options if option.default is not None}


def completed(configurator: Completer, way: Way) -> dict[str, Value]:
    """Among the cheapest products too, the defaults break ties. Without prices, every product is a cheapest."""
    network = configurator.network
    if way == "cheapest" and network.prices is not None:
        return configurator.cheapest(defaults_of(network))
    return configurator.complete(defaults_of(network))
