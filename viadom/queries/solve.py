"""`viadom.solve` and `viadom.solutions`."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT, create_algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.heuristics import Heuristic, require_heuristic
from viadom.consistency.names import as_level
from viadom.consistency.run import OutOfMemory, Run, Stats
from viadom.engine.options import HEURISTICS
from viadom.errors import InputError, LimitError, Undecided
from viadom.models.index import Mask
from viadom.models.network import Assignment, Network, starting_domains
from viadom.models.projection import Over, Projection
from viadom.models.values import Value
from viadom.oracles.contract import Verdict
from viadom.oracles.registry import OracleSpec, create_oracle, name_of
from viadom.queries.enforce import STOPS
from viadom.queries.exactness import exactly_propagated
from viadom.queries.search import Maintaining, OracleSearch, Search
from viadom.runtime.deadline import OutOfTime, TimeLimit


@dataclass(frozen=True)
class Outcome:
    """The result of `viadom.solve`."""

    #: "satisfiable", "unsatisfiable" or "unknown".
    status: Verdict
    solution: Mapping[str, Value] | None
    stats: Stats
    #: Why it is unknown: "time limit", "memory limit", "interrupt", or "oracle" if that gave up.
    stopped_by: str | None = None

    def as_dict(self) -> dict[str, Any]:
        return {"status": self.status.value, "solution": self.solution, "stats": self.stats.as_dict()}


def solve(
    network: Network,
    *,
    maintain: str | Level | None = None,
    heuristic: str | Heuristic | None = None,
    oracle: OracleSpec = "auto",
    assign: Assignment | None = None,
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
) -> Outcome:
    """One solution. After the `timeout` or Ctrl-C, the status is "unknown".

    The `oracle` searches, unless there is a level to `maintain` at each node: then it serves that level.
    `heuristic` is "dom/wdeg", "dom/ddeg", "lex" (under which the solution is the first), "random", "random:seed=N",
    or a function `(network, domains, variables)` that picks one of the `variables`, or a (variable, value).
    """
    run, start = Run(timeout), starting_domains(network, assign)
    search = _search(network, maintain, heuristic, oracle, memory_limit, run, wants_all=False)
    try:
        found = search.first(start)
    except (OutOfTime, OutOfMemory, KeyboardInterrupt) as stop:
        gave_up = isinstance(stop, OutOfTime) and not run.deadline.expired
        return Outcome(Verdict.UNKNOWN, None, _stats(search, run), "oracle" if gave_up else STOPS[type(stop)])
    if found is None:
        return Outcome(Verdict.UNSATISFIABLE, None, _stats(search, run))
    return Outcome(Verdict.SATISFIABLE, network.index.assignment(found), _stats(search, run))


class Solutions(Iterator[dict[str, Value]]):
    """The result of `viadom.solutions`. Each solution is sought only when it is asked for."""

    def __init__(self, search: Search, start: Mask, run: Run, projection: Projection | None = None) -> None:
        self._projection = projection or Projection(search.oracle.network)
        self._search, self._run = search, run
        self._found = search.solutions(start, self._projection.counted)
        #: What has ended the search early. It is raised again, so that a part is never taken for the whole.
        self._stop: BaseException | None = None

    @property
    def stats(self) -> Stats:
        """What the search has cost so far."""
        return _stats(self._search, self._run)

    def __next__(self) -> dict[str, Value]:
        if self._stop is None:
            try:
                return self._projection.product(next(self._found))
            except OutOfTime:
                self._stop = Undecided() if self._run.deadline.expired else Undecided("The oracle gave up.")
            except OutOfMemory:
                self._stop = LimitError("The level has outgrown its memory limit. Raise memory_limit.")
            except StopIteration:
                raise
            except BaseException as error:
                self._stop = error
        raise self._stop


def solutions(
    network: Network,
    *,
    maintain: str | Level | None = None,
    heuristic: str | Heuristic | None = None,
    oracle: OracleSpec = "auto",
    assign: Assignment | None = None,
    timeout: TimeLimit = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    over: Over = None,
) -> Solutions:
    """Each solution once, as {variable: value}. The options are those of `solve`.

    Of those that differ only in auxiliary variables, it gives one. With `over`, it gives each combination of values
    that those variables have in some solution.
    The iterator raises `Undecided` if it is still at work after the `timeout`. Seconds count from this call.
    """
    run, start = Run(timeout), starting_domains(network, assign)
    projection = Projection(network, over)
    search = _search(network, maintain, heuristic, oracle, memory_limit, run, wants_all=True)
    return Solutions(search, start, run, projection)


def _search(
    network: Network,
    maintain: str | Level | None,
    heuristic: str | Heuristic | None,
    spec: OracleSpec,
    memory_limit: float,
    run: Run,
    *,
    wants_all: bool,
) -> Search:
    if heuristic is not None:
        require_heuristic(heuristic)
    if maintain is None:
        if heuristic is None:
            return OracleSearch(create_oracle(network, spec), run)
        mac = _mac(spec)
        if heuristic in HEURISTICS:
            separator = "," if ":" in mac else ":"
            return OracleSearch(create_oracle(network, f"{mac}{separator}{heuristic}"), run)
        # The native search has only its own heuristics.
        maintain = "ac"
    if heuristic is None:
        heuristic = HEURISTICS[0]
    level = as_level(maintain)
    oracle = create_oracle(network, spec)
    # Asked again after a solution, it would go over refuted branches, and the counts of dom/ddeg would be off.
    may_be_native = oracle.defers_to_propagation and not (wants_all and heuristic == "dom/ddeg")
    if traits_of(level).is_gac and may_be_native and heuristic in HEURISTICS:
        # If time runs out here, it does again as soon as the search begins.
        with suppress(OutOfTime):
            native = create_oracle(network, f"mac:{heuristic}")
            if exact := exactly_propagated(network, native.shared_propagator(), run.deadline):
                return OracleSearch(create_oracle(exact, native), run)
    return Maintaining(create_algorithm(oracle, level, None, memory_limit), heuristic, run)


def _mac(spec: OracleSpec) -> str:
    if spec in ("auto", "mac"):
        return "mac"
    if isinstance(spec, str) and spec.startswith("mac:"):
        return spec
    raise InputError(
        f"A heuristic is for the oracle mac, or for a level to maintain; not for {name_of(spec)!r}."
    )


def _stats(search: Search, run: Run) -> Stats:
    return dataclasses.replace(run.stats(), nodes=search.nodes, failures=search.failures)
