"""The `auto` oracle: the native search first, and for what stays hard, a race between the back ends."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil
from time import perf_counter

from viadom.models.constraints import Constraint
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Query, Verdict, View
from viadom.oracles.portfolio import Entrant, Portfolio, Result
from viadom.oracles.registry import create_oracle
from viadom.runtime.deadline import NEVER, Deadline, OutOfTime

#: The native search may save up this many conflicts. While they last no clock is involved, so counters repeat.
_MOST_CONFLICTS = 500
#: It earns this many with each query. Once they have run out, it earns as many as take `_WORTH_A_RACE` seconds.
_FEW_CONFLICTS, _WORTH_A_RACE = 10, 0.002
#: The conflicts that `sat` has to itself while it leads.
_SAT_CONFLICTS = 50
#: A back end that keeps losing may waste this many seconds, and then this share of the winners' time.
_GRACE, _SHARE = 0.5, 0.1
#: Whatever it has wasted, it joins a query that has taken this many times as long as the hard ones lately.
_UNUSUAL = 8
#: The third in rank joins no sooner than this. At first that is CP-SAT, which is slow to load.
_THIRD_AFTER = 1.0
#: Tries on the caller's thread delay the leader, so they save up little.
_MOST_TRYING = 0.01


class AutoOracle(Oracle):
    """The back end that has lately won the races leads: it tries each query alone, and starts each race."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._members: dict[str, Oracle] = {"mac": self._native}
        self._portfolio = Portfolio(host="mac")
        self._ranking = ["mac", "sat", "cpsat"]
        self._credit = dict.fromkeys(self._ranking, 0.0)
        self._back_ends = self._native._back_ends
        self._savings, self._wage = _MOST_CONFLICTS, _FEW_CONFLICTS
        #: The seconds that each may still lose in races, and that `mac` may lose by trying before the leader.
        self._allowance, self._trying = dict.fromkeys(self._ranking, _GRACE), 0.0
        #: What a race has lately taken, and what any query has taken since `mac` lost the lead.
        self._race_seconds = self._query_seconds = 0.0

    def prepare(self, deadline: Deadline) -> None:
        self._propagator(deadline).prepare(deadline)

    @property
    def nodes(self) -> int:
        return sum(member.nodes for member in list(self._members.values()))

    def search_solution_for(self, query: Query) -> Answer:
        return self._answer(query, self._member)

    def view(self, subinstance: Network) -> Oracle:
        return _AutoView(self, subinstance)

    def _answer(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        try:
            self._propagator(query.deadline)
            if query.effort is not None:
                return member("mac").search_solution_for(query)
            return (
                self._with_mac_ahead(query, member)
                if self._ranking[0] == "mac"
                else self._with_mac_behind(query, member)
            )
        except OutOfTime:
            return Answer.unknown()

    def _with_mac_ahead(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        budget = self._savings = min(self._savings + self._wage, _MOST_CONFLICTS)
        if budget > 0:
            before, started = self._native._conflicts, perf_counter()
            answer = _attempt(member("mac"), query, budget)
            spent = self._native._conflicts - before
            # Steering a solution is not bound by the effort, and can leave a debt.
            self._savings -= spent
            if self._savings < 0 or not answer:
                self._savings = min(self._savings, 0)
                self._wage = max(ceil(spent * _WORTH_A_RACE / (perf_counter() - started)), 1)
            if answer:
                return answer
        return self._race(query, member)

    def _with_mac_behind(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        """The native search is far quicker on easy queries, so it still tries first for as long as that pays."""
        if self._trying >= 0:
            started = perf_counter()
            answer = _attempt(member("mac"), query, _FEW_CONFLICTS)
            self._trying += (self._query_seconds if answer else 0) - (perf_counter() - started)
            if answer:
                return answer
        started, answer = perf_counter(), None
        if self._ranking[0] == "sat" and self._portfolio.is_free("sat"):
            answer = _attempt(member("sat"), query, _SAT_CONFLICTS)
        answer = answer or self._race(query, member)
        seconds = perf_counter() - started
        self._query_seconds = min(seconds, 2 * self._query_seconds or seconds)
        self._trying = min(self._trying + _SHARE * seconds, _MOST_TRYING)
        return answer

    def _race(self, query: Query, member: Callable[[str], Oracle]) -> Answer:
        query.deadline.check()
        self.prepare(query.deadline)
        (leader, second, third), unusual = self._ranking, _UNUSUAL * self._race_seconds
        entrants = [
            Entrant(leader),
            Entrant(second, delay=0 if self._allowance[second] > 0 else unusual),
            Entrant(third, delay=max(unusual, _THIRD_AFTER), part_time=True),
        ]
        result = self._portfolio.race(query, member, entrants)
        self._rank(result)
        return result.answer

    def _rank(self, result: Result) -> None:
        """A win counts for as much as its query cost, so a lucky one does not unseat the leader."""
        winner, seconds = result.winner, max(result.seconds.values())
        for name in self._ranking:
            self._credit[name] = 0.8 * self._credit[name] + seconds * (name == winner)
            change = _GRACE if name == winner else _SHARE * seconds - result.seconds.get(name, 0)
            self._allowance[name] = min(self._allowance[name] + change, _GRACE)
        self._ranking.sort(key=lambda name: -self._credit[name])
        self._back_ends |= self._member(winner)._back_ends
        self._race_seconds = (3 * self._race_seconds + seconds) / 4

    def _member(self, name: str) -> Oracle:
        if name not in self._members:
            member = create_oracle(self.network, name)
            member._flat = self._flat
            self._members[name] = member
        return self._members[name]

    def _propagates_exactly(self, constraint: Constraint) -> bool:
        return self._propagator(NEVER)._propagates_exactly(constraint)


def _attempt(oracle: Oracle, query: Query, effort: int) -> Answer | None:
    answer = oracle.search_solution_for(
        Query(query.within, query.value, query.span, query.prefer, query.deadline, effort)
    )
    return None if answer.verdict is Verdict.UNKNOWN else answer


class _AutoView(View):
    whole: AutoOracle

    def __init__(self, whole: AutoOracle, subinstance: Network) -> None:
        super().__init__(whole, subinstance)
        self._views: dict[str, Oracle] = {}

    def search_solution_for(self, query: Query) -> Answer:
        return self.whole._answer(query, self._member)

    def _member(self, name: str) -> Oracle:
        if name == "mac":
            return self._propagator(NEVER)
        if name not in self._views:
            self._views[name] = self.whole._member(name).view(self.network)
        return self._views[name]
