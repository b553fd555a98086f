"""The result of enforcing a level."""

from __future__ import annotations

import enum
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from viadom.consistency.run import Pruning, Stats
from viadom.consistency.solutions import SolutionTable
from viadom.models.index import Domains, Mask
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import create_oracle

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Status(enum.StrEnum):
    CONSISTENT = "consistent"
    INCONSISTENT = "inconsistent"
    INCOMPLETE = "incomplete"

    def __repr__(self) -> str:
        return repr(self.value)


class Closure:
    """What is left of a network's domains at some level. Immutable; `viadom.enforce` makes it."""

    def __init__(
        self,
        network: Network,
        start: Mask,
        pruning: Pruning,
        solutions: SolutionTable,
        stats: Stats,
        wiped_out_in: Network | None,
        stopped_by: str | None,
        is_global: bool,
        certificate: Path | None = None,
    ) -> None:
        self._is_global, self._certificate = is_global, certificate
        self._network, self._start, self._pruning, self._solutions = network, start, pruning, solutions
        self._stats, self._wiped_out_in, self._stopped_by = stats, wiped_out_in, stopped_by

    @property
    def network(self) -> Network:
        return self._network

    @property
    def status(self) -> Status:
        if self._wiped_out_in is not None:
            return Status.INCONSISTENT
        return Status.INCOMPLETE if self._stopped_by else Status.CONSISTENT

    @property
    def is_global(self) -> bool:
        """Whether the level is GIC, so that each proved value is in a solution."""
        return self._is_global

    @property
    def stopped_by(self) -> str | None:
        """Why it is incomplete: "time limit", "memory limit", "interrupt", or "oracle" if that gave up."""
        return self._stopped_by

    @property
    def domains(self) -> Domains:
        """The values of every variable. All are empty if inconsistent, and a sound superset if incomplete."""
        return Domains(self._network.index, self._pruning.domains)

    @property
    def undecided(self) -> Domains:
        """The values in `domains` that are not proved viable, for the variables that have some."""
        return Domains(self._network.index, self._pruning.unproved, sparse=True)

    @property
    def removed(self) -> Domains:
        """The values that the level removed, for the variables that lost some. Not those that `assign` shut out."""
        return Domains(self._network.index, self._start > self._pruning.domains, sparse=True)

    @property
    def stats(self) -> Stats:
        return self._stats

    @property
    def certificate(self) -> Path | None:
        """The folder to which its certificate was written. `None` if none was asked for, or the work was cut short."""
        return self._certificate

    def witness(self, variable: str, value: Value) -> dict[str, Value] | None:
        """A solution with this value, if one was found. Under GIC there is one for each proved value."""
        index, domains = self._network.index.of(variable, value), self._pruning.domains
        solution = self._solutions.find(domains, index)
        if solution is None and self._is_global and domains[index] and not self._pruning.unproved[index]:
            # No solution is sought for a value that propagation alone settles.
            solution = create_oracle(self._network).ask(domains, index).solution
        return None if solution is None else self._network.index.assignment(solution)

    def refuted_by(self, variable: str, value: Value) -> Network | None:
        """The sub-instance in which this value was not viable, or `None` if the level did not remove it."""
        index = self._network.index.of(variable, value)
        if self._pruning.domains[index] or not self._start[index]:
            return None
        known = self._pruning.observer.refuted_by if self._pruning.observer else {}
        return known.get(index, self._wiped_out_in or self._network)

    def removed_by(self, variable: str, value: Value) -> str | None:
        """The name of the level that removed this value by its own reasoning, with a `Removal`. Otherwise `None`."""
        index = self._network.index.of(variable, value)
        observer = self._pruning.observer
        if observer is None or self._pruning.domains[index]:
            return None
        return observer.removed_by.get(index)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        return {
            "status": self.status.value,
            "domains": {variable: list(values) for variable, values in self.domains.items()},
            "undecided": {variable: list(values) for variable, values in self.undecided.items()},
            "stats": self._stats.as_dict(),
        }

    def to_frame(self, library: str = "pandas") -> Any:
        """A data frame of "pandas" or "polars". Each value has a row: kept, removed, undecided or shut out."""
        from viadom.consistency.display import as_columns
        from viadom.formats.reports.tabular import data_frame

        return data_frame(as_columns(self), library)

    def draw(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """The constraint graph, with what was removed and the sub-instances that did it in red, as a figure."""
        from viadom.consistency.display import drawn
        from viadom.formats.reports.pictures import picture

        return picture(partial(drawn, self), path)

    def _repr_html_(self) -> str:
        from viadom.consistency.display import as_html

        return as_html(self)

    def __repr__(self) -> str:
        counts = f"{self.domains.size} values kept, {self.removed.size} removed"
        doubt = f", {np.count_nonzero(self._pruning.unproved)} undecided" * (not self._pruning.is_finished)
        return f"<Closure: {self.status}, {counts}{doubt}>"
