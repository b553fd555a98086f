"""Compiles all kernels ahead of their use: python -m viadom.runtime.building [FOLDER]

They go into the cache, or into FOLDER for a wheel to ship.
"""

import sys
from importlib import import_module
from pathlib import Path

from viadom.runtime import object_code
from viadom.runtime.deadline import NEVER
from viadom.runtime.kernels import LIBRARIES, load_libraries


def build(folder: Path | None = None) -> None:
    root = Path(__file__).parents[2]
    for path in sorted((root / "viadom").rglob("*.py")):
        if "\n@entry_point\n" in path.read_text(encoding="utf-8"):
            import_module(".".join(path.relative_to(root).with_suffix("").parts))
    load_libraries("viadom", NEVER)
    for module, library in LIBRARIES.items() if folder else ():
        name = object_code.file_name(module, library.digest())
        Path(folder or "", name).write_bytes(
            object_code.sealed(name, object_code.code_of(module, name, NEVER))
        )


if __name__ == "__main__":
    build(*map(Path, sys.argv[1:]))
