"""`Configurator(verify=True)`: each answer is compared with a closure that takes no shortcut.

That closure starts from the declared domains, with a new oracle that knows nothing of earlier steps. GIC is found by
GIC2, one query at a time: no region, tree, sweep or stored solution. A budget is a constraint, and no diagram is used.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from weakref import WeakSet

import numpy as np

from viadom.certificates.lowering import verify_lowering
from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.checks import Level, name_of, traits_of
from viadom.consistency.definitions import gic
from viadom.consistency.run import OutOfMemory, Pruning, Run, WipeOut
from viadom.consistency.verification import suspicion
from viadom.errors import VerificationError, ViadomWarning, shortened
from viadom.interactive.steps import unproved_in
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import subject_of
from viadom.models.constraints import Constraint
from viadom.models.decisions import Decision, budget_among, narrowed, posted
from viadom.models.index import Mask, Solution
from viadom.models.network import Network, prices_of, with_only
from viadom.models.prices import within_budget
from viadom.oracles.registry import create_oracle
from viadom.runtime.deadline import OutOfTime


class Verifier:
    """Each check raises `VerificationError` on a fault, and warns if its `run` ends first. Threads may share it."""

    def __init__(self, network: Network, level: Level, asked: Mask | None) -> None:
        self._network, self._index = network, network.index
        self._asked = asked
        self._level, self._traits = level, traits_of(level)
        #: Some solutions of the network. Large constraints are compared with their lowering near these.
        self.witnesses: list[Solution] = []
        self._is_model_checked = False
        self._checked_posts = WeakSet[Constraint]()

    def check_step(self, trace: Trace, run: Run) -> None:
        self._check_lowering(trace.decisions, run)
        self._compare(trace.decisions, trace.domains, unproved_in(trace, self._index, self._asked), run)

    def check_refusal(self, decisions: Sequence[Decision], run: Run) -> None:
        self._check_lowering(decisions, run)
        nothing = ~self._index.mask()
        self._compare(decisions, nothing, nothing, run)

    def check_stages(self, trace: Trace, run: Run) -> None:
        for count in range(len(trace.decisions)):
            stage = trace.prefix(count)
            self._compare(stage.decisions, stage.domains, unproved_in(stage, self._index, self._asked), run)

    def check_alternatives(self, decisions: Sequence[Decision], alternatives: Mask, run: Run) -> None:
        for decision in decisions:
            if decision.kind == "assign" and decision.variable is not None:
                others = [each for each in decisions if each is not decision]
                own = np.zeros_like(alternatives)
                own[self._index.span(decision.variable)] = True
                self._compare(others, alternatives | ~own, ~own, run)

    def _check_lowering(self, decisions: Sequence[Decision], run: Run) -> None:
        """Both closures are found from the same lowering, so they would share a fault in it."""
        try:
            if not self._is_model_checked:
                verify_lowering(self._network, self.witnesses, run.deadline)
                self._is_model_checked = True
            for constraint in posted(decisions):
                if constraint not in self._checked_posts:
                    alone = with_only(self._network, [constraint]).subinstance([constraint])
                    verify_lowering(alone, [], run.deadline)
                    self._checked_posts.add(constraint)
        except OutOfTime:
            _warn("The time limit came before the lowering was verified.")

    def _compare(self, decisions: Sequence[Decision], domains: Mask, undecided: Mask, run: Run) -> None:
        # What a level that reads the domains leaves can depend on the order of work. It must keep every solution.
        is_gic = self._traits.is_global or budget_among(decisions) is not None
        is_one_way = self._traits.reads_domains and not is_gic
        plain = self._closure(decisions, gic if is_gic or is_one_way else self._level, run)
        self._require_kept(decisions, plain, domains, run)
        if run.reasoning_levels and not (is_gic or is_one_way):
            # That closure has believed the level's own removals too.
            exact = self._closure(decisions, gic, run)
            self._require_kept(decisions, exact, domains, run)
            plain.unproved |= exact.unproved & ~domains
        offered = domains & ~undecided & ~plain.domains
        if offered.any() and not is_one_way:
            raise self._fault(
                decisions, offered, "was offered, but a closure that takes no shortcut removes it"
            )
        if np.count_nonzero(plain.unproved & ~undecided):
            _warn("The time limit came before this answer was verified in full.")

    def _require_kept(self, decisions: Sequence[Decision], plain: Pruning, domains: Mask, run: Run) -> None:
        removed = plain.domains & ~plain.unproved & ~domains
        if removed.any():
            complaint = "was removed, but a closure that takes no shortcut keeps it"
            hint = suspicion(run)
            if not hint and self._traits.reads_domains:
                hint = f" If the level {name_of(self._level)} yields a Removal, check that."
            raise VerificationError(f"{self._fault(decisions, removed, complaint)}{hint}")

    def _closure(self, decisions: Sequence[Decision], level: Level, run: Run) -> Pruning:
        """It is empty after a wipe-out."""
        domains, traits = self._index.mask(), traits_of(level)
        is_finished = True
        for count in _stages_that_matter(decisions, level):
            taken = decisions[:count]
            pruning = Pruning(narrowed(self._index, domains, taken))
            if traits.follows_decisions and taken:
                pruning.decided = [subject_of(taken[-1])]
            oracle = create_oracle(self._network_under(taken))
            algorithm = create_algorithm(oracle, level, "gic2" if traits.is_global else None)
            try:
                with suppress(OutOfTime, OutOfMemory):
                    algorithm.enforce(pruning, run)
                if not self._index.sizes(pruning.domains).all():
                    raise WipeOut
            except WipeOut:
                return Pruning(~self._index.mask())
            domains = pruning.domains
            is_finished &= pruning.is_finished
        return pruning if is_finished or traits.is_global else Pruning(domains)

    def _network_under(self, decisions: Sequence[Decision]) -> Network:
        """It has no `budget` of its own, for which the oracle would compile a diagram."""
        network, added = self._network, list(posted(decisions))
        if (budget := budget_among(decisions)) is not None:
            added.append(within_budget(prices_of(network), network.domains, budget))
        if not added and network.budget is None:
            return network
        return with_only(network, dict.fromkeys([*network.constraints, *added]))

    def _fault(self, decisions: Sequence[Decision], values: Mask, complaint: str) -> VerificationError:
        variable, value = self._index.pair(int(values.argmax()))
        taken = shortened("; ".join(map(str, decisions)), 2000) or "none"
        return VerificationError(f"{variable} = {value!r} {complaint}. The decisions: {taken}.")


def _stages_that_matter(decisions: Sequence[Decision], level: Level) -> Iterator[int]:
    """After how many decisions a closure is taken. A post can weaken a local level, so one comes before each."""
    traits = traits_of(level)
    for count, decision in enumerate(decisions):
        if traits.follows_decisions or (decision.kind == "post" and not traits.is_global):
            yield count
    yield len(decisions)


def _warn(remark: str) -> None:
    warnings.warn(remark, ViadomWarning, stacklevel=2)
