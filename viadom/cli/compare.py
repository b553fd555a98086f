"""`viadom compare`."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import viadom
from viadom import DEFAULT_MEMORY_LIMIT, Comparison, InputError, Network, Value
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.inputs import parse_assignments, parse_level, parse_oracle
from viadom.cli.outputs import require_writable
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import note, print_json, progress_bar, say
from viadom.comparison import DEFAULT_TOLERANCE, Baseline, check_options, model_files, model_names

_GATE_FAILED = ExitStatus(1)
#: The folders of each file in a name, such as "auto:mac,solvers/mine.py:Mine".
_FOLDERS = re.compile(r"(^auto:|^|(?<=,))[^,]*[/\\](?=[^/\\,]+\.py:)")
_Code = TypeVar("_Code")


def compare(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Models in any format, or folders of them.")
    ],
    reading: options.Reading,
    level: Annotated[
        list[str] | None,
        Option("--level", metavar="LEVEL", help="As in enforce. Repeatable; gic by default."),
    ] = None,
    task: Annotated[
        str, Option(metavar="TASK", help="enforce each level once, or solve while maintaining it.")
    ] = "enforce",
    heuristic: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="For solve: dom/ddeg (the default), lex or dom/wdeg. Repeatable."),
    ] = None,
    oracle: Annotated[
        list[str] | None, Option(metavar="NAME", help="As in enforce, or mac:OPTIONS. Repeatable.")
    ] = None,
    algorithm: Annotated[
        list[str] | None, Option(metavar="NAME", help="For gic: gic1 to gic4, or generic. Repeatable.")
    ] = None,
    assign: options.Assign = None,
    repeats: Annotated[int, Option(metavar="N", help="Timed runs of a cell, after a warm-up.")] = 3,
    timeout: options.Timeout = None,
    memory_limit: Annotated[
        float, Option(metavar="MB", help="For the sub-instances of each run.")
    ] = DEFAULT_MEMORY_LIMIT,
    jobs: Annotated[int, Option(metavar="N", help="Run N cells at a time.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the cells on this Dask cluster.")
    ] = None,
    resume: Annotated[
        str | None, Option(metavar="FILE", help="Keep a journal, and skip the cells that it holds.")
    ] = None,
    baseline: Annotated[
        str | None, Option(metavar="FILE", help="Exit with 1 if a cell falls short of this baseline.")
    ] = None,
    save_baseline: Annotated[str | None, Option(metavar="FILE", help="Save the result as one.")] = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="How much oracle calls and nodes may grow.")
    ] = DEFAULT_TOLERANCE,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print the cells as CSV.")] = False,
    as_json: options.Json = False,
) -> None:
    """Set levels, oracles and algorithms side by side."""
    if as_csv and as_json:
        raise InputError("--csv and --json both print to standard output. Keep one.")
    check_options(tolerance=tolerance, plot=plot)
    files = list(dict.fromkeys(model_files(files)))
    _require_outputs([plot, save_baseline, resume], [*files, *filter(None, [reading.prices])])
    expected = None if baseline is None else Baseline.load(baseline)
    levels, oracles = _named(level or ["gic"], parse_level), _named(oracle or ["auto"], parse_oracle)
    networks = {name: reading.read_file(file) for name, file in zip(model_names(files), files)}
    with progress_bar("Comparing") as progress:
        comparison = viadom.compare(
            networks,
            levels,
            task=task,
            heuristics=heuristic,
            oracles=oracles,
            algorithms=algorithm,
            assign=_assignment(networks, assign),
            repeats=repeats,
            timeout=timeout,
            memory_limit=memory_limit,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            progress=progress,
        )
    regressions = (
        None if expected is None or comparison.interrupted else comparison.regressions(expected, tolerance)
    )
    _show(comparison, regressions, as_csv, as_json)
    if expected is not None and regressions is not None:
        _announce_verdict(comparison, expected, regressions)
    if plot is not None and not comparison.interrupted:
        comparison.plot(plot)
    if save_baseline is not None:
        _save(comparison, save_baseline, baseline if regressions else None)
    finish(_status(comparison, expected, regressions))


def _require_outputs(outputs: list[str | None], files: list[str]) -> None:
    """Before the work, which may be long."""
    taken = {Path(file).resolve() for file in files}
    for output in (name for name in outputs if name is not None):
        require_writable(output)
        if (path := Path(output).resolve()) in taken:
            raise InputError(
                f"{output} is already a model or an output of this command. Choose another name."
            )
        taken.add(path)


def _named(texts: list[str], parse: Callable[[str], _Code]) -> dict[str, _Code]:
    """A level or an oracle from a file is shown without its folder, so that a baseline holds in any checkout."""
    short = {text: _FOLDERS.sub(r"\1", text) for text in texts}
    is_ambiguous = len(set(short.values())) < len(short)
    return {text if is_ambiguous else name: parse(text) for text, name in short.items()}


def _assignment(networks: dict[str, Network], texts: list[str] | None) -> dict[str, Value]:
    name, network = next(iter(networks.items()))
    try:
        return parse_assignments(network, texts)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _show(comparison: Comparison, regressions: list[str] | None, as_csv: bool, as_json: bool) -> None:
    if as_json:
        print_json(comparison.as_dict() | ({} if regressions is None else {"regressions": regressions}))
    elif as_csv:
        sys.stdout.write(comparison.as_csv())
    else:
        say(*str(comparison).split("\n"))
    sys.stdout.flush()
    if comparison.interrupted and (as_csv or as_json):
        note("Interrupted.")


def _announce_verdict(comparison: Comparison, expected: Baseline, regressions: list[str]) -> None:
    note(*(f"Not in the baseline: {cell.label}" for cell in comparison.cells if cell not in expected))
    if regressions:
        note("The gate fails:", *(f"  {regression}" for regression in regressions))
    else:
        note(f"The gate passes. Cells checked: {len(expected)}.")


def _save(comparison: Comparison, path: str, failed_against: str | None) -> None:
    if failed_against is not None and Path(failed_against).resolve() == Path(path).resolve():
        note(f"{path} is left as it was. To accept the change, leave out --baseline.")
    elif comparison.interrupted or comparison.disagreements or not any(c.finished for c in comparison.cells):
        note(f"{path} is not saved: a baseline needs a whole run, a finished cell and no disagreement.")
    else:
        comparison.baseline().save(path)
        note(*(f"Left out of the baseline: {cell.label}" for cell in comparison.cells if not cell.finished))


def _status(comparison: Comparison, expected: Baseline | None, regressions: list[str] | None) -> ExitStatus:
    if comparison.disagreements:
        return ExitStatus.FAULT
    if regressions:
        return _GATE_FAILED
    is_whole = expected is not None or all(cell.finished for cell in comparison.cells)
    return ExitStatus.DONE if is_whole and not comparison.interrupted else ExitStatus.INCOMPLETE
