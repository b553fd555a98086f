"""The tables of a paper: one unit for each column, and no column that tells no rows apart."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from viadom.comparison.cells import Cell, Label
from viadom.comparison.relations import by_network
from viadom.comparison.reports import count, names_of, score_remarks
from viadom.comparison.summary import VIRTUAL_BEST, Score, telling_ratio
from viadom.formats.reports.markup import Bold, Grid

_Row = dict[str, str]
_TEXTS = ("network", "level", "oracle", "algorithm", "heuristic", "status")


def grid_of_cells(cells: Sequence[Cell], ratios: Mapping[Label, float], notes: Sequence[str]) -> Grid:
    groups = [[_row(cell, ratios.get(cell.label)) for cell in group] for _, group in by_network(cells)]
    entrants = [cell.label[1:] for cell in cells]
    is_search = any(cell.is_search for cell in cells)
    untelling = _untelling(entrants, is_search)
    if len({cell.status for cell in cells}) == 1 and cells[0].finished:
        untelling["status"] = cells[0].status
    if len(groups) == 1:
        untelling["network"] = cells[0].network
    legend = (
        "The time is the median of the repeats, and the fastest of its rivals is bold. "
        "The spread is half their range. MB is the worker's peak memory."
    )
    unfinished = [f"Not finished: {cell.label} ({cell.note})." for cell in cells if not cell.finished]
    return _grid(groups or [[{"network": "no cells"}]], untelling, [legend, *unfinished, *notes])


def grid_of_scores(scores: Sequence[Score], is_search: bool, notes: Sequence[str]) -> Grid:
    contests = [list(group) for _, group in groupby(scores, lambda score: is_search or score.level)]
    if all(len(contest) == 1 for contest in contests):
        contests = [list(scores)]
    groups = [[_score(score, scores, is_search) for score in contest] for contest in contests]
    untelling = _untelling([score[:3] for score in scores if score.oracle != VIRTUAL_BEST], is_search)
    if any(score.oracle == VIRTUAL_BEST for score in scores):
        untelling.pop("oracle", None)
    return _grid(groups if scores else [[{"level": "no cells"}]], untelling, [*score_remarks(scores), *notes])


def _untelling(entrants: Sequence[tuple[str, str, str]], is_search: bool) -> dict[str, str]:
    """The columns of names that can go into a note. Without a choice, the algorithm follows from the level."""
    rows = [names_of(entrant, is_search) for entrant in dict.fromkeys(entrants)]
    if not rows:
        return {}
    level, oracle, method = rows[0]
    values = {column: list(dict.fromkeys(row[column] for row in rows)) for column in rows[0]}
    columns = [column for column in (level, oracle) if len(values[column]) == 1 and len(rows) > 1]
    if len({(row[level], row[oracle]) for row in rows}) == len(rows):
        columns.append(method)
    return {column: ", ".join(values[column]) for column in columns}


def _grid(groups: list[list[_Row]], untelling: Mapping[str, str], notes: Sequence[str]) -> Grid:
    rows = [row for group in groups for row in group]
    header = [name for name in rows[0] if name not in untelling and any(row[name] for row in rows)]
    if untelling:
        shared = "; ".join(f"{name}: {value}" for name, value in untelling.items())
        notes = [f"{shared[0].upper()}{shared[1:]}.", *notes]
    return Grid(
        header,
        [[[row[name] for name in header] for row in group] for group in groups],
        text_columns=sum(name in _TEXTS for name in header),
        notes=notes,
    )


def _row(cell: Cell, ratio: float | None) -> _Row:
    time = _significant(cell.seconds) if cell.finished else ""
    return {
        "network": cell.network,
        **names_of(cell.label[1:], cell.is_search),
        "status": cell.status,
        "removed": count(cell.removed),
        "calls": "" if cell.is_search else count(cell.oracle_calls),
        "nodes": count(cell.nodes),
        "failures": count(cell.failures),
        "time (s)": Bold(time) if ratio == 1 else time,
        "spread": "" if cell.spread is None or not cell.finished else f"±{cell.spread:.0%}",
        "CPU (s)": _significant(cell.cpu_seconds) if cell.finished else "",
        "MB": "" if cell.peak_mb is None else f"{cell.peak_mb:,.0f}",
    }


def _score(score: Score, summary: Sequence[Score], is_search: bool) -> _Row:
    ratio = telling_ratio(score, summary)
    return {
        **names_of(score[:3], is_search),
        "solved": f"{score.solved:,} of {score.networks:,}",
        "disputed": count(score.disputed or None),
        "PAR-2 (s)": _significant(score.par2),
        "common": count(score.common),
        "ratio": "" if ratio is None else f"{ratio:,.2f}",
    }


def _significant(seconds: float | None) -> str:
    """Three digits, and never an exponent."""
    if not seconds or not math.isfinite(seconds):
        return "" if seconds is None else f"{seconds:g}"
    decimals = 2 - math.floor(math.log10(seconds))
    return f"{seconds:,.{max(decimals, 0)}f}"
