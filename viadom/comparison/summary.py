"""A verdict over many networks, in the terms of solver competitions."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean, geometric_mean
from typing import NamedTuple

from viadom.comparison.cells import Cell, Label
from viadom.comparison.relations import Disagreement

VIRTUAL_BEST = "virtual best"
#: The status that `ranked` gives to a cell that must not be ranked.
DISPUTED = "disputed"


class _Figures(NamedTuple):
    level: str
    oracle: str
    algorithm: str
    #: The networks on which it finished with no dispute, and all that it was run on.
    solved: int
    networks: int
    #: The mean seconds, where an unfinished cell counts as twice the time limit. `None` if that needs a limit.
    par2: float | None
    #: The geometric mean of its time over the virtual best's, on the `common` networks.
    ratio: float | None


class Score(_Figures):
    """How one (level, oracle, algorithm) did. The oracle "virtual best" is the fastest cell of each network.

    Programs unpack it as a tuple of seven, so the further figures are attributes only.
    """

    #: The networks that all rivals solved, apart from a rival that is disputed on every network.
    common: int = 0
    #: Those on which it or a rival disagrees with another cell, or all if it lost a solution. They count in no figure.
    disputed: int = 0


SCORE_FIELDS = (*Score._fields, "common", "disputed")


def row_of(score: Score) -> tuple[object, ...]:
    """Its `SCORE_FIELDS`."""
    return *score, score.common, score.disputed


def job_of(cell: Cell) -> str:
    """Cells with the same job are rivals. All levels solve the same problem, but each has its own closure."""
    return "" if cell.is_search else cell.level


def telling_ratio(score: Score, summary: Iterable[Score]) -> float | None:
    """For a table. With no rival the ratio is 1, which beside other levels would read as a tie."""
    has_rivals = any(each.oracle == VIRTUAL_BEST and each.level in ("", score.level) for each in summary)
    return score.ratio if has_rivals else None


def ranked(
    cells: Sequence[Cell], disagreements: Sequence[Disagreement], gic_names: Collection[str]
) -> list[Cell]:
    """The cells, with no result where one of the rivals on a network disagrees with any cell.

    A wrong answer can be very quick. An entrant that has lost a solution which another found has no result on
    any network, since it would be right by luck wherever there is no solution.
    """
    labels: set[Label] = {label for each in disagreements for label in (each.kept_by, each.removed_by)}
    disputed = {(cell.network, job_of(cell)) for cell in cells if cell.label in labels}
    with_solutions = {cell.label for cell in cells if cell.is_search or cell.level in gic_names}
    unsound = {each.removed_by[1:] for each in disagreements if each.kept_by in with_solutions}

    def counts(cell: Cell) -> bool:
        return (cell.network, job_of(cell)) not in disputed and cell.label[1:] not in unsound

    return [cell if counts(cell) else replace(cell, status=DISPUTED, seconds=None) for cell in cells]


def contests(cells: Sequence[Cell]) -> Iterator[dict[tuple[str, str, str], list[Cell]]]:
    """The rivals for one job, with their cells. If there are several, the virtual best comes last."""
    jobs: dict[str, dict[tuple[str, str, str], list[Cell]]] = {}
    for cell in cells:
        jobs.setdefault(job_of(cell), {}).setdefault(cell.label[1:], []).append(cell)
    for level, rivals in jobs.items():
        best: dict[str, Cell] = {}
        for cell in (cell for own in rivals.values() for cell in own):
            best[cell.network] = min(best.get(cell.network, cell), cell, key=_rank)
        yield rivals | ({(level, VIRTUAL_BEST, ""): list(best.values())} if len(rivals) > 1 else {})


def _rank(cell: Cell) -> tuple[bool, bool, float]:
    return not cell.finished, cell.status == DISPUTED, cell.seconds or 0


def scores(cells: Sequence[Cell], timeout: float | None) -> Iterator[Score]:
    """Of cells that are `ranked`."""
    for rivals in contests(cells):
        times = {name: _times(own) for name, own in rivals.items()}
        best = list(times.values())[-1]
        counted = [name for name, own in rivals.items() if any(cell.status != DISPUTED for cell in own)]
        common = [network for network in best if all(network in times[name] for name in counted)]
        for name, own in rivals.items():
            factors = [times[name][network] / best[network] for network in common if name in counted]
            disputed = sum(cell.status == DISPUTED for cell in own)
            missed = len(own) - disputed - len(times[name])
            score = Score(
                *name,
                solved=len(times[name]),
                networks=len(own),
                par2=_par2(list(times[name].values()), missed, timeout),
                ratio=geometric_mean(factors) if factors else None,
            )
            score.common = len(common)
            score.disputed = disputed
            yield score


def _times(cells: Iterable[Cell]) -> dict[str, float]:
    return {cell.network: cell.seconds for cell in cells if cell.finished and cell.seconds}


def _par2(times: list[float], missed: int, timeout: float | None) -> float | None:
    if timeout is not None:
        times = times + [2 * timeout] * missed
    elif missed:
        return None
    return fmean(times) if times else None


def ratios(cells: Sequence[Cell]) -> dict[Label, float]:
    """Of cells that are `ranked`: the time of each over the fastest on its network, where it has rivals."""
    races: dict[tuple[str, str], dict[Label, float]] = {}
    rivals = Counter((cell.network, job_of(cell)) for cell in cells)
    for cell in cells:
        if cell.finished and cell.seconds:
            races.setdefault((cell.network, job_of(cell)), {})[cell.label] = cell.seconds
    return {
        label: seconds / min(times.values())
        for race, times in races.items()
        for label, seconds in times.items()
        if rivals[race] > 1
    }
