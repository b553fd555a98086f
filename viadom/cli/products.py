"""Writing products where the user asks."""

import io
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from viadom import FormatError, InputError, Network, Value
from viadom.cli.parameters import Option
from viadom.cli.terminal import note
from viadom.cli.wording import counted
from viadom.formats import check_products_target, save_products

Csv = Annotated[bool, Option("--csv", help="Print a row of CSV for each product.")]
Output = Annotated[
    str | None,
    Option(
        "--output",
        "-o",
        metavar="PATH",
        help="Write the products to FILE.csv or, with --to featureide, to a folder.",
    ),
]
To = Annotated[
    str | None,
    Option("--to", metavar="FORMAT", help="csv, or featureide for a configuration file for each product."),
]
Overwrite = Annotated[
    bool,
    Option("--overwrite", help="Replace a file that exists, or the numbered configurations in a folder."),
]


@dataclass(frozen=True)
class Destination:
    as_csv: bool
    output: str | None
    to: str | None
    overwrite: bool
    as_json: bool

    def __post_init__(self) -> None:
        if self.as_csv and self.to not in (None, "csv"):
            raise InputError(f"--csv and --to {self.to} both give the format. Keep one.")
        if self.takes_stdout and self.as_json:
            flag = "--csv" if self.as_csv else "--output -" if self.output else "--to without --output"
            raise InputError(f"{flag} and --json both print to standard output. Keep one.")

    @property
    def is_given(self) -> bool:
        return self.as_csv or self.output is not None or self.to is not None

    @property
    def takes_stdout(self) -> bool:
        return self.is_given and self.output in (None, "-")

    def require_suits(
        self, network: Network, columns: Sequence[str] | None, number: int | None = None
    ) -> None:
        """A mistake should fail before the work, not after it. `number` is that of the products, if it is known."""
        if self.is_given:
            check_products_target(
                network, self._target(), self._format, over=columns, number=number, overwrite=self.overwrite
            )

    def whole_or(self, network: Network, chosen: Sequence[str] | None) -> Sequence[str] | None:
        """The columns to write: `None` for whole products, or the `chosen` variables if the format holds only those."""
        try:
            self.require_suits(network, None)
        except FormatError:
            self.require_suits(network, chosen)
            return chosen
        return None

    def write(
        self, network: Network, products: Sequence[Mapping[str, Value]], columns: Sequence[str] | None
    ) -> None:
        target = self._target()
        save_products(network, products, target, self._format, over=columns, overwrite=self.overwrite)
        if isinstance(target, str):
            note(f"Wrote {counted(len(products), 'product')} to {target}.")
        elif self._format == "featureide":
            # It declares UTF-8, whatever the terminal's encoding.
            sys.stdout.buffer.write(target.getvalue().encode())
        else:
            sys.stdout.write(target.getvalue())

    @property
    def _format(self) -> str | None:
        return "csv" if self.as_csv else self.to

    def _target(self) -> str | io.StringIO:
        return io.StringIO() if self.output is None or self.output == "-" else self.output
