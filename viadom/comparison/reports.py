"""A comparison as text, CSV and HTML. In each of them, users' text stays text."""

from __future__ import annotations

import csv
import html
import io
from collections.abc import Iterable, Iterator, Sequence

from viadom.comparison.cells import FIGURES, Cell, Label
from viadom.comparison.relations import Relation, by_network, relations
from viadom.formats import as_text_cell, printable

_HEADER = ("level", "oracle", "algorithm", "status", "removed", "calls", "nodes", "set-up", "search", "ratio")
_TEXT_COLUMNS = 4


def as_text(cells: Sequence[Cell], alarms: Sequence[str]) -> str:
    blocks = [[name, *_aligned(_rows(group)), *_remarks(group)] for name, group in by_network(cells)]
    return "\n\n".join("\n".join(map(printable, block)) for block in [*blocks, alarms] if block)


def as_csv(cells: Iterable[Cell]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*Label._fields, "status", *FIGURES, "note"])
    for cell in cells:
        writer.writerow(as_text_cell(x) if isinstance(x, str) else x for x in cell.as_dict().values())
    return text.getvalue()


def as_html(cells: Sequence[Cell], alarms: Sequence[str]) -> str:
    parts = [f'<p style="color: #d00"><strong>{_escaped(alarm)}</strong></p>' for alarm in alarms]
    for name, group in by_network(cells):
        parts += [
            f"<table><caption>{_escaped(name)}</caption><thead>{_html_row('th', _HEADER)}</thead><tbody>",
            *(_html_row("td", row) for row in _rows(group)),
            "</tbody></table>",
            *(f"<div>{_escaped(remark)}</div>" for remark in _remarks(group)),
        ]
    # The classes keep a notebook from reading names with dollar signs as formulas.
    return '<div class="tex2jax_ignore mathjax_ignore">{}</div>'.format("\n".join(parts))


def _rows(group: Sequence[Cell]) -> Iterator[list[str]]:
    """The ratio is to the fastest cell of the same level, where there is more than one."""
    for cell in group:
        times = [rival.seconds for rival in group if rival.level == cell.level and rival.finished]
        has_ratio = cell.finished and len(times) > 1
        yield [
            *cell.label[1:],
            cell.status,
            *(
                "" if count is None else f"{count:,}"
                for count in (cell.removed, cell.oracle_calls, cell.nodes)
            ),
            *map(_duration, (cell.setup_seconds, cell.search_seconds)),
            f"{cell.seconds / min(filter(None, times)):,.1f}x" if has_ratio and cell.seconds else "",
        ]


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


def _aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    from rich.cells import cell_len

    lines = [list(map(printable, row)) for row in (_HEADER, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(column: int, text: str) -> str:
        padding = " " * (widths[column] - cell_len(text))
        return text + padding if column < _TEXT_COLUMNS else padding + text

    return ["  ".join(map(padded, range(len(line)), line)).rstrip() for line in lines]


def _html_row(tag: str, row: Sequence[str]) -> str:
    sides = ["left"] * _TEXT_COLUMNS + ["right"] * (len(row) - _TEXT_COLUMNS)
    cells = (f'<{tag} style="text-align: {side}">{_escaped(text)}</{tag}>' for side, text in zip(sides, row))
    return f"<tr>{''.join(cells)}</tr>"


def _escaped(text: str) -> str:
    return html.escape(printable(text))
