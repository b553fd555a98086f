"""Tables in LaTeX and in Markdown. Users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from viadom.formats.files.source import printable

#: These work in every font encoding, with no package.
_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "_%&#${}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
        '"': r"\texttt{\char34}",
        "±": r"$\pm$",
        # At the start of a row, these would be read as part of the command before it.
        "[": "{[}",
        "*": "{*}",
    }
)
_LIGATURES = re.compile(r"([-,])(?=\1)")
#: An underscore within a word is no emphasis, so it stays readable.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|~&$]|(?<![^\W_])_|_(?![^\W_])")


class Bold(str):
    """The text of a cell that stands out."""


class Grid(NamedTuple):
    header: Sequence[str]
    #: The rows, in groups that a rule sets apart.
    groups: Sequence[Sequence[Sequence[str]]]
    #: Columns after these are aligned to the right.
    text_columns: int
    notes: Sequence[str]


def in_latex(text: str) -> str:
    return _LIGATURES.sub(r"\1{}", printable(text).translate(_LATEX))


def in_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def latex_table(grid: Grid) -> str:
    """A `tabular` for booktabs. The notes are comments, from which to write a caption."""
    sides = "l" * grid.text_columns + "r" * (len(grid.header) - grid.text_columns)
    lines = [f"% {printable(note)}" for note in [r"Needs \usepackage{booktabs}.", *grid.notes]]
    lines += [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", _latex_row(grid.header)]
    for group in grid.groups:
        lines += [r"\midrule", *map(_latex_row, group)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _latex_row(row: Iterable[str]) -> str:
    cells = (rf"\textbf{{{in_latex(text)}}}" if isinstance(text, Bold) else in_latex(text) for text in row)
    return " & ".join(cells) + r" \\"


def markdown_table(grid: Grid) -> str:
    sides = ["---"] * grid.text_columns + ["--:"] * (len(grid.header) - grid.text_columns)
    lines = [_markdown_row(grid.header), f"|{'|'.join(sides)}|"]
    lines += [_markdown_row(row) for group in grid.groups for row in group]
    return "\n\n".join(["\n".join(lines), *map(in_markdown, grid.notes)]) + "\n"


def _markdown_row(row: Iterable[str]) -> str:
    cells = (f"**{in_markdown(text)}**" if isinstance(text, Bold) else in_markdown(text) for text in row)
    return f"| {' | '.join(cells)} |"
