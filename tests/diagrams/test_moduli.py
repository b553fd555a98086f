import numpy as np
import pytest

from viadom.diagrams.counts import _Moduli
from viadom.runtime.deadline import NEVER


@pytest.mark.parametrize("count", [0, 1, 2**30, 2**31 - 2, 2**31 - 1, 2**31, 2**31 + 4, 2**62, 3**60])
def test_a_count_comes_back_from_its_residues_on_both_sides_of_the_moduli(count):
    moduli = _Moduli(100, NEVER)
    assert moduli.whole(np.array([count % modulus for modulus in moduli.each])) == count
