"""The options of the `mac` oracle, and the words that name them."""

from dataclasses import dataclass
from typing import Any

from viadom.errors import unknown_name

HEURISTICS = ("dom/wdeg", "dom/ddeg", "lex")
FAILED_VALUES = ("none", "fvc", "afvc")

_WORDS: dict[str, dict[str, Any]] = {
    **{name: {"heuristic": name} for name in HEURISTICS},
    **{name: {"failed_values": name} for name in FAILED_VALUES},
    **{
        f"no-{switch}": {switch: False}
        for switch in ("repair", "steering", "nogoods", "matrices", "focus", "sweep")
    },
}


@dataclass(frozen=True)
class Options:
    heuristic: str = "dom/wdeg"
    failed_values: str = "none"
    repair: bool = True
    steering: bool = True
    nogoods: bool = True
    matrices: bool = True
    focus: bool = True
    sweep: bool = True

    def __post_init__(self) -> None:
        if self.heuristic not in HEURISTICS:
            raise unknown_name("heuristic", self.heuristic, HEURISTICS)
        if self.failed_values not in FAILED_VALUES:
            raise unknown_name("use of failed values", self.failed_values, FAILED_VALUES)


def keywords(text: str) -> dict[str, Any]:
    """From the text after "mac:", such as "dom/ddeg,fvc". Options are joined by "," or "+"."""
    chosen: dict[str, Any] = {}
    for word in text.replace("+", ",").split(","):
        if word.strip() not in _WORDS:
            raise unknown_name("option", word, _WORDS, ' of the "mac" oracle')
        chosen |= _WORDS[word.strip()]
    return chosen


@dataclass
class Budget:
    """The conflicts that a series of queries may spend. By default there is no end to them."""

    limit: int = 1 << 40
    refill_per_query: int = 1 << 40
    left: int = 1 << 40

    def refill(self) -> int:
        self.left = min(self.left + self.refill_per_query, self.limit)
        return self.left
