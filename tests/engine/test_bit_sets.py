"""The propagators that work on bit sets, on domains that span several words."""

import random

import networkx
import pytest

import viadom
from viadom import Variable
from viadom.models.index import Domains
from viadom.oracles import create_oracle


def _walk(network, rng, gac):
    """Shrinks domains at random, now and then from the start again. Returns how many values GAC removed."""
    oracle, index, removed = create_oracle(network, "mac"), network.index, 0
    domains = dict(network.domains)
    for _ in range(25):
        variable = rng.choice(network.variables)
        domains[variable] = rng.sample(
            domains[variable], max(1, len(domains[variable]) - rng.choice([1, 1, 3, 60]))
        )
        left, expected = oracle.propagate(index.mask(domains)), gac(domains)
        if not all(expected.values()):
            assert left is None
            domains = dict(network.domains)
            continue
        assert {x: set(values) for x, values in Domains(index, left).items()} == expected
        removed += sum(map(len, domains.values())) - sum(map(len, expected.values()))
    return removed


def _can_differ(keys):
    graph = networkx.Graph((x, key) for x in keys for key in keys[x])
    graph.add_nodes_from(keys)
    return len(networkx.bipartite.maximum_matching(graph, keys)) == 2 * len(keys)


@pytest.mark.parametrize("divisor", [1, 2])
@pytest.mark.parametrize("padding", [0, 61, 125])
def test_all_different_keeps_exactly_the_values_of_a_matching(padding, divisor):
    """The `padding` pushes the contested values across the end of a word. With a `divisor`, values share keys."""
    removed = 0
    for seed in range(12):
        rng = random.Random(seed)
        count = rng.randint(2, 7)
        values = range(padding * divisor, (padding + count + seed % 2) * divisor)
        if seed % 3:
            declared = {f"x{i}": rng.sample(values, rng.randint(2, len(values))) for i in range(count)}
        else:
            declared = {f"x{i}": range(values.stop) for i in range(count)}
        declared["spare"] = range(values.stop + 9)
        variables = [Variable(*pair) for pair in declared.items()]
        constraints = [viadom.all_different(x // divisor for x in variables)]
        constraints += [x >= values.start for x in variables[:-1]]

        def gac(domains, start=values.start):
            domains = {x: [a for a in each if a >= start or x == "spare"] for x, each in domains.items()}
            keys = {x: {a // divisor for a in each} for x, each in domains.items()}
            free = keys["spare"] - set().union(*(keys[x] for x in keys if x != "spare"))
            keys["spare"] -= set(sorted(free)[1:])
            viable = {x: {key for key in keys[x] if _can_differ(keys | {x: {key}})} for x in keys}
            viable["spare"] |= free if viable["spare"] & free else set()
            return {x: {a for a in each if a // divisor in viable[x]} for x, each in domains.items()}

        removed += _walk(viadom.Network(variables, constraints), rng, gac)
    assert removed > 200


@pytest.mark.parametrize("density", [0.02, 0.5, 0.98])
def test_binary_tables_keep_exactly_the_supported_values(density):
    removed = 0
    for seed in range(8):
        rng = random.Random(seed)
        declared = {name: range(rng.choice([3, 63, 64, 65, 130])) for name in "xyz"}
        tables = {
            (x, y): {(a, b) for a in declared[x] for b in declared[y] if rng.random() < density}
            for x, y in ("xy", "zy", "xz")
        }

        def gac(domains, tables=tables):
            domains, before = {x: set(values) for x, values in domains.items()}, None
            while domains != before:
                before = dict(domains)
                for (x, y), rows in tables.items():
                    valid = [(a, b) for a, b in rows if a in domains[x] and b in domains[y]]
                    domains[x], domains[y] = {a for a, _ in valid}, {b for _, b in valid}
            return domains

        # A row that is listed twice must not count as two supports.
        constraints = [viadom.table(scope, [*rows, *rows]) for scope, rows in tables.items()]
        removed += _walk(viadom.Network(declared, constraints), rng, gac)
    assert removed > 10
