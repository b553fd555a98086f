"""From the models and the entrants to a list of cells, each with a name. Bad models are refused here."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, TypeVar

from viadom.comparison.cells import Label
from viadom.comparison.choices import Choice, listed, named
from viadom.comparison.entrants import Entrant
from viadom.errors import FormatError, InputError, ViadomWarning
from viadom.formats import format_of, load
from viadom.formats.parsing.draft import distinct_names
from viadom.models.network import Assignment, Network, as_collections, starting_domains
from viadom.models.values import Value

_Thing = TypeVar("_Thing")
Model: TypeAlias = Network | str | os.PathLike[str]


@dataclass(frozen=True)
class Task:
    label: Label
    network: Network
    entrant: Entrant
    assign: Mapping[str, tuple[Value, ...]]


def plan(models: Choice[Model], entrants: Sequence[Entrant], assign: Assignment | None) -> list[Task]:
    allowed = as_collections(assign)
    if not isinstance(models, Mapping):
        models = model_files(listed(models))
    tasks = []
    for name, model in named(models, "network", model_names).items():
        network = load(model) if isinstance(model, str | os.PathLike) else model
        _require_fit(name, network, allowed)
        tasks += [Task(Label(name, *entrant.names), network, entrant, allowed) for entrant in entrants]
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


def _require_fit(name: str, network: Network, assign: Assignment) -> None:
    try:
        starting_domains(network, assign)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
