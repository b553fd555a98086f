"""Turns the kernels of a module into object code that needs neither Numba nor Python to run."""

import operator
import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import numba
from llvmlite import binding, ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate

from viadom.runtime import object_code
from viadom.runtime.kernels import LIBRARIES, lowest_bit, one_bit, signature
from viadom.runtime.structs import DTYPES

_WORD = ir.IntType(64)
#: What LLVM may turn a loop into. The C library of any process has them.
_PROVIDED = ("llvm.", "memset", "memcpy", "memmove")


def serve(module: str) -> None:
    """The child's side of `object_code`."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    code = compile_library(module)
    name = object_code.file_name(module, LIBRARIES[module].digest())
    object_code.store(name, code)
    with pipe:
        pipe.write(object_code.sealed(name, code))


def compile_library(module: str) -> bytes:
    import_module(module)
    library, machine = LIBRARIES[module], object_code.target_machine()
    for function in library.reached()[0]:
        _register(function)
    whole = binding.parse_assembly("")
    whole.triple, whole.data_layout = machine.triple, str(machine.target_data)
    for function in library.entry_points:
        whole.link_in(_translated(function, library.symbol(function)))
    exported = set(map(library.symbol, library.entry_points))
    for each in (*whole.functions, *whole.global_variables):
        if not (each.is_declaration or each.name in exported):
            each.linkage = "internal"
    for _ in range(2):
        passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=3))
        passes.getModulePassManager().run(whole, passes)
    needed = [each.name for each in (*whole.functions, *whole.global_variables) if each.is_declaration]
    if foreign := [name for name in needed if not name.startswith(_PROVIDED)]:
        raise TypeError(f"A kernel of {module} allocates or raises, and so would need {', '.join(foreign)}.")
    return machine.emit_object(whole)


@cache
def _register(function: Callable[..., Any]) -> None:
    extending.register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)


def _translated(function: Callable[..., Any], symbol: str) -> Any:
    """The function, behind a `symbol` that takes and gives 64-bit words as C does."""
    kinds = tuple(map(_numba_type, signature(function)))
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(kinds, **options)(function)
    module = binding.parse_assembly(compiled.inspect_llvm(kinds))
    result = compiled.overloads[kinds]
    context, returns = result.target_context, result.signature.return_type
    shell = ir.Module()
    outer = ir.Function(shell, ir.FunctionType(_WORD, [_WORD] * len(kinds)), symbol)
    inner, builder = context.declare_function(shell, result.fndesc), ir.IRBuilder(outer.append_basic_block())
    arguments = [
        word if kind == types.int64 else builder.inttoptr(word, context.get_value_type(kind))
        for word, kind in zip(outer.args, kinds)
    ]
    _, value = context.call_conv.call_function(builder, inner, returns, kinds, arguments)
    builder.ret(_WORD(0) if returns == types.none else context.cast(builder, value, returns, types.int64))
    module.link_in(binding.parse_assembly(str(shell)))
    return module


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: Any) -> None:
        super().__init__(f"{struct.__module__}.{struct.__name__}")
        self.fields = {name: _numba_type(kind) for name, kind in struct.fields.items()}


class _ArrayType(types.Type):  # type: ignore[misc]
    """Items are read as 64-bit integers, whatever their width, so that no kernel is compiled once for each."""

    def __init__(self, dtype: Any) -> None:
        super().__init__(f"array of {dtype}")
        self.item = types.uint8 if dtype.kind == "b" else numba.from_dtype(dtype)


@cache
def _numba_type(kind: Any) -> Any:
    return (
        types.int64
        if kind in (int, bool)
        else _ArrayType(DTYPES[kind])
        if kind in DTYPES
        else _StructType(kind)
    )


for _type in (_StructType, _ArrayType):
    extending.register_model(_type)(extending.models.OpaqueModel)
for _function in (one_bit, lowest_bit):
    extending.type_callable(_function)(lambda context: lambda word: types.int64(types.int64))
extending.type_callable(operator.getitem)(
    lambda context: (
        lambda array, place: types.int64(array, types.int64) if isinstance(array, _ArrayType) else None
    )
)
extending.type_callable(operator.setitem)(
    lambda context: (
        lambda array, place, value: (
            types.none(array, types.int64, types.int64) if isinstance(array, _ArrayType) else None
        )
    )
)


@extending.lower_builtin(one_bit, types.int64)
def _shift_one(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.shl(_WORD(1), builder.and_(arguments[0], _WORD(63)))


@extending.lower_builtin(lowest_bit, types.int64)
def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], ir.IntType(1)(1))


def _item(context: Any, builder: Any, array: _ArrayType, pointer: Any, place: Any) -> Any:
    return builder.gep(builder.bitcast(pointer, context.get_value_type(array.item).as_pointer()), [place])


@extending.lower_builtin(operator.getitem, _ArrayType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    return context.cast(
        builder, builder.load(_item(context, builder, array, *arguments)), array.item, types.int64
    )


@extending.lower_builtin(operator.setitem, _ArrayType, types.int64, types.int64)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    array = signature.args[0]
    builder.store(
        context.cast(builder, arguments[2], types.int64, array.item),
        _item(context, builder, array, *arguments[:2]),
    )


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields.get(name)


def _field(context: Any, builder: Any, struct: _StructType, pointer: Any, name: str) -> Any:
    slot = builder.gep(builder.bitcast(pointer, _WORD.as_pointer()), [_WORD(list(struct.fields).index(name))])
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
