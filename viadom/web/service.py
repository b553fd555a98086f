"""The answers of the API, apart from HTTP. Any number of threads may ask at once."""

import time
from hashlib import sha256
from typing import Any

from viadom import Configurator, Network
from viadom.interactive.storage import encoded_decision
from viadom.web import schemas
from viadom.web.cache import Cache
from viadom.web.encoding import (
    DomainEncoder,
    as_json,
    encoded_decisions,
    encoded_explanation,
    encoded_model,
)
from viadom.web.refusals import Refusal

Answer = dict[str, Any]


class Service:
    def __init__(self, network: Network, cache: Cache, timeout: float, max_decisions: int) -> None:
        self._network, self._cache = network, cache
        self._timeout, self._max_decisions = timeout, max_decisions
        self._encoder = DomainEncoder(network)
        model = encoded_model(network)
        self.model = {"revision": sha256(as_json(model)).hexdigest()[:16], **model}

    def domains(self, question: schemas.Question) -> Answer:
        configurator = self._configurator(question)
        time_left, started = configurator.timeout or 0.0, time.monotonic()
        alternatives = configurator.alternatives()
        is_in_time = time.monotonic() - started < time_left
        # Kept again, because these alternatives bound those of the next click.
        self._cache.keep(configurator)
        undecided = dict(configurator.undecided)
        return {
            "revision": self.model["revision"],
            "decisions": encoded_decisions(configurator.decisions),
            "domains": self._encoder.narrowed(configurator.domains),
            "alternatives": alternatives,
            "undecided": undecided,
            "is_exact": is_in_time and not undecided,
        }

    def explanation(self, question: schemas.ExplanationQuestion) -> Answer:
        configurator = self._configurator(question)
        found = configurator.explain(question.variable, question.value, constraints=question.constraints)
        return encoded_explanation(found)

    def repairs(self, question: schemas.RepairQuestion) -> Answer:
        found = self._configurator(question).repair(question.variable, question.value, limit=question.limit)
        return {"repairs": list(map(encoded_decisions, found))}

    def completion(self, question: schemas.CompletionQuestion) -> Answer:
        return {"solution": self._configurator(question).complete(question.near)}

    def save(self, question: schemas.Question) -> Answer:
        return self._configurator(question).as_dict()

    def load(self, saved: schemas.SavedConfiguration) -> Answer:
        self._check_length(len(saved.decisions))
        usable, dropped = [], []
        for entry in saved.decisions:
            if reason := self._objection(entry):
                dropped.append({"decision": entry.model_dump(), "reason": reason})
            else:
                usable.append(entry.model_dump())
        configurator = self._cache.nearest([])
        configurator.timeout = self._timeout
        step = configurator.load({"format": saved.format, "version": saved.version, "decisions": usable})
        self._cache.keep(configurator)
        dropped += [
            {"decision": encoded_decision(each.decision), "reason": each.reason} for each in step.dropped
        ]
        return {"decisions": encoded_decisions(configurator.decisions), "dropped": dropped}

    def _configurator(self, question: schemas.Question) -> Configurator:
        """One that has taken the question's decisions. Its `timeout` is the time that is left."""
        self._check_length(len(question.decisions))
        started, decisions = time.monotonic(), [entry.decision() for entry in question.decisions]
        configurator = self._cache.nearest(decisions)
        configurator.timeout = self._timeout
        configurator.set_decisions(decisions)
        self._cache.keep(configurator)
        configurator.timeout = max(self._timeout - (time.monotonic() - started), 0.0)
        return configurator

    def _check_length(self, length: int) -> None:
        if length > self._max_decisions:
            message = f"{length:,} decisions are over the limit of {self._max_decisions:,}."
            raise Refusal(413, "too-large", message)

    def _objection(self, entry: schemas.SavedChoice) -> str | None:
        """The library would look for a like name for each unknown one, which no time limit covers."""
        if isinstance(entry, schemas.PostedConstraint):
            return schemas.NO_POSTING
        if entry.variable not in self._network:
            return f"The model has no variable {entry.variable!r}."
        values = entry.decision().values
        if self._network.index.offsets(entry.variable).keys().isdisjoint(values):
            return f"The model has no value {values[0]!r} for {entry.variable!r}."
        return None
