"""The times of two entrants against each other, with a point for each network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from viadom.comparison.axes import plain_ticks
from viadom.comparison.cells import Cell
from viadom.comparison.entrants import Names
from viadom.comparison.summary import DISPUTED
from viadom.formats import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def scatter(
    cells: Sequence[Cell], pair: Sequence[Names], timeout: float | None, new_figure: type[Figure]
) -> Figure:
    """A cell that did not finish lies on a dotted line: at the time limit, or else beyond all other times."""
    first, second = ({cell.network: cell for cell in cells if cell.label[1:] == names} for names in pair)
    races = [(first[network], second[network]) for network in first if network in second]
    races = [race for race in races if all(cell.status != DISPUTED for cell in race)]
    times = [cell.seconds for race in races for cell in race if cell.finished and cell.seconds] or [1.0]
    edge = timeout if timeout is not None and max(times) <= timeout < float("inf") else 3 * max(times)
    solved = [race for race in races if all(cell.finished for cell in race)]
    unfinished = [race for race in races if not all(cell.finished for cell in race)]

    figure = new_figure(figsize=(4.2, 4.2), dpi=120, layout="constrained")
    axes = figure.subplots()
    limits = min(times) / 2, 2 * (edge if unfinished else max(times))
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    axes.axline((limits[0], limits[0]), (limits[1], limits[1]), color="0.7", linewidth=0.8)
    axes.plot(*_coordinates(solved, edge), "o", color="C0", alpha=0.8, label="both finished")
    if unfinished:
        axes.axhline(edge, color="0.5", linestyle=":", linewidth=0.8)
        axes.axvline(edge, color="0.5", linestyle=":", linewidth=0.8)
        axes.plot(*_coordinates(unfinished, edge), "x", color="C3", label="unfinished, on the dotted line")
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    telling = [place for place in range(3) if pair[0][place] != pair[1][place]]
    for axis, names in zip((axes.xaxis, axes.yaxis), pair):
        axis.set_label_text(printable(" / ".join(names[place] for place in telling)) + ", seconds")
        plain_ticks(axis)
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _coordinates(races: Sequence[tuple[Cell, Cell]], edge: float) -> list[list[float]]:
    return [[_time(race[side], edge) for race in races] for side in (0, 1)]


def _time(cell: Cell, edge: float) -> float:
    return cell.seconds if cell.finished and cell.seconds else edge
