"""Global constraints as CP-SAT's own. `viadom.flat.Global` says what each means, and what may be assumed of it."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from viadom.flat import TRUE, Global, Number
from viadom.oracles.cpsat.writer import Linear, Writer, total

Numbers = Sequence[Number]
Transitions = Sequence[tuple[int, int, int]]


def add_global(writer: Writer, kept: Global) -> None:
    WRITERS[kept.name](writer, *kept.operands, *kept.constants)


# What CP-SAT's constraints take as operands


def _bounds(number: Number) -> tuple[int, int]:
    low = number.constant + sum(int(weights.min()) for weights in number.weights)
    high = number.constant + sum(int(weights.max()) for weights in number.weights)
    return low, high


def _new_variable_for(writer: Writer, linear: Linear, low: int, high: int) -> int:
    variable = writer.new_variable([low, high])
    writer.require(total([linear, Linear({variable: -1}, 0)]), [0, 0])
    return variable


def _affine(writer: Writer, number: Number) -> Linear:
    """The number on at most one variable."""
    linear = writer.linear(number)
    if len(linear.factors) <= 1:
        return linear
    return Linear({_new_variable_for(writer, linear, *_bounds(number)): 1}, 0)


def _truth(writer: Writer, number: Number) -> int:
    """The literal that says that a number, which is 0 or 1, is 1."""
    if not number.scope:
        return writer.literal(TRUE) if number.constant else ~writer.literal(TRUE)
    if len(number.scope) == 1:
        return writer.among(number.scope[0], number.weights[0] + number.constant == 1)
    return _new_variable_for(writer, writer.linear(number), 0, 1)


def _one_of(writer: Writer, number: Number, count: int) -> dict[int, int]:
    """Requires a number to lie in `range(count)`. Gives each that it can be, with the literal that says that it is."""
    if len(number.scope) == 1:
        outcomes = number.weights[0] + number.constant
        possible = [outcome for outcome in np.unique(outcomes).tolist() if 0 <= outcome < count]
        literals = {outcome: writer.among(number.scope[0], outcomes == outcome) for outcome in possible}
    else:
        low, high = _bounds(number)
        linear = writer.linear(number)
        literals = {}
        for outcome in range(max(low, 0), min(high + 1, count)):
            literals[outcome] = writer.new_variable([0, 1])
            writer.require(linear, [outcome, outcome], literals[outcome])
    writer.constraint().exactly_one.literals.extend(list(literals.values()))
    return literals


def _interval(writer: Writer, start: Number, length: Number, present: Number | None = None) -> int:
    """The number of a new interval."""
    start_at = _affine(writer, start)
    size = _affine(writer, length)
    end_at = total([start_at, size])
    if len(end_at.factors) > 1:
        earliest, latest = _bounds(start)
        shortest, longest = _bounds(length)
        end_at = Linear({_new_variable_for(writer, end_at, earliest + shortest, latest + longest): 1}, 0)
    condition = None if present is None or _bounds(present) == (1, 1) else _truth(writer, present)
    interval = writer.constraint(condition).interval
    start_at.write(interval.start)
    size.write(interval.size)
    end_at.write(interval.end)
    return len(writer.proto.constraints) - 1


# The constraints


def _no_overlap(writer: Writer, starts: Numbers, lengths: Numbers, present: Numbers) -> None:
    tasks = [_interval(writer, *task) for task in zip(starts, lengths, present)]
    writer.constraint().no_overlap.intervals.extend(tasks)


def _no_overlap_2d(
    writer: Writer, xs: Numbers, ys: Numbers, widths: Numbers, heights: Numbers, present: Numbers
) -> None:
    across = [_interval(writer, *side) for side in zip(xs, widths, present)]
    upward = [_interval(writer, *side) for side in zip(ys, heights, present)]
    native = writer.constraint().no_overlap_2d
    native.x_intervals.extend(across)
    native.y_intervals.extend(upward)


def _cumulative(writer: Writer, starts: Numbers, lengths: Numbers, heights: Numbers, limit: Numbers) -> None:
    tasks = [_interval(writer, start, length) for start, length in zip(starts, lengths)]
    demands = [_affine(writer, height) for height in heights]
    capacity = _affine(writer, limit[0])
    native = writer.constraint().cumulative
    native.intervals.extend(tasks)
    for demand in demands:
        demand.write(native.demands.add())
    capacity.write(native.capacity)


def _circuit(writer: Writer, successors: Numbers) -> None:
    """CP-SAT takes a literal for each arc. A node whose arc to itself holds is left out of the cycle."""
    arcs = [_one_of(writer, successor, len(successors)) for successor in successors]
    native = writer.constraint().circuit
    for tail, literals in enumerate(arcs):
        for head, literal in literals.items():
            native.tails.append(tail)
            native.heads.append(head)
            native.literals.append(literal)


def _inverse(writer: Writer, items: Numbers, inverse: Numbers) -> None:
    """Expanded here, as CP-SAT would. OR-Tools 9.15 wrongly refutes its own if both lists come to hold one variable."""
    count = len(items)
    never = ~writer.literal(TRUE)
    forward = [_one_of(writer, item, count) for item in items]
    backward = [_one_of(writer, item, count) for item in inverse]
    for place, other_place in product(range(count), repeat=2):
        there = forward[place].get(other_place, never)
        back = backward[other_place].get(place, never)
        writer.clause([~there, back])
        writer.clause([there, ~back])


def _regular(writer: Writer, items: Numbers, transitions: Transitions, finals: Sequence[int]) -> None:
    word = [_affine(writer, item) for item in items]
    native = writer.constraint().automaton
    native.starting_state = 0
    native.final_states.extend(list(finals))
    for state, label, target in transitions:
        native.transition_tail.append(state)
        native.transition_label.append(label)
        native.transition_head.append(target)
    for letter in word:
        letter.write(native.exprs.add())


def _xor(writer: Writer, truths: Numbers) -> None:
    literals = [_truth(writer, truth) for truth in truths]
    writer.constraint().bool_xor.literals.extend(literals)


def _element(writer: Writer, options: Numbers, position: Numbers, result: Numbers) -> None:
    """Expanded here, as CP-SAT would. OR-Tools 9.15 can abort on its own if an option comes to hold the position."""
    target = writer.linear(result[0])
    for place, literal in _one_of(writer, position[0], len(options)).items():
        difference = total([writer.linear(options[place]), target.negated()])
        writer.require(difference, [0, 0], literal)


def _function(writer: Writer, name: str, arguments: Sequence[Linear], result: Linear) -> None:
    native = getattr(writer.constraint(), name)
    result.write(native.target)
    for argument in arguments:
        argument.write(native.exprs.add())


def _maximum(writer: Writer, items: Numbers, result: Numbers) -> None:
    _function(writer, "lin_max", [writer.linear(item) for item in items], _affine(writer, result[0]))


def _product(writer: Writer, factors: Numbers, result: Numbers) -> None:
    _function(writer, "int_prod", [_affine(writer, factor) for factor in factors], _affine(writer, result[0]))


def _division(writer: Writer, operands: Numbers, results: Numbers) -> None:
    arguments = [_affine(writer, operand) for operand in operands]
    quotient, remainder = results
    _function(writer, "int_div", arguments, _affine(writer, quotient))
    _function(writer, "int_mod", arguments, _affine(writer, remainder))


#: Each takes the writer, and then the global's operands and constants.
WRITERS: dict[str, Callable[..., None]] = {
    "no_overlap": _no_overlap,
    "no_overlap_2d": _no_overlap_2d,
    "cumulative": _cumulative,
    "circuit": _circuit,
    "inverse": _inverse,
    "regular": _regular,
    "xor": _xor,
    "element": _element,
    "maximum": _maximum,
    "product": _product,
    "division": _division,
}
