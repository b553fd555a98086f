"""`Configurator.load`: from a saved configuration, or from one order of any kind, to the decisions that still hold."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from viadom.consistency.run import Run
from viadom.errors import FormatError, InputError
from viadom.formats.files.limits import Limits
from viadom.formats.files.source import Readable, Source
from viadom.formats.orders.book import Blank, Order, listed
from viadom.formats.orders.opening import open_document, open_orders, parts_of
from viadom.formats.orders.reading import read_orders
from viadom.formats.orders.saved import Record, SavedConfiguration, adapted
from viadom.interactive.steps import Dropped, take
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace
from viadom.models.decisions import Decision
from viadom.models.index import Domains
from viadom.models.money import spoken
from viadom.models.network import Network
from viadom.models.strays import warn_the_caller
from viadom.models.values import as_value


class Choices(NamedTuple):
    chosen: Sequence[Decision]
    #: Assignments that a tool worked out, or that the file's silence stands for.
    derived: Sequence[Decision] = ()
    #: Those on names that the model does not have.
    unmatched: tuple[Dropped, ...] = ()
    record: Record = Record()


def read_choices(
    source: Readable | Mapping[str, Any], network: Network, blank: Blank, limits: Limits, encoding: str | None
) -> Choices:
    if isinstance(source, Mapping):
        files = open_document(source, Source("The configuration", limits))
    else:
        files = open_orders(source, limits=limits, encoding=encoding, known_columns=network.variables)
    match parts_of(files):
        case [SavedConfiguration() as saved]:
            taken, filled = saved.decisions_for(network)
            return Choices(taken, filled, record=saved.record)
    book = read_orders(files, network, limits, encoding, blank=blank, warn=False)
    if len(book.orders) != 1:
        places = listed([order.place for order in book.orders], 2)
        raise FormatError(
            f"{files.name} holds {len(book.orders):,} orders{f' ({places})' if places else ''}, "
            "and a configurator takes one. Give a file with just that one."
        )
    for note in book.notes:
        logging.getLogger("viadom").info(note)
    return _choices_of(book.orders[0])


def retaken(
    choices: Choices, network: Network, workspace: Workspace, start: Trace, run: Run
) -> tuple[Trace, tuple[Dropped, ...]]:
    """What is derived comes last, so it gives way first. Where it follows from the rest, it is no decision."""
    trace, dropped = _taken(choices.chosen, network, workspace, start, run)
    dropped = choices.unmatched + dropped
    if not choices.derived:
        return trace, dropped
    trace, more = with_derived(choices.derived, workspace, trace, run)
    return trace, dropped + more


def with_derived(
    derived: Sequence[Decision], workspace: Workspace, trace: Trace, run: Run
) -> tuple[Trace, tuple[Dropped, ...]]:
    network = workspace.network
    needed = [
        each
        for each in derived
        if each.variable not in network
        or network.index.values(each.variable or "", trace.domains) != each.values
    ]
    return _taken(needed, network, workspace, trace, run)


def warn_of_moved_price(record: Record, network: Network, domains: Domains) -> None:
    """Only for a whole product, whose price takes no search."""
    if record.price is None or network.prices is None or domains.size > len(network.variables):
        return
    price = network.prices.price_of({variable: values[0] for variable, values in domains.items()})
    if price != record.price:
        warn_the_caller(
            f"the price was {spoken(record.price)} when this was saved, and is now {spoken(price)}."
        )


def _choices_of(order: Order) -> Choices:
    cells = order.unknown | order.values
    decisions = [Decision.assign(name, as_value(cell)) for name, cell in cells.items()]
    derived = order.derived.intersection(order.values)
    return Choices(
        [each for each in decisions if each.variable not in derived],
        [each for each in decisions if each.variable in derived],
        tuple(
            Dropped(Decision.assign(name, cell), f"Unknown variable {name!r}.")
            for name, cell in order.unmatched.items()
        ),
    )


def _taken(
    decisions: Sequence[Decision], network: Network, workspace: Workspace, start: Trace, run: Run
) -> tuple[Trace, tuple[Dropped, ...]]:
    refused: dict[Decision, str] = {}
    # Each decision as it applies to this model, with the one that was saved.
    saved: dict[Decision, Decision] = {}
    for decision in decisions:
        try:
            saved.setdefault(adapted(decision, network), decision)
        except InputError as error:
            refused[decision] = str(error)
    impossible: dict[Decision, str] = {}
    trace = take(workspace, start, list(saved), run, impossible)
    refused |= {saved[decision]: reason for decision, reason in impossible.items()}
    return trace, tuple(
        Dropped(each, refused[each]) for each in (decisions if refused else ()) if each in refused
    )
