"""What a seed does to the native search. It changes only the order of decisions, so every answer stays exact."""

from __future__ import annotations

import numpy as np

from viadom.engine.state import DOM_DDEG, FIRST_BUMP, State


def seed_search(state: State, seed: int) -> None:
    """For a state that has just been laid out."""
    random = np.random.default_rng(seed)
    branching = state.branching
    count = state.domains.variable_count
    if branching.heuristic == DOM_DDEG:
        branching.rank = random.permutation(count)
        branching.is_seeded = True
    else:
        # This is less than one constraint adds to a weight, so it mostly decides ties.
        branching.weight[:count] += random.integers(FIRST_BUMP // 4, size=count)
        _draw_reference(state, random)


def _draw_reference(state: State, random: np.random.Generator) -> None:
    """Until there is a solution, the reference only says which value of each variable to try first."""
    first = state.domains.first
    reference = random.integers(first[:-1], first[1:])
    state.repair.reference[: len(reference)] = reference
    bits = state.repair.reference_bits
    bits[:] = 0
    np.bitwise_or.at(bits, reference >> 6, 1 << (reference & 63))
