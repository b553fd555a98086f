"""For each network, what each level prunes against what it costs, and the oracles side by side."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viadom.comparison.cells import Cell
from viadom.comparison.relations import by_network
from viadom.errors import InputError, MissingExtraError
from viadom.formats import printable, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_MARKERS = "osD^vP*X"


def require_plotting(path: str | os.PathLike[str] | None) -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError.of("A plot", "plot") from None
    if path is not None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{os.fspath(path)}: the name of a plot ends in {', '.join(_SUFFIXES)}.")


def plot(cells: Sequence[Cell], path: str | os.PathLike[str] | None) -> Figure:
    require_plotting(path)
    import matplotlib

    # A name with dollar signs is not a formula.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = _figure(cells)
        if path is not None:
            picture = io.BytesIO()
            figure.savefig(picture, format=Path(path).suffix[1:].lower())
            write_atomically(path, picture.getvalue())
    return figure


def _figure(cells: Sequence[Cell]) -> Figure:
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    groups = list(by_network(cells))
    names = _series_names(cells)
    styles = {
        name: {"color": f"C{number % 10}", "marker": _MARKERS[number % len(_MARKERS)], "linestyle": ""}
        for number, name in enumerate(dict.fromkeys(names.values()))
    }
    height = 3.4 * len(groups) + 0.8
    figure = Figure(figsize=(11, height), dpi=min(120, 30000 / height), layout="constrained")
    for row, (network, group) in enumerate(groups):
        left, right = (figure.add_subplot(len(groups), 2, 2 * row + column) for column in (1, 2))
        left.set_title(f"{printable(network)}: pruning against cost", loc="left")
        right.set_title("Oracles side by side", loc="left")
        drawn = [(cell, styles[names[cell.oracle, cell.algorithm]]) for cell in group]
        _pruning_against_cost(left, drawn)
        _side_by_side(right, drawn)
    if styles:
        handles = [Line2D([], [], **style) for style in styles.values()]  # type: ignore[arg-type]
        labels = list(map(printable, styles))
        figure.legend(handles, labels, loc="outside lower center", ncols=min(5, len(labels)), frameon=False)
    return figure


def _series_names(cells: Sequence[Cell]) -> dict[tuple[str, str], str]:
    """The algorithm is named only if some level has several."""
    has_choice = len({(cell.level, cell.algorithm) for cell in cells}) > len({cell.level for cell in cells})
    return {
        (cell.oracle, cell.algorithm): f"{cell.oracle} / {cell.algorithm}" if has_choice else cell.oracle
        for cell in cells
    }


def _pruning_against_cost(axes: Axes, drawn: Sequence[tuple[Cell, dict[str, Any]]]) -> None:
    from matplotlib.ticker import MaxNLocator

    fastest: dict[str, tuple[float, int]] = {}
    for cell, style in sorted(drawn, key=lambda pair: pair[0].seconds or 0):
        if cell.finished and cell.seconds and cell.removed is not None and cell.level not in fastest:
            fastest[cell.level] = cell.seconds, cell.removed
            axes.plot(cell.seconds, cell.removed, **style)
    for number, (level, point) in enumerate(fastest.items()):
        # Levels often prune alike and cost alike, so their names go above and below in turn.
        offset = (0, -14) if number % 2 else (0, 7)
        axes.annotate(printable(level), point, xytext=offset, textcoords="offset points", ha="center")
    most = max([1, *(removed for _, removed in fastest.values())])
    axes.set(ylabel="values removed", ylim=(-0.15 * most, 1.15 * most))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _time_axis(axes, "seconds, with the level's fastest oracle")


def _side_by_side(axes: Axes, drawn: Sequence[tuple[Cell, dict[str, Any]]]) -> None:
    levels = list(dict.fromkeys(cell.level for cell, _ in drawn))
    for row, level in enumerate(levels):
        rivals = [(cell, style) for cell, style in drawn if cell.level == level]
        axes.axhspan(row - 0.5, row + 0.5, color="0.95" if row % 2 else "none", zorder=0, linewidth=0)
        for number, (cell, style) in enumerate(rivals):
            height = row + 0.8 * ((number + 0.5) / len(rivals) - 0.5)
            if cell.seconds:
                axes.plot(cell.seconds, height, fillstyle="full" if cell.finished else "none", **style)
            else:
                where = axes.get_yaxis_transform()
                axes.text(
                    0.99, height, cell.status, color=style["color"], transform=where, ha="right", va="center"
                )
    axes.set_yticks(range(len(levels)), list(map(printable, levels)))
    axes.set_ylim(len(levels) - 0.5, -0.5)
    _time_axis(axes, "seconds" if all(cell.finished for cell, _ in drawn) else "seconds (hollow: unfinished)")


def _time_axis(axes: Axes, title: str) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    times = list(axes.dataLim.intervalx) if axes.lines else [1.0]
    low, high = min(times) / 2, max(times) * 2
    axes.set(xlabel=title, xlim=(low, high), xscale="log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="x", color="0.88")
    axes.spines[["top", "right"]].set_visible(False)
