"""What each level prunes against what it costs, and the rivals side by side: over all networks, and for each."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean, geometric_mean
from typing import TYPE_CHECKING, Any

from viadom.comparison.axes import plain_ticks, series_style, time_axis
from viadom.comparison.cells import Cell
from viadom.comparison.labels import Labels
from viadom.comparison.relations import by_network
from viadom.comparison.summary import VIRTUAL_BEST, contests
from viadom.formats import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: In inches, for a plot by itself.
_WIDTH, _HEIGHT, _GREATEST_HEIGHT = 5.5, 3.6, 100
#: With more networks than this, none gets a row of its own.
_MOST_ROWS = 6
_Drawn = Sequence[tuple[Cell, dict[str, Any]]]


def overview(cells: Sequence[Cell], new_figure: type[Figure]) -> Figure:
    groups = list(by_network(cells))
    styles, styled = _styled(cells)
    labels = Labels()
    has_summary = len(groups) > 1
    shown = groups if len(groups) <= _MOST_ROWS else []
    heights = [4.4] * has_summary + [max(3.4, 0.3 * len({cell.level for cell in cells}))] * len(shown) or [1]
    figure = new_figure(figsize=(11, sum(heights) + 0.8), dpi=120, layout="constrained")
    rows = iter(figure.subplots(len(heights), 2, squeeze=False, height_ratios=heights))
    if has_summary:
        left, right = next(rows)
        _pruning_against_cost(left, styled, labels, "")
        _cactus(right, cells)
    for (network, _), (left, right) in zip(shown, rows):
        own = [pair for pair in styled if pair[0].network == network]
        _pruning_against_cost(left, own, labels, network)
        _side_by_side(right, own)
    _add_legend(figure, styles, "outside lower left" if has_summary and not shown else "outside lower center")
    labels.place(figure)
    return figure


def pruning(cells: Sequence[Cell], new_figure: type[Figure]) -> Figure:
    figure, axes = _single(new_figure)
    styles, styled = _styled(cells)
    networks = {cell.network for cell in cells}
    labels = Labels()
    _pruning_against_cost(axes, styled, labels, cells[0].network if len(networks) == 1 else "")
    _add_legend(figure, styles, "outside lower center")
    labels.place(figure)
    return figure


def cactus(cells: Sequence[Cell], new_figure: type[Figure]) -> Figure:
    figure, axes = _single(new_figure)
    _cactus(axes, cells)
    axes.set_title("", loc="left")
    return figure


def oracles(cells: Sequence[Cell], new_figure: type[Figure]) -> Figure:
    rows = len({(cell.network, cell.level) for cell in cells})
    figure, axes = _single(new_figure, height=min(max(_HEIGHT, 1.2 + 0.3 * rows), _GREATEST_HEIGHT))
    styles, styled = _styled(cells)
    _side_by_side(axes, styled)
    axes.set_title("", loc="left")
    _add_legend(figure, styles, "outside lower center")
    return figure


def _single(new_figure: type[Figure], height: float = _HEIGHT) -> tuple[Figure, Axes]:
    figure = new_figure(figsize=(_WIDTH, height), dpi=120, layout="constrained")
    return figure, figure.subplots()


def _styled(cells: Sequence[Cell]) -> tuple[dict[str, dict[str, Any]], _Drawn]:
    """The style of each series, and each cell with its own."""
    names = _series_names(cells)
    styles = {name: series_style(number) for number, name in enumerate(dict.fromkeys(names.values()))}
    return styles, [(cell, styles[names[cell.oracle, cell.algorithm]]) for cell in cells]


def _add_legend(figure: Figure, styles: dict[str, dict[str, Any]], side: Any) -> None:
    from matplotlib.lines import Line2D

    if styles:
        handles = [Line2D([], [], **style) for style in styles.values()]
        texts = list(map(printable, styles))
        figure.legend(handles, texts, loc=side, ncols=min(3, len(texts)), frameon=False)


def _series_names(cells: Sequence[Cell]) -> dict[tuple[str, str], str]:
    """The algorithm is named only if some level has several."""
    has_choice = len({(cell.level, cell.algorithm) for cell in cells}) > len({cell.level for cell in cells})
    return {
        (cell.oracle, cell.algorithm): f"{cell.oracle} / {cell.algorithm}" if has_choice else cell.oracle
        for cell in cells
    }


def _pruning_against_cost(axes: Axes, drawn: _Drawn, labels: Labels, network: str) -> None:
    """Over several networks it shows means, on those that every level finished."""
    from matplotlib.ticker import MaxNLocator

    fastest: dict[str, dict[str, tuple[Cell, dict[str, Any]]]] = {}
    searches = {(cell.level, cell.algorithm) for cell, _ in drawn if cell.is_search}
    has_heuristics = len(searches) > len({level for level, _ in searches})
    for cell, style in sorted(drawn, key=lambda pair: pair[0].seconds or 0):
        if cell.finished and cell.seconds and (cell.nodes is not None or not cell.is_search):
            fastest.setdefault(
                f"{cell.level} / {cell.algorithm}" if has_heuristics else cell.level, {}
            ).setdefault(cell.network, (cell, style))
    common = set.intersection(*map(set, fastest.values())) if fastest else set()
    is_search, heights = drawn[0][0].is_search, [1.0]
    for level, best in fastest.items() if common else ():
        cells, styles = zip(*(best[name] for name in sorted(common)))
        if is_search:
            heights.append(geometric_mean([cell.nodes + 1 for cell in cells]) - 1)
        else:
            heights.append(fmean(cell.removed for cell in cells))
        point = geometric_mean([cell.seconds for cell in cells]), heights[-1]
        axes.plot(*point, **max(styles, key=styles.count))
        labels.add(axes, point, printable(level))
    title = printable(network) or f"The {len(common):,} that all levels finished"
    axes.set_title(
        f"{title if len(title) < 45 else '…' + title[-40:]}: pruning against cost", loc="left", fontsize=10
    )
    if is_search and max(heights) > 100:
        axes.set_yscale("symlog", linthresh=1)
        axes.set(ylabel="nodes", ylim=(min(heights[1:]) / 3 - 0.3, 3 * max(heights)))
        axes.yaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.set(
            ylabel="nodes" if is_search else "values removed",
            ylim=(-0.15 * max(heights), 1.15 * max(heights)),
        )
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    time_axis(axes, "seconds, with the level's fastest oracle")


def _cactus(axes: Axes, cells: Sequence[Cell]) -> None:
    from matplotlib.ticker import MaxNLocator

    rivals = {name: own for contest in contests(cells) for name, own in contest.items()}
    # The parts of a name that tell the rivals apart.
    real = [name for name in rivals if name[1] != VIRTUAL_BEST]
    telling = [place for place in (0, 1) if len({name[place] for name in real}) > 1] or [0]
    telling += [2] * (len({name[:2] for name in real}) < len(real))
    for number, (name, own) in enumerate(rivals.items()):
        times = sorted(cell.seconds for cell in own if cell.finished and cell.seconds)
        is_best = name[1] == VIRTUAL_BEST
        style: dict[str, Any] = (
            series_style(number)
            | {"linestyle": "-", "markersize": 4}
            | ({"color": "0.2", "linestyle": ":"} if is_best else {})
        )
        label = " / ".join(filter(None, name if is_best else [name[place] for place in telling]))
        axes.plot(range(1, len(times) + 1), times, label=f" {printable(label)}", **style)
    axes.set(
        xlabel="networks solved",
        ylabel="seconds for each",
    )
    if any(cell.finished for cell in cells):
        axes.set_yscale("log")
        axes.set_ylim(axes.dataLim.y0 / 2, axes.dataLim.y1 * 2)
        plain_ticks(axes.yaxis)
    axes.set_title("Cactus plot", loc="left", fontsize=10)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend(
        loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, ncols=1 + len(rivals) // 24
    )
    axes.spines[["top", "right"]].set_visible(False)


def _side_by_side(axes: Axes, drawn: _Drawn) -> None:
    from matplotlib.lines import Line2D

    axes.set_title("Oracles side by side", loc="left", fontsize=10)
    has_networks = len({cell.network for cell, _ in drawn}) > 1
    levels: dict[str, list[tuple[Cell, dict[str, Any]]]] = {}
    for cell, style in drawn:
        levels.setdefault(f"{cell.network} / {cell.level}" if has_networks else cell.level, []).append(
            (cell, style)
        )
    for row, rivals in enumerate(levels.values()):
        axes.axhspan(row - 0.5, row + 0.5, color="0.95" if row % 2 else "none", zorder=0, linewidth=0)
        for number, (cell, style) in enumerate(rivals):
            height = row + 0.8 * ((number + 0.5) / len(rivals) - 0.5)
            if cell.seconds:
                axes.plot(cell.seconds, height, fillstyle="full" if cell.finished else "none", **style)
            else:
                edge: dict[str, Any] = {"marker": "x", "transform": axes.get_yaxis_transform()}
                axes.add_artist(Line2D([0.98], [height], **style | edge))
    axes.set_yticks(range(len(levels)), list(map(printable, levels)))
    axes.set_ylim(len(levels) - 0.5, -0.5)
    time_axis(
        axes,
        "seconds"
        if all(cell.finished for cell, _ in drawn)
        else "seconds (hollow: unfinished, ×: no result)",
    )
