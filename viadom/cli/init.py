"""`viadom init`."""

import shlex
from pathlib import Path
from typing import Annotated

import viadom
from viadom import InputError
from viadom.cli.outputs import Overwrite
from viadom.cli.parameters import Argument
from viadom.cli.terminal import say, table
from viadom.formats import catalogue_format

_STARTER = Path(__file__).with_name("starter")
_SHEETS = [
    ("options", "each option and its values, with labels, prices and defaults"),
    ("colours", "a matrix: x marks the pairs that go together"),
    ("sizes", "a table of the combinations on offer, and what each adds to the price"),
    ("not allowed", "a table of the combinations that are ruled out"),
    ("rules", "conditions in words, each with its message for the customer"),
]


def init(
    path: Annotated[
        str, Argument(metavar="PATH", help="A workbook such as shop.xlsx, or a folder for CSV files.")
    ],
    overwrite: Overwrite = False,
) -> None:
    """Write a small catalogue to edit into your own."""
    if (format := catalogue_format(path)) is None:
        raise InputError(f"{path or repr(path)}: give a name that ends in .xlsx, or a folder such as shop/.")
    viadom.save(viadom.load(_STARTER), path, format, overwrite=overwrite)
    ending = ".csv" * (format == "csv")
    sheets = table([(f"{name}{ending}", purpose) for name, purpose in _SHEETS])
    typed = shlex.quote(f"./{path}" if path.startswith("-") else path)
    steps = table(
        [
            (f"viadom serve {typed} --watch", "shows the shop's page, and follows each save"),
            (f"viadom lint {typed}", "finds values that nobody can choose, and other slips"),
        ]
    )
    say(f"Wrote {path}, a catalogue of desks. Edit it into your own:", *(f"  {line}" for line in sheets))
    say("", "Next:", *(f"  {line}" for line in steps))
