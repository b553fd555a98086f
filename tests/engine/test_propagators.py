"""Each kind of propagator, and clauses, against brute force on one primitive."""

import random
from functools import cache
from itertools import product

import numpy as np
import pytest

from tests.engine import cases
from viadom.engine.kinds import KINDS
from viadom.engine.propagators import all_different, bit_matrix, compact_table, linear_sum, subset_sum
from viadom.runtime.deadline import NEVER

#: How to draw a case, the kind that must propagate it, and the options under which it does.
FAMILIES = {
    "bit matrix": (cases.binary_table, bit_matrix.KIND, {}),
    "binary compact table": (cases.binary_table, compact_table.KIND, {"matrices": False}),
    "compact table": (cases.long_table, compact_table.KIND, {}),
    "sum inside": (cases.sum_inside, linear_sum.KIND, {}),
    "sum outside": (cases.sum_outside, linear_sum.KIND, {}),
    "reified sum": (cases.reified_sum, linear_sum.KIND, {}),
    "subset sum": (cases.wide_equality, subset_sum.KIND, {}),
    "all different": (cases.distinct, all_different.KIND, {}),
    "clause": (cases.clause, None, {}),
}
each_family = pytest.mark.parametrize("family", FAMILIES)


@cache
def cases_of(family):
    draw, _, _ = FAMILIES[family]
    return [draw(seed) for seed in range(60)]


def runner_of(family, case, **more_options):
    _, kind, options = FAMILIES[family]
    runner = case.runner(**options, **more_options)
    kinds = [KINDS[number] for number in runner.state.propagators.kind]
    assert kinds == ([] if kind is None else [kind])
    assert runner.state.clauses.count == (1 if kind is None else 0)
    return runner


def is_exact(family, case):
    _, kind, _ = FAMILIES[family]
    return kind is None or kind.is_exact(case.primitive)


@cache
def propagations(family):
    """Cases, domains and what propagation leaves of them. One runner serves a case, and so backtracks."""
    results = []
    for seed, case in enumerate(cases_of(family)):
        runner = runner_of(family, case)
        for domains, value in case.queries(random.Random(seed), 40):
            left = runner.propagate(runner.whole, domains, value)
            if left is None:
                left = np.zeros_like(domains)
            results.append((case, case.assigned(domains, value), left))
    return results


@each_family
def test_propagation_removes_no_supported_value(family):
    narrowed = 0
    for case, domains, left in propagations(family):
        assert left[case.supported(domains)].all(), (case.primitive, domains)
        narrowed += 0 < left.sum() < domains.sum()
    assert narrowed > 100


@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "reified sum"])
def test_propagation_is_gac_wherever_it_claims_to_be(family):
    claims = 0
    for case, domains, left in propagations(family):
        if is_exact(family, case):
            assert left.tolist() == case.supported(domains).tolist(), (case.primitive, domains)
            claims += 1
    assert claims > 1000


@pytest.mark.parametrize("family", ["sum inside", "sum outside", "reified sum"])
def test_some_sums_are_not_gac_and_none_of_those_claims_to_be(family):
    weak = {case for case, domains, left in propagations(family) if (left != case.supported(domains)).any()}
    assert weak
    assert not any(is_exact(family, case) for case in weak)


def test_a_sum_that_must_hold_is_bounds_consistent():
    for case, _, left in propagations("sum inside"):
        if not left.any():
            continue
        total = case.primitive
        terms = [
            weights[present] for weights, present in zip(total.weights, np.split(left, case.first[1:-1]))
        ]
        least = sum(map(min, terms))
        most = sum(map(max, terms))
        for term in terms:
            assert least - min(term) + max(term) <= total.high
            assert most - max(term) + min(term) >= total.low


@each_family
def test_propagation_reaches_a_fixpoint(family):
    """A second runner starts from the whole domains each time, so that what the first removed wakes it."""
    runners = {case: runner_of(family, case) for case in cases_of(family)}
    for case, _, left in propagations(family):
        if left.any():
            runner = runners[case]
            runner.propagate(runner.whole, case.whole_domains(), None)
            assert np.array_equal(runner.propagate(runner.whole, left, None), left), (case.primitive, left)


@each_family
def test_a_whole_assignment_survives_just_if_it_is_a_solution(family):
    verdicts = set()
    for case in cases_of(family)[:25]:
        runner = runner_of(family, case)
        solutions = set(map(tuple, case.solutions.tolist()))
        for row in product(*map(range, case.first[:-1], case.first[1:])):
            survives = runner.propagate(runner.whole, case.mask(list(row)), None) is not None
            assert survives == (row in solutions), (case.primitive, row)
            verdicts.add(survives)
    assert verdicts == {True, False}


@each_family
@pytest.mark.parametrize("failed_values", ["none", "afvc"])
def test_a_search_finds_a_solution_just_if_there_is_one(family, failed_values):
    """Each search repairs the solution of the last, so a kind that mends wrongly gives one that is none."""
    solved = 0
    for seed, case in enumerate(cases_of(family)):
        rng = random.Random(seed)
        runner = runner_of(family, case, failed_values=failed_values)
        for domains, value in case.queries(rng, 12):
            prefer = case.mask(rng.sample(range(len(domains)), len(domains) // 3))
            found = runner.search(runner.whole, domains, value, prefer, NEVER, effort=None, after=None)
            expected = case.solutions_within(case.assigned(domains, value)).tolist()
            if expected:
                assert found.tolist() in expected, (case.primitive, domains, value)
                solved += 1
            else:
                assert found is False, (case.primitive, domains, value)
    assert solved > 200
