"""The answers that need the compiled form: counts, samples and prices."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from viadom import PriceRange, Undecided, Value
from viadom.web import questions
from viadom.web.encoding import as_text, encoded_parts, encoded_product
from viadom.web.refusals import Refusal
from viadom.web.service import Answer, Service

Figure = TypeVar("Figure")


def counts(service: Service, question: questions.FiguresQuestion) -> Answer:
    auxiliary = set(service.network.auxiliary)
    variables = [name for name in service.variables(question) if name not in auxiliary]
    configurator = service.asked(question, question.timeout)
    with _with_its_cause():
        total = _count(configurator.count())
        return {**total, "values": _by_value(configurator.counts(), variables, _count) if variables else {}}


def samples(service: Service, question: questions.SampleQuestion) -> Answer:
    configurator = service.asked(question)
    with _with_its_cause():
        drawn = configurator.sample(question.number, seed=question.seed)
    return {"samples": [encoded_product(service.network, solution) for solution in drawn]}


def prices(service: Service, question: questions.PriceQuestion) -> Answer:
    variables = service.variables(question)
    deadline = service.deadline(question.timeout)
    configurator = service.configurator(service.decisions(question), deadline)
    parts = configurator.price_parts()
    if question.over_budget and configurator.budget is not None:
        others = [each for each in configurator.decisions if each.kind != "budget"]
        configurator = service.configurator(others, deadline)
    total = _range(configurator.price_range())
    ranges = configurator.price_ranges(alternatives=question.alternatives) if variables else {}
    return {
        **total,
        "parts": encoded_parts(parts),
        "values": _by_value(ranges, variables, _range),
    }


def _by_value(
    figures: Mapping[str, Mapping[Value, Figure]],
    variables: Iterable[str],
    encoded: Callable[[Figure], Answer],
) -> Answer:
    """Lists, because the keys of a JSON object could not tell 1 from "1"."""
    return {
        variable: [{"value": value, **encoded(figure)} for value, figure in figures[variable].items()]
        for variable in variables
    }


def _count(count: int) -> Answer:
    return {"count": as_text(count)}


def _range(span: PriceRange) -> Answer:
    return {"cheapest": as_text(span.cheapest), "dearest": as_text(span.dearest), "is_exact": span.is_exact}


@contextmanager
def _with_its_cause() -> Iterator[None]:
    """More time is not always the cure: the model may be too wide to count."""
    try:
        yield
    except Undecided as error:
        raise Refusal(504, "undecided", str(error)) from None
