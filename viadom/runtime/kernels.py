"""What compiled code is written with: kernels, entry points, and structs of arrays.

Numba passes a named tuple of arrays by value and counts references to each array at each call,
which costs more than a short kernel does. A `Struct` is passed as one pointer instead, and its
arrays are read as bare pointers: no reference counts, no bounds checks, no `len`. To Python it is an
ordinary object, so with NUMBA_DISABLE_JIT=1 the same kernels run with NumPy's bounds checks.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, TypeAlias, TypeVar, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Shorts: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ARRAYS: dict[Any, tuple[type, Any]] = {
    Ints: (np.int64, types.int64),
    Shorts: (np.int32, types.int32),
    Flags: (np.bool_, types.uint8),
}


def kernel(function: _Function, inline: bool = False) -> _Function:
    """Compiled as part of each entry point that reaches it.

    Each caller has all its callees optimised once more, so a shallow call tree compiles much faster.
    """
    return extending.register_jitable(error_model="numpy", inline="always" if inline else "never")(function)


def entry_point(function: _Function) -> _Function:
    """Called from Python, without the GIL, and cached on disk if a folder is writable."""
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:
        return numba.njit(nogil=True, error_model="numpy")(function)


def one_bit(place: int) -> Any:
    """The word in which only the bit `place % 64` is set."""
    return np.int64(1) << (place & 63)


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set. There must be one."""
    return (int(word) & -int(word)).bit_length() - 1


for _function in (one_bit, lowest_bit):
    extending.type_callable(_function)(lambda context: lambda word: types.int64(types.int64))


@extending.lower_builtin(one_bit, types.int64)
def _shift_one(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    word = arguments[0].type
    return builder.shl(word(1), builder.and_(arguments[0], word(63)))


@extending.lower_builtin(lowest_bit, types.int64)
def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], ir.IntType(1)(1))


@cache
def digest(folder: Path) -> str:
    """Changes whenever a kernel in `folder` may have."""
    sources = [Path(__file__), *sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        super().__init__(name)
        self.fields = fields


@dataclass_transform(kw_only_default=True)
class Struct:
    """Annotate each field as `int`, `Ints`, `Shorts`, `Flags` or another struct. Kernels can assign to an `int`."""

    _numba_type_: ClassVar[_StructType]
    _layout: ClassVar[dict[str, tuple[int, Any]]] = {}
    _defaults: ClassVar[dict[str, int]] = {}

    def __init_subclass__(cls, parts: dict[str, type["Struct"]] | None = None) -> None:
        """A struct has the fields of its base, its own, and then the `parts`."""
        annotations = {name: kind for name, (_, kind) in cls._layout.items()}
        annotations |= inspect.get_annotations(cls) | (parts or {})
        cls._layout = {name: (slot, kind) for slot, (name, kind) in enumerate(annotations.items())}
        cls._defaults = cls._defaults | {name: vars(cls)[name] for name in annotations if name in vars(cls)}
        fields = {}
        for name, (slot, kind) in cls._layout.items():
            if kind is int:
                fields[name] = types.int64
                setattr(cls, name, property(lambda self, slot=slot: self._words[slot]))  # type: ignore[misc]
            else:
                fields[name] = types.CPointer(_ARRAYS[kind][1]) if kind in _ARRAYS else kind._numba_type_
        # Numba's cache misses a change to a callee in another file, but not a change of argument type.
        cls._numba_type_ = _StructType(f"{cls.__name__}_{digest(Path(inspect.getfile(cls)).parent)}", fields)

    def __init__(self, **fields: Any) -> None:
        words = np.zeros(len(self._layout), np.int64)
        vars(self).update(_words=words.data, _address=words.ctypes.data)
        for name in self._layout:
            setattr(self, name, fields[name] if name in fields else self._defaults[name])

    def __setattr__(self, name: str, value: Any) -> None:
        slot, kind = self._layout[name]
        attributes = vars(self)
        if kind is int:
            word = int(value)
        elif isinstance(value, Struct):
            attributes[name], word = value, vars(value)["_address"]
        else:
            array = attributes[name] = np.ascontiguousarray(value, _ARRAYS[kind][0])
            word = array.ctypes.data
        attributes["_words"][slot] = word


def type_of(struct: type[Struct]) -> Any:
    return struct._numba_type_


extending.register_model(_StructType)(extending.models.OpaqueModel)


@extending.unbox(_StructType)
def _unbox(struct: _StructType, value: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(value, "_address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return extending.NativeValue(pointer)


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields.get(name)


def _field(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    word = ir.IntType(64)
    slot = builder.gep(builder.bitcast(pointer, word.as_pointer()), [word(list(struct.fields).index(name))])
    return builder.bitcast(slot, context.get_value_type(struct.fields[name]).as_pointer())


@extending.lower_getattr_generic(_StructType)
def _read(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    value = builder.load(_field(context, builder, struct, pointer, name))
    if struct.fields[name] != types.int64:
        # Only Python changes a pointer, so it need not be read again after each store.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.lower_setattr_generic(_StructType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    value = context.cast(builder, arguments[1], signature.args[1], types.int64)
    builder.store(value, _field(context, builder, signature.args[0], arguments[0], name))
