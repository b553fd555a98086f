"""The options of the `mac` oracle, and the words that name them."""

from dataclasses import dataclass
from typing import Any

from viadom.errors import InputError, unknown_name
from viadom.runtime.seeds import require_seed, split_options

HEURISTICS = ("dom/wdeg", "dom/ddeg", "lex")
FAILED_VALUES = ("none", "fvc", "afvc")

_SWITCHES = ("repair", "steering", "nogoods", "matrices", "focus", "sweep", "flips")
#: What each word sets.
_WORDS: dict[str, dict[str, Any]] = {
    **{name: {"heuristic": name} for name in HEURISTICS},
    **{name: {"failed_values": name} for name in FAILED_VALUES},
    **{f"no-{switch}": {switch: False} for switch in _SWITCHES},
}


@dataclass(frozen=True)
class Options:
    #: How the next variable is chosen (`heuristics.py`).
    heuristic: str = "dom/wdeg"
    #: What is inferred from refuted values (`fvc.py`, `afvc.py`).
    failed_values: str = "none"
    #: Start each search from the last solution (`repair.py`).
    repair: bool = True
    #: Add preferred values to each solution (`steering.py`).
    steering: bool = True
    #: Keep the branch at each restart (`nogoods.py`).
    nogoods: bool = True
    #: Propagate binary tables as bit matrices, and not by Compact-Table.
    matrices: bool = True
    #: Weigh recent conflicts and their decisions more (`heuristics.weigh_conflict`).
    focus: bool = True
    #: Settle many values in one native call (`sweeping.py`).
    sweep: bool = True
    #: On a network of clauses, search by flips first (`flips/`).
    flips: bool = True
    #: Break ties at random (`seeding.py`). Without one, the first variable or value wins.
    seed: int | None = None

    def __post_init__(self) -> None:
        if self.heuristic not in HEURISTICS:
            raise unknown_name("heuristic", self.heuristic, HEURISTICS)
        if self.failed_values not in FAILED_VALUES:
            raise unknown_name("use of failed values", self.failed_values, FAILED_VALUES)
        require_seed(self.seed)
        if self.seed is not None and self.heuristic == "lex":
            raise InputError(
                "The heuristic lex leaves nothing to chance. Leave out the seed, or take dom/ddeg."
            )

    @property
    def mends(self) -> bool:
        """Whether searches start from old solutions. Other heuristics, and failed values, define their own trees."""
        return self.repair and self.heuristic == "dom/wdeg" and self.failed_values == "none"

    @property
    def takes_flips(self) -> bool:
        return self.flips and self.mends and self.steering


def keywords(text: str) -> dict[str, Any]:
    """From the text after "mac:", such as "dom/ddeg,fvc". Options are joined by "," or "+"."""
    words, seed = split_options(text)
    chosen: dict[str, Any] = {} if seed is None else {"seed": seed}
    for word in words:
        if word not in _WORDS:
            raise unknown_name("option", word, [*_WORDS, "seed=N"], ' of the "mac" oracle')
        chosen |= _WORDS[word]
    return chosen


@dataclass
class Budget:
    """The conflicts that a series of queries may spend. By default there is no end to them."""

    limit: int = 1 << 40
    refill_per_query: int = 1 << 40
    left: int = 1 << 40

    def refill(self) -> int:
        """Add one query's share, and return what is left."""
        self.left = min(self.left + self.refill_per_query, self.limit)
        return self.left
