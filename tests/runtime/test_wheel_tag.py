"""The build hook, with stand-ins for Hatchling and for the compilation, so that no wheel is built."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging import tags

ROOT = Path(__file__).parents[2]


@pytest.fixture
def build(monkeypatch):
    interface = SimpleNamespace(BuildHookInterface=type("Hook", (), {"root": ROOT}))
    monkeypatch.setitem(sys.modules, "hatchling.builders.hooks.plugin.interface", interface)
    monkeypatch.setattr(subprocess, "run", lambda *arguments, **options: None)
    hook = runpy.run_path(ROOT / "hatch_build.py")["CompileKernels"]()

    def build_data(version):
        data = {"force_include": {}, "pure_python": True}
        hook.initialize(version, data)
        return data

    return build_data


def test_a_wheel_with_object_code_installs_here_but_not_everywhere(build):
    data = build("standard")
    [tag] = tags.parse_tag(data["tag"])
    assert list(data["force_include"].values()) == ["viadom/runtime/shipped"]
    assert not data["pure_python"]
    assert tag in set(tags.sys_tags())
    assert tag.platform != "any"


@pytest.mark.parametrize(
    ("platforms", "expected"),
    [
        (["manylinux_2_36_x86_64", "manylinux2014_x86_64", "linux_x86_64"], "py3-none-linux_x86_64"),
        (["musllinux_1_2_aarch64", "linux_aarch64"], "py3-none-linux_aarch64"),
        (["macosx_14_0_arm64", "macosx_14_0_universal2"], "py3-none-macosx_14_0_arm64"),
        (["win_amd64"], "py3-none-win_amd64"),
    ],
)
def test_the_tag_names_one_architecture_and_any_python(build, monkeypatch, platforms, expected):
    monkeypatch.setattr(tags, "platform_tags", lambda: iter(platforms))
    assert build("standard")["tag"] == expected


def test_an_editable_install_ships_no_object_code_and_stays_pure(build):
    assert build("editable") == {"force_include": {}, "pure_python": True}
