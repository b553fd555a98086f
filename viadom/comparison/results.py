"""The result of `viadom.compare`."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from viadom.comparison import plots, reports
from viadom.comparison.baseline import DEFAULT_TOLERANCE, Baseline, require_tolerance
from viadom.comparison.cells import COLUMNS, Cell
from viadom.comparison.relations import Disagreement, Relation, disagreements, relations
from viadom.comparison.summary import Score, scores
from viadom.errors import InputError, VerificationError
from viadom.formats.reports.pictures import picture, require_plotting
from viadom.formats.reports.tabular import data_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison:
    """Immutable. Print it for a table; a notebook shows one by itself."""

    def __init__(
        self,
        cells: Iterable[Cell],
        interrupted: bool,
        gic_names: Collection[str],
        timeout: float | None = None,
    ) -> None:
        self._timeout = timeout
        self._cells, self._interrupted, self._gic_names = tuple(cells), interrupted, gic_names

    @property
    def cells(self) -> tuple[Cell, ...]:
        """By network, level, oracle and algorithm, each in the order given."""
        return self._cells

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C or a `Deadline` stopped it. `cells` then holds only those that were done."""
        return self._interrupted

    @cached_property
    def relations(self) -> tuple[Relation, ...]:
        return tuple(relations(self._cells))

    @cached_property
    def summary(self) -> tuple[Score, ...]:
        """Over all the networks: a score for each level, oracle and algorithm, and for the virtual best."""
        return tuple(scores(self._cells, self._timeout))

    @cached_property
    def disagreements(self) -> tuple[Disagreement, ...]:
        """Each is a bug in a back end, or in viadom."""
        return tuple(disagreements(self._cells, self._gic_names))

    def baseline(self) -> Baseline:
        """The finished cells, for later comparisons to live up to."""
        if self.disagreements:
            raise VerificationError(f"Cells that disagree cannot be a baseline. {self.disagreements[0]}")
        if self._interrupted or not any(cell.finished for cell in self._cells):
            cause = "was interrupted" if self._interrupted else "has no finished cell"
            raise InputError(f"A comparison that {cause} cannot be a baseline.")
        return Baseline._of(self._cells)

    def regressions(
        self, baseline: Baseline | str | os.PathLike[str], tolerance: float = DEFAULT_TOLERANCE
    ) -> list[str]:
        """The gate: a sentence for each disagreement, and each way in which this falls short of `baseline`.

        Oracle calls and nodes may grow by the share `tolerance`.
        """
        expected = baseline if isinstance(baseline, Baseline) else Baseline.load(baseline)
        return [*map(str, self.disagreements), *expected._regressions(self._cells, tolerance)]

    def as_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        return {
            "cells": [cell.as_dict() for cell in self._cells],
            "relations": [relation._asdict() for relation in self.relations],
            "disagreements": [
                found._asdict()
                | {"kept_by": found.kept_by._asdict(), "removed_by": found.removed_by._asdict()}
                for found in self.disagreements
            ],
            "summary": [score._asdict() for score in self.summary],
            "interrupted": self._interrupted,
        }

    def as_csv(self) -> str:
        return reports.as_csv(self._cells)

    def to_frame(self, library: str = "pandas") -> Any:
        """The cells as a data frame of "pandas" or "polars", with the columns of `as_csv`."""
        rows = [cell.as_dict() for cell in self._cells]
        return data_frame(
            {name: [row[name] for row in rows] for name in (rows[0] if rows else COLUMNS)}, library
        )

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """A Matplotlib figure, which is also saved if there is a `path`. It needs the "plot" extra."""
        return picture(partial(plots.drawn, self._cells), path)

    def __repr__(self) -> str:
        return reports.as_text(self._cells, self.summary, self._alarms())

    def _repr_html_(self) -> str:
        return reports.as_html(self._cells, self.summary, self._alarms())

    def _alarms(self) -> list[str]:
        alarms = [f"DISAGREEMENT in {found}" for found in self.disagreements]
        return alarms + ["Interrupted: some cells were not run."] * self._interrupted


def check_options(
    *, tolerance: float = DEFAULT_TOLERANCE, plot: str | os.PathLike[str] | None = None
) -> None:
    """Raise now what `Comparison.regressions` or `Comparison.plot` would raise after a long comparison."""
    require_tolerance(tolerance)
    if plot is not None:
        require_plotting(plot)
