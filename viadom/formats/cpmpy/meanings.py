"""What each operator and global of CPMpy means, under CPMpy's name for it, given its translated arguments."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from viadom.models.builders.basic import all_of, element, if_then_else, sum_of
from viadom.models.builders.counting import cardinality, count, n_values
from viadom.models.builders.equality import all_different, all_equal, channel
from viadom.models.builders.ordering import lex, ordered, precedence
from viadom.models.builders.packing import cumulative, no_overlap
from viadom.models.builders.paths import Automaton, circuit
from viadom.models.expressions import Expression, Operand, applied

_Items = Sequence[Any]


def _element_of_array(array: _Items, *indices: Operand) -> Expression:
    """The caller requires each index to lie within its own dimension."""
    shape, items = shape_of(array), array
    for _ in shape[1:]:
        items = [item for row in items for item in row]
    return element(items, sum_of(indices, [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]))


def shape_of(array: Any) -> tuple[int, ...]:
    return (len(array), *shape_of(array[0])) if isinstance(array, tuple) else ()


def _precedence(items: _Items, values: Sequence[int]) -> Expression:
    """A value may be listed twice."""
    return all_of(precedence(items, [a, b]) if a != b else count(items, a) == 0 for a, b in pairwise(values))


def _proper_tasks(
    starts: _Items, lengths: _Items, ends: _Items, present: _Items, *more: _Items
) -> Expression:
    """For each task that is present: no length or height is negative, and it ends when it should, if `ends` has one."""
    rules = [
        (there, applied("ge", amount, 0))
        for amounts in (lengths, *more)
        for there, amount in zip(present, amounts)
        if not (isinstance(amount, int) and amount >= 0)
    ]
    rules += [
        (there, sum_of([a, length]) == b) for there, a, length, b in zip(present, starts, lengths, ends)
    ]
    return all_of(rule if _is_one(there) else applied("imp", there, rule) for there, rule in rules)


def _if_present(present: _Items, amounts: _Items) -> list[Operand]:
    return [
        amount if _is_one(there) else if_then_else(there, amount, 0)
        for there, amount in zip(present, amounts)
    ]


def _is_one(operand: Operand) -> bool:
    return isinstance(operand, int) and operand == 1


def _no_overlap(starts: _Items, lengths: _Items, *rest: _Items) -> Expression:
    ends, present = rest[0] if len(rest) == 2 else (), rest[-1]
    return _proper_tasks(starts, lengths, ends, present) & no_overlap(starts, _if_present(present, lengths))


def _cumulative(starts: _Items, lengths: _Items, *rest: Any) -> Expression:
    ends, (heights, limit, present) = rest[0] if len(rest) == 4 else (), rest[-3:]
    fits = cumulative(starts, lengths, _if_present(present, heights), limit)
    return _proper_tasks(starts, lengths, ends, present, heights) & fits


def _reservoir(times: _Items, changes: _Items, least: int, most: int, present: _Items) -> Expression:
    levels = (
        sum_of((all_of([there, applied("le", time, now)]) for time, there in zip(times, present)), changes)
        for now in times
    )
    return all_of(level.is_in(range(least, most + 1)) for level in levels)


def _with_all_present(optional: Callable[..., Expression]) -> Callable[..., Expression]:
    return lambda starts, *rest: optional(starts, *rest, [1] * len(starts))


def whole_circuit(successors: _Items) -> Expression:
    """CPMpy's circuit leaves no node out."""
    return all_of([circuit(successors), *(applied("ne", each, node) for node, each in enumerate(successors))])


def nested_circuit(successors: _Items) -> Expression:
    """`whole_circuit` with no hidden variable, so that it can be negated: the walk from node 0 closes last."""
    walk = [successors[0]]
    for _ in successors[1:]:
        walk.append(element(successors, walk[-1]))
    return all_of([*(applied("ne", node, 0) for node in walk[:-1]), applied("eq", walk[-1], 0)])


def nested_regular(items: _Items, automaton: Automaton) -> Expression:
    """With no hidden variable: each state is looked up from the last one and the item. 0 is the state of failure."""
    values = list(dict.fromkeys(value for _, value, _ in automaton.transitions))
    states = dict.fromkeys([automaton.start, *(target for _, _, target in automaton.transitions)])
    # A state is numbered by where its row starts. The first entry of a row is for any other value.
    row_of = {state: number * (len(values) + 1) for number, state in enumerate(states, 1)}
    targets = {(state, value): row_of[target] for state, value, target in automaton.transitions}
    steps = [0] * (len(values) + 1)
    for state in states:
        steps += [0, *(targets.get((state, value), 0) for value in values)]
    walk: list[Operand] = [row_of[automaton.start]]
    for item in items:
        column = sum_of((applied("eq", item, value) for value in values), range(1, len(values) + 1))
        walk.append(element(steps, sum_of([walk[-1], column])))
    finals = frozenset(row_of[state] for state in states if state in automaton.finals)
    return all_of([*(applied("ne", state, 0) for state in walk[1:]), applied("in", walk[-1], finals)])


_RENAMED = {
    **{"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"},
    **{"->": "imp", "-": "neg", "sum": "add", "ite": "if"},
    **{
        name: name
        for name in ("and", "or", "not", "xor", "sub", "mul", "div", "mod", "pow", "abs", "min", "max")
    },
}

MEANINGS: dict[str, Callable[..., Expression]] = {
    **{name: partial(applied, operator) for name, operator in _RENAMED.items()},
    "wsum": lambda weights, terms: sum_of(terms, weights),
    "element": element,
    "nd_element": _element_of_array,
    "count": count,
    "among": count,
    "nvalue": lambda *items: n_values(items),
    "nvalue_except": lambda items, value: n_values(items, excepting=[value]),
    "alldifferent": lambda *items: all_different(items),
    "alldifferent_except_n": lambda items, values: all_different(items, excepting=values),
    "alldifferent_except_0": lambda items, values: all_different(items, excepting=values),
    "allequal": lambda *items: all_equal(items),
    "allequal_except_n": lambda items, values: n_values(items, excepting=values) <= 1,
    "inverse": channel,
    "indomain": lambda item, values: applied("in", item, frozenset(values)),
    "precedence": _precedence,
    "gcc": lambda items, values, times, closed: cardinality(items, zip(values, times), closed=closed),
    "increasing": lambda *items: ordered(items, "<="),
    "decreasing": lambda *items: ordered(items, ">="),
    "strictly_increasing": lambda *items: ordered(items, "<"),
    "strictly_decreasing": lambda *items: ordered(items, ">"),
    **dict.fromkeys(["lex_less", "lex_chain_less"], lambda *rows: lex(rows, "<")),
    **dict.fromkeys(["lex_lesseq", "lex_chain_lesseq"], lambda *rows: lex(rows, "<=")),
    "no_overlap": _with_all_present(_no_overlap),
    "no_overlap_optional": _no_overlap,
    "cumulative": _with_all_present(_cumulative),
    "cumulative_optional": _cumulative,
    "reservoir": _with_all_present(_reservoir),
    "reservoir_optional": _reservoir,
}
