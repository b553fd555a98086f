"""`viadom tighten`."""

from typing import Annotated

import viadom
from viadom import InputError, Status, Tightening
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_level
from viadom.cli.outputs import require_writable, write_model
from viadom.cli.parameters import Option
from viadom.cli.terminal import note, print_json, progress_bar, say
from viadom.cli.wording import cost, counted, pointer_to_explain
from viadom.formats import format_names, format_of


def tighten(
    model: options.Model,
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Write the result, in the format of its suffix or else as XCSP3; - is standard output.",
        ),
    ] = None,
    level: options.Level = "gic",
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Remove every value and tuple that is in no solution, or that a level rules out."""
    if as_json and output == "-":
        raise InputError("--json and the model cannot share standard output. Give -o a file.")
    chosen, written_as = parse_level(level), format_of(output or "") or "xcsp3"
    if written_as.startswith("xcsp"):
        written_as = "xcsp3"
    if output is not None:
        require_writable(output)
        if written_as not in format_names(writable=True):
            raise InputError(
                f"{output}: viadom cannot write {written_as}. Give a name that ends in .xml or .cnf."
            )
    network, load_seconds = model.read_timed()
    with progress_bar("Tightening") as progress:
        result = viadom.tighten(network, chosen, oracle=oracle, timeout=timeout, progress=progress)
    if output is not None and result.network is not None:
        write_model(result.network, output, written_as)
    if as_json:
        document = result.as_dict()
        document["stats"]["load_seconds"] = load_seconds
        print_json(document)
    else:
        (note if output == "-" else say)(*_report(result, model, output))
    finish(result.status)


def _report(result: Tightening, model: options.Model, output: str | None) -> list[str]:
    if result.network is None:
        return ["Inconsistent: there is no solution, so nothing is written.", pointer_to_explain(model)]
    values, tuples = counted(result.values_removed, "value"), counted(result.tuples_removed, "further tuple")
    lines = [f"Removed {values} with their tuples, and {tuples} ({cost(result.stats)})."]
    if result.status is Status.INCOMPLETE:
        lines.append("Incomplete: the solutions are the same, but more may be removable.")
    if output != "-":
        lines.append("To keep the result, add -o FILE." if output is None else f"Wrote {output}.")
    return lines
