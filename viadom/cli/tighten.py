"""`viadom tighten`."""

import os
from typing import Annotated

import viadom
from viadom import InputError, Status, Tightening
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import parse_level
from viadom.cli.outputs import Overwrite, require_writable, write_model
from viadom.cli.parameters import Option
from viadom.cli.terminal import note, print_json, progress_bar, say
from viadom.cli.wording import cost, counted, pointer_to_explain
from viadom.formats import catalogue_format, format_names, format_of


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
    overwrite: Overwrite = False,
    level: options.Level = "gic",
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Remove every value and tuple that is in no solution, or that a level rules out."""
    if as_json and output == "-":
        raise InputError("--json and the model cannot share standard output. Give -o a file.")
    chosen, written_as = parse_level(level), "xcsp3" if output is None else _format_for(output)
    network, load_seconds = model.read_timed()
    if written_as == "uvl" and network.features is None:
        raise InputError(
            f"{output}: UVL needs a feature tree, and this model has none. End the name in .xml."
        )
    with progress_bar("Tightening") as progress:
        result = viadom.tighten(network, chosen, oracle=oracle, timeout=timeout, progress=progress)
    if output is not None and result.network is not None:
        write_model(result.network, output, written_as, overwrite)
    if as_json:
        document = result.as_dict()
        document["stats"]["load_seconds"] = load_seconds
        print_json(document)
    else:
        (note if output == "-" else say)(*_report(result, model, output))
    finish(result.status)


def _format_for(output: str) -> str:
    """It fails before the work, which may be long. A name that tells no format gets XCSP3."""
    is_folder = output.endswith(("/", os.sep))
    require_writable(output, may_be_folder=is_folder)
    if is_folder or catalogue_format(output) == "xlsx":
        return "csv" if is_folder else "xlsx"
    if (named := format_of(output) or "xcsp3") not in format_names(writable=True):
        what = "a model as one CSV file" if named == "csv" else named
        raise InputError(
            f"{output}: viadom cannot write {what}. End the name in .xml, .cnf, .uvl or .xlsx, "
            "or in / for a folder of CSV files."
        )
    return named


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
