"""`cpsat` against the same CP-SAT, given the same XCSP3 files by CPMpy."""

import importlib.util
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import viadom
from bench.harness import Suite, Table, check, fresh, timed

_TITLE = "Against CP-SAT through CPMpy"


def against_cpmpy(suite: Suite) -> Iterator[Table]:
    paths = suite.files("xcsp3/*.xml.*")
    if not paths or importlib.util.find_spec("pycsp3") is None:
        yield Table(_TITLE, "Skipped: it needs the XCSP3 instances, and the pycsp3 package.", [])
        return
    rows: list[list[Any]] = []
    for path in paths:
        theirs = _peer(path, suite)
        if theirs is None:
            continue
        seconds, status = _ours(path, suite)
        if status == theirs["status"] == "unknown":
            continue
        check("unknown" in (status, theirs["status"]) or status == theirs["status"], f"{path.name}: {status}")
        rows.append([path.name.partition(".")[0], theirs["seconds"], seconds, seconds / theirs["seconds"]])
    rows.sort(key=lambda row: row[-1], reverse=True)
    note = (
        f"Seconds to build the model and find one solution. A run that was stopped counts as {suite.cap:g} s. "
        f"The geometric mean of the ratios is {geometric_mean(row[-1] for row in rows):.2f}, over {len(rows)} files. "
        f"CPMpy cannot read, or neither side finishes, the other {len(paths) - len(rows)}."
    )
    yield Table(_TITLE, note, ["instance", "CPMpy", "cpsat", "cpsat / CPMpy"], rows, ["CPMpy", "cpsat"])


def _peer(path: Path, suite: Suite) -> dict[str, Any] | None:
    """`None` if CPMpy cannot read the file."""
    program = Path(__file__).with_name("cpmpy_peer.py")
    command = [sys.executable, "-P", program, path.resolve(), str(suite.cap), str(suite.repeats)]
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False).stdout
    lines = [line for line in output.splitlines() if line.startswith("{")]
    return json.loads(lines[0]) if lines else None


def _ours(path: Path, suite: Suite) -> tuple[float, str]:
    """As for the peer, the best of several runs counts where the first takes under a second."""
    network = viadom.load(path)
    samples: list[float] = []
    while not samples or (samples[0] < 1 and len(samples) < suite.repeats):
        seconds, outcome = timed(viadom.solve, fresh(network), oracle="cpsat", timeout=suite.cap)
        samples.append(seconds)
    check(outcome.solution is None or not network.violated_by(outcome.solution), path.name)
    return min(samples), outcome.status
