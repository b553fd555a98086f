"""Saved configurations: versioned JSON that holds names, so that it outlives changes to the model."""

import json
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from viadom.errors import FormatError, InputError, unknown_name
from viadom.models.decisions import Decision, budget_among
from viadom.models.documents import decoded_constraint, encoded_constraint
from viadom.models.evaluation import satisfies
from viadom.models.network import Network, prices_of
from viadom.models.values import as_name

#: Version 2 adds budgets. A configuration without one is saved as version 1, which every release can open.
FORMAT, VERSION = "viadom-configuration", 2


def as_document(network: Network, decisions: Sequence[Decision]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": 1 if budget_among(decisions) is None else 2,
        "model": network.name,
        "decisions": list(map(encoded_decision, decisions)),
    }


def read_decisions(source: str | os.PathLike[str] | Mapping[str, Any]) -> list[Decision]:
    name = "The configuration" if isinstance(source, Mapping) else os.fspath(source)
    try:
        document = source if isinstance(source, Mapping) else json.loads(Path(source).read_bytes())
    except OSError as error:
        raise FormatError(f"{name}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{name} is not JSON: {error}.") from error
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise FormatError(f'{name} is not a saved configuration: its "format" is not "{FORMAT}".')
    if document.get("version") not in range(1, VERSION + 1):
        found = document.get("version")
        raise FormatError(
            f"{name} has format version {found!r}, but this viadom reads up to {VERSION}. Upgrade viadom."
        )
    if not isinstance(document.get("decisions"), list):
        raise FormatError(f'{name} has no list of "decisions".')
    decisions = []
    for number, entry in enumerate(document["decisions"], 1):
        try:
            decisions.append(_decoded(entry))
        except (LookupError, TypeError, ValueError, RecursionError) as error:
            raise FormatError(
                f"{name}: decision {number} is malformed ({type(error).__name__}: {error})."
            ) from error
    return decisions


def adapted(decision: Decision, network: Network) -> Decision:
    """The decision as it applies to `network`, less any values that are gone. Raises if nothing of it does."""
    if decision.kind == "budget":
        prices_of(network)
        return decision
    if decision.constraint is not None:
        Network(network.domains, [decision.constraint])
        try:
            satisfies(
                {name: network.domains[name][0] for name in decision.constraint.scope}, decision.constraint
            )
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"The constraint is malformed ({type(error).__name__}: {error}).") from error
        return decision
    known = network.index.offsets(decision.variable or "")
    if all(map(known.__contains__, decision.values)):
        return decision
    values = tuple(value for value in decision.values if value in known)
    if not values:
        raise unknown_name("value", decision.values[0], known, f" for {decision.variable!r}")
    return Decision(decision.kind, decision.variable, values)


def encoded_decision(decision: Decision) -> dict[str, Any]:
    if decision.constraint is not None:
        return {"kind": "post", "name": decision.constraint.name, **encoded_constraint(decision.constraint)}
    if decision.amount is not None:
        return {"kind": "budget", "amount": f"{Decimal(decision.amount):f}"}
    values = {"value": decision.value} if decision.kind == "assign" else {"values": list(decision.values)}
    return {"kind": decision.kind, "variable": decision.variable, **values}


def _decoded(entry: Mapping[str, Any]) -> Decision:
    if entry["kind"] == "post":
        name = entry.get("name")
        return Decision.post(decoded_constraint(entry, None if name is None else str(name)))
    if entry["kind"] == "budget":
        return Decision.budget(entry["amount"])
    variable = as_name(entry["variable"])
    if entry["kind"] == "assign":
        return Decision.assign(variable, entry["value"])
    return {"exclude": Decision.exclude, "restrict": Decision.restrict}[entry["kind"]](
        variable, entry["values"]
    )
