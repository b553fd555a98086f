"""Which engine goes with an oracle.

One that searches on the engine has a method `shared_propagator`, so that neither redoes the other's work.
"""

import weakref
from typing import Any

from viadom.engine.service import Engine

#: By the address of the oracle, for as long as that lives.
_lent: dict[int, Engine] = {}


def engine_of(oracle: Any) -> Engine:
    """The oracle's own, or else one that is made for it once."""
    if id(oracle) not in _lent:
        _lent[id(oracle)] = (
            oracle.shared_propagator() if hasattr(oracle, "shared_propagator") else Engine(oracle.network)
        )
        weakref.finalize(oracle, _lent.pop, id(oracle))
    return _lent[id(oracle)]
