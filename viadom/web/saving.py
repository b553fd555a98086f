"""Saved files, links and downloaded products: what the service writes, and how they open in today's model."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from viadom import (
    Configurator,
    Decision,
    Dropped,
    FormatError,
    ImpossibleDecision,
    Money,
    Network,
    Undecided,
    Value,
)
from viadom.formats.files.limits import DEFAULT_LIMITS
from viadom.formats.orders.saved import FORMAT, Record, Way, as_document
from viadom.formats.orders.spelling import respelt
from viadom.interactive.filling import completed
from viadom.interactive.loading import read_choices
from viadom.web import questions, reasons, wording
from viadom.web.encoding import as_text, encoded_decisions
from viadom.web.service import Answer, Service

#: In seconds. A file is saved and opened without the lowest price if that takes longer.
_PATIENCE = 2.0
#: With more values than this, a file could grow past what a request may hold. It then says only how to fill them in.
_MOST_FILLED = 2000

_Entry = Decision | questions.PostedConstraint


def save(service: Service, question: questions.SaveQuestion) -> Answer:
    network = service.network
    configurator = service.asked(question)
    product = None if question.complete is None else completed(configurator, question.complete)
    record = Record(
        revision=service.revision,
        price=_price(service, configurator, product),
        currency=network.prices.currency if network.prices else "",
        complete=question.complete,
        filled=_filled_in(configurator, product or {}),
    )
    return as_document(network, configurator.decisions, record)


def load(service: Service, file: questions.File) -> Answer:
    if isinstance(file.root, questions.SavedConfiguration):
        return _load_saved(service, file.root)
    return _load_product(service, file.root)


def _load_saved(service: Service, saved: questions.SavedConfiguration) -> Answer:
    service.check_length(len(saved.decisions))
    entries = [
        each if isinstance(each, questions.PostedConstraint) else each.decision() for each in saved.decisions
    ]
    return _Opening(service).answer(entries, saved.record())


def _load_product(service: Service, document: Mapping[str, object]) -> Answer:
    try:
        choices = read_choices(document, service.network, None, DEFAULT_LIMITS, None)
    except FormatError as error:
        raise FormatError(f"This is not a saved configuration, or a product of this model. {error}") from None
    decisions = [*choices.chosen, *(each.decision for each in choices.unmatched)]
    if not decisions:
        raise FormatError("This is not a saved configuration, or a product: it gives no variable a value.")
    if len(decisions) <= service.max_decisions:
        return _Opening(service).answer(decisions, Record())
    # As decisions they would be too many for the next request. Most are what a completion gives anyway.
    filled = {each.variable or "": each.values[0] for each in decisions}
    return _Opening(service).answer([], Record(complete="defaults", filled=filled))


class _Opening:
    """The work on one file."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._deadline = service.deadline()
        self._configurator = service.configurator([], self._deadline)
        #: The answer's entries for what the model no longer has.
        self._gone: list[Answer] = []
        self._impossible: list[Dropped] = []

    def answer(self, entries: Sequence[_Entry], record: Record) -> Answer:
        service = self._service
        configurator = self._configurator
        decisions = [each for each in entries if isinstance(each, Decision)]
        spelt = iter(respelt([*decisions, *record.assignments], service.network))
        taken = [next(spelt) if isinstance(each, Decision) else each for each in entries]
        chosen = {each.variable for each in taken if isinstance(each, Decision) and each.kind == "assign"}
        filled = [each for each in spelt if each.variable not in chosen]
        self._take(self._known(taken))
        if service.usual_budget and configurator.budget is None:
            # The file has none, or its own no longer holds. The next request will have the usual one.
            self._take([*service.usual_budget, *configurator.decisions])
        product = None
        if record.complete is not None:
            product = self._as_filled_in(record.complete, self._known(filled))
        service.keep(configurator)
        return {
            "decisions": encoded_decisions(configurator.decisions),
            "dropped": self._gone + reasons.in_words(service, configurator, self._impossible),
            "complete": record.complete,
            "price_change": self._price_change(record, product),
        }

    def _take(self, decisions: Sequence[Decision]) -> None:
        document = {"format": FORMAT, "version": 2, "decisions": encoded_decisions(decisions)}
        self._impossible += self._configurator.load(document).dropped

    def _as_filled_in(self, way: Way, filled: Sequence[Decision]) -> dict[str, Value]:
        """The saved product, as far as it holds. A value that would now be filled in otherwise becomes a decision."""
        configurator = self._configurator
        while True:
            product = completed(configurator, way)
            differing = [each for each in filled if product[each.variable or ""] != each.value]
            if not differing:
                return product
            if self._deadline.expired:
                raise Undecided
            self._service.check_length(len(configurator.decisions) + len(differing))
            self._take([*configurator.decisions, *differing])
            filled = [each for each in filled if product[each.variable or ""] == each.value]

    def _known(self, entries: Sequence[_Entry]) -> list[Decision]:
        """The library would look for a like name for each unknown one, which no time limit covers."""
        known = []
        for entry in entries:
            if isinstance(entry, questions.PostedConstraint):
                words = {"subject": entry.name or "A condition", "words": wording.NO_POSTING}
                self._gone.append({"decision": entry.model_dump(), "reason": questions.NO_POSTING, **words})
            elif reason := _objection(self._service.network, entry):
                why = wording.NO_PRICES if entry.kind == "budget" else wording.GONE
                self._gone.append(reasons.dropped_entry(self._service, entry, reason, why))
            else:
                known.append(entry)
        return known

    def _price_change(self, record: Record, product: Mapping[str, Value] | None) -> Answer | None:
        service = self._service
        prices = service.network.prices
        if record.price is None or prices is None:
            return None
        now = _price(service, self._configurator, product)
        if now is None or (now == record.price and record.currency in ("", prices.currency)):
            return None
        is_whole = product is not None or _is_settled(self._configurator)
        words = service.wording.price_change(record.price, record.currency or prices.currency, now, is_whole)
        return {"saved": as_text(record.price), "now": as_text(now), "words": words}


def _objection(network: Network, decision: Decision) -> str | None:
    if decision.variable is None:
        return None if network.prices else "The model has no prices."
    if decision.variable not in network:
        return f"The model has no variable {decision.variable!r}."
    if network.index.offsets(decision.variable).keys().isdisjoint(decision.values):
        return f"The model has no value {decision.values[0]!r} for {decision.variable!r}."
    return None


def _price(service: Service, configurator: Configurator, product: Mapping[str, Value] | None) -> Money | None:
    """That of the `product` or, without one, the lowest under the decisions."""
    prices = service.network.prices
    if prices is None:
        return None
    if product is not None:
        return prices.price_of(product)
    if _is_settled(configurator):
        return prices.price_of({variable: values[0] for variable, values in configurator.domains.items()})
    # A level below GIC may have led into a dead end, and that can be saved too.
    with suppress(Undecided, ImpossibleDecision):
        return prices.price_of(configurator.with_timeout(service.deadline(_PATIENCE)).cheapest())
    return None


def _is_settled(configurator: Configurator) -> bool:
    return configurator.domains.size == len(configurator.network.variables)


def _filled_in(configurator: Configurator, product: Mapping[str, Value]) -> dict[str, Value]:
    chosen = {each.variable for each in configurator.decisions if each.kind == "assign"}
    left_out = chosen.union(configurator.network.auxiliary)
    filled = {name: value for name, value in product.items() if name not in left_out}
    return filled if len(filled) <= _MOST_FILLED else {}
