"""Reads the pairs of a level in batches, and merges those that can share their supports."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from viadom.consistency.checks import (
    AttributedRemoval,
    Check,
    JudgedCheck,
    Level,
    Prober,
    checks_of,
    key_of,
    traits_of,
)
from viadom.consistency.run import Allowance, Run, next_within
from viadom.engine.service import Engine
from viadom.models.constraints import Constraint
from viadom.models.copies import WithCopies
from viadom.models.index import Domains, FixedDomains, Mask, ValueIndex
from viadom.models.network import Network
from viadom.oracles.contract import Verdict

# What Python spends on a sub-instance: once, and for each of its variables and constraints.
_BYTES_EACH, _BYTES_A_PART = 5000, 200


@dataclass(eq=False)
class Pair:
    """All the checks on one set of constraints."""

    subinstance: Network
    judge: Level | None
    #: The variables of which all values are checked, and further value indices.
    variables: set[str] = field(default_factory=set)
    values: set[int] = field(default_factory=set)
    #: Whether the sub-instance must be consistent. A check on single values says nothing of the others.
    must_hold: bool = False


class ChecksTuples(Exception):
    """The level asks for the tuples of a constraint, which is the argument. See `hidden.py`."""


class CheckingList:
    """The CL of the 1999 paper. It also finds the constraints on which the level implies GAC."""

    def __init__(
        self,
        network: Network,
        level: Level,
        index: ValueIndex,
        engine: Engine,
        memory: Allowance,
        prober: Prober | None,
        defers: bool,
    ) -> None:
        self._network, self._level, self._whole, self._memory = network, level, engine, memory
        self._index = index
        self._prober = prober
        #: Whether propagation answers about one constraint in the oracle's place, where that is exact.
        self._defers = defers
        self._pairs: dict[Hashable, Pair] = {}
        self.reads_domains = traits_of(level).reads_domains
        #: The pairs that are in force, and for a level that reads them, the domains that it was given.
        self._listed: set[Pair] = set()
        self._listed_for: Mask | None = None
        self._start(None)

    def _start(self, domains: Domains | None) -> None:
        self._unread, self._read = checks_of(self._level, self._network, domains, self._prober), 0
        self.is_exhausted = False
        #: What the level has removed by its own reasoning, by value index. It holds as long as this listing does.
        self.removals: dict[int, AttributedRemoval] = {}
        #: False if the oracle has left a question of a probe open, so that the level may have missed a removal.
        self.is_certain = True
        #: The constraints with GAC implied, and for each other one, the variables that no pair has checked yet.
        self._implied: dict[Constraint, None] = {}
        self._unchecked: dict[Constraint, tuple[str, ...]] = {}
        self._engine: Engine | None = None

    def start_again(self, domains: Mask) -> set[Pair] | None:
        """If the level has yet to see these `domains`: withdraws all pairs, and returns them."""
        if not self.reads_domains or (
            self._listed_for is not None and np.array_equal(domains, self._listed_for)
        ):
            return None
        self._listed_for = domains.copy()
        self._start(FixedDomains(self._index, self._listed_for))
        withdrawn, self._listed = self._listed, set()
        for pair in withdrawn:
            pair.variables, pair.values, pair.must_hold = set(), set(), False
        return withdrawn

    def forget_domains(self) -> None:
        """The next `start_again` lists the level anew, even for the same domains."""
        self._listed_for = None

    def read_more(self, run: Run) -> Iterator[Pair | int]:
        """The pairs that are new or have grown, and the new keys of `removals`.

        Batches double, so that an endless level still prunes as it goes.
        """
        # The check that crossed the limit was never recorded, so the list can never be completed.
        self._memory.spend(0)
        for _ in range(max(self._read, 1024)):
            if (check := self._next(run)) is None:
                self.is_exhausted = True
                return
            self._read += 1
            if isinstance(check, AttributedRemoval):
                value = self._index.of(*check)
                if value not in self.removals:
                    self.removals[value] = check
                    yield value
            elif pair := self._merged(check):
                yield pair
            if run.wants_progress:
                run.report("sub-instances listed", self._read)

    def _next(self, run: Run) -> Check | AttributedRemoval | None:
        run.deadline.check()
        unanswered = run.answers[Verdict.UNKNOWN]
        try:
            check = next_within(self._unread, run, self._memory)
        except BaseException:
            # That has ended the level's generator, which would pass for exhausted. The pairs so far are kept.
            self.forget_domains()
            self._start(None)
            raise
        self.is_certain &= run.answers[Verdict.UNKNOWN] == unanswered
        return check

    def report(self, run: Run, waiting: int) -> None:
        if run.wants_progress:
            run.report(
                "sub-instances", len(self._pairs) - waiting, len(self._pairs) if self.is_exhausted else None
            )

    @property
    def engine(self) -> Engine | None:
        """For the constraints with GAC implied, which are propagated before any search."""
        if self._engine is None and self._implied:
            is_whole = len(self._implied) == len(self._whole.network.constraints)
            self._engine = (
                self._whole if is_whole else self._whole.view(self._network.subinstance(self._implied))
            )
        return self._engine

    def _merged(self, check: Check) -> Pair | None:
        """A variable in none of the constraints cannot lose a value there, short of a wipe-out, so it is left out."""
        part, constraints = check.subinstance, check.subinstance.constraints
        linked = {variable for constraint in constraints for variable in constraint.scope}
        variables, values = linked.intersection(check.variables), set()
        for item in check.variables:
            if isinstance(item, Constraint):
                raise ChecksTuples(item)
            if isinstance(item, tuple) and item[0] in linked:
                values.add(self._index.of(*item))
        must_hold = not check.variables or any(isinstance(item, str) for item in check.variables)
        judge = check.judge if isinstance(check, JudgedCheck) else None
        if not constraints:
            return None
        if not judge:
            self._note_implied_gac(constraints, variables)
            if (
                self._defers
                and len(constraints) == 1
                and variables == linked
                and self._whole.is_exact(constraints[0])
            ):
                return None
        # A judge can list its own sub-instances by variables that no constraint links.
        key: Hashable = frozenset(constraints), key_of(judge), judge and part.variables
        if isinstance(part, WithCopies):
            key = key, *((each.variables, each.constraints) for each in (part.core, *part.parts))
        if (pair := self._pairs.get(key)) is None:
            self._memory.spend(_BYTES_EACH + _BYTES_A_PART * (len(part.variables) + len(constraints)))
            pair = self._pairs[key] = Pair(part, judge)
        elif variables <= pair.variables and values <= pair.values and must_hold <= pair.must_hold:
            return None
        pair.variables |= variables
        pair.values |= values
        pair.must_hold |= must_hold
        self._listed.add(pair)
        return pair

    def _note_implied_gac(self, constraints: Iterable[Constraint], variables: set[str]) -> None:
        """A value that is viable in a sub-instance has a support in each of its constraints."""
        for constraint in constraints:
            if constraint not in self._implied:
                unchecked = self._unchecked.pop(constraint, constraint.scope)
                if unchecked := tuple(variable for variable in unchecked if variable not in variables):
                    self._unchecked[constraint] = unchecked
                else:
                    self._implied[constraint], self._engine = None, None
