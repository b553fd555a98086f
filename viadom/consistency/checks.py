"""What a level yields, and how a level is read so that its faults point at its own code."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeVar

from viadom.errors import LevelError, place_of_error
from viadom.models.network import Network


class Check(NamedTuple):
    """The `variables` must be viable in the `subinstance`. With none, it need only be consistent."""

    subinstance: Network
    variables: Collection[str]


#: The papers' `def_ilc`: from a network to (sub-instance, variables) pairs.
Level: TypeAlias = Callable[[Network], Iterable[tuple[Network, Iterable[str]]]]
_Level = TypeVar("_Level", bound=Level)


class Traits(NamedTuple):
    """What is known of a level beyond its pairs."""

    #: It keeps exactly the values of solutions, so that witnesses and an oracle's refutations stand in for it.
    is_global: bool = False
    #: It is GAC on each constraint, and no more.
    is_gac: bool = False
    #: The algorithms that can enforce it. The last is the default.
    algorithms: tuple[str, ...] = ("generic",)


def with_traits(**traits: Any) -> Callable[[_Level], _Level]:
    def decorate(level: _Level) -> _Level:
        vars(level)["traits"] = level, Traits(**traits)
        return level

    return decorate


def traits_of(level: Level) -> Traits:
    """`functools.wraps` copies attributes to a wrapper that may mean something else, so they name their owner."""
    match getattr(level, "traits", None):
        case (owner, Traits() as traits) if owner is level:
            return traits
    return Traits()


class JudgedCheck(Check):
    """A value is viable here unless enforcing `judge`, with that value assigned, wipes the sub-instance out."""

    judge: Level

    @classmethod
    def of(cls, check: Check, judge: Level) -> JudgedCheck:
        judged = cls(*check)
        judged.judge = judge
        return judged


def checks_of(level: Level, network: Network) -> Iterator[Check]:
    """The pairs of `level`, one at a time, each made sure of."""
    pairs: Any = None
    try:
        if isinstance(level, str):
            raise _Fault(f"a name is not a function. Write viadom.levels.by_name({level!r}).")
        pairs = level(network)
        if not isinstance(pairs, Iterable):
            raise _Fault(f"it returned {_shown(pairs)}. A level yields (sub-instance, variables) pairs.")
        for pair in pairs:
            yield _validated(pair, network)
    except LevelError:
        raise
    except _Fault as fault:
        raise LevelError(f"{_label(level)}{_place_of_yield(level, pairs)}: {fault}") from None
    except Exception as error:
        place = place_of_error(error) or _place_of_yield(level, None)
        raise LevelError(f"{_label(level)}{place}: {type(error).__name__}: {error}") from error


class _Fault(Exception):
    pass


def _validated(pair: Any, network: Network) -> Check:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise _Fault(f"it yielded {_shown(pair)}, where a (sub-instance, variables) pair belongs.")
    subinstance, variables = pair
    if not isinstance(subinstance, Network):
        raise _Fault(
            f"{_shown(subinstance)} is not a sub-instance. Make one with network.induced(variables)."
        )
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise _Fault(f"the variables are {_shown(variables)}. Give a list of names, even for one.")
    check = Check(subinstance, tuple(variables))
    for variable in check.variables:
        if not isinstance(variable, str) or variable not in subinstance:
            raise _Fault(
                f"variable {variable!r} is not in its sub-instance, on {_shown(subinstance.variables)}."
            )
    if not subinstance.is_part_of(network):
        raise _Fault("its sub-instance has variables, domains or constraints that are not the network's own.")
    return JudgedCheck.of(check, pair.judge) if isinstance(pair, JudgedCheck) else check


def _label(level: Level) -> str:
    return f"In the level {getattr(level, '__name__', repr(level))}"


def _place_of_yield(level: Level, pairs: Any) -> str:
    if (frame := getattr(pairs, "gi_frame", None)) is not None:
        return f", at {frame.f_code.co_filename}, line {frame.f_lineno}"
    code = getattr(level, "__code__", None)
    return f", at {code.co_filename}, line {code.co_firstlineno}" if code else ""


def _shown(thing: object) -> str:
    text = repr(thing)
    return text if len(text) <= 60 else text[:57] + "..."
