"""Picks the algorithm for a level."""

from typing import TypeAlias

from viadom.consistency.checks import Level, traits_of
from viadom.consistency.forward import ForwardChecking
from viadom.consistency.gic import GIC1, GIC2, GIC3, GIC4
from viadom.consistency.hidden import TupleEnforcer
from viadom.consistency.run import Allowance
from viadom.errors import InputError, unknown_name
from viadom.oracles.contract import Oracle

Algorithm: TypeAlias = GIC1 | TupleEnforcer | ForwardChecking

#: In megabytes.
DEFAULT_MEMORY_LIMIT = 2048

_GIC = {"gic1": GIC1, "gic2": GIC2, "gic3": GIC3, "gic4": GIC4}


def create_algorithm(
    oracle: Oracle,
    level: Level,
    name: str | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    effort: int | None = None,
) -> Algorithm:
    offered, engine = traits_of(level).algorithms, oracle.shared_propagator()
    if traits_of(level).follows_decisions:
        if name not in (None, *offered) or effort is not None:
            raise InputError("The level fc has one algorithm, nfc2, which takes no effort.")
        return ForwardChecking(oracle, engine, Allowance(memory_limit * 2**20))
    if name is None:
        name = offered[-1] if effort is None else "generic"
    if name == "generic":
        if not memory_limit > 0:
            raise InputError(f"A memory limit is a number of megabytes above 0, not {memory_limit}.")
        if effort is not None and effort < 0:
            raise InputError(f"An effort is a number of conflicts, 0 or more, not {effort}.")
        return TupleEnforcer(oracle.network, level, oracle, engine, Allowance(memory_limit * 2**20), effort)
    if name not in _GIC:
        raise unknown_name("algorithm", name, [*_GIC, "generic"])
    if name not in offered or effort is not None:
        fault = "enforces only the level gic" if name not in offered else "has no bounded first search"
        raise InputError(f'The algorithm {name} {fault}. Use "generic".')
    return _GIC[name](oracle, engine)
