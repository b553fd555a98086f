"""The answers that say why: explanations, conflicts, and the decisions that are dropped."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from viadom import Configurator, Decision, Dropped, ImpossibleDecision, InputError, Undecided, Value
from viadom.formats.orders.saved import encoded_decision
from viadom.models.constraints import Constraint
from viadom.models.decisions import budget_among, narrowed
from viadom.models.network import prices_of
from viadom.runtime.deadline import Deadline
from viadom.web import questions, wording
from viadom.web.encoding import encoded_decisions, encoded_explanation
from viadom.web.refusals import Refusal
from viadom.web.service import Answer, Service

#: In seconds, for all the words of one answer. After that they are less exact, and still true.
_PATIENCE = 2.0


def explanation(service: Service, question: questions.ExplanationQuestion) -> Answer:
    configurator = service.asked(question)
    found = configurator.explain(question.variable, question.value, constraints=question.constraints)
    if found.constraints is None:
        wanted = Decision.assign(question.variable, question.value)
        messages = _messages_against(service, [*found.decisions, wanted], service.deadline(_PATIENCE))
    else:
        messages = messages_of(service, found.constraints if found.is_minimal else ())
    return encoded_explanation(found, messages, service.wording.why(found, messages))


def force(service: Service, question: questions.ForceQuestion) -> Answer:
    configurator = service.asked(question)
    wanted = question.decision
    if isinstance(wanted, questions.Budget):
        step = configurator.set_budget(wanted.amount, force=True)
    else:
        step = configurator.assign(wanted.variable, wanted.value, force=True)
    if service.usual_budget and configurator.budget is None:
        # With none, the next request would have the usual one again.
        configurator.set_budget(prices_of(service.network).price_of(configurator.cheapest()))
    service.keep(configurator)
    return {
        "decisions": encoded_decisions(configurator.decisions),
        "dropped": in_words(service, configurator, step.dropped),
    }


def conflict(service: Service, error: ImpossibleDecision) -> Refusal:
    """The answer to decisions that leave no product."""
    messages = _messages_in(service, error, service.deadline(_PATIENCE))
    return refusal(service, error, messages, _with_messages(error, messages))


def refusal(service: Service, error: ImpossibleDecision, messages: Sequence[str], message: str) -> Refusal:
    found = error.explanation
    return Refusal(
        409,
        "impossible",
        message,
        words=service.wording.conflict(error.decision, found, messages),
        decision=error.decision and encoded_decision(error.decision),
        explanation=encoded_explanation(
            found, messages, service.wording.why(found, messages, error.decision)
        ),
    )


def in_words(service: Service, kept: Configurator, dropped: Iterable[Dropped]) -> list[Answer]:
    """Each dropped decision conflicts with those that are `kept`, so to take it again shows why."""
    deadline = service.deadline(_PATIENCE)
    entries = []
    for each in dropped:
        reason = each.reason
        words = wording.UNEXPLAINED
        if error := _refusal_of(each.decision, kept, deadline):
            messages = _messages_in(service, error, deadline)
            words = service.wording.why(error.explanation, messages, each.decision)
            if not error.explanation.decisions:
                reason = _with_messages(error, messages)
        entries.append(dropped_entry(service, each.decision, reason, words))
    return entries


def dropped_entry(service: Service, decision: Decision, reason: str, words: str) -> Answer:
    subject = service.wording.subject(decision)
    return {"decision": encoded_decision(decision), "reason": reason, "subject": subject, "words": words}


def messages_of(service: Service, constraints: Iterable[Constraint]) -> list[str]:
    messages = service.messages
    return list(dict.fromkeys(messages[each] for each in constraints if each in messages))


def _refusal_of(decision: Decision, kept: Configurator, deadline: Deadline) -> ImpossibleDecision | None:
    if deadline.expired:
        return None
    try:
        kept.with_timeout(deadline).decide(decision)
    except ImpossibleDecision as error:
        return error
    except (Undecided, InputError):
        pass
    return None


def _with_messages(error: ImpossibleDecision, messages: Sequence[str]) -> str:
    """For programmers. Where no other decision is to blame, the owner's messages say more than the library can."""
    if error.decision is None or error.explanation.decisions or not messages:
        return str(error)
    return f"{error.decision} is impossible: {' '.join(messages)}"


def _messages_in(service: Service, error: ImpossibleDecision, deadline: Deadline) -> list[str]:
    """Where a budget is to blame the price says enough, and to find the rules would take a compilation for each."""
    refused = [] if error.decision is None else [error.decision]
    decisions = [*error.explanation.decisions, *refused]
    return _messages_against(service, decisions, deadline) if budget_among(decisions) is None else []


def _messages_against(service: Service, decisions: Sequence[Decision], deadline: Deadline) -> list[str]:
    """Those of a minimal set of rules under which the `decisions` conflict. There are none if time runs out.

    The library explains values. So the last choice stands aside, and one value that it asks for is explained.
    """
    choices = [each for each in decisions if each.variable is not None]
    if not service.messages or not choices or deadline.expired:
        return []
    last = choices[-1]
    others = [each for each in decisions if each is not last]
    with suppress(ImpossibleDecision, Undecided, InputError):
        configurator = service.configurator(others, deadline)
        for value in _asked_for(service, last, others)[:1]:
            found = configurator.explain(last.variable or "", value, constraints=True)
            if found.is_minimal:
                return messages_of(service, found.constraints or ())
    return []


def _asked_for(service: Service, choice: Decision, others: Sequence[Decision]) -> Sequence[Value]:
    index = service.network.index
    return index.values(choice.variable or "", narrowed(index, index.mask(), [*others, choice]))
