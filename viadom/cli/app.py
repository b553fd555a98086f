"""The `viadom` program and its commands."""

import gc
import io
import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from viadom import UnknownNameError
from viadom.cli.exits import errors_as_statuses
from viadom.cli.parameters import command_of
from viadom.cli.terminal import messages_on_stderr

_COMMANDS = (
    "enforce",
    "verify",
    "solve",
    "count",
    "price",
    "sample",
    "cover",
    "coverage",
    "compare",
    "explain",
    "configure",
    "serve",
    "check",
    "diff",
    "tighten",
    "puzzle",
    "info",
    "lint",
    "init",
    "convert",
)


class _Commands(click.Group):
    """Imports only the command that is run, and runs it inside one handling of warnings, log lines and errors."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return command_of(getattr(import_module(f"viadom.cli.{name}"), name)) if name in _COMMANDS else None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in _COMMANDS and not args[0].startswith("-"):
            ctx.fail(str(UnknownNameError.of("command", args[0], _COMMANDS)))
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with errors_as_statuses(), messages_on_stderr():
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 done, 1 no solution, 2 bad input or usage, 3 incomplete, 4 a check failed.",
)
@click.version_option(
    None, "--version", package_name="viadom", message="viadom %(version)s", help="Show the version."
)
def app() -> None:
    """Which values of a constraint network can still be part of a solution?"""


def main() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # It was closed by the caller.
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not end the program.
            stream.reconfigure(errors="backslashreplace")
    # What the imports made lives to the end, so the collector need not visit it, nor anything at exit.
    gc.freeze()
    try:
        app(prog_name="viadom")
    except SystemExit as end:
        gc.freeze()
        if isinstance(end.code, int) and _a_solver_lingers():
            sys.stderr.flush()
            os._exit(end.code)
        raise


def _a_solver_lingers() -> bool:
    """CP-SAT can take many seconds to notice that it was stopped, and Python would wait for it."""
    solvers = [thread for thread in threading.enumerate() if thread.name == "viadom-solve"]
    for thread in solvers:
        thread.join(0.2)
    return any(thread.is_alive() for thread in solvers)
