"""`viadom.solve`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from viadom.consistency.run import Run, Stats
from viadom.models.network import Assignment, Network, starting_domains
from viadom.models.values import Value
from viadom.oracles.contract import Answer, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.deadline import OutOfTime


@dataclass(frozen=True)
class Outcome:
    """The result of `viadom.solve`."""

    #: "satisfiable", "unsatisfiable" or "unknown".
    status: Verdict
    solution: Mapping[str, Value] | None
    stats: Stats

    def as_dict(self) -> dict[str, Any]:
        return {"status": self.status.value, "solution": self.solution, "stats": self.stats.as_dict()}


def solve(
    network: Network,
    *,
    oracle: OracleSpec = "auto",
    assign: Assignment | None = None,
    timeout: float | None = None,
) -> Outcome:
    """One solution. After `timeout` seconds or Ctrl-C, the status is "unknown"."""
    run, start, solver = Run(timeout), starting_domains(network, assign), create_oracle(network, oracle)
    try:
        run.prepare(solver)
        answer = run.ask(solver, start)
    except (OutOfTime, KeyboardInterrupt):
        answer = Answer.unknown()
    solution = None if answer.solution is None else network.index.assignment(answer.solution)
    return Outcome(answer.verdict, solution, run.stats())
