"""From a closure to its certificate."""

from pathlib import Path

import numpy as np

from viadom.certificates.contents import Claim
from viadom.certificates.writing import write_certificate
from viadom.consistency.algorithms import Algorithm
from viadom.consistency.checks import Level, traits_of
from viadom.consistency.gic import GIC4
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.consistency.solutions import SolutionTable
from viadom.errors import VerificationError
from viadom.models.index import Mask
from viadom.oracles.registry import name_of
from viadom.runtime.deadline import OutOfTime


def certify(
    folder: Path, algorithm: Algorithm, level: Level, start: Mask, pruning: Pruning, run: Run
) -> None:
    """May raise `OutOfTime`, or `VerificationError` if the closure turns out to be wrong."""
    undecided = pruning.unproved if traits_of(level).is_global else pruning.domains
    claim = Claim(name_of(level), start, pruning.domains, undecided)
    solutions = _with_all_witnesses(algorithm, claim, run)
    rows = np.flatnonzero(solutions.within(claim.domains)).tolist()
    write_certificate(folder, algorithm.oracle.network, claim, map(solutions.solution, rows), run.deadline)


def _with_all_witnesses(algorithm: Algorithm, claim: Claim, run: Run) -> SolutionTable:
    """Trees and a budget's pass prove values without a solution. Those are sought now, which puts them to the test."""
    prover = GIC4(algorithm.oracle, algorithm.oracle.shared_propagator())
    solutions = prover.solutions = algorithm.solutions
    bare = Pruning(claim.domains)
    bare.unproved = claim.needs_witness & ~solutions.values_in(solutions.within(claim.domains))
    if bare.is_finished:
        return solutions
    try:
        prover.settle(bare, run)
    except WipeOut:
        bare.domains[:] = False
    if (wrong := claim.needs_witness & ~bare.domains).any():
        variable, value = algorithm.oracle.index.pair(int(wrong.argmax()))
        raise VerificationError(f"{variable} = {value!r} was kept, but it is in no solution.")
    if not bare.is_finished:
        raise OutOfTime
    return solutions
