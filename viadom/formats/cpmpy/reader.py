"""From a model of CPMpy to a network, one constraint at a time."""

from collections.abc import Iterator
from typing import Any

import cpmpy
from cpmpy.transformations.get_variables import get_variables

from viadom.errors import InputError, shortened
from viadom.formats.cpmpy.translation import LISTS, Translation, name_of
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft, distinct_names
from viadom.models.network import Network

_MODEL = "the CPMpy model"


def read_model(model: Any, name: str, limits: Limits) -> Network:
    if not isinstance(model, cpmpy.Model):
        raise InputError(
            f"Expected a cpmpy.Model, not a {type(model).__name__}. Write cpmpy.Model(constraints)."
        )
    source = Source(_MODEL, limits)
    draft = Draft(source)
    translation = Translation(draft)
    with source.placing_errors():
        parts = list(_parts(model.constraints))
        for part, label in zip(parts, distinct_names(map(_label, parts))):
            source.name = f"the CPMpy constraint {label}"
            draft.post(translation.constraint(part).named(label))
        source.name = _MODEL
        if model.has_objective():
            objective = model.objective_
            for variable in get_variables(getattr(objective, "vars", objective)):
                translation.variable(variable)
            source.warn_of_objective()
        return draft.network(name or "CPMpy model")


def _parts(given: Any) -> Iterator[Any]:
    """The constraints in lists, and in conjunctions that have no description."""
    if isinstance(given, LISTS):
        for each in given:
            yield from _parts(each)
    elif name_of(given) == "and" and str(given) == repr(given):
        yield from _parts(given.args)
    else:
        yield given


def _label(part: Any) -> str:
    return shortened(" ".join(str(part).split()) or "constraint")
