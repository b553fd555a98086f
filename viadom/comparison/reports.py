"""A comparison as text, CSV and HTML. In each of them, users' text stays text."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from viadom.comparison.cells import Cell, Label
from viadom.comparison.relations import Relation, by_network, relations
from viadom.comparison.summary import Score, telling_ratio
from viadom.formats import as_text_cell, printable
from viadom.formats.reports.tabular import escaped, for_a_notebook, html_table

_WIDTH = 80
_NAMES = ("level", "oracle", "algorithm", "heuristic")
#: The columns that a table in a terminal does without, step by step, until it fits.
_DISPENSABLE = ((), ("CPU",), ("CPU", "set-up", "search"), ("CPU", "set-up", "search", "MB"))


class Table(NamedTuple):
    title: str
    #: Each has the same keys, which are the header.
    rows: list[dict[str, str]]
    remarks: list[str]


def as_text(tables: Iterable[Table], alarms: Sequence[str]) -> str:
    blocks = [
        [table.title, *_fitted(table.rows), *(line for remark in table.remarks for line in _wrapped(remark))]
        for table in tables
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in [*blocks, alarms] if block)


def as_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return as_text_cell(value) if isinstance(value, str) else value


def as_html(tables: Iterable[Table], alarms: Sequence[str]) -> str:
    parts = [f'<p style="color: #d00"><strong>{escaped(alarm)}</strong></p>' for alarm in alarms]
    for title, rows, remarks in tables:
        header = list(rows[0])
        texts = sum(name in (*_NAMES, "status") for name in header)
        parts.append(html_table(title, header, (list(row.values()) for row in rows), texts))
        parts += (f"<div>{escaped(remark)}</div>" for remark in remarks)
    return for_a_notebook(parts)


def tables(cells: Sequence[Cell], ratios: Mapping[Label, float], summary: Sequence[Score]) -> Iterator[Table]:
    groups = list(by_network(cells))
    for name, group in groups:
        rows = [_row(cell, ratios.get(cell.label)) for cell in group]
        yield Table(name, _without_blank(rows, ["removed", "spread"]), list(_remarks(group)))
    if len(groups) > 1:
        rows = [_score(each, summary, cells[0].is_search) for each in summary]
        yield Table(
            f"All {len(groups):,} networks", _without_blank(rows, ["disputed"]), score_remarks(summary)
        )


def score_remarks(summary: Sequence[Score]) -> list[str]:
    remarks = [
        "PAR-2 is the mean time, with twice the limit for each miss. The ratio is a geometric mean over the "
        "common networks: those that all rivals solved."
    ]
    if any(score.disputed for score in summary):
        remarks.append(
            "A network is disputed if cells disagree on it. It then counts for none of the rivals. "
            "No network counts for a row that lost a solution which another found."
        )
    return remarks


def _without_blank(rows: list[dict[str, str]], optional: Iterable[str]) -> list[dict[str, str]]:
    blank = [name for name in optional if not any(row[name] for row in rows)]
    return [{name: text for name, text in row.items() if name not in blank} for row in rows]


def _row(cell: Cell, ratio: float | None) -> dict[str, str]:
    counts = {"calls": cell.oracle_calls, "nodes": cell.nodes}
    if cell.is_search:
        counts = {"nodes": cell.nodes, "failures": cell.failures, "calls": cell.oracle_calls}
    return {
        **names_of(cell.label[1:], cell.is_search),
        "status": cell.status,
        "removed": count(cell.removed),
        **{name: count(number) for name, number in counts.items()},
        "set-up": _duration(cell.setup_seconds),
        "search": _duration(cell.search_seconds),
        "time": _duration(cell.seconds),
        "spread": "" if cell.spread is None else f"±{cell.spread:.0%}",
        "CPU": _duration(cell.cpu_seconds),
        "MB": "" if cell.peak_mb is None else f"{cell.peak_mb:,.0f}",
        "ratio": _factor(ratio),
    }


def _score(score: Score, summary: Sequence[Score], is_search: bool) -> dict[str, str]:
    return {
        **names_of(score[:3], is_search),
        "solved": f"{score.solved:,} of {score.networks:,}",
        "disputed": count(score.disputed or None),
        "PAR-2": _duration(score.par2),
        "common": count(score.common),
        "ratio": _factor(telling_ratio(score, summary)),
    }


def names_of(names: Sequence[str], is_search: bool) -> dict[str, str]:
    return dict(zip(["level", "oracle", "heuristic" if is_search else "algorithm"], names))


def count(number: int | None) -> str:
    return "" if number is None else f"{number:,}"


def _factor(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:,.1f}x"


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:,.2f} s"


def _remarks(group: Sequence[Cell]) -> Iterator[str]:
    for cell in group:
        if cell.note:
            verb = "failed" if cell.status == "failed" else "stopped"
            yield f"{' / '.join(cell.label[1:])} {verb}: {cell.note}"
    yield from _in_words(list(relations(group)))


def _in_words(found: Sequence[Relation]) -> Iterator[str]:
    """Of equal levels the first speaks for all, and what follows from two other lines is left out."""
    equals: dict[str, list[str]] = {}
    spoken_for: set[str] = set()
    for _, level, kind, other in found:
        if kind == "equal" and level not in spoken_for:
            equals.setdefault(level, [level]).append(other)
            spoken_for.add(other)
    for levels in equals.values():
        yield f"{', '.join(levels[:-1])} and {levels[-1]} have the same closure."
    within = {(level, other) for _, level, kind, other in found if kind == "within"}
    for _, level, kind, other in found:
        if spoken_for.isdisjoint([level, other]):
            if kind == "incomparable":
                yield f"{level} and {other} each remove a value that the other keeps."
            elif not any(inner == level and (between, other) in within for inner, between in within):
                yield f"{level} removes all that {other} does, and more."


def _fitted(rows: list[dict[str, str]]) -> list[str]:
    """Within 80 columns. First go the names that tell no rows apart, then the lesser figures; then rows break."""
    from rich.cells import cell_len

    header = list(rows[0])
    values = {name: list(dict.fromkeys(filter(None, (row[name] for row in rows)))) for name in header[:3]}
    shared = [name for name in header[:2] if len(values[name]) == 1]
    shared += header[2:3] * (len({(row["level"], row["oracle"]) for row in rows}) == len(rows))
    said = _wrapped("; ".join(f"{name}: {', '.join(values[name])}" for name in shared))
    choices = [[name for name in header if name not in (*shared, *dropped)] for dropped in _DISPENSABLE]
    for columns in [header, *choices]:
        lines = _aligned(rows, columns)
        if max(map(cell_len, lines)) <= _WIDTH:
            return lines if columns is header else [*said, *lines]
    for shorter in choices:
        lines = [f"  {line}" for line in _aligned(rows, [name for name in shorter if name not in _NAMES])]
        if max(map(cell_len, lines)) <= _WIDTH:
            break
    titles = (
        _wrapped(" / ".join(filter(None, (row[name] for name in shorter if name in _NAMES)))) for row in rows
    )
    return [
        *said,
        *lines[:2],
        *(line for title, figures in zip(titles, lines[2:]) for line in (*title, figures)),
    ]


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _aligned(rows: list[dict[str, str]], header: list[str]) -> list[str]:
    from rich.cells import cell_len

    lines = [header, *([printable(row[name]) for name in header] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(name: str, width: int, text: str) -> str:
        padding = " " * (width - cell_len(text))
        return text + padding if name in (*_NAMES, "status") else padding + text

    return ["  ".join(map(padded, header, widths, line)).rstrip() for line in lines]
