"""Structs of arrays, which kernels take as one pointer.

A kernel reads the arrays as bare pointers: no reference counts, no bounds checks, no `len`. To Python a struct
is an ordinary object, so with NUMBA_DISABLE_JIT=1 the same kernels run with NumPy's bounds checks.
"""

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar, TypeAlias, dataclass_transform

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Shorts: TypeAlias = NDArray[np.int32]
Bytes: TypeAlias = NDArray[np.uint8]
Flags: TypeAlias = NDArray[np.bool_]

DTYPES: dict[Any, np.dtype[Any]] = {
    Ints: np.dtype(np.int64),
    Shorts: np.dtype(np.int32),
    Bytes: np.dtype(np.uint8),
    Flags: np.dtype(np.bool_),
}


def per(unit: str) -> Any:
    """As the default of an array: it starts as zeros, one for each `unit` in the struct's `lengths`."""
    return unit


@dataclass_transform(kw_only_default=True)
class _Fields:
    pass


class Struct(_Fields):
    """Annotate each field as `int`, an array or another struct. Kernels can assign to an `int`."""

    #: The annotation of each field, in the order of their words.
    fields: ClassVar[dict[str, Any]] = {}
    lengths: Mapping[str, Any] | None = None
    _defaults: ClassVar[dict[str, Any]] = {}
    _plan: ClassVar[tuple[list[int], list[tuple[int, str, int]], dict[str, tuple[int, Any]], set[str]]]

    def __init_subclass__(cls, parts: dict[str, type["Struct"]] | None = None) -> None:
        """A struct has the fields of its base, its own, and then the `parts`, which may be left out."""
        own = inspect.get_annotations(cls, eval_str=True)
        cls.fields = cls.fields | own | (parts or {})
        cls._defaults = cls._defaults | {name: vars(cls)[name] for name in own if name in vars(cls)}
        cls._defaults |= dict.fromkeys(parts or (), 0)
        words, scratch, slots = [], [], {}
        for slot, (name, kind) in enumerate(cls.fields.items()):
            default, slots[name] = cls._defaults.get(name, 0), (slot, DTYPES.get(kind, kind is int or None))
            words.append(0 if isinstance(default, str) else default)
            scratch += [(slot, default, DTYPES[kind].itemsize)] if isinstance(default, str) else []
            setattr(cls, name, _integer(slot) if kind is int else _reference(name, slot, DTYPES.get(kind)))
        cls._plan = words, scratch, slots, cls.fields.keys() - cls._defaults.keys()

    def __init__(self, *, lengths: Mapping[str, Any] | None = None, **given: Any) -> None:
        """The words and all arrays that start as zeros are one allocation, since a small network needs a hundred."""
        defaults, scratch, slots, required = self._plan
        if not given.keys() >= required:
            raise TypeError(f"{type(self).__name__} needs {sorted(required - given.keys())}.")
        words, size, self.lengths, self._held = defaults.copy(), len(defaults), lengths, given
        for slot, unit, width in scratch:
            words[slot] = 8 * size
            size += (lengths[unit] * width + 7) >> 3  # type: ignore[index]
        self._arena = np.zeros(size, np.int64)
        #: What ctypes passes for it.
        self._as_parameter_ = address = self._arena.ctypes.data
        for slot, _, _ in scratch:
            words[slot] += address
        for name, value in given.items():
            slot, dtype = slots[name]
            if dtype is True:
                words[slot] = value
            elif dtype is None:
                words[slot] = value._as_parameter_
            else:
                array = given[name] = np.ascontiguousarray(value, dtype)
                words[slot] = array.ctypes.data
        self._arena[: len(words)] = words
        self._words = self._arena.data


def _integer(slot: int) -> property:
    def write(struct: Struct, value: Any) -> None:
        struct._words[slot] = int(value)

    return property(lambda struct: struct._words[slot], write)


def _reference(name: str, slot: int, dtype: np.dtype[Any] | None) -> property:
    def read(struct: Struct) -> Any:
        if name not in struct._held:
            start = struct._words[slot] - struct._as_parameter_
            length = (struct.lengths or {})[struct._defaults[name]]
            struct._held[name] = np.frombuffer(struct._arena, dtype, length, start)
        return struct._held[name]

    def write(struct: Struct, value: Any) -> None:
        value = struct._held[name] = value if dtype is None else np.ascontiguousarray(value, dtype)
        struct._words[slot] = value._as_parameter_ if dtype is None else value.ctypes.data

    return property(read, write)
