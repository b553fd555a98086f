"""`viadom verify`."""

from collections.abc import Iterator
from typing import Annotated

import viadom
from viadom import Verification
from viadom.cli import options
from viadom.cli.parameters import Argument
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import MOST_ITEMS, counted, folded, listed


def verify(
    model: options.Model,
    folder: Annotated[str, Argument(metavar="DIR", help="The folder that enforce --certificate wrote.")],
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Check a certificate against its model."""
    network = model.read()
    with progress_bar("Verifying"):
        found = viadom.verify(network, folder, timeout=timeout)
    if not as_json:
        say(*_report(found))
        return
    document = dict(vars(found))
    for key in ("decisions", "domains", "undecided", "removed"):
        document[key] = dict(document[key].items())
    print_json(document)


def _report(found: Verification) -> Iterator[str]:
    if found.decisions:
        decisions = [f"{name} = {folded(values, MOST_ITEMS)}" for name, values in found.decisions.items()]
        yield f"Under the decisions {listed(decisions, MOST_ITEMS)}:"
    proof = f"by a proof of {counted(found.proof_steps, 'step')}"
    if not all(found.domains.values()):
        yield f"There is no solution, {proof}."
    else:
        if proved := found.domains.size - found.undecided.size:
            witnesses = "1 witness" if found.witnesses == 1 else f"{found.witnesses:,} witnesses"
            yield f"In a solution: {counted(proved, 'value')}, by {witnesses}."
        yield f"In no solution: {counted(found.removed.size, 'value')}, {proof}."
        if found.undecided:
            yield f"Kept by {found.level}, with no claim: {counted(found.undecided.size, 'value')}."
    yield (
        f"The clauses of {counted(found.checked_in_full, 'constraint')} were checked in full, "
        f"and those of {found.checked_on_samples:,} on witnesses and drawn tuples."
    )
    yield "The certificate is valid."
