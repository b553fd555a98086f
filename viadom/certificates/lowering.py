"""A model's clauses as a certificate holds them, from the same flat network that the back ends read."""

from array import array
from collections.abc import Sequence

import numpy as np

from viadom.certificates.contents import Lowered, value_literals
from viadom.certificates.meaning import check_meaning
from viadom.flat import flatten
from viadom.flat.cnf.encoding import SeparateEncoding
from viadom.flat.cnf.formula import TOP
from viadom.models.index import Solution
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline


def lowered(network: Network, deadline: Deadline) -> Lowered:
    """May raise `OutOfTime`."""
    encoding = SeparateEncoding(flatten(network, deadline))
    start, literals, sizes = array("q", [0]), array("q"), array("q")
    for group in encoding.groups():
        before = len(start)
        for clause in group:
            deadline.check()
            if TOP not in clause:
                literals.extend([literal for literal in clause if literal != -TOP])
                start.append(len(literals))
        sizes.append(len(start) - before)
    # A certificate numbers the values first, in its own way. The other variables follow in their order.
    wanted = np.abs(value_literals(network.index))
    numbers = np.zeros(encoding.variable_count + 1, np.int64)
    numbers[np.abs(encoding.literals[: len(wanted)])] = wanted
    others = np.flatnonzero(numbers == 0)
    others = others[others > TOP]
    numbers[others] = wanted.max(initial=0) + 1 + np.arange(len(others))
    found = np.array(literals, np.int64)
    return Lowered(
        np.array(start, np.int64), np.sign(found) * numbers[np.abs(found)], np.array(sizes, np.int64)
    )


def verify_lowering(network: Network, witnesses: Sequence[Solution], deadline: Deadline) -> None:
    """Raises `VerificationError` if a constraint's clauses differ from it on some tuple. May raise `OutOfTime`."""
    check_meaning(network, lowered(network, deadline), witnesses, deadline)
