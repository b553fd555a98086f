"""What a reader needs in order to repeat a comparison: versions, machine, limits and seeds."""

import os
import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from viadom.comparison.entrants import Entrant
from viadom.oracles.registry import name_of

_PACKAGES = ("viadom", "numpy", "numba", "llvmlite", "python-sat", "ortools")


def machine() -> dict[str, Any]:
    import psutil

    return {
        "versions": {"python": platform.python_version()} | {name: _version(name) for name in _PACKAGES},
        "platform": platform.platform(),
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory_mb": psutil.virtual_memory().total >> 20,
    }


def seeds(entrants: Iterable[Entrant]) -> dict[str, int | list[int] | None]:
    """Of each oracle, and of each random heuristic. A race can have several, and `None` is a fixed order."""
    found: dict[str, int | list[int] | None] = {}
    for entrant in entrants:
        found[entrant.names.oracle] = _seed_of(entrant.oracle)
        if isinstance(entrant.heuristic, str) and entrant.heuristic.startswith("random"):
            found[entrant.names.algorithm] = _seed_of(entrant.heuristic) or 0
    return found


def in_words(environment: Mapping[str, Any]) -> list[str]:
    """For the notes of a table."""
    if not environment:
        return []
    machines = [
        each | {"versions": ", ".join(map(_release, each["versions"].items()))}
        for each in _machines(environment)
    ]
    lines = ["{versions}; {processor}, {cores} cores, {platform}.".format(**each) for each in machines]
    limits = environment["limits"]
    rules = [f"Repeats: {environment['repeats']}, after a warm-up", f"jobs: {environment['jobs']}"]
    if limits["timeout"] is not None:
        rules.append(f"time limit: {limits['timeout']:g} s")
    if limits["memory_limit"] is not None:
        rules.append(f"memory limit: {limits['memory_limit']:,g} MB")
    return [*lines, "; ".join(rules) + "."]


def _machines(environment: Mapping[str, Any]) -> list[dict[str, Any]]:
    return environment.get("cluster") or [dict(environment)]


def _release(package: tuple[str, str | None]) -> str:
    name, version = package
    return f"{name} {version or 'not installed'}"


def _seed_of(spec: object) -> int | list[int] | None:
    if isinstance(spec, partial) and isinstance(spec.keywords.get("seed"), int):
        return spec.keywords["seed"]
    numbers = [int(digits) for digits in re.findall(r"seed\s*=\s*([0-9]+)", name_of(spec))]
    if len(numbers) == 1:
        return numbers[0]
    return numbers or None


@cache
def _version(package: str) -> str | None:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version(package)
    except PackageNotFoundError:
        return None


@cache
def _processor() -> str:
    """On Linux, `platform` names only the architecture."""
    with suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1].strip()
    return platform.processor() or platform.machine()
