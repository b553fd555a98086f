"""Compiles the kernels into the wheel, so that a new install answers at once."""

import subprocess
import sys
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install is there to be edited, so it compiles at first use.
        if version == "standard":
            self._folder = tempfile.TemporaryDirectory()
            subprocess.run(
                [sys.executable, "-B", "-m", "viadom.runtime.building", self._folder.name],
                cwd=self.root,
                check=True,
            )
            build_data["force_include"][self._folder.name] = "viadom/runtime/shipped"
