"""Rows of results as an HTML table or a data frame. Users' text stays text."""

import html
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any

from viadom.errors import MissingExtraError, unknown_name
from viadom.formats.files.source import printable


def escaped(text: str) -> str:
    return html.escape(printable(text))


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> str:
    """Columns after the first `text_columns` are aligned to the right."""

    def line(tag: str, row: Sequence[str]) -> str:
        sides = ["left"] * text_columns + ["right"] * len(row)
        cells = (
            f'<{tag} style="text-align: {side}">{escaped(text)}</{tag}>' for side, text in zip(sides, row)
        )
        return f"<tr>{''.join(cells)}</tr>"

    head = f"<table><caption>{escaped(caption)}</caption><thead>{line('th', header)}</thead><tbody>"
    return "\n".join([head, *(line("td", row) for row in rows), "</tbody></table>"])


def for_a_notebook(parts: Iterable[str]) -> str:
    """The classes keep a notebook from reading names with dollar signs as formulas."""
    return '<div class="tex2jax_ignore mathjax_ignore">{}</div>'.format("\n".join(parts))


def data_frame(columns: Mapping[str, Sequence[Any]], library: str) -> Any:
    if library not in ("pandas", "polars"):
        raise unknown_name("library", library, ["pandas", "polars"])
    try:
        module = import_module(library)
    except ImportError:
        missing = MissingExtraError.of("A data frame", "frames")
        raise missing if library == "pandas" else MissingExtraError("polars is not installed.") from None
    # A column of polars has one type, so numbers among words become words.
    return module.DataFrame(columns) if library == "pandas" else module.DataFrame(columns, strict=False)
