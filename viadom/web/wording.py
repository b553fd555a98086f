"""All that the service says to customers: in labels, the owner's messages and the currency."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from viadom import Decision, Explanation, Money, Network, Value
from viadom.models.features import features_in
from viadom.models.money import places_of

GONE = "It is no longer offered."
NO_PRICES = "There are no prices any more."
NO_POSTING = "A condition of your own cannot be kept here."
UNEXPLAINED = "It does not go with your other choices."
MODEL_CHANGED = "The catalogue has changed since this page was opened."

#: Of more choices or values than this, the rest are only counted.
_MOST_NAMED = 8


class Wording:
    def __init__(self, network: Network) -> None:
        self._currency = network.prices.currency if network.prices else ""
        self._titles = {option.name: option.label for option in network.options}
        self._labels: Mapping[tuple[str, Value], str] = {
            (option.name, choice.value): choice.label
            for option in network.options
            for choice in option.choices
            if choice.label
        }
        self._features = {each.name for each in features_in(network.features)} if network.features else set()

    def money(self, amount: Money, currency: str | None = None) -> str:
        """As the page writes it: €1,420 or CHF 39.50."""
        sign = self._currency if currency is None else currency
        if sign[-1:].isalpha() or sign.endswith("."):
            sign += "\N{NO-BREAK SPACE}"
        places = places_of(amount) and max(places_of(amount), 2)
        minus = "\N{MINUS SIGN}" if amount < 0 else ""
        return f"{minus}{sign}{Decimal(amount).copy_abs():,.{places}f}"

    def subject(self, decision: Decision) -> str:
        """As in "Drive: Belt"."""
        if decision.amount is not None:
            return f"Budget: {self.money(decision.amount)}"
        variable = decision.variable or ""
        labels = _abridged([self.label(variable, value) for value in decision.values])
        verdict = "not " + ", not ".join(labels) if decision.kind == "exclude" else " or ".join(labels)
        return f"{self.title(variable)}: {verdict}"

    def why(self, explanation: Explanation, messages: Sequence[str], of: Decision | None = None) -> str:
        """Why a value is ruled out, or the decision `of`."""
        is_of_budget = of is not None and of.kind == "budget"
        sentences = list(map(_as_sentence, messages))
        if is_of_budget and explanation.cheapest is not None:
            having = f" with {self._listed(explanation.decisions)}" if explanation.decisions else ""
            sentences.insert(0, f"The cheapest product{having} costs {self.money(explanation.cheapest)}.")
            return " ".join(sentences)
        if explanation.decisions:
            together = " together" if len(explanation.decisions) > 1 else ""
            sentences.insert(0, f"It does not go with {self._listed(explanation.decisions)}{together}.")
        if explanation.cheapest is not None:
            sentences.append(f"The cheapest such product costs {self.money(explanation.cheapest)}.")
        return " ".join(sentences) or "It is not available, whatever you choose."

    def conflict(self, decision: Decision | None, explanation: Explanation, messages: Sequence[str]) -> str:
        if decision is not None:
            why = self.why(explanation, messages, decision)
            if decision.amount is not None:
                return f"A budget of {self.money(decision.amount)} is not enough. {why}"
            return f"{self._named(decision)} is not possible. {why}"
        having = f" with {self._listed(explanation.decisions)}" if explanation.decisions else ""
        return " ".join([f"There is no product{having}.", *map(_as_sentence, messages)])

    def price_change(self, saved: Money, currency: str, now: Money, is_whole: bool) -> str:
        subject = "The price" if is_whole else "The lowest price"
        return (
            f"{subject} was {self.money(saved, currency)} when this was saved, and is now {self.money(now)}."
        )

    def wrong_price(self, stated: Money, price: Money) -> str:
        return f"The price is {self.money(price)}, and not {self.money(stated)}."

    def title(self, variable: str) -> str:
        return self._titles.get(variable) or variable

    def label(self, variable: str, value: Value) -> str:
        if variable in self._features and value in (0, 1):
            return "yes" if value else "no"
        return self._labels.get((variable, value), str(value))

    def _named(self, decision: Decision) -> str:
        if decision.amount is not None:
            return f"the budget of {self.money(decision.amount)}"
        return f"“{self.subject(decision)}”"

    def _listed(self, decisions: Sequence[Decision]) -> str:
        budget_last = sorted(decisions, key=lambda each: each.kind == "budget")
        *others, last = _abridged(list(map(self._named, budget_last)))
        return f"{', '.join(others)} and {last}" if others else last


def _abridged(texts: list[str]) -> list[str]:
    if len(texts) <= _MOST_NAMED + 1:
        return texts
    return [*texts[:_MOST_NAMED], f"{len(texts) - _MOST_NAMED:,} more"]


def _as_sentence(message: str) -> str:
    return f"{message}." if message[-1].isalnum() or message[-1] in ")%" else message
