"""Saved configurations: versioned JSON that holds names, so that it outlives changes to the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal, TypeAlias, get_args

from viadom.errors import FormatError, InputError, shortened, unknown_name
from viadom.formats.orders.book import Blank, Order, OrderBook
from viadom.formats.orders.spelling import respelt
from viadom.formats.orders.vocabulary import Vocabulary, asks_something
from viadom.models.decisions import Decision, budget_among, without_replaced
from viadom.models.documents import decoded_constraint, encoded_constraint
from viadom.models.evaluation import satisfies
from viadom.models.money import Money, as_money
from viadom.models.network import Network, prices_of
from viadom.models.values import Value, as_name

FORMAT = "viadom-configuration"
#: Version 2 adds budgets, and version 3 completions. A file has the lowest version that holds it, so that an older
#: viadom opens what it can, and refuses what it would misread.
VERSION = 3

#: How what is open gets filled in.
Way: TypeAlias = Literal["defaults", "cheapest"]


@dataclass(frozen=True)
class Record:
    """What the service saves besides the decisions."""

    #: That of the model.
    revision: str = ""
    #: That of the whole product or, if some of it is open, the lowest.
    price: Money | None = None
    currency: str = ""
    complete: Way | None = None
    #: The values that the completion gave. A very large model goes without.
    filled: Mapping[str, Value] = field(default_factory=dict)

    @property
    def assignments(self) -> list[Decision]:
        return [Decision.assign(variable, value) for variable, value in self.filled.items()]


def as_document(
    network: Network, decisions: Sequence[Decision], record: Record | None = None
) -> dict[str, Any]:
    record = record or Record()
    version = 1 if budget_among(decisions) is None else 2
    document: dict[str, Any] = {"format": FORMAT, "version": version, "model": network.name}
    if record.revision:
        document["revision"] = record.revision
    if record.price is not None:
        document |= {"price": f"{Decimal(record.price):f}", "currency": record.currency}
    document["decisions"] = list(map(encoded_decision, decisions))
    if record.complete is not None:
        document |= {"version": 3, "complete": record.complete, "filled": dict(record.filled)}
    return document


@dataclass(frozen=True)
class SavedConfiguration:
    name: str
    decisions: Sequence[Decision]
    record: Record

    def decisions_for(self, network: Network) -> tuple[Sequence[Decision], Sequence[Decision]]:
        """Those that were taken, and an assignment for each value that was filled in."""
        spelt = respelt([*self.decisions, *self.record.assignments], network)
        taken = without_replaced(spelt[: len(self.decisions)])
        chosen = {each.variable for each in taken if each.kind == "assign"}
        return taken, [each for each in spelt[len(self.decisions) :] if each.variable not in chosen]

    def read(self, vocabulary: Vocabulary, blank: Blank) -> OrderBook:
        """What it neither decides nor fills in is open, whatever `blank` says."""
        network = vocabulary.network
        order = Order(None, {}, {}, self.name)
        ignored: dict[str, None] = {}
        unmatched: dict[str, Value] = {}
        others = []
        taken, filled = self.decisions_for(network)
        for decision in [*taken, *filled]:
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
        derived = frozenset(order.values).intersection(each.variable for each in filled)
        order = order._replace(decisions=tuple(others), unmatched=unmatched, derived=derived)
        return OrderBook([order], list(ignored), [], [])

    def _adapted(self, decision: Decision, network: Network) -> Decision:
        try:
            return adapted(decision, network)
        except InputError as error:
            raise FormatError(
                f"{self.name}: the condition {decision} does not fit the model. {error}"
            ) from None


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


def read_record(document: Mapping[str, Any], name: str = "The configuration") -> Record:
    """Before version 3, readers passed over any further key. So there, one that is malformed is someone else's."""
    is_completed = document["version"] >= 3
    try:
        price = None if document.get("price") is None else as_money(document["price"])
    except InputError as error:
        if is_completed:
            raise FormatError(f'{name}: "price" is malformed. {error}') from None
        price = None
    record = Record(str(document.get("revision") or ""), price, str(document.get("currency") or ""))
    complete = document.get("complete")
    if not is_completed or complete is None:
        return record
    if complete not in get_args(Way):
        found = shortened(repr(complete), 60)
        raise FormatError(f'{name}: "complete" is {found}. Write "defaults" or "cheapest".')
    filled = document.get("filled", {})
    if not isinstance(filled, Mapping) or not all(map(_is_filling, filled.items())):
        raise FormatError(f'{name}: "filled" is malformed. Give each variable in it one value.')
    return replace(record, complete=complete, filled=filled)


def _is_filling(entry: tuple[object, object]) -> bool:
    variable, value = entry
    return isinstance(variable, str) and type(value) in (int, str)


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
