import pytest

import viadom
from tests.spying import results_of
from viadom import Network, Variable, generators
from viadom.engine import exactness, kinds
from viadom.flat import flatten
from viadom.oracles import Deadline, create_oracle


def test_a_primitive_or_a_propagator_of_no_known_kind_is_an_error(monkeypatch):
    network = generators.sudoku(4)
    oracle = create_oracle(network, "mac")
    runner, _ = oracle._engine.engaged(Deadline())
    runner.state.propagators.kind[:] = len(kinds.KINDS)
    with pytest.raises(viadom.VerificationError, match="kind that it does not know"):
        oracle.ask(network.index.mask())
    monkeypatch.setattr(kinds, "KINDS", kinds.KINDS[:-1])
    with pytest.raises(TypeError, match="No kind of propagator takes this Distinct"):
        viadom.solve(network)


def test_copies_of_a_sum_are_judged_once_and_other_bounds_on_their_own(monkeypatch):
    variables = [Variable(f"x{number}", range(9)) for number in range(54)]
    totals = [viadom.sum_of(variables[start : start + 5], [2, 3, 5, 7, 11]) for start in range(50)]
    flat = flatten(
        Network(variables, [*(total <= 100 for total in totals), *(total == 100 for total in totals)])
    )
    judged = results_of(monkeypatch, exactness, "kind_of")
    assert exactness.exact_constraints(flat).tolist() == [True] * 50 + [False] * 50
    assert len(judged) == 2
