"""A closure for the eye: as a table, and drawn on the constraint graph."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol

from viadom.consistency.events import in_words
from viadom.errors import LimitError
from viadom.formats.files.source import printable
from viadom.formats.reports.tabular import escaped, for_a_notebook, html_table
from viadom.models.index import Domains
from viadom.models.network import Network
from viadom.models.values import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Closure(Protocol):
    @property
    def network(self) -> Network: ...
    @property
    def domains(self) -> Domains: ...
    @property
    def removed(self) -> Domains: ...
    @property
    def undecided(self) -> Domains: ...
    def refuted_by(self, variable: str, value: Value) -> Network | None: ...


_MOST_ROWS, _MOST_VALUES, _MOST_NODES = 60, 20, 400
_RED, _GREY = "#c0272d", "#b8bcc2"


def as_html(closure: Closure) -> str:
    """The variables that lost values come first."""
    removed, undecided = closure.removed, closure.undecided
    names = list(dict.fromkeys([*removed, *closure.network.variables]))
    rows = [
        [
            name,
            _listed(closure.domains[name]),
            _listed(removed.get(name, ())),
            _listed(map(in_words, _causes(closure, name)), 3, " | "),
            *[_listed(undecided.get(name, ()))] * bool(undecided),
        ]
        for name in names[:_MOST_ROWS]
    ]
    header = ["variable", "kept", "removed", "refuted in", *["undecided"] * bool(undecided)]
    more = (
        f"<div>{escaped(f'And {len(names) - _MOST_ROWS:,} more variables. to_frame() has them all.')}</div>"
    )
    table = html_table(repr(closure).strip("<>"), header, rows, len(header))
    return for_a_notebook([table, *[more] * (len(names) > _MOST_ROWS)])


def as_columns(closure: Closure) -> dict[str, list[Any]]:
    index = closure.network.index
    masks = closure.domains.mask, closure.undecided.mask, closure.removed.mask
    pairs = [index.pair(value) for value in range(len(index))]
    statuses = [
        "undecided" if is_undecided else "kept" if is_kept else "removed" if is_removed else "shut out"
        for is_kept, is_undecided, is_removed in zip(*(mask.tolist() for mask in masks))
    ]
    return {"variable": [x for x, _ in pairs], "value": [a for _, a in pairs], "status": statuses}


def drawn(closure: Closure, new_figure: type[Figure]) -> Figure:
    import networkx

    network, removed = closure.network, closure.removed
    if len(network.variables) > _MOST_NODES:
        raise LimitError(f"A graph of more than {_MOST_NODES} variables cannot be read. Use to_frame().")
    graph = network.graph
    # The whole network refutes each value of GIC, so marking that would say nothing.
    parts = {part for name in removed for part in _causes(closure, name)}
    guilty = {frozenset(edge) for part in parts if part is not network for edge in part.graph.edges}
    places = networkx.spring_layout(graph, seed=0, iterations=200, k=2.5 / max(len(graph), 1) ** 0.5)
    side = min(4 + 1.1 * len(graph) ** 0.5, 22)
    figure = new_figure(figsize=(1.3 * side, side), layout="constrained")
    axes = figure.add_subplot()
    for edge in graph.edges:
        colour, order = (_RED, 2) if frozenset(edge) in guilty else (_GREY, 1)
        axes.plot(*zip(*map(places.__getitem__, edge)), color=colour, linewidth=0.7 * order, zorder=order)
    for name, (x, y) in places.items():
        lost = [f"✗ {_listed(removed[name], 4)}"] if name in removed else []
        box = {
            "boxstyle": "round",
            "facecolor": "#fdecec" if lost else "white",
            "edgecolor": _RED if lost else _GREY,
        }
        label = "\n".join(map(printable, [name[:30], *lost]))
        axes.text(x, y, label, ha="center", va="center", fontsize=9, bbox=box, zorder=3)
    axes.plot(*zip((0, 0), *places.values()), linestyle="")
    axes.margins(0.1)
    axes.set_title(repr(closure).strip("<>"))
    axes.set_axis_off()
    return figure


def _causes(closure: Closure, variable: str) -> list[Network]:
    parts = (closure.refuted_by(variable, value) for value in closure.removed.get(variable, ()))
    return [part for part in dict.fromkeys(parts) if part is not None]


def _listed(items: Iterable[Value], most: int = _MOST_VALUES, between: str = ", ") -> str:
    texts = list(dict.fromkeys(map(str, items)))
    return between.join(islice(texts, most)) + f" and {len(texts) - most:,} more" * (len(texts) > most)
