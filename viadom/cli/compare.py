"""`viadom compare`."""

import re
import sys
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

import viadom
from viadom import Comparison, InputError, Network, UnknownNameError, Value
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.inputs import parse_assignments, parse_level, parse_oracle
from viadom.cli.outputs import require_writable
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import note, print_json, progress_bar, say
from viadom.comparison import (
    DEFAULT_TOLERANCE,
    PLOTS,
    Baseline,
    check_entrants,
    check_options,
    model_files,
    model_names,
)
from viadom.levels import Level, heuristic_by_name

_GATE_FAILED = ExitStatus(1)
#: The folders of each file in a name, such as "auto:mac,solvers/mine.py:Mine".
_FOLDERS = re.compile(r"(^auto:|^|(?<=,))[^,]*[/\\](?=[^/\\,]+\.py:)")
_Code = TypeVar("_Code")


class _Plot(NamedTuple):
    #: `None` for the overview.
    kind: str | None
    path: str


def compare(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Models in any format, or folders of them.")
    ],
    reading: options.Reading,
    level: Annotated[
        list[str] | None,
        Option(
            "--level",
            metavar="LEVEL",
            help="As in enforce, or none to let the oracle solve alone. Repeatable; gic by default.",
        ),
    ] = None,
    task: Annotated[
        str, Option(metavar="TASK", help="enforce each level once, or solve while maintaining it.")
    ] = "enforce",
    heuristic: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="For solve: dom/ddeg (the default), lex, dom/wdeg, random:seed=N or FILE.py:FUNCTION. Repeatable.",
        ),
    ] = None,
    preprocess: Annotated[
        list[str] | None,
        Option(
            metavar="LEVEL", help="For solve: enforce it once, then search. Repeatable; none is a choice too."
        ),
    ] = None,
    oracle: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="As in enforce, with options as in mac:seed=1. Repeatable."),
    ] = None,
    algorithm: Annotated[
        list[str] | None, Option(metavar="NAME", help="For gic: gic1 to gic4, or generic. Repeatable.")
    ] = None,
    assign: options.Assign = None,
    repeats: Annotated[int, Option(metavar="N", help="Timed runs of a cell, after a warm-up.")] = 3,
    timeout: options.Timeout = None,
    memory_limit: Annotated[
        float | None, Option(metavar="MB", help="For each worker process, with the oracle in it.")
    ] = None,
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
    time_tolerance: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="How much times may grow; 1 allows twice as long. By default they are not checked.",
        ),
    ] = None,
    table: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="Write the cells as .tex (LaTeX), .md (Markdown) or .csv, or all as .json. Repeatable.",
        ),
    ] = None,
    summary: Annotated[
        list[str] | None, Option(metavar="FILE", help="Write the summary as .tex, .md or .csv. Repeatable.")
    ] = None,
    plot: Annotated[
        list[str] | None,
        Option(
            metavar="[KIND=]FILE",
            help=f"Draw a .png, .svg or .pdf: an overview, or one of {', '.join(PLOTS)}. Repeatable.",
        ),
    ] = None,
    entrant: Annotated[
        list[str] | None,
        Option(metavar="NAME", help='Twice, for the axes of a scatter plot: such as sat, or "ac / mac".'),
    ] = None,
    as_csv: Annotated[bool, Option("--csv", help="Print the cells as CSV.")] = False,
    as_json: options.Json = False,
) -> None:
    """Set levels, oracles and algorithms side by side."""
    if as_csv and as_json:
        raise InputError("--csv and --json both print to standard output. Keep one.")
    if time_tolerance is not None and baseline is None and save_baseline is None:
        raise InputError("--time-tolerance needs times to compare with. Give --baseline.")
    check_options(tolerance=tolerance, time_tolerance=time_tolerance)
    plots = [_plot(text) for text in plot or ()]
    tables = [*(table or ()), *(summary or ())]
    for path in tables:
        check_options(table=path)
    files = list(dict.fromkeys(model_files(files)))
    inputs = [*files, *filter(None, [reading.prices])]
    reports = [*tables, *(each.path for each in plots)]
    _require_outputs([*reports, save_baseline, resume], inputs)
    _require_outputs(reports, [*filter(None, [baseline])])
    expected = None if baseline is None else Baseline.load(baseline)
    line_up: dict[str, Any] = {
        "task": task,
        "levels": level and _named(level, _level_or_none),
        "preprocess": preprocess and _named(preprocess, _level_or_none),
        "oracles": _named(oracle or ["auto"], parse_oracle),
        "algorithms": algorithm,
        "heuristics": heuristic and _named(heuristic, partial(heuristic_by_name, files=True)),
    }
    if any(each.kind == "scatter" for each in plots):
        check_entrants(entrant, **line_up)
    elif entrant:
        raise InputError("--entrant is for a scatter plot. Add --plot scatter=FILE.")
    networks = {name: reading.read_file(file) for name, file in zip(model_names(files), files)}
    with progress_bar("Comparing") as progress:
        comparison = viadom.compare(
            networks,
            **line_up,
            assign=_assignment(networks, assign),
            repeats=repeats,
            timeout=timeout,
            memory_limit=memory_limit,
            jobs=jobs,
            scheduler=scheduler,
            resume=resume,
            progress=progress,
        )
    regressions = None
    try:
        if expected is not None and not comparison.interrupted:
            with progress_bar("Checking against the baseline"):
                regressions = comparison.regressions(expected, tolerance, time_tolerance)
    finally:
        # The gate may measure again, and Ctrl-C during that must not lose the results.
        _show(comparison, regressions, as_csv, as_json)
    if expected is not None and regressions is not None:
        _announce_verdict(comparison, expected, regressions)
    if comparison.interrupted:
        note(*(f"{path} is not written, as some cells are missing." for path in reports))
    else:
        _write_reports(comparison, table or [], summary or [], plots, entrant)
    if save_baseline is not None:
        _save(comparison, save_baseline, baseline if regressions else None)
    finish(_status(comparison, expected, regressions))


def _plot(text: str) -> _Plot:
    """A name such as n=10.png is a file. One that starts nearly like a kind is taken for a slip."""
    kind, equals, path = text.partition("=")
    plot = _Plot(kind, path) if equals and kind in PLOTS else _Plot(None, text)
    if equals and plot.kind is None and kind.isalpha() and get_close_matches(kind, PLOTS, cutoff=0.8):
        raise UnknownNameError.of("plot", kind, PLOTS)
    check_options(plot=plot.path)
    return plot


def _level_or_none(text: str) -> str | Level:
    return text if text == "none" else parse_level(text)


def _write_reports(
    comparison: Comparison,
    tables: list[str],
    summaries: list[str],
    plots: list[_Plot],
    entrants: list[str] | None,
) -> None:
    for path in tables:
        comparison.save(path)
    for path in summaries:
        comparison.save(path, summary=True)
    for kind, path in plots:
        comparison.plot(path, kind=kind, entrants=entrants if kind == "scatter" else None)


def _require_outputs(outputs: Sequence[str | None], files: list[str]) -> None:
    """Before the work, which may be long."""
    taken = {Path(file).resolve() for file in files}
    for output in (name for name in outputs if name is not None):
        require_writable(output)
        if (path := Path(output).resolve()) in taken:
            raise InputError(
                f"{output} is already a model or another file of this command. Choose another name."
            )
        taken.add(path)


def _named(texts: list[str], parse: Callable[[str], _Code]) -> dict[str, _Code]:
    """Code from a file is shown without its folder, so that a baseline holds in any checkout."""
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
