"""Compiles the kernels into the wheel, so that a new install answers at once."""

import subprocess
import sys
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging import tags


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install is there to be edited, so it compiles at first use.
        if version != "standard":
            return
        self._folder = tempfile.TemporaryDirectory()
        subprocess.run(
            [sys.executable, "-B", "-m", "viadom.runtime.building", self._folder.name],
            cwd=self.root,
            check=True,
        )
        build_data["force_include"][self._folder.name] = "viadom/runtime/shipped"
        build_data["pure_python"] = False
        # The object code is for this system and architecture. It calls nothing of Python, so any version can load it.
        build_data["tag"] = f"py3-none-{_platform_tag()}"


def _platform_tag() -> str:
    """Of this machine. A manylinux or musllinux tag makes promises about other systems, which nothing here checks."""
    return next(tag for tag in tags.platform_tags() if not tag.startswith(("manylinux", "musllinux")))
