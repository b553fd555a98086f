"""Saved configurations: versioned JSON that holds names, so that it outlives changes to the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from viadom.errors import FormatError, InputError, unknown_name
from viadom.formats.files.source import normalised
from viadom.formats.orders.book import Blank, Order, OrderBook
from viadom.formats.orders.vocabulary import Vocabulary, asks_something
from viadom.models.decisions import Decision, budget_among, without_replaced
from viadom.models.documents import decoded_constraint, encoded_constraint
from viadom.models.evaluation import satisfies
from viadom.models.network import Network, prices_of
from viadom.models.values import Value, as_name

#: Version 2 adds budgets. A configuration without one is saved as version 1, which every release can open.
FORMAT, VERSION = "viadom-configuration", 2


def as_document(network: Network, decisions: Sequence[Decision]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": 1 if budget_among(decisions) is None else 2,
        "model": network.name,
        "decisions": list(map(encoded_decision, decisions)),
    }


@dataclass(frozen=True)
class SavedConfiguration:
    name: str
    decisions: Sequence[Decision]

    def decisions_for(self, network: Network) -> Sequence[Decision]:
        return without_replaced(_respelt(decision, network) for decision in self.decisions)

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        """What it does not decide is open, whatever `blank` says. Names and values count only as they are saved."""
        network = vocabulary.network
        order = Order(None, {}, {}, self.name)
        ignored: dict[str, None] = {}
        unmatched: dict[str, Value] = {}
        others = []
        for decision in self.decisions_for(network):
            if missing := _names_missing(decision, network):
                ignored |= dict.fromkeys(missing)
                if decision.value is None or asks_something(decision.value):
                    unmatched |= dict.fromkeys(missing, str(decision.value or decision))
                continue
            vocabulary.has_matched = True
            variable = decision.variable
            if variable is not None and not any(
                each in network.index.offsets(variable) for each in decision.values
            ):
                if decision.kind != "exclude":
                    order.unknown[variable] = decision.values[0]
            elif variable is not None and decision.kind == "assign":
                order.values[variable] = decision.values[0]
            else:
                others.append(self._adapted(decision, network))
        return OrderBook(
            [order._replace(decisions=tuple(others), unmatched=unmatched)], list(ignored), [], []
        )

    def _adapted(self, decision: Decision, network: Network) -> Decision:
        try:
            return adapted(decision, network)
        except InputError as error:
            raise FormatError(
                f"{self.name}: the condition {decision} does not fit the model. {error}"
            ) from None


def _respelt(decision: Decision, network: Network) -> Decision:
    """An editor may have stored an accent or a space in another way."""
    if decision.variable is None:
        return decision
    variable = decision.variable if decision.variable in network else normalised(decision.variable)
    if variable not in network:
        return decision
    known = network.index.offsets(variable)
    values = (
        normalised(each) if isinstance(each, str) and each not in known else each for each in decision.values
    )
    return Decision(decision.kind, variable, tuple(values))


def _names_missing(decision: Decision, network: Network) -> list[str]:
    if decision.kind == "budget":
        return ["budget"] if network.prices is None else []
    scope = [decision.variable or ""] if decision.constraint is None else decision.constraint.scope
    return [name for name in scope if name not in network]


def read_decisions(
    document: object, name: str = "The configuration", place_of: Callable[[int], str] | None = None
) -> list[Decision]:
    """`place_of` gives the place in the file of a decision, by its position."""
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
            place = name if place_of is None else place_of(number - 1)
            raise FormatError(
                f"{place}: decision {number} is malformed ({type(error).__name__}: {error})."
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
