"""Models of CPMpy. They are objects and not files, so this is no `Format`."""

from importlib.util import find_spec
from typing import Any

from viadom.errors import MissingExtraError
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.models.network import Network


def from_cpmpy(model: Any, *, name: str = "", limits: Limits = DEFAULT_LIMITS) -> Network:
    """The network with the variables and the solutions of a `cpmpy.Model`. An objective is ignored, with a warning."""
    if find_spec("cpmpy") is None:
        raise MissingExtraError.of("from_cpmpy", "cpmpy")
    from viadom.formats.cpmpy.reader import read_model

    return read_model(model, name, limits)
