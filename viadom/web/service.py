"""The answers of the API, apart from HTTP. Any number of threads may ask at once."""

from collections.abc import Sequence
from hashlib import sha256
from typing import Any

from viadom import Configurator, Decision, Money, Network
from viadom.models.network import prices_of
from viadom.runtime.deadline import Deadline
from viadom.web import questions
from viadom.web.assets import Asset
from viadom.web.cache import Cache
from viadom.web.encoding import (
    DomainEncoder,
    as_json,
    encoded_decisions,
    encoded_dropped,
    encoded_explanation,
    encoded_model,
    encoded_product,
)
from viadom.web.pictures import Pictures
from viadom.web.refusals import Refusal

Answer = dict[str, Any]


class Service:
    def __init__(
        self, network: Network, cache: Cache, timeout: float, max_decisions: int, budget: Money | None
    ) -> None:
        self.network, self.pictures, self._cache = network, Pictures(network.options), cache
        self._timeout, self._max_decisions = timeout, max_decisions
        self._usual_budget = [] if budget is None else [Decision.budget(budget)]
        self._encoder = DomainEncoder(network)
        model = encoded_model(network, self.pictures.names, budget)
        self._revision = sha256(as_json(model)).hexdigest()[:16]
        self.description = Asset(as_json({"revision": self._revision, **model}), "application/json")

    def domains(self, question: questions.Question) -> Answer:
        deadline = self.deadline()
        configurator = self.configurator(self.decisions(question), deadline)
        alternatives = configurator.alternatives()
        is_in_time = not deadline.expired
        # Kept again, because these alternatives bound those of the next click.
        self._cache.keep(configurator)
        undecided = dict(configurator.undecided)
        return {
            "revision": self._revision,
            "decisions": encoded_decisions(configurator.decisions),
            "domains": self._encoder.narrowed(configurator.domains),
            "alternatives": alternatives,
            "undecided": undecided,
            "is_exact": is_in_time and not undecided,
        }

    def explanation(self, question: questions.ExplanationQuestion) -> Answer:
        found = self.asked(question).explain(
            question.variable, question.value, constraints=question.constraints
        )
        return encoded_explanation(found)

    def repairs(self, question: questions.RepairQuestion) -> Answer:
        found = self.asked(question).repair(question.variable, question.value, limit=question.limit)
        return {"repairs": list(map(encoded_decisions, found))}

    def force(self, question: questions.ForceQuestion) -> Answer:
        configurator, wanted = self.asked(question), question.decision
        if isinstance(wanted, questions.Budget):
            step = configurator.set_budget(wanted.amount, force=True)
        else:
            step = configurator.assign(wanted.variable, wanted.value, force=True)
        if self._usual_budget and configurator.budget is None:
            # With none, the next request would have the usual one again.
            configurator.set_budget(prices_of(self.network).price_of(configurator.cheapest()))
        self._cache.keep(configurator)
        return {
            "decisions": encoded_decisions(configurator.decisions),
            "dropped": encoded_dropped(step.dropped),
        }

    def completion(self, question: questions.CompletionQuestion) -> Answer:
        return encoded_product(self.network, self.asked(question).complete(question.near))

    def save(self, question: questions.Question) -> Answer:
        return self.asked(question).as_dict()

    def load(self, saved: questions.SavedConfiguration) -> Answer:
        self._check_length(len(saved.decisions))
        usable, dropped = [], []
        for entry in saved.decisions:
            if reason := self._objection(entry):
                dropped.append({"decision": entry.model_dump(), "reason": reason})
            else:
                usable.append(entry.model_dump())
        configurator = self._cache.nearest([], self.deadline())
        step = configurator.load({"format": saved.format, "version": 2, "decisions": usable})
        if self._usual_budget and configurator.budget is None:
            # The file has none, or its own no longer holds. The next request will have the usual one.
            dropped += encoded_dropped(step.dropped)
            held = encoded_decisions([*self._usual_budget, *configurator.decisions])
            step = configurator.load({"format": saved.format, "version": 2, "decisions": held})
        self._cache.keep(configurator)
        dropped += encoded_dropped(step.dropped)
        return {"decisions": encoded_decisions(configurator.decisions), "dropped": dropped}

    def has_budget(self, entries: Sequence[questions.SavedDecision]) -> bool:
        return bool(self._usual_budget) or any(entry.kind == "budget" for entry in entries)

    def decisions(self, question: questions.Question) -> list[Decision]:
        """The question's own, after the usual budget if they hold none."""
        self._check_length(len(question.decisions))
        decisions = [entry.decision() for entry in question.decisions]
        return (
            decisions if any(each.kind == "budget" for each in decisions) else self._usual_budget + decisions
        )

    def deadline(self, seconds: float | None = None) -> Deadline:
        """For all the work of one request, which may ask for fewer `seconds` than the service allows."""
        return Deadline(self._timeout if seconds is None else min(self._timeout, seconds))

    def configurator(self, decisions: Sequence[Decision], deadline: Deadline) -> Configurator:
        """One that has taken the `decisions`, and works until the `deadline`."""
        configurator = self._cache.nearest(decisions, deadline)
        configurator.set_decisions(decisions)
        self._cache.keep(configurator)
        return configurator

    def asked(self, question: questions.Question, seconds: float | None = None) -> Configurator:
        """One that has taken the question's decisions."""
        return self.configurator(self.decisions(question), self.deadline(seconds))

    def _check_length(self, length: int) -> None:
        if length > self._max_decisions:
            message = f"{length:,} decisions are over the limit of {self._max_decisions:,}."
            raise Refusal(413, "too-large", message)

    def _objection(self, entry: questions.SavedDecision) -> str | None:
        """The library would look for a like name for each unknown one, which no time limit covers."""
        if isinstance(entry, questions.PostedConstraint):
            return questions.NO_POSTING
        if isinstance(entry, questions.Budget):
            return None if self.network.prices else "The model has no prices."
        if entry.variable not in self.network:
            return f"The model has no variable {entry.variable!r}."
        values = entry.decision().values
        if self.network.index.offsets(entry.variable).keys().isdisjoint(values):
            return f"The model has no value {values[0]!r} for {entry.variable!r}."
        return None
