"""The addresses of the API. A route's docstring is its description in `/openapi.json`."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import APIRouter, Request, Response

from viadom.web import answers, figures, questions
from viadom.web.editions import Editions
from viadom.web.encoding import as_json
from viadom.web.service import Answer, Service
from viadom.web.workers import Lanes, Workers

Body = TypeVar("Body", bound=questions.Question | questions.SavedConfiguration)

_REFUSALS: dict[int | str, dict[str, Any]] = {
    409: {"model": answers.Conflict, "description": "The decisions conflict."},
    "4XX": {"model": answers.Problem, "description": "The request is malformed, unknown or over a limit."},
    500: {"model": answers.Problem, "description": "An answer failed its check."},
    503: {"model": answers.Problem, "description": "Too many requests are waiting."},
    504: {"model": answers.Problem, "description": "The time limit came before an answer."},
}


def api_routes(editions: Editions, lanes: Lanes) -> APIRouter:
    router = APIRouter(prefix="/api/v1", responses=_REFUSALS, generate_unique_id_function=lambda r: r.name)

    async def answer(
        method: Callable[[Service, Body], Answer], body: Body, lane: Workers | None = None
    ) -> Response:
        """A finished `Response` spares FastAPI from checking thousands of domains against the schema."""
        service = editions.service
        workers = lane or (lanes.budgeted if service.has_budget(body.decisions) else lanes.plain)
        return Response(
            await workers.run(lambda: as_json(method(service, body))), media_type="application/json"
        )

    @router.get("/model", response_model=answers.Model)
    async def model(request: Request) -> Response:
        """The variables with their declared values, the feature tree, and a catalogue's labels and pictures."""
        return await editions.service.description.respond(request)

    @router.get("/pictures/{name}", response_class=Response, responses={200: {"content": {"image/*": {}}}})
    async def pictures(name: str) -> Response:
        """A picture that the model names."""
        return editions.service.pictures.response(name)

    @router.get("/status", response_model=answers.Status)
    async def status() -> Response:
        """Whether the model's files are watched, and what came of the last save."""
        headers = {"Cache-Control": "no-store"}
        return Response(as_json(editions.status()), headers=headers, media_type="application/json")

    @router.post("/domains", response_model=answers.State)
    async def domains(question: questions.Question) -> Response:
        """What is still possible after these decisions, and the alternatives to each assignment."""
        return await answer(Service.domains, question)

    @router.post("/explanation", response_model=answers.Explanation)
    async def explanation(question: questions.ExplanationQuestion) -> Response:
        """A minimal set of the decisions that rules a value out."""
        return await answer(Service.explanation, question)

    @router.post("/repairs", response_model=answers.Repairs)
    async def repairs(question: questions.RepairQuestion) -> Response:
        """What to give up so that a value comes back. There is no repair if the model rules it out."""
        return await answer(Service.repairs, question)

    @router.post("/force", response_model=answers.Kept)
    async def force(question: questions.ForceQuestion) -> Response:
        """The decisions after one more that must hold, and the fewest that would be dropped for it."""
        is_budget = question.decision.kind == "budget"
        return await answer(Service.force, question, lanes.budgeted if is_budget else None)

    @router.post("/completion", response_model=answers.Product)
    async def completion(question: questions.CompletionQuestion) -> Response:
        """A whole solution that keeps the decisions."""
        return await answer(Service.completion, question)

    @router.post("/counts", response_model=answers.Counts)
    async def counts(question: questions.FiguresQuestion) -> Response:
        """How many products keep the decisions, in all and with each possible value."""
        return await answer(figures.counts, question, lanes.counting)

    @router.post("/samples", response_model=answers.Samples)
    async def samples(question: questions.SampleQuestion) -> Response:
        """Products that keep the decisions, drawn uniformly and independently."""
        return await answer(figures.samples, question, lanes.counting)

    @router.post("/prices", response_model=answers.Prices)
    async def prices(question: questions.PriceQuestion) -> Response:
        """The lowest and the highest price under the decisions, in all and with each possible value."""
        return await answer(figures.prices, question, lanes.pricing)

    @router.post("/cheapest", response_model=answers.Product)
    async def cheapest(question: questions.CompletionQuestion) -> Response:
        """A product of the lowest price that keeps the decisions. `near` chooses among those of that price."""
        return await answer(figures.cheapest, question, lanes.budgeted)

    @router.post("/save", response_model=questions.SavedConfiguration)
    async def save(question: questions.Question) -> Response:
        """The decisions in the library's saved form. The service stores nothing."""
        return await answer(Service.save, question)

    @router.post("/load", response_model=answers.Kept)
    async def load(saved: questions.SavedConfiguration) -> Response:
        """The saved decisions that hold in this model, and why each of the others does not."""
        return await answer(Service.load, saved)

    return router
