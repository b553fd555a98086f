"""How the closures of one network stand to each other, and where two of them cannot both be right."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, groupby, permutations
from typing import NamedTuple

from viadom.comparison.cells import Cell, Label
from viadom.models.index import Mask
from viadom.models.values import Value


class Relation(NamedTuple):
    """The closure at `level` is "equal" to that at `other`, strictly "within" it, or "incomparable"."""

    network: str
    level: str
    kind: str
    other: str


class Disagreement(NamedTuple):
    """One cell proved a value that another removed."""

    variable: str
    value: Value
    kept_by: Label
    removed_by: Label

    def __str__(self) -> str:
        keeper, remover = (" / ".join(label[1:]) for label in (self.kept_by, self.removed_by))
        pair = f"{self.variable} = {self.value!r}"
        return f"{self.kept_by.network}: {pair} is kept by {keeper}, but removed by {remover}."


def by_network(cells: Iterable[Cell]) -> Iterator[tuple[str, list[Cell]]]:
    return ((name, list(group)) for name, group in groupby(cells, lambda cell: cell.network))


def disagreements(cells: Iterable[Cell], gic_names: Collection[str]) -> Iterator[Disagreement]:
    """Every two cells that disagree. Unfinished ones count too, for what they did prove and remove.

    No level may remove what GIC keeps. Two searches disagree if just one of them finds a solution.
    """
    for _, group in by_network(cells):
        for one, other in combinations([cell for cell in group if cell.domains is not None], 2):
            for keeper, remover in permutations([one, other]):
                is_binding = keeper.level == remover.level or keeper.level in gic_names
                if keeper.is_search:
                    is_binding = remover.status == "unsatisfiable"
                if is_binding and (found := _disagreement(keeper, remover)):
                    yield found


def worth_listing(found: Iterable[Disagreement], cells: Iterable[Cell]) -> Iterator[Disagreement]:
    """A cell is listed against at most one earlier cell, and then against no later one."""
    places = {cell.label: place for place, cell in enumerate(cells)}
    listed: set[Label] = set()
    for disagreement in found:
        labels = [disagreement.kept_by, disagreement.removed_by]
        if listed.isdisjoint(labels):
            listed.add(max(labels, key=places.__getitem__))
            yield disagreement


def relations(cells: Iterable[Cell]) -> Iterator[Relation]:
    """For each two levels that finished."""
    for network, group in by_network(cells):
        closures: dict[str, Mask] = {}
        for cell in group:
            if cell.finished and cell.domains is not None and not cell.is_search:
                closures.setdefault(cell.level, cell.domains.mask)
        for level, other in combinations(closures, 2):
            keeps_more, keeps_less = (
                (closures[a] > closures[b]).any() for a, b in permutations([level, other])
            )
            if keeps_more == keeps_less:
                yield Relation(network, level, "incomparable" if keeps_more else "equal", other)
            else:
                inner, outer = (other, level) if keeps_more else (level, other)
                yield Relation(network, inner, "within", outer)


def _disagreement(keeper: Cell, remover: Cell) -> Disagreement | None:
    assert keeper.domains is not None and keeper.undecided is not None and remover.domains is not None
    contested = keeper.domains.mask & ~keeper.undecided.mask & ~remover.domains.mask
    if not contested.any():
        return None
    return Disagreement(*keeper.domains.index.pair(int(contested.argmax())), keeper.label, remover.label)
