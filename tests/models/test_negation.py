"""`~constraint`, and constraints as conditions, against enumeration."""

import warnings
from itertools import product

import pytest

import viadom
from tests.random_networks import KINDS, Draw
from viadom import ANY, ModelError, Network, Variable, ViadomWarning, clause, table
from viadom.models.conditions import condition_of
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, as_constraint

HIDING = ["circuit", "regular", "mdd"]
ORACLES = ["mac", "sat", "cpsat"]
DOMAINS = {"x": (0, 1, 2), "y": (-1, 0, 2), "s": ("red", "blue", 1)}
x, y, s = map(Variable, DOMAINS)
CORNERS = {
    "empty table": table([x, y], []),
    "empty ban": table([x], [], forbidden=True),
    "all stars": table([x, s], [(ANY, ANY)]),
    "overlapping stars": table([x, s], [(ANY, "red"), (1, ANY), (2, 1)]),
    "repeated column": table([x, x, y], [(0, 1, ANY), (2, ANY, 0), (1, 1, ANY)]),
    "repeated column in a ban": table([x, x], [(0, 1), (ANY, 2)], forbidden=True),
    "rows outside the domains": table([s, x], [("green", 0), ("red", 9), ("blue", ANY)]),
    "empty clause": clause([]),
    "mixed clause": clause([s == "red", x != 1, ~y]),
    "tautology": clause([x == 1, x != 1]),
    "repeated variable": clause([s == "red", s == 1, s == "red"]),
    "string in no domain": clause([s == "green", x == 0]),
    "not a string in no domain": clause([s != "green"]),
    "string for a number": clause([x == "red", y != 0]),
    "division by zero": Predicate(x // y == 1),
    "undefined number as a condition": Predicate(x % y),
    "negated undefined number": Predicate(~(x // y)),
    "negative exponent": Predicate(x**y >= 1),
    "position out of range": Predicate(viadom.element([x, 1], y) != 1),
    "undefined item": Predicate(viadom.all_different([x // y, 0])),
    "bare variable": Predicate(y),
    "negated constant": Predicate(viadom.Expression("not", (0,))),
    "no variable": Predicate(viadom.all_of([])),
}


def assignments(domains):
    return [dict(zip(domains, values)) for values in product(*domains.values())]


def drawn(kind, seed):
    draw = Draw(seed, variables=(3, 4), largest_domain=3)
    constraint = as_constraint(getattr(draw, kind)())
    return draw.domains, constraint


def network_of(domains, constraint):
    with warnings.catch_warnings(action="ignore", category=ViadomWarning):
        return Network(domains, [constraint])


def check_meaning(domains, constraint):
    negation = ~constraint
    restored = ~negation
    condition = Predicate(condition_of(constraint))
    assert negation.scope == constraint.scope
    for assignment in assignments({name: domains[name] for name in constraint.scope}):
        holds = satisfies(assignment, constraint)
        assert satisfies(assignment, negation) != holds, (constraint, assignment)
        assert satisfies(assignment, restored) == holds, (constraint, assignment)
        assert satisfies(assignment, condition) == holds, (constraint, assignment)


def check_closure(network, solutions, oracle):
    closure = viadom.enforce(network, oracle=oracle)
    expected = {name: {each[name] for each in solutions} for name in network.variables}
    assert {name: set(values) for name, values in closure.domains.items()} == expected, network.constraints


def check_solving(domains, constraint, oracle):
    breaking = [each for each in assignments(domains) if not satisfies(each, constraint)]
    check_closure(network_of(domains, ~constraint), breaking, oracle)


@pytest.mark.parametrize("kind", KINDS)
def test_a_negation_holds_where_the_constraint_does_not(kind):
    for seed in range(10):
        check_meaning(*drawn(kind, seed))


@pytest.mark.parametrize("oracle", ORACLES)
def test_each_back_end_solves_the_negation_of_each_kind(oracle):
    for seed, kind in enumerate(KINDS * 2):
        if kind not in HIDING:
            check_solving(*drawn(kind, seed), oracle)


@pytest.mark.parametrize("corner", CORNERS)
def test_a_corner_case_is_negated_exactly(corner):
    constraint = CORNERS[corner]
    check_meaning(DOMAINS, constraint)
    for oracle in ORACLES:
        check_solving(DOMAINS, constraint, oracle)
    check_solving(DOMAINS, ~constraint, "mac")
    check_solving(DOMAINS, Predicate(condition_of(constraint)), "mac")


def test_the_negation_of_a_table_shares_its_rows():
    allowed = table([x, y], [(0, ANY)])
    assert (~allowed).forbidden
    assert (~allowed).relation is allowed.relation
    assert not (~~allowed).forbidden


@pytest.mark.parametrize("constraint", [table([x], [(0,)]), clause([x]), Predicate(x < y)], ids=repr)
def test_a_negation_says_so_in_its_name(constraint):
    assert (~constraint).name is None
    assert (~constraint.named("rule")).name == "not (rule)"
    assert (~~constraint.named("rule")).name == "not (not (rule))"


def test_a_conflict_tells_a_constraint_from_its_negation():
    rule = clause([x == 0, y == 0], name="rule")
    conflict = viadom.find_conflict(Network(DOMAINS, [rule, x < 2, ~rule]))
    assert [str(each) for each in conflict.constraints] == ["rule", "not (rule)"]


@pytest.mark.parametrize("kind", HIDING)
def test_a_negation_with_hidden_variables_is_refused_until_it_is_negated_again(kind):
    domains, constraint = drawn(kind, 1)
    message = rf"{kind} cannot stand inside 'not' in the constraint not \(route\).*cannot be negated"
    with pytest.raises(ModelError, match=message):
        Network(domains, [~constraint.named("route")])
    solutions = [each for each in assignments(domains) if satisfies(each, constraint)]
    check_closure(network_of(domains, ~~constraint), solutions, "mac")
