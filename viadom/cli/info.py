"""`viadom info`."""

from typing import Annotated

from viadom import LimitError, ModelError, Network, Undecided, atomic_sets
from viadom.cli import options
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.parameters import Option
from viadom.cli.terminal import print_json, progress_bar, say, table
from viadom.cli.unnamed import unnamed_variables
from viadom.cli.wording import MOST_ITEMS, MOST_ROWS, left_out, listed
from viadom.oracles import OracleSpec

#: Unless they are asked for, the atomic sets get this many seconds, so that the command is quick on any model.
_GLANCE = 1.0


def info(
    model: options.Model,
    lists_sets: Annotated[
        bool,
        Option("--atomic-sets", help="List the variables that always go together, however long that takes."),
    ] = False,
    oracle: options.Oracle = "auto",
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS", min=0, help="For the atomic sets. Without --atomic-sets, it is 1 by default."
        ),
    ] = None,
    show_all: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Show a model's size, its kinds of constraint, whether it has prices, and its atomic sets."""
    network = model.read()
    parts = {"prices": network.prices is not None, "option_list": bool(network.options)}
    try:
        sets = _atomic_sets(network, oracle, _GLANCE if timeout is None and not lists_sets else timeout)
    except (LimitError, ModelError, MemoryError):
        # A model that no solver can take still has a size.
        if lists_sets:
            raise
        sets = None
    if as_json:
        has_parts = {f"has_{part}": is_there for part, is_there in parts.items()}
        print_json(network.info() | has_parts | {"atomic_sets": sets})
    else:
        say(*_figures(network, parts), "", *_report(sets, lists_sets, show_all))
    if lists_sets and sets is None:
        finish(ExitStatus.INCOMPLETE)


def _atomic_sets(network: Network, oracle: OracleSpec, timeout: float | None) -> list[tuple[str, ...]] | None:
    left_aside = unnamed_variables(network).union(network.auxiliary)
    over = [name for name in network.variables if name not in left_aside]
    try:
        with progress_bar("Atomic sets") as progress:
            return atomic_sets(network, over=over, oracle=oracle, timeout=timeout, progress=progress)
    except Undecided:
        return None


def _figures(network: Network, parts: dict[str, bool]) -> list[str]:
    figures = network.info()
    kinds = figures.pop("kinds")
    rows = []
    for name, figure in figures.items():
        rows.append((name.replace("_", " "), f"{figure:,}"))
        if name == "variables" and (unnamed := unnamed_variables(network)):
            rows.append(("  unnamed", f"{len(unnamed):,}"))
        if name == "constraints":
            rows += [(f"  {kind}", f"{count:,}") for kind, count in kinds.items()]
    rows += [(part.replace("_", " "), "yes" if is_there else "no") for part, is_there in parts.items()]
    return table(rows, align="<>")


def _report(sets: list[tuple[str, ...]] | None, lists_sets: bool, show_all: bool) -> list[str]:
    if sets is None:
        cure = "Allow more time." if lists_sets else "--atomic-sets takes the time that they need."
        return [f"Atomic sets: not worked out. {cure}"]
    if not sets:
        return ["Atomic sets: none."]
    summary = f"Atomic sets: {len(sets):,}, with {sum(map(len, sets)):,} variables in all."
    if not lists_sets:
        return [f"{summary} --atomic-sets lists them."]
    shown = sets if show_all else sets[:MOST_ROWS]
    rows = [(f"{len(each):,}", listed(each, None if show_all else MOST_ITEMS)) for each in shown]
    header = ["size", "variables that always go together"]
    return [summary, "", *table(rows, header, align="><"), *left_out(len(sets), len(shown), "set")]
