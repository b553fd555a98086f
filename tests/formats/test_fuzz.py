import random

import pytest

from tests.fuzz import READERS, mutated, seeds, survives


@pytest.mark.parametrize("reader", READERS)
def test_a_mutated_file_is_read_or_clearly_refused(reader):
    chance, originals = random.Random(0), seeds(reader)
    outcomes = {survives(mutated(chance.choice(originals), chance), reader) for _ in range(1000)}
    assert outcomes == {True, False}
