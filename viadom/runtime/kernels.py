"""What native code is written with. Kernels are plain Python, which `compiler.py` turns into object code.

Nothing here imports Numba: a process that finds the object code never needs it.
"""

import contextlib
import ctypes
import hashlib
import inspect
import os
from collections.abc import Callable
from functools import update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from viadom.runtime import object_code
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime
from viadom.runtime.structs import DTYPES

_Function = TypeVar("_Function", bound=Callable[..., Any])

IS_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
#: Each kernel, with a digest of its file as that was when it was imported.
_kernels: dict[Callable[..., Any], bytes] = {}
_sources: dict[str, bytes] = {}


def kernel(function: _Function) -> _Function:
    """Compiled as part of each entry point that reaches it."""
    _kernels[function] = _source_digest(function.__code__.co_filename)
    return function


def entry_point(function: _Function) -> _Function:
    """Called from Python, without the GIL. It takes integers, arrays and structs, and gives an integer or `None`."""
    if IS_INTERPRETED:
        return kernel(function)
    library = LIBRARIES.setdefault(
        function.__globals__["__name__"], Library(function.__globals__["__name__"])
    )
    library.entry_points.append(kernel(function))
    kinds = signature(function)
    arrays = [(place, DTYPES[kind]) for place, kind in enumerate(kinds) if kind in DTYPES]
    loaded = library.loaded

    def call(*arguments: Any) -> int:
        if function not in loaded:
            library.load(NEVER)
        if not arrays:
            return loaded[function](*arguments)
        words = list(arguments)
        for place, dtype in arrays:
            if words[place].dtype != dtype or not words[place].flags.c_contiguous:
                raise TypeError(
                    f"Argument {place} of {function.__name__} must be a contiguous array of {dtype}."
                )
            words[place] = words[place].ctypes.data
        return loaded[function](*words)

    return cast(_Function, update_wrapper(call, function))


def signature(function: Callable[..., Any]) -> list[Any]:
    return [
        kind for name, kind in inspect.get_annotations(function, eval_str=True).items() if name != "return"
    ]


class Library:
    """The entry points of one module, which are compiled and loaded together."""

    def __init__(self, module: str) -> None:
        self.module = module
        self.entry_points: list[Callable[..., Any]] = []
        self.loaded: dict[Callable[..., Any], Callable[..., int]] = {}

    def load(self, deadline: Deadline) -> None:
        """May raise `OutOfTime`, if the library has yet to be compiled."""
        if len(self.loaded) < len(self.entry_points):
            addresses = object_code.load(
                self.module, self.digest(), list(map(self.symbol, self.entry_points)), deadline
            )
            for function, address in zip(self.entry_points, addresses):
                words = [ctypes.c_int64] * len(signature(function))
                self.loaded[function] = ctypes.CFUNCTYPE(ctypes.c_int64, *words)(address)

    def symbol(self, function: Callable[..., Any]) -> str:
        return f"{self.module}.{function.__name__}".replace(".", "_")

    def reached(self) -> tuple[list[Callable[..., Any]], dict[str, object]]:
        """Its kernels, and the constants that they read, whichever file defines those."""
        found, constants = list(self.entry_points), dict[str, object]()
        for function in found:
            for name in function.__code__.co_names:
                thing = function.__globals__.get(name)
                if isinstance(thing, int):
                    constants[f"{function.__qualname__}.{name}.{thing}"] = thing
                elif inspect.isfunction(thing) and thing in _kernels and thing not in found:
                    found.append(thing)
        return found, constants

    def digest(self) -> str:
        """Changes whenever the object code may have to."""
        functions, constants = self.reached()
        structs = [kind for function in self.entry_points for kind in signature(function)]
        for struct in structs:
            structs += getattr(struct, "fields", {}).values()
        layouts = [
            (kind.__name__, list(kind.fields)) if hasattr(kind, "fields") else str(DTYPES.get(kind))
            for kind in structs
        ]
        names = sorted((function.__qualname__, _kernels[function]) for function in functions)
        return hashlib.sha256(repr((_TOOLS, names, sorted(constants), layouts)).encode()).hexdigest()


LIBRARIES: dict[str, Library] = {}


def load_libraries(package: str, deadline: Deadline) -> None:
    """Load now, within the `deadline`, what the imported modules of `package` would load at their first call."""
    libraries = [each for module, each in LIBRARIES.items() if module.startswith(package) and not each.loaded]
    for library in libraries:
        # This only starts a compilation, so that all run at once, and all finish even if the caller gives up.
        with contextlib.suppress(OutOfTime):
            library.load(Deadline(0))
    for library in libraries:
        library.load(deadline)


def _source_digest(file: str) -> bytes:
    if file not in _sources:
        try:
            _sources[file] = hashlib.sha256(Path(file).read_bytes()).digest()
        except OSError:
            # With no source to vouch for it, no stored code may be trusted.
            _sources[file] = os.urandom(32)
    return _sources[file]


def generated(source: str, namespace: dict[str, Any]) -> Callable[..., Any]:
    """The kernel that `source` defines."""
    file = f"<kernel {hashlib.sha256(source.encode()).hexdigest()}>"
    _sources[file] = file.encode()
    exec(compile(source, file, "exec"), namespace)
    return kernel(namespace[source.split()[1].partition("(")[0]])


_TOOLS = [
    _source_digest(str(Path(__file__).with_name(name)))
    for name in ("kernels.py", "structs.py", "compiler.py")
]


def one_bit(place: int) -> Any:
    """The word in which only the bit `place % 64` is set."""
    return np.int64(1) << (place & 63)


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set. There must be one."""
    return (int(word) & -int(word)).bit_length() - 1


@kernel
def as_word(constant: int) -> Any:
    """A bare constant has a type of its own, for which the kernel that it is passed to would be compiled again."""
    return np.int64(constant)
