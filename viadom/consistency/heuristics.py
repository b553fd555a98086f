"""Which value a search that maintains a level tries next: by a built-in heuristic, or by the user's function."""

import inspect
import random
import re
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from viadom.consistency.run import WipeOut
from viadom.engine.options import HEURISTICS
from viadom.errors import InputError, place_of_error, shortened, unknown_name
from viadom.models.index import Domains, Indices, Mask
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import name_of
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.user_code import defined_in
from viadom.runtime.watchdog import watched

#: From a network, its current domains and the open variables, to one of those or to one (variable, value).
Heuristic: TypeAlias = Callable[[Network, Domains, Sequence[str]], str | tuple[str, Value]]

_RANDOM = re.compile(r"random(?::seed=(?P<seed>\d{1,20}))?", re.ASCII)
_IN_FILE = re.compile(r"(?P<path>.+?\.py):(?P<function>\w+)")


def heuristic_by_name(name: str, *, files: bool = False) -> str | Heuristic:
    """What to give as `heuristic=` for this name. With `files`, `FILE.py:FUNCTION` runs that file to find one."""
    if name in HEURISTICS or _RANDOM.fullmatch(name):
        return name
    if in_file := _IN_FILE.fullmatch(name):
        if not files:
            raise InputError(
                f"{name!r} names a file, which only the command line runs. Pass the function itself."
            )
        return defined_in(Path(in_file["path"]), in_file["function"], "function", InputError)
    if name.startswith("random:"):
        raise InputError(f"The heuristic {name!r} takes only a seed of 0 or more, as in random:seed=1.")
    raise unknown_name("heuristic", name, [*HEURISTICS, "random"])


def require_heuristic(heuristic: object) -> None:
    if isinstance(heuristic, str):
        heuristic_by_name(heuristic)
        return
    if not callable(heuristic):
        raise InputError(f"{heuristic!r} is not a heuristic. Give a name, or a function.")
    try:
        inspect.signature(heuristic, follow_wrapped=False).bind("network", "domains", "variables")
    except TypeError:
        raise InputError(
            f"The heuristic {name_of(heuristic)} must take a network, its domains and the open variables."
        ) from None
    except ValueError:
        pass  # A function in native code may have no signature.


class Chooser:
    """The heuristic lex: the first value of the first variable. Each subclass chooses in another way."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._index = network.index

    def choose(self, domains: Mask, variables: Indices, is_open: Mask) -> int:
        """A value of one of the `variables`, which are some of the open ones."""
        return self._first_value(domains, int(variables[0]))

    def note_failure(self, wipe_out: WipeOut, decided: str | None) -> None:
        """It is told of each wipe-out, and of the variable that was branched on before it."""

    def _first_value(self, domains: Mask, variable: int) -> int:
        first = int(self._index.first[variable])
        return first + int(domains[first : first + self._index.largest_domain].argmax())


class _ByDegree(Chooser):
    """dom/ddeg."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        scopes = [constraint.scope for constraint in network.constraints]
        #: One entry for each variable of each constraint.
        self._variable = network.index.numbers([variable for scope in scopes for variable in scope])
        self._constraint = np.repeat(np.arange(len(scopes)), list(map(len, scopes))).astype(np.int64)
        self._weight = np.ones(len(scopes))

    def choose(self, domains: Mask, variables: Indices, is_open: Mask) -> int:
        sizes = self._index.sizes(domains)
        links = np.bincount(self._constraint, is_open[self._variable], len(self._weight)) > 1
        degrees = np.bincount(self._variable, (self._weight * links)[self._constraint], len(sizes))
        best = np.argmax(degrees[variables] / sizes[variables])
        return self._first_value(domains, int(variables[best]))


class _ByWeightedDegree(_ByDegree):
    """dom/wdeg (Boussemart et al., 2004)."""

    def note_failure(self, wipe_out: WipeOut, decided: str | None) -> None:
        """The constraints that failed together share one unit. If all did, those of the last decision take it."""
        if decided is None:
            return
        part = wipe_out.args[0] if wipe_out.args else self._network
        if wipe_out.culprit or len(part.constraints) < len(self._weight):
            blamed = self._network.positions([wipe_out.culprit] if wipe_out.culprit else part.constraints)
        else:
            blamed = self._constraint[self._variable == self._index.position[decided]].tolist()
        self._weight[blamed] += 1 / max(len(blamed), 1)


class _AtRandom(Chooser):
    """One order of the variables and one of the values are drawn at the start, so all levels meet the same ones."""

    def __init__(self, network: Network, seed: int) -> None:
        super().__init__(network)
        # Python promises the same numbers from `random` in every version.
        chance = random.Random(seed)
        self._variable_rank = np.array([chance.random() for _ in network.variables])
        self._value_rank = np.array([chance.random() for _ in range(len(self._index))])

    def choose(self, domains: Mask, variables: Indices, is_open: Mask) -> int:
        variable = variables[self._variable_rank[variables].argmin()]
        first, stop = self._index.first[variable : variable + 2]
        values = first + np.flatnonzero(domains[first:stop])
        return int(values[self._value_rank[values].argmin()])


class _ByFunction(Chooser):
    def __init__(self, network: Network, heuristic: Heuristic, deadline: Deadline) -> None:
        super().__init__(network)
        self._heuristic = heuristic
        self._deadline = deadline

    def choose(self, domains: Mask, variables: Indices, is_open: Mask) -> int:
        names = tuple(self._index.variables[variable] for variable in variables.tolist())
        current = Domains(self._index, domains.copy())
        match choice := self._ask(current, names):
            case str(variable) if variable in names:
                return self._first_value(domains, self._index.position[variable])
            case [str(variable), value] if variable in names:
                if isinstance(value, Integral | str) and value in current[variable]:
                    return self._index.of(variable, value)  # type: ignore[arg-type]
                raise self._fault(f": it chose {value!r}, which is not left in the domain of {variable!r}.")
        shown = shortened(repr(choice), 60)
        raise self._fault(
            f": it returned {shown}. Return one of the variables that it is given, or (variable, value)."
        )

    def _ask(self, domains: Domains, variables: Sequence[str]) -> Any:
        try:
            return watched(partial(self._heuristic, self._network, domains, variables), self._deadline)
        except OutOfTime:
            raise
        except Exception as error:
            raise self._fault(f"{place_of_error(error)}: {type(error).__name__}: {error}") from error

    def _fault(self, complaint: str) -> InputError:
        return InputError(f"In the heuristic {name_of(self._heuristic)}{complaint}")


def create_chooser(network: Network, heuristic: str | Heuristic, deadline: Deadline) -> Chooser:
    if not isinstance(heuristic, str):
        return _ByFunction(network, heuristic, deadline)
    if named := _RANDOM.fullmatch(heuristic):
        return _AtRandom(network, int(named["seed"] or 0))
    return {"lex": Chooser, "dom/ddeg": _ByDegree, "dom/wdeg": _ByWeightedDegree}[heuristic](network)
