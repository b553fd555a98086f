"""From the library's objects to the plain data that `answers` describes."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_json

from viadom import Decision, Domains, Explanation, Feature, Money, Network, Option, Value
from viadom.formats.orders.saved import encoded_decision
from viadom.models.prices import PricePart

_SHORTEST_RUN = 16


def as_json(answer: object) -> bytes:
    try:
        return to_json(answer)
    except PydanticSerializationError:
        # Half of a surrogate pair has no UTF-8, but the slower writer can escape it.
        return json.dumps(answer).encode()


def as_text(number: Money) -> str:
    """A count or an amount. A JSON number would be rounded by its reader, and `str` stops at 4,300 digits."""
    return f"{Decimal(number):f}"


def encoded_model(network: Network, pictures: Mapping[Path, str], budget: Money | None) -> dict[str, Any]:
    return {
        "name": network.name,
        "variables": [{"name": name, "values": values} for name, values in network.domains.items()],
        "features": list(_flattened(network.features)) if network.features else [],
        "options": [_encoded_option(option, pictures) for option in network.options],
        "has_prices": network.prices is not None,
        "currency": network.prices.currency if network.prices else "",
        "budget": None if budget is None else as_text(budget),
    }


def in_runs(values: Sequence[Value]) -> Sequence[Value | dict[str, int]]:
    """The same values in the same order, with one member for each long run of evenly spaced integers."""
    if len(values) < _SHORTEST_RUN:
        return values
    members: list[Value | dict[str, int]] = []
    start = 0
    while start < len(values):
        run = _run_at(start, values)
        if len(run) >= _SHORTEST_RUN:
            members.append({"from": run[0], "to": run[-1], "step": run.step})
            start += len(run)
        else:
            members.append(values[start])
            start += 1
    return members


def _run_at(start: int, values: Sequence[Value]) -> range:
    """The longest that rises."""
    match values[start : start + 2]:
        case [int(first), int(second)] if first < second:
            step = second - first
            stop = first
            for position in range(start, len(values)):
                if values[position] != stop:
                    break
                stop += step
            return range(first, stop, step)
    return range(0)


def encoded_product(network: Network, solution: Mapping[str, Value]) -> dict[str, Any]:
    if network.prices is None:
        return {"solution": solution}
    return {
        "solution": solution,
        "price": as_text(network.prices.price_of(solution)),
        "parts": encoded_parts(network.prices.parts_of(solution)),
        "parts_list": encoded_parts_list(network, solution),
    }


def encoded_parts(parts: Iterable[PricePart]) -> list[dict[str, Any]]:
    return [
        {"variables": part.variables, "amount": as_text(part.amount)}
        | ({"label": part.label} if part.label else {})
        for part in parts
    ]


def encoded_parts_list(network: Network, product: Mapping[str, Value]) -> list[dict[str, Any]]:
    return [
        {
            "sku": part.sku,
            "label": part.label,
            "quantity": as_text(part.quantity),
            "amount": as_text(part.amount),
            "variables": part.variables,
        }
        for part in network.parts_list(product)
    ]


def encoded_decisions(decisions: Iterable[Decision]) -> list[dict[str, Any]]:
    return list(map(encoded_decision, decisions))


def encoded_explanation(explanation: Explanation, messages: Sequence[str], words: str) -> dict[str, Any]:
    constraints = explanation.constraints
    return {
        "decisions": encoded_decisions(explanation.decisions),
        "constraints": None if constraints is None else list(map(str, constraints)),
        "is_minimal": explanation.is_minimal,
        **({} if explanation.cheapest is None else {"cheapest": as_text(explanation.cheapest)}),
        "messages": messages,
        "words": words,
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


def _encoded_option(option: Option, pictures: Mapping[Path, str]) -> dict[str, Any]:
    choices = [
        {
            "value": choice.value,
            "label": choice.label,
            "description": choice.description,
            "picture": choice.image and pictures.get(choice.image),
        }
        for choice in option.choices
        if choice.label or choice.description or choice.image
    ]
    plain = "name", "label", "description", "group", "default", "is_range"
    return {**{field: getattr(option, field) for field in plain}, "choices": choices}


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
