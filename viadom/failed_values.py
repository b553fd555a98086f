"""Consistencies based on failed values (Lecoutre and Roussel, 2009, sections 3 and 6), as their definitions.

They are for study and for checking, on small networks: they enumerate. The `mac` oracle has compiled FVC and AFVC.

A failed value is a (variable, value) pair that is in no solution. `domains` are the current domains,
by default the declared ones; the failed values are taken out. After a wipe-out every domain is empty.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from viadom.errors import InputError
from viadom.models.builders.basic import table
from viadom.models.evaluation import satisfies
from viadom.models.network import Network, assembled
from viadom.models.values import Value

__all__ = ["FvClosure", "afvc", "conflict_set", "fv", "is_fv_consistent", "max_fvc", "pifvc", "safvc"]

_Pair = tuple[str, Value]
_Instantiation = dict[str, Value]
_Domains = dict[str, tuple[Value, ...]]
_Given = Mapping[str, Collection[Value]] | None


def conflict_set(network: Network, failed_value: _Pair, domains: _Given = None) -> list[_Instantiation]:
    """Definition 2: the ways to violate a constraint together with the failed value."""
    variable, value = failed_value
    current = _current(network, [failed_value], domains)
    conflicts = []
    for constraint in network.constraints:
        if variable in constraint.scope:
            others = [other for other in constraint.scope if other != variable]
            for instantiation in _instantiations(others, current):
                if not satisfies(instantiation | {variable: value}, constraint):
                    conflicts.append(instantiation)
    return conflicts


def is_fv_consistent(
    network: Network, failed: Collection[_Pair], i: int, f: int, domains: _Given = None
) -> bool:
    """Definition 6: each locally consistent instantiation of i variables extends to verify any f failed values."""
    current = _current(network, failed, domains)
    return all(
        _extends_to_any(network, instantiation, failed, f, current)
        for variables in combinations(network.variables, i)
        for instantiation in _locally_consistent(network, variables, current)
    )


class FvClosure(NamedTuple):
    """The result of `fv`."""

    #: They lose values only under FV(1, f), and all of them after a wipe-out.
    domains: _Domains
    #: For i above 1: the instantiations of i variables that were locally consistent, and are now ruled out.
    nogoods: list[_Instantiation]


def fv(network: Network, failed: Collection[_Pair], i: int, f: int, domains: _Given = None) -> FvClosure:
    """The closure under FV(i, f): each instantiation that breaks Definition 6 is ruled out, to a fixpoint.

    An instantiation that contains a nogood is no longer locally consistent. It is a wipe-out if some i variables
    have no such instantiation left.
    """
    if not (isinstance(i, int) and isinstance(f, int) and i >= 0 and f >= 1):
        raise InputError(f"FV(i, f) needs whole numbers, i from 0 and f from 1; not FV({i!r}, {f!r}).")
    current = _current(network, failed, domains)
    wiped_out = FvClosure(dict.fromkeys(current, ()), [])
    nogoods: list[_Instantiation] = []
    while all(current.values()):
        known = len(nogoods)
        for variables in combinations(network.variables, i):
            consistent = _locally_consistent(network, variables, current)
            ruled_out = [
                each for each in consistent if not _extends_to_any(network, each, failed, f, current)
            ]
            if len(ruled_out) == len(consistent):
                return wiped_out
            if ruled_out:
                network = _forbidding(network, variables, ruled_out)
                nogoods += ruled_out
        if len(nogoods) > known:
            continue
        if i != 1:
            return FvClosure(current, nogoods)
        left = {x: tuple(each[x] for each in _locally_consistent(network, [x], current)) for x in current}
        return FvClosure(left, [])
    return wiped_out


def afvc(network: Network, failed: Collection[_Pair], domains: _Given = None) -> _Domains:
    """The closure under arc failed value consistency, which is FV(1, 1)."""

    def holds(start: _Instantiation, current: _Domains) -> bool:
        return _extends_to_any(network, start, failed, 1, current)

    return _closure(network, failed, domains, holds)


def pifvc(network: Network, failed: Collection[_Pair], domains: _Given = None) -> _Domains:
    """The closure under path inverse failed value consistency, which is FV(1, 2)."""

    def holds(start: _Instantiation, current: _Domains) -> bool:
        return _extends_to_any(network, start, failed, 2, current)

    return _closure(network, failed, domains, holds)


def max_fvc(network: Network, failed: Collection[_Pair], domains: _Given = None) -> _Domains:
    """Definition 7: each failed value is verified by an extension that can go on to verify any other."""

    def holds(start: _Instantiation, current: _Domains) -> bool:
        for first in failed:
            extensions = _extensions(network, start, [first], current)
            if not any(_extends_to_any(network, each, failed, 1, current) for each in extensions):
                return False
        return True

    return _closure(network, failed, domains, holds)


def safvc(network: Network, failed: Collection[_Pair], domains: _Given = None) -> _Domains:
    """Definition 8: assigning a value and enforcing AFVC wipes no domain out."""

    def holds(start: _Instantiation, current: _Domains) -> bool:
        assigned = {variable: (value,) for variable, value in start.items()}
        closure = afvc(network, failed, current | assigned)
        return all(closure.values())

    return _closure(network, failed, domains, holds)


def _closure(
    network: Network,
    failed: Collection[_Pair],
    domains: _Given,
    holds: Callable[[_Instantiation, _Domains], bool],
) -> _Domains:
    """Remove each value for which `holds` is false, to a fixpoint."""
    current = _current(network, failed, domains)
    while all(current.values()):
        left = {
            x: tuple(value for value in values if holds({x: value}, current)) for x, values in current.items()
        }
        if left == current:
            return current
        current = left
    return dict.fromkeys(current, ())


def _extends_to_any(
    network: Network, start: _Instantiation, failed: Collection[_Pair], count: int, domains: _Domains
) -> bool:
    """Whether `start` extends to verify any `count` of the failed values, or all of them if there are fewer."""
    if not failed:
        return True
    groups = combinations(failed, min(count, len(failed)))
    return all(next(_extensions(network, start, group, domains), None) is not None for group in groups)


def _extensions(
    network: Network, start: _Instantiation, failed: Sequence[_Pair], domains: _Domains
) -> Iterator[_Instantiation]:
    """The least locally consistent extensions of `start` that verify all the `failed` values (Definition 3)."""
    for conflicts in product(*(conflict_set(network, each, domains) for each in failed)):
        pairs = {pair for part in (start, *conflicts) for pair in part.items()}
        extension = dict(pairs)
        has_one_value_each = len(extension) == len(pairs)
        if has_one_value_each and _is_locally_consistent(network, extension):
            yield extension


def _forbidding(network: Network, variables: Sequence[str], nogoods: list[_Instantiation]) -> Network:
    """No nogood holds a failed value, so the new constraint adds nothing to a conflict set."""
    rows = [tuple(nogood.values()) for nogood in nogoods]
    return assembled(dict(network.domains), [*network.constraints, table(variables, rows, forbidden=True)])


def _locally_consistent(
    network: Network, variables: Sequence[str], domains: _Domains
) -> list[_Instantiation]:
    return [each for each in _instantiations(variables, domains) if _is_locally_consistent(network, each)]


def _is_locally_consistent(network: Network, instantiation: _Instantiation) -> bool:
    return not network.induced(instantiation).violated_by(instantiation)


def _instantiations(variables: Sequence[str], domains: _Domains) -> Iterator[_Instantiation]:
    for values in product(*(domains[variable] for variable in variables)):
        yield dict(zip(variables, values))


def _current(network: Network, failed: Iterable[_Pair], domains: _Given) -> _Domains:
    index = network.index
    mask = index.mask(domains)
    mask[[index.of(*pair) for pair in failed]] = False
    return {variable: index.values(variable, mask) for variable in network.variables}
