"""The arguments and options that several commands share."""

import shlex
from dataclasses import dataclass
from time import perf_counter
from typing import Annotated

import click

import viadom
from viadom import Decision, InputError, Limits, Money, Network
from viadom.cli.inputs import (
    parse_amount,
    parse_assignments,
    parse_limits,
    parse_oracle,
    reading,
    typed_amount,
)
from viadom.cli.parameters import Argument, Option
from viadom.oracles import OracleSpec


def _seconds(context: click.Context, option: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and not seconds >= 0:
        raise click.BadParameter("give a number of seconds, 0 or more.")
    return seconds


File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="XCSP3, XCSP 2.1, FlatZinc, DIMACS, UVL, FeatureIDE XML, SXFM, a workbook, a CSV table or a "
        "folder of those, zipped or not; - is standard input.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Oracle = Annotated[
    OracleSpec,
    Option(
        "--oracle",
        metavar="NAME",
        parse=parse_oracle,
        help="auto, mac, sat, sat:SOLVER, cpsat, an installed one, FILE.py:CLASS, or auto:A,B to race some.",
    ),
]
Level = Annotated[
    str,
    Option(
        "--level",
        metavar="LEVEL",
        help="ac, rpc, maxrpc, maxrpwc, pic, kic:K, nic, knic:K, lnic:K, setnic:K, rnic, nsac, sac, poac, "
        "bisac, sdc, snic, gic, fc, A-B or FILE.py:FUNCTION.",
    ),
]
Timeout = Annotated[
    float | None,
    Option("--timeout", metavar="SECONDS", callback=_seconds, help="Then stop, with what is known."),
]
Assign = Annotated[
    list[str] | None, Option("--assign", metavar="X=V", help="Give a variable a value. Repeatable.")
]
Algorithm = Annotated[
    str | None,
    Option("--algorithm", metavar="NAME", help="gic1 to gic4, or generic: the one for any level."),
]
VerifySteps = Annotated[
    bool, Option("--verify", help="Compare each step with a closure that takes no shortcut. It is slower.")
]
Values = Annotated[bool, Option("--values", help="Give the figure for each possible value too.")]
Only = Annotated[
    list[str] | None,
    Option("--only", metavar="X", help="Give it for this variable's values, or those of X,Y. Repeatable."),
]
Over = Annotated[
    list[str] | None,
    Option("--over", metavar="X,Y", help="Tell products apart by these variables alone. Repeatable."),
]
Concrete = Annotated[
    bool, Option("--concrete", help="Tell products apart by the features that are not abstract.")
]
Seed = Annotated[int | None, Option("--seed", metavar="N", help="The same seed gives the same result.")]
All = Annotated[bool, Option("--all", help="Do not cut long lists.")]
Limit = Annotated[
    list[str] | None,
    Option(
        "--limit",
        metavar="NAME=N",
        help="Change a limit on the input: bytes, variables, values, constraints, terms, nesting or chain.",
    ),
]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The encoding of input that is not Unicode.")
]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a model. A command that takes one of these takes all its options."""

    prices: Annotated[
        str | None, Option(metavar="FILE", help="Take prices from this WCSP file in XCSP 2.1.")
    ] = None
    price_attribute: Annotated[
        str | None, Option(metavar="NAME", help="Take prices from this attribute of a feature model.")
    ] = None
    budget: Annotated[
        Money | None,
        Option(metavar="AMOUNT", parse=parse_amount, help="Keep only the products at or under this price."),
    ] = None
    limit: Limit = None
    encoding: Encoding = None

    @property
    def limits(self) -> Limits:
        return parse_limits(self.limit)

    def read_file(self, file: str) -> Network:
        """With the budget as a constraint."""
        return self.load(file).with_budget(self.budget)

    def load(self, file: str) -> Network:
        """With its prices, but without the budget."""
        if file == self.prices == "-":
            raise InputError("The model and its prices cannot both come from standard input. Name one file.")
        limits = self.limits
        with reading(file):
            network = viadom.load(
                file,
                limits=limits,
                encoding=self.encoding,
                prices=self.prices,
                price_attribute=self.price_attribute,
            )
        if self.budget is not None:
            require_prices(network, "--budget")
        return network


@dataclass(frozen=True)
class Model(Reading):
    """The argument FILE, and how to read it."""

    file: File

    def read(self) -> Network:
        """With the budget as a constraint."""
        return self.read_file(self.file)

    def read_without_budget(self) -> Network:
        """For a configurator, which takes `budget` as a decision."""
        return self.load(self.file)

    def decisions(self, network: Network, assign: list[str] | None) -> list[Decision]:
        """Those of --assign, and then the budget."""
        assigned = [Decision.assign(*pair) for pair in parse_assignments(network, assign).items()]
        return assigned if self.budget is None else [*assigned, Decision.budget(self.budget)]

    def read_timed(self) -> tuple[Network, float]:
        started = perf_counter()
        return self.read(), perf_counter() - started

    def __str__(self) -> str:
        """As it is typed, for a hint that repeats it."""
        settings = [
            ("--prices", self.prices),
            ("--price-attribute", self.price_attribute),
            ("--budget", None if self.budget is None else typed_amount(self.budget)),
            *(("--limit", each) for each in self.limit or ()),
            ("--encoding", self.encoding),
        ]
        words = [word for flag, given in settings if given is not None for word in (flag, given)]
        return shlex.join([self.file, *words])


def require_prices(network: Network, needer: str) -> None:
    if network.prices is None:
        cure = "--price-attribute NAME" if network.features else "--prices FILE, or a price column"
        raise InputError(f"{needer} needs prices, and {network.name or 'the model'} has none. Add {cure}.")
