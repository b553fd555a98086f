import pytest

from tests.brute_force import values_in
from tests.clicking import Choice, clause_components, mixed_components, obeying, satisfiable
from tests.spying import results_of
from viadom import Configurator, Decision, Network
from viadom.interactive import configurator, steps

DRAWS = [mixed_components, clause_components]


@pytest.fixture
def worked_out(monkeypatch):
    return results_of(monkeypatch, configurator, "work_out_stages")


def with_more_choices(choices, network, solutions, rng):
    """Most keep their order, and new ones come anywhere among them."""
    choices = [each for each in choices if rng.random() < 0.7]
    free = [name for name in network.variables if all(each.variable != name for each in choices)]
    for variable in rng.sample(free, min(4, len(free))):
        if obeying(solutions, [*choices, choice := Choice(network, rng, variable)]):
            choices.insert(rng.choice([len(choices), rng.randint(0, len(choices))]), choice)
    return choices


def check_some_stages(car, choices, solutions, rng):
    """What is not asked for stays unknown, and the next step has to start from that."""
    network = car.network
    stages = [values_in(obeying(solutions, choices[:count]), network) for count in range(len(choices) + 1)]
    assert car.decisions == tuple(each.decision for each in choices)
    assert dict(car.domains) == stages[-1]
    pairs = [(variable, value) for variable, domain in network.domains.items() for value in domain]
    for variable, value in rng.sample(pairs, rng.choice([0, 3, len(pairs)])):
        lasts = sum(value in stage[variable] for stage in stages)
        culprit = choices[lasts - 1].decision if 0 < lasts <= len(choices) else None
        assert car.removed_after(variable, value) == culprit
    if rng.random() < 0.5:
        assert list(map(dict, car.stages)) == stages
    assert dict(car.domains) == stages[-1]
    assert car.undecided.size == 0


@pytest.mark.parametrize("method", ["last", "dichotomic", "replay"])
@pytest.mark.parametrize("draw", DRAWS)
def test_stages_that_were_passed_over_match_brute_force(draw, method, worked_out, monkeypatch):
    if method == "replay":
        monkeypatch.setattr(steps, "WIDE", 1)
    for network, solutions, rng in satisfiable(draw, range(25)):
        car, choices = Configurator(network, restoration="last" if method == "replay" else method), []
        for _ in range(4):
            choices = with_more_choices(choices, network, solutions, rng)
            decisions = [each.decision for each in choices]
            if rng.random() < 0.3:
                saved = Configurator(network)
                saved.set_decisions(decisions)
                assert car.load(saved.as_dict()).dropped == ()
            else:
                car.set_decisions(decisions)
            check_some_stages(car, choices, solutions, rng)
            if choices and rng.random() < 0.6:
                car.retract(choices.pop(rng.randrange(len(choices))).decision)
                check_some_stages(car, choices, solutions, rng)
    assert len(worked_out) > 50


@pytest.mark.parametrize("draw", DRAWS)
def test_loading_drops_each_decision_that_those_before_it_rule_out(draw):
    for network, solutions, rng in satisfiable(draw, range(25)):
        choices = [Choice(network, rng, name) for name in rng.sample(network.variables, 8)]
        saved, kept = Configurator(Network(network.domains, [])), []
        saved.set_decisions(each.decision for each in choices)
        for choice in choices:
            kept += [choice] if obeying(solutions, [*kept, choice]) else []
        step = (car := Configurator(network)).load(saved.as_dict())
        assert [each.decision for each in step.dropped] == [
            each.decision for each in choices if each not in kept
        ]
        check_some_stages(car, kept, solutions, rng)


@pytest.mark.parametrize(("draw", "most_calls"), [(clause_components, 0), (mixed_components, 1)])
def test_loading_a_complete_configuration_needs_no_search(draw, most_calls, worked_out):
    """Satisfied clauses leave no region. Other constraints leave one, which takes a query to confirm."""
    for network, solutions, rng in satisfiable(draw, range(20)):
        solution, saved = rng.choice(solutions), Configurator(network)
        saved.set_decisions(Decision.assign(*pair) for pair in solution.items())
        step = (car := Configurator(network)).load(saved.as_dict())
        assert dict(car.domains) == values_in([solution], network)
        assert step.stats.oracle_calls <= most_calls
        assert step.stats.nodes == 0
    assert worked_out == []
