"""`viadom enforce`."""

import shutil
from collections.abc import Container, Iterator
from contextlib import nullcontext
from itertools import islice
from typing import Annotated

import viadom
from viadom import DEFAULT_MEMORY_LIMIT, Closure, Network, Status, Value
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_assignments, parse_level, parse_variables
from viadom.cli.parameters import Option
from viadom.cli.terminal import note, print_json, progress_bar, say, table
from viadom.cli.unnamed import unnamed_variables
from viadom.cli.wording import (
    MOST_ITEMS,
    MOST_ROWS,
    cost,
    counted,
    folded,
    left_out,
    listed,
    pointer_to_explain,
)

_STOPS = {"interrupt": "it was interrupted", "oracle": "the oracle gave up"}


def enforce(
    model: options.Model,
    level: options.Level = "gic",
    oracle: options.Oracle = "auto",
    algorithm: options.Algorithm = None,
    assign: options.Assign = None,
    timeout: options.Timeout = None,
    memory_limit: Annotated[
        float, Option(metavar="MB", help="The most that a level's sub-instances may take.")
    ] = DEFAULT_MEMORY_LIMIT,
    effort: Annotated[
        int | None, Option(metavar="N", help="First try each value with at most N conflicts.")
    ] = None,
    jobs: Annotated[int, Option(metavar="N", help="Share a hard GIC closure among N processes.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Share it with the Dask cluster at this address.")
    ] = None,
    verify: Annotated[
        bool,
        Option("--verify", help="Check every witness, every removal with a second oracle, and the lowering."),
    ] = False,
    certificate: Annotated[
        str | None, Option(metavar="DIR", help="Write witnesses and a proof there, for viadom verify.")
    ] = None,
    only: Annotated[
        list[str] | None,
        Option(metavar="X", help="Prove only this variable's values, or those of X,Y. Repeatable."),
    ] = None,
    trace: Annotated[
        bool, Option("--trace", help="Print each support found or lost, and each removal, on standard error.")
    ] = False,
    show_all: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Remove the values that a level of consistency rules out."""
    chosen = parse_level(level)
    network, load_seconds = model.read_timed()
    assignment = parse_assignments(network, assign)
    with nullcontext() if trace else progress_bar(f"Enforcing {level}") as progress:
        closure = viadom.enforce(
            network,
            chosen,
            oracle=oracle,
            algorithm=algorithm,
            assign=assignment,
            timeout=timeout,
            memory_limit=memory_limit,
            effort=effort,
            jobs=jobs,
            scheduler=scheduler,
            verify=verify,
            certificate=certificate,
            progress=progress,
            only=None if only is None else parse_variables(network, only),
            trace=(lambda event: note(str(event))) if trace else None,
        )
    if as_json:
        document = closure.as_dict()
        document["stats"]["load_seconds"] = load_seconds
        print_json(document | _core_and_dead(closure))
        if closure.status is Status.INCOMPLETE:
            note(_verdict(closure, level))
    elif closure.status is Status.INCONSISTENT:
        say(_verdict(closure, level), pointer_to_explain(model, assign))
    else:
        is_exact = closure.is_global
        say(*_findings(closure, is_exact, show_all), _verdict(closure, level))
        if verify and closure.status is Status.CONSISTENT:
            say("Every witness and removal is verified.")
    if certificate is not None:
        is_written = closure.certificate is not None
        note(f"The certificate is in {certificate}." if is_written else "No certificate was written.")
    finish(closure.status)


def _core_and_dead(closure: Closure) -> dict[str, list[str]]:
    """Empty unless this is a feature model: one with a tree or, as from DIMACS, only clauses on Booleans."""
    network = closure.network
    is_boolean = set(network.domains.values()) <= {(0, 1)}
    if network.features is None and not (is_boolean and network.info()["kinds"].keys() <= {"clause"}):
        return {}
    domains, features = closure.domains.items(), _features(network)
    return {
        word: [name for name, values in domains if values == (value,) and name in features]
        for word, value in (("core", 1), ("dead", 0))
    }


def _features(network: Network) -> Container[str]:
    """A model with a tree can have other variables too, such as the value of an Integer feature."""
    tree = [] if network.features is None else [network.features]
    for feature in tree:
        tree += (child for group in feature.groups for child in group.features)
    return {feature.name for feature in tree} or network


def _findings(closure: Closure, is_exact: bool, show_all: bool) -> Iterator[str]:
    unnamed = frozenset() if show_all else unnamed_variables(closure.network)
    if features := _core_and_dead(closure):
        is_whole = is_exact and closure.status is Status.CONSISTENT and not closure.undecided
        for word, found in features.items():
            names = [name for name in found if name not in unnamed]
            count, shown = counted(len(names), f"{word} feature"), names if show_all else names[:MOST_ROWS]
            if names:
                yield f"{count}:" if is_whole else f"At least {count}:"
            else:
                yield f"No {word} feature{'' if is_whole else ' was found'}."
            yield from _wrapped(shown)
            yield from (f"  {line}" for line in left_out(len(names), len(shown), "feature"))
        yield ""
    told = _features(closure.network) if features and is_exact else ()
    if names := [name for name in closure.removed if name not in told and name not in unnamed]:
        yield from _removals(closure, names, is_exact, show_all)
        yield ""
    if narrowed := unnamed.intersection(closure.removed):
        yield f"{counted(len(narrowed), 'unnamed variable')} lost a value too; --all lists them."


def _wrapped(names: list[str]) -> Iterator[str]:
    """Lines that break between names, never within one."""
    width, line = shutil.get_terminal_size().columns, ""
    for number, name in enumerate(names, 1):
        if line and len(line) + len(name) + 3 > width:
            yield f" {line}"
            line = ""
        line += f" {name}{',' * (number < len(names))}"
    if line:
        yield f" {line}"


def _removals(closure: Closure, names: list[str], is_exact: bool, show_all: bool) -> list[str]:
    most, rows = None if show_all else MOST_ITEMS, []
    shown = names if show_all else names[:MOST_ROWS]
    for variable in shown:
        removed, kept = closure.removed[variable], folded(closure.domains[variable], most)
        if is_exact:
            rows.append([variable, folded(removed, most), kept])
            continue
        causes = _by_cause(closure, variable)
        for number, (cause, values) in enumerate(islice(causes.items(), most)):
            rows.append([variable, folded(values, most), "" if number else kept, cause])
        if most and len(causes) > most:
            rest = [value for values in islice(causes.values(), most, None) for value in values]
            rows.append([variable, folded(rest, most), "", f"{len(causes) - most:,} other sub-instances"])
    header = ["variable", "removed", "kept", "refuted in"][: len(rows[0])]
    return table(rows, header) + left_out(len(names), len(shown), "variable")


def _by_cause(closure: Closure, variable: str) -> dict[str, list[Value]]:
    causes: dict[str, list[Value]] = {}
    for value in closure.removed[variable]:
        if level := closure.removed_by(variable, value):
            cause = f"the reasoning of {level}"
        else:
            cause = _named(closure.refuted_by(variable, value), closure.network)
        causes.setdefault(cause, []).append(value)
    return causes


def _named(part: Network | None, whole: Network) -> str:
    if part is None or (len(part.constraints) == len(whole.constraints) > 1):
        return "the whole network"
    names = [str(constraint) for constraint in part.constraints[:4]]
    if 0 < len(names) < 4 and sum(map(len, names)) <= 80:
        return "; ".join(names)
    return f"{counted(len(part.constraints), 'constraint')} on {listed(part.variables, 5)}"


def _verdict(closure: Closure, level: str) -> str:
    if closure.status is Status.INCONSISTENT:
        return f"Inconsistent: {level} leaves no value, so there is no solution ({cost(closure.stats)})."
    removed = closure.removed.size
    share = f"{level} removed {removed:,} of {counted(removed + closure.domains.size, 'value')}"
    if closure.stopped_by is None:
        unasked = f", and left {closure.undecided.size:,} of other variables unproved" * bool(
            closure.undecided
        )
        return f"Consistent: {share}{unasked} ({cost(closure.stats)})."
    cause = _STOPS.get(closure.stopped_by, f"the {closure.stopped_by} was reached")
    doubt = f"left {closure.undecided.size:,} undecided"
    return f"Incomplete, as {cause}: {share} and {doubt} ({cost(closure.stats)})."
