"""The oracle contract, and the back ends by name. No solver is loaded until one is needed."""

from viadom.oracles.contract import Answer, Oracle, Query, Verdict
from viadom.oracles.mac.oracle import MacOracle
from viadom.oracles.registry import create_oracle, oracle_names
from viadom.runtime.deadline import Deadline, OutOfTime

__all__ = [
    "Answer",
    "Deadline",
    "MacOracle",
    "Oracle",
    "OutOfTime",
    "Query",
    "Verdict",
    "create_oracle",
    "oracle_names",
]
