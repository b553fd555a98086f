import random

import numpy as np
import pytest

import viadom
from tests import instances
from viadom.models.witnesses import WitnessChecker


@pytest.mark.parametrize("name", ["busybox.uvl", "busybox.dimacs"])
def test_evaluating_only_what_changed_gives_the_verdict_of_evaluating_all(name):
    network, rng = instances.network(f"feature-models/{name}"), random.Random(0)
    checker, verdicts = WitnessChecker(network, network.index), []
    for product in viadom.Configurator(network).sample(60, seed=0):
        flipped = rng.choice(network.variables)
        for assignment in (product, product | {flipped: 1 - product[flipped]}):
            witness = np.array([network.index.of(*pair) for pair in assignment.items()])
            verdicts.append(checker.fault_in(witness) is not None)
            assert verdicts[-1] == bool(network.violated_by(assignment))
    assert 10 < sum(verdicts) < 60
