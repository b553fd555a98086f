"""Writing a model where the user asks."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import viadom
from viadom import FormatError, Network
from viadom.cli.parameters import Option
from viadom.cli.terminal import say

Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace a workbook that exists, or all the tables in a folder.")
]


def require_writable(output: str, may_be_folder: bool = False) -> None:
    """A mistyped path should fail before the work, not after it."""
    path = Path(output)
    if output == "-":
        return
    if path.is_dir() and not may_be_folder:
        cure = ", or give convert --to csv for a catalogue in it" * bool(output)
        raise FormatError(f"{output or repr(output)}: cannot be written: it is a folder. Name a file{cure}.")
    if not path.parent.is_dir():
        raise FormatError(f"{output}: cannot be written: its folder does not exist.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise FormatError(f"{output}: cannot be written: permission denied.")


def write_model(network: Network, output: str, format: str | None, overwrite: bool = False) -> None:
    """To a file, whole or not at all; or to standard output for "-"."""
    if output != "-":
        viadom.save(network, output, format, overwrite=overwrite)
        return
    text = io.StringIO()
    viadom.save(network, text, format)
    if sys.stdout.isatty():
        say(*text.getvalue().splitlines())
    else:
        # These formats are in UTF-8, whatever the terminal's encoding.
        sys.stdout.buffer.write(text.getvalue().encode())
