"""The commands and the pytest gate of docs/experiments.md, as a reader runs them."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from tests.cli.running import run

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def commands(program):
    lines = "".join(blocks("console")).replace("\\\n", "").splitlines()
    return [shlex.split(line)[2:] for line in lines if line.startswith(f"$ {program}")]


def declare_the_plugin(folder):
    """As an install does, from pyproject.toml."""
    plugins = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"]
    metadata = folder / "viadom_plugin-0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: viadom-plugin\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text(f"[pytest11]\nviadom = {plugins['viadom']}\n")


def run_pytest(folder, *words):
    """With only the entry points that are named, since the others are slow to load."""
    environment = os.environ | {
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONPATH": os.pathsep.join(map(str, [folder / "site", folder, ROOT])),
        "GITHUB_STEP_SUMMARY": str(folder / "step.md"),
    }
    command = [sys.executable, "-m", "pytest", "-p", "viadom", *words]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_from_a_definition_to_a_table_and_a_gate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    for block in blocks("python") + blocks("py"):
        if named := re.match(r"# (\w+\.py)\n", block):
            Path(named[1]).write_text(block)
    [making_instances] = [block for block in blocks("python") if "mkdir" in block]
    exec(making_instances, {})

    assert [run(*words).exit_code for words in commands("viadom")] == [0, 0]
    assert Path("cells.tex").read_text().count(r"mine.py:bounds\_sac & ") == 3
    assert [len(cell["samples"]) for cell in json.loads(Path("record.json").read_text())["cells"]] == [3] * 6
    assert "| mine.py:bounds_sac then none | sat:seed=1 | 3 of 3 |" in Path("back-ends.md").read_text()
    assert b"/Type3" not in Path("cactus.pdf").read_bytes()
    [paper] = blocks("latex")
    assert all(Path(name).exists() for name in re.findall(r"\w+\.(?:tex|pdf)", paper))
    if shutil.which("pdflatex"):
        Path("paper.tex").write_text(paper)
        subprocess.run(["pdflatex", "-interaction=batchmode", "-halt-on-error", "paper.tex"], check=True)

    declare_the_plugin(tmp_path / "site")
    saving, checking = commands("pytest")
    saved = run_pytest(tmp_path, *saving, "-p", "xdist", "-n", "1")
    assert saved.returncode == 0, saved.stdout
    assert f"saved the baseline {Path('baselines/test_mine/test_bounds_sac.json')}" in saved.stdout
    checked = run_pytest(tmp_path, *checking)
    assert checked.returncode == 0, checked.stdout
    assert "The gate passes." in Path("step.md").read_text(encoding="utf-8")
