"""Saved names in today's spelling. An owner may have changed a letter's case, and an editor how an accent is stored."""

from collections.abc import Collection, Sequence
from functools import cache

from viadom.formats.files.source import normalised
from viadom.models.decisions import Decision
from viadom.models.matching import caseless
from viadom.models.network import Network
from viadom.models.values import Value


def respelt(decisions: Sequence[Decision], network: Network) -> list[Decision]:
    """A name stays as it is if it could be several of the model's, or if the decisions also use the other spelling."""
    variables = _Spellings(network.domains)
    values_of = cache(lambda variable: _Spellings(network.index.offsets(variable)))
    used = {decision.variable for decision in decisions}

    def respell(decision: Decision) -> Decision:
        if decision.variable is None:
            return decision
        variable = str(variables.of(decision.variable))
        is_another = variable in used and variable not in (decision.variable, normalised(decision.variable))
        if variable not in network or is_another:
            return decision
        values = dict.fromkeys(map(values_of(variable).of, decision.values))
        return Decision(decision.kind, variable, tuple(values))

    return list(map(respell, decisions))


class _Spellings:
    def __init__(self, known: Collection[Value]) -> None:
        self._known = known
        self._by_key: dict[str, list[str]] | None = None

    def of(self, saved: Value) -> Value:
        if not isinstance(saved, str) or saved in self._known:
            return saved
        text = normalised(saved)
        if text in self._known:
            return text
        alike = self._index().get(caseless(text), [])
        return alike[0] if len(alike) == 1 else text

    def _index(self) -> dict[str, list[str]]:
        """It is made at first use, since most names are exact."""
        if self._by_key is None:
            self._by_key = {}
            for name in self._known:
                if isinstance(name, str):
                    self._by_key.setdefault(caseless(name), []).append(name)
        return self._by_key
