"""What is set side by side on each network: a level, an oracle, and an algorithm or a heuristic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from viadom.comparison.choices import Choice, listed, named
from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.definitions import gic
from viadom.consistency.heuristics import Heuristic, require_heuristic
from viadom.consistency.names import as_level
from viadom.consistency.sharing import packed_oracle
from viadom.errors import InputError, shortened, unknown_name
from viadom.models.network import Network
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.runtime.workers import packed

#: In place of a level. To maintain it is to let the back end search by itself, and with its `_OWN` heuristic.
_NONE = "none"
_OWN = "own"


class Names(NamedTuple):
    level: str
    oracle: str
    algorithm: str

    def __str__(self) -> str:
        return " / ".join(self)


@dataclass(frozen=True)
class Entrant:
    names: Names
    #: `None` if the back end searches by itself.
    level: Level | None
    oracle: OracleSpec
    is_search: bool = False
    heuristic: str | Heuristic | None = None
    preprocess: Level | None = None
    preprocess_name: str | None = None


def line_up(
    levels: Choice[str | Level] | None = None,
    *,
    task: str = "enforce",
    oracles: Choice[OracleSpec] = "auto",
    algorithms: str | Iterable[str] | None = None,
    heuristics: Choice[str | Heuristic] | None = None,
    preprocess: Choice[str | Level] | None = None,
) -> list[Entrant]:
    """Every combination. Bad ones are refused here."""
    if task not in ("enforce", "solve"):
        raise unknown_name("task", task, ["enforce", "solve"])
    if algorithms if task == "solve" else heuristics:
        raise InputError('Algorithms are for the task "enforce", and heuristics for the task "solve".')
    if preprocess and task != "solve":
        raise InputError('Preprocessing comes before a search. Give the task "solve".')
    if levels is None:
        levels = _NONE if preprocess else "gic"
    named_levels = _levels(levels)
    named_oracles = named(oracles, "oracle")
    for oracle in named_oracles.values():
        _require_oracle(oracle)
    if task == "solve":
        return list(_searches(_levels(preprocess or _NONE), named_levels, named_oracles, heuristics))
    return list(_closures(named_levels, named_oracles, algorithms))


def check_entrants(entrants: Sequence[str] | None, **options: Any) -> None:
    """Raise now what a scatter plot of these `entrants` would raise after a long comparison.

    The `options` are those of `compare` that say who takes part: levels, task, oracles, algorithms, heuristics
    and preprocess.
    """
    picked_pair(entrants, [entrant.names for entrant in line_up(**options)])


def picked_pair(texts: Sequence[str] | None, entrants: Sequence[Names]) -> list[Names]:
    """If there are just two entrants, they need not be named."""
    pair = list(entrants) if texts is None else [_picked(text, entrants) for text in listed(texts)]
    if len(pair) != 2 or pair[0] == pair[1]:
        choice = shortened(", ".join(repr(str(names)) for names in entrants), 300)
        raise InputError(f"A scatter plot needs two entrants. Name two of {choice}.")
    return pair


def _picked(text: str, entrants: Sequence[Names]) -> Names:
    """The one that has each name in `text`, such as "sat" or "ac / mac"."""
    wanted = {part.strip() for part in text.split(" / ")}
    found = [names for names in entrants if text == str(names)]
    found = found or [names for names in entrants if text in names or wanted <= set(names)]
    if not found:
        raise unknown_name("entrant", text, map(str, entrants))
    if len(found) > 1:
        raise InputError(f"{text!r} fits {len(found)} entrants. Name one in full, as in {str(found[0])!r}.")
    return found[0]


def _levels(choice: Choice[str | Level]) -> dict[str, Level | None]:
    levels = {
        name: None if each == _NONE else as_level(each) for name, each in named(choice, "level").items()
    }
    for name, level in levels.items():
        packed(level, f"The level {name}")
    return levels


def _closures(
    levels: dict[str, Level | None], oracles: dict[str, OracleSpec], algorithms: str | Iterable[str] | None
) -> Iterator[Entrant]:
    enforced = {name: level for name, level in levels.items() if level is not None}
    if len(enforced) < len(levels):
        raise InputError('Under the level none, a back end searches by itself. Give the task "solve".')
    chosen = _algorithms(algorithms, enforced.values())
    for (level_name, level), (oracle_name, oracle) in product(enforced.items(), oracles.items()):
        offered = traits_of(level).algorithms
        for algorithm in [each for each in chosen if each in offered] or offered[-1:]:
            yield Entrant(Names(level_name, oracle_name, algorithm), level, oracle)


def _searches(
    preprocessing: dict[str, Level | None],
    levels: dict[str, Level | None],
    oracles: dict[str, OracleSpec],
    heuristics: Choice[str | Heuristic] | None,
) -> Iterator[Entrant]:
    if heuristics and all(level is None for level in levels.values()):
        raise InputError(
            "Under the level none, each back end follows its own heuristic. "
            "Add a level to maintain, or give an oracle such as mac:dom/ddeg."
        )
    chosen = _heuristics(heuristics)
    for first_name, level_name, oracle_name in product(preprocessing, levels, oracles):
        first = preprocessing[first_name]
        level = levels[level_name]
        shown = level_name if first is None else f"{first_name} then {level_name}"
        for heuristic_name, heuristic in [(_OWN, None)] if level is None else chosen.items():
            yield Entrant(
                Names(shown, oracle_name, heuristic_name),
                level,
                oracles[oracle_name],
                is_search=True,
                heuristic=heuristic,
                preprocess=first,
                preprocess_name=None if first is None else first_name,
            )


def _heuristics(choice: Choice[str | Heuristic] | None) -> dict[str, str | Heuristic]:
    """Under the default, every level branches by the same rule and none restarts."""
    heuristics = named(choice or "dom/ddeg", "heuristic")
    for name, heuristic in heuristics.items():
        require_heuristic(heuristic)
        packed(heuristic, f"The heuristic {name}")
    return heuristics


def _require_oracle(oracle: OracleSpec) -> None:
    """A user's class is not tried here, where a crash in it would end the comparison."""
    packed_oracle(oracle)
    if not callable(oracle):
        create_oracle(Network({"x": [0]}), oracle)


def _algorithms(algorithms: str | Iterable[str] | None, levels: Iterable[Level]) -> list[str]:
    """Those for the level gic. Every other level has only "generic"."""
    chosen = list(dict.fromkeys([algorithms] if isinstance(algorithms, str) else algorithms or ()))
    for name in chosen:
        create_algorithm(create_oracle(Network({"x": [0]})), gic, name)
        if not any(name in traits_of(level).algorithms for level in levels):
            raise InputError(f"The algorithm {name} enforces only the level gic. Add that level.")
    return chosen
