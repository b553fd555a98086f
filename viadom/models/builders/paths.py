"""Paths through an automaton or a decision diagram, and circuits through a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from viadom.errors import ModelError
from viadom.models.builders.basic import any_of, sum_of
from viadom.models.builders.equality import all_different
from viadom.models.builders.operands import Conditions, Context, Items, Numbers, as_operands
from viadom.models.expressions import Expression, Operand, as_operand
from viadom.models.operators import ALL, DEFINITIONS, Definition, define
from viadom.models.values import Value, as_value


@dataclass(frozen=True, repr=False)
class Automaton:
    """A finite automaton, deterministic or not."""

    transitions: tuple[tuple[Hashable, Value, Hashable], ...]
    start: Hashable
    finals: frozenset[Hashable]

    def __repr__(self) -> str:
        return f"<{len(self.transitions)} transitions>"


def mdd(items: Iterable[Operand], transitions: Iterable[tuple[Hashable, Value, Hashable]]) -> Expression:
    """The `items` spell a path from the root to a terminal, along (node, value, next node) `transitions`."""
    arcs = _arcs(transitions)
    sources, targets = {arc[0] for arc in arcs}, {arc[2] for arc in arcs}
    roots = sources - targets
    if len(roots) != 1:
        raise ModelError(f"A decision diagram has one root, but this one has {len(roots)}.")
    return Expression("mdd", (as_operands(items), Automaton(arcs, roots.pop(), frozenset(targets - sources))))


def regular(
    items: Iterable[Operand],
    transitions: Iterable[tuple[Hashable, Value, Hashable]],
    start: Hashable,
    finals: Iterable[Hashable],
) -> Expression:
    """The automaton with these (state, value, next state) `transitions` accepts the `items`."""
    return Expression(
        "regular", (as_operands(items), Automaton(_arcs(transitions), start, frozenset(finals)))
    )


def _accepts(items: Sequence[Value], automaton: Automaton) -> bool:
    states = {automaton.start}
    for item in items:
        states = {to for state, value, to in automaton.transitions if state in states and value == item}
    return bool(states & automaton.finals)


def _decompose_regular(context: Context, items: Items, automaton: Automaton) -> Conditions:
    """A hidden state between each two items, and a table of the transitions that lie on an accepted path."""
    leaving: dict[Hashable, list[tuple[Hashable, Value, Hashable]]] = {}
    for arc in automaton.transitions:
        leaving.setdefault(arc[0], []).append(arc)
    layers, states = [], {automaton.start: 0}
    for _ in items:
        layers.append([arc for state in states for arc in leaving.get(state, ())])
        states = dict.fromkeys((arc[2] for arc in layers[-1]), 0)
    # Read backwards, all final states are one.
    later = {state: 0 for state in states if state in automaton.finals}
    if not later:
        yield any_of([])
        return
    after = context.hidden(1)
    for item, arcs in zip(reversed(items), reversed(layers)):
        useful = [arc for arc in arcs if arc[2] in later]
        earlier = {state: number for number, state in enumerate(dict.fromkeys(arc[0] for arc in useful))}
        before = context.hidden(len(earlier))
        rows = [(earlier[state], context.number(value), later[target]) for state, value, target in useful]
        yield Expression("table", ((before, item, after), rows))
        later, after = earlier, before


define("regular", Definition(_accepts, _decompose_regular, strings=ALL, hides=True))
define("mdd", DEFINITIONS["regular"])


def circuit(successors: Iterable[Operand], *, size: Operand | None = None) -> Expression:
    """The nodes that are not their own successor form one cycle, of `size` nodes and at least two."""
    return Expression("circuit", (as_operands(successors), None if size is None else as_operand(size)))


def _circuit_holds(successors: Numbers, size: int | None) -> bool:
    members = [node for node, successor in enumerate(successors) if node != successor]
    if not members or sorted(successors) != list(range(len(successors))):
        return False
    tour = [members[0]]
    while successors[tour[-1]] != tour[0]:
        tour.append(successors[tour[-1]])
    return len(tour) == len(members) and size in (None, len(tour))


def _decompose_circuit(context: Context, successors: Items, size: Expression | None) -> Conditions:
    """Ranks count the steps from the circuit's lowest node (Miller, Tucker and Zemlin), so no other cycle closes."""
    nodes = range(len(successors))
    members = [successor != node for node, successor in enumerate(successors)]
    yield any_of(members)
    if not nodes:
        return
    root, ranks = context.hidden(len(nodes)), [context.hidden(len(nodes)) for _ in nodes]
    yield all_different(successors)
    for node, successor in enumerate(successors):
        yield successor.is_in(nodes)
        yield (root == node).implies(members[node])
        yield members[node].implies(root <= node)
        yield (ranks[node] == 0).iff(~members[node] | (root == node))
        for target in context.values(successor):
            if target != node and target in nodes:
                yield any_of([successor != target, root == target, ranks[target] == ranks[node] + 1])
    if size is not None:
        yield sum_of(members) == size


define("circuit", Definition(_circuit_holds, _decompose_circuit, hides=True))


def _arcs(transitions: Iterable[Any]) -> tuple[tuple[Hashable, Value, Hashable], ...]:
    listed = [tuple(transition) for transition in transitions]
    if any(len(transition) != 3 for transition in listed):
        raise ModelError("A transition is a triple: (state, value, next state).")
    return tuple((state, as_value(value), target) for state, value, target in listed)
