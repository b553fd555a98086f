"""Exit statuses, and the one place where an error becomes a message and a status."""

import enum
import io
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

import viadom
from viadom import Undecided, VerificationError, ViadomError
from viadom.cli.terminal import note


class ExitStatus(enum.IntEnum):
    DONE = 0
    NO_SOLUTION = 1
    BAD_INPUT = 2
    INCOMPLETE = 3
    #: An answer failed a check, oracles disagree, or viadom itself failed.
    FAULT = 4


_BY_RESULT = {
    "consistent": ExitStatus.DONE,
    "satisfiable": ExitStatus.DONE,
    "inconsistent": ExitStatus.NO_SOLUTION,
    "unsatisfiable": ExitStatus.NO_SOLUTION,
    "incomplete": ExitStatus.INCOMPLETE,
    "unknown": ExitStatus.INCOMPLETE,
}


def finish(status: ExitStatus | str) -> NoReturn:
    """End the command with this status, or with the one for a result such as "inconsistent"."""
    raise click.exceptions.Exit(int(_BY_RESULT[status] if isinstance(status, str) else status))


def status_of(error: ViadomError) -> ExitStatus:
    if isinstance(error, viadom.InconsistentModel | viadom.ImpossibleDecision):
        return ExitStatus.NO_SOLUTION
    if isinstance(error, Undecided):
        return ExitStatus.INCOMPLETE
    return ExitStatus.FAULT if isinstance(error, VerificationError) else ExitStatus.BAD_INPUT


@contextmanager
def errors_as_statuses() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            # A closed pipe or a full disk may show only now.
            sys.stdout.flush()
    except ViadomError as error:
        _fail(status_of(error), f"Error: {error.lines[0]}", *error.lines[1:])
    except KeyboardInterrupt:
        _fail(ExitStatus.INCOMPLETE, "Interrupted.")
    except MemoryError:
        _fail(ExitStatus.INCOMPLETE, "Error: out of memory. Free some, or try another oracle or level.")
    except BrokenPipeError:
        _discard_output()
        finish(ExitStatus.INCOMPLETE)
    except OSError as error:
        _discard_output()
        place = f"{error.filename}: " if error.filename else ""
        _fail(ExitStatus.BAD_INPUT, f"Error: {place}{error.strerror or error}.")
    except (click.ClickException, click.exceptions.Exit, click.Abort):
        raise  # These are Click's own to handle.
    except Exception as error:
        # Ctrl-C during the import of a compiled module, or while a class is made, comes out as one of these.
        if isinstance(error, ImportError | RuntimeError) and _stems_from_ctrl_c(error):
            _fail(ExitStatus.INCOMPLETE, "Interrupted.")
        # Python's own status for a crash is 1, which a script would read as "no solution".
        _fail(
            ExitStatus.FAULT, *traceback.format_exc().splitlines(), "This is a fault in viadom or a back end."
        )


def _stems_from_ctrl_c(error: BaseException | None) -> bool:
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _stems_from_ctrl_c(error.__context__)
    )


def _fail(status: ExitStatus, *lines: str) -> NoReturn:
    with suppress(OSError, KeyboardInterrupt):
        note(*lines)
    finish(status)


def _discard_output() -> None:
    """Python flushes standard output as it exits, and would complain a second time."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(io.UnsupportedOperation), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
