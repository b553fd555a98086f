"""Levels made from other levels: the "small language" that the 1999 paper asks for."""

import heapq
import math
import random
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import combinations, islice, product
from typing import Any, TypeAlias

from viadom.consistency.checks import (
    Check,
    JudgedCheck,
    Level,
    Prober,
    Removal,
    checks_of,
    derived_from,
    key_of,
    name_of,
)
from viadom.consistency.definitions import ac, gic, named, nic, require_size
from viadom.errors import InputError
from viadom.models.constraints import STAR, Constraint, Table
from viadom.models.evaluation import satisfies
from viadom.models.index import Domains
from viadom.models.network import Network

_TIGHTNESS_SAMPLES = 4096
_Listing: TypeAlias = Iterator[Check | Removal]


def judged_by(level: Level, judge: Level) -> Level:
    """`level`, with a value viable unless `judge` wipes its sub-instance out (Definitions 6 and 7)."""

    def judged(network: Network, domains: Domains | None = None, prober: Prober | None = None) -> _Listing:
        for check in checks_of(level, network, domains, prober):
            if isinstance(check, Removal):
                yield check
            elif isinstance(check, JudgedCheck):
                yield JudgedCheck.of(check, deeper(check.judge))
            else:
                yield JudgedCheck.of(check, judge)

    made: dict[Hashable, Level] = {}

    def deeper(inner: Level) -> Level:
        if (key := key_of(inner)) not in made:
            made[key] = judged_by(inner, judge)
        return made[key]

    return derived_from([level], judged, f"{name_of(level)}-{name_of(judge)}")


def singleton(level: Level) -> Level:
    """Assigning any one value and enforcing `level` wipes no domain out (Debruyne and Bessière, 1997)."""
    return judged_by(gic, level)


def union(*levels: Level) -> Level:
    """All the checks of all the `levels`."""

    def united(network: Network, domains: Domains | None = None, prober: Prober | None = None) -> _Listing:
        for level in levels:
            yield from checks_of(level, network, domains, prober)

    return derived_from(levels, united, "+".join(map(name_of, levels)))


def consistency_only(level: Level) -> Level:
    """Each sub-instance of `level` must be consistent. No value is removed, short of a wipe-out."""

    def bare(network: Network, domains: Domains | None = None, prober: Prober | None = None) -> _Listing:
        for check in checks_of(level, network, domains, prober):
            if isinstance(check, Removal):
                continue
            plain = Check(check.subinstance, ())
            yield JudgedCheck.of(plain, check.judge) if isinstance(check, JudgedCheck) else plain

    return derived_from([level], bare, f"consistency_only({name_of(level)})")


def restricted(
    level: Level,
    *,
    max_arity: float = math.inf,
    min_tightness: float = 0.0,
    max_variables: float = math.inf,
    max_values: float = math.inf,
) -> Level:
    """`level` on the narrow and tight constraints alone, without its sub-instances that are too large."""

    def within_limits(
        network: Network, domains: Domains | None = None, prober: Prober | None = None
    ) -> _Listing:
        kept = [constraint for constraint in network.constraints if constraint.arity <= max_arity]
        if min_tightness > 0:
            kept = [constraint for constraint in kept if tightness(network, constraint) >= min_tightness]
        for check in checks_of(level, network.subinstance(kept, network.variables), domains, prober):
            if isinstance(check, Removal):
                yield check
                continue
            declared = check.subinstance.domains
            if len(declared) <= max_variables and sum(map(len, declared.values())) <= max_values:
                yield check

    return derived_from([level], within_limits, f"restricted({name_of(level)})")


def best_neighbours(k: int, key: Callable[[Network, str, str], Any]) -> Level:
    """NIC on each variable with only the k neighbours whose `key(network, variable, neighbour)` is least."""
    require_size(k)

    def level(network: Network) -> Iterator[Check]:
        for variable in network.variables:
            keys = {neighbour: key(network, variable, neighbour) for neighbour in network.graph[variable]}
            yield Check(network.induced([variable, *sorted(keys, key=keys.__getitem__)[:k]]), [variable])

    return named(level, f"best_neighbours({k})")


def setnic(
    k: int, *, sets: int | None = None, key: Callable[[Network, str, tuple[str, ...]], Any] | None = None
) -> Level:
    """NIC on each variable with every set of k of its neighbours, or with all its neighbours if they are fewer.

    With `sets`, it takes only that many: those whose `key(network, variable, neighbours)` is least, or else the first.
    """
    require_size(k)
    if sets is not None:
        require_size(sets)
    if sets is None and key is not None:
        raise InputError("A key ranks the sets of neighbours. Say how many to take, as in sets=3.")

    def level(network: Network) -> Iterator[Check]:
        for variable in network.variables:
            neighbours = sorted(network.graph[variable], key=network.index.number)
            groups: Iterable[tuple[str, ...]] = combinations(neighbours, min(k, len(neighbours)))
            if sets is not None and key is not None:
                groups = heapq.nsmallest(sets, groups, key=partial(key, network, variable))
            for group in islice(groups, sets):
                yield Check(network.induced([variable, *group]), [variable])

    return named(level, f"setnic:{k}" if sets is None else f"setnic({k}, sets={sets})")


def tightness(network: Network, constraint: Constraint) -> float:
    """The share of its variables' combinations that `constraint` forbids.

    It is exact for tables without `ANY` and for up to 4,096 combinations, and a seeded estimate otherwise.
    """
    domains = [network.domains[variable] for variable in constraint.scope]
    total = math.prod(map(len, domains))
    if (
        isinstance(constraint, Table)
        and constraint.columns == constraint.scope
        and STAR not in constraint.relation.codes
    ):
        allowed = list(map(set, domains))
        share = sum(all(map(set.__contains__, allowed, row)) for row in set(constraint.relation)) / total
        return share if constraint.forbidden else 1 - share
    rng = random.Random(0)
    drawn = (tuple(map(rng.choice, domains)) for _ in range(_TIGHTNESS_SAMPLES))
    rows = list(product(*domains) if total <= _TIGHTNESS_SAMPLES else drawn)
    return sum(not satisfies(dict(zip(constraint.scope, row)), constraint) for row in rows) / len(rows)


#: Singleton arc consistency, and singleton neighbourhood inverse consistency.
sac, snic = named(singleton(ac), "sac"), named(singleton(nic), "snic")
