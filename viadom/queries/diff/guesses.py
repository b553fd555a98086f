"""A guess at how a version completes a product: a hidden 0/1 variable takes one value just where a clause forces it.

A product that a version lacks has no completion, so it breaks a constraint under any guess. A guess therefore needs
only to give every product some values, and this one does, since each variable follows from earlier ones. A good
guess completes every product that can be completed. This one does where the clauses define the variables, as the
gates of a Tseitin encoding do, provided that each variable is taken after those that define it.
"""

from collections.abc import Collection, Iterable, Sequence

from viadom.models.constraints import Clause, Constraint, Literal, opposite
from viadom.queries.diff.extension import Extension
from viadom.runtime.deadline import Deadline

#: The test of whether some clauses define a variable gives up after this many steps.
_MOST_STEPS = 200


def guess(
    extension: Extension, hidden: Sequence[str], constraints: Iterable[Constraint], deadline: Deadline
) -> set[Constraint]:
    """Adds the guess to the `extension`, and returns the constraints that it is sure to satisfy."""
    booleans = [name for name in hidden if set(extension.domains[name]) == {0, 1}]
    clauses = [each for each in constraints if isinstance(each, Clause)]
    order = _Order(booleans, clauses, extension)
    satisfied: set[Constraint] = set()
    while order.waiting:
        deadline.check()
        name, ready = order.take()
        value = order.forced_value(name)
        forcing = [clause for clause in ready if _forces(clause, name, value)]
        reasons = [extension.all_of([*map(opposite, _rest(clause, name))]) for clause in forcing]
        extension.constraints += forcing
        extension.require_any([(name, 1 - value, True), *reasons])
        satisfied.update(forcing)
    return satisfied


class _Order:
    """A clause is ready for a variable once that is the only one of its variables that still waits."""

    def __init__(self, names: Sequence[str], clauses: Sequence[Clause], extension: Extension) -> None:
        self.waiting = dict.fromkeys(names)
        self._domains = extension.domains
        self._clauses: dict[str, list[Clause]] = {name: [] for name in names}
        self._ready: dict[str, list[Clause]] = {name: [] for name in names}
        self._waits_for: dict[Clause, set[str]] = {}
        #: The variables that have gained a ready clause since they were last tested.
        self._untested: dict[str, None] = {}
        self._defined: list[str] = []
        for clause in clauses:
            self._waits_for[clause] = {name for name in clause.scope if name in self.waiting}
            for name in self._waits_for[clause]:
                self._clauses[name].append(clause)
            self._note(clause)

    def take(self) -> tuple[str, list[Clause]]:
        """A variable that its ready clauses define or, failing that, the first."""
        if not self._defined:
            self._defined = [name for name in self._untested if self._is_defined(name)]
            self._untested = {}
        name = self._defined.pop() if self._defined else next(iter(self.waiting))
        del self.waiting[name]
        for clause in self._clauses[name]:
            self._waits_for[clause].discard(name)
            self._note(clause)
        return name, self._ready[name]

    def forced_value(self, name: str) -> int:
        """The value to take only where a ready clause forces it. If they define the variable, either will do.

        Where no later clause can force a value, to avoid it costs nothing. Otherwise the variable is taken to stand
        for the conjunction of what it implies, as the arc of a decision diagram does.
        """
        ready = set(self._ready[name])
        later = [clause for clause in self._clauses[name] if clause not in ready]
        if not any(_forces(clause, name, 1) for clause in later):
            return 1
        return 0 if any(_forces(clause, name, 0) for clause in ready) else 1

    def _note(self, clause: Clause) -> None:
        if len(self._waits_for[clause]) == 1:
            [name] = self._waits_for[clause]
            self._ready[name].append(clause)
            self._untested[name] = None

    def _is_defined(self, name: str) -> bool:
        """Whether one of its ready clauses always needs it. A wrong answer only makes the guess poorer."""
        if name not in self.waiting:
            return False
        rests = [frozenset(map(self._on_one, _rest(clause, name))) for clause in self._ready[name]]
        return _is_contradiction(rests)

    def _on_one(self, literal: Literal) -> Literal:
        """So that the two literals of a 0/1 variable are each other's opposites."""
        name, value, is_equal = literal
        return (name, 1, not is_equal) if value == 0 and len(self._domains[name]) == 2 else literal


def _rest(clause: Clause, name: str) -> list[Literal]:
    return [literal for literal in clause.literals if literal[0] != name]


def _forces(clause: Clause, name: str, value: int) -> bool:
    """Whether the variable satisfies the clause with this value, and not with the other."""
    own = [(each, is_equal) for variable, each, is_equal in clause.literals if variable == name]
    is_satisfied = [any((each == taken) == is_equal for each, is_equal in own) for taken in (0, 1)]
    return is_satisfied[value] and not is_satisfied[1 - value]


def _is_contradiction(clauses: list[frozenset[Literal]]) -> bool:
    """By a short search that branches on a shortest clause."""
    pending = [clauses]
    for _ in range(_MOST_STEPS):
        if not pending:
            return True
        left = pending.pop()
        if not left:
            return False
        units = {literal for clause in left if len(clause) == 1 for literal in clause}
        if not all(left) or any(opposite(literal) in units for literal in units):
            continue
        if units:
            pending.append(_given(left, units))
        else:
            shortest = min(left, key=len)
            literal = min(shortest, key=repr)
            pending += [_given(left, {literal}), _given(left, {opposite(literal)})]
    return False


def _given(clauses: list[frozenset[Literal]], literals: Collection[Literal]) -> list[frozenset[Literal]]:
    false = set(map(opposite, literals))
    return [clause - false for clause in clauses if clause.isdisjoint(literals)]
