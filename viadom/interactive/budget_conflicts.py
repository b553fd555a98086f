"""Which decisions a budget cannot pay for, and the fewest to give up: by passes over a diagram.

The diagram has every solution, whichever of the decisions hold, and a decision only shuts values out. So to give up
the fewest is to find an affordable solution whose values are shut out the fewest times. A posted constraint is made
such a decision too: it holds where a new variable, its switch, is on, and the decision shuts out "off".
"""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from viadom.consistency.run import Run
from viadom.diagrams.compiled import Compiled
from viadom.diagrams.compiler import Compilation
from viadom.diagrams.memory import TooWide
from viadom.diagrams.passes import IMPOSSIBLE
from viadom.diagrams.store import Diagrams
from viadom.errors import ModelError, UnknownNameError
from viadom.interactive.workspace import Workspace
from viadom.models.conditions import condition_of
from viadom.models.constraints import Constraint
from viadom.models.copies import unused_name
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.expressions import Predicate, Variable
from viadom.models.index import Indices, Mask, ValueIndex
from viadom.models.network import assembled, prices_of
from viadom.models.prices import budget_units
from viadom.models.validation import Validator
from viadom.runtime.deadline import Deadline, OutOfTime, recallable


class Conflict(NamedTuple):
    items: tuple[Decision, ...]
    #: False if a time limit left it larger than it need be.
    is_minimal: bool


class BudgetConflicts:
    """Among some `decisions`, with those `given`, which always hold. A set of decisions is a flag for each."""

    def __init__(
        self,
        workspace: Workspace,
        diagram: Compiled,
        decisions: Sequence[Decision],
        given: Sequence[Decision],
        run: Run,
    ) -> None:
        self._diagram = diagram
        self._decisions = decisions
        self._run = run
        self._units = partial(budget_units, prices_of(workspace.network))
        self._given_budgets = [each for each in workspace.with_own_budget(given) if each.kind == "budget"]
        self._budgets = [number for number, each in enumerate(decisions) if each.kind == "budget"]
        index = workspace.index
        self._within = np.ones(diagram.value_count, np.bool_)
        self._within[: len(index)] = narrowed(index, workspace.diagrams.root, given)
        #: Pairs of a decision and a value that it shuts out.
        self._shutter, self._shut = _shut_out(index, decisions)

    @classmethod
    def of(
        cls, workspace: Workspace, decisions: Sequence[Decision], given: Sequence[Decision], run: Run
    ) -> Self | None:
        """`None` unless the network with all the posted constraints has been compiled."""
        diagrams = workspace.diagrams
        diagram = diagrams.known(posted([*decisions, *given]), diagrams.root)
        if diagram is not None and posted(decisions):
            diagram = _with_switches(diagrams, posted(given), posted(decisions), run.deadline)
        if diagram is None:
            return None
        return cls(workspace, diagram, decisions, given, run)

    def most_that_stay(self) -> Mask | None:
        """`None` if the given ones alone leave no solution. May raise `OutOfTime` or `TooWide`.

        The decisions have at most one budget. It stays, unless to give it up saves more than one other decision.
        """
        self._run.took("fewest to give up")
        everything = np.ones(len(self._decisions), np.bool_)
        candidates = [self._most_that_stay(everything)]
        for budget in self._budgets:
            candidates.append(self._most_that_stay(_without(everything, budget)))
        return max((each for each in candidates if each is not None), key=np.count_nonzero, default=None)

    def minimal(self, conflict: Mask, culprit: int | None = None) -> Conflict:
        """A part of the `conflict` that is enough, together with the decision `culprit`, which is not listed."""
        self._run.took("conflict by passes")
        is_optional = conflict.copy()
        active = conflict.copy()
        if culprit is not None:
            is_optional[culprit] = False
            active[culprit] = True
        for budget in self._budgets:
            if is_optional[budget] and not self._has_solution(_without(active, budget)):
                active[budget] = False
            is_optional[budget] = False
        while is_optional.any() and not self._run.deadline.expired:
            # What is needed stays needed as others go.
            is_optional[self._needed(active)] = False
            spare = self._longest_spare_run(active, np.flatnonzero(is_optional))
            active[spare] = False
            is_optional[spare] = False
        numbers = np.flatnonzero(active).tolist()
        items = tuple(self._decisions[number] for number in numbers if number != culprit)
        return Conflict(items, not is_optional.any())

    def _most_that_stay(self, active: Mask) -> Mask | None:
        """If the budgets among the `active` decisions all stay."""
        penalties = self._times_shut_out(active)
        solution = self._diagram.least_penalised(
            self._within, penalties, self._limit(active), self._run.deadline
        )
        if solution is None:
            return None
        return _without(active, self._shutter[np.isin(self._shut, solution)])

    def _needed(self, conflict: Mask) -> Indices:
        """The decisions whose absence alone would leave a solution. Each is on one variable, so one pass tells."""
        times = self._times_shut_out(conflict)
        if_allowed = self._diagram.extreme(self._within & (times == 0)).by_value(lenient=True)
        is_way_out = self._within & (times == 1) & (if_allowed <= self._limit(conflict))
        return self._shutter[is_way_out[self._shut]]

    def _longest_spare_run(self, conflict: Mask, candidates: Indices) -> Indices:
        """As many of the first `candidates` as the `conflict` can do without."""

        def is_too_many(last: int) -> bool:
            return self._has_solution(_without(conflict, candidates[: last + 1]))

        return candidates[: bisect_left(range(len(candidates)), True, key=is_too_many)]

    def _has_solution(self, active: Mask) -> bool:
        domains = _without(self._within, self._shut[active[self._shutter]])
        return self._diagram.extreme(domains).least <= self._limit(active)

    def _times_shut_out(self, active: Mask) -> Indices:
        return np.bincount(self._shut[active[self._shutter]], minlength=self._diagram.value_count)

    def _limit(self, active: Mask) -> int:
        budgets = [self._decisions[number] for number in self._budgets if active[number]]
        amount = budget_among([*self._given_budgets, *budgets])
        if amount is None:
            return IMPOSSIBLE - 1
        return self._units(amount)


def _without(flags: Mask, numbers: int | Indices) -> Mask:
    rest = flags.copy()
    rest[numbers] = False
    return rest


def _shut_out(index: ValueIndex, decisions: Sequence[Decision]) -> tuple[Indices, Indices]:
    """The number of a decision and a value that it shuts out, for all such pairs."""
    numbers: list[int] = []
    values: list[int] = []
    switch_off = len(index)
    for number, decision in enumerate(decisions):
        shut: set[int] = set()
        if decision.kind == "post":
            shut = {switch_off}
            switch_off += 2
        elif decision.variable is not None:
            shut = {index.of(decision.variable, value) for value in decision.values}
            if decision.kind != "exclude":
                span = index.span(decision.variable)
                shut = set(range(span.start, span.stop)) - shut
        numbers += [number] * len(shut)
        values += shut
    return np.array(numbers, np.int64), np.array(values, np.int64)


def _with_switches(
    diagrams: Diagrams, fixed: tuple[Constraint, ...], switched: tuple[Constraint, ...], deadline: Deadline
) -> Compiled | None:
    """The switches follow the network's variables. `None` if it cannot be compiled in half the time."""
    plain = diagrams.network_with(fixed)
    domains = dict(plain.domains)
    rules = []
    for number, constraint in enumerate(switched):
        switch = unused_name(f"switch {number}", domains)
        domains[switch] = (0, 1)
        rules.append(Predicate((Variable(switch) == 0) | condition_of(constraint)))
    validator = Validator(domains)
    try:
        for rule in rules:
            validator.check(rule)
    except (ModelError, UnknownNameError):
        # It has hidden variables, or it is a table with a text that no domain has.
        return None
    network = assembled(domains, [*plain.constraints, *rules])
    with suppress(ModelError, OutOfTime, TooWide), recallable(deadline, deadline.remaining / 2) as share:
        costs = diagrams.costs._replace(
            own=np.append(diagrams.costs.own, np.zeros(2 * len(switched), np.int64))
        )
        within = np.append(diagrams.root, np.ones(2 * len(switched), np.bool_))
        counted = np.ones(len(domains), np.bool_)
        return Compilation(network, costs, within, counted, False).finish(share)
    return None
