"""The result of `viadom.compare`."""

from __future__ import annotations

import copy
import json
import os
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viadom.comparison import gate, plots, publishing, reports
from viadom.comparison.baseline import DEFAULT_TOLERANCE, Baseline
from viadom.comparison.cells import COLUMNS, Cell
from viadom.comparison.entrants import Names, picked_pair
from viadom.comparison.environment import in_words
from viadom.comparison.relations import Disagreement, Relation, disagreements, relations, worth_listing
from viadom.comparison.scatter import scatter
from viadom.comparison.summary import SCORE_FIELDS, Score, ranked, ratios, row_of, scores
from viadom.errors import InputError, VerificationError, ViadomWarning, unknown_name
from viadom.formats import write_atomically
from viadom.formats.reports.markup import Grid, latex_table, markdown_table
from viadom.formats.reports.pictures import picture, require_plotting
from viadom.formats.reports.tabular import data_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTS = {"pruning": plots.pruning, "cactus": plots.cactus, "oracles": plots.oracles}
#: The plots that can be drawn by themselves.
PLOTS = (*_PLOTS, "scatter")
_SUFFIXES = (".tex", ".md", ".csv", ".json")


class Comparison:
    """Immutable. Print it for a table; a notebook shows one by itself."""

    def __init__(
        self,
        cells: Iterable[Cell],
        interrupted: bool,
        gic_names: Collection[str],
        timeout: float | None = None,
        environment: Mapping[str, Any] | None = None,
        measure_again: gate.Measure | None = None,
    ) -> None:
        self._cells = tuple(cells)
        self._interrupted = interrupted
        self._gic_names = gic_names
        self._timeout = timeout
        self._environment = dict(environment or {})
        self._measure_again = measure_again

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the results, and not the levels and oracles, which need not have one."""
        return vars(self) | {"_measure_again": None}

    @property
    def cells(self) -> tuple[Cell, ...]:
        """By network, level, oracle and algorithm, each in the order given."""
        return self._cells

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C or a `Deadline` stopped it. `cells` then holds only those that were done."""
        return self._interrupted

    @property
    def environment(self) -> dict[str, Any]:
        """Versions, machine, limits, repeats and seeds, as plain data."""
        return copy.deepcopy(self._environment)

    @cached_property
    def relations(self) -> tuple[Relation, ...]:
        return tuple(relations(self._cells))

    @cached_property
    def summary(self) -> tuple[Score, ...]:
        """Over all the networks: a score for each level, oracle and algorithm, and for the virtual best."""
        return tuple(scores(self._ranked, self._timeout))

    @cached_property
    def disagreements(self) -> tuple[Disagreement, ...]:
        """Each is a bug in a back end, or in viadom."""
        return tuple(worth_listing(self._all_disagreements, self._cells))

    def baseline(self) -> Baseline:
        """The finished cells, for later comparisons to live up to."""
        if self.disagreements:
            raise VerificationError(f"Cells that disagree cannot be a baseline. {self.disagreements[0]}")
        if self._interrupted or not any(cell.finished for cell in self._cells):
            cause = "was interrupted" if self._interrupted else "has no finished cell"
            raise InputError(f"A comparison that {cause} cannot be a baseline.")
        return Baseline._of(self._cells)

    def regressions(
        self,
        baseline: Baseline | str | os.PathLike[str],
        tolerance: float = DEFAULT_TOLERANCE,
        time_tolerance: float | None = None,
    ) -> list[str]:
        """The gate: a sentence for each disagreement or failed cell, and each way to fall short of `baseline`.

        Oracle calls and nodes may grow by the share `tolerance`. With a `time_tolerance`, a cell's `relative_time`
        may grow by that share. One that seems to have grown by more is run again before it counts.
        """
        check_options(tolerance=tolerance, time_tolerance=time_tolerance)
        expected = baseline if isinstance(baseline, Baseline) else Baseline.load(baseline)
        entries = expected._entries
        found = [*map(str, self.disagreements), *gate.shortfalls(entries, self._cells, tolerance)]
        if time_tolerance is None:
            return found
        if untimed := sum(entry.relative_time is None for entry in entries.values()):
            message = (
                f"The baseline holds no time for {untimed:,} of its {len(entries):,} cells, "
                "so those times are not checked. Save it again."
            )
            warnings.warn(message, ViadomWarning, stacklevel=2)
        return [*found, *gate.slowdowns(entries, self._cells, time_tolerance, self._measure_again)]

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
            "summary": [dict(zip(SCORE_FIELDS, row_of(score))) for score in self.summary],
            "interrupted": self._interrupted,
            "environment": self.environment,
        }

    def as_csv(self, *, summary: bool = False) -> str:
        """The cells or, with `summary`, the scores."""
        if summary:
            return reports.as_csv(SCORE_FIELDS, map(row_of, self.summary))
        rows = [cell.as_dict() for cell in self._cells]
        return reports.as_csv(rows[0] if rows else COLUMNS, (row.values() for row in rows))

    def as_latex(self, *, summary: bool = False) -> str:
        """A `tabular` for booktabs, with the environment in comments."""
        return latex_table(self._grid(summary))

    def as_markdown(self, *, summary: bool = False) -> str:
        return markdown_table(self._grid(summary))

    def save(self, path: str | os.PathLike[str], *, summary: bool = False) -> None:
        """Write the cells or the `summary` as .tex, .md or .csv. A .json file gets the whole record."""
        check_options(table=path)
        suffix = Path(path).suffix.lower()
        if suffix == ".json":
            write_atomically(path, json.dumps(self.as_dict(), indent=1) + "\n")
        else:
            writers = {".tex": self.as_latex, ".md": self.as_markdown, ".csv": self.as_csv}
            write_atomically(path, writers[suffix](summary=summary))

    def to_frame(self, library: str = "pandas") -> Any:
        """The cells as a data frame of "pandas" or "polars", with the columns of `as_csv`."""
        rows = [cell.as_dict() for cell in self._cells]
        return data_frame(
            {name: [row[name] for row in rows] for name in (rows[0] if rows else COLUMNS)}, library
        )

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        kind: str | None = None,
        network: str | None = None,
        entrants: Sequence[str] | None = None,
    ) -> Figure:
        """A Matplotlib figure, which is also saved if there is a `path`. It needs the "plot" extra.

        By default it is an overview. A `kind` is one plot: "pruning", "cactus", "oracles" or "scatter".
        That last sets two `entrants` against each other, such as ("mac", "sat") or ("ac / mac", "sac / mac").
        With a `network`, only its cells are drawn.
        """
        cells = [cell for cell in self._ranked if network in (None, cell.network)]
        if network is not None and not cells:
            raise unknown_name("network", network, dict.fromkeys(cell.network for cell in self._cells))
        return picture(self._drawing(cells, kind, entrants), path)

    def __repr__(self) -> str:
        return reports.as_text(self._tables(), self._alarms())

    def _repr_html_(self) -> str:
        return reports.as_html(self._tables(), self._alarms())

    @cached_property
    def _all_disagreements(self) -> list[Disagreement]:
        return list(disagreements(self._cells, self._gic_names))

    @cached_property
    def _ranked(self) -> list[Cell]:
        return ranked(self._cells, self._all_disagreements, self._gic_names)

    def _tables(self) -> Iterable[reports.Table]:
        return reports.tables(self._cells, ratios(self._ranked), self.summary)

    def _grid(self, summary: bool) -> Grid:
        notes = [*self._alarms(), *in_words(self._environment)]
        if summary:
            return publishing.grid_of_scores(self.summary, any(cell.is_search for cell in self._cells), notes)
        return publishing.grid_of_cells(self._cells, ratios(self._ranked), notes)

    def _drawing(
        self, cells: list[Cell], kind: str | None, entrants: Sequence[str] | None
    ) -> Callable[[type[Figure]], Figure]:
        if kind not in (None, *PLOTS):
            raise unknown_name("plot", kind, PLOTS)
        if entrants is not None and kind != "scatter":
            raise InputError('Entrants are for the plot "scatter".')
        if kind is None or not cells:
            return partial(plots.overview, cells)
        if kind == "scatter":
            present = list(dict.fromkeys(Names(*cell.label[1:]) for cell in cells))
            return partial(scatter, cells, picked_pair(entrants, present), self._timeout)
        return partial(_PLOTS[kind], cells)

    def _alarms(self) -> list[str]:
        alarms = [f"DISAGREEMENT in {found}" for found in self.disagreements]
        return alarms + ["Interrupted: some cells were not run."] * self._interrupted


def check_options(
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    time_tolerance: float | None = None,
    plot: str | os.PathLike[str] | None = None,
    table: str | os.PathLike[str] | None = None,
) -> None:
    """Raise now what `Comparison.regressions`, `plot` or `save` would raise after a long comparison."""
    gate.require_tolerance(tolerance)
    if time_tolerance is not None:
        gate.require_tolerance(time_tolerance, "time tolerance")
    if plot is not None:
        require_plotting(plot)
    if table is not None and Path(table).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{os.fspath(table)}: the name of a table ends in {', '.join(_SUFFIXES)}.")
