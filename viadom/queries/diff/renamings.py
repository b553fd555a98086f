"""Which of the names that went are likely to be names that came. Nothing here is followed unless it is confirmed."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from os.path import commonprefix
from typing import Generic, TypeAlias, TypeVar

from viadom.errors import InputError, shortened
from viadom.models.constraints import Clause, Constraint
from viadom.models.matching import ValueMatcher, folded
from viadom.models.network import Network
from viadom.models.values import Value, as_value
from viadom.queries.diff.bills import own_prices
from viadom.queries.diff.change import Renaming
from viadom.queries.diff.pairing import Side
from viadom.queries.diff.watching import watched_constraints
from viadom.runtime.deadline import Deadline

#: Renamings, or {"colour": "color", ("color", "red"): "crimson"}.
Renamings: TypeAlias = Iterable[Renaming] | Mapping[str | tuple[str, Value], Value]
_Name = TypeVar("_Name", bound=Value)

#: Two names are spelt alike if they share this part of their pairs of letters.
_LIKENESS = 0.6
#: With more pairs of names than this, spellings are not compared.
_MOST_PAIRS = 250_000


def as_renamings(given: Renamings) -> list[Renaming]:
    if isinstance(given, Mapping):
        return [_renaming(key, new) for key, new in given.items()]
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(each, Renaming) for each in listed):
        raise InputError(
            f"{shortened(repr(given), 60)} holds no renamings. "
            'Write {"colour": "color"} for a variable, and {("color", "red"): "crimson"} for a value.'
        )
    return listed


def _renaming(key: str | tuple[str, Value], new: Value) -> Renaming:
    if isinstance(key, tuple) and len(key) == 2:
        return Renaming(as_value(key[1]), as_value(new), key[0])
    return Renaming(as_value(key), as_value(new))


class _Matching(Generic[_Name]):
    """Pairs names off by one kind of evidence after another, and only where neither has a rival."""

    def __init__(self, went: Sequence[_Name], came: Sequence[_Name]) -> None:
        self.went = dict.fromkeys(went)
        self.came = dict.fromkeys(came)
        self.found: list[tuple[_Name, _Name, str]] = []

    def by(
        self, evidence: str, old_key: Callable[[_Name], Hashable], new_key: Callable[[_Name], Hashable]
    ) -> None:
        """A key that is empty or `None` is no evidence."""
        if not self.went or not self.came:
            return
        came = _unique(self.came, new_key)
        for key, name in _unique(self.went, old_key).items():
            if key and key in came:
                self._pair(name, came[key], evidence)

    def by_spelling(self, prefix: str = "", fits: Callable[[_Name, _Name], bool] | None = None) -> None:
        if len(self.went) * len(self.came) > _MOST_PAIRS:
            return
        letters = {name: _pairs_of_letters(name, prefix) for name in [*self.went, *self.came]}
        scores = {(was, now): _likeness(letters[was], letters[now]) for was in self.went for now in self.came}
        close = {pair: score for pair, score in scores.items() if score >= _LIKENESS}
        for was, now in sorted(close, key=close.__getitem__, reverse=True):
            if was in self.went and now in self.came and (fits is None or fits(was, now)):
                self._pair(was, now, "a similar name")

    def _pair(self, was: _Name, now: _Name, evidence: str) -> None:
        del self.went[was]
        del self.came[now]
        self.found.append((was, now, evidence))


def _unique(names: Iterable[_Name], key: Callable[[_Name], Hashable]) -> dict[Hashable, _Name]:
    keys = {name: key(name) for name in names}
    times = Counter(keys.values())
    return {each: name for name, each in keys.items() if times[each] == 1}


def _pairs_of_letters(name: Value, prefix: str) -> set[tuple[str, str]]:
    """Numbers that look alike are just different numbers."""
    text = str(name).removeprefix(prefix)
    return set(pairwise(f" {_letters(text)} ")) if any(map(str.isalpha, text)) else set()


def _letters(name: Value) -> str:
    return "".join(filter(str.isalnum, folded(str(name))))


def _likeness(one: set[tuple[str, str]], other: set[tuple[str, str]]) -> float:
    """Dice's coefficient."""
    return 2 * len(one & other) / (len(one) + len(other)) if one and other else 0


def likely_variables(old: Side, new: Side, deadline: Deadline) -> list[Renaming]:
    matching = _Matching(old.lacking_in_other, new.lacking_in_other)
    if not matching.went or not matching.came:
        return []
    was, now = old.network, new.network

    def are_of_a_kind(old_name: str, new_name: str) -> bool:
        return not set(was.domains[old_name]).isdisjoint(now.domains[new_name]) or (
            len(was.domains[old_name]) == len(now.domains[new_name])
        )

    matching.by("the same label", _labels(was).get, _labels(now).get)
    matching.by("a similar name", _letters, _letters)
    new_names = {name: partner.name for name, partner in old.partners.items()}
    old_roles = _roles(was, matching.went, new_names, deadline)
    new_roles = _roles(now, matching.came, {name: name for name in new.partners}, deadline)
    matching.by("the same values and the same place in the constraints", old_roles.get, new_roles.get)
    matching.by(
        "the same values", lambda name: _telling_values(was, name), lambda name: _telling_values(now, name)
    )
    matching.by_spelling(_shared_prefix([*was.variables, *now.variables]), are_of_a_kind)
    return [Renaming(old_name, new_name, None, evidence) for old_name, new_name, evidence in matching.found]


def _labels(network: Network) -> dict[str, str]:
    return {option.name: option.label for option in network.options}


def _telling_values(network: Network, name: str) -> Hashable:
    """Many unrelated options have the values 0 and 1, or no and yes."""
    values = frozenset(network.domains[name])
    is_switch = {folded(str(value)) for value in values} <= {"0", "1", "no", "yes", "false", "true"}
    return None if is_switch else values


def _shared_prefix(names: Sequence[str]) -> str:
    """One such as CONFIG_, which makes all names look alike. A few, such as the root, may lack it."""
    ordered = sorted(names)
    few = len(ordered) // 10
    return commonprefix([ordered[few], ordered[-1 - few]])  # noqa: RUF071


def _roles(
    network: Network, names: Iterable[str], known: Mapping[str, str], deadline: Deadline
) -> dict[str, Hashable]:
    """For each name that is in a constraint: its values, and who else is in each of those constraints."""
    places: dict[str, Counter[Hashable]] = {name: Counter() for name in names}
    for constraint in watched_constraints(network, deadline):
        for name in places.keys() & constraint.scope:
            places[name][_place(constraint, name, known)] += 1
    return {
        name: (frozenset(network.domains[name]), frozenset(counted.items()))
        for name, counted in places.items()
        if counted
    }


def _place(constraint: Constraint, name: str, known: Mapping[str, str]) -> Hashable:
    if isinstance(constraint, Clause):
        return frozenset((each == name, known.get(each), *rest) for each, *rest in constraint.literals)
    return constraint.kind, constraint.arity, frozenset(map(known.get, constraint.scope))


def likely_values(old: Side, new: Side) -> Iterator[Renaming]:
    for name, partner in old.partners.items():
        went = old.unmatched_values(name)
        came = new.unmatched_values(partner.name) if went else ()
        if came:
            matching = _Matching(went, came)
            _match_values(matching, _Option(old.network, name), _Option(new.network, partner.name))
            yield from (Renaming(was, now, partner.name, evidence) for was, now, evidence in matching.found)


class _Option:
    """What is known of the values of one variable."""

    def __init__(self, network: Network, name: str) -> None:
        self.places = network.index.offsets(name)
        choices = [each for option in network.options if option.name == name for each in option.choices]
        self.labels = {choice.value: choice.label for choice in choices}
        self.prices = {value: price for variable, value, price in own_prices(network) if variable == name}

    def place(self, value: Value) -> Hashable:
        """A number that takes the place of another is a different size, and no new name."""
        is_word = any(map(str.isalpha, str(value)))
        return (self.places[value], len(self.places), self.prices.get(value, 0)) if is_word else None


def _match_values(matching: _Matching[Value], old: _Option, new: _Option) -> None:
    matching.by("the same label", old.labels.get, new.labels.get)
    matching.by("the same meaning", _meaning, _meaning)
    matching.by_spelling()
    priced = " and price" if old.prices and new.prices else ""
    matching.by(f"the same place in the list{priced}", old.place, new.place)


def _meaning(value: Value) -> Hashable:
    """Equal for yes, TRUE and 1, and for two words that differ only in letter case."""
    truth = ValueMatcher("", {0, 1}).find(str(value))
    return folded(str(value if truth is None else truth))
