"""A module of one kernel, run in fresh processes with a cache of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import viadom
from viadom.runtime import object_code

KERNEL = """
from factors import FACTOR
from viadom.runtime.kernels import entry_point

@entry_point
def scaled(number: int) -> int:
    return FACTOR * number + 1
"""
CALL = "import tiny; print(tiny.scaled(10))"
#: Prints "compiles" in place of compiling, which takes a second.
PROBE = f"""
from viadom.runtime import object_code

def compiled(*arguments):
    print("compiles")
    raise SystemExit

object_code._compiled = compiled
{CALL}
"""
FILE_NAME = """
import tiny
from viadom.runtime import kernels, object_code

print(object_code.file_name("tiny", kernels.LIBRARIES["tiny"].digest()))
"""
OUT_OF_TIME_THEN_CALL = f"""
import sys, tiny
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.kernels import load_libraries

try:
    load_libraries("tiny", Deadline(0.01))
except OutOfTime:
    print("late")
{CALL}
print("numba" in sys.modules)
"""


def run(program, folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_DISABLE_JIT"}
    environment |= {"PYTHONPATH": str(Path(viadom.__file__).parents[1]), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=folder,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def run_cached(program, folder):
    return run(program, folder, NUMBA_CACHE_DIR=str(folder / "cache"))


def stored(folder):
    return sorted((folder / "cache" / "viadom").iterdir())


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "tiny.py").write_text(KERNEL)
    (folder / "factors.py").write_text("FACTOR = 2\n")
    return folder, run_cached(OUT_OF_TIME_THEN_CALL, folder)


@pytest.fixture
def warm(first_run, tmp_path):
    return shutil.copytree(first_run[0], tmp_path / "warm")


def test_a_time_limit_ends_the_wait_and_the_compilation_goes_on_in_a_child(first_run):
    folder, printed = first_run
    assert printed == ["late", "21", "False"]
    assert [path.suffix for path in stored(folder)] == [".bin"]


def test_a_warm_start_neither_compiles_nor_imports_numba(warm):
    assert run_cached(f"{PROBE}\nimport sys; print('numba' in sys.modules)", warm) == ["21", "False"]


def test_a_closure_imports_no_numba(tmp_path):
    closure = "viadom.enforce(viadom.generators.queens(4))"
    program = f"import sys, viadom; print({closure}.domains.size, 'numba' in sys.modules)"
    assert run(program, tmp_path) == ["8", "False"]


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda content: b"", id="empty"),
        pytest.param(lambda content: content[:20], id="shorter than a checksum"),
        pytest.param(lambda content: content[:-1], id="truncated"),
        pytest.param(lambda content: content[:99] + bytes([content[99] ^ 1]) + content[100:], id="one bit"),
        pytest.param(lambda content: object_code.sealed("other.bin", content[:-32]), id="renamed"),
    ],
)
def test_a_damaged_file_is_not_used(damage, warm, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(warm / "cache"))
    monkeypatch.setattr(object_code, "_compiled", lambda *arguments: b"fresh")
    (path,) = stored(warm)
    assert object_code.code_of("tiny", path.name, None) == path.read_bytes()[:-32]
    path.write_bytes(damage(path.read_bytes()))
    assert object_code.code_of("tiny", path.name, None) == b"fresh"


def test_a_damaged_file_is_replaced(warm):
    (path,) = stored(warm)
    path.write_bytes(path.read_bytes()[:200])
    assert run_cached(CALL, warm) == ["21"]
    assert run_cached(PROBE, warm) == ["21"]


def test_an_edited_constant_of_another_module_is_compiled_in(warm):
    edit(warm / "factors.py", "2", "3")
    assert run_cached(CALL, warm) == ["31"]
    assert len(stored(warm)) == 2


def test_an_edited_kernel_that_cannot_be_stored_does_not_fall_back_on_the_old_one(warm):
    """A folder stands where the new file belongs, so the write fails at its last step."""
    edit(warm / "tiny.py", "+ 1", "+ 5")
    (warm / "cache" / "viadom" / run_cached(FILE_NAME, warm)[0]).mkdir()
    before = stored(warm)
    assert run_cached(CALL, warm) == ["25"]
    assert stored(warm) == before
    assert run_cached(PROBE, warm) == ["compiles"]


def test_kernels_run_where_the_cache_cannot_be_made(warm):
    shutil.rmtree(warm / "cache")
    (warm / "cache").write_text("A file stands in the way, whoever the user is.")
    assert run_cached(CALL, warm) == ["21"]


def test_every_public_name_imports_in_a_fresh_process(tmp_path):
    program = (
        "from viadom import *; import viadom; print(*(name for name in viadom.__all__ if name in globals()))"
    )
    assert run(program, tmp_path) == viadom.__all__
