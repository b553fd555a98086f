"""From the library's objects to the plain data that `schemas` describes."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_json

from viadom import Decision, Domains, Explanation, Feature, Network, Value
from viadom.interactive.storage import encoded_decision


def as_json(answer: object) -> bytes:
    try:
        return to_json(answer)
    except PydanticSerializationError:
        # Half of a surrogate pair has no UTF-8, but the slower writer can escape it.
        return json.dumps(answer).encode()


def encoded_model(network: Network) -> dict[str, Any]:
    return {
        "name": network.name,
        "variables": [{"name": name, "values": values} for name, values in network.domains.items()],
        "features": list(_flattened(network.features)) if network.features else [],
    }


def encoded_decisions(decisions: Iterable[Decision]) -> list[dict[str, Any]]:
    return list(map(encoded_decision, decisions))


def encoded_explanation(explanation: Explanation) -> dict[str, Any]:
    constraints = explanation.constraints
    return {
        "decisions": encoded_decisions(explanation.decisions),
        "constraints": None if constraints is None else list(map(str, constraints)),
        "is_minimal": explanation.is_minimal,
    }


class DomainEncoder:
    """Reads domains in bulk. One variable at a time would cost more than the click, on a large model."""

    def __init__(self, network: Network) -> None:
        self._index = network.index
        self._names = np.array(network.variables, object)
        self._values = np.array(list(chain.from_iterable(network.domains.values())), object)

    def narrowed(self, domains: Domains) -> dict[str, list[Value]]:
        """The domains that differ from the model's."""
        index, mask = self._index, domains.mask
        sizes = index.sizes(mask)
        differs = sizes < np.diff(index.first)
        values = self._values[mask & differs[index.owner]].tolist()
        stops = np.cumsum(sizes[differs]).tolist()
        names = self._names[differs].tolist()
        return {name: values[start:stop] for name, start, stop in zip(names, [0, *stops], stops)}


def _flattened(root: Feature) -> Iterator[dict[str, Any]]:
    """A list, because JSON parsers limit nesting."""
    pending = [root]
    for feature in pending:
        groups = [
            {"kind": group.kind, "features": [child.name for child in group.features]}
            for group in feature.groups
        ]
        yield {"name": feature.name, "abstract": feature.abstract, "groups": groups}
        pending.extend(child for group in feature.groups for child in group.features)
