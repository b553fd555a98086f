"""Oracles by name. A name can carry options after a colon, as in `sat:cadical153` or `mac:dom/ddeg,fvc`."""

import re
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from viadom.errors import InputError, unknown_name
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, TakesOptions

#: A name, an `Oracle` subclass or any other function from a network to an oracle, or an oracle itself.
OracleSpec: TypeAlias = str | Callable[[Network], Oracle] | Oracle

_ENTRY_POINTS = "viadom.oracles"
_BUILT_IN = {
    "auto": ("viadom.oracles.auto", "AutoOracle"),
    "mac": ("viadom.oracles.mac", "MacOracle"),
    "sat": ("viadom.oracles.sat.oracle", "SatOracle"),
    "cpsat": ("viadom.oracles.cpsat", "CpSatOracle"),
}
_IN_FILE = re.compile(r"(?P<path>.+?\.py)(?::(?P<name>\w+)(?::(?P<options>.*))?)?")


def oracle_names() -> list[str]:
    """The built-in oracles, then those that installed packages offer."""
    from importlib.metadata import entry_points

    return list(dict.fromkeys([*_BUILT_IN, *sorted(entry_points(group=_ENTRY_POINTS).names)]))


def create_oracle(network: Network, spec: OracleSpec = "auto") -> Oracle:
    if isinstance(spec, Oracle):
        return spec if spec.network is network else spec.for_network(network)
    oracle = _named(network, spec) if isinstance(spec, str) else spec(network) if callable(spec) else spec
    if not isinstance(oracle, Oracle):
        shown = name_of(spec) if callable(spec) else repr(spec)
        raise InputError(f"{shown} is not an oracle. Give a name, or a subclass of viadom.oracles.Oracle.")
    if type(oracle).for_network is Oracle.for_network and oracle._recipe is None:
        oracle._recipe = partial(create_oracle, spec=spec)
    return oracle


def by_name(name: str, *, files: bool = False) -> OracleSpec:
    """What to give as `oracle=` for this name. With `files`, `FILE.py:CLASS` runs that file to find one."""
    if name.startswith("auto:"):
        members = [by_name(member, files=files) for member in members_in(name.removeprefix("auto:"))]
        return name if all(isinstance(member, str) for member in members) else racing(*members)
    in_file = _IN_FILE.fullmatch(name)
    if in_file is None or name.partition(":")[0] in oracle_names():
        return name
    if not files:
        raise InputError(f"{name!r} names a file, which only the command line runs. Pass the class itself.")
    if not in_file["name"]:
        raise InputError(f"Say which class of {name} is the oracle, as in {name}:MyOracle.")
    from viadom.runtime.user_code import defined_in

    back_end = defined_in(Path(in_file["path"]), in_file["name"], "class", InputError)
    if isinstance(back_end, type) and not issubclass(back_end, Oracle):
        raise InputError(f"{name} is not a subclass of viadom.Oracle.")
    if missing := sorted(getattr(back_end, "__abstractmethods__", ())):
        raise InputError(f"{name} has no method {missing[0]}.")
    return _with_options(back_end, in_file["name"], in_file["options"])


def racing(*members: OracleSpec) -> OracleSpec:
    """`auto` with these back ends, each a name or a class. It is `auto:mac,sat` for those that have no name."""
    spec = partial(_back_end("auto"), members=members)
    vars(spec)["__name__"] = f"auto:{','.join(map(name_of, members))}"
    return spec


def members_in(options: str) -> list[str]:
    return [member.strip() for member in options.split(",")]


def name_of(spec: Any) -> str:
    """Never a `repr`, which can hold an address."""
    if isinstance(spec, str):
        return spec
    return getattr(spec, "__name__", None) or getattr(
        getattr(spec, "func", 0), "__name__", type(spec).__name__
    )


def _named(network: Network, spec: str) -> Oracle:
    name, _, options = spec.partition(":")
    if name not in _BUILT_IN:
        by_name(spec)  # It refuses a file.
    return _with_options(_back_end(name), name, options)(network)


def _back_end(name: str) -> Any:
    if name in _BUILT_IN:
        module, attribute = _BUILT_IN[name]
        return getattr(import_module(module), attribute)
    from importlib.metadata import entry_points

    offered = entry_points(group=_ENTRY_POINTS)
    if name not in offered.names:
        raise unknown_name("oracle", name, oracle_names())
    return offered[name].load()


def _with_options(back_end: Any, name: str, options: str | None) -> Callable[[Network], Oracle]:
    if not options:
        return back_end
    if not isinstance(back_end, TakesOptions):
        raise InputError(f"The oracle {name!r} takes no options, but was given {options!r}.")

    def create(network: Network) -> Oracle:
        return back_end.from_options(network, options)

    create.__name__ = f"{name}:{options}"
    return create
