"""Which variables and values of one version are which of the other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from viadom.errors import FormatError, InputError, unknown_name
from viadom.formats.dimacs.unnamed import marked_unnamed
from viadom.formats.parsing.draft import distinct_names
from viadom.formats.sheets.catalogue.values import declared_value
from viadom.formats.sheets.cells import escaped
from viadom.formats.sheets.writer.cells import tidied
from viadom.models.features import features_in
from viadom.models.network import Network, is_from_dimacs, unnamed_in_dimacs
from viadom.models.projection import Over
from viadom.models.values import Value
from viadom.queries.diff.change import Renaming

#: The 0/1 variable that stands for each value, as `engine=diesel` does in a DIMACS file.
Booleans: TypeAlias = dict[Value, str]


class Partner(NamedTuple):
    """The same variable in the other version."""

    name: str
    #: For each value that the other version has too: what it is called there.
    values: Mapping[Value, Value]


@dataclass
class Side:
    """One version, and what its variables are in the other. Each variable has one of these roles."""

    network: Network
    partners: dict[str, Partner] = field(default_factory=dict)
    #: The other version has a 0/1 variable for each value of these.
    spread: dict[str, Booleans] = field(default_factory=dict)
    #: Each of these stands for a variable and a value of the other version.
    gathered: dict[str, tuple[str, Value]] = field(default_factory=dict)
    #: Features that the other version lacks. They are unselected there.
    features: list[str] = field(default_factory=list)
    #: Any other variables that it lacks.
    left_out: list[str] = field(default_factory=list)
    #: Those that tell no products apart. Each has its twin, if the other version has one like it.
    ignored: dict[str, str | None] = field(default_factory=dict)

    @property
    def hidden(self) -> set[str]:
        """A product needs some values for these, but which ones does not matter."""
        return {*self.left_out, *self.ignored}

    @property
    def compared(self) -> list[str]:
        hidden = self.hidden
        return [name for name in self.network.variables if name not in hidden]

    @property
    def lacking_in_other(self) -> tuple[str, ...]:
        lacking = {*self.features, *self.left_out}
        return tuple(name for name in self.network.variables if name in lacking)

    def unmatched_values(self, name: str) -> tuple[Value, ...]:
        matched = self.spread[name] if name in self.spread else self.partners[name].values
        return tuple(value for value in self.network.domains[name] if value not in matched)


def paired(old: Network, new: Network, renamings: Sequence[Renaming], over: Over) -> tuple[Side, Side]:
    sides = Side(old), Side(new)
    confirmed = _confirmed_variables(old, new, renamings)
    namesakes = _namesakes(old, new, confirmed)
    renamed_values = _confirmed_values(old, new, namesakes, renamings)
    unnamed = _unnamed(old, new, confirmed)
    is_wanted = _Wanted(old, new, over)
    for old_name, new_name in namesakes.items():
        if old_name not in unnamed and is_wanted([old_name], [new_name]):
            _pair(*sides, old_name, new_name, renamed_values.get(old_name, {}))
        else:
            is_twin = set(old.domains[old_name]) == set(new.domains[new_name])
            sides[0].ignored[old_name] = new_name if is_twin else None
            sides[1].ignored[new_name] = old_name if is_twin else None
    for side, other in (sides, sides[::-1]):
        _pair_with_booleans(side, other, is_wanted if side is sides[0] else is_wanted.reversed())
    _place_the_rest(sides[0], is_wanted)
    _place_the_rest(sides[1], is_wanted.reversed())
    return sides


class _Wanted:
    """Whether some variables of one version, and their counterparts in the other, tell products apart."""

    def __init__(self, network: Network, other: Network, over: Over) -> None:
        self._network = network
        self._other = other
        self._auxiliary = set(network.auxiliary)
        self._other_auxiliary = set(other.auxiliary)
        self._over = None
        if over is not None:
            self._over = [over] if isinstance(over, str) or not isinstance(over, Iterable) else list(over)
        for name in self._over or ():
            if name not in network and name not in other:
                raise unknown_name("variable", name, dict.fromkeys([*network.variables, *other.variables]))
        self._named = set(self._over or ())

    def __call__(self, names: Sequence[str], counterparts: Sequence[str] = ()) -> bool:
        if self._over is not None:
            return not self._named.isdisjoint([*names, *counterparts])
        return self._auxiliary.isdisjoint(names) and self._other_auxiliary.isdisjoint(counterparts)

    def reversed(self) -> "_Wanted":
        return _Wanted(self._other, self._network, self._over)


def _confirmed_variables(old: Network, new: Network, renamings: Sequence[Renaming]) -> dict[str, str]:
    pairs = [(each.old, each.new) for each in renamings if each.variable is None]
    confirmed = _one_to_one(pairs, old.variables, new.variables, "variable", "")
    return {str(name): str(partner) for name, partner in confirmed.items()}


def _namesakes(old: Network, new: Network, confirmed: Mapping[str, str]) -> dict[str, str]:
    """The new name of each old variable that has one."""
    taken = set(confirmed.values())
    kept = {name: name for name in old.variables if name in new and name not in taken}
    return kept | dict(confirmed)


def _confirmed_values(
    old: Network, new: Network, namesakes: Mapping[str, str], renamings: Sequence[Renaming]
) -> dict[str, dict[Value, Value]]:
    """By the variable's old name. A renaming may give either of its names."""
    old_names = {name: name for name in namesakes} | {partner: name for name, partner in namesakes.items()}
    pairs: dict[str, list[tuple[Value, Value]]] = {}
    for each in renamings:
        if each.variable is None:
            continue
        if each.variable not in old_names:
            raise unknown_name("variable", each.variable, old_names, " among those that both versions have")
        pairs.setdefault(old_names[each.variable], []).append((each.old, each.new))
    return {
        name: _one_to_one(listed, old.domains[name], new.domains[namesakes[name]], "value", f" for {name!r}")
        for name, listed in pairs.items()
    }


def _one_to_one(
    pairs: Sequence[tuple[Value, Value]], old: Sequence[Value], new: Sequence[Value], noun: str, place: str
) -> dict[Value, Value]:
    forward: dict[Value, Value] = {}
    backward: dict[Value, Value] = {}
    for was, now in pairs:
        if was not in old:
            raise unknown_name(noun, was, old, f"{place} in the old version")
        if now not in new:
            raise unknown_name(noun, now, new, f"{place} in the new version")
        if forward.setdefault(was, now) != now:
            raise InputError(f"{was!r} is renamed to both {forward[was]!r} and {now!r}{place}. Keep one.")
        if backward.setdefault(now, was) != was:
            raise InputError(f"Both {backward[now]!r} and {was!r} are renamed to {now!r}{place}. Keep one.")
    return forward


def _unnamed(old: Network, new: Network, confirmed: Mapping[str, str]) -> set[str]:
    """A number means nothing in another file. But x12 is a name once either file states it, as a conversion does."""
    in_both = set(unnamed_in_dimacs(old)).intersection(unnamed_in_dimacs(new))
    return (in_both | marked_unnamed(old) | marked_unnamed(new)).difference(confirmed)


def nameless(network: Network) -> frozenset[str]:
    """What its own file does not name. Unlike `unnamed_variables`, this never guesses from the name x12."""
    return marked_unnamed(network).union(unnamed_in_dimacs(network))


def _pair(old: Side, new: Side, old_name: str, new_name: str, renamed: Mapping[Value, Value]) -> None:
    values = _matched_values(old.network.domains[old_name], new.network.domains[new_name], renamed)
    old.partners[old_name] = Partner(new_name, values)
    new.partners[new_name] = Partner(old_name, {now: was for was, now in values.items()})


def _matched_values(
    old: Sequence[Value], new: Sequence[Value], renamed: Mapping[Value, Value]
) -> dict[Value, Value]:
    """Equal values are one. So are two that formats spell in different ways, such as "2.0" and 2."""
    free = set(new).difference(renamed.values())
    matched = {value: value for value in old if value in free} | dict(renamed)
    if len(matched) in (len(old), len(new)):
        return matched
    taken = set(matched.values())
    went = _by_spelling(value for value in old if value not in matched)
    came = _by_spelling(value for value in new if value not in taken)
    for spelling, values in went.items():
        if len(values) == len(came.get(spelling, ())) == 1:
            matched[values[0]] = came[spelling][0]
    return matched


def _by_spelling(values: Iterable[Value]) -> dict[Value, list[Value]]:
    groups: dict[Value, list[Value]] = {}
    for value in values:
        groups.setdefault(_as_in_a_catalogue(value), []).append(value)
    return groups


def _as_in_a_catalogue(value: Value) -> Value:
    if isinstance(value, int):
        return value
    try:
        return declared_value(escaped(tidied(value)))
    except FormatError:
        return value


def _without_role(side: Side) -> list[str]:
    placed = {*side.partners, *side.spread, *side.gathered, *side.ignored}
    return [name for name in side.network.variables if name not in placed]


def _pair_with_booleans(side: Side, other: Side, is_wanted: _Wanted) -> None:
    """DIMACS has no variable of many values, so the writer gives it one 0/1 variable for each."""
    free = {name for name in _without_role(other) if set(other.network.domains[name]) == {0, 1}}
    for name in _without_role(side) if free else ():
        domain = side.network.domains[name]
        spelt = distinct_names(f"{name}={value}" for value in domain)
        booleans = {value: boolean for value, boolean in zip(domain, spelt) if boolean in free}
        if not booleans:
            continue
        free.difference_update(booleans.values())
        if is_wanted([name], list(booleans.values())):
            side.spread[name] = booleans
            other.gathered |= {boolean: (name, value) for value, boolean in booleans.items()}
        else:
            side.ignored[name] = None
            other.ignored |= dict.fromkeys(booleans.values())


def _place_the_rest(side: Side, is_wanted: _Wanted) -> None:
    """These are the variables that the other version lacks."""
    network = side.network
    unnamed = nameless(network)
    features = _features(network)
    for name in _without_role(side):
        if name in unnamed or not is_wanted([name]):
            side.ignored[name] = None
        elif name in features:
            side.features.append(name)
        else:
            side.left_out.append(name)


def _features(network: Network) -> set[str | None]:
    """The value of an Integer feature is 0 unless it is selected, so it counts as one too."""
    if is_from_dimacs(network):
        return set(network.variables)
    if network.features is None:
        return set()
    return {name for each in features_in(network.features) for name in (each.name, each.integer)}
