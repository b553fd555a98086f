"""Oracles by name. A name can carry options after a colon, as in `sat:cadical153` or `mac:dom/ddeg,fvc`."""

from collections.abc import Callable
from importlib import import_module
from typing import TypeAlias

from viadom.errors import InputError, unknown_name
from viadom.models.network import Network
from viadom.oracles.contract import Oracle

#: A name, an `Oracle` subclass or any other function from a network to an oracle, or an oracle itself.
OracleSpec: TypeAlias = str | Callable[[Network], Oracle] | Oracle

_ENTRY_POINTS = "viadom.oracles"
_BUILT_IN = {
    "auto": ("viadom.oracles.auto", "AutoOracle"),
    "mac": ("viadom.oracles.mac", "MacOracle"),
    "sat": ("viadom.oracles.sat.oracle", "SatOracle"),
    "cpsat": ("viadom.oracles.cpsat", "CpSatOracle"),
}


def oracle_names() -> list[str]:
    """The built-in oracles, then those that installed packages offer."""
    from importlib.metadata import entry_points

    return list(dict.fromkeys([*_BUILT_IN, *sorted(entry_points(group=_ENTRY_POINTS).names)]))


def create_oracle(network: Network, spec: OracleSpec = "auto") -> Oracle:
    if isinstance(spec, Oracle):
        return spec if spec.network is network else spec.for_network(network)
    oracle = _by_name(network, spec) if isinstance(spec, str) else spec(network) if callable(spec) else spec
    if not isinstance(oracle, Oracle):
        raise InputError(f"{spec!r} is not an oracle. Give a name, or a subclass of viadom.oracles.Oracle.")
    return oracle


def _by_name(network: Network, spec: str) -> Oracle:
    name, _, options = spec.partition(":")
    if name in _BUILT_IN:
        module, attribute = _BUILT_IN[name]
        back_end = getattr(import_module(module), attribute)
    else:
        from importlib.metadata import entry_points

        offered = entry_points(group=_ENTRY_POINTS)
        if name not in offered.names:
            raise unknown_name("oracle", name, oracle_names())
        back_end = offered[name].load()
    if not options:
        return back_end(network)
    if not hasattr(back_end, "from_options"):
        raise InputError(f"The oracle {name!r} takes no options, but was given {options!r}.")
    return back_end.from_options(network, options)
