"""What it costs to write and to check a certificate. An outside checker reads each proof too."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import dratify

import viadom
from bench.harness import Suite, Table, best_of, check, run_on, timed
from viadom import generators


def certificates(suite: Suite) -> Iterator[Table]:
    with tempfile.TemporaryDirectory() as scratch:
        yield _commands(suite, Path(scratch))
        yield _benchmarks(suite, Path(scratch))


def _commands(suite: Suite, scratch: Path) -> Table:
    table = Table(
        "Certificates",
        "Whole commands, in seconds. The ratio is writing and checking together, to a plain enforce.",
        ["model", "witnesses", "steps", "enforce", "with a certificate", "verify", "ratio"],
    )
    patterns = ("feature-models/linux.dimacs", "feature-models/automotive01.uvl", "renault/medium.xml")
    paths = [path for pattern in patterns for path in suite.files(pattern)]
    if not paths:
        viadom.save(generators.feature_model(300), scratch / "features.dimacs")
        paths = [scratch / "features.dimacs"]
    for path in paths:
        network, folder, repeats = viadom.load(path), scratch / path.stem, min(suite.repeats, 3)
        decisions = run_on(suite, path.stem, network)[:5] if path.parent.name == "renault" else []
        enforce = ["enforce", path, *(f"--assign={name}={value}" for name, value in decisions)]
        plain = best_of(repeats, _run, *enforce)
        writing = best_of(repeats, _run, *enforce, "--certificate", folder)
        checking = best_of(repeats, _run, "verify", path, folder)
        found = _checked(network, folder)
        figures = [found.witnesses, found.proof_steps, plain, writing, checking, (writing + checking) / plain]
        table.rows.append([path.name + ", five decisions" * bool(decisions), *figures])
    return table


def _benchmarks(suite: Suite, scratch: Path) -> Table:
    table = Table(
        "Certificates for XCSP3 files",
        f"In seconds. A file is left out unless its closure and certificate take at most {suite.cap:g} s.",
        ["model", "removed", "steps", "writing", "checked in full", "on samples"],
    )
    for path in suite.files("xcsp3/*.xml.*"):
        network, folder = viadom.load(path), scratch / path.name
        seconds, closure = timed(viadom.enforce, network, certificate=folder, timeout=suite.cap)
        if closure.certificate and closure.status != "incomplete":
            found = _checked(network, folder)
            figures = [
                found.removed.size,
                found.proof_steps,
                seconds,
                found.checked_in_full,
                found.checked_on_samples,
            ]
            table.rows.append([path.name.partition(".")[0], *figures])
    return table


def _run(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "viadom", *map(str, arguments)], check=True, capture_output=True)


def _checked(network: viadom.Network, folder: Path) -> viadom.Verification:
    formula = dratify.parse_dimacs((folder / "removed.cnf").read_text())
    outcome = dratify.check_proof(formula, (folder / "removed.drat").read_text())
    check(outcome.ok, f"the proof for {network.name}")
    return viadom.verify(network, folder)
