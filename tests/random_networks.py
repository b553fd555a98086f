"""Small seeded networks that mix every kind of constraint."""

import viadom
from viadom.testing._random_networks import KINDS, Draw, small_network, tight_network
from viadom.testing._telling_networks import telling_network, trial_network

__all__ = [
    "KINDS",
    "Draw",
    "small_network",
    "spare_hole",
    "telling_network",
    "tight_network",
    "trial_network",
]


def spare_hole(holes):
    """Every value is in a solution but `spare = 0`, which leaves one pigeon too many and is very hard to refute."""
    pigeons, spare = viadom.generators.pigeonhole(holes), viadom.Variable("spare")
    housed, alone = pigeons.constraints[: holes + 1], pigeons.constraints[holes + 1 :]
    last = viadom.clause([spare, *map(viadom.Variable, housed[-1].scope)])
    first = viadom.clause([spare, *map(viadom.Variable, housed[0].scope)])
    return viadom.Network({**pigeons.domains, "spare": (0, 1)}, [first, *housed[1:-1], last, *alone])
