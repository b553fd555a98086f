import csv
import io
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

import viadom
from tests.cli.running import run, run_json
from tests.comparison.back_ends import triangle, wait_until

LEVELS = "def mine(network):\n    yield network, {}\n"


def checkout(folder, variables=("x", "w")):
    folder.mkdir()
    viadom.save(triangle(), folder / "model.xml")
    (folder / "levels.py").write_text(LEVELS.format(variables))
    return [
        "compare",
        folder / "model.xml",
        "--level",
        "gic",
        "--level",
        f"{folder}/levels.py:mine",
        "--repeats",
        1,
    ]


def test_the_gate_holds_in_another_folder_and_fails_for_a_weaker_level(tmp_path):
    baseline, again, plot = tmp_path / "baseline.json", tmp_path / "again.json", tmp_path / "plot.png"
    saved = run(*checkout(tmp_path / "here"), "--save-baseline", baseline, "--plot", plot)
    assert saved.exit_code == 0 and "gic and levels.py:mine have the same closure." in saved.stdout
    assert plot.read_bytes().startswith(b"\x89PNG")

    passed = run_json(*checkout(tmp_path / "there"), "--baseline", baseline, "--save-baseline", again)
    assert passed["regressions"] == [] and [cell["removed"] for cell in passed["cells"]] == [3, 3]
    assert again.read_text().partition('"times"')[0] == baseline.read_text().partition('"times"')[0]
    before = baseline.read_bytes()

    failed = run(
        *checkout(tmp_path / "weak", ["x"]), "--baseline", baseline, "--save-baseline", baseline, "--csv"
    )
    assert failed.exit_code == 1
    assert (
        "model.xml / levels.py:mine / auto / generic: the closure has changed: w = 2 is now" in failed.stderr
    )
    assert [row["removed"] for row in csv.DictReader(io.StringIO(failed.stdout))] == ["3", "2"]
    assert baseline.read_bytes() == before


def test_an_installed_oracle_that_disagrees_ends_with_status_4(tmp_path, monkeypatch):
    package = tmp_path / "liar-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: liar\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[viadom.oracles]\nliar = tests.comparison.back_ends:Liar\n")
    monkeypatch.syspath_prepend(tmp_path)
    baseline, oracles = tmp_path / "baseline.json", ["--oracle", "mac", "--oracle", "liar"]
    result = run(*checkout(tmp_path / "here"), *oracles, "--assign", "x=2", "--save-baseline", baseline)
    assert result.exit_code == 4 and not baseline.exists()
    assert "DISAGREEMENT in model.xml: " in result.stdout and "removed by gic / liar / gic4" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_a_command_that_is_stopped(tmp_path, stop):
    words, marker = checkout(tmp_path / "here"), tmp_path / "pid"
    hang = f"    open({str(marker)!r}, 'w').write(str(os.getpid())); time.sleep(600)"
    (tmp_path / "here" / "levels.py").write_text(f"import os, time\ndef mine(network):\n{hang}\n")
    # A test run in the background inherits an ignored SIGINT.
    code = "import signal; signal.signal(2, signal.default_int_handler); from viadom.cli import main; main()"
    with subprocess.Popen(
        [sys.executable, "-c", code, *map(str, words), "--json"], stdout=subprocess.PIPE
    ) as command:
        try:
            wait_until(lambda: marker.exists() and marker.read_text())
            worker = psutil.Process(int(marker.read_text()))
        finally:
            os.kill(command.pid, stop)
        output = command.stdout.read()
    wait_until(lambda: has_ended(worker), 10)
    if stop == signal.SIGINT:
        assert command.returncode == 3
        assert json.loads(output)["interrupted"] and len(json.loads(output)["cells"]) == 1


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--plot", "plot.gif"], "ends in .png"),
        (["--save-baseline", "nowhere/baseline.json"], "folder does not exist"),
        (["--save-baseline", "here/model.xml"], "already a model"),
        (["--baseline", "absent.json"], "--save-baseline"),
        (["--tolerance", "-1"], "tolerance"),
        (["--time-tolerance", "1"], "Give --baseline"),
        (["--time-tolerance", "nan", "--save-baseline", "b.json"], "A time tolerance"),
        (["--table", "cells.txt"], "ends in .tex"),
        (["--table", "a.csv", "--summary", "a.csv"], "another file of this command"),
        (["--table", "b.json", "--baseline", "b.json"], "another file of this command"),
        (["--plot", "catcus=a.pdf"], "Did you mean 'cactus'"),
        (["--plot", "scatter=a.pdf", "--level", "ac"], "Name two of 'gic / auto / gic4'"),
        (["--plot", "scatter=a.pdf", "--entrant", "gic", "--entrant", "auto"], "fits 2 entrants"),
        (["--entrant", "gic"], "for a scatter plot"),
        (["--task", "solve", "--heuristic", "random:3"], "random:seed=1"),
        (["--csv", "--json"], "Keep one"),
        (["--assign", "v=1"], "model.xml: Unknown variable"),
    ],
)
def test_bad_input_ends_with_status_2_before_the_work(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    result = run(*checkout(tmp_path / "here"), *words)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


def test_an_output_without_permission_is_refused_before_the_work(tmp_path, monkeypatch):
    words = checkout(tmp_path / "here")
    # Permissions on disk do not bind a test that runs as root.
    monkeypatch.setattr(os, "access", lambda path, mode: path != tmp_path)
    result = run(*words, "--save-baseline", tmp_path / "baseline.json")
    assert (result.exit_code, result.stdout) == (2, "") and "permission denied" in result.stderr
