"""The argument ORDERS, and the options for reading it."""

from collections.abc import Iterable
from typing import Annotated, Literal, cast

from viadom.cli.inputs import reading
from viadom.cli.options import Reading
from viadom.cli.parameters import Option
from viadom.formats import OrderFiles, open_orders

ORDERS_HELP = (
    "A CSV file or a workbook with variables as columns, a FeatureIDE configuration, a Kconfig .config, "
    "a saved configuration, a downloaded product, or a folder of those."
)
Blank = Annotated[
    str | None,
    Option(
        "--blank",
        metavar="MEANING",
        help="open or unselected: what a feature is if its cell is blank, or a configuration leaves it out. "
        "By default the file decides, and a note says how.",
    ),
]
OrdersEncoding = Annotated[
    str | None,
    Option(
        "--orders-encoding",
        metavar="NAME",
        help="The encoding of the orders, if it differs from the model's.",
    ),
]


def opened_orders(
    path: str, model: Reading, variables: Iterable[str], encoding: str | None, blank: str | None
) -> OrderFiles:
    with reading(path):
        return open_orders(
            path,
            limits=model.limits,
            encoding=encoding or model.encoding,
            known_columns=variables,
            blank=cast(Literal["open", "unselected"] | None, blank),
        )
