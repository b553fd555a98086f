"""The one table of the kinds of propagator, and the kernels that hand a call to the right one."""

from collections.abc import Callable
from typing import Any

from viadom.engine.options import Options
from viadom.engine.propagators import all_different, bit_matrix, compact_table, linear_sum, subset_sum
from viadom.engine.slots import Primitive
from viadom.engine.state import Engine
from viadom.runtime.kernels import generated

#: A primitive goes to the first kind that takes it.
KINDS = (bit_matrix.KIND, compact_table.KIND, subset_sum.KIND, linear_sum.KIND, all_different.KIND)


class Assembled(Engine, parts={kind.arrays.__name__: kind.arrays for kind in KINDS}):
    """The engine, with the arrays of each kind under the name of their class."""


def kind_of(member: Primitive, sizes: list[int], options: Options) -> int:
    for number, kind in enumerate(KINDS):
        if type(member) is kind.primitive and (kind.suits is None or kind.suits(member, sizes, options)):
            return number
    raise TypeError(f"No kind of propagator takes this {type(member).__name__}.")


def _dispatch(operation: str, arguments: str) -> Callable[..., Any]:
    """Numba cannot call a kernel out of a table, so the chain of tests that it needs is written from the table."""
    lines = [f"def {operation}(engine, {arguments}):", "    kind = engine.propagators.kind[propagator]"]
    kernels = {f"kernel{number}": getattr(kind, operation) for number, kind in enumerate(KINDS)}
    for number, kind in enumerate(KINDS):
        if getattr(kind, operation):
            lines.append(
                f"    if kind == {number}: return kernel{number}(engine, engine.{kind.arrays.__name__}, {arguments})"
            )
    return generated(
        "\n".join([*lines, "    engine.faulty = engine.halted = True", "    return False"]), kernels
    )


filter_domains = _dispatch("filter", "propagator")
react = _dispatch("react", "propagator, variable")
mend = _dispatch("mend", "propagator, smallest")
conflict_with = _dispatch("conflict", "propagator, slot, value")
