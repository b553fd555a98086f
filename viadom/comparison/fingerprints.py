"""A digest of the content of a network, a level or an oracle, which is the same in every process.

A pickle would not do: it names a function without its code, and lists a set in any order.
"""

from __future__ import annotations

import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from viadom.models.builders.paths import Automaton
from viadom.models.constraints import Clause
from viadom.models.expressions import Predicate
from viadom.models.network import Network
from viadom.oracles.mac import MacOracle

#: Code in these folders is known by its name. Any other is the user's, and is read.
_LIBRARIES = (*map(sysconfig.get_path, ["stdlib", "purelib", "platlib"]), str(Path(__file__).parents[1]))
#: A class that has moved keeps the name that version 1 of the journal knows it by.
_RELEASED_HOMES: dict[object, str] = {
    Predicate: "viadom.models.constraints",
    Automaton: "viadom.models.catalogue",
    MacOracle: "viadom.oracles.mac.oracle",
}
#: So does all that is in a module, or a package, that has moved.
_RELEASED_MODULES = {
    "viadom.models.base": "viadom.models.constraints",
    "viadom.models.builders": "viadom.models.catalogue",
    "viadom.formats.files": "viadom.formats",
    "viadom.formats.sheets.csv.sheets": "viadom.formats.csv.sheets",
    "viadom.formats.sheets.headers": "viadom.formats.csv.sheets",
    "viadom.formats.sheets.reading": "viadom.formats.csv.sheets",
}
_NOT_CODE = (
    "__dict__",
    "__weakref__",
    "__doc__",
    "__module__",
    "__firstlineno__",
    "__slotnames__",
    "_abc_impl",
    "is_trusted",
    "offers_shortcuts",
)


def fingerprint(thing: object) -> str:
    return _Reader().digest(thing)


def home_of(thing: type | FunctionType) -> str:
    """The module by which journals know a class or a function of a library."""
    if thing in _RELEASED_HOMES:
        return _RELEASED_HOMES[thing]
    module = thing.__module__
    for present, released in _RELEASED_MODULES.items():
        if module == present or module.startswith(f"{present}."):
            return released + module.removeprefix(present)
    return module


class _Reader:
    def __init__(self) -> None:
        # Each thing is kept beside its digest, so that its address is not used again.
        self._known: dict[int, tuple[object, str]] = {}

    def digest(self, thing: Any) -> str:
        if thing is None or isinstance(thing, int | float | str):
            return repr(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "a cycle"
            content = (
                thing if isinstance(thing, bytes) else ",".join(map(self.digest, self._parts(thing))).encode()
            )
            self._known[id(thing)] = thing, hashlib.sha256(content).hexdigest()[:32]
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> Any:
        match thing:
            case Clause():
                return ["clause", repr(thing.literals)]
            case tuple() | list():
                return thing
            case set() | frozenset():
                return sorted(map(self.digest, thing))
            case dict():
                return thing.items()
            case Network():
                return [dict(thing.domains), thing.constraints]
            case np.ndarray():
                return [thing.shape, thing.dtype.str, thing.tobytes()]
        return _parts_of_code(thing)


def _parts_of_code(thing: Any) -> list[object]:
    match thing:
        case CodeType():
            return [thing.co_code, thing.co_consts, thing.co_names]
        case FunctionType():
            enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
            if _is_library(thing.__module__):
                return [home_of(thing), thing.__qualname__, enclosed]
            used = {name: thing.__globals__.get(name) for name in _names_in(thing.__code__)}
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, enclosed, used]
        case type() if _is_library(thing.__module__):
            return [home_of(thing), thing.__qualname__]
        case type():
            return [
                thing.__bases__,
                {name: part for name, part in vars(thing).items() if name not in _NOT_CODE},
            ]
        case ModuleType():
            return [thing.__name__ if _is_library(thing.__name__) else _source_of(thing)]
        case property():
            return [thing.fget]
        case cached_property():
            return [thing.func]
        case classmethod() | staticmethod():
            return [thing.__func__]
    try:
        reduced = thing.__reduce_ex__(4)
    except Exception:
        return [type(thing)]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_library(module: str | None) -> bool:
    if (module or "").partition(".")[0] in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(module or ""), "__file__", None)
    return module != "__main__" and file is not None and any(map(Path(file).is_relative_to, _LIBRARIES))


def _source_of(module: ModuleType) -> bytes | str:
    try:
        return Path(module.__file__ or "").read_bytes()
    except (AttributeError, OSError):
        return module.__name__
