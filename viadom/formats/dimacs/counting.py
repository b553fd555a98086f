"""The comments that are meant for a model counter: the variables to count over, and weights."""

import re

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.models.network import Network, with_auxiliary

_SHOWING = r"(?P<show>p[^\S\n]+show(?!\S)|ind(?=[^\S\n]+[-+]?[0-9]))(?P<listed>.*)"
_WEIGHING = r"p[^\S\n]+weight(?!\S)|t[^\S\n]+(?:wmc|pwmc|wpmc)(?!\S)"
_COMMENT = re.compile(rf"\n[^\S\n]*c[^\S\n]+(?:{_SHOWING}|{_WEIGHING})", re.IGNORECASE)
_NUMBER = re.compile(r"\+?[0-9]{1,15}")


def with_projection(network: Network, source: Source) -> Network:
    """The variables that no `c p show` or `c ind` line lists are auxiliary, if there is such a line."""
    shown: set[int] | None = None
    has_weights, line, start = False, 1, 0
    for comment in _COMMENT.finditer(f"\n{source.text}"):
        line += source.text.count("\n", start, comment.start())
        source.line, start = line, comment.start()
        if comment["show"]:
            shown = shown or set()
            shown.update(_listed(comment["listed"], len(network.variables)))
        elif not has_weights:
            has_weights = True
            source.warn("the weights are ignored: counts and samples give each product the same weight.")
    source.line = None
    if shown is None:
        return network
    return with_auxiliary(
        network, (name for number, name in enumerate(network.variables, 1) if number not in shown)
    )


def _listed(text: str, variables: int) -> list[int]:
    numbers = []
    for word in text.split():
        if not _NUMBER.fullmatch(word):
            raise FormatError(
                f"the variables to count over are listed by number, as in 'c p show 1 2 0', not as {word[:40]!r}."
            )
        if int(word) > variables:
            raise FormatError(f"unknown variable {int(word)}: the header declares {variables:,}.")
        numbers.append(int(word))
    return numbers
