"""Every failure leaves in one form: a status, a word for programs and a sentence for people."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from viadom import InputError, Undecided, UnknownNameError, VerificationError
from viadom.web.questions import FILE_KINDS

#: A message may quote the request, but not all of a long one.
_LONGEST_MESSAGE = 1000


class Refusal(Exception):
    def __init__(self, status: int, error: str, message: str, **details: object) -> None:
        super().__init__(message)
        shown = message if len(message) <= _LONGEST_MESSAGE else message[:_LONGEST_MESSAGE] + "..."
        self.status, self.body = status, {"error": error, "message": shown, **details}
        self.headers = {"Retry-After": "1"} if error == "busy" else {}

    def response(self) -> Response:
        # Written as ASCII, because what is quoted may be half of a surrogate pair.
        return Response(json.dumps(self.body), self.status, self.headers, "application/json")


def install(app: FastAPI) -> None:
    async def refuse(request: Request, error: Exception) -> Response:
        return _as_refusal(error).response()

    ours = Refusal, Undecided, InputError, VerificationError
    for kind in (*ours, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, refuse)


def _as_refusal(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case Undecided():
            return Refusal(504, "time-limit", "The service's time limit came before an answer.")
        case VerificationError():
            logging.getLogger("viadom").error("A check failed: %s", error)
            return Refusal(500, "check-failed", str(error))
        case UnknownNameError():
            return Refusal(422, "unknown-name", str(error))
        case RequestValidationError():
            return _for_problem(error.errors()[0])
        case HTTPException(status_code=400):
            return Refusal(400, "not-json", f"The body cannot be read as JSON: {error.__cause__}.")
        case HTTPException(status_code=status):
            phrase = HTTPStatus(status).phrase
            message = f"{phrase}. The API is described at openapi.json."
            refusal = Refusal(status, phrase.lower().replace(" ", "-"), message)
            refusal.headers.update(error.headers or {})
            return refusal
    return Refusal(422, "invalid", str(error))


def _for_problem(problem: Mapping[str, Any]) -> Refusal:
    """From one of Pydantic's findings."""
    path = [part for part in problem["loc"][1:] if part not in FILE_KINDS]
    if problem["type"] == "json_invalid":
        cause = problem["ctx"]["error"]
        return Refusal(400, "not-json", f"The body is not JSON, at character {path[0]}: {cause}.")
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
        return Refusal(422, "invalid", f"{place}: {cause}" if place else cause)
    return Refusal(422, "invalid", f"{place or 'The body'}: {problem['msg']}.")
