"""Which propagator goes with an oracle."""

import weakref
from typing import Any, Protocol, runtime_checkable

from viadom.engine.service import Propagator


@runtime_checkable
class SharesEngine(Protocol):
    def shared_propagator(self) -> Propagator:
        """Propagation on the arrays that this oracle searches with, so that neither redoes the other's work."""


#: By the address of the oracle, for as long as that lives.
_lent: dict[int, Propagator] = {}


def propagator_for(oracle: Any) -> Propagator:
    """The oracle's own, or else one that is made for it once."""
    if id(oracle) not in _lent:
        _lent[id(oracle)] = (
            oracle.shared_propagator() if isinstance(oracle, SharesEngine) else Propagator(oracle.network)
        )
        weakref.finalize(oracle, _lent.pop, id(oracle))
    return _lent[id(oracle)]
