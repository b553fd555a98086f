"""Two sizes in millimetres have too many pairs to cover."""

import pytest

import viadom
from viadom.queries.covers import work


@pytest.mark.filterwarnings("error")
def test_sizes_get_a_warning_at_once_but_can_be_left_out():
    network = viadom.Network(
        {"width": range(2000), "glass": ("a", "b"), "height": range(1800), "frame": ("x", "y", "z")}
    )
    with pytest.raises(
        viadom.ViadomWarning, match="'width' and 'height' alone could take over 500,000 products"
    ):
        viadom.cover(network)
    assert len(viadom.cover(network, over=["glass", "frame"])) == 6


@pytest.mark.filterwarnings("error")
def test_only_the_pairs_that_propagation_leaves_count(monkeypatch):
    monkeypatch.setattr(work, "_MOST_PRODUCTS", 20)
    x = viadom.Variable("x", range(10))
    y = viadom.Variable("y", range(10))
    assert len(viadom.cover(viadom.Network([x, y], [x == y]))) == 10
