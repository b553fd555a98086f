"""`viadom convert`."""

import os
from typing import Annotated

from viadom import InputError, UnknownNameError
from viadom.cli import options
from viadom.cli.outputs import Overwrite, require_writable, write_model
from viadom.cli.parameters import Argument, Option
from viadom.formats import CATALOGUE_FORMATS, catalogue_format, format_names

_FORMATS = (*format_names(writable=True), *CATALOGUE_FORMATS)


def convert(
    model: options.Model,
    out: Annotated[
        str | None,
        Argument(
            metavar="OUT",
            help="Ends in .xml, .cnf or .uvl, and then perhaps in .gz, .bz2 or .xz. "
            "For a catalogue, ends in .xlsx, or is a folder for CSV files.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="OUT", help="The same. The default is standard output."),
    ] = None,
    format: Annotated[
        str | None,
        Option(
            "--format",
            "--to",
            metavar="NAME",
            help=f"{', '.join(_FORMATS)}, whatever the suffix.",
        ),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a model as XCSP3, as DIMACS with names, as a catalogue, or a feature model as UVL."""
    if out is not None and output is not None:
        raise InputError(f"Both {out!r} and {output!r} are given as the output. Keep one.")
    if format not in (None, *_FORMATS):
        raise UnknownNameError.of("format", format, _FORMATS)
    destination = next(given for given in (out, output, "-") if given is not None)
    # A folder that exists is more often a slip for a file in it, so it must be asked for in so many words.
    is_meant = bool(format) or overwrite or destination.endswith(("/", os.sep))
    require_writable(destination, may_be_folder=is_meant and catalogue_format(destination, format) == "csv")
    write_model(model.read(), destination, format, overwrite)
