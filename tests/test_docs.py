"""The manual's code runs, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = {
    page: re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE) for page in PAGES
}


@pytest.mark.parametrize("page", [page for page in PAGES if CODE[page]], ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (script := tmp_path / "page.py").write_text("\n".join(CODE[page]))
    result = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_example_shows_gic_removing_what_ac_cannot():
    output = subprocess.run(
        [sys.executable, ROOT / "examples" / "dead_end.py"], capture_output=True, text=True
    ).stdout
    assert "ac removes nothing" in output
    assert "gic removes {'towbar': ('heavy-duty',)}" in output


def test_the_source_files_that_the_architecture_names_exist():
    names = re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", (ROOT / "docs" / "architecture.md").read_text())
    assert len(names) > 30
    assert [name for name in names if not ((ROOT / "viadom" / name).exists() or (ROOT / name).exists())] == []
