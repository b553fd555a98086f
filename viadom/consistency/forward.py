"""Forward checking: nFC2 of Bessière, Meseguer, Freuder and Larrosa (2002). It follows decisions, and has no pairs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from viadom.consistency.checks import Check, with_traits
from viadom.consistency.definitions import ac
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.run import Allowance, Pruning, Run, WipeOut
from viadom.consistency.solutions import SolutionTable
from viadom.engine.service import Engine
from viadom.errors import LevelError
from viadom.models.constraints import Constraint
from viadom.models.network import Network
from viadom.oracles.contract import Oracle


@with_traits(algorithms=("nfc2",), follows_decisions=True)
def fc(network: Network) -> Iterator[Check]:
    """After each decision, one pass of GAC over the constraints on its variable. Nothing is propagated further."""
    raise LevelError(
        "The level fc follows the order of decisions, so it has no pairs to combine with others."
    )


class ForwardChecking:
    def __init__(self, oracle: Oracle, engine: Engine, memory: Allowance) -> None:
        self.oracle, self._engine, self._memory = oracle, engine, memory
        self.solutions = SolutionTable(len(oracle.index))
        self._revisers: dict[Constraint, tuple[Network, Enforcer]] = {}
        #: Under `None` stand those that no decision is needed for.
        self._constraints_on = defaultdict[str | None, list[Constraint]](list)
        for constraint in oracle.network.constraints:
            for variable in constraint.scope if constraint.arity > 1 else [None]:
                self._constraints_on[variable].append(constraint)

    def enforce(self, pruning: Pruning, run: Run) -> None:
        """One pass for each of `pruning.decided`. Raises `WipeOut` or `OutOfTime`."""
        if not self.oracle.index.sizes(pruning.domains).all():
            raise WipeOut
        is_certain = True
        for decided in pruning.decided:
            for constraint in [decided] if isinstance(decided, Constraint) else self._constraints_on[decided]:
                is_certain &= self._revise(constraint, pruning, run)
        if is_certain:
            pruning.unproved[:] = False

    def _revise(self, constraint: Constraint, pruning: Pruning, run: Run) -> bool:
        if constraint not in self._revisers:
            part = self.oracle.network.subinstance([constraint])
            self._revisers[constraint] = part, Enforcer(part, ac, self.oracle, self._engine, self._memory)
        part, reviser = self._revisers[constraint]
        left, is_certain = reviser.judge(pruning.domains, None, run)
        if left is None:
            raise WipeOut(part)
        if pruning.observer:
            removed = np.flatnonzero(pruning.domains > left).tolist()
            pruning.observer.removed(removed, [part] * len(removed))
        pruning.narrow(left)
        return is_certain
