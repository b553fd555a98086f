"""`Configurator(verify=True)` passes right answers, and catches a shortcut that goes wrong."""

import random

import pytest
from starlette.testclient import TestClient

import viadom
from tests.cli.running import run, saved
from tests.shortcuts.crowds import BruteForce, Crowd
from tests.shortcuts.loose_networks import loosely_tied
from viadom import Configurator, Network, Variable, VerificationError
from viadom.consistency.gic import GIC4
from viadom.web import create_app

ON, A, B = (Variable(name, (0, 1)) for name in ("on", "a", "b"))
X = Variable("x", (0, 1))
#: After on = 1, only search sees that x = 1 is impossible.
NETWORK = Network([ON, X, A, B], [(ON == 0) | (X == 0) | (A == B), (ON == 0) | (X == 0) | (A != B)])


@pytest.fixture
def blind_regions(monkeypatch):
    monkeypatch.setattr(
        GIC4, "_keep_to_region", lambda self, region, pruning, run: pruning.unproved.fill(False)
    )


@pytest.mark.parametrize("seed", range(1, 9))
def test_right_answers_pass(seed):
    network, extras = loosely_tied(seed)
    truth = BruteForce(network)
    if not truth.solutions:
        with pytest.raises(viadom.InconsistentModel):
            Configurator(network, verify=True)
        return
    crowd = Crowd(Configurator(network, verify=True), truth, random.Random(seed), extras)
    for _ in range(8):
        crowd.check(crowd.click())
    crowd.check_history(crowd.click())


@pytest.mark.parametrize("level", ["ac", "nic", "sac", "fc"])
def test_a_local_level_is_compared_with_its_own_closure(level):
    plain, checked = Configurator(NETWORK, level), Configurator(NETWORK, level, verify=True)
    for each in (plain, checked):
        each.assign("on", 1)
        each.post(A <= B)
    assert plain.domains == checked.domains


def test_a_dead_end_is_caught_and_changes_nothing(blind_regions):
    unchecked, checked = Configurator(NETWORK), Configurator(NETWORK, verify=True)
    unchecked.assign("on", 1)
    assert unchecked.domains["x"] == (0, 1)
    with pytest.raises(VerificationError, match=r"x = 1 was offered.*on = 1"):
        checked.copy().assign("on", 1)
    with pytest.raises(VerificationError):
        checked.assign("on", 1)
    assert checked.decisions == ()


def test_a_wrong_removal_is_caught(monkeypatch):
    checked = Configurator(NETWORK, verify=True)
    monkeypatch.setattr(GIC4, "start", lambda self, pruning, run: pruning.remove(NETWORK.index.of("a", 0)))
    with pytest.raises(VerificationError, match="a = 0 was removed"):
        checked.assign("on", 0)


def test_the_prompt_fails_with_status_4(blind_regions, tmp_path):
    model = saved(NETWORK, tmp_path)
    assert run("configure", model, stdin="assign on 1\n").exit_code == 0
    result = run("configure", model, "--verify", stdin="assign on 1\n")
    assert result.exit_code == 4 and "x = 1 was offered" in result.stderr


def test_the_service_refuses_to_answer(blind_regions):
    with TestClient(create_app(NETWORK, verify=True), base_url="http://localhost") as client:
        decisions = [{"kind": "assign", "variable": "on", "value": 1}]
        response = client.post("/api/v1/domains", json={"decisions": decisions})
    assert response.status_code == 500 and "x = 1 was offered" in response.text
