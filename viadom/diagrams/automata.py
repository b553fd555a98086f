"""Makes the automata of a network deterministic.

A diagram counts the values of helper variables too, so each solution must give them just one. Only the states of a
nondeterministic automaton can have several.
"""

from collections.abc import Hashable
from typing import Any, TypeAlias

from viadom.diagrams.memory import require_room
from viadom.models.builders.paths import Automaton
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Predicate
from viadom.models.network import Network, assembled, clause_list_of
from viadom.models.values import Value, in_order
from viadom.runtime.deadline import Deadline

#: For each state, the value and the target of each transition that leaves it.
_Leaving: TypeAlias = dict[Hashable, list[tuple[Value, Hashable]]]

#: About what a transition takes, from here until it is a row of a table.
_TRANSITION_BYTES = 512


def with_deterministic_automata(network: Network, deadline: Deadline) -> Network:
    """The same object if nothing changes."""
    if clause_list_of(network):
        # It has only clauses, and to look at its constraints would make an object of each.
        return network
    replacements: dict[Constraint, Constraint] = {}
    for constraint in network.constraints:
        if isinstance(constraint, Predicate):
            expression = _determinised(constraint.expression, deadline)
            if expression is not constraint.expression:
                replacements[constraint] = Predicate(expression, constraint.name)
    if not replacements:
        return network
    constraints = [replacements.get(constraint, constraint) for constraint in network.constraints]
    return assembled(dict(network.domains), constraints)


def _determinised(condition: Any, deadline: Deadline) -> Any:
    """The same object if nothing changes. An automaton stands alone or in a conjunction."""
    match condition:
        case Expression("and", parts):
            new_parts = tuple(_determinised(part, deadline) for part in parts)
            if any(new is not old for new, old in zip(new_parts, parts)):
                return Expression("and", new_parts)
        case Expression(operator, (items, Automaton() as automaton)):
            if not _is_deterministic(automaton):
                return Expression(operator, (items, _subset_construction(automaton, len(items), deadline)))
    return condition


def _is_deterministic(automaton: Automaton) -> bool:
    departures = {(state, value) for state, value, _ in automaton.transitions}
    return len(departures) == len(automaton.transitions)


def _subset_construction(automaton: Automaton, length: int, deadline: Deadline) -> Automaton:
    """Each new state is a set of old ones (Rabin and Scott, 1959), as far as words of this `length` reach."""
    leaving: _Leaving = {}
    for state, value, target in automaton.transitions:
        leaving.setdefault(state, []).append((value, target))
    start = frozenset([automaton.start])
    numbers = {start: 0}
    transitions: list[tuple[Hashable, Value, Hashable]] = []
    layer = [start]
    for _ in range(length):
        next_layer = []
        for states in layer:
            deadline.check()
            require_room(len(transitions) * length * _TRANSITION_BYTES)
            for value, reached in _successors(states, leaving):
                if reached not in numbers:
                    numbers[reached] = len(numbers)
                    next_layer.append(reached)
                transitions.append((numbers[states], value, numbers[reached]))
        layer = next_layer
    finals = frozenset(number for states, number in numbers.items() if states & automaton.finals)
    return Automaton(tuple(transitions), 0, finals)


def _successors(states: frozenset[Hashable], leaving: _Leaving) -> list[tuple[Value, frozenset[Hashable]]]:
    """Each value that one of the `states` can read, with all the states that it leads to."""
    targets: dict[Value, set[Hashable]] = {}
    for state in states:
        for value, target in leaving.get(state, ()):
            targets.setdefault(value, set()).add(target)
    return [(value, frozenset(targets[value])) for value in in_order(targets)]
