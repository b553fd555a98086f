"""Whether a level is sound, and where it stands among the others. The evidence is networks, drawn or given."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from viadom.comparison.choices import Choice, listed
from viadom.comparison.plan import model_files
from viadom.consistency.checks import Level
from viadom.consistency.closure import Closure
from viadom.consistency.names import as_level
from viadom.errors import InputError, LevelError, Undecided
from viadom.formats.loading import load
from viadom.formats.parsing.draft import distinct_names
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import name_of
from viadom.queries.enforce import enforce
from viadom.runtime.deadline import Deadline
from viadom.testing._conformance import spelled
from viadom.testing._shrinking import shrunk
from viadom.testing._telling_networks import trial_network

_BUILT_IN = (
    *("ac", "rpc", "pic", "maxrpc", "maxrpwc", "nsac", "nic", "rnic"),
    *("sac", "poac", "bisac", "sdc", "snic", "gic"),
)
_Given: TypeAlias = Network | str | os.PathLike[str]
#: What the evidence is, for each kind of standing. An example proves one direction, and nothing proves the other.
_VERDICTS = {
    "stronger": "removes more than {others} on some network; the reverse was not found in {networks}",
    "equal": "against {others}, no difference found in {networks}",
    "incomparable": "incomparable with {others}: each removes a value that the other keeps",
    "weaker": "removes less than {others} on some network; the reverse was not found in {networks}",
    "unknown": "not compared with {others}: no closure was finished in time",
}
_Pair = tuple[str, Value]


@dataclass(frozen=True)
class Example:
    """A network, and a value of it that makes the point."""

    network: Network
    variable: str
    value: Value

    def __str__(self) -> str:
        lines = [f"{self.variable} = {self.value!r} in {dict(self.network.domains)}"]
        return "\n".join(lines + [f"  {spelled(constraint)}" for constraint in self.network.constraints])


@dataclass(frozen=True)
class Standing:
    """The level against one other. An example is a proof; that there is none is only evidence."""

    #: The level removes this value, and the other keeps it.
    removes_more: Example | None
    #: The other removes this value, and the level keeps it.
    removes_less: Example | None
    #: On how many networks the two were compared. That ends once they are known to be incomparable.
    networks: int | None = None

    @property
    def kind(self) -> str:
        """What the networks showed: "stronger", "weaker", "incomparable", or "equal" if no difference was found.

        It is "unknown" if the other level ran out of time on all of them.
        """
        if self.removes_more:
            return "incomparable" if self.removes_less else "stronger"
        if self.removes_less:
            return "weaker"
        return "unknown" if self.networks == 0 else "equal"


@dataclass(frozen=True)
class LevelReport:
    """The result of `check_level`. It is true if no fault was found. Print it for a summary."""

    name: str
    #: What is wrong with the level, and a network that shows it.
    fault: str | None
    counterexample: Network | None
    #: By the name of the other level. It is empty if there is a fault.
    standings: Mapping[str, Standing]
    #: How many were tried, and on how many more the level or GIC reached a limit.
    networks: int
    unfinished: int = 0

    @property
    def is_sound(self) -> bool:
        return self.fault is None

    def __bool__(self) -> bool:
        return self.is_sound

    def __repr__(self) -> str:
        if self.counterexample is not None:
            lines = [
                f"{self.name} is not sound. {self.fault}",
                f"Variables: {dict(self.counterexample.domains)}",
            ]
            return "\n".join(lines + [f"  {spelled(each)}" for each in self.counterexample.constraints])
        lines = [f"{self.name}: no lost solution found in {_counted(self.networks)}."]
        if self.unfinished:
            lines.append(f"A limit was reached on another {_counted(self.unfinished)}.")
        lines += [f"  {verdict}" for verdict in self._verdicts()]
        return "\n".join(lines)

    def _verdicts(self) -> Iterator[str]:
        for kind, verdict in _VERDICTS.items():
            by_evidence: dict[int, list[str]] = {}
            for name, standing in self.standings.items():
                if standing.kind == kind:
                    count = self.networks if kind == "incomparable" else standing.networks or self.networks
                    by_evidence.setdefault(count, []).append(name)
            for count, others in by_evidence.items():
                yield verdict.format(others=", ".join(others), networks=_counted(count))


def check_level(
    level: str | Level,
    *,
    against: Choice[str | Level] = _BUILT_IN,
    networks: int | _Given | Iterable[_Given] | Mapping[str, _Given] = 200,
    seed: int = 0,
    timeout: float | None = 10,
) -> LevelReport:
    """Try a level beside GIC, and beside each level that it is set `against`.

    `networks` is how many to draw, or your own: networks, or the files or folders that hold them.
    The level is sound if it yields only sub-instances of the network that it is given, and keeps every solution.
    Each closure gets `timeout` seconds, and so does the shrinking of each example.
    """
    name = name_of(level)
    level = as_level(level)
    trial = _Trial(timeout)
    others = {label: _Rivalry(level, as_level(other), trial) for label, other in _named(against).items()}
    tried = unfinished = 0
    for network in _networks(networks, seed):
        fault, kept = trial.fault_and_closure(level, network)
        if fault:
            smallest = trial.shrunk(network, partial(trial.has_fault, level, fault))
            return LevelReport(name, fault, smallest, {}, tried + 1, unfinished)
        if kept is None:
            unfinished += 1
            continue
        tried += 1
        for rivalry in others.values():
            rivalry.compare_on(network, kept)
    if not tried:
        raise Undecided(
            f"{name} or GIC reached a limit on every network. Raise the timeout, or give smaller ones."
        )
    standings = {label: rivalry.standing() for label, rivalry in others.items()}
    return LevelReport(name, None, None, standings, tried, unfinished)


def _named(levels: Choice[str | Level]) -> Mapping[str, str | Level]:
    if isinstance(levels, Mapping):
        return levels
    given = listed(levels)
    return dict(zip(distinct_names(map(name_of, given)), given))


def _networks(
    networks: int | _Given | Iterable[_Given] | Mapping[str, _Given], seed: int
) -> Iterable[Network]:
    if isinstance(networks, int):
        if networks < 1:
            raise InputError(f"A level is tried on 1 or more networks, not {networks}.")
        return map(trial_network, range(seed, seed + networks))
    given = model_files(networks.values() if isinstance(networks, Mapping) else listed(networks))
    if not given:
        raise InputError("A level is tried on 1 or more networks, but the list is empty.")
    return [_as_network(each) for each in given]


def _as_network(given: object) -> Network:
    if isinstance(given, Network):
        return given
    if isinstance(given, str | os.PathLike):
        return load(given)
    raise InputError(f"{given!r} is not a network. Give how many to draw, or networks, or their files.")


@dataclass(frozen=True)
class _Trial:
    """Closures, each within the time limit."""

    timeout: float | None

    def closure(self, level: str | Level, network: Network, oracle: str = "mac") -> Closure:
        closure = enforce(network, level, oracle=oracle, only=network.variables or None, timeout=self.timeout)
        if closure.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return closure

    def kept(self, level: Level, network: Network) -> set[_Pair] | None:
        """`None` if a limit was reached."""
        closure = self.closure(level, network)
        return None if closure.stopped_by else _pairs(closure.domains)

    def fault_and_closure(self, level: Level, network: Network) -> tuple[str | None, set[_Pair] | None]:
        """GIC is found by another back end than the one that the level runs on. A part of it can show a fault too."""
        try:
            closure = self.closure(level, network)
        except LevelError as error:
            return str(error), None
        exact = self.closure("gic", network, "sat")
        kept = _pairs(closure.domains)
        if lost := _pairs(exact.domains) - _pairs(exact.undecided) - kept:
            variable, value = _first(lost, network)
            return f"It removes {variable} = {value!r}, which is in a solution.", None
        return None, None if closure.stopped_by or exact.stopped_by else kept

    def has_fault(self, level: Level, fault: str, network: Network) -> bool:
        return self.fault_and_closure(level, network)[0] == fault

    def shrunk(self, network: Network, shows: Callable[[Network], object]) -> Network:
        return shrunk(network, shows, Deadline.of(self.timeout))


class _Rivalry:
    """The level against one other: the smallest network so far on which each removes more."""

    def __init__(self, level: Level, other: Level, trial: _Trial) -> None:
        self._level = level
        self._other = other
        self._trial = trial
        self._more: Example | None = None
        self._less: Example | None = None
        self._networks = 0

    def compare_on(self, network: Network, kept: set[_Pair]) -> None:
        if self._more and self._less:
            return
        theirs = self._trial.kept(self._other, network)
        if theirs is None:
            return
        self._networks += 1
        self._more = _smaller(self._more, network, theirs - kept)
        self._less = _smaller(self._less, network, kept - theirs)

    def standing(self) -> Standing:
        more = self._more and self._shrunk(self._more, self._level, self._other)
        less = self._less and self._shrunk(self._less, self._other, self._level)
        return Standing(more, less, self._networks)

    def _shrunk(self, example: Example, remover: Level, keeper: Level) -> Example:
        examples = {example.network: example}

        def differ_on(network: Network) -> bool:
            fewer = self._trial.kept(remover, network)
            more = self._trial.kept(keeper, network)
            if fewer is None or more is None or more <= fewer:
                return False
            examples[network] = Example(network, *_first(more - fewer, network))
            return True

        return examples[self._trial.shrunk(example.network, differ_on)]


def _smaller(example: Example | None, network: Network, difference: set[_Pair]) -> Example | None:
    if not difference or (example and len(example.network.index) <= len(network.index)):
        return example
    return Example(network, *_first(difference, network))


def _pairs(domains: Mapping[str, tuple[Value, ...]]) -> set[_Pair]:
    return {(variable, value) for variable, values in domains.items() for value in values}


def _first(pairs: set[_Pair], network: Network) -> _Pair:
    return min(pairs, key=lambda pair: network.index.of(*pair))


def _counted(networks: int) -> str:
    return "1 network" if networks == 1 else f"{networks:,} networks"
