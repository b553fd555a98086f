"""The answers about whole products: completions, what a click does to their total, and quotes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from viadom import Configurator, Decision, Explanation, ImpossibleDecision, Money, Network, Undecided, Value
from viadom.errors import shortened
from viadom.formats.orders.book import listed
from viadom.interactive.filling import completed, defaults_of
from viadom.models.money import as_money
from viadom.models.network import prices_of
from viadom.runtime.deadline import Deadline
from viadom.web import questions, reasons
from viadom.web.encoding import as_text, encoded_parts_list, encoded_product
from viadom.web.refusals import Refusal
from viadom.web.service import Answer, Service

#: Each value costs a completion, so a variable with more has totals only if it is named.
_MOST_VALUES = 100


def completion(service: Service, question: questions.CompletionQuestion) -> Answer:
    solution = service.asked(question).complete(_wishes(service.network, question))
    return encoded_product(service.network, solution)


def cheapest(service: Service, question: questions.CompletionQuestion) -> Answer:
    solution = service.asked(question).cheapest(_wishes(service.network, question))
    return encoded_product(service.network, solution)


def totals(service: Service, question: questions.TotalsQuestion) -> Answer:
    network = service.network
    prices = prices_of(network)
    variables = service.variables(question)
    if question.variables is None:
        variables = [name for name in variables if len(network.domains[name]) <= _MOST_VALUES]
    deadline = service.deadline(question.timeout)
    configurator = service.configurator(service.decisions(question), deadline)
    product = completed(configurator, question.complete)
    clickable = {**configurator.domains, **configurator.alternatives()}
    _require_time(deadline)
    clicks = {name: clickable[name] for name in variables}
    if question.complete == "cheapest":
        found = _lowest_totals(configurator, clicks)
    else:
        found = _default_totals(configurator, clicks, product, deadline)
    values = {}
    with suppress(Undecided):
        for variable, amounts in found:
            values[variable] = [{"value": value, "price": as_text(price)} for value, price in amounts.items()]
    return {
        "price": as_text(prices.price_of(product)),
        "values": values,
        "is_complete": len(values) == len(variables),
    }


def quote(service: Service, question: questions.QuoteQuestion) -> Answer:
    """By the plain evaluator and plain addition, so it rests on no search and no cache."""
    network = service.network
    product = _whole(network, question.product)
    if broken := network.violated_by(product):
        choices = tuple(Decision.assign(name, product[name]) for name in broken[0].scope)
        error = ImpossibleDecision(None, Explanation(choices, is_minimal=False))
        message = f"The model does not allow this product. It breaks: {broken[0]}"
        raise reasons.refusal(service, error, reasons.messages_of(service, broken[:1]), message)
    answer: Answer = {"product": product, "parts_list": [], "price": None, "currency": ""}
    if network.prices is not None or question.price is not None:
        prices = prices_of(network)
        price = prices.price_of(product)
        if question.price is not None:
            _check_price(service, as_money(question.price), price)
        answer["parts_list"] = encoded_parts_list(network, product)
        answer["price"] = as_text(price)
        answer["currency"] = prices.currency
    return {**answer, "revision": service.revision}


def _wishes(network: Network, question: questions.CompletionQuestion) -> dict[str, Value]:
    defaults = defaults_of(network) if question.defaults else {}
    return question.near | {name: value for name, value in defaults.items() if name not in question.near}


def _lowest_totals(
    configurator: Configurator, clicks: Mapping[str, Sequence[Value]]
) -> Iterator[tuple[str, dict[Value, Money]]]:
    ranges = configurator.price_ranges(alternatives=True) if clicks else {}
    for variable, values in clicks.items():
        spans = {value: ranges[variable][value] for value in values if value in ranges[variable]}
        if all(span.is_exact for span in spans.values()):
            yield variable, {value: span.cheapest for value, span in spans.items()}


def _default_totals(
    configurator: Configurator,
    clicks: Mapping[str, Sequence[Value]],
    product: Mapping[str, Value],
    deadline: Deadline,
) -> Iterator[tuple[str, dict[Value, Money]]]:
    """Raises `Undecided` when time runs out."""
    prices = prices_of(configurator.network)
    for variable, values in clicks.items():
        amounts = {}
        for value in values:
            # A completion is the first product in a fixed order, so to choose one of its own values leaves it as it is.
            after = product if product[variable] == value else _after_click(configurator, variable, value)
            _require_time(deadline)
            if after is not None:
                amounts[value] = prices.price_of(after)
        yield variable, amounts


def _after_click(configurator: Configurator, variable: str, value: Value) -> dict[str, Value] | None:
    """None for a dead end, which a level below GIC may offer."""
    clicked = configurator.copy()
    with suppress(ImpossibleDecision):
        clicked.assign(variable, value)
        return completed(clicked, "defaults")
    return None


def _require_time(deadline: Deadline) -> None:
    """A completion that the time limit cut short is a product, but perhaps not the one that a click gives."""
    if deadline.expired:
        raise Undecided


def _whole(network: Network, given: Mapping[str, Value]) -> dict[str, Value]:
    for variable, value in given.items():
        network.index.of(variable, value)
    if missing := [name for name in network.variables if name not in given]:
        names = listed([shortened(name, 60) for name in missing], 8)
        message = f"The product has no value for {names}. Give one for every variable."
        raise Refusal(422, "incomplete", message, missing=missing)
    return {name: given[name] for name in network.variables}


def _check_price(service: Service, stated: Money, price: Money) -> None:
    if stated != price:
        words = service.wording.wrong_price(stated, price)
        raise Refusal(409, "wrong-price", words, words=words, price=as_text(price))
