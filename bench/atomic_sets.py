"""Atomic sets, against a plain script on CaDiCaL that also checks them."""

import io
from collections.abc import Iterator
from time import perf_counter

import numpy as np
from pysat.formula import CNF
from pysat.solvers import Solver

import viadom
from bench.harness import Suite, Table, check, fresh, timed


def atomic_sets(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Atomic sets",
        "Seconds, once the model is read. The script refines a partition too, with random phases.",
        ["model", "variables", "sets", "viadom", "script", "ratio"],
    )
    for name, network in suite.feature_models().items():
        # The first closure loads the kernels.
        viadom.enforce(fresh(network))
        ours, sets = timed(viadom.atomic_sets, fresh(network))
        theirs, expected = _script(_clauses_of(network), suite.peer_cap)
        row = [name, len(network.variables), len(sets), ours]
        if expected is None:
            table.rows.append([*row, None, None])
            continue
        named = {tuple(network.variables[number] for number in each) for each in expected}
        check(set(sets) == named, f"the atomic sets of {name}")
        table.rows.append([*row, theirs, ours / theirs])
    yield table


def _clauses_of(network: viadom.Network) -> CNF:
    text = io.StringIO()
    viadom.save(network, text, "dimacs")
    return CNF(from_string=text.getvalue())


def _script(formula: CNF, cap: float) -> tuple[float, list[list[int]] | None]:
    """Its seconds, and the sets by the variables' positions, or None if it has reached the `cap`."""
    started = perf_counter()
    chance = np.random.default_rng(0)
    numbers = np.arange(1, formula.nv + 1)
    labels = np.zeros(formula.nv, np.int64)
    is_settled = np.zeros(formula.nv, np.bool_)
    sets = []
    with Solver("cadical153", bootstrap_with=formula) as solver:
        for first in range(formula.nv):
            members = [first]
            while not is_settled[first]:
                if perf_counter() - started > cap:
                    return cap, None
                alike = np.flatnonzero((labels == labels[first]) & ~is_settled)
                if len(alike) == 1:
                    break
                other = int(alike[1])
                if solver.solve([first + 1, -other - 1]) or solver.solve([-first - 1, other + 1]):
                    labels = np.unique(2 * labels + (np.array(solver.get_model()) > 0), return_inverse=True)[
                        1
                    ]
                    solver.set_phases((numbers * chance.choice([-1, 1], formula.nv)).tolist())
                else:
                    members.append(other)
                    is_settled[other] = True
            is_settled[first] = True
            if len(members) > 1:
                sets.append(members)
    return perf_counter() - started, sets
