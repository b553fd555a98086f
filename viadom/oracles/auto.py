"""The `auto` oracle: the native search within a budget, and for what stays hard, a portfolio that races."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import ceil
from time import perf_counter
from typing import TYPE_CHECKING, Self

from viadom.engine.options import Budget
from viadom.engine.service import Engine
from viadom.errors import InputError
from viadom.models.index import Mask
from viadom.models.network import Network, without_prices
from viadom.oracles.contract import Answer, Oracle, Query, Verdict, View, prepare_once, require_valid
from viadom.oracles.portfolio import Entrant, Portfolio, Result
from viadom.oracles.registry import OracleSpec, create_oracle, members_in, name_of
from viadom.runtime.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    from viadom.diagrams.store import Diagrams
    from viadom.engine.swept import Swept
    from viadom.flat.costs import Costs
    from viadom.oracles.budget import BudgetOracle

#: A race costs about this many seconds to start, so a query that is over sooner is not worth one.
_RACE_OVERHEAD = 0.002
#: The conflicts that `mac` has alone before a race that it does not lead, and those that `sat` has while it leads.
_MAC_CONFLICTS, _SAT_CONFLICTS = 10, 50
#: A back end may spend this many seconds on races that it loses, and then this share of the winners' time.
_GRACE, _SHARE = 0.5, 0.1
#: Even past that, it joins a query that has taken this many times as long as recent races.
_UNUSUAL = 8
#: By default, the third in rank joins no sooner than this many seconds. At first that is CP-SAT, which is slow to load.
_THIRD_AFTER = 1.0
#: The most seconds in a row that `mac` may delay another leader, by trying queries first and failing.
_LONGEST_DELAY = 0.01
#: A variable with more values than this may be a size.
_LONG_DOMAIN = 256


class _ConflictBudget(Budget):
    """What `mac` may spend before a race. While it lasts no clock is involved, so counters repeat."""

    def spend(self, conflicts: int, seconds: float, has_answered: bool) -> None:
        """Steering a solution can overdraw it. Once it is empty, a query gets as long as a race takes to start."""
        self.left -= conflicts
        if self.left < 0 or not has_answered:
            self.left, self.refill_per_query = (
                min(self.left, 0),
                max(ceil(conflicts * _RACE_OVERHEAD / seconds), 1),
            )


class AutoOracle(Oracle):
    """The back end that has lately won the races leads: it tries each query alone, and starts each race.

    `members` take the place of `mac`, `sat` and `cpsat`. Without `mac` among them, every query is a race.
    """

    is_trusted = True
    offers_shortcuts = True

    def __init__(self, network: Network, members: Sequence[OracleSpec] | None = None) -> None:
        super().__init__(network)
        self._chosen = members
        self._specs = _by_name(["mac", "sat", "cpsat"] if members is None else members)
        self._ranking = sorted(self._specs, key=lambda name: name != "mac")
        #: It searches on the caller's thread.
        self._host = self._ranking[0]
        self._members: dict[str, Oracle] = {}
        # A misspelt member is refused now, and not at the first hard query.
        for name in [self._host] if members is None else self._ranking:
            self._member(name)
        self._engine = self._members[self._host].shared_propagator()
        self.answered_by = self._members[self._host].answered_by
        self.defers_to_propagation = self._host == "mac"
        self._portfolio = Portfolio(self._host)
        self._budget = _ConflictBudget(limit=500, refill_per_query=10, left=500)
        self._score = dict.fromkeys(self._ranking, 0.0)
        #: The seconds that each may still spend on races that it loses, and by which `mac` may delay the leader.
        self._losing_budget, self._delay_budget = dict.fromkeys(self._ranking, _GRACE), 0.0
        #: What a race has lately taken, and what any query has taken since `mac` lost the lead.
        self._race_seconds = self._query_seconds = 0.0

    @classmethod
    def from_options(cls, network: Network, options: str) -> Self:
        return cls(network, members_in(options))

    def for_network(self, network: Network) -> Oracle:
        return type(self)(network) if self._chosen is None else type(self)(network, self._chosen)

    def prepare(self, deadline: Deadline) -> None:
        if self._pricer is None:
            prepare_once(self._members[self._host], deadline)

    @property
    def nodes(self) -> int:
        # A user's back end may have nothing to count with until it is prepared.
        host = self._members[self._host]
        own = host.nodes if host._is_prepared else 0
        return own + host._nodes_of_views + self._portfolio.nodes

    @property
    def failures(self) -> int:
        host = self._members[self._host]
        own = host.failures if host._is_prepared else 0
        return own + self._portfolio.failures

    def search_solution_for(self, query: Query) -> Answer:
        if (pricer := self._pricer) is not None:
            # With prices on single values the budget is a plain sum, and a short search often does.
            quick = (
                None if pricer.is_better_than_search else _attempt(self._member("mac"), query, _MAC_CONFLICTS)
            )
            if answer := quick or _attempt(pricer, query, 0):
                return answer
        return self._answer(query, self._member)

    def possible(self, within: Mask, deadline: Deadline) -> Mask | None:
        """The GIC closure, where one pass gives it."""
        if self._pricer is not None:
            return self._pricer.possible(within, deadline)
        if self._of_sizes is not None:
            return self._of_sizes.possible_if_quick(within, deadline)
        return None

    def least_cost(
        self, costs: Costs, sign: int, within: Mask, deadline: Deadline
    ) -> tuple[int, Answer] | None:
        return self._optimiser.least_cost(costs, sign, within, deadline) if self._chosen is None else None

    @cached_property
    def _optimiser(self) -> Oracle:
        """Not the member of the portfolio, which may still be at work on a race that it has lost."""
        return create_oracle(self.network, "cpsat")

    @cached_property
    def _pricer(self) -> BudgetOracle | None:
        """To refute a budget takes search very long, and a diagram one pass."""
        if self.network.budget is None or self._chosen is not None:
            return None
        from viadom.diagrams.store import Diagrams
        from viadom.oracles.budget import BudgetOracle

        return BudgetOracle(Diagrams(self.network), (), self.network.budget)

    @cached_property
    def _of_sizes(self) -> Diagrams | None:
        """Each millimetre would take a search of its own, and all of them take a diagram one pass."""
        if self._chosen is not None or self.index.largest_domain <= _LONG_DOMAIN:
            return None
        if self.network.prices is None and not self.network.options:
            # In a solver's model, wide variables are mostly totals, which trees prove sooner.
            return None
        from viadom.diagrams.measures.survey import is_made_to_measure
        from viadom.diagrams.store import Diagrams

        return (
            Diagrams(without_prices(self.network)) if is_made_to_measure(self.network, _LONG_DOMAIN) else None
        )

    def shared_propagator(self) -> Engine:
        return self._engine

    def sweep_values(
        self, domains: Mask, unproved: Mask, held: Sequence[int], deadline: Deadline
    ) -> Iterator[Swept]:
        """Within the budget, and only while `mac` leads. What is left goes through the portfolio."""
        if self._ranking[0] != "mac":
            return
        for swept in self._engine.sweep(domains, unproved, held, deadline, self._budget):
            yield swept
            if self._ranking[0] != "mac":
                return

    def view(self, subinstance: Network) -> Oracle:
        return _AutoView(self, subinstance)

    def _answer(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        try:
            if self._host != "mac":
                return self._race(query, member)
            if query.effort is not None:
                return _attempt(member("mac"), query, query.effort) or Answer.unknown()
            if self._ranking[0] == "mac":
                return self._with_mac_ahead(query, member)
            return self._with_mac_behind(query, member)
        except OutOfTime:
            return Answer.unknown()

    def _with_mac_ahead(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        if (effort := self._budget.refill()) > 0:
            before = self._engine.mac_conflicts
            started = perf_counter()
            answer = _attempt(member("mac"), query, effort)
            self._budget.spend(
                self._engine.mac_conflicts - before, perf_counter() - started, answer is not None
            )
            if answer:
                return answer
        return self._race(query, member)

    def _with_mac_behind(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        """The native search is far quicker on easy queries, so it still tries first for as long as that pays."""
        if self._delay_budget >= 0:
            started = perf_counter()
            answer = _attempt(member("mac"), query, _MAC_CONFLICTS)
            self._delay_budget += (self._query_seconds if answer else 0) - (perf_counter() - started)
            if answer:
                return answer
        started, answer = perf_counter(), None
        if self._ranking[0] == "sat" and self._portfolio.is_free("sat"):
            with self._portfolio.counting("sat", sat := member("sat")):
                answer = _attempt(sat, query, _SAT_CONFLICTS)
        answer = answer or self._race(query, member)
        seconds = perf_counter() - started
        self._query_seconds = min(seconds, 2 * self._query_seconds or seconds)
        self._delay_budget = min(self._delay_budget + _SHARE * seconds, _LONGEST_DELAY)
        return answer

    def _race(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        query.deadline.check()
        prepare_once(self._members[self._host], query.deadline)
        (leader, *others), unusual = self._ranking, _UNUSUAL * self._race_seconds
        entrants = [Entrant(leader)]
        entrants += [Entrant(name, delay=0 if self._losing_budget[name] > 0 else unusual) for name in others]
        if self._chosen is None:
            entrants[-1] = Entrant(others[-1], delay=max(unusual, _THIRD_AFTER), part_time=True)
        result = self._portfolio.race(query, member, entrants)
        self._rank(result)
        return result.answer

    def _rank(self, result: Result) -> None:
        """A win counts for as much as its query cost, so a lucky one does not unseat the leader."""
        winner, seconds = result.winner, max(result.seconds.values())
        for name in self._ranking:
            self._score[name] = 0.8 * self._score[name] + seconds * (name == winner)
            change = _GRACE if name == winner else _SHARE * seconds - result.seconds.get(name, 0)
            self._losing_budget[name] = min(self._losing_budget[name] + change, _GRACE)
        self._ranking.sort(key=lambda name: -self._score[name])
        self.answered_by |= self._member(winner).answered_by
        self._race_seconds = (3 * self._race_seconds + seconds) / 4

    def _member(self, name: str) -> Oracle:
        if name not in self._members:
            self._members[name] = create_oracle(self.network, self._specs[name])
        return self._members[name]


def _by_name(members: Sequence[OracleSpec]) -> dict[str, OracleSpec]:
    named = {name_of(member): member for member in members}
    if not members or len(named) < len(members):
        raise InputError(
            "A race needs one or more back ends, each with a name of its own, as in auto:mac,sat."
        )
    return named


def _attempt(oracle: Oracle, query: Query, effort: int) -> Answer | None:
    answer = oracle.search_solution_for(
        Query(query.within, query.value, query.span, query.prefer, query.deadline, effort)
    )
    require_valid(answer, oracle, query.within, query.value)
    return None if answer.verdict is Verdict.UNKNOWN else answer


class _AutoView(View):
    whole: AutoOracle

    def __init__(self, whole: AutoOracle, subinstance: Network) -> None:
        super().__init__(whole, subinstance)
        self._views: dict[str, Oracle] = {}

    def search_solution_for(self, query: Query) -> Answer:
        return self.whole._answer(query, self._member)

    def shared_propagator(self) -> Engine:
        return self._member(self.whole._host).shared_propagator()

    def _member(self, name: str) -> Oracle:
        if name not in self._views:
            self._views[name] = self.whole._member(name).view(self.network)
        return self._views[name]
