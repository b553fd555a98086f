"""What all figures share: the "plot" extra, the kinds of file, and names that stay text."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from viadom.errors import InputError, MissingExtraError
from viadom.formats.files.atomic import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def require_plotting(path: str | os.PathLike[str] | None) -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise MissingExtraError.of("A plot", "plot") from None
    if path is not None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{os.fspath(path)}: the name of a plot ends in {', '.join(_SUFFIXES)}.")


def picture(draw: Callable[[type[Figure]], Figure], path: str | os.PathLike[str] | None) -> Figure:
    """`draw` is given the class to make its figure with. The figure is also saved if there is a `path`."""
    require_plotting(path)
    import matplotlib
    from matplotlib.figure import Figure

    # A name with dollar signs is not a formula. Publishers refuse the Type 3 fonts that a PDF gets by default.
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "pdf.fonttype": 42}):
        figure = draw(Figure)
        if path is not None:
            write_atomically(path, _rendered(figure, Path(path).suffix[1:].lower()))
    # Without this, a notebook shows a figure only once pyplot has drawn one.
    vars(figure)["_repr_png_"] = partial(_rendered, figure, "png")
    return figure


def _rendered(figure: Figure, kind: str) -> bytes:
    figure.savefig(stream := io.BytesIO(), format=kind)
    return stream.getvalue()
