"""Consistency levels, and ways to derive one from another. See docs/levels.md."""

from viadom.consistency.checks import Check, Level, Probe, Removal
from viadom.consistency.combinators import (
    best_neighbours,
    consistency_only,
    judged_by,
    restricted,
    sac,
    setnic,
    singleton,
    snic,
    tightness,
    union,
)
from viadom.consistency.definitions import ac, gic, kic, knic, lnic, nic, pic
from viadom.consistency.events import Event, SupportFound, SupportLost, TupleRemoved, ValueRemoved, WipedOut
from viadom.consistency.forward import fc
from viadom.consistency.heuristics import Heuristic, heuristic_by_name
from viadom.consistency.literature import dual_graph, maxrpc, maxrpwc, nsac, rnic, rpc
from viadom.consistency.names import by_name
from viadom.consistency.singletons import bisac, poac, sdc
from viadom.consistency.tuples import support_counts
from viadom.models.copies import with_copies

__all__ = [
    "Check",
    "Event",
    "Heuristic",
    "Level",
    "Probe",
    "Removal",
    "SupportFound",
    "SupportLost",
    "TupleRemoved",
    "ValueRemoved",
    "WipedOut",
    "ac",
    "best_neighbours",
    "bisac",
    "by_name",
    "consistency_only",
    "dual_graph",
    "fc",
    "gic",
    "heuristic_by_name",
    "judged_by",
    "kic",
    "knic",
    "lnic",
    "maxrpc",
    "maxrpwc",
    "nic",
    "nsac",
    "pic",
    "poac",
    "restricted",
    "rnic",
    "rpc",
    "sac",
    "sdc",
    "setnic",
    "singleton",
    "snic",
    "support_counts",
    "tightness",
    "union",
    "with_copies",
]
