"""A configurator that proves only some variables."""

import random

import pytest

import viadom
from tests.shortcuts.circuits import as_network, circuit
from tests.shortcuts.crowds import BruteForce, PlainClosure
from tests.shortcuts.loose_networks import loosely_tied
from viadom import Configurator, Decision, ImpossibleDecision, Network, Variable
from viadom.consistency import trees

A, B, C, D = VARIABLES = [Variable(name, (0, 1)) for name in "abcd"]
#: Propagation does not see that a = 1 is impossible.
HIDDEN = Network(VARIABLES, [(A == 1).implies(B == 1), (A == 1).implies(C == 1), (B != 1) | (C != 1)])


def check(car, truth, only):
    exact = truth(car.decisions)
    undecided = dict(car.undecided)
    for name, values in car.domains.items():
        assert set(values) - set(undecided.get(name, ())) <= set(exact[name]) <= set(values)
        assert name not in only or (values == exact[name] and name not in undecided)
    return dict(car.domains) != exact


def click(car, truth, rng, extras):
    """On any variable, so a value that is offered can be refused."""
    if car.decisions and rng.random() < 0.25:
        car.retract(rng.choice(car.decisions))
        return
    names = [name for name, values in car.domains.items() if len(values) > 1]
    choices = [Decision.assign(name, value) for name in names for value in car.domains[name]]
    choices += [each for each in extras if each.kind == "post" or car.budget is None]
    if choices:
        decision = rng.choice(choices)
        try:
            car.decide(decision)
        except ImpossibleDecision:
            assert truth([*car.decisions, decision]) is None


@pytest.mark.parametrize("family", ["loosely tied", "circuit"])
def test_the_named_variables_are_exact_and_the_others_sound(family):
    inexact = 0
    for seed in range(25):
        network, extras = (
            (as_network(*circuit(seed, 6, 14)), []) if family == "circuit" else loosely_tied(seed)
        )
        truth = PlainClosure(network) if family == "circuit" else BruteForce(network)
        if not truth([]):
            with pytest.raises(viadom.InconsistentModel):
                Configurator(network, only=network.variables[0])
            continue
        rng = random.Random(seed)
        only = rng.sample(network.variables, 3)
        car = Configurator(network, only=only)
        for _ in range(12):
            click(car, truth, rng, extras)
            inexact += check(car, truth, only)
        for count, stage in enumerate(car.stages):
            assert all(stage[name] == truth(car.decisions[:count])[name] for name in only)
        assert not network.violated_by(car.complete())
    assert inexact >= 10


def test_a_value_that_was_not_proved_is_undecided_and_is_refused_when_chosen():
    car = Configurator(HIDDEN, only="d", verify=True)
    assert car.domains["a"] == car.undecided["a"] == (0, 1)
    with pytest.raises(viadom.InputError, match="a = 1 is undecided"):
        car.explain("a", 1)
    with pytest.raises(ImpossibleDecision):
        car.assign("a", 1)
    step = car.assign("b", 0)
    assert step.undecided == car.undecided == {"c": (0, 1)}


def test_counts_and_prices_stay_exact():
    network = HIDDEN.with_prices([viadom.CostTable(["a"], {(1,): 5}), viadom.CostTable(["b"], {(1,): 2})])
    car, whole = Configurator(network, only=["d"]), Configurator(network)
    assert car.counts() == whole.counts()
    assert car.price_ranges() == whole.price_ranges()


def test_a_local_level_proves_all():
    assert not Configurator(HIDDEN, "sac", only="d").undecided


def test_bad_names_are_refused():
    with pytest.raises(viadom.UnknownNameError):
        Configurator(HIDDEN, only=["e"])
    with pytest.raises(viadom.InputError, match="at least one"):
        Configurator(HIDDEN, only=[])


def test_a_variable_that_hangs_on_an_unproved_core_is_exact(monkeypatch):
    monkeypatch.setattr(trees, "WIDE", 1)
    network = HIDDEN.with_constraints([viadom.table([A, D], [(0, 0), (1, 1)])])
    assert Configurator(network, only="d").domains["d"] == (0,)
