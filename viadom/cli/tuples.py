"""The options and the words that `cover` and `coverage` share."""

from typing import Annotated

from viadom import Cover, Coverage
from viadom.cli.parameters import Option

Strength = Annotated[int, Option("--strength", metavar="N", help="2 for pairs of values, or 3 for triples.")]
Over = Annotated[
    list[str] | None,
    Option("--over", metavar="X,Y", help="Count only the values of these variables. Repeatable."),
]
Concrete = Annotated[bool, Option("--concrete", help="Count only the features that are not abstract.")]
MemoryLimit = Annotated[
    float, Option("--memory-limit", metavar="MB", help="The most that the tables of tuples may take.")
]

_STOPS = {
    "time limit": "time ran out",
    "memory limit": "the memory limit was reached",
    "interrupt": "the work was interrupted",
    "oracle": "the oracle gave up",
}


def tuple_noun(result: Cover | Coverage) -> str:
    return "pair" if result.strength == 2 else "triple"


def what_is_held(size: int, result: Cover | Coverage) -> str:
    """As in "12 products hold 310 of the 320 valid pairs (96.87%)."."""
    subject = "1 product holds" if size == 1 else f"{size:,} products hold"
    valid = f"{result.valid:,} valid {tuple_noun(result)}{'s' * (result.valid != 1)}"
    if result.is_complete:
        return f"{subject} {'the' if result.valid == 1 else 'all'} {valid}."
    # It is rounded down, so that a share just short of the whole never reads as 100%.
    percent = f"{10_000 * result.covered // max(result.valid, 1) / 100:.2f}%"
    if result.is_exact:
        return f"{subject} {result.covered:,} of the {valid} ({percent})."
    return f"{subject} at least {result.covered:,} of at most {valid} (at least {percent})."


def why_it_stopped(result: Cover | Coverage) -> str:
    return _STOPS[result.stopped_by or "interrupt"]
