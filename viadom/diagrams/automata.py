"""A diagram counts the values of helper variables too, so each solution must give them just one.

Only the states of a nondeterministic automaton can have several.
"""

from collections.abc import Hashable
from typing import Any

from viadom.diagrams.memory import require_room
from viadom.models.builders.paths import Automaton
from viadom.models.expressions import Expression, Predicate
from viadom.models.network import Network, assembled, clause_list_of
from viadom.models.values import Value, in_order
from viadom.runtime.deadline import Deadline

#: About what a transition takes, from here until it is a row of a table.
_TRANSITION_BYTES = 512


def with_deterministic_automata(network: Network, deadline: Deadline) -> Network:
    changed = {
        each: Predicate(expression, each.name)
        for each in (() if clause_list_of(network) else network.constraints)
        if isinstance(each, Predicate)
        and (expression := _rewritten(each.expression, deadline)) is not each.expression
    }
    if not changed:
        return network
    return assembled(dict(network.domains), [changed.get(each, each) for each in network.constraints])  # type: ignore[call-overload]


def _rewritten(condition: Any, deadline: Deadline) -> Any:
    """The same object if nothing changes. An automaton stands alone or in a conjunction."""
    match condition:
        case Expression("and", parts):
            new = tuple(_rewritten(part, deadline) for part in parts)
            return condition if all(a is b for a, b in zip(parts, new)) else Expression("and", new)
        case Expression(operator, (items, Automaton(transitions) as automaton)):
            if len({transition[:2] for transition in transitions}) < len(transitions):
                return Expression(operator, (items, _by_subsets(automaton, len(items), deadline)))
    return condition


def _by_subsets(automaton: Automaton, length: int, deadline: Deadline) -> Automaton:
    """The subset construction (Rabin and Scott, 1959), as far as words of this `length` reach."""
    leaving: dict[Hashable, list[tuple[Value, Hashable]]] = {}
    for state, value, target in automaton.transitions:
        leaving.setdefault(state, []).append((value, target))
    start, transitions = frozenset([automaton.start]), list[tuple[Hashable, Value, Hashable]]()
    numbers, layer = {start: 0}, [start]
    for _ in range(length):
        sources, layer = layer, []
        for states in sources:
            deadline.check()
            require_room(len(transitions) * length * _TRANSITION_BYTES)
            targets: dict[Value, set[Hashable]] = {}
            for value, target in (arc for state in states for arc in leaving.get(state, ())):
                targets.setdefault(value, set()).add(target)
            for value in in_order(targets):
                if (reached := frozenset(targets[value])) not in numbers:
                    numbers[reached] = len(numbers)
                    layer.append(reached)
                transitions.append((numbers[states], value, numbers[reached]))
    finals = frozenset(number for states, number in numbers.items() if states & automaton.finals)
    return Automaton(tuple(transitions), 0, finals)
