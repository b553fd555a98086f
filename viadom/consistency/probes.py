"""What a level's `probe` does: it enforces another level under an assignment, and keeps the domains as they were."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial

from viadom.consistency.checks import Level, Probe, Prober, key_of
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.names import as_level
from viadom.consistency.run import Run, in_listing_run
from viadom.errors import InputError, shortened
from viadom.models.index import Domains, FixedDomains, Mask
from viadom.models.network import Assignment, Network, as_collections
from viadom.runtime.watchdog import unwatched


class ProbingEnforcer(Enforcer):
    """The plain enforcer, with a probe for its level. Each level that is probed gets an enforcer of its own."""

    def _new_prober(self) -> Prober:
        return _Judges(self._new_judge)

    def _new_judge(self, network: Network, level: Level) -> Enforcer:
        return type(self)(network, level, self.oracle, self._engine, self._memory, always_defers=True)


class _Judges(Prober):
    """The enforcers behind the probes. They keep their supports from one listing of the level to the next."""

    def __init__(self, new_judge: Callable[[Network, Level], Enforcer]) -> None:
        self._new_judge = new_judge
        self._judges: dict[Hashable, Enforcer] = {}

    def probe_for(self, network: Network, domains: Domains) -> Probe:
        return _Probe(self, network, domains)

    def judge_for(self, network: Network, level: str | Level) -> Enforcer:
        # A derived level makes its sub-instance anew at each listing, so that is known by its content.
        key = network.variables, network.constraints, key_of(level)
        if key not in self._judges:
            self._judges[key] = self._new_judge(network, as_level(level))
        return self._judges[key]


class _Probe(Prober):
    """It is a `Prober` too, so that a user's level can pass it on to a derived one."""

    def __init__(self, judges: _Judges, network: Network, domains: Domains) -> None:
        self._judges = judges
        self._network = network
        self._domains = domains
        self._judge_of_level: dict[Hashable, Enforcer] = {}
        self._count = 0

    def probe_for(self, network: Network, domains: Domains) -> Probe:
        return self._judges.probe_for(network, domains)

    def __call__(self, assignment: Assignment, level: str | Level = "ac") -> Domains | None:
        # A probe looks at the deadline itself, and its enforcer must not be stopped halfway.
        return unwatched(partial(in_listing_run, partial(self._closure, assignment, level)))

    def _closure(self, assignment: Assignment, level: str | Level, run: Run) -> Domains | None:
        self._count += 1
        if run.wants_progress:
            run.report("probes", self._count)
        key = key_of(level)
        if key not in self._judge_of_level:
            self._judge_of_level[key] = self._judges.judge_for(self._network, level)
        start = _start(self._domains, assignment)
        if start is None:
            run.deadline.check()
            return None
        # If the oracle leaves a question open, this is a superset, and the checking list sees that in the `run`.
        left, _ = self._judge_of_level[key].judge(*start, run)
        return None if left is None else FixedDomains(self._domains.index, left)


def _start(domains: Domains, assignment: Assignment) -> tuple[Mask, int | None] | None:
    """The domains and the value to assign in them, or `None` if the assignment leaves a variable no value.

    One value is kept apart from the domains, because the engine then keeps its work on them from probe to probe.
    """
    index = domains.index
    if not isinstance(assignment, (dict, Mapping)):
        shown = shortened(repr(assignment), 60)
        raise InputError(f"A probe takes an assignment, such as {{variable: value}}; not {shown}.")
    if len(assignment) == 1:
        [(variable, value)] = assignment.items()
        if isinstance(value, (int, str)):
            assigned = index.of(variable, value)
            return (domains.mask, assigned) if domains.mask[assigned] else None
    if isinstance(assignment, Domains) and assignment.index is index and len(assignment) == len(domains):
        within = domains.mask & assignment.mask
    else:
        within = domains.mask & index.mask(as_collections(assignment))
    return (within, None) if index.sizes(within).all() else None
