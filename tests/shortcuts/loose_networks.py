"""Networks in which the shortcuts fire: small groups, tied by a few nested conditions that need helpers."""

import random

import viadom
from viadom import CostTable, Decision, Network, Variable


def loosely_tied(seed):
    """Returns the network, with some posts and budgets to try on it."""
    rng = random.Random(seed)
    sizes = [rng.choice([2, 2, 2, 2, 3]) for _ in range(12)]
    variables = [Variable(f"x{number}", range(size)) for number, size in enumerate(sizes)]
    constraints = []
    for start in range(0, 12, 3):
        constraints += _rules_of_a_group(variables[start : start + 3], rng)
    constraints += [_nested(variables, rng) for _ in range(rng.randint(1, 2))]
    tables = [CostTable([each.name], {(1,): rng.randint(-2, 9)}) for each in rng.sample(variables, 6)]
    network = Network(rng.sample(variables, 12), constraints).with_prices(tables)
    posts = [Decision.post(_nested(variables, rng)), Decision.post(_either(rng.sample(variables, 2), rng))]
    posts.append(Decision.post(viadom.all_of(_hidden_dead_end(*rng.sample(variables, 3)))))
    return network, [*posts, Decision.budget(rng.randint(0, 8)), Decision.budget(rng.randint(8, 16))]


def _rules_of_a_group(group, rng):
    a, b, c = rng.sample(group, 3)
    choices = [
        [(a == 1).implies(b == 1)],
        [(a == 1).implies(b == 1), (b == 1).implies(c != 0)],
        _hidden_dead_end(a, b, c),
        [(a != 1) | (b == c), (a != 1) | (b != c)],
        [a + b + c <= 2],
    ]
    return rng.choice(choices)


def _hidden_dead_end(a, b, c):
    """Propagation does not see that these rule out a = 1."""
    return [(a == 1).implies(b == 1), (a == 1).implies(c == 1), (b != 1) | (c != 1)]


def _either(variables, rng):
    return viadom.any_of([_literal(each, rng) for each in variables])


def _literal(variable, rng):
    return variable == rng.choice([0, 1, 1])


def _nested(variables, rng):
    """Like `log` if and only if `p0` or `p1` or (`nfs` and `mount`), where the last two are of one group."""
    start = rng.randrange(0, 12, 3)
    pair = rng.sample(variables[start : start + 3], 2)
    head, *others = rng.sample(variables[:start] + variables[start + 3 :], rng.randint(5, 6))
    both = _literal(pair[0], rng) & _literal(pair[1], rng)
    body = viadom.any_of([*(_literal(each, rng) for each in others), both])
    return rng.choice([(head == 1).iff(body), (head == 1).iff(body), body.implies(head == 1)])
