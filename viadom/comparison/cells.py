"""One cell of a comparison: a network, a level, an oracle and an algorithm, and what came of them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from viadom.engine.options import HEURISTICS
from viadom.models.index import Domains


class Label(NamedTuple):
    network: str
    level: str
    oracle: str
    algorithm: str

    def __str__(self) -> str:
        return " / ".join(self)


_FIGURES = ("removed", "oracle_calls", "nodes", "setup_seconds", "search_seconds", "seconds")
_FIRST_COLUMNS = (*Label._fields, "status", *_FIGURES, "note")
_MEASUREMENTS = ("samples", "spread", "cpu_seconds", "peak_mb", "relative_time")
#: The plain data of a cell, in the order in which it is shown.
COLUMNS = (*_FIRST_COLUMNS, *_MEASUREMENTS)
_COLUMNS_OF_A_SEARCH = (*_FIRST_COLUMNS, "failures", *_MEASUREMENTS, "preprocess", "preprocess_seconds")


@dataclass(frozen=True)
class Cell:
    """If the cell gave no result at all, its figures and domains are `None`."""

    network: str
    level: str
    oracle: str
    algorithm: str
    #: "consistent", "inconsistent", "incomplete" (out of time or memory) or "failed" (an error or a crash).
    #: A search that finishes is "satisfiable" or "unsatisfiable", and its `algorithm` is its heuristic.
    status: str
    #: Why it did not finish.
    note: str | None = None
    #: The values that the level removed. Those that `assign` shut out do not count.
    #: For a search, those that preprocessing removed.
    removed: int | None = None
    oracle_calls: int | None = None
    #: `None` also for a back end that does not count them.
    nodes: int | None = None
    #: Each is a median over the repeats, so the first two need not add up to the third.
    setup_seconds: float | None = None
    search_seconds: float | None = None
    seconds: float | None = None
    #: As in a `Closure`. For a search they hold its solution.
    domains: Domains | None = field(default=None, repr=False)
    undecided: Domains | None = field(default=None, repr=False)
    #: The dead ends of a search.
    failures: int | None = None
    is_search: bool = False
    #: The level that was enforced once before the search, and the part of `seconds` that this took.
    preprocess: str | None = None
    preprocess_seconds: float | None = None
    #: The seconds of each repeat, in order.
    samples: tuple[float, ...] = ()
    #: The median processor time, over all threads and the child processes that have ended.
    cpu_seconds: float | None = None
    #: The most resident memory that the worker had in any run, with Python, the solver and the network.
    peak_mb: float | None = None
    #: The time of the fastest repeat, as a multiple of that of a fixed workload. The gate compares these.
    relative_time: float | None = None
    #: Half the range of the `samples`, as a share of their median. It is worked out from them, if there are two.
    spread: float | None = None

    def __post_init__(self) -> None:
        """So a cell can also be made from the result of `as_dict`."""
        spread = None
        if len(self.samples) > 1 and self.seconds:
            spread = (max(self.samples) - min(self.samples)) / 2 / self.seconds
        is_search = self.is_search or self.algorithm in HEURISTICS or self.status.endswith("satisfiable")
        object.__setattr__(self, "spread", spread)
        object.__setattr__(self, "is_search", is_search)
        object.__setattr__(self, "samples", tuple(self.samples))

    @property
    def label(self) -> Label:
        return Label(self.network, self.level, self.oracle, self.algorithm)

    @property
    def finished(self) -> bool:
        return self.status in ("consistent", "inconsistent", "satisfiable", "unsatisfiable")

    def as_dict(self) -> dict[str, Any]:
        """Plain data, without the domains."""
        names = _COLUMNS_OF_A_SEARCH if self.is_search else COLUMNS
        return {name: getattr(self, name) for name in names} | {"samples": list(self.samples)}
