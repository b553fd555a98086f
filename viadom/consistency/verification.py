"""Checks a closure with the plain evaluator and with a second back end, and the lowering that all back ends share."""

from collections.abc import Iterable, Sequence

import numpy as np

from viadom.certificates.lowering import verify_lowering
from viadom.consistency.algorithms import Algorithm
from viadom.consistency.enforcer import Enforcer
from viadom.consistency.gic import GIC1
from viadom.consistency.run import Pruning, Run
from viadom.errors import VerificationError
from viadom.models.index import Mask, Solution, ValueIndex
from viadom.models.network import Network
from viadom.models.witnesses import WitnessChecker
from viadom.oracles.contract import Oracle
from viadom.oracles.registry import create_oracle
from viadom.runtime.deadline import OutOfTime


def verify_closure(algorithm: Algorithm, start: Mask, pruning: Pruning, run: Run) -> None:
    network, index = algorithm.oracle.network, algorithm.oracle.index
    if isinstance(algorithm, Enforcer):
        for supports in algorithm.assignments:
            _verify_witnesses(supports.subinstance, supports.index, supports, run)
    elif isinstance(algorithm, GIC1):
        solutions = algorithm.solutions
        _verify_witnesses(network, index, solutions, run)
        bare = pruning.domains & ~pruning.unproved & ~solutions.values_in(solutions.within(pruning.domains))
        if bare.any():
            raise VerificationError(
                "{} = {!r} was kept with no witness.".format(*index.pair(int(bare.argmax())))
            )
    verify_lowering(network, list(algorithm.solutions), run.deadline)
    _verify_removals(algorithm.oracle, start, pruning.domains, run)


def suspicion(run: Run) -> str:
    """What to add to the report of a wrong removal. It may only follow from the one that is at fault."""
    if not run.reasoning_levels:
        return ""
    return f" Check each Removal of the level {' and of '.join(sorted(run.reasoning_levels))}."


def _verify_witnesses(network: Network, index: ValueIndex, witnesses: Iterable[Solution], run: Run) -> None:
    checker = WitnessChecker(network, index)
    for done, witness in enumerate(witnesses):
        run.deadline.check()
        if fault := checker.fault_in(witness):
            raise VerificationError(f"A witness {fault}.")
        if run.wants_progress:
            run.report("witnesses verified", done)


def _verify_removals(first: Oracle, start: Mask, domains: Mask, run: Run) -> None:
    """Whatever the level, a removed value is in no solution."""
    name = next((name for name in ("sat", "cpsat", "mac") if name not in first.answered_by), "cpsat")
    second, within = create_oracle(first.network, name), start.copy()
    removed: Sequence[int | None] = np.flatnonzero(start > domains).tolist() if domains.any() else [None]
    for done, value in enumerate(removed if len(start) else []):
        answer = run.ask(second, within, value)
        if answer.solution is not None:
            variable, wrong = first.index.pair(int(answer.solution[0]) if value is None else value)
            raise VerificationError(
                f"{variable} = {wrong!r} was removed, but {name} finds a solution with it.{suspicion(run)}"
            )
        if not answer.is_refuted:
            raise OutOfTime
        if run.wants_progress:
            run.report("removals verified", done, len(removed))
