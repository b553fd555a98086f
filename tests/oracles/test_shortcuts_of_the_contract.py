"""The declared shortcuts have defaults, and are used only where an oracle offers them."""

import pickle

import pytest

import viadom
from viadom.oracles import Deadline, MacOracle, Oracle, create_oracle

QUEENS = viadom.generators.queens(6)


class Borrowing(Oracle):
    def search_solution_for(self, query):
        return create_oracle(self.network, "sat").ask(query.domains)


def test_the_defaults_settle_nothing():
    oracle, domains = Borrowing(QUEENS), QUEENS.index.mask()
    assert list(oracle.sweep_values(domains, domains.copy(), [], Deadline())) == []
    assert oracle.possible(domains, Deadline()) is None
    assert oracle.least_cost(None, 1, domains, Deadline()) is None
    assert oracle.flattened().globals == []
    assert domains.all()


def test_the_default_engine_is_built_once_and_is_not_copied():
    oracle = Borrowing(QUEENS)
    assert oracle.shared_propagator() is oracle.shared_propagator()
    left = oracle.propagate(QUEENS.index.mask(), 0)
    copy = pickle.loads(pickle.dumps(oracle))
    assert copy.shared_propagator() is not oracle.shared_propagator()
    assert (left is None) == (copy.propagate(QUEENS.index.mask(), 0) is None)


@pytest.mark.parametrize("offers", [False, True])
@pytest.mark.parametrize("trusted", [False, True])
def test_trust_and_shortcuts_are_apart(trusted, offers):
    calls = []

    class Watched(MacOracle):
        is_trusted = trusted
        offers_shortcuts = offers

        def sweep_values(self, *arguments):
            calls.append("sweep")
            return super().sweep_values(*arguments)

    assert viadom.enforce(QUEENS, oracle=Watched).domains == viadom.enforce(QUEENS, oracle="sat").domains
    assert bool(calls) == offers


def test_a_subclass_inherits_neither():
    class Changed(MacOracle):
        pass

    assert MacOracle.is_trusted and MacOracle.offers_shortcuts
    assert not Changed.is_trusted and not Changed.offers_shortcuts
