"""One model as it is served, and what all answers share. Any number of threads may ask at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from viadom import Configurator, Decision, Money, Network, UnknownNameError
from viadom.models.network import provenance_of
from viadom.runtime.deadline import Deadline
from viadom.web import questions, wording
from viadom.web.assets import Asset
from viadom.web.cache import Cache
from viadom.web.encoding import DomainEncoder, as_json, encoded_decisions, encoded_model, in_runs
from viadom.web.pictures import Pictures
from viadom.web.refusals import Refusal
from viadom.web.revision import revision_of

Answer = dict[str, Any]


class Service:
    def __init__(
        self,
        network: Network,
        cache: Cache,
        timeout: float,
        max_decisions: int,
        budget: Money | None,
        embed: Sequence[str],
    ) -> None:
        self.network = network
        self.pictures = Pictures(network.options)
        self.wording = wording.Wording(network)
        sources = provenance_of(network).sources
        #: The owner's words for customers, by constraint.
        self.messages = {constraint: each.message for constraint, each in sources.items() if each.message}
        self.max_decisions = max_decisions
        self.usual_budget = [] if budget is None else [Decision.budget(budget)]
        self._cache = cache
        self._timeout = timeout
        self._encoder = DomainEncoder(network)

        model = encoded_model(network, self.pictures.names, budget)
        variables = [{**each, "values": in_runs(each["values"])} for each in model["variables"]]
        short_model = {**model, "variables": variables}
        self.revision = revision_of(network, as_json(short_model))
        heading = {"revision": self.revision, "embed": embed}
        self.description = Asset(as_json(heading | model), "application/json")
        self.description_in_runs = self.description
        if any(len(each["values"]) < len(network.domains[each["name"]]) for each in variables):
            self.description_in_runs = Asset(as_json(heading | short_model), "application/json")

    def domains(self, question: questions.DomainsQuestion) -> Answer:
        deadline = self.deadline()
        configurator = self.configurator(self.decisions(question), deadline)
        alternatives = configurator.alternatives()
        is_in_time = not deadline.expired
        # Kept again, because these alternatives bound those of the next click.
        self.keep(configurator)
        undecided = dict(configurator.undecided)
        lists: dict[str, Mapping[str, Sequence[Any]]] = {
            "domains": self._encoder.narrowed(configurator.domains),
            "alternatives": alternatives,
            "undecided": undecided,
        }
        if question.runs:
            for key, domains in lists.items():
                lists[key] = {variable: in_runs(values) for variable, values in domains.items()}
        return {
            "revision": self.revision,
            "decisions": encoded_decisions(configurator.decisions),
            **lists,
            "is_exact": is_in_time and not undecided,
        }

    def repairs(self, question: questions.RepairQuestion) -> Answer:
        found = self.asked(question).repair(question.variable, question.value, limit=question.limit)
        return {"repairs": list(map(encoded_decisions, found))}

    def check_revision(self, revision: str | None) -> None:
        if revision is not None and revision != self.revision:
            message = f"The model has changed: its revision is now {self.revision}. Fetch it again."
            raise Refusal(409, "model-changed", message, words=wording.MODEL_CHANGED, revision=self.revision)

    def variables(self, question: questions.FiguresQuestion) -> list[str]:
        """Those whose values the question asks about."""
        network = self.network
        for variable in question.variables or ():
            if variable not in network:
                raise UnknownNameError.of("variable", variable, network.variables)
        return list(dict.fromkeys(network.variables if question.variables is None else question.variables))

    def has_budget(self, entries: Sequence[questions.SavedDecision]) -> bool:
        return bool(self.usual_budget) or any(entry.kind == "budget" for entry in entries)

    def decisions(self, question: questions.Question) -> list[Decision]:
        """The question's own, after the usual budget if they hold none."""
        self.check_length(len(question.decisions))
        decisions = [entry.decision() for entry in question.decisions]
        return (
            decisions if any(each.kind == "budget" for each in decisions) else self.usual_budget + decisions
        )

    def deadline(self, seconds: float | None = None) -> Deadline:
        """For all the work of one request, which may ask for fewer `seconds` than the service allows."""
        return Deadline(self._timeout if seconds is None else min(self._timeout, seconds))

    def configurator(self, decisions: Sequence[Decision], deadline: Deadline) -> Configurator:
        """One that has taken the `decisions`, and works until the `deadline`."""
        configurator = self._cache.nearest(decisions, deadline)
        configurator.set_decisions(decisions)
        self.keep(configurator)
        return configurator

    def asked(self, question: questions.Question, seconds: float | None = None) -> Configurator:
        """One that has taken the question's decisions."""
        return self.configurator(self.decisions(question), self.deadline(seconds))

    def keep(self, configurator: Configurator) -> None:
        self._cache.keep(configurator)

    def check_length(self, length: int) -> None:
        if length > self.max_decisions:
            message = f"{length:,} decisions are over the limit of {self.max_decisions:,}."
            raise Refusal(413, "too-large", message)
