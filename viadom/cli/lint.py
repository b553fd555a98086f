"""`viadom lint`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Annotated

import viadom
from viadom import Constraint, Finding, Findings, UnknownNameError
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.parameters import Option
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import counted, folded, left_out, listed

#: How many findings of a kind, and how many reasons for each, are shown unless all are asked for.
_MOST_SHOWN = 20
_UNITS = {
    "dead": "value",
    "false-optional": "feature",
    "redundant": "constraint",
    "default": "default",
    "reasons": "finding",
}


def lint(
    model: options.Model,
    ignore: Annotated[
        list[str] | None,
        Option(metavar="KIND", help=f"Do not look for this kind: {', '.join(Finding.KINDS)}. Repeatable."),
    ] = None,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    show_all: Annotated[bool, Option("--all", help="Show every finding, each with its reason.")] = False,
    as_json: options.Json = False,
) -> None:
    """Find dead values, redundant rules and other likely mistakes. Exits with 1 if there are any."""
    ignored = [kind.strip() for kinds in ignore or () for kind in kinds.split(",")]
    for kind in ignored:
        if kind not in Finding.KINDS:
            raise UnknownNameError.of("kind", kind, Finding.KINDS)
    network = model.read()
    with progress_bar("Linting") as progress:
        findings = viadom.lint(
            network, ignore=ignored, all_reasons=show_all, oracle=oracle, timeout=timeout, progress=progress
        )
    if as_json:
        print_json(findings.as_dict())
    else:
        for _, group in groupby(findings, lambda finding: finding.kind):
            say(*_section(list(group), None if show_all else _MOST_SHOWN), "")
        say(*_summary(findings))
    if findings:
        finish(ExitStatus.NO_SOLUTION)
    finish(ExitStatus.INCOMPLETE if findings.undecided else ExitStatus.DONE)


def _section(findings: list[Finding], most: int | None) -> Iterator[str]:
    """The findings of one kind. The dead values of a variable share a line if they share their reason."""
    groups: dict[object, list[Finding]] = {}
    for each in findings:
        groups.setdefault((each.variable, each.because) if each.kind == "dead" else each, []).append(each)
    shown = list(groups.values())[:most]
    for group in shown:
        reasons = group[0].because or ()
        yield f"{group[0].kind}: {_claim(group)}{', because of:' if reasons else '.'}"
        yield from (f"  - {_worded(reason)}" for reason in reasons[:most])
        yield from (f"  {line}" for line in left_out(len(reasons), len(reasons[:most]), "constraint"))
        yield from (f"  See {place}." for place in _places(group[0], most))
    yield from left_out(len(findings), sum(map(len, shown)), "finding")


def _worded(reason: Constraint) -> str:
    """A table of allowed rows is named after its sheet, which alone would not say what it is."""
    is_sheet = reason.name and not getattr(reason, "forbidden", True)
    return f'the table "{reason}", of {listed(reason.scope)}' if is_sheet else str(reason)


def _places(finding: Finding, most: int | None) -> Iterator[str]:
    """The cells of the constraints that are shown. The message of an assumption starts with its own."""
    own = finding.place if finding.constraint else ""
    return filter(None, (own, *finding.places[:most]))


def _claim(group: Sequence[Finding]) -> str:
    if len(group) == 1:
        return group[0].message
    values = folded((each.value for each in group if each.value is not None), None)
    return f"No product has {group[0].variable} in ({values})"


def _summary(findings: Findings) -> Iterator[str]:
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in Counter(each.kind for each in findings).items())
    if findings:
        yield f"{counted(len(findings), 'finding')}: {kinds}."
    else:
        yield "No findings so far." if findings.undecided else "No findings."
    if findings.undecided:
        left = (
            f"{counted(n, _UNITS.get(kind, 'variable'))} ({kind})" for kind, n in findings.undecided.items()
        )
        yield f"Stopped early. Left undecided: {', '.join(left)}."
