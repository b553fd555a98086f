"""What the plots of a comparison share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MARKERS = "osD^vP*X"


def series_style(number: int) -> dict[str, Any]:
    return {"color": f"C{number % 10}", "marker": _MARKERS[number % len(_MARKERS)], "linestyle": ""}


def time_axis(axes: Axes, title: str) -> None:
    times = list(axes.dataLim.intervalx) if math.isfinite(axes.dataLim.x0) else [1.0]
    low, high = min(times) / 2, max(times) * 2
    axes.set(xlabel=title, xlim=(low, high), xscale="log")
    plain_ticks(axes.xaxis)
    axes.grid(axis="x", color="0.88")
    axes.spines[["top", "right"]].set_visible(False)


def plain_ticks(axis: Axis) -> None:
    """For a logarithmic axis, whose own ticks are formulas."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
