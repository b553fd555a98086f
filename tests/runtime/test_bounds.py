import os
import subprocess
import sys
from pathlib import Path


def test_every_kernel_is_reached_and_stays_within_its_arrays():
    """Compiled code checks no bounds, so the same kernels run once as plain Python, where NumPy does."""
    done = subprocess.run(
        [sys.executable, "-m", "tests.runtime.interpreted"],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
