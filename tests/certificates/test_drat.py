"""The proof checker, against brute force and an outside checker."""

import random
from itertools import product

import dratify
import pytest

from viadom import VerificationError
from viadom.certificates import reading
from viadom.certificates.drat import check_proof
from viadom.runtime.deadline import NEVER


def as_text(clauses):
    return "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)


def accepts(formula, text, folder):
    (folder / "proof").write_text(text)
    try:
        check_proof(formula, reading.read_proof(folder / "proof"), NEVER)
    except VerificationError:
        return False
    return True


def random_clauses(rng, count, sizes):
    return [[rng.choice([x, -x]) for x in rng.sample(range(1, 6), rng.choice(sizes))] for _ in range(count)]


def is_satisfiable(formula):
    models = product(*([x, -x] for x in range(1, 6)))
    return any(all(set(clause) & set(model) for clause in formula) for model in models)


@pytest.mark.parametrize("seed", range(5))
def test_no_random_proof_refutes_a_satisfiable_formula(seed, tmp_path):
    rng, accepted = random.Random(seed), 0
    for _ in range(200):
        formula = random_clauses(rng, rng.randint(10, 24), [2, 3, 3])
        deletions = "".join(f"d {as_text([each])}" for each in rng.sample(formula, rng.randint(0, 1)))
        text = deletions + as_text([*random_clauses(rng, rng.randint(0, 3), [1, 1, 2]), []])
        if accepts(formula, text, tmp_path):
            accepted += 1
            assert not is_satisfiable(formula)
            assert dratify.check_proof(
                dratify.parse_dimacs(f"p cnf 5 {len(formula)}\n{as_text(formula)}"), text
            ).ok
    assert 10 < accepted < 190
