"""Each saving that a paper claims is real: without it the closure is the same, and a counter rises."""

import random

import networkx
import numpy as np
import pytest

from viadom import generators, levels
from viadom.consistency import gic
from viadom.consistency.algorithms import create_algorithm
from viadom.consistency.run import Pruning, Run
from viadom.consistency.supports import Assignments, Supports
from viadom.oracles import MacOracle, create_oracle

NETWORK = generators.random_tables(14, 6, 34, 2, 0.35, seed=1)


def maintained(level, oracle="mac", algorithm="generic"):
    """The closures as one value after another is taken away, and what they cost together."""
    enforcer, run = create_algorithm(create_oracle(NETWORK, oracle), level, algorithm), Run()
    domains, closures, chance = NETWORK.index.mask(), [], random.Random(0)
    for _ in range(12):
        enforcer.enforce(pruning := Pruning(domains), run)
        closures.append(pruning.domains.tolist())
        domains = pruning.domains
        open_values = np.flatnonzero(domains & (NETWORK.index.sizes(domains) > 2)[NETWORK.index.owner])
        domains[chance.choice(open_values)] = False
    return closures, run.stats()


@pytest.mark.parametrize("level", [levels.lnic(2), levels.gic, levels.snic])
def test_inference_from_sal_saves_oracle_calls(level, monkeypatch):
    closures, stats = maintained(level)
    monkeypatch.setattr(Supports, "share", lambda *_: None)
    monkeypatch.setattr(Supports, "seek_inferred_support", lambda _, places: places)
    same, without = maintained(level)
    assert same == closures and without.oracle_calls > 1.2 * stats.oracle_calls


def test_an_old_assignment_on_a_sal_is_inferred_too(monkeypatch):
    closures, stats = maintained(levels.gic)
    monkeypatch.setattr(Supports, "seek_inferred_support", lambda _, places: places)
    same, without = maintained(levels.gic)
    assert same == closures and without.oracle_calls > stats.oracle_calls


def test_msa_saves_nodes():
    class FromTheStart(MacOracle):
        def ask(self, *arguments, after=None, **hints):
            return super().ask(*arguments, **hints)

    closures, stats = maintained(levels.gic, "mac:lex")
    same, without = maintained(levels.gic, lambda network: FromTheStart(network, heuristic="lex"))
    assert same == closures and without.oracle_calls == stats.oracle_calls
    assert without.nodes > stats.nodes


@pytest.mark.parametrize(("algorithm", "saving"), [(gic.GIC3, "search"), (gic.GIC4, "start")])
def test_residues_save_oracle_calls(algorithm, saving, monkeypatch):
    closures, stats = maintained(levels.gic, algorithm=algorithm.__name__.lower())
    monkeypatch.delattr(algorithm, saving)
    same, without = maintained(levels.gic, algorithm=algorithm.__name__.lower())
    assert same == closures and without.oracle_calls > 2 * stats.oracle_calls


def test_a_removal_puts_on_the_ssl_just_the_values_whose_assignment_held_it():
    network = generators.graph_colouring(networkx.path_graph(4), 5)
    enforcer = create_algorithm(create_oracle(network), levels.gic, "generic")
    enforcer.enforce(Pruning(domains := network.index.mask()), Run())
    [supports] = enforcer.assignments
    assert isinstance(supports, Assignments) and not len(supports.add_ssl(domains))
    assignments = [None, *supports]
    domains[0] = False
    expected = [value for value in range(1, 20) if 0 in assignments[supports.SVL[value]]]
    assert expected and supports.add_ssl(domains).tolist() == expected
    assert not len(supports.add_ssl(network.index.mask()))
