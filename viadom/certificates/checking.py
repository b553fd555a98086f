"""`viadom.verify`: checks a certificate. It uses neither the lowering, nor the engine, nor any oracle."""

import os
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from viadom.certificates import reading
from viadom.certificates.contents import CLAIM, FORMULA, PROOF, WITNESSES, Claim, Lowered, closing_clauses
from viadom.certificates.drat import check_proof
from viadom.certificates.meaning import check_meaning
from viadom.errors import Undecided, VerificationError
from viadom.models.index import Domains, Solution, starts
from viadom.models.network import Network, starting_domains
from viadom.models.witnesses import WitnessChecker
from viadom.runtime.deadline import Deadline, OutOfTime, TimeLimit


@dataclass(frozen=True, repr=False)
class Verification:
    """What a certificate has been shown to prove."""

    level: str
    #: The values that the decisions allow, for the variables that they limit.
    decisions: Domains
    #: No solution under the decisions has any other value.
    domains: Domains
    #: Those of `domains` for which it claims no witness. Below GIC, that is all of them.
    undecided: Domains
    removed: Domains
    witnesses: int
    proof_steps: int
    #: The constraints whose clauses were checked on every tuple, and those checked on witnesses and drawn tuples.
    checked_in_full: int
    checked_on_samples: int

    def __repr__(self) -> str:
        proved = self.domains.size - self.undecided.size
        return f"<Verification: {proved} values in a solution, {self.removed.size} in none>"


def verify(network: Network, folder: str | os.PathLike[str], *, timeout: TimeLimit = None) -> Verification:
    """Checks the certificate that `enforce` wrote to `folder`, and raises `VerificationError` if it fails.

    Raises `Undecided` after the `timeout`.
    """
    starting_domains(network)
    try:
        return _verified(network, Path(folder), Deadline.of(timeout))
    except OutOfTime:
        raise Undecided from None


def _verified(network: Network, folder: Path, deadline: Deadline) -> Verification:
    document = reading.read_document(folder)
    claim = reading.claim_in(document, network, folder / CLAIM)

    # What stays is in a solution.
    witnesses = _checked_witnesses(folder / WITNESSES, network, claim, deadline)
    _require_count(len(witnesses), document, "witnesses", folder / WITNESSES)

    # The formula has a solution if a removed value is in one.
    formula = reading.read_formula(folder / FORMULA)
    closing = closing_clauses(network.index, claim)
    if formula[-len(closing) :] != closing:
        raise VerificationError(f"{folder / FORMULA} does not end with the decisions and the removed values.")
    clauses = _in_groups(formula[: -len(closing)], document, network, folder / FORMULA)
    coverage = check_meaning(network, clauses, witnesses, deadline)

    # The formula has no solution.
    proof = reading.read_proof(folder / PROOF)
    try:
        check_proof(formula, proof, deadline)
    except VerificationError as error:
        raise VerificationError(f"{folder / PROOF}: {error}") from None
    _require_count(len(proof), document, "steps", folder / PROOF)

    index = network.index
    is_limited = (index.sizes(~claim.start) > 0)[index.owner]
    return Verification(
        level=claim.level,
        decisions=Domains(index, claim.start & is_limited, sparse=True),
        domains=Domains(index, claim.domains),
        undecided=Domains(index, claim.domains & ~claim.needs_witness, sparse=True),
        removed=Domains(index, claim.start & ~claim.domains, sparse=True),
        witnesses=len(witnesses),
        proof_steps=len(proof),
        checked_in_full=coverage.in_full,
        checked_on_samples=coverage.on_samples,
    )


def _checked_witnesses(path: Path, network: Network, claim: Claim, deadline: Deadline) -> list[Solution]:
    checker, bare, witnesses = WitnessChecker(network, network.index), claim.needs_witness, []
    for line, witness in reading.read_witnesses(path, network):
        deadline.check()
        if fault := checker.fault_in(witness):
            raise VerificationError(f"{path}, line {line}: the witness {fault}.")
        if len(outside := witness[~claim.domains[witness]]):
            variable, value = network.index.pair(outside[0])
            raise VerificationError(
                f"{path}, line {line}: {variable} = {value!r} is not in the claimed domains."
            )
        bare[witness] = False
        witnesses.append(witness)
    if bare.any():
        variable, value = network.index.pair(int(bare.argmax()))
        raise VerificationError(f"{path}: no witness has {variable} = {value!r}.")
    return witnesses


def _in_groups(clauses: list[list[int]], document: dict[str, Any], network: Network, path: Path) -> Lowered:
    sizes = document.get("clauses")
    if not (
        isinstance(sizes, list)
        and len(sizes) == len(network.variables) + len(network.constraints)
        and all(isinstance(size, int) and size >= 0 for size in sizes)
        and sum(sizes) == len(clauses)
    ):
        raise VerificationError(f'{path} does not have the clauses that {CLAIM} counts under "clauses".')
    literals = np.fromiter(chain.from_iterable(clauses), np.int64)
    return Lowered(starts(list(map(len, clauses))), literals, np.array(sizes, np.int64))


def _require_count(found: int, document: dict[str, Any], key: str, path: Path) -> None:
    """The argument may survive a lost line, but the certificate is then not the one that was written."""
    if found != document.get(key):
        raise VerificationError(f"{path} has {found:,} {key}, but {CLAIM} says {document.get(key)!r}.")
