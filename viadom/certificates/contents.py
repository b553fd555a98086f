"""What the files of a certificate hold. The writer and the checker share this and nothing else."""

import json
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from viadom.formats.parsing.draft import distinct_names
from viadom.formats.sheets.csv.sheets import as_text_cell
from viadom.models.documents import encoded_constraint
from viadom.models.index import Indices, Mask, ValueIndex, starts
from viadom.models.network import Network
from viadom.models.values import Value

FORMAT, VERSION = "viadom-certificate", 1
CLAIM, WITNESSES, FORMULA, PROOF = "certificate.json", "witnesses.csv", "removed.cnf", "removed.drat"


class Claim(NamedTuple):
    """No solution within `start` has a value outside `domains`. All but the `undecided` are in one."""

    #: It is only a label. Below GIC, every value that stays is undecided.
    level: str
    start: Mask
    domains: Mask
    undecided: Mask

    @property
    def needs_witness(self) -> Mask:
        return self.domains & ~self.undecided


class Lowered(NamedTuple):
    """A model's clauses in groups: one for each variable, and then one for each constraint.

    Clause `c` is `literals[start[c]:start[c + 1]]`, numbered as in DIMACS. `sizes` counts the clauses of each group.
    """

    start: Indices
    literals: Indices
    sizes: Indices


def value_literals(index: ValueIndex) -> Indices:
    """The literal of each value. A variable of two values has one number, true for its second; others have one a value.

    So a DIMACS model keeps its own numbers.
    """
    sizes = np.diff(index.first)
    first_number = 1 + starts(np.where(sizes == 2, 1, sizes))[index.owner]
    offset = np.arange(len(index)) - index.first[index.owner]
    return np.where(sizes[index.owner] == 2, first_number * (2 * offset - 1), first_number + offset)


def closing_clauses(index: ValueIndex, claim: Claim) -> list[list[int]]:
    """What follows the model's clauses: the values that the decisions shut out, and that some removed one is taken."""
    literals = value_literals(index)
    decisions = [[-literal] for literal in literals[~claim.start].tolist()]
    return [*decisions, literals[claim.start & ~claim.domains].tolist()]


def cells_for(values: tuple[Value, ...]) -> list[str]:
    """How these values or names are written in `witnesses.csv`: each differently, and none as a formula."""
    return distinct_names(as_text_cell(str(value)) for value in values)


def digest_of(network: Network) -> str:
    """Of the variables, domains and constraints, in order. The names of constraints do not count."""
    digest = sha256(json.dumps(list(network.domains.items())).encode())
    for constraint in network.constraints:
        digest.update(json.dumps(encoded_constraint(constraint)).encode())
    return digest.hexdigest()
