"""What a level yields, and how a level is read so that its faults point at its own code."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from viadom.consistency import signatures
from viadom.consistency.run import OutOfMemory
from viadom.errors import LevelError, VerificationError, place_of_error, shortened
from viadom.models.constraints import Constraint
from viadom.models.copies import WithCopies
from viadom.models.index import Domains
from viadom.models.network import Assignment, Network
from viadom.models.values import Value
from viadom.runtime.deadline import OutOfTime

#: What a pair checks: all the values of a variable, one (variable, value), or the tuples of a constraint.
Item: TypeAlias = str | tuple[str, Value] | Constraint


class Check(NamedTuple):
    """The `variables` must be viable in the `subinstance`. With none, it need only be consistent.

    In place of a variable there may stand one (variable, value), or a constraint, whose tuples must be viable.
    """

    subinstance: Network
    variables: Collection[Item]


class Removal(NamedTuple):
    """The level has found, by its own reasoning, that this value is in no solution within the domains."""

    variable: str
    value: Value


#: The papers' `def_ilc`: from a network to (sub-instance, variables) pairs. It may take the domains and a probe too.
Level: TypeAlias = Callable[..., Iterable[tuple[Network, Iterable[Item]] | Removal]]
_Level = TypeVar("_Level", bound=Level)


class Probe(Protocol):
    """What a level with a parameter named `probe` is handed."""

    def __call__(self, assignment: Assignment, level: str | Level = "ac") -> Domains | None:
        """The domains that `level` would leave under the `assignment`, or `None` after a wipe-out."""


class Prober(ABC):
    """It makes probes. A derived level is handed this, since its parts may be given smaller networks."""

    @abstractmethod
    def probe_for(self, network: Network, domains: Domains) -> Probe:
        """One that starts from these `domains`, on a sub-instance of the enforcer's network."""


class Traits(NamedTuple):
    """What is known of a level beyond its pairs."""

    #: It keeps exactly the values of solutions, so that witnesses and an oracle's refutations stand in for it.
    is_global: bool = False
    #: It is GAC on each constraint, and no more.
    is_gac: bool = False
    #: The algorithms that can enforce it. The last is the default.
    algorithms: tuple[str, ...] = ("generic",)
    #: It takes the current domains or a probe on them, and is listed again whenever they change.
    reads_domains: bool = False
    #: It has a parameter named `probe`.
    probes: bool = False
    #: It is made of other levels, and takes a network, the domains and a `Prober` to pass on to them.
    is_derived: bool = False
    #: Its closure depends on which decisions were taken, and in what order.
    follows_decisions: bool = False


def with_traits(**traits: Any) -> Callable[[_Level], _Level]:
    def decorate(level: _Level) -> _Level:
        vars(level)["traits"] = level, Traits(**traits)
        return level

    return decorate


def traits_of(level: Level) -> Traits:
    if declared := _declared_traits(level):
        return declared
    inner = _declared_traits(signatures.unwrapped(level))
    if inner and inner.is_derived:
        return Traits(reads_domains=inner.reads_domains, is_derived=True)
    things = [request.thing for request in signatures.requests_of(level)]
    return Traits(reads_domains=bool(things), probes="probe" in things)


def _declared_traits(level: Level) -> Traits | None:
    """`functools.wraps` copies attributes to a wrapper that may mean something else, so they name their owner."""
    match getattr(level, "traits", None):
        case (owner, Traits() as traits) if owner is level:
            return traits
    return None


def key_of(level: str | Level | None) -> Hashable:
    """A level may be an object with no hash, such as a dataclass. Whoever uses the key must keep the level alive."""
    try:
        hash(level)
    except TypeError:
        return id(level)
    return level


def derived_from(sources: Iterable[Level], level: _Level, name: str) -> _Level:
    """Names a `level` that is made of others. It is given the domains if one of them needs those."""
    level.__name__ = name
    reads_domains = any(traits_of(source).reads_domains for source in sources)
    return with_traits(reads_domains=reads_domains, is_derived=True)(level)


class JudgedCheck(Check):
    """A value is viable here unless enforcing `judge`, with that value assigned, wipes the sub-instance out."""

    judge: Level

    @classmethod
    def of(cls, check: Check, judge: Level) -> JudgedCheck:
        judged = cls(*check)
        judged.judge = judge
        return judged


class AttributedRemoval(Removal):
    """A removal, with the name of the level that made it and the network that this level was given."""

    level: str
    network: Network


def checks_of(
    level: Level, network: Network, domains: Domains | None = None, prober: Prober | None = None
) -> Iterator[Check | AttributedRemoval]:
    """What `level` yields, one at a time, each made sure of. The `domains` are by default the declared ones."""
    pairs: Any = None
    try:
        if isinstance(level, str):
            raise _Fault(f"a name is not a function. Write viadom.levels.by_name({level!r}).")
        pairs = _called(level, network, domains, prober)
        if not isinstance(pairs, Iterable) or isinstance(pairs, Removal):
            raise _Fault(f"it returned {_shown(pairs)}. A level yields (sub-instance, variables) pairs.")
        removed: set[Removal] = set()
        for pair in pairs:
            if not isinstance(pair, Removal):
                yield _validated(pair, network)
            elif pair not in removed:
                removed.add(pair)
                yield _attributed(pair, level, network)
    except (LevelError, VerificationError, OutOfTime, OutOfMemory):
        raise
    except _Fault as fault:
        raise LevelError(f"{_label(level)}{_place_of_yield(level, pairs)}: {fault}") from None
    except Exception as error:
        place = place_of_error(error) or _place_of_yield(level, None)
        raise LevelError(f"{_label(level)}{place}: {type(error).__name__}: {error}") from error


class _Fault(Exception):
    pass


def _called(level: Level, network: Network, domains: Domains | None, prober: Prober | None) -> object:
    traits = traits_of(level)
    if not traits.reads_domains:
        return level(network)
    if domains is None:
        domains = Domains(network.index, network.index.mask())
    if traits.is_derived:
        return level(network, domains, prober)
    if not traits.probes:
        return signatures.call(level, network, {"domains": domains})
    if prober is None:
        raise _Fault("it needs a probe. Enforce it, or combine it with other levels by levels.union.")
    return signatures.call(level, network, {"domains": domains, "probe": prober.probe_for(network, domains)})


def _attributed(removal: Removal, level: Level, network: Network) -> AttributedRemoval:
    if isinstance(removal, AttributedRemoval):
        return removal
    variable, value = removal
    if not isinstance(variable, str) or variable not in network:
        raise _Fault(f"it removes a value of {_shown(variable)}, which is no variable of its network.")
    _require_value(variable, value, network)
    attributed = AttributedRemoval(variable, value)
    attributed.level = name_of(level)
    attributed.network = network
    return attributed


def _validated(pair: Any, network: Network) -> Check:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise _Fault(f"it yielded {_shown(pair)}, where a (sub-instance, variables) pair belongs.")
    subinstance, variables = pair
    if isinstance(subinstance, str):
        raise _Fault(f"it yielded {_shown(pair)}. To remove a value, yield levels.Removal(variable, value).")
    if not isinstance(subinstance, Network):
        raise _Fault(
            f"{_shown(subinstance)} is not a sub-instance. Make one with network.induced(variables)."
        )
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise _Fault(f"the variables are {_shown(variables)}. Give a list of names, even for one.")
    check = Check(subinstance, tuple(variables))
    # A copy has no values of its own to lose.
    checkable = subinstance.core if isinstance(subinstance, WithCopies) else subinstance
    for item in check.variables:
        if not (isinstance(item, str) and item in checkable):
            _require_item(item, checkable)
    if not subinstance.is_part_of(network):
        raise _Fault("its sub-instance has variables, domains or constraints that are not the network's own.")
    return JudgedCheck.of(check, pair.judge) if isinstance(pair, JudgedCheck) else check


def _require_item(item: Any, part: Network) -> None:
    match item:
        case Constraint():
            if item not in part.constraints:
                raise _Fault(f"the constraint {_shown(item)} is not in its sub-instance.")
        case tuple([str(variable), value]) if variable in part:
            _require_value(variable, value, part)
        case str(variable) | tuple([str(variable), _]):
            raise _Fault(f"variable {variable!r} is not in its sub-instance, on {_shown(part.variables)}.")
        case _:
            raise _Fault(
                f"it checks the {type(item).__name__} {_shown(item)}. Give a list of names of variables, "
                "(name, value) tuples, or members of network.constraints."
            )


def _require_value(variable: str, value: Any, part: Network) -> None:
    if not isinstance(value, (int, str, Integral)) or value not in part.index.offsets(variable):
        raise _Fault(f"{value!r} is not a value of {variable!r}.")


def name_of(level: Level) -> str:
    """Baselines know a derived level by the names of its parts, so a name holds no address."""
    if hasattr(level, "__name__"):
        return str(level.__name__)
    if " at 0x" not in repr(level):
        return repr(level)
    return name_of(level.func) if isinstance(level, partial) else type(level).__name__


def _label(level: Level) -> str:
    return f"In the level {name_of(level)}"


def _place_of_yield(level: Level, pairs: Any) -> str:
    if (frame := getattr(pairs, "gi_frame", None)) is not None:
        return f", at {frame.f_code.co_filename}, line {frame.f_lineno}"
    code = getattr(level, "__code__", None)
    return f", at {code.co_filename}, line {code.co_firstlineno}" if code else ""


def _shown(thing: object) -> str:
    return shortened(repr(thing), 60)
