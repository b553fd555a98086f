"""The generic, AC7-like enforcer: Figures 2, 3, 6 and 7 of Verfaillie, Martinez and Bessière (1999).

`pairs.py` has the checking list CL, and `supports.py` the lists SAL and SVL and the bound MSA.
"""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from viadom.consistency.checks import Level, Prober, traits_of
from viadom.consistency.events import Observer
from viadom.consistency.pairs import CheckingList, Pair
from viadom.consistency.run import Allowance, Pruning, Run, WipeOut, bytes_of_solver
from viadom.consistency.solutions import SolutionTable
from viadom.consistency.supports import Assignments, Closures, Copies, Supports, Tracer
from viadom.consistency.witnesses import seek_witnesses
from viadom.engine.service import Engine
from viadom.models.copies import WithCopies
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.oracles.contract import Oracle, Verdict


class Enforcer:
    """Enforces a level on `network`, which is the oracle's network or a sub-instance of it.

    Between calls it keeps its supports, and looks again only at the sub-instances whose domains changed.
    """

    def __init__(
        self,
        network: Network,
        level: Level,
        oracle: Oracle,
        engine: Engine,
        memory: Allowance,
        effort: int | None = None,
        *,
        always_defers: bool = False,
    ) -> None:
        """If it `always_defers`, the engine takes each constraint that it propagates exactly, whatever the oracle."""
        self.oracle, self._network, self._engine = oracle, network, engine
        self._level, self._memory, self._effort, self._is_judge = level, memory, effort, False
        self._always_defers = always_defers
        self._prober = self._new_prober()
        defers = always_defers or oracle.defers_to_propagation
        self._CL = CheckingList(network, level, oracle.index, engine, memory, self._prober, defers)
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
            if supports.index is self.oracle.index and _size(supports.subinstance) == _size(self._network):
                for solution in supports:
                    table.add(solution)
        return table

    def enforce(self, pruning: Pruning, run: Run) -> None:
        """Raises `WipeOut`, `OutOfTime` or `OutOfMemory`. Nothing is proved until every check holds."""
        if not self.oracle.index.sizes(pruning.domains).all():
            raise WipeOut
        try:
            is_certain = self.local_consistency_enforcing(pruning.domains, run, pruning.observer)
        finally:
            pruning.unproved &= pruning.domains
        if is_certain:
            pruning.unproved[:] = False

    def judge(self, within: Mask, value: int | None, run: Run) -> tuple[Mask | None, bool]:
        """The closure with `value` assigned, or `None` for a wipe-out; and whether every question was answered."""
        run.deadline.check()
        self._is_judge = True
        if engine := self.as_propagator(run):
            return engine.propagate(within, value, run.deadline), True
        domains = self.oracle.index.assume(within, value)
        try:
            return domains, self.local_consistency_enforcing(domains, run, None)
        except WipeOut:
            return None, True

    def as_propagator(self, run: Run) -> Engine | None:
        """The one that does all the work, if the level has turned out to need no search."""
        while not self._CL.is_exhausted and traits_of(self._level).is_gac:
            self._init_cl(self._settled, run, None)
        is_settled = self._CL.is_exhausted and not self._CL.reads_domains and not self._CL.removals
        return self._CL.engine if is_settled and not self._supports else None

    def local_consistency_enforcing(self, domains: Mask, run: Run, observer: Observer | None) -> bool:
        """Figure 2, on `domains` in place. Says whether the oracle answered every question."""
        if self.oracle.lexicographic and np.count_nonzero(domains > self._settled):
            # A value that is back may allow a support before the bound.
            for supports in self._supports.values():
                supports.MSA.clear()
        doubtful: dict[Supports, None] = {}
        try:
            self._lists_again(domains)
            self._remove(self._CL.removals, domains, run, observer)
            self._propagate(domains, run, observer)
            while self._SSL or not self._CL.is_exhausted or self._lists_again(domains):
                if not self._SSL:
                    self._init_cl(domains, run, observer)
                    self._propagate(domains, run, observer)
                    continue
                supports = next(iter(self._SSL))
                doubtful[supports] = None
                if self._seek_supports(supports, domains, run, observer):
                    del doubtful[supports]
                if not self._is_judge:
                    self._CL.report(run, len(self._SSL))
        finally:
            self._add_ssl(domains)
            self._SSL.update(doubtful)
        if not self._CL.is_certain:
            self._CL.forget_domains()
        return self._CL.is_certain and not doubtful

    def _lists_again(self, domains: Mask) -> bool:
        """A level that reads the domains is asked anew when they have changed. Its old supports are kept."""
        withdrawn = self._CL.start_again(domains)
        for supports in (self._supports[pair] for pair in withdrawn or () if pair in self._supports):
            supports.checked[:] = supports.must_hold = False
        return withdrawn is not None

    def _seek_supports(self, supports: Supports, domains: Mask, run: Run, observer: Observer | None) -> bool:
        """Figure 3, within one sub-instance. Says whether every value was settled."""
        run.deadline.check()
        tracer = Tracer(observer, supports) if observer and observer.trace else None
        if not tracer and isinstance(supports, Closures) and (prober := supports.judge.as_propagator(run)):
            return self._probe(supports, prober, domains, run, observer)
        unsupported = supports.add_ssl(domains)
        seeking = supports.inside[supports.seek_inferred_support(unsupported)]
        run.reused_witnesses += supports.valid.bit_count()
        if tracer:
            tracer.start(unsupported, domains)
        needs_any = supports.must_hold and not supports.valid
        if not (needs_any or len(seeking)):
            del self._SSL[supports]
            return True
        ssl, verdict, has_pruned = np.zeros(len(domains), np.bool_), Verdict.SATISFIABLE, False
        ssl[seeking] = True
        seek: Callable[..., Verdict] = partial(supports.seek_next_support, domains, ssl, run)
        if tracer:
            seek = tracer.watching(seek)
        # Figure 2 asks this only once, but a later removal can take the sub-instance's last solution.
        if needs_any:
            verdict = seek(None, None)
        if verdict is Verdict.UNSATISFIABLE:
            raise WipeOut(supports.subinstance)
        # With an effort, all values first get a bounded search, whose solutions may spare the hard ones theirs.
        values = seeking.tolist()
        for effort in dict.fromkeys([self._effort, None]):
            search = partial(seek, effort)
            for value in seek_witnesses(values, ssl, search, run, len(values) if len(values) > 64 else None):
                domains[value], has_pruned = False, True
                if observer:
                    observer.removed([value], [supports.subinstance])
                if not domains[self.oracle.index.siblings(value)].any():
                    raise WipeOut(supports.subinstance)
        del self._SSL[supports]
        if has_pruned:
            self._propagate(domains, run, observer)
        return verdict is Verdict.SATISFIABLE and not np.count_nonzero(ssl)

    def _probe(
        self, supports: Closures, prober: Engine, domains: Mask, run: Run, observer: Observer | None
    ) -> bool:
        """Where the judge only propagates, a kernel tests all the values anew in less time than supports would take."""
        present = domains[supports.inside]
        if present.tobytes() != supports.settled:
            values = supports.inside[supports.checked & present]
            left = prober.probe(domains, values, run.deadline)
            if left is None and supports.must_hold:
                raise WipeOut(supports.subinstance)
            refuted = values if left is None else values[~left[values]]
            domains[refuted] = False
            if observer:
                observer.removed(refuted.tolist(), [supports.subinstance] * len(refuted))
            if left is None and not self.oracle.index.sizes(domains).all():
                raise WipeOut(supports.subinstance)
            supports.settled = domains[supports.inside].tobytes()
            if len(refuted):
                self._propagate(domains, run, observer)
        if domains[supports.inside].tobytes() == supports.settled:
            del self._SSL[supports]
        return True

    def _init_cl(self, domains: Mask, run: Run, observer: Observer | None) -> None:
        """Figure 6, for the next batch of pairs."""
        index = self.oracle.index
        for pair in self._CL.read_more(run):
            if isinstance(pair, int):
                self._remove([pair], domains, run, observer)
                continue
            if (supports := self._supports.get(pair)) is None:
                supports = self._supports[pair] = self._new_supports(pair.subinstance, pair.judge)
                linked = {variable for each in pair.subinstance.constraints for variable in each.scope}
                for variable in index.numbers(linked).tolist():
                    self._SIL[variable].append(supports)
            for values in (index.values_of(index.numbers(pair.variables)), list(pair.values)):
                supports.checked[supports.inside.searchsorted(values)] = True
            supports.must_hold, supports.settled, self._SSL[supports] = pair.must_hold, None, None

    def _remove(self, values: Iterable[int], domains: Mask, run: Run, observer: Observer | None) -> None:
        """Those that the level has removed by its own reasoning."""
        for value in values:
            if not domains[value]:
                continue
            removal = self._CL.removals[value]
            domains[value] = False
            run.reasoning_levels.add(removal.level)
            if observer:
                observer.removed([value], [removal.network], removal.level)
            if not np.count_nonzero(domains[self.oracle.index.siblings(value)]):
                raise WipeOut(removal.network)

    def _add_ssl(self, domains: Mask) -> None:
        """The outer loop of Figure 7."""
        if self._SIL:
            for variable in self.oracle.index.owners(domains != self._settled).tolist():
                self._SSL.update(dict.fromkeys(self._SIL.get(variable, ())))
        self._settled[:] = domains

    def _propagate(self, domains: Mask, run: Run, observer: Observer | None) -> None:
        """The GAC that the level implies costs far less than the searches that it saves."""
        if (engine := self._CL.engine) is not None:
            left = engine.propagate(domains, None, run.deadline)
            if left is None:
                wipe_out = WipeOut(engine.network)
                wipe_out.culprit = engine.culprit()
                raise wipe_out
            if observer:
                removed = np.flatnonzero(domains > left)
                observer.propagated(removed.tolist(), engine.blame(removed), self._network)
            domains &= left
        self._add_ssl(domains)

    def _new_prober(self) -> Prober | None:
        """A probe names its level, and so needs all the levels. `probes.py` has the subclass that offers one."""
        return None

    def _new_supports(self, part: Network, judge: Level | None) -> Supports:
        if isinstance(part, WithCopies):
            unfolded, originals = part.unfolded()
            self._memory.spend(bytes_of_solver(unfolded))
            oracle, index = self.oracle.for_network(unfolded), self.oracle.index
            inner = self._supports_in(unfolded, judge, oracle, oracle.shared_propagator())
            origins, core = index.values_of(index.numbers(originals)), len(part.core.index)
            plain = self._network.subinstance(part.constraints, part.variables)
            return Copies(plain, inner, origins, core, index, self._memory)
        if part is not self._network:
            part = self._network.subinstance(part.constraints, part.variables if judge else ())
        return self._supports_in(part, judge, self.oracle, self._engine)

    def _supports_in(self, part: Network, judge: Level | None, oracle: Oracle, engine: Engine) -> Supports:
        if judge is not None:
            inner = type(self)(
                part, judge, oracle, engine, self._memory, self._effort, always_defers=self._always_defers
            )
            return Closures(part, inner, oracle.index, self._memory)
        if part is oracle.network:
            return Assignments(part, oracle, self._memory)
        part = part.subinstance(part.constraints) if part is self._network else part
        return Assignments(part, oracle.view(part), self._memory)


def _size(network: Network) -> tuple[int, int]:
    return len(network.variables), len(network.constraints)
