"""Puzzles with one solution, made by adding hints while GIC is maintained (Bessiere et al., 2016, section 6.1)."""

import random
from dataclasses import dataclass

from viadom.errors import Undecided
from viadom.interactive.configurator import Configurator
from viadom.models.network import Network
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec
from viadom.runtime.deadline import Deadline, TimeLimit


@dataclass(frozen=True)
class Puzzle:
    hints: dict[str, Value]
    #: The only solution that has all the hints.
    solution: dict[str, Value]


def make_puzzle(
    network: Network, *, seed: int | None = None, oracle: OracleSpec = "auto", timeout: TimeLimit = None
) -> Puzzle:
    """Draw hints at random from what is still possible, until one solution is left. May raise `Undecided`."""
    rng = random.Random(seed)
    hints = {}
    puzzle = Configurator(network, oracle=oracle, timeout=Deadline.of(timeout), history=0)
    for variable in rng.sample(network.variables, len(network.variables)):
        if not puzzle.undecided and len(values := puzzle.domains[variable]) > 1:
            hints[variable] = rng.choice(values)
            puzzle.assign(variable, hints[variable])
    if puzzle.undecided:
        raise Undecided
    return Puzzle(hints, {variable: values[0] for variable, values in puzzle.domains.items()})
