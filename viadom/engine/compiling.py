"""The first run compiles the kernels. It does so in a child process, so that a time limit or Ctrl-C still works."""

import contextlib
import hashlib
import logging
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numba

from viadom.engine.kinds import Assembled
from viadom.engine.propagators.compact_table import Tables, read_rows
from viadom.engine.search import search_slice, set_up_query
from viadom.engine.state import FailedValues
from viadom.runtime import kernels
from viadom.runtime.deadline import Deadline

_starting = threading.Lock()
#: The search has two variants, without failed values and with them. Each is compiled when first needed.
_children: dict[bool, subprocess.Popen[bytes] | None] = {}
_ready: set[bool] = set()


def ensure_compiled(failed_values: bool, deadline: Deadline) -> None:
    """Raises `OutOfTime` if the deadline comes first. The child then finishes alone, for the next run."""
    if numba.config.DISABLE_JIT or failed_values in _ready:
        return
    marker = _marker(failed_values)
    if marker is None or not marker.exists():
        with _starting:
            if failed_values not in _children:
                logging.getLogger("viadom").info("Compiling the native search. This happens once.")
                _children[failed_values] = _start_child(failed_values) if marker else None
        child = _children[failed_values]
        while child is not None and child.poll() is None:
            deadline.check()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(0.05)
    _compile(failed_values)


def _start_child(failed_values: bool) -> subprocess.Popen[bytes] | None:
    package_folder = str(Path(kernels.__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {package_folder!r}); import {__name__} as m; m._compile({failed_values})"
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen([sys.executable, "-P", "-c", code], stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None


def _compile(failed_values: bool) -> None:
    """Compile the entry points, or load them from the cache."""
    engine, failed = (
        kernels.type_of(Assembled),
        kernels.type_of(FailedValues) if failed_values else numba.none,
    )
    signatures: dict[Any, tuple[Any, ...]] = {
        read_rows: (kernels.type_of(Tables), *[numba.int64] * 4),
        set_up_query: (engine, numba.boolean),
        search_slice: (engine, failed, numba.boolean, numba.int64),
    }
    for function, signature in signatures.items():
        function.compile(signature)
    _ready.add(failed_values)
    if (marker := _marker(failed_values)) is not None:
        with contextlib.suppress(OSError):
            marker.touch()


def _marker(failed_values: bool) -> Path | None:
    """A file that exists once Numba's cache holds these very kernels. `None` if there is no cache."""
    folder, here = search_slice.stats.cache_path, Path(__file__).parent  # type: ignore[attr-defined]
    stamps = [(here / name).stat().st_mtime for name in ("search.py", "propagators/compact_table.py")]
    key = repr((failed_values, kernels.digest(here), stamps, numba.__version__, sys.version))
    return (
        None if folder is None else Path(folder) / f"compiled-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
    )
