"""Writes a certificate. Nothing here needs to be trusted."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from viadom.certificates import contents
from viadom.certificates.contents import Claim, cells_for, closing_clauses, digest_of, value_literals
from viadom.certificates.lowering import lowered
from viadom.errors import FormatError, InputError, VerificationError
from viadom.flat.cnf.formula import runs
from viadom.formats.files.atomic import write_atomically
from viadom.models.index import Domains, Mask, Solution
from viadom.models.network import Network
from viadom.runtime.deadline import Deadline
from viadom.runtime.threads import BackgroundSolve


def prepared_folder(folder: str | os.PathLike[str]) -> Path:
    """Made if need be, so that a mistyped path fails before the work."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"A certificate is written to a folder. Give its path, not {folder!r}.")
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise FormatError(f"{path}: cannot hold a certificate: {cause}. Name a folder.") from None
    return path


def write_certificate(
    folder: Path, network: Network, claim: Claim, solutions: Iterable[Solution], deadline: Deadline
) -> None:
    """The `solutions` lie within the domains, and hold all that needs a witness. `OutOfTime` leaves no files."""
    witnesses = _few_covering(solutions, claim.needs_witness)
    clauses, closing = lowered(network, deadline), closing_clauses(network.index, claim)
    formula = list(chain(runs(clauses.literals, clauses.start), closing))
    proof = _proof(formula, network, claim, deadline)
    index = network.index
    limited = Domains(index, ~claim.start, sparse=True)
    document = {
        "format": contents.FORMAT,
        "version": contents.VERSION,
        "model": digest_of(network),
        "level": claim.level,
        "decisions": {variable: index.values(variable, claim.start) for variable in limited},
        "domains": dict(Domains(index, claim.domains).items()),
        "undecided": dict(Domains(index, claim.undecided, sparse=True)),
        "witnesses": len(witnesses),
        "steps": len(proof),
        "clauses": clauses.sizes.tolist(),
    }
    variable_count = np.abs(np.concatenate([value_literals(index), clauses.literals])).max(initial=0)
    lines = [f"p cnf {variable_count} {len(formula)}", *(" ".join(map(str, [*each, 0])) for each in formula)]
    write_atomically(folder / contents.WITNESSES, _as_csv(network, witnesses))
    write_atomically(folder / contents.FORMULA, "\n".join([*lines, ""]))
    write_atomically(folder / contents.PROOF, "\n".join([*proof, ""]))
    entries = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    write_atomically(folder / contents.CLAIM, "{\n" + ",\n".join(entries) + "\n}\n")


def _few_covering(solutions: Iterable[Solution], wanted: Mask) -> list[Solution]:
    """Some that hold all the `wanted` values, of which none can be left out."""
    holders, kept = np.where(wanted, 0, 2), []
    for solution in solutions:
        if not holders[solution].all():
            holders[solution] += 1
            kept.append(solution)
    needed = []
    for solution in kept:
        if (holders[solution] == 1).any():
            needed.append(solution)
        else:
            holders[solution] -= 1
    return needed


def _proof(formula: list[list[int]], network: Network, claim: Claim, deadline: Deadline) -> list[str]:
    from pysat.solvers import Glucose4

    solver = Glucose4(with_proof=True)
    for clause in formula:
        deadline.check()
        solver.add_clause(clause)
    if BackgroundSolve(partial(solver.solve_limited, expect_interrupt=True), solver.interrupt).result(
        deadline
    ):
        taken = np.isin(value_literals(network.index), solver.get_model()) & claim.start & ~claim.domains
        variable, value = network.index.pair(int(taken.argmax()))
        raise VerificationError(f"{variable} = {value!r} was removed, but Glucose finds a solution with it.")
    # Glucose does not always write the empty clause, and may go on after it.
    steps = [step.strip() for step in solver.get_proof()]
    return [*steps[: steps.index("0") if "0" in steps else None], "0"]


def _as_csv(network: Network, witnesses: Sequence[Solution]) -> str:
    by_domain = {id(domain): domain for domain in network.domains.values()}
    spelt = {key: cells_for(domain) for key, domain in by_domain.items()}
    cells = [cell for domain in network.domains.values() for cell in spelt[id(domain)]]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(cells_for(network.variables))
    writer.writerows(map(cells.__getitem__, witness.tolist()) for witness in witnesses)
    return text.getvalue()
