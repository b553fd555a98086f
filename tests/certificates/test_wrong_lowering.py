"""A wrong rule in the lowering fools every back end alike. Each way to verify must still catch it."""

import pytest

import viadom
from tests import instances
from viadom import Configurator, Network, Variable, VerificationError
from viadom.certificates.lowering import verify_lowering
from viadom.flat import lowering
from viadom.runtime.deadline import NEVER

X, Y, Z = (Variable(name, range(3)) for name in "xyz")
A, B, C = (Variable(name, range(200)) for name in "abc")
P, Q = (Variable(name, range(2000)) for name in "pq")

#: Each is a constraint, and what it is lowered as. The last three have too many tuples to try them all.
FAULTS = {
    "<= as <": ([X, Y], X <= Y, X < Y),
    "< as <=": ([X, Y], X < Y, X <= Y),
    "or as and": ([X, Y], (X == 0) | (Y == 0), (X == 0) & (Y == 0)),
    "a variable left out": ([X, Y, Z], viadom.all_different([X, Y, Z]), viadom.all_different([X, Y])),
    "a wide <= as <": ([A, B, C], A + B <= C, A + B < C),
    "a product's <= as <": ([P, Q], P * Q <= 600, P * Q < 600),
    "a wide sum off by one": ([A, B, C], A + B == C, A + B == C + 1),
}


@pytest.fixture(params=FAULTS)
def network(request, monkeypatch):
    variables, meant, lowered = FAULTS[request.param]
    [wrong], right = Network(variables, [lowered]).constraints, lowering._Lowering._predicate
    monkeypatch.setattr(lowering._Lowering, "_predicate", lambda self, _: right(self, wrong))
    return Network(variables, [meant])


def test_enforce_catches_it(network):
    with pytest.raises(VerificationError):
        viadom.enforce(network, verify=True)


def test_a_configurator_catches_it(network):
    with pytest.raises(VerificationError):
        Configurator(network, verify=True)


def test_a_certificate_fails(network, tmp_path):
    with pytest.raises(VerificationError):
        viadom.enforce(network, certificate=tmp_path)
        viadom.verify(network, tmp_path)


def test_a_constraint_is_checked_even_if_a_like_one_has_passed(monkeypatch):
    """Of the groups of a real model that have the same size, only the last is lowered wrongly: as nothing."""
    real = instances.network("feature-models/pc-richmond.xml")
    groups = [each for each in real.constraints if "exactly one" in each.name and each.arity == 3]
    assert len(groups) > 1
    verify_lowering(real.subinstance(groups), [], NEVER)
    right = lowering._Lowering._predicate
    monkeypatch.setattr(
        lowering._Lowering, "_predicate", lambda self, each: each is groups[-1] or right(self, each)
    )
    with pytest.raises(VerificationError, match="forbids"):
        verify_lowering(real.subinstance(groups), [], NEVER)
