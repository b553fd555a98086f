"""Starts a configurator, and feeds it lines from a prompt or a script."""

import io
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Annotated, Any

from viadom import ImpossibleDecision, InconsistentModel, InputError, Limits, ViadomError
from viadom.cli import options
from viadom.cli.configure.dialogue import Dialogue
from viadom.cli.exits import ExitStatus, finish, status_of
from viadom.cli.inputs import parse_level
from viadom.cli.parameters import Option
from viadom.cli.terminal import note, print_json, say
from viadom.cli.wording import pointer_to_explain
from viadom.formats import read_text


def configure(
    model: options.Model,
    level: options.Level = "gic",
    oracle: options.Oracle = "auto",
    algorithm: options.Algorithm = None,
    assign: options.Assign = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", min=0, help="For each step; resume goes on from there.")
    ] = None,
    restoration: Annotated[
        str, Option(metavar="NAME", help="Where a retraction tests a value: last or dichotomic.")
    ] = "last",
    verify: options.VerifySteps = False,
    as_json: options.Json = False,
) -> None:
    """Make choices with no dead ends, at a prompt or from a script."""
    if "-" in (model.file, model.prices):
        raise InputError(
            "configure reads its commands from standard input, so the model must be a file, as must its prices."
        )
    chosen, network = parse_level(level), model.read_without_budget()
    decisions = model.decisions(network, assign)
    settings = {"algorithm": algorithm, "timeout": timeout, "restoration": restoration, "verify": verify}
    try:
        dialogue = Dialogue(
            model.file, network, decisions, model.prices, model, level=chosen, oracle=oracle, **settings
        )
    except (InconsistentModel, ImpossibleDecision) as error:
        note(f"Error: {error}", pointer_to_explain(model, assign))
        if as_json:
            empty: dict[str, Any] = {"domains": dict.fromkeys(network.variables, ()), "undecided": {}}
            print_json({"status": "inconsistent", "decisions": [], **empty, "steps": []})
        finish(ExitStatus.NO_SOLUTION)
    if sys.stdin.isatty():
        from viadom.cli.configure.prompt import converse, say_or_page

        steps, status = converse(dialogue, note if as_json else say_or_page), ExitStatus.DONE
    else:
        steps, status = _run_script(dialogue, _script(model.limits, model.encoding), as_json)
    if as_json:
        print_json({**dialogue.state(), "steps": steps})
    finish(status or dialogue.status)


def _script(limits: Limits, encoding: str | None) -> Iterator[tuple[int, str]]:
    """The numbered lines of standard input, decoded as a model would be."""
    chunks = iter(partial(sys.stdin.buffer.read, 2**20), b"")
    stream = io.BytesIO(b"".join(islice(chunks, limits.bytes // 2**20 + 1)))
    stream.name = "standard input"
    text = read_text(stream, limits=limits, encoding=encoding) if stream.getvalue().strip() else ""
    return enumerate(text.split("\n"), 1)


def _run_script(
    dialogue: Dialogue, lines: Iterator[tuple[int, str]], as_json: bool
) -> tuple[list[dict[str, Any]], ExitStatus]:
    """The script goes on after a refused decision. After any other error, a `save` could do harm."""
    steps: list[dict[str, Any]] = []
    status = ExitStatus.DONE
    for number, line in lines:
        step = {"line": number, "command": line.strip()}
        try:
            reply = dialogue.answer(line)
        except (ViadomError, KeyboardInterrupt) as error:
            message = str(error) or "Interrupted."
            steps.append({**step, "error": message})
            sys.stdout.flush()
            note(f"Error: standard input, line {number}: {message}")
            status = status_of(error) if isinstance(error, ViadomError) else ExitStatus.INCOMPLETE
            if isinstance(error, ImpossibleDecision):
                continue
            break
        if reply is not None and as_json:
            steps.append(step | reply.data)
        elif reply is not None:
            say(*reply.lines)
        if dialogue.is_over:
            break
    return steps, status
