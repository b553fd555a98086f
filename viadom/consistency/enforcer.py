"""The generic, AC7-like enforcer: Figures 2, 3, 6 and 7 of Verfaillie, Martinez and Bessière (1999).

`pairs.py` has the checking list CL, and `supports.py` the lists SAL and SVL and the bound MSA.
"""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from functools import partial

import numpy as np

from viadom.consistency.checks import Level
from viadom.consistency.pairs import CheckingList, Pair
from viadom.consistency.run import Allowance, Pruning, Run, WipeOut
from viadom.consistency.solutions import SolutionTable
from viadom.consistency.supports import Assignments, Closures, Supports
from viadom.consistency.witnesses import seek_witnesses
from viadom.engine.service import Propagator
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, Verdict

#: The sub-instance that refuted each value, where the caller wants to know.
_Blame = dict[int, Network] | None


class Enforcer:
    """Enforces a level on `network`, which is the oracle's network or a sub-instance of it.

    Between calls it keeps its supports, and looks again only at the sub-instances whose domains changed.
    """

    def __init__(
        self,
        network: Network,
        level: Level,
        oracle: Oracle,
        propagator: Propagator,
        memory: Allowance,
        effort: int | None = None,
    ) -> None:
        self.oracle, self._network, self._propagator = oracle, network, propagator
        self._memory, self._effort = memory, effort
        self._CL = CheckingList(network, level, oracle, propagator, memory)
        self._supports: dict[Pair, Supports] = {}
        #: For each variable, the sub-instances to look at again when its domain changes.
        self._SIL: defaultdict[int, list[Supports]] = defaultdict(list)
        #: The SSL, grouped by sub-instance. Each works out its own part when its turn comes.
        self._SSL: OrderedDict[Supports, None] = OrderedDict()
        #: The domains in which every sub-instance outside the SSL is viable.
        self._settled = oracle.index.mask()

    @property
    def assignments(self) -> list[Assignments]:
        return [supports for supports in self._supports.values() if isinstance(supports, Assignments)]

    @property
    def solutions(self) -> SolutionTable:
        """The supports that happen to be solutions of the whole network."""
        table = SolutionTable(len(self.oracle.index))
        for supports in self.assignments:
            if _size(supports.subinstance) == _size(self._network):
                for solution in supports:
                    table.add(solution)
        return table

    def enforce(self, pruning: Pruning, run: Run) -> None:
        """Raises `WipeOut`, `OutOfTime` or `OutOfMemory`. Nothing is proved until every check holds."""
        if not self.oracle.index.sizes(pruning.domains).all():
            raise WipeOut
        try:
            is_certain = self._local_consistency_enforcing(pruning.domains, run, pruning.refuted_by)
        finally:
            pruning.unproved &= pruning.domains
        if is_certain:
            pruning.unproved[:] = False

    def judge(self, within: Mask, value: int | None, run: Run) -> tuple[Mask | None, bool]:
        """The closure with `value` assigned, or `None` for a wipe-out; and whether every question was answered."""
        run.deadline.check()
        if self._CL.is_exhausted and not self._supports and self._CL.propagator:
            return self._CL.propagator.propagate(within, value, run.deadline), True
        domains = self.oracle.index.assume(within, value)
        try:
            return domains, self._local_consistency_enforcing(domains, run, None)
        except WipeOut:
            return None, True

    def _local_consistency_enforcing(self, domains: Mask, run: Run, blame: _Blame) -> bool:
        """Figure 2. Says whether the oracle answered every question."""
        if self.oracle.lexicographic and np.count_nonzero(domains > self._settled):
            # A value that is back may allow a support before the bound.
            for supports in self._supports.values():
                supports.MSA.clear()
        doubtful: dict[Supports, None] = {}
        try:
            self._propagate(domains, run, blame)
            while self._SSL or not self._CL.is_exhausted:
                if not self._SSL:
                    self._init_cl(run)
                    self._propagate(domains, run, blame)
                    continue
                supports = next(iter(self._SSL))
                doubtful[supports] = None
                if self._seek_supports(supports, domains, run, blame):
                    del doubtful[supports]
                if blame is not None:
                    self._CL.report(run, len(self._SSL))
        finally:
            self._add_ssl(domains)
            self._SSL.update(doubtful)
        return not doubtful

    def _seek_supports(self, supports: Supports, domains: Mask, run: Run, blame: _Blame) -> bool:
        """Figure 3, within one sub-instance. Says whether every value was settled."""
        run.deadline.check()
        seeking = supports.inside[supports.seek_inferred_support(supports.add_ssl(domains))]
        run.reused_witnesses += supports.valid.bit_count()
        if supports.valid and not len(seeking):
            del self._SSL[supports]
            return True
        ssl, verdict, has_pruned = np.zeros(len(domains), np.bool_), Verdict.SATISFIABLE, False
        ssl[seeking] = True
        # Figure 2 asks this only once, but a later removal can take the sub-instance's last solution.
        if not supports.valid:
            verdict = supports.seek_next_support(domains, ssl, run, None, None)
        if verdict is Verdict.UNSATISFIABLE:
            raise WipeOut(supports.subinstance)
        # With an effort, all values first get a bounded search, whose solutions may spare the hard ones theirs.
        values = seeking.tolist()
        for effort in dict.fromkeys([self._effort, None]):
            search = partial(supports.seek_next_support, domains, ssl, run, effort)
            for value in seek_witnesses(values, ssl, search, run, len(values) if len(values) > 64 else None):
                domains[value], has_pruned = False, True
                if blame is not None:
                    blame[value] = supports.subinstance
                if not domains[self.oracle.index.siblings(value)].any():
                    raise WipeOut(supports.subinstance)
        del self._SSL[supports]
        if has_pruned:
            self._propagate(domains, run, blame)
        return verdict is Verdict.SATISFIABLE and not np.count_nonzero(ssl)

    def _init_cl(self, run: Run) -> None:
        """Figure 6, for the next batch of pairs."""
        index = self.oracle.index
        for pair in self._CL.read_more(run):
            if (supports := self._supports.get(pair)) is None:
                supports = self._supports[pair] = self._new_supports(pair.subinstance, pair.judge)
                linked = {variable for each in pair.subinstance.constraints for variable in each.scope}
                for variable in index.numbers(linked).tolist():
                    self._SIL[variable].append(supports)
            supports.checked[supports.inside.searchsorted(index.values_of(index.numbers(pair.variables)))] = (
                True
            )
            self._SSL[supports] = None

    def _add_ssl(self, domains: Mask) -> None:
        """The outer loop of Figure 7."""
        if self._SIL:
            for variable in self.oracle.index.owners(domains != self._settled).tolist():
                self._SSL.update(dict.fromkeys(self._SIL.get(variable, ())))
        self._settled[:] = domains

    def _propagate(self, domains: Mask, run: Run, blame: _Blame) -> None:
        """The GAC that the level implies costs far less than the searches that it saves."""
        if (propagator := self._CL.propagator) is not None:
            left = propagator.propagate(domains, None, run.deadline)
            if left is None:
                raise WipeOut(propagator.network)
            if blame is not None:
                culprits = propagator.blame(removed := np.flatnonzero(domains > left))
                parts = {culprit: self._network.subinstance([culprit]) for culprit in set(culprits)}
                blame.update(zip(removed.tolist(), map(parts.__getitem__, culprits)))
            domains &= left
        self._add_ssl(domains)

    def _new_supports(self, part: Network, judge: Level | None) -> Supports:
        if judge is not None:
            inner = Enforcer(part, judge, self.oracle, self._propagator, self._memory, self._effort)
            return Closures(part, inner.judge, self.oracle.index, self._memory)
        if part is self.oracle.network:
            return Assignments(part, self.oracle, self._memory)
        part = self._network.subinstance(part.constraints)
        return Assignments(part, self.oracle.view(part), self._memory)


def _size(network: Network) -> tuple[int, int]:
    return len(network.variables), len(network.constraints)
