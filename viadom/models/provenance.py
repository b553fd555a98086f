"""Where the parts of a model were written, and what its reader had to assume."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from viadom.models.base import Constraint


class Source(NamedTuple):
    #: Its sheet and cell.
    place: str
    #: What the owner has written to explain it, or "".
    message: str = ""


class Assumption(NamedTuple):
    """A reading that may change the products or their prices."""

    place: str
    text: str


@dataclass(frozen=True)
class Provenance:
    sources: Mapping[Constraint, Source] = field(default_factory=dict)
    assumptions: tuple[Assumption, ...] = ()
