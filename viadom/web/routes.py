"""The addresses of the API. A route's docstring is its description in `/openapi.json`."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response

from viadom import ImpossibleDecision
from viadom.web import answers, figures, products, questions, reasons, saving
from viadom.web.editions import Editions
from viadom.web.encoding import as_json
from viadom.web.service import Answer, Service
from viadom.web.workers import Lanes, Workers

Body = TypeVar("Body")
Question = TypeVar("Question", bound=questions.Question)
Revision = Annotated[str | None, Query(description=questions.REVISION)]

_REFUSALS: dict[int | str, dict[str, Any]] = {
    409: {
        "model": answers.Conflict | answers.ModelChanged | answers.WrongPrice,
        "description": "The decisions conflict, the model has changed, or the price is another.",
    },
    "4XX": {"model": answers.Problem, "description": "The request is malformed, unknown or over a limit."},
    500: {"model": answers.Problem, "description": "An answer failed its check."},
    503: {
        "model": answers.Problem,
        "description": "Too many requests are waiting, or there is no model yet.",
    },
    504: {"model": answers.Problem, "description": "The time limit came before an answer."},
}


def api_routes(editions: Editions, lanes: Lanes) -> APIRouter:
    router = APIRouter(prefix="/api/v1", responses=_REFUSALS, generate_unique_id_function=lambda r: r.name)

    async def served(revision: Revision = None) -> Service:
        """The one model that a request sees."""
        service = editions.service
        service.check_revision(revision)
        return service

    Served = Annotated[Service, Depends(served)]

    async def answer(
        service: Service,
        method: Callable[[Service, Question], Answer],
        question: Question,
        plain: Workers = lanes.plain,
        budgeted: Workers = lanes.budgeted,
    ) -> Response:
        service.check_revision(question.revision)
        return await _work(
            budgeted if service.has_budget(question.decisions) else plain, service, method, question
        )

    @router.get("/model", response_model=answers.Model)
    async def model(request: Request, service: Served, runs: bool = False) -> Response:
        """The variables with their declared values, the feature tree, and a catalogue's labels and pictures."""
        description = service.description_in_runs if runs else service.description
        return await description.respond(request)

    @router.get("/pictures/{name}", response_class=Response, responses={200: {"content": {"image/*": {}}}})
    async def pictures(service: Served, name: str) -> Response:
        """A picture that the model names."""
        return service.pictures.response(name)

    @router.get("/status", response_model=answers.Status)
    async def status(revision: Revision = None) -> Response:
        """Whether the model's files are watched, and what came of the last save."""
        if revision is not None:
            editions.service.check_revision(revision)
        headers = {"Cache-Control": "no-store"}
        return Response(as_json(editions.status()), headers=headers, media_type="application/json")

    @router.post("/domains", response_model=answers.State)
    async def domains(service: Served, question: questions.DomainsQuestion) -> Response:
        """What is still possible after these decisions, and the alternatives to each assignment."""
        return await answer(service, Service.domains, question)

    @router.post("/explanation", response_model=answers.Explanation)
    async def explanation(service: Served, question: questions.ExplanationQuestion) -> Response:
        """A minimal set of the decisions that rules a value out."""
        return await answer(service, reasons.explanation, question)

    @router.post("/repairs", response_model=answers.Repairs)
    async def repairs(service: Served, question: questions.RepairQuestion) -> Response:
        """What to give up so that a value comes back. There is no repair if the model rules it out."""
        return await answer(service, Service.repairs, question)

    @router.post("/force", response_model=answers.Kept)
    async def force(service: Served, question: questions.ForceQuestion) -> Response:
        """The decisions after one more that must hold, and the fewest that would be dropped for it."""
        lane = lanes.budgeted if question.decision.kind == "budget" else lanes.plain
        return await answer(service, reasons.force, question, lane)

    @router.post("/completion", response_model=answers.Product)
    async def completion(service: Served, question: questions.CompletionQuestion) -> Response:
        """A whole solution that keeps the decisions."""
        return await answer(service, products.completion, question)

    @router.post("/counts", response_model=answers.Counts)
    async def counts(service: Served, question: questions.FiguresQuestion) -> Response:
        """How many products keep the decisions, in all and with each possible value."""
        return await answer(service, figures.counts, question, lanes.counting, lanes.budgeted_counting)

    @router.post("/samples", response_model=answers.Samples)
    async def samples(service: Served, question: questions.SampleQuestion) -> Response:
        """Products that keep the decisions, drawn uniformly and independently."""
        return await answer(service, figures.samples, question, lanes.counting, lanes.budgeted_counting)

    @router.post("/prices", response_model=answers.Prices)
    async def prices(service: Served, question: questions.PriceQuestion) -> Response:
        """The lowest and the highest price under the decisions, in all and with each possible value."""
        return await answer(service, figures.prices, question, lanes.pricing, lanes.pricing)

    @router.post("/cheapest", response_model=answers.Product)
    async def cheapest(service: Served, question: questions.CompletionQuestion) -> Response:
        """A product of the lowest price that keeps the decisions. `near` chooses among those of that price."""
        return await answer(service, products.cheapest, question, lanes.budgeted)

    @router.post("/totals", response_model=answers.Totals)
    async def totals(service: Served, question: questions.TotalsQuestion) -> Response:
        """The price of the completed product, now and after a click on each possible value or alternative."""
        return await answer(service, products.totals, question, lanes.totalling, lanes.totalling)

    @router.post("/quote", response_model=answers.Quote)
    async def quote(service: Served, question: questions.QuoteQuestion) -> Response:
        """The price and the parts list of a whole product, if the model of that revision is served and allows it."""
        service.check_revision(question.revision)
        return await _work(lanes.plain, service, products.quote, question)

    @router.post("/save", response_model=questions.SavedConfiguration)
    async def save(service: Served, question: questions.SaveQuestion) -> Response:
        """The decisions in the library's saved form, with the revision and the price. The service stores nothing."""
        lane = lanes.budgeted if service.network.prices else lanes.plain
        return await answer(service, saving.save, question, lane)

    @router.post("/load", response_model=answers.Loaded)
    async def load(service: Served, file: questions.File) -> Response:
        """What holds in this model of a saved configuration or a product, and why the rest does not."""
        needs_prices = service.has_budget([])
        if isinstance(file.root, questions.SavedConfiguration):
            needs_prices = service.has_budget(file.root.decisions) or file.root.price is not None
        return await _work(lanes.budgeted if needs_prices else lanes.plain, service, saving.load, file)

    return router


async def _work(
    lane: Workers, service: Service, method: Callable[[Service, Body], Answer], body: Body
) -> Response:
    """A finished `Response` spares FastAPI from checking thousands of domains against the schema."""

    def job() -> bytes:
        try:
            return as_json(method(service, body))
        except ImpossibleDecision as error:
            raise reasons.conflict(service, error) from None

    return Response(await lane.run(job), media_type="application/json")
