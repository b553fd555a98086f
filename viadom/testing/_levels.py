"""Whether a level is sound, and where it stands among the others. The evidence is small networks."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

from viadom.consistency.checks import Level
from viadom.consistency.names import as_level
from viadom.errors import InputError, LevelError
from viadom.formats.parsing.draft import distinct_names
from viadom.models.constraints import ANY, Constraint, Relation, Table
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import name_of
from viadom.queries.enforce import enforce
from viadom.testing._brute_force import all_solutions
from viadom.testing._conformance import spelled
from viadom.testing._telling_networks import telling_network

_BUILT_IN = ("ac", "rpc", "pic", "maxrpc", "maxrpwc", "nsac", "nic", "rnic", "sac", "snic", "gic")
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

    @property
    def kind(self) -> str:
        """It is "stronger", "weaker", "equal" or "incomparable"."""
        return [["equal", "weaker"], ["stronger", "incomparable"]][bool(self.removes_more)][
            bool(self.removes_less)
        ]


@dataclass(frozen=True)
class LevelReport:
    """The result of `check_level`. It is true if the level is sound. Print it for a summary."""

    name: str
    #: What is wrong with the level, and a network that shows it.
    fault: str | None
    counterexample: Network | None
    #: By the name of the other level. It is empty if there is a fault.
    standings: Mapping[str, Standing]
    networks: int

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
        lines = [f"{self.name} kept every solution of {self.networks} networks. On those, it is"]
        for kind in ("stronger than", "equal to", "incomparable with", "weaker than"):
            if others := [
                name for name, standing in self.standings.items() if kind.startswith(standing.kind)
            ]:
                lines.append(f"  {kind} {', '.join(others)}")
        return "\n".join(lines)


def check_level(
    level: str | Level,
    *,
    against: str | Level | Iterable[str | Level] = _BUILT_IN,
    networks: int = 200,
    seed: int = 0,
) -> LevelReport:
    """Try a level on this many small random `networks`, beside enumeration and each level that it is set `against`.

    It is sound if it yields only sub-instances of the network that it is given, and so keeps every solution.
    """
    name, level = name_of(level), as_level(level)
    if networks < 1:
        raise InputError(f"A level is tried on 1 or more networks, not {networks}.")
    given = [against] if isinstance(against, str) or not isinstance(against, Iterable) else list(against)
    others = dict(zip(distinct_names(map(name_of, given)), map(as_level, given)))
    #: By the name of the other level, the first network on which this one removes more, and less.
    more: dict[str, Network] = {}
    less: dict[str, Network] = {}
    for network in map(telling_network, range(seed, seed + networks)):
        if fault := _fault(level, network):
            smallest = _shrunk(network, partial(_has_fault, level, fault))
            return LevelReport(name, fault, smallest, {}, networks)
        kept = _kept(level, network)
        for label, other in others.items():
            if label not in more or label not in less:
                theirs = _kept(other, network)
                for found in [more] * bool(theirs - kept) + [less] * bool(kept - theirs):
                    found.setdefault(label, network)

    def example(network: Network | None, remover: Level, keeper: Level) -> Example | None:
        def difference(network: Network) -> set[_Pair]:
            return _kept(keeper, network) - _kept(remover, network)

        if network is None:
            return None
        network = _shrunk(network, difference)
        return Example(network, *min(difference(network), key=lambda pair: network.index.of(*pair)))

    standings = {
        label: Standing(example(more.get(label), level, other), example(less.get(label), other, level))
        for label, other in others.items()
    }
    return LevelReport(name, None, None, standings, networks)


def _kept(level: Level, network: Network) -> set[_Pair]:
    domains = enforce(network, level, oracle="mac", only=network.variables or None).domains
    return {(variable, value) for variable, values in domains.items() for value in values}


def _fault(level: Level, network: Network) -> str | None:
    try:
        kept = _kept(level, network)
    except LevelError as error:
        return str(error)
    lost = sorted({pair for solution in all_solutions(network) for pair in solution.items()} - kept, key=str)
    return "It removes {} = {!r}, which is in a solution.".format(*lost[0]) if lost else None


def _has_fault(level: Level, fault: str, network: Network) -> bool:
    return _fault(level, network) == fault


def _shrunk(network: Network, shows: Callable[[Network], object]) -> Network:
    """Leaves out one constraint after another, then variables and values, as long as it still `shows` the point."""

    def attempt(smaller: Network) -> Network:
        try:
            return smaller if shows(smaller) else network
        except LevelError:
            return network

    for constraint in network.constraints:
        network = attempt(
            Network(network.domains, [each for each in network.constraints if each is not constraint])
        )
    network = attempt(network.subinstance(network.constraints))
    for variable, value in [(name, value) for name, values in network.domains.items() for value in values]:
        if len(network.domains[variable]) > 1 and all(type(each) is Table for each in network.constraints):
            domains = {
                **network.domains,
                variable: [each for each in network.domains[variable] if each != value],
            }
            network = attempt(Network(domains, [_within(each, domains) for each in network.constraints]))
    return network


def _within(constraint: Constraint, domains: Mapping[str, Iterable[Value]]) -> Constraint:
    assert isinstance(constraint, Table)
    columns = [domains[variable] for variable in constraint.columns]
    rows = [
        row for row in constraint.relation if all(a is ANY or a in column for a, column in zip(row, columns))
    ]
    return dataclasses.replace(constraint, relation=Relation.from_rows(rows, len(columns)))
