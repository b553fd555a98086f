"""A comparison as text, CSV and HTML. In each of them, users' text stays text."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from viadom.comparison.cells import COLUMNS, Cell
from viadom.comparison.relations import Relation, by_network, relations
from viadom.comparison.summary import Score
from viadom.formats import as_text_cell, printable
from viadom.formats.reports.tabular import escaped, for_a_notebook, html_table

_WIDTH = 80
_NAMES = ("level", "oracle", "algorithm", "heuristic")


class _Table(NamedTuple):
    title: str
    #: Each has the same keys, which are the header.
    rows: list[dict[str, str]]
    remarks: list[str]


def as_text(cells: Sequence[Cell], summary: Sequence[Score], alarms: Sequence[str]) -> str:
    blocks = [
        [table.title, *_fitted(table.rows), *(line for remark in table.remarks for line in _wrapped(remark))]
        for table in _tables(cells, summary)
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in [*blocks, alarms] if block)


def as_csv(cells: Sequence[Cell]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells[0].as_dict() if cells else COLUMNS)
    for cell in cells:
        writer.writerow(as_text_cell(x) if isinstance(x, str) else x for x in cell.as_dict().values())
    return text.getvalue()


def as_html(cells: Sequence[Cell], summary: Sequence[Score], alarms: Sequence[str]) -> str:
    parts = [f'<p style="color: #d00"><strong>{escaped(alarm)}</strong></p>' for alarm in alarms]
    for title, rows, remarks in _tables(cells, summary):
        header = [name for name in rows[0] if name != "time"]
        texts = sum(name in (*_NAMES, "status") for name in header)
        parts.append(html_table(title, header, ([row[name] for name in header] for row in rows), texts))
        parts += (f"<div>{escaped(remark)}</div>" for remark in remarks)
    return for_a_notebook(parts)


def _tables(cells: Sequence[Cell], summary: Sequence[Score]) -> Iterator[_Table]:
    groups = list(by_network(cells))
    for name, group in groups:
        yield _Table(name, [_row(cell, group) for cell in group], list(_remarks(group)))
    if len(groups) > 1:
        remark = "PAR-2 is the mean time, with twice the limit for each miss. The ratio is a geometric mean."
        yield _Table(
            f"All {len(groups):,} networks", [_score(each, cells[0].is_search) for each in summary], [remark]
        )


def _row(cell: Cell, group: Sequence[Cell]) -> dict[str, str]:
    """The ratio is to the fastest cell with the same job, where there is more than one."""
    times = [each.seconds for each in group if each.finished and (cell.is_search or each.level == cell.level)]
    has_ratio = cell.finished and len(times) > 1
    counts = {"nodes": cell.nodes, "failures": cell.failures, "calls": cell.oracle_calls}
    if not cell.is_search:
        counts = {"removed": cell.removed, "calls": cell.oracle_calls, "nodes": cell.nodes}
    return {
        **_names(cell.label[1:], cell.is_search),
        "status": cell.status,
        **{name: "" if count is None else f"{count:,}" for name, count in counts.items()},
        "set-up": _duration(cell.setup_seconds),
        "search": _duration(cell.search_seconds),
        "time": _duration(cell.seconds),
        "ratio": f"{cell.seconds / min(filter(None, times)):,.1f}x" if has_ratio and cell.seconds else "",
    }


def _score(score: Score, is_search: bool) -> dict[str, str]:
    return {
        **_names(score[:3], is_search),
        "solved": f"{score.solved:,} of {score.networks:,}",
        "PAR-2": _duration(score.par2),
        "ratio": "" if score.ratio is None else f"{score.ratio:,.1f}x",
    }


def _names(names: Sequence[str], is_search: bool) -> dict[str, str]:
    return dict(zip(["level", "oracle", "heuristic" if is_search else "algorithm"], names))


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
    """Within 80 columns. First go the names that tell no rows apart, then the split of the time; then rows break."""
    from rich.cells import cell_len

    header = [name for name in rows[0] if name != "time"]
    values = {name: list(dict.fromkeys(filter(None, (row[name] for row in rows)))) for name in header[:3]}
    shared = [name for name in header[:2] if len(values[name]) == 1]
    shared += header[2:3] * (len({(row["level"], row["oracle"]) for row in rows}) == len(rows))
    said = _wrapped("; ".join(f"{name}: {', '.join(values[name])}" for name in shared))
    fewer = [name for name in header if name not in shared]
    shorter = [{"search": "time"}.get(name, name) for name in fewer if name != "set-up"]
    for notes, columns in (([], header), (said, fewer), (said, shorter)):
        if max(map(cell_len, lines := _aligned(rows, columns))) <= _WIDTH:
            return [*notes, *lines]
    lines = [f"  {line}" for line in _aligned(rows, [name for name in shorter if name not in _NAMES])]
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
