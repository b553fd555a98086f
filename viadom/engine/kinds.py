"""The one table of the kinds of propagator, and the kernels that hand a call to the right one."""

from collections.abc import Callable
from typing import Any

from viadom.engine.options import Options
from viadom.engine.propagators import all_different, bit_matrix, compact_table, linear_sum, subset_sum
from viadom.engine.slots import Primitive
from viadom.engine.state import State
from viadom.runtime.kernels import generated

#: A primitive goes to the first kind that takes it.
KINDS = (bit_matrix.KIND, compact_table.KIND, subset_sum.KIND, linear_sum.KIND, all_different.KIND)


class FullState(State, parts={kind.arrays.__name__: kind.arrays for kind in KINDS}):
    """The state, with the arrays of each kind under the name of their class."""


def kind_of(primitive: Primitive, sizes: list[int], options: Options) -> int:
    """The place in `KINDS` of the kind that propagates it, given the sizes of all domains."""
    for number, kind in enumerate(KINDS):
        if type(primitive) is not kind.primitive:
            continue
        if kind.suits is None or kind.suits(primitive, sizes, options):
            return number
    raise TypeError(f"No kind of propagator takes this {type(primitive).__name__}.")


def _dispatch(operation: str, arguments: str) -> Callable[..., Any]:
    """Numba cannot call a kernel out of a table, so the chain of tests that it needs is written from the table.

    For the field "filter" of `Kind`, the result begins:

        def filter(state, propagator):
            kind = state.propagators.kind[propagator]
            if kind == 0: return kernel0(state, state.Matrices, propagator)
    """
    lines = [f"def {operation}(state, {arguments}):", "    kind = state.propagators.kind[propagator]"]
    namespace = {}
    for number, kind in enumerate(KINDS):
        function = getattr(kind, operation)
        if function is not None:
            namespace[f"kernel{number}"] = function
            call = f"kernel{number}(state, state.{kind.arrays.__name__}, {arguments})"
            lines.append(f"    if kind == {number}: return {call}")
    # A kernel cannot raise, so it leaves a mark for `runner.py`.
    lines += ["    state.faulty = True", "    state.halted = True", "    return False"]
    return generated("\n".join(lines), namespace)


filter_domains = _dispatch("filter", "propagator")
react = _dispatch("react", "propagator, variable")
mend = _dispatch("mend", "propagator, smallest")
conflict_with = _dispatch("conflict", "propagator, slot, value")
