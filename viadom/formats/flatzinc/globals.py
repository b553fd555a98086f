"""The global constraints of MiniZinc that viadom has, by their names without "fzn_", and Gecode's for them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from viadom.errors import FormatError
from viadom.formats.flatzinc.builtins import BUILTINS, Items, Signature
from viadom.formats.flatzinc.declarations import Array
from viadom.formats.flatzinc.syntax import IntegerSet
from viadom.models.builders.basic import all_of, any_of, element, maximum, minimum, sum_of
from viadom.models.builders.counting import cardinality, count, n_values
from viadom.models.builders.equality import all_different, all_equal, channel
from viadom.models.builders.ordering import lex, ordered, precedence
from viadom.models.builders.packing import bin_packing, cumulative, no_overlap
from viadom.models.builders.paths import circuit, regular
from viadom.models.constraints import Constraint, Relation, Table
from viadom.models.expressions import Expression, Operand, Variable, applied

Numbers = Sequence[int]
_ORDERS = {"increasing": "<=", "decreasing": ">=", "strictly_increasing": "<", "strictly_decreasing": ">"}
#: `count_geq(x, y, c)` says that c is at least the count.
_COUNTS = {"eq": "eq", "neq": "ne", "geq": "le", "gt": "lt", "leq": "ge", "lt": "gt"}


def _zipped(*arrays: Items) -> list[tuple[Operand, ...]]:
    if len(set(map(len, arrays))) > 1:
        raise FormatError(
            f"the arrays must be of one length, not {', '.join(str(len(each)) for each in arrays)}."
        )
    return list(zip(*arrays))


def _from(first: int, indices: Items) -> list[Operand]:
    """Positions from 0, for `indices` that count from `first`."""
    return [applied("sub", index, first) if first else index for index in indices]


def _table(items: Items, rows: Array) -> Constraint | Expression:
    if not items or len(rows.items) % len(items):
        raise FormatError(f"a table of {len(rows.items)} cells has no rows of {len(items)}.")
    if len(items) not in rows.relations:
        rows.relations[len(items)] = Relation.from_array(
            np.array(rows.items, np.int64).reshape(-1, len(items))
        )
    relation, fitting = rows.relations[len(items)], np.True_
    free = {column: item.name for column, item in enumerate(items) if isinstance(item, Variable)}
    if len(free) == len(items):
        return Table(tuple(free.values()), relation)
    cells = np.array(
        [np.array(values, np.int64)[codes] for values, codes in zip(relation.values, relation.codes)]
    )
    for item, column in zip(items, cells):
        fitting = fitting if isinstance(item, Variable) else fitting & (column == item)
    if not free:
        return all_of([int(fitting.any())])
    return Table(tuple(free.values()), Relation.from_array(cells[list(free)][:, fitting].T))


def _regular(
    items: Items, states: int, symbols: int, targets: Numbers, start: int, finals: Numbers
) -> Expression:
    """State 0 rejects."""
    if min(states, symbols) < 1 or len(targets) != states * symbols:
        raise FormatError(f"{states} states and {symbols} symbols do not fit {len(targets)} transitions.")
    arcs = [(place // symbols + 1, place % symbols + 1, to) for place, to in enumerate(targets) if to]
    return regular(items, arcs, start, finals)


def _circuit(first: int, successors: Items) -> Expression:
    return circuit(_from(first, successors), size=len(successors)) if successors else all_of([])


def _inverse(items: Items, items_from: int, inverse: Items, inverse_from: int) -> Expression:
    if len(items) != len(inverse):
        return any_of([])
    return channel(_from(items_from, items), _from(inverse_from, inverse))


def _lex(order: str, one: Items, other: Items) -> Expression:
    """Of two rows that begin alike, the shorter comes first."""
    if len(one) != len(other):
        order = "<=" if len(one) < len(other) else "<"
    return lex([one[: len(other)], other[: len(one)]], order)


def _precedence(values: Numbers, items: Items) -> Expression:
    if len(set(values)) < len(values):
        raise FormatError("a value cannot precede itself.")
    return precedence(items, values)


def _first_best(
    best_of: Callable[[Items], Expression], items: Items, first: int, index: Operand
) -> Expression:
    best, position = best_of(items), applied("sub", index, first)
    none_before = ((best == item).implies(position <= place) for place, item in enumerate(items))
    return all_of([element(items, position) == best, *none_before])


def _counted(operator: str, items: Items, value: Operand, number: Operand) -> Expression:
    return applied(operator, count(items, value), number)


def _among(number: Operand, items: Items, members: IntegerSet) -> Expression:
    return sum_of(applied("in", item, members) for item in items) == number


def _cardinality(closed: bool, items: Items, values: Items, counts: Items) -> Expression:
    _zipped(values, counts)
    return cardinality(items, zip(values, counts), closed=closed)


def _cardinality_between(
    closed: bool, items: Items, values: Items, lows: Numbers, highs: Numbers
) -> Expression:
    _zipped(values, lows, highs)
    spans = (range(low, high + 1) for low, high in zip(lows, highs))
    return cardinality(items, zip(values, spans), closed=closed)


def _cumulative(starts: Items, lengths: Items, heights: Items, limit: Operand) -> Expression:
    return cumulative(starts, lengths, heights, limit) if _zipped(starts, lengths, heights) else all_of([])


def _disjunctive(strict: bool, starts: Items, lengths: Items) -> Expression:
    apart = no_overlap(starts, lengths, zero_ignored=not strict)
    return all_of([apart, *(applied("ge", length, 0) for length in lengths)])


def _diffn(strict: bool, xs: Items, ys: Items, widths: Items, heights: Items) -> Expression:
    return no_overlap(_zipped(xs, ys), _zipped(widths, heights), zero_ignored=not strict)


def _loads(loads: Items, bins: Items, sizes: Numbers, first: int = 1) -> Expression:
    return bin_packing(_from(first, bins), sizes, loads=loads)


def _knapsack(weights: Items, profits: Items, amounts: Items, weight: Operand, profit: Operand) -> Expression:
    signs = (applied("ge", each, 0) for each in (*amounts, weight, profit))
    return all_of([sum_of(amounts, weights) == weight, sum_of(amounts, profits) == profit, *signs])


def _for_each_type(kind: str) -> dict[str, Signature]:
    row = f"{kind}[]"
    signatures = {
        **{
            f"{name}_{kind}": Signature(row, partial(ordered, order=order)) for name, order in _ORDERS.items()
        },
        f"lex_less_{kind}": Signature(f"{row} {row}", partial(_lex, "<")),
        f"lex_lesseq_{kind}": Signature(f"{row} {row}", partial(_lex, "<=")),
        f"member_{kind}": Signature(f"{row} {kind}", lambda items, value: count(items, value) >= 1),
        f"table_{kind}": Signature(f"{row} rows", _table),
    }
    for name, best in (("maximum", maximum), ("minimum", minimum)):
        signatures |= _best_positions(f"{name}_arg_{kind}", row, partial(_first_best, best))
    return signatures


def _best_positions(name: str, row: str, build: Callable[..., Expression]) -> dict[str, Signature]:
    return {
        name: Signature(f"{row} int", lambda items, index: build(items, 1, index), is_positional=True),
        f"gecode_{name}": Signature(f"{row} int", lambda items, index: build(items, 0, index)),
        f"gecode_{name}_offset": Signature(f"{row} const int", build),
    }


GLOBALS = {
    **_for_each_type("int"),
    **_for_each_type("bool"),
    "all_different_int": Signature("int[]", all_different),
    "alldifferent_except_0": Signature("int[]", partial(all_different, excepting=[0])),
    "alldifferent_except": Signature(
        "int[] values", lambda items, values: all_different(items, excepting=values)
    ),
    "all_equal_int": Signature("int[]", all_equal),
    # MiniZinc 1 had these as global constraints, and the FlatZinc files in public collections date from then.
    "maximum_int": BUILTINS["array_int_maximum"],
    "minimum_int": BUILTINS["array_int_minimum"],
    "nvalue": Signature("int int[]", lambda number, items: n_values(items) == number),
    **{
        f"count_{name}{fixed}": Signature("int[] int int", partial(_counted, operator))
        for name, operator in _COUNTS.items()
        for fixed in ("", "_par")
    },
    "at_least_int": Signature("int int[] int", lambda number, items, value: count(items, value) >= number),
    "at_most_int": Signature("int int[] int", lambda number, items, value: count(items, value) <= number),
    "exactly_int": Signature("int int[] int", lambda number, items, value: count(items, value) == number),
    "among": Signature("int int[] set", _among),
    "global_cardinality": Signature("int[] const[] int[]", partial(_cardinality, False)),
    "global_cardinality_closed": Signature("int[] const[] int[]", partial(_cardinality, True)),
    "global_cardinality_low_up": Signature(
        "int[] const[] const[] const[]", partial(_cardinality_between, False)
    ),
    "global_cardinality_low_up_closed": Signature(
        "int[] const[] const[] const[]", partial(_cardinality_between, True)
    ),
    "value_precede_int": Signature(
        "const const int[]", lambda one, other, items: _precedence([one, other], items)
    ),
    "value_precede_chain_int": Signature("const[] int[]", _precedence),
    "regular": Signature("int[] const const const[] const values", _regular),
    "circuit": Signature("int[]", partial(_circuit, 1), is_positional=True),
    "inverse": Signature("int[] int[]", lambda one, other: _inverse(one, 1, other, 1), is_positional=True),
    "cumulative": Signature("int[] int[] int[] int", _cumulative),
    "disjunctive": Signature("int[] int[]", partial(_disjunctive, False)),
    "disjunctive_strict": Signature("int[] int[]", partial(_disjunctive, True)),
    "diffn": Signature("int[] int[] int[] int[]", partial(_diffn, True)),
    "diffn_nonstrict": Signature("int[] int[] int[] int[]", partial(_diffn, False)),
    "bin_packing": Signature(
        "const int[] const[]", lambda most, bins, sizes: bin_packing(bins, sizes, capacity=most)
    ),
    "bin_packing_capa": Signature(
        "const[] int[] const[]",
        lambda most, bins, sizes: bin_packing(_from(1, bins), sizes, capacity=most),
        is_positional=True,
    ),
    "bin_packing_load": Signature("int[] int[] const[]", _loads, is_positional=True),
    "knapsack": Signature("const[] const[] int[] int int", _knapsack),
    "gecode_bin_packing_load": Signature("int[] int[] const[] const", _loads),
    "gecode_circuit": Signature("const int[]", _circuit),
    "gecode_int_pow": BUILTINS["int_pow_fixed"],
    "gecode_nooverlap": Signature(
        "int[] int[] int[] int[]", lambda xs, ws, ys, hs: _diffn(True, xs, ys, ws, hs)
    ),
    "gecode_precede": Signature("int[] const const", lambda items, *values: _precedence(values, items)),
    "inverse_offsets": Signature("int[] const int[] const", _inverse),
}
#: Gecode's library has these with or without "gecode_" before them, according to its version.
_GECODE = {
    **{f"array_{kind}_lt": f"lex_less_{kind}" for kind in ("int", "bool")},
    **{f"array_{kind}_lq": f"lex_lesseq_{kind}" for kind in ("int", "bool")},
    **{"count": "count_eq", "cumulatives": "cumulative"},
    **{name: name for name in ("all_different_int", "inverse_offsets", "regular", "table_int", "table_bool")},
    **{
        name: name
        for name in ("member_int", "member_bool", "global_cardinality", "global_cardinality_closed")
    },
}
GLOBALS |= {prefix + name: GLOBALS[usual] for name, usual in _GECODE.items() for prefix in ("", "gecode_")}
