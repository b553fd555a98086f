"""Finds, stores and loads object code. The package comes with some; the rest is compiled at first use.

A file is named after the digest of its kernels and the processor's features, and ends with a checksum of that name
and its content. So one that is stale, cut short or made for another processor is never run.
"""

import contextlib
import hashlib
import os
import sys
import threading
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from viadom.runtime.deadline import POLL_SECONDS, Deadline

SHIPPED = Path(__file__).with_name("shipped")
#: The extensions that code may use where the processor has them. They are few, so that one build serves most machines.
_FEATURES = ("avx", "avx2", "bmi", "bmi2", "lzcnt", "popcnt", "sse4.1", "sse4.2")

_lock = threading.Lock()
#: The compilations under way, each with the list that will receive its result.
_compiling: dict[str, tuple[threading.Thread, list[bytes]]] = {}
_loaded: dict[str, Any] = {}


def load(module: str, digest: str, symbols: list[str], deadline: Deadline) -> list[int]:
    """The addresses of the `symbols`. After `OutOfTime` the compilation goes on, for the next call or the next run."""
    name = file_name(module, digest)
    code = code_of(module, name, deadline)
    with _lock:
        if name not in _loaded:
            from llvmlite import binding

            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _loaded[name] = engine
        return [_loaded[name].get_function_address(symbol) for symbol in symbols]


def code_of(module: str, name: str, deadline: Deadline) -> bytes:
    return _stored(name) or _compiled(module, name, deadline)


def file_name(module: str, digest: str) -> str:
    return f"{module}-{hashlib.sha256(repr((digest, _processor())).encode()).hexdigest()[:24]}.bin"


def sealed(name: str, code: bytes) -> bytes:
    return code + hashlib.sha256(name.encode() + code).digest()


def store(name: str, code: bytes) -> None:
    """In the first folder that takes it whole. If none does, the next process compiles again."""
    for folder in _cache_folders():
        partial = folder / f"{name}.{os.getpid()}.partial"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(sealed(name, code))
            partial.replace(folder / name)
            return
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()


def target_machine() -> Any:
    from llvmlite import binding

    triple, features = _processor()
    return binding.Target.from_triple(triple).create_target_machine(features=features, opt=3, jit=True)


@cache
def _processor() -> tuple[str, str]:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    features = {}
    with contextlib.suppress(RuntimeError):
        features = binding.get_host_cpu_features()
    return binding.get_process_triple(), ",".join(f"+{name}" for name in _FEATURES if features.get(name))


def _cache_folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "viadom"]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (it never raises)
    return [Path(__file__).with_name("__pycache__"), *[Path(home) / "viadom"] * Path(home).is_absolute()]


def _unsealed(name: str, content: bytes) -> bytes | None:
    return content[:-32] if sealed(name, content[:-32]) == content else None


def _stored(name: str) -> bytes | None:
    for folder in (SHIPPED, *_cache_folders()):
        with contextlib.suppress(OSError):
            if code := _unsealed(name, (folder / name).read_bytes()):
                return code
    return None


def _compiled(module: str, name: str, deadline: Deadline) -> bytes:
    """A child process compiles, so that the time limit and Ctrl-C still work. It hands the code over in a pipe."""
    import logging

    with _lock:
        if not _compiling:
            logging.getLogger("viadom").info("Compiling native code. This happens once.")
        if name not in _compiling:
            _compiling[name] = _start_child(module)
    reader, received = _compiling[name]
    while reader.is_alive():
        deadline.check()
        reader.join(POLL_SECONDS)
    if not (code := _unsealed(name, b"".join(received))):
        # There is no child, or the files have changed since this process read them.
        deadline.check()
        code = import_module("viadom.runtime.compiler").compile_library(module)
        received[:] = [sealed(name, code)]
    return code


def _start_child(module: str) -> tuple[threading.Thread, list[bytes]]:
    import subprocess

    path = [str(Path(__file__).parents[2]), *map(str, sys.path)]
    program = (
        f"import sys; sys.path[:] = {path!r}; from viadom.runtime.compiler import serve; serve({module!r})"
    )
    received, quiet = list[bytes](), subprocess.DEVNULL

    def receive() -> None:
        if child is not None:
            received.append(child.communicate()[0])

    child = None
    with contextlib.suppress(OSError):
        # The code is optimised once, as a whole. Numba would do so again for each caller of each kernel.
        command, environment = [sys.executable, "-c", program], os.environ | {"NUMBA_OPT": "0"}
        child = subprocess.Popen(command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet, env=environment)
    (reader := threading.Thread(target=receive, daemon=True)).start()
    return reader, received
