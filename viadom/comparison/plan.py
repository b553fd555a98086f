"""From what the caller asked for to a list of cells, each with a name. All bad input is refused here."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from viadom.comparison.cells import Label
from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.definitions import gic
from viadom.consistency.names import as_level
from viadom.consistency.sharing import packed_oracle
from viadom.engine.options import HEURISTICS
from viadom.errors import FormatError, InputError, ViadomWarning, unknown_name
from viadom.formats import format_of, load
from viadom.formats.parsing.draft import distinct_names
from viadom.models.network import Assignment, Network, as_collections, starting_domains
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec, create_oracle, name_of
from viadom.runtime.workers import packed

_Thing = TypeVar("_Thing")
#: One, several, or several with the names to show them by.
Choice: TypeAlias = _Thing | Iterable[_Thing] | Mapping[str, _Thing]
Model: TypeAlias = Network | str | os.PathLike[str]


@dataclass(frozen=True)
class Task:
    label: Label
    network: Network
    level: Level
    oracle: OracleSpec
    assign: Mapping[str, tuple[Value, ...]]


def plan(
    models: Choice[Model],
    levels: Choice[str | Level],
    oracles: Choice[OracleSpec],
    algorithms: str | Iterable[str] | None,
    assign: Assignment | None,
    task: str = "enforce",
    heuristics: str | Iterable[str] | None = None,
) -> list[Task]:
    searches = _heuristics(task, heuristics, algorithms)
    named_levels = {name: as_level(level) for name, level in _named(levels, "level", code_names).items()}
    named_oracles = _named(oracles, "oracle", code_names)
    for name, level in named_levels.items():
        packed(level, f"The level {name}")
    for oracle in named_oracles.values():
        _require_oracle(oracle)
    chosen = _algorithms(algorithms, named_levels.values())
    allowed, tasks = as_collections(assign), []
    if not isinstance(models, Mapping):
        models = model_files(_listed(models))
    for name, model in _named(models, "network", model_names).items():
        network = load(model) if isinstance(model, str | os.PathLike) else model
        _require_fit(name, network, allowed)
        for (level_name, level), (oracle_name, oracle) in product(
            named_levels.items(), named_oracles.items()
        ):
            offered = traits_of(level).algorithms
            for algorithm in searches or [each for each in chosen if each in offered] or offered[-1:]:
                label = Label(name, level_name, oracle_name, algorithm)
                tasks.append(Task(label, network, level, oracle, allowed))
    return tasks


def model_files(models: Iterable[_Thing]) -> list[_Thing | str]:
    """Each folder of models gives way to the models in it and below it. A folder of CSV tables is one model."""
    found: list[_Thing | str] = []
    for model in models:
        is_folder = isinstance(model, str | os.PathLike) and model != "-" and os.path.isdir(model)  # noqa: PTH112
        found += (_models_in(os.fspath(model)) if is_folder else []) or [model]  # type: ignore[call-overload]
    return found


def _models_in(folder: str) -> list[str]:
    try:
        entries = sorted(path for path in Path(folder).iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise FormatError(f"{folder}: {error.strerror}.") from error
    kinds = {path: kind for path in entries if path.is_file() and (kind := format_of(path))}
    if "csv" in kinds.values():
        for other in [path for path, kind in kinds.items() if kind != "csv"][:1]:
            cure = (
                f"To compare files such as {other.name}, name them, as in {Path(folder, '*' + other.suffix)}."
            )
            warnings.warn(f"{folder} has CSV tables, so it is one model. {cure}", ViadomWarning, stacklevel=2)
        return [folder]
    inner = (path for path in entries if path.is_dir() and not path.is_symlink())
    return [*map(str, kinds), *(model for path in inner for model in _models_in(str(path)))]


def model_names(models: Sequence[Model]) -> list[str]:
    """A file's name has only the folders that tell it from another, so that a checkout can move."""
    paths = {
        number: Path(os.path.abspath(model)).parts  # noqa: PTH100 (`resolve` would rename a link)
        for number, model in enumerate(models)
        if isinstance(model, str | os.PathLike)
    }
    names = [getattr(model, "name", "") or "network" for model in models]
    for number, parts in paths.items():
        rivals = [other for other in paths.values() if other != parts and other[-1] == parts[-1]]
        depth = 1
        while any(other[-depth:] == parts[-depth:] for other in rivals):
            depth += 1
        names[number] = "/".join(parts[-depth:])
    return distinct_names(names)


def code_names(things: Sequence[Any]) -> list[str]:
    return distinct_names(map(name_of, things))


def _named(choice: Any, kind: str, names_of: Callable[[Sequence[Any]], list[str]]) -> dict[str, Any]:
    if isinstance(choice, Mapping):
        named = {str(name): thing for name, thing in choice.items()}
    else:
        given = _listed(choice)
        things = [thing for place, thing in enumerate(given) if given.index(thing) == place]
        named = dict(zip(names_of(things), things))
    if not named:
        raise InputError(f"There is no {kind} to compare. Give at least one.")
    return named


def _listed(choice: Any) -> list[Any]:
    return [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)


def _heuristics(task: str, heuristics: str | Iterable[str] | None, algorithms: object) -> list[str]:
    """None for the task "enforce". Under the default, every level branches by the same rule and none restarts."""
    if task not in ("enforce", "solve"):
        raise unknown_name("task", task, ["enforce", "solve"])
    if algorithms if task == "solve" else heuristics:
        raise InputError('Algorithms are for the task "enforce", and heuristics for the task "solve".')
    chosen = list(dict.fromkeys(_listed(heuristics or "dom/ddeg"))) if task == "solve" else []
    for name in (name for name in chosen if name not in HEURISTICS):
        raise unknown_name("heuristic", name, HEURISTICS)
    return chosen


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


def _require_fit(name: str, network: Network, assign: Assignment) -> None:
    try:
        starting_domains(network, assign)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
